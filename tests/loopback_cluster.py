"""A Dask scheduler and workers in processes of their own, on the loopback interface and with no dashboard."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

# Dask finds its own address by opening a socket towards a host, which is an outside one unless it is given another.
# With loopback hosts it never needs to, and this makes sure: the look-up answers for loopback and refuses the rest.
_START = """
import asyncio, sys
import distributed, distributed.utils

def loopback_only(host, port, family):
    assert host == "127.0.0.1", f"Dask looked for its route to {host}"
    return host

distributed.utils._get_ip = loopback_only
options = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}

async def serve(role, place):
    if role == "scheduler":
        node = distributed.Scheduler(scheduler_file=place, **options)
    else:
        node = distributed.Worker(place, nthreads=1, local_directory="dask-scratch", **options)
    async with node:
        await node.finished()

asyncio.run(serve(*sys.argv[1:]))
"""


def refuse_outside_look_up(monkeypatch):
    """The same guard for this process, which is the client."""
    import distributed.utils

    def loopback_only(host, port, family):
        assert host == "127.0.0.1", f"Dask looked for its route to {host}"
        return host

    monkeypatch.setattr(distributed.utils, "_get_ip", loopback_only)


@contextmanager
def loopback_cluster(folder, workers):
    """The address, the scheduler and the workers. ``python -c`` puts ``folder`` first on their path."""
    processes = []

    def start(*arguments):
        with (folder / f"dask-{len(processes)}.log").open("wb") as log:
            processes.append(subprocess.Popen([sys.executable, "-c", _START, *arguments], cwd=folder, stderr=log))

    def address():
        for _ in range(1200):
            try:
                return json.loads((folder / "scheduler.json").read_text(encoding="utf-8"))["address"]
            except (OSError, ValueError):
                assert processes[0].poll() is None, (folder / "dask-0.log").read_text(encoding="utf-8")
                time.sleep(0.1)
        raise TimeoutError("The scheduler did not start")

    try:
        start("scheduler", "scheduler.json")
        found = address()
        for _ in range(workers):
            start("worker", found)
        if workers:
            from distributed import Client

            with Client(found, timeout=120, set_as_default=False) as client:
                client.wait_for_workers(workers, timeout=120)
        yield found, processes[0], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
