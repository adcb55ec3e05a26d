"""Several jobs side by side: in threads, in processes, or on a Dask cluster."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from multiprocessing.pool import ThreadPool
from threading import Event
from typing import Any, TypeVar

from tqdm import tqdm

from wavecast_lib.errors import WavecastError
from wavecast_lib.jobs.processes import attempt, in_other_process
from wavecast_lib.speed import JOBS_VARIABLE, cores

Job = TypeVar("Job")
Result = TypeVar("Result")
CONNECT_SECONDS = 10


def progress(description: str, unit: str, items: Any = None, total: int | None = None) -> tqdm:
    """A bar that redraws often in a terminal, and seldom in a log.

    A loop over it gives the `items`, and counts them; without any, call its `update`.
    None is shown for a quick job, or without a description.
    """
    wait = 0.5 if os.isatty(2) else 20
    return tqdm(
        items,
        total=total,
        desc=description,
        unit=unit,
        mininterval=wait,
        delay=wait,
        smoothing=0,
        disable=not description or "TQDM_DISABLE" in os.environ,
    )


def in_processes(work: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
    """`map` on a process for each core. The jobs must differ, and an error ends them all."""
    if cores() == 1:
        return [work(job) for job in jobs]
    results = {}
    for job, outcome in distribute(work, jobs):
        if isinstance(outcome, WavecastError):
            raise outcome
        results[job] = outcome
    return [results[job] for job in jobs]


def _on_worker(
    work: Callable[[Job], Result], timeout: float | None, job: Job
) -> Result | WavecastError:
    """On a Dask worker, do the job in another process, so that it cannot take the worker down."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    share = int(os.environ.get(JOBS_VARIABLE, 1))  # Dask already gives each core a job
    # Dask marks a task whose client has gone, but cannot stop its thread.
    return in_other_process(work, job, share, timeout, lambda: task.state == "cancelled")


def _on_cluster(
    work: Callable[[Job], Result], jobs: Sequence[Job], scheduler: str
) -> Iterator[tuple[Job, Result | WavecastError]]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise WavecastError(
            "--scheduler needs Dask; install Wavecast with its extra, wavecast[dask]."
        ) from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise WavecastError(
            f"No Dask scheduler answers at {scheduler}; start one with `dask scheduler`, and give"
            " the address that it prints."
        ) from None
    with client:
        if not client.nthreads():
            print(f"Waiting for a worker to join {scheduler}.", file=sys.stderr)
        # Inside the function, Dask cannot take a tuple or a list in a job for one of its own.
        waiting = {client.submit(partial(attempt, work, job), pure=False): job for job in jobs}
        for future in as_completed(list(waiting), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # Dask has already tried a lost worker's job on others
                outcome = WavecastError(
                    f"The cluster lost the job ({type(error).__name__}); check that its workers"
                    " have Wavecast and enough memory, and run the command again."
                )
            yield waiting.pop(future), outcome


def in_kernels(
    work: Callable[..., Result], jobs: Sequence[Job], limit: int | None, scheduler: str | None
) -> Iterator[tuple[Job, Result | WavecastError]]:
    """Each job with its result or its error, as they finish. One failure stops no other job.

    Args:
        work: `work(job, cores=...)` starts a kernel, or another process, that uses so many cores.
        limit: How many cores the jobs share here, by default all. On a cluster, each job's own.
        scheduler: The address of a Dask cluster to use.
    """
    if jobs and scheduler:
        yield from _on_cluster(partial(work, cores=limit or 1), jobs, scheduler)
    elif jobs:
        import matplotlib.font_manager  # noqa: F401  # else each kernel builds the font cache, loudly

        limit = limit or cores()
        threads = min(limit, len(jobs))  # which are enough, since each only waits for a process
        work = partial(work, cores=limit // threads)
        with ThreadPool(threads) as pool:
            yield from pool.imap_unordered(lambda job: (job, attempt(work, job)), jobs)


def distribute(
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
) -> Iterator[tuple[Job, Result | WavecastError]]:
    """Each job with its result or its error, as they finish, from processes here or from Dask.

    The function, its jobs and its results must be picklable. A worker may not see our disk, so a
    job carries its data, and the caller saves each result as it arrives.

    Args:
        workers: How many cores to use here. By default, all.
        scheduler: The address of a Dask cluster to use instead.
        timeout: The seconds that one job may take.
    """
    if jobs and scheduler:
        yield from _on_cluster(partial(_on_worker, work, timeout), jobs, scheduler)
        return
    ended = Event()
    work = partial(in_other_process, work, timeout=timeout, cancelled=ended.is_set)
    try:
        yield from in_kernels(work, jobs, workers, None)
    finally:  # after Ctrl-C, say
        ended.set()
