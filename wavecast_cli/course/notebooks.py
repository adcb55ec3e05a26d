"""A chapter as a lecturer gets it, and as a student does."""

import ast
import re
from collections.abc import Collection
from copy import deepcopy
from functools import cache, partial
from itertools import pairwise
from textwrap import fill
from typing import Any
from urllib.parse import quote

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from wavecast_cli.notebook.chapters import (
    as_in_book,
    cells_tagged,
    headings,
    markdown_cells,
    tagged,
    with_cells,
)
from wavecast_cli.notebook.markup import for_jupyter
from wavecast_lib.answers import cell_checksum

ASSIGNMENTS = [  # in the order of the course
    "judging_primer", "dwt_svr", "wavelet_arfima", "dwt_emd_arma", "emd_arima", "cross_wavelet",
]  # fmt: skip
HEADING = "### Exercise: Assignment"
ASKED = re.compile(r"^- `(\w+)`:", re.MULTILINE)
ANSWERS_CELL = """# Your answers. Add cells above this one if you need.
# Before you hand in: restart, run all cells, and save.
from wavecast_lib.answers import show_answers

{blanks}

# Keep this last. What it shows is what will be marked.
show_answers(
    {arguments}
)"""
CHECK_CELL = """# Run this to check your answer
from wavecast_lib.exercises import check_answer

check_answer("{}", "{}", globals())"""
EXPLANATION = "**Your explanation**"
PROMPT = "*Double-click this cell, and write your explanation in it.*"
CHAPTER_LINK = re.compile(r"\]\((?:(\w+)\.py)?(?:#([\w-]+))?\)")
NOTEBOOK_LINK = re.compile(r"\[([^\]]+)\]\((\w+)\.ipynb[^)]*\)")


def _link(chapter: str, found: re.Match[str]) -> str:
    """JupyterLab knows a heading by its own words, where the book has a lower-case form."""
    other_chapter, label = found.groups()
    file = f"{other_chapter}.ipynb" if other_chapter else ""
    anchor = ""
    if label:
        for heading in headings(as_in_book(other_chapter or chapter).cells):
            if re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) == label:
                anchor = "#" + quote(heading.replace(" ", "-"))
    return f"]({file}{anchor})"


def unlinked(text: str, chapters: Collection[str] = (), remark: str = ", if you have it") -> str:
    """The text with the file's name in place of each link to a notebook outside these chapters.

    The `remark` after the name must stay true when that notebook is handed out later.

    >>> unlinked("See [EMD](emd_primer.ipynb#Sifting) and [ARMA](arma.ipynb).", ["arma"])
    'See EMD (`emd_primer.ipynb`, if you have it) and [ARMA](arma.ipynb).'
    """

    def replacement(link: re.Match[str]) -> str:
        words, chapter = link.groups()
        return link[0] if chapter in chapters else f"{words} (`{chapter}.ipynb`{remark})"

    return NOTEBOOK_LINK.sub(replacement, text)


def for_lecturer(chapter: str, notebook: NotebookNode) -> NotebookNode:
    """A plain notebook, whose links lead to the others of its folder."""
    notebook = deepcopy(notebook)
    for cell in markdown_cells(notebook):
        cell.source = CHAPTER_LINK.sub(partial(_link, chapter), cell.source)
    return for_jupyter(notebook)


def _places_to_answer(names: list[str], notebook: NotebookNode) -> list[NotebookNode]:
    """A cell for the values of these names, and one for the explanation."""
    blanks = "\n".join(f"{name} = ..." for name in names)
    arguments = repr(names)
    for cell in cells_tagged(notebook, "pipeline"):
        arguments += f", pipeline={cell_checksum(cell.source)!r}"
    code = ANSWERS_CELL.format(blanks=blanks, arguments=fill(arguments, subsequent_indent="    "))
    return [
        new_code_cell(code, metadata={"tags": ["answers"]}),
        new_markdown_cell(f"{EXPLANATION}\n\n{PROMPT}"),
    ]


def without_solutions(chapter: str, notebook: NotebookNode) -> NotebookNode:
    """The lecturer's notebook with a blank for each answer. A check no longer spells it out."""
    cells: list[NotebookNode] = []
    for before, cell in pairwise([notebook.cells[0], *notebook.cells]):
        if tagged(cell, "check"):
            call: Any = ast.parse(cell.source).body[-1]
            name = ast.unparse(call.value.args[0])
            cells[-1].source += f"\n{name} = ..."
            metadata = {"tags": ["check"], "jupyter": {"source_hidden": True}}
            cells.append(new_code_cell(CHECK_CELL.format(chapter, name), metadata=metadata))
        elif not tagged(cell, "solution"):
            cells.append(cell)
            if cell.source.startswith(HEADING):
                cells += _places_to_answer(ASKED.findall(cell.source), notebook)
        elif not (tagged(before, "solution") or before.source.startswith(HEADING)):
            cells.append(new_code_cell("# Your answer"))
    return with_cells(notebook, cells)


@cache
def for_students(chapter: str) -> NotebookNode:
    """The chapter without its solutions, on its own river."""
    return without_solutions(chapter, for_lecturer(chapter, as_in_book(chapter)))
