"""`wavecast coursework`: the chapters as plain notebooks, with their solutions and without."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import INCOMPLETE, check_writable, write
from wavecast_lib.paths import DATA, cache_folder
from wavecast_lib.records import Record, load, with_weather
from wavecast_lib.records.sites import SENT_VARIABLE, locate
from wavecast_lib.runner.chapters import chapter_names, read_chapter, with_parameters
from wavecast_lib.runner.course import notebooks
from wavecast_lib.runner.execute import execute
from wavecast_lib.runner.job import NEED_WEATHER, weather_dates
from wavecast_lib.runner.parallel import progress, side_by_side


def no_weather(chapter: str) -> str:
    return f"Your river's record has too little weather, so {chapter} stays on its bundled river."


def _has_weather(record: Record) -> bool:
    """Whether the chapter's years have weather, which is downloaded if need be."""
    try:
        with_weather(record, None, *weather_dates("cross_wavelet", record, {}))
    except WavecastError as error:
        print(error, file=sys.stderr)
        return False
    return True


def lecturers_set(
    parameters: dict[str, dict[str, Any]], run: bool, sent: dict[str, str] | None = None
) -> tuple[dict[str, NotebookNode], list[str]]:
    """The chapters with these parameters, and why any of them failed to `run`."""
    variables = {SENT_VARIABLE: json.dumps(sent or {})}
    done = {
        name: with_parameters(notebooks.with_marking(name, read_chapter(name)), given)
        for name, given in parameters.items()
    }

    def executed(name: str) -> NotebookNode:
        with tempfile.TemporaryDirectory() as scratch:
            return execute(done[name], {}, Path(scratch), variables=variables)

    failures, names = [], list(done) if run else []
    with progress(len(names), "Coursework", "chapter") as bar:
        for name, outcome in side_by_side(executed, names):
            if isinstance(outcome, WavecastError):
                failures.append(f"{name}: {outcome}")
            else:
                done[name] = outcome
            bar.update()
    return {name: notebooks.for_lecturer(name, each) for name, each in done.items()}, failures


def coursework(out: Path, site: str | None, reading: dict[str, str], run: bool = False) -> None:
    """Write `out/student` and `out/lecturer`. With `run`, the lecturer's set is executed."""
    folders = out / "student", out / "lecturer"
    for folder in folders:
        check_writable(folder)
        if any(folder.glob("*.ipynb")):
            what = "an incomplete set" if (out / INCOMPLETE).exists() else "notebooks"
            raise WavecastError(f"{folder} holds {what}, perhaps with answers; give a new --out.")
    check_writable(out)
    given: dict[str, Any] = {}
    own_file, staying = None, []
    if site:
        path = locate(site)
        record = load(path, **reading)
        staying = [] if _has_weather(record) else NEED_WEATHER
        # A student can get a bundled or a downloaded record by its id. Any other goes with the set.
        shared = any(path.resolve().is_relative_to(p.resolve()) for p in (DATA, cache_folder()))
        own_file = None if shared else path
        given = {"site": record.site if shared else f"./{path.name}", **reading}
    files: dict[str, bytes] = {}  # written together at the end, so that a stop leaves no half set
    if own_file:
        files = {f"{folder.name}/{own_file.name}": own_file.read_bytes() for folder in folders}

    parameters = {name: {} if name in staying else given for name in chapter_names()}
    sent = {given["site"]: str(own_file)} if own_file else {}
    solved, failures = lecturers_set(parameters, run, sent)
    for name, each in parameters.items():
        pair = notebooks.for_student(name, each), solved[name]
        if name in staying:
            print(no_weather(name), file=sys.stderr)
        for folder, notebook in zip(folders, pair, strict=True):
            noted = notebooks.with_note(notebook, no_weather(name)) if name in staying else notebook
            files[f"{folder.name}/{name}.ipynb"] = notebooks.as_file(noted)
    write(files, out)
    print(*folders, sep="\n")
    if failures:
        raise WavecastError("\n".join(failures))
