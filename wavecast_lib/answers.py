"""An assignment's answers, shown so that they can be marked from the saved notebook."""

import json
import re
from contextlib import suppress
from hashlib import sha256
from html import escape
from typing import Any

import numpy as np
from IPython import get_ipython
from IPython.display import display

from wavecast_lib.jobs.freshness import code_checksum
from wavecast_lib.records.words import printable

FORMAT_VERSION = 1
PARAMETERS_CELL = re.compile(r"^site *=", re.MULTILINE)
PIPELINE_CELL = re.compile(r"^def pipeline\(", re.MULTILINE)


def cell_checksum(source: str) -> str:
    """A short checksum of a cell's text, the same whichever line endings it was saved with."""
    text = "\n".join(source.strip().splitlines())
    return sha256(text.encode(errors="replace")).hexdigest()[:10]


def _plain(value: object) -> float | str | None:
    """The value as a number, None for no answer, or else a few words on what was given."""
    if value is Ellipsis:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        item = np.asarray(value).item()
        if not isinstance(item, str | bytes | bool):
            return float(item)
    return printable(repr(value))


def collect_answers(names: list[str]) -> dict[str, Any]:
    """The values of these names in the running notebook, and what gave them.

    Returns:
        The `values`; the `river` with its dates; a checksum of the `library`; and checksums of all
        the `cells` that have run, in order, and of the `parameters` and `pipelines` among them.
    """
    shell: Any = get_ipython()
    history = shell.history_manager.input_hist_raw
    river = ""
    with suppress(KeyError, AttributeError, TypeError):
        window = shell.user_ns["window"]
        river = (
            f"{window.record.site}, {window.start:%Y-%m-%d} to {window.end:%Y-%m-%d},"
            f" tested from {window.test_start:%Y-%m-%d}"
        )
    return {
        "format_version": FORMAT_VERSION,
        "values": {name: _plain(shell.user_ns.get(name, ...)) for name in names},
        "river": river,
        "library": code_checksum(),
        "cells": [cell_checksum(cell) for cell in history],
        "parameters": [cell_checksum(cell) for cell in history if PARAMETERS_CELL.search(cell)],
        "pipelines": [cell_checksum(cell) for cell in history if PIPELINE_CELL.search(cell)],
    }


def show_answers(names: list[str], pipeline: str = "") -> None:
    """Show the answers, with the river, dates and pipeline that gave them.

    A reader sees the output's HTML. `wavecast mark` reads its plain text, which any editor saves.

    Args:
        names: The values that the assignment asks for.
        pipeline: The checksum of the pipeline cell as it was handed out, if the chapter has one.
    """
    answers = collect_answers(names)
    lines = []
    for name, value in answers["values"].items():
        if isinstance(value, float):
            lines.append(f"{name}: {value:.6g}")
        elif value is None:
            lines.append(f"{name}: not answered")
        else:
            lines.append(f"{name}: {value}, which is not one number")
    lines.append(f"River: {answers['river'] or 'not loaded'}")
    if set(answers["pipelines"]) - {pipeline}:
        lines.append("Pipeline: CHANGED. Undo your edits to it, restart, and run all cells.")
    elif answers["pipelines"]:
        lines.append("Pipeline: as handed out")
    html = "<br>".join(map(escape, lines))
    display({"text/html": f"<p>{html}</p>", "text/plain": json.dumps(answers)}, raw=True)
