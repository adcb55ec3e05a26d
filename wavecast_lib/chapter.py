"""The two ends of a chapter's run: its parameters, and the files that it writes."""

import ast
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from wavecast_lib.errors import check_choice, check_whole
from wavecast_lib.evaluation import Audit, registry
from wavecast_lib.folders import check_writable, relative_path, write_results
from wavecast_lib.jobs.freshness import versions
from wavecast_lib.paths import DATA, ROOT
from wavecast_lib.records import Record, Window
from wavecast_lib.records.services.downloads import cached
from wavecast_lib.records.sites import find
from wavecast_lib.spreadsheets import as_csv

FORMAT_VERSION = 1
RESULTS_VARIABLE = "WAVECAST_RESULTS"  # the folder to save in; `wavecast run` sets it
FIGURES_VARIABLE = "WAVECAST_FIGURES"  # the folder for `plots.keep`; `wavecast replicate` sets it
EXPORT_VARIABLE = "WAVECAST_EXPORT"  # `wavecast run --figures` sets it
TABLES = ["forecasts.csv", "scores.csv", "run.json"]
PAGES = ["notebook.ipynb", "report.html"]  # which `wavecast run` adds, with the next
METHODS_FILE = "methods.md"
METHODS_MARK = "<!-- Written by Wavecast. format_version: 1 -->"
INJECTED = "# Parameters\n"  # begins the cell that papermill adds
PLAIN = type(None), bool, int, float, str, list  # what a parameter can be
EXPORTS = re.compile(r"(figures|tables)/[\w-]+\.(pdf|svg|csv|tex)")


def assignments(source: str) -> dict[str, ast.expr]:
    """The names that a cell assigns, with their expressions."""
    nodes = [node for node in ast.parse(source).body if isinstance(node, ast.Assign)]
    return {ast.unparse(node.targets[0]): node.value for node in nodes}


def _set_since_parameters(cells: list[str]) -> set[str]:
    """The names that were set from the parameters cell on, or none if there is no such cell."""
    names: set[str] = set()
    for cell in reversed(cells[:-1]):
        with suppress(SyntaxError):
            own = set(assignments(cell))
            names |= own
            if {"site", "seed"} <= own and not cell.startswith(INJECTED):
                return names
    return set()


def read_parameters(namespace: dict[str, Any]) -> dict[str, Any]:
    """The chapter's parameters; call it with `globals()` in the cell that follows them.

    A misspelt name is refused. papermill would only warn, and run on with the default.

    Args:
        namespace: The notebook's `globals()`.

    Returns:
        Each parameter's value by its name, as `save` takes them.
    """
    cells = namespace.get("In", [])
    if len(cells) > 3 and cells[-2].startswith(INJECTED):
        *_, parameters_cell, injected_cell, _ = cells
        declared = assignments(parameters_cell)
        for name in assignments(injected_cell):
            check_choice("parameter", name, declared)
    check_whole("seed", namespace["seed"], 0, 2**32 - 1)
    if folder := os.environ.get(RESULTS_VARIABLE):
        check_writable(Path(folder), f"name another folder in {RESULTS_VARIABLE}", TABLES)
    wanted = _set_since_parameters(cells) or namespace.keys()
    return {
        name: value
        for name, value in namespace.items()
        if name in wanted and isinstance(value, PLAIN) and name.islower() and name[0] != "_"
    }


def from_book(name: str) -> ModuleType:
    """Load the code that serves one page of the book, and would be in a student's way there.

    Args:
        name: Such as "facts/dwt_svr", for the file `book/facts/dwt_svr.py`.

    Returns:
        The file, as a module.
    """
    path = ROOT / "book" / f"{name}.py"
    module = ModuleType(path.stem)
    exec(compile(path.read_text(encoding="utf-8"), path, "exec"), vars(module))
    return module


def _verdict(audit: Audit) -> dict[str, Any]:
    """What the audit says of the forecasts that are labelled causal, if there are any."""
    causal = audit.causal
    return {"answer": causal.answer, "text": str(causal)} if len(causal.table) else {}


def save(
    chapter: str,
    parameters: dict[str, Any],
    window: Window,
    forecasts: pd.DataFrame,
    scores: pd.DataFrame,
    findings: dict[str, pd.DataFrame],
    failed_fits: int = 0,
    *,
    audit: Audit | None = None,
    methods: str = "",
) -> None:
    """Write forecasts.csv, scores.csv and run.json, if a folder was named for them.

    `wavecast run` names one. Elsewhere nothing is written, unless `WAVECAST_RESULTS` is set.

    Args:
        chapter: The notebook's name.
        parameters: What `read_parameters` gave.
        window: The record and its years.
        forecasts: The table of every model's forecasts.
        scores: What `evaluation.score` gave for them.
        findings: Small tables of fitted parameters and summary statistics, never time series.
        failed_fits: How many fits fell back on a simpler forecast.
        audit: The look-ahead audit of the pipeline, if there was one.
        methods: What was run, in a few sentences, for the run's `methods.md`.
    """
    if not os.environ.get(RESULTS_VARIABLE):
        return
    folder = Path(os.environ[RESULTS_VARIABLE])
    files = {"forecasts.csv": as_csv(forecasts), "scores.csv": as_csv(scores)}
    run = {
        "format_version": FORMAT_VERSION,
        "chapter": chapter,
        "parameters": parameters,
        "seed": parameters["seed"],
        "record": window.record.summary(),
        "window": window.summary(),
        "filled_gaps": window.filled,
        "failed_fits": int(failed_fits),
        "audit": audit and _verdict(audit),
        "methods": " ".join(methods.split()),
        "titles": {model.label: model.title for model in registry.declared()},
        "versions": versions(),
        "findings": {name: as_json(table) for name, table in findings.items()},
    }
    files["run.json"] = run_json(run)
    source = source_of(parameters.get("site", ""), window.record, folder, parameters.get("column"))
    write_run(files, folder, source | {chapter: chapter})


def run_json(run: dict[str, Any]) -> bytes:
    """The content of a `run.json`."""
    return (json.dumps(run, indent=1, ensure_ascii=False) + "\n").encode()


def source_of(site: str, record: Record, folder: Path, column: str | None = None) -> dict[str, str]:
    """A record as `write_results` notes it: its checksum, by its name.

    A user's file is named by its path from the `folder` of results, so the two may move together.
    """
    path = find(site) if isinstance(site, str) else None
    name = record.site
    if path and path.parent not in (DATA / "records", cached(record.site).parent):
        name = relative_path(path, folder)
    part = f", column {column}" if column else ""
    return {name + part: record.checksum + part}


def earlier_run(folder: Path) -> dict[str, Any]:
    """A folder's `run.json`, or nothing if it has none that can be read."""
    try:
        return dict(json.loads((folder / "run.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def write_run(files: Mapping[str, bytes | None], folder: Path, sources: dict[str, str]) -> None:
    """Put a run in the place of an earlier one, whose other files would then be out of date."""
    earlier = earlier_run(folder)
    outdated = list(TABLES)
    if "fingerprint" in earlier:  # else a page there is the user's own
        exports = [name for name in earlier.get("exports", []) if EXPORTS.fullmatch(name)]
        outdated += [*PAGES, METHODS_FILE, *exports]
    write_results({**dict.fromkeys(outdated), **files}, folder, sources)


def as_json(table: pd.DataFrame) -> dict[str, Any]:
    """A finding as `run.json` holds it: its rows, and which of their columns are its index."""
    flat = table.reset_index()
    index = list(flat.columns[: table.index.nlevels])
    return {"index": index, "rows": json.loads(flat.to_json(orient="records"))}
