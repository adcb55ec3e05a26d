"""Several notebooks side by side."""

import os
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.pool import ThreadPool
from typing import TypeVar

from tqdm import tqdm

from wavecast_lib.errors import WavecastError

Job = TypeVar("Job")
Result = TypeVar("Result")


def progress(total: int, description: str, unit: str) -> tqdm:
    """A bar that redraws often in a terminal, and seldom in a log. A quick job shows none."""
    wait = 0.5 if os.isatty(2) else 20
    return tqdm(total=total, desc=description, unit=unit, mininterval=wait, delay=wait, smoothing=0)


def side_by_side(
    work: Callable[[Job], Result], jobs: Sequence[Job], workers: int | None = None
) -> Iterator[tuple[Job, Result | WavecastError]]:
    """Each job with its result or its error, as they finish. One failure stops no other job."""
    import matplotlib.font_manager  # noqa: F401  # else each kernel builds the font cache, loudly

    def attempt(job: Job) -> tuple[Job, Result | WavecastError]:
        try:
            return job, work(job)
        except WavecastError as error:
            return job, error

    # Threads are enough, since each notebook has a kernel process of its own.
    with ThreadPool(workers or os.cpu_count()) as pool:
        yield from pool.imap_unordered(attempt, jobs)
