"""The one way to fan out independent analyses: local cores, or a Dask cluster."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from typing import TypeVar

from models.cluster import on_cluster
from models.errors import TimberlabError

Item = TypeVar("Item")
Result = TypeVar("Result")

Progress = Callable[[int, int], None]
"""Called with the number of tasks finished and their total, always on the caller's thread."""

MAX_WORKERS = 1024


def fan_out(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
    on_result: Callable[[int, Result], None] | None = None,
) -> list[Result]:
    """``function`` of each item, in the order of the items whatever the number of workers.

    Local workers are threads, so ``function`` should spend its time in kernels. For a cluster it must be importable
    (a ``functools.partial`` of a module's function will do). ``on_result`` gets each index and result as it arrives,
    on the caller's thread, so that a study can save as it goes.
    """
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise TimberlabError(f"--workers is {workers}", f"Give 1 to {MAX_WORKERS}, or leave it out to use every core")
    finished = on_cluster(function, items, cluster) if cluster else _on_cores(function, items, workers)
    results: dict[int, Result] = {}
    if progress:
        progress(0, len(items))
    with closing(finished):  # If a callback raises, the tasks that have not started are dropped at once.
        for index, result in finished:
            results[index] = result
            if on_result:
                on_result(index, result)
            if progress:
                progress(len(results), len(items))
    return [results[index] for index in range(len(items))]


def _on_cores(
    function: Callable[[Item], Result], items: Sequence[Item], workers: int | None
) -> Generator[tuple[int, Result], None, None]:
    from joblib import cpu_count
    from threadpoolctl import threadpool_limits

    pool = ThreadPoolExecutor(workers or cpu_count())
    # BLAS threads inside each worker would fight for the same cores, and could change the last digits.
    with threadpool_limits(1, user_api="blas"):
        try:
            futures = {pool.submit(function, item): index for index, item in enumerate(items)}
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            pool.shutdown(cancel_futures=True)
