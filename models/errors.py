"""The one error that the product raises for bad input."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike


class TimberlabError(Exception):
    """Input that cannot be used. It reads ``file, place: cause. Remedy.``, and the command exits 2 with it."""

    def __init__(
        self, cause: str, remedy: str = "", *, file: str | PathLike[str] | None = None, place: str = ""
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.file = None if file is None else str(file)
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        text = " ".join(_sentence(part) for part in (self.cause, self.remedy) if part)
        return f"{where}: {text}" if where else text


@contextmanager
def located(file: str | PathLike[str] | None = None, place: str = "") -> Iterator[None]:
    """Name the file and the place in the errors of code that sees only values. What an error names already stays."""
    try:
        yield
    except TimberlabError as error:
        error.file, error.place = error.file or (None if file is None else str(file)), error.place or place
        raise


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else text + "."
