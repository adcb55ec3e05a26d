"""The one rule for being up to date.

A result serves for as long as its key is the same and the user's files that it used are unchanged.
The key covers its inputs and settings, the packages' versions, and all of our code.
"""

import json
import platform
import time
from collections.abc import Iterable, Mapping
from functools import cache
from hashlib import sha256
from importlib import metadata
from pathlib import Path

from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import checksum_of, contents
from wavecast_lib.paths import PACKAGE

PACKAGES = [
    "wavecast", "numpy", "scipy", "pandas", "PyWavelets", "statsmodels", "arch", "matplotlib",
    "papermill", "numba", "EMD-signal", "scikit-learn",
]  # fmt: skip


@cache
def versions() -> dict[str, str]:
    """The versions of Python and of the packages that a result's `run.json` names."""
    packages = {name: metadata.version(name) for name in PACKAGES}
    return {"python": platform.python_version(), **packages}


@cache
def _installed() -> list[str]:
    """Every installed package with its version, since a reader's code may use any."""
    return sorted({f"{each.name} {each.version}" for each in metadata.distributions()})


@cache
def code_checksum(package: Path = PACKAGE) -> str:
    """A checksum of a package's code and templates, the same on any machine."""
    patterns = ["*.py", "[a-z]*/**/*.py", "templates/*"]
    paths = [path for pattern in patterns for path in package.glob(pattern)]
    texts = sorted(path.read_text(encoding="utf-8") for path in paths)
    return sha256("".join(texts).encode()).hexdigest()


def result_key(*inputs: object) -> str:
    """A result's key, from its inputs and settings as values that JSON can hold.

    The versions and the library's code are added here. A command that shapes the result gives the
    checksum of its own code among the inputs.
    """
    everything = [inputs, platform.python_version(), _installed(), code_checksum()]
    return sha256(json.dumps(everything, sort_keys=True).encode()).hexdigest()[:24]


def file_checksums(paths: Iterable[str | Path]) -> dict[str, str]:
    """Each file's checksum by its path, to keep with a result. One that is gone has a blank."""
    return {str(path): checksum_of(contents(path)) for path in map(Path, paths)}


def checksums_as_used(paths: Iterable[Path], began: float) -> dict[str, str]:
    """`file_checksums` for a job that `began` at some `time.time()`, and has now ended.

    A file that was written meanwhile may not be what the job read, so it never passes as unchanged.
    """
    checksums = file_checksums(paths)
    for name, checksum in checksums.items():
        if checksum and began < Path(name).stat().st_mtime <= time.time():
            checksums[name] = "written meanwhile"
    return checksums


def unchanged(checksums: Mapping[str, str]) -> bool:
    """Whether the files are still as they were when `file_checksums` gave these."""
    return file_checksums(checksums) == checksums


def check_library(checksum: str) -> None:
    """On a worker, refuse a job that was sent by another version of the library."""
    if checksum != code_checksum():
        raise WavecastError("The worker has another version of Wavecast; install the same on all.")
