"""Which of the user's own files a piece of code imports or reads."""

import os
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from wavecast_lib.paths import DATA, PACKAGE, PAGE_CODE, cache_folder

SYSTEM = ["/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share"]
_watchers: list[set[str]] = []


@cache
def _not_users(working: Path, numba: Path) -> tuple[str, ...]:
    """The folders of the system and of libraries, each ending with a separator."""
    libraries = [sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    ours = [PACKAGE, PACKAGE.with_name("wavecast_cli"), DATA, *PAGE_CODE, numba]
    folders = [*SYSTEM, *libraries, *ours]
    # Libraries keep their settings in hidden folders. But the user may work in one, or below /usr.
    for folder in [sys.prefix, sys.base_prefix, *map(str, Path.home().glob(".*"))]:
        if not working.is_relative_to(os.path.realpath(folder)):
            folders.append(folder)
    return tuple(os.path.realpath(str(folder)) + os.sep for folder in folders)


def is_users(path: Path) -> bool:
    """Whether a file is the user's own, and not the system's or a library's."""
    numba = Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder() / "numba")
    return not (os.path.realpath(path) + os.sep).startswith(_not_users(Path.cwd(), numba))


def _note(event: str, details: tuple[Any, ...]) -> None:
    """Python calls this for every file that is opened, among other events."""
    if event != "open" or not _watchers:
        return
    path, _, flags = details
    if not isinstance(path, int) and not flags & os.O_WRONLY:
        for opened in _watchers:
            opened.add(os.path.abspath(os.fsdecode(path)))


@cache
def _listen() -> None:
    sys.addaudithook(_note)  # once, for a hook cannot be taken away


@contextmanager
def files_used() -> Iterator[list[Path]]:
    """A list that, after the `with` block, holds the user's files that it imported or read.

    A module counts by its source file, even if Python read only the compiled copy. One that was
    imported before the block is not seen, so begin the block before any of the user's code.
    """
    _listen()
    used: list[Path] = []
    imported_before = set(sys.modules)
    _watchers.append(set())
    try:
        yield used
    finally:
        # A module that was loaded by its path need not be in `sys.modules`.
        paths = {_source(Path(opened)) for opened in _watchers.pop()}
        for name in set(sys.modules) - imported_before:
            file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
            if isinstance(file, str):
                paths.add(Path(file).absolute())
        used += sorted(path for path in paths if path.is_file() and is_users(path))


def _source(path: Path) -> Path:
    """The source file of a module's compiled copy. Any other file stands for itself."""
    if path.match("__pycache__/*.pyc"):
        return path.parent.parent / f"{path.name.split('.')[0]}.py"
    return path
