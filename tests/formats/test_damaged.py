"""Whatever happens to a file that the product saved, opening it gives a result or our own error."""

import json
import random
from contextlib import suppress
from pathlib import Path

import pytest

from acquisition.files.formats import read_recording
from acquisition.files.journal import open_journal
from acquisition.files.schemas.fitted_model import load_model
from acquisition.files.schemas.sensor import load_sensitivity
from calibration.phone.profile import load_profile
from models.errors import TimberlabError
from tests.acquisition.files.test_any_bytes import mutated
from tests.json_damage import with_one_odd_value

FOLDER = Path(__file__).parent


def use_model(path):
    model = load_model(path)
    return model.cautions(), model.plausible_laws(2)


READERS = {
    "fitted-model-v1.json": use_model,
    "phone-profile-v1.json": load_profile,
    "sensor-calibration-v1.json": load_sensitivity,
    "exported-recording-v1.parquet": lambda path: [channel.values() for channel in read_recording(path).channels],
}


@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file(tmp_path, name):
    assert READERS[name](FOLDER / name)
    seed, chance, file = (FOLDER / name).read_bytes(), random.Random(name), tmp_path / name
    for turn in range(60):
        if name.endswith(".json") and turn % 3:
            file.write_text(json.dumps(with_one_odd_value(json.loads(seed), chance)), encoding="utf-8")
        else:
            file.write_bytes(mutated(seed, chance))
        with suppress(TimberlabError):
            READERS[name](file)


def test_a_damaged_journal_keeps_the_lines_before_the_damage(tmp_path):
    def opened():
        return open_journal(tmp_path / "j", "floor-study", 1, [], {})

    journal, chance = opened(), random.Random(0)
    journal.add("first", [1.5])
    sound = journal.path.read_bytes() + b"\n"
    for _ in range(60):
        journal.path.write_bytes(sound + mutated(b'{"key":"second","value":[[2,3]]}\n' * 3, chance))
        assert opened().entries["first"] == [1.5]
