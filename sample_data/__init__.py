"""Small example inputs. README.md in this folder says where each comes from."""

from pathlib import Path

__all__ = ["sample_path"]


def sample_path(name: str) -> Path:
    """The installed location of a sample, for example ``sample_path("buildings/regular-2.toml")``."""
    return Path(__file__).parent / name
