"""Past a limit of the manual, the command refuses under a cap on memory and processor time."""

import json
import subprocess
import sys
import tomllib

import tomli_w

from tests.models.seismic.buildings import SAMPLES
from tests.needs import unavailable

CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from apps.cli.main import main
for arguments in json.load(sys.stdin):
    try:
        main(arguments)
    except SystemExit as stop:
        print(stop.code)
"""


def sample(name, **counts):
    """The sample, with these lists drawn out to these lengths."""
    keys = tomllib.loads((SAMPLES / f"{name}.toml").read_text(encoding="utf-8"))
    return keys | {key: (keys[key] * count)[:count] for key, count in counts.items()}


def too_large():
    frame, design = "buildings/example", "buildings/design/regular-2"
    clt, masonry = "buildings/clt-5", "buildings/masonry-retrofitted"
    lines = [sample(masonry)["piers"][0] | {"line_m": line} for line in range(21)]
    grid = sample("floors/grid-published")
    unselected = {key: value for key, value in grid.items() if key != "selection"}
    return [
        ("building", {"name": "x" * 21_000_000}, "over the limit of 20 MB"),
        ("building", sample(frame, storeys=41), "storeys: has 41 entries, over the limit of 40"),
        ("design", sample(design, storeys=41), "storeys: has 41 entries, over the limit of 40"),
        ("design", sample(clt, storeys=41), "storeys: has 41 entries, over the limit of 40"),
        ("design", sample(masonry, storeys=11), "storeys: has 11 entries, over the limit of 10"),
        ("ida", sample(frame, walls=2001), "walls: has 2,001 entries, over the limit of 2,000"),
        ("design", sample(design, walls=1001), "2002 walls in all storeys, over the limit of 2000"),
        ("pushover", sample(clt, walls=81), "405 panels, over the limit of 400"),
        ("building", sample(masonry, piers=1001), "piers: has 1,001 entries, over the limit of 1,000"),
        ("building", sample(masonry) | {"piers": lines}, "21 lines of wall along x, over the limit of 20"),
        ("floor study", grid | {"spans_m": [3 + n / 100 for n in range(100)]}, "the limit is 5,000,000"),
        ("floor study", unselected | {"walking": {"walkers": 300}}, "50,000,000 walks"),
    ]


def test_inputs_past_the_limits_are_refused_under_a_cap_on_memory_and_time(tmp_path, monkeypatch):
    if sys.platform != "linux":
        unavailable("the caps on memory and time need Linux")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # Each thread reserves memory of its own.
    cases = []
    for number, (command, keys, words) in enumerate(too_large()):
        text = f"name = '{keys['name']}'" if len(keys) == 1 else tomli_w.dumps(keys)
        (file := tmp_path / f"{number}.toml").write_text(text, encoding="utf-8")
        cases.append(([*command.split(), str(file)], words))
    house = str(SAMPLES / "buildings" / "example.toml")
    cases.append((["ida", *[house] * 2001], "2001 buildings"))
    cases.append((["ida", *[house] * 67, "--records", str(SAMPLES / "motions"), "--fit-samples", "1000"], "of 200,000"))
    commands = json.dumps([arguments for arguments, _ in cases])
    run = subprocess.run(
        [sys.executable, "-c", CAPPED], input=commands, capture_output=True, text=True, timeout=240, cwd=tmp_path
    )
    assert run.stdout.split() == ["2"] * len(cases), run.stderr
    for error, (_, words) in zip(run.stderr.split("Error: ")[1:], cases, strict=True):
        assert words in error
