"""The chapters as notebooks, and their parameters."""

import ast
import json
from collections.abc import Iterable
from typing import Any

import jupytext
from nbformat import NotebookNode

from wavecast_lib.chapter import assignments
from wavecast_lib.errors import WavecastError, unknown
from wavecast_lib.paths import NOTEBOOKS


def chapter_names() -> list[str]:
    return sorted(path.stem for path in NOTEBOOKS.glob("*.py"))


def read_chapter(name: str) -> NotebookNode:
    if name not in chapter_names():
        raise unknown("chapter", name, chapter_names())
    return jupytext.read(NOTEBOOKS / f"{name}.py", fmt="py:percent")


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def runnable(name: str) -> NotebookNode:
    """A chapter that forecasts for a site, and so has a cell that saves the results."""
    notebook = read_chapter(name)
    if not any(tagged(cell, "save") for cell in notebook.cells):
        raise WavecastError(
            f"{name} makes no forecasts to save; `wavecast coursework --site` sets its river, and"
            " `wavecast replicate what_survives --site` studies rivers of your own."
        )
    return notebook


def computation(notebook: NotebookNode) -> NotebookNode:
    """The cells up to the one tagged `save`, without those that show stored results."""
    last = next(i for i, cell in enumerate(notebook.cells) if tagged(cell, "save"))
    cells = [cell for cell in notebook.cells[: last + 1] if not tagged(cell, "stored")]
    return NotebookNode(notebook, cells=cells)


def defaults(notebook: NotebookNode) -> dict[str, Any]:
    """The values in the one cell tagged `parameters`."""
    (cell,) = (cell for cell in notebook.cells if tagged(cell, "parameters"))
    return {name: ast.literal_eval(value) for name, value in assignments(cell.source).items()}


def _convert(text: str, default: Any) -> Any:
    """Text as the type of its default, so that an id such as 03371500 is never a number."""
    if isinstance(default, list):
        items = text.strip("[] ").split(",")
        return [_convert(item.strip("'\" "), default[0]) for item in items]
    if isinstance(default, bool):
        return {"true": True, "false": False}[text.lower()]
    return text if default is None else type(default)(text)


def parse_parameters(notebook: NotebookNode, pairs: Iterable[str]) -> dict[str, Any]:
    """NAME=VALUE pairs, checked against the chapter's parameters."""
    known, parameters = defaults(notebook), {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise WavecastError(f"Write a parameter as NAME=VALUE, not {pair!r}.")
        if name not in known:
            raise unknown("parameter", name, known)
        if name == "site":
            raise WavecastError("Give the site with --site, not with -p.")
        try:
            parameters[name] = _convert(text, known[name])
        except (ValueError, KeyError):
            example = json.dumps(known[name]).strip("[]").replace(" ", "")
            raise WavecastError(f"{name} takes a value like {example}, not {text!r}.") from None
    return parameters
