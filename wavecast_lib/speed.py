"""Compiled code, and threads to run it on every core."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba

from wavecast_lib.paths import cache_folder

Item = TypeVar("Item")
Result = TypeVar("Result")

# numba would write beside the source, which may be an installation.
numba.config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR") or str(cache_folder() / "numba")  # type: ignore[attr-defined]


def compiled(function: Callable[..., Any]) -> Any:
    """Compile once, and keep the result. Without `fastmath`, every machine rounds alike."""
    return numba.njit(cache=True, nogil=True, error_model="numpy")(function)


def in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`map` on `WAVECAST_JOBS` threads, or one for each core. The results keep their order."""
    with ThreadPoolExecutor(int(os.environ.get("WAVECAST_JOBS", 0)) or os.cpu_count()) as pool:
        return list(pool.map(function, items))
