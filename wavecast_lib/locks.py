"""One writer at a time in a folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from wavecast_lib.errors import unwritable

LOCK = ".wavecast.lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for the folder's lock, and hold it. The system frees that of a killed process.

    A thread that holds the lock may take it again. Nothing is left behind if nothing is written.
    """
    folder = folder.resolve()
    new = [path for path in (folder, *folder.parents) if not os.path.exists(path)]
    lock = FileLock(folder / LOCK, is_singleton=True)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=2)
    except Timeout:
        print(f"Waiting for another Wavecast command to finish in {folder}.", file=sys.stderr)
        lock.acquire()
    except OSError as error:
        raise unwritable(folder, error, "use another folder") from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows removes it on release
            if lock.lock_counter == 1:
                (folder / LOCK).unlink()
        lock.release()
        with suppress(OSError):
            for path in new:
                path.rmdir()
