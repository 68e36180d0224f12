"""Floors that the tests of the floor models share."""

import tomli_w

from acquisition.files.schema import read_toml, validate
from acquisition.files.schemas.floor import FloorFile
from models.floors.structure import Floor, Panel
from sample_data import sample_path

SAMPLES = sample_path("floors")


def changed(sample, **changes):
    """A sample's keys with these changed. A table is merged, and None removes a key."""

    def merge(table, new):
        merged = table | {
            key: merge(table.get(key, {}), value) if isinstance(value, dict) else value for key, value in new.items()
        }
        return {key: value for key, value in merged.items() if value is not None}

    return merge(read_toml(SAMPLES / f"{sample}.toml"), changes)


def written(folder, sample, **changes):
    path = folder / f"{sample}.toml"
    path.write_text(tomli_w.dumps(changed(sample, **changes)), encoding="utf-8")
    return path


def joisted(**changes):
    return validate(changed("joisted", **changes), FloorFile)


def panel(span_m, width_m, along, across, mass, *, edges=2, ribbed=False):
    return Floor(span_m, width_m, edges, Panel(along, across, mass, ribbed))
