"""Running notebooks for their named values: each reference, and with `--run` each submission."""

import hashlib
import math
import os
import tempfile
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from wavecast_cli import Files
from wavecast_cli.course.outcome import Outcome, Status, parse_answers
from wavecast_cli.notebook.chapters import KERNEL
from wavecast_cli.notebook.execute import errors, execute
from wavecast_lib.errors import WavecastError
from wavecast_lib.jobs.freshness import check_library, result_key
from wavecast_lib.jobs.parallel import in_kernels
from wavecast_lib.jobs.resume import Outcomes, resume
from wavecast_lib.records.words import printable

IMPORT = "from wavecast_cli.course import kernel as _kernel"
# A notebook gets no download, and makes no change to the lecturer's packages.
VARIABLES = {"WAVECAST_OFFLINE": "1", "PIP_NO_INDEX": "1"}
# Of the lecturer's variables, it gets only those by which Python finds its packages and caches.
INHERITED = [
    "PATH", "HOME", "TMPDIR", "LANG", "LC_ALL", "LC_CTYPE", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH",
    "PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE", "PYTHONNOUSERSITE", "PYTHONDONTWRITEBYTECODE",
    "WAVECAST_CACHE", "NUMBA_CACHE_DIR", "MPLCONFIGDIR", "XDG_CACHE_HOME",
    "SYSTEMROOT", "WINDIR", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TEMP", "TMP",
]  # fmt: skip
ENDED = "It ended Python before its last cell, or ran out of memory."


@dataclass(frozen=True)
class NotebookJob:
    """A notebook to run, packed so that it can go to another machine."""

    code: list[str]  # of each cell
    files: Files  # that lie beside the notebook
    names: list[str]  # of the values that are wanted
    library: str  # the checksum of the Wavecast that must run it
    seconds: int | None = None

    @cached_property
    def key(self) -> str:
        """A checksum of what the values depend on."""
        files = {name: hashlib.sha256(content).hexdigest() for name, content in self.files.items()}
        return result_key(self.code, files, self.names)


def _error_note(cell: NotebookNode) -> str:
    """A short sentence on a cell's error, of which a student may have written every word."""
    error = errors(cell)[0]
    first_line = printable(cell.source.strip().partition("\n")[0])
    reason = printable(error.evalue, 300).rstrip(". ")
    if error.ename != WavecastError.__name__:
        reason = f"{printable(error.ename)}: {reason}"
    return f"In the cell that begins {first_line!r}: {reason}."


def run_notebook(job: NotebookJob, cores: int = 1) -> Outcome:
    """Run every cell in a temporary folder, even after an error. The last one gives the values."""
    check_library(job.library)
    variables = {name: os.environ[name] for name in INHERITED if name in os.environ} | VARIABLES
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch, "work")
        answers_file = Path(scratch, "answers.json")
        folder.mkdir()
        for name, content in job.files.items():
            (folder / name).write_bytes(content)
        code = [*job.code, f"{IMPORT}; _kernel.end({job.names!r}, {str(answers_file)!r})"]
        cells = [new_code_cell(each, metadata={"tags": ["raises-exception"]}) for each in code]
        notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
        begin = f"{IMPORT}; _kernel.begin({str(folder)!r})"
        try:
            executed = execute(
                notebook, {}, set_up=begin, cores=cores, variables=variables, seconds=job.seconds
            )
            error = next((_error_note(cell) for cell in executed.cells if errors(cell)), "")
        except DeadKernelError:
            error = ENDED
        except TimeoutError:
            note = f"It was still running after {job.seconds} seconds."
            return Outcome(Status.TIMED_OUT, note, seconds=job.seconds)
        try:
            with answers_file.open("rb") as file:
                answers = parse_answers(file.read(10**6), job.names)
        except OSError:
            return Outcome(Status.FAILED, error or ENDED)
    if not answers:
        return Outcome(Status.FAILED, "It tampered with the file of its own answers.")
    status = Status.FAILED if error else Status.MARKED
    return Outcome(status, error, answers["values"], answers["river"])


def run_notebooks(
    jobs: list[NotebookJob], folder: Path, limit: int | None, scheduler: str | None
) -> dict[str, Outcome]:
    """Each job's outcome, by its key.

    Args:
        folder: Keeps each outcome. A failure is tried again, since it may be the machine's.
        limit: How many cores to use.
        scheduler: The address of a Dask cluster to run them on.
    """

    def run(stale: list[NotebookJob]) -> Outcomes:
        for job, outcome in in_kernels(run_notebook, stale, limit, scheduler):
            if isinstance(outcome, WavecastError):
                outcome = Outcome(Status.FAILED, str(outcome))
            yield job, asdict(outcome)

    def serves(job: NotebookJob, kept: dict[str, Any]) -> bool:
        had_time = (kept["seconds"] or math.inf) >= (job.seconds or 0)
        return had_time and kept["status"] != Status.FAILED

    distinct = {job.key: job for job in jobs}
    results = resume(run, list(distinct.values()), folder, folder.name.title(), serves)
    return {job.key: Outcome(**result) for job, result in results if isinstance(result, dict)}
