"""From a job to the contents of its run's folder: tables, notebook, report and exports."""

import json
import os
import re
import tempfile
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from wavecast_cli import Files
from wavecast_cli.notebook.chapters import (
    NO_FORECASTS,
    add_tag,
    as_file,
    code_cells,
    pictures,
    tag_solutions,
    tagged,
    with_cells,
)
from wavecast_cli.notebook.execute import describe_failure, errors, execute
from wavecast_cli.notebook.exports import SET_UP, take_exports
from wavecast_cli.notebook.job import Job
from wavecast_cli.notebook.markup import for_jupyter, set_alt_text
from wavecast_cli.notebook.methods_text import of_run
from wavecast_cli.notebook.report import report
from wavecast_lib.chapter import EXPORT_VARIABLE, METHODS_FILE, PAGES, TABLES, run_json
from wavecast_lib.errors import WavecastError
from wavecast_lib.jobs.freshness import check_library

FILES = [*PAGES, METHODS_FILE, *TABLES]
# Run after the notebook's own cells, in its kernel, where it is safe to draw.
ANSWER = "from wavecast_cli.notebook.answer import answer\nanswer(own={})"
ALT_TEXTS = [
    "The last test years of this record, with the forecasts of the models that head the report.",
    "A bar for each model's RMSE on this record, from the best to the worst.",
]


def _sentences(cell: NotebookNode) -> list[str]:
    """The text of each paragraph that a cell showed."""
    shown = [output.get("data", {}) for output in cell.outputs]
    return [data["text/plain"] for data in shown if data.get("text/html", "").startswith("<p")]


def _warnings(notebook: NotebookNode) -> list[str]:
    """The failures that did not stop the run, and what `warnings.warn` said."""
    found = []
    for cell in notebook.cells:
        if errors(cell):
            found.append(describe_failure(notebook, cell))
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                found += re.findall(r"UserWarning: (.*)", output.text)
    return found


def _forgiving(notebook: NotebookNode) -> NotebookNode:
    """A copy in which neither an exercise, nor a cell after the saving of results, stops the run."""
    notebook = deepcopy(notebook)
    tag_solutions(notebook)
    cells = code_cells(notebook)
    last_needed = len(cells) - 2  # if none is seen to save; the answer's cell is the last
    for position, cell in enumerate(cells):
        if tagged(cell, "save") or "chapter.save(" in cell.source:
            last_needed = position
    for position, cell in enumerate(cells):
        if position > last_needed or tagged(cell, "solution", "check"):
            add_tag(cell, "raises-exception")
    return notebook


def _pages(job: Job, notebook: NotebookNode, answer: NotebookNode, run: dict) -> Files:
    """The notebook, report and methods of a run. If these fail, its `warnings` say so."""
    for picture, alt in zip(pictures(answer), ALT_TEXTS, strict=False):
        set_alt_text(picture, alt)
    heading = re.match(r"# (.+)", notebook.cells[0].source)
    title = f"{job.site} · {heading[1] if heading else job.chapter}"
    summary = [str(replace(job.record, notes=())), *job.record.notes]
    try:
        return {
            "notebook.ipynb": as_file(for_jupyter(notebook)),
            "report.html": report(notebook, title, summary, answer.outputs),
            METHODS_FILE: of_run(run, notebook).encode(),
        }
    except Exception as error:  # no slip in prose may cost a result
        run["warnings"].append(f"The report has only the answer, for the rest failed: {error!r}")
        return {
            "notebook.ipynb": as_file(notebook),
            "report.html": report(with_cells(notebook, []), job.site, [], answer.outputs),
        }


def perform(job: Job, cores: int, on_cell: Callable[[], object] = lambda: None) -> Files:
    """Run the notebook, and return the content of each file of its folder, by path."""
    check_library(job.library)
    variables = os.environ | {EXPORT_VARIABLE: job.figures}
    if job.import_path:
        variables["PYTHONPATH"] = job.import_path
    answer = new_code_cell(ANSWER.format(bool(job.import_path)), metadata={"figure": "answer"})
    with tempfile.TemporaryDirectory() as name:
        notebook = execute(
            _forgiving(with_cells(job.notebook, [*job.notebook.cells, answer])),
            job.parameters,
            Path(name),
            inputs=job.inputs,
            set_up=SET_UP.format(["png", *job.figures.split()]) if job.figures else "",
            watch=True,
            cores=cores,
            variables=variables,
            on_cell=on_cell,
        )
        if not Path(name, "run.json").is_file():
            raise WavecastError(f"{job.chapter} {NO_FORECASTS}")
        tables = {table: Path(name, table).read_bytes() for table in TABLES}

    exports = take_exports(notebook.cells) if job.figures else {}
    warnings = _warnings(notebook)
    answer = notebook.cells.pop()
    run = json.loads(tables["run.json"]) | {
        "answer": _sentences(answer),
        "warnings": warnings,
        "fingerprint": job.key,
        "files_used": notebook.metadata.pop("files_used", None),
        "figures": job.figures,
        "exports": list(exports),
    }
    pages = _pages(job, notebook, answer, run)
    return {**exports, **pages, **tables, "run.json": run_json(run | {"chapter": job.chapter})}
