"""Any reply of a phone gives samples or our own error. No connection is made."""

import random
from contextlib import suppress

import numpy as np

from acquisition.drivers import phyphox
from acquisition.recorder.bench import load_bench
from acquisition.streams import Block
from models.errors import TimberlabError
from tests.json_damage import with_one_odd_value

BUFFERS = ("acc_time", "accX", "accY", "accZ")


def replies(poll):
    return {
        "/config": {"title": "Acceleration with g", "buffers": [{"name": name} for name in BUFFERS]},
        "/meta": {"deviceModel": "phone"},
        "/control": {"result": True},
        "/time": [{"event": "START", "experimentTime": 0.0, "systemTime": 1.7e9}],
        "/get": {
            "status": {"session": "a", "measuring": True},
            "buffer": {name: {"buffer": (np.arange(5 * poll, 5 * poll + 5) / 100).tolist()} for name in BUFFERS},
        },
    }


def test_any_reply_gives_samples_or_our_error(tmp_path, monkeypatch):
    (bench := tmp_path / "b.toml").write_text(
        '[[device]]\nname = "p"\ndriver = "phyphox"\nurl = "127.0.0.1"\n', "utf-8"
    )
    answers, chance = {}, random.Random(0)
    monkeypatch.setattr(phyphox, "_POLL_S", 0)
    monkeypatch.setattr(phyphox.PhyphoxDriver, "_ask", lambda self, request: answers[request.partition("?")[0]])

    def blocks(damaged_poll):
        driver, events = load_bench(bench).drivers["p"], []
        for poll in range(3):
            answers.update(replies(poll))
            if poll == damaged_poll:
                request = chance.choice([*answers, "/get", "/get", "/time"])
                answers[request] = with_one_odd_value(answers[request], chance)
            if poll == 0:
                driver.connect()
            events += driver.read()
        return [event for event in events if isinstance(event, Block)]

    assert len(blocks(None)) == 2
    for turn in range(150):
        with suppress(TimberlabError):
            blocks(turn % 3)
