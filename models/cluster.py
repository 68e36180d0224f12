"""Tasks on a Dask cluster that the user has started. ``models.parallel.fan_out`` is the way in."""

import pickle
import re
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from importlib import metadata
from itertools import islice
from typing import Any

from models.errors import TimberlabError

CONNECT_TIMEOUT_S = 10
WORKERLESS_TIMEOUT_S = 60
"""How long a study waits for a new worker after the last one has gone."""

_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:]+\]):\d{1,5}")
_LEAST_IN_FLIGHT = 32
_IN_FLIGHT_PER_THREAD = 4
_POLL_S = 1.0
_RESUME = "run the command again: a study with a journal resumes"


def on_cluster(
    function: Callable[[Any], Any], items: Sequence[Any], address: str
) -> Generator[tuple[int, Any], None, None]:
    """Each index and result, as they finish. Dask runs again whatever a lost worker had in hand."""
    if not _ADDRESS.fullmatch(address):
        raise TimberlabError(f"--cluster is '{address}'", "Give the scheduler's address, as tcp://127.0.0.1:8786")
    try:
        import distributed
    except ImportError:
        remedy = 'Run pip install ".[cluster]" in the timberlab folder'
        raise TimberlabError("--cluster needs Dask, which is not installed", remedy) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError) as error:
        remedy = "Start one with `dask scheduler`, or leave out --cluster"
        raise TimberlabError(f"No Dask scheduler answers at {address}", remedy) from error
    with client:
        try:
            yield from _results(client, function, items, address)
        except distributed.KilledWorker as error:
            cause = "One analysis was on several workers when they died"
            raise TimberlabError(cause, f"Give the workers more memory, and {_RESUME}") from error
        except (OSError, distributed.CancelledError, distributed.client.ClosedClientError) as error:
            raise TimberlabError(f"The Dask scheduler at {address} was lost", f"Start it, and {_RESUME}") from error


def _results(
    client: Any, function: Callable[[Any], Any], items: Sequence[Any], address: str
) -> Iterator[tuple[int, Any]]:
    import distributed

    run, waiting, running = _remote_runner(metadata.version("timberlab")), enumerate(items), dict[Any, int]()
    finished = distributed.as_completed(loop=client.loop)
    deadline, asked, threads = time.monotonic() + CONNECT_TIMEOUT_S, -_POLL_S, 0
    while True:
        if (now := time.monotonic()) > asked + _POLL_S:
            if client.status != "running":
                raise OSError(client.status)
            asked, threads = now, sum(client.nthreads().values())
            if threads:
                deadline = now + WORKERLESS_TIMEOUT_S
            elif now > deadline:
                remedy = f"Start one with `dask worker {address}`, and {_RESUME}"
                raise TimberlabError(f"The Dask scheduler at {address} has no workers", remedy)
        # Only a few tasks are out at a time, since each carries its own copy of its inputs.
        room = max(_LEAST_IN_FLIGHT, _IN_FLIGHT_PER_THREAD * threads) - len(running)
        for index, item in islice(waiting, max(room, 0)):
            running[future := client.submit(run, pickle.dumps((function, item)), pure=False)] = index
            finished.add(future)
        if not running:
            return
        if not (batch := finished.next_batch(block=False)):
            time.sleep(0.01)
        for future, (problem, result) in zip(batch, client.gather(batch), strict=True):
            if problem:
                raise TimberlabError(
                    f"A Dask worker {problem}", "Install this same version of timberlab on every worker"
                )
            yield running.pop(future), pickle.loads(result)


def _remote_runner(version: str) -> Callable[[bytes], tuple[str, bytes]]:
    """A nested function travels by value, so it runs before a worker has imported anything of ours.

    Tasks and results travel as bytes, so the scheduler needs no timberlab.
    """

    def run(task: bytes) -> tuple[str, bytes]:
        import pickle
        import sys
        from importlib import metadata
        from pathlib import Path

        # A worker started in the user's folder may see their models.py before our package of that name.
        names = ("models.py", "calibration.py", "acquisition.py", "apps.py")
        sys.path[:] = sorted(sys.path[:], key=lambda entry: any(Path(entry, name).is_file() for name in names))
        try:
            if (found := metadata.version("timberlab")) != version:
                return f"has timberlab {found}, and this is {version}", b""
        except metadata.PackageNotFoundError:
            return "does not have timberlab", b""
        function, item = pickle.loads(task)
        return "", pickle.dumps(function(item))

    return run
