import socket
import threading
import time

import pytest

from apps.jobs.ida_study import run_ida_study
from apps.reports.ida_study import ida_study_report
from models import cluster
from models.errors import TimberlabError
from models.parallel import fan_out
from tests.loopback_cluster import loopback_cluster, refuse_outside_look_up
from tests.models.seismic.buildings import SAMPLES


def test_results_keep_the_order_of_the_items_and_callbacks_stay_on_this_thread():
    seen, arrived = [], {}

    def slow_square(number):
        time.sleep(0.002 * (6 - number))
        return number**2

    def progress(done, total):
        seen.append((done, total, threading.current_thread()))

    results = fan_out(slow_square, range(6), workers=3, progress=progress, on_result=arrived.__setitem__)
    assert results == [0, 1, 4, 9, 16, 25]
    assert arrived == dict(enumerate(results))
    assert seen == [(done, 6, threading.current_thread()) for done in range(7)]
    assert fan_out(slow_square, []) == []


def test_an_interruption_drops_the_tasks_that_have_not_started():
    started = []

    def interrupt(index, result):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fan_out(lambda item: (started.append(item), time.sleep(0.01)), range(1000), workers=1, on_result=interrupt)
    count = len(started)
    time.sleep(0.05)
    assert len(started) == count < 500


@pytest.mark.parametrize("workers", [0, -1, 10**9])
def test_nonsense_workers(workers):
    with pytest.raises(TimberlabError, match="--workers"):
        fan_out(abs, [1], workers=workers)


@pytest.mark.parametrize("address", ["scheduler", "tcp://127.0.0.1", "127.0.0.1:port", "two words:1"])
def test_a_malformed_address_is_refused_before_any_connection(address):
    with pytest.raises(TimberlabError, match="Give the scheduler's address"):
        fan_out(abs, [1], cluster=address)


def test_no_scheduler(monkeypatch):
    refuse_outside_look_up(monkeypatch)
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as ours:  # Bound and never listening, so the port is ours and nothing answers.
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(TimberlabError, match="No Dask scheduler answers"):
            fan_out(abs, [1], cluster=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_study_outlives_a_killed_worker_in_a_folder_with_the_users_own_modules(tmp_path, monkeypatch):
    refuse_outside_look_up(monkeypatch)
    for name in ("models", "calibration"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')\n", encoding="utf-8")
    files = [SAMPLES / "buildings" / name for name in ("example.toml", "regular-2.toml", "irregular-3.toml")]
    options = {"records": SAMPLES / "motions", "step_g": 0.02}
    expected = ida_study_report(run_ida_study(files, **options)).data

    with loopback_cluster(tmp_path, workers=2) as (address, scheduler, workers):

        def kill_the_first(done, total):
            if done == 2:
                workers[0].kill()

        study = run_ida_study(files, cluster=address, progress=kill_the_first, **options)
        assert workers[0].poll() is not None
        found = ida_study_report(study).data
        assert [one["records"] for one in found["buildings"]] == [one["records"] for one in expected["buildings"]]
        assert found["q"] == expected["q"] and found["analyses"] == expected["analyses"]

        with monkeypatch.context() as patch:
            patch.setattr(cluster.metadata, "version", lambda name: "0.0.1")
            with pytest.raises(TimberlabError, match=r"A Dask worker has timberlab .* and this is 0\.0\.1"):
                fan_out(abs, [1], cluster=address)

        # Losing the last worker, and then the scheduler, ends in a message and not in a wait for ever.
        monkeypatch.setattr(cluster, "WORKERLESS_TIMEOUT_S", 0.5)
        with pytest.raises(TimberlabError, match="has no workers"):
            fan_out(time.sleep, [0.1] * 100, cluster=address, on_result=lambda *_: workers[1].kill())
        threading.Timer(2, scheduler.kill).start()
        with pytest.raises(TimberlabError, match=r"was lost|No Dask scheduler"):
            fan_out(abs, [1], cluster=address)
