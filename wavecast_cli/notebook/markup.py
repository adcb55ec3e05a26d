"""A chapter made ready for the book, or for a plain notebook: its folds, captions and prose.

A Markdown cell with the metadata `figure="name"`, or one that begins **Figure.**, is the caption of
the picture above it, and a comment in it is the picture's alt text. Our own directives `fold-start`
and `fold-end` put all that lies between them in one drop-down.
"""

import copy
import re
from itertools import pairwise
from typing import Any, NamedTuple

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from wavecast_cli.notebook.chapters import (
    add_tag,
    cells_tagged,
    code_cells,
    headings,
    markdown_cells,
    pictures,
    prose_of,
    tag_solutions,
    tagged,
)
from wavecast_cli.notebook.citations import references
from wavecast_cli.notebook.facts import fill_in
from wavecast_cli.notebook.glossary import link_terms
from wavecast_cli.notebook.plain_markdown import (
    DIRECTIVE,
    TermLink,
    Translator,
    with_dollars,
)
from wavecast_cli.pages import TEMPLATES
from wavecast_lib.errors import WavecastError
from wavecast_lib.exercises import RIGHT

BOOK_HTML: Any = TEMPLATES.get_template("book.html").module  # its macros, as functions
FIGURE = re.compile(r"\*\*Figure[ \d]*[.:]?\*\*")
HIDDEN = ["hide-input", "hide-cell", "remove-input", "remove-cell"]


class Figure(NamedTuple):
    """A picture's cell, its caption's cell, and what that says."""

    drawing: NotebookNode
    cell: NotebookNode
    caption: str
    alt: str


def _figures(notebook: NotebookNode) -> list[Figure]:
    figures = []
    for above, cell in pairwise(notebook.cells):
        if "figure" in cell.metadata or FIGURE.match(cell.source):
            text = " ".join(FIGURE.sub("", cell.source, count=1).split())
            caption, _, alt = text.removesuffix("-->").partition("<!--")
            figures.append(Figure(above, cell, caption.strip(), alt.strip()))
    return figures


def set_alt_text(picture: NotebookNode, alt: str) -> None:
    """Give an output's image the words that stand in for it."""
    picture.metadata.setdefault("image/png", {})["alt"] = alt


def _fold(cell: NotebookNode, prompt: str) -> None:
    """Hide a cell's code under a prompt, unless its own tags already say what to show."""
    if not tagged(cell, "hide-cell", "hide-output", "remove-cell", "remove-input", "show-input"):
        add_tag(cell, "hide-input")
        cell.metadata["mystnb"] = {"code_prompt_show": prompt}


def _folded(notebook: NotebookNode) -> NotebookNode:
    """A copy in which the parameters, the set-up after them, and any use of `plots` are folded."""
    notebook = copy.deepcopy(notebook)
    tag_solutions(notebook)
    follows_parameters = False
    for cell in code_cells(notebook):
        draws = re.search(r"\bplots\.", cell.source)
        if tagged(cell, "injected-parameters"):
            _fold(cell, "Show those given for this run")
        elif tagged(cell, "parameters"):
            _fold(cell, "Show the parameters")
        elif follows_parameters:
            _fold(cell, "Show the set-up")
        elif tagged(cell, "hide-input") or (draws and not tagged(cell, "solution")):
            _fold(cell, "Show the code")
        follows_parameters = tagged(cell, "parameters", "injected-parameters")
    return notebook


def _drop_down(directive: re.Match[str]) -> str:
    """Our two directives for a fold as HTML, and any other as it is."""
    if directive["name"] == "fold-start":
        return str(BOOK_HTML.fold_start(directive["title"]))
    if directive["name"] == "fold-end":
        return str(BOOK_HTML.fold_end())
    return directive[0]


def for_readers(notebook: NotebookNode) -> NotebookNode:
    """A copy with its plumbing folded, and each term linked where it first appears."""
    notebook = _folded(notebook)
    fill_in(notebook)
    seen: set[str] = set()
    for cell in markdown_cells(notebook):
        cell.source = DIRECTIVE.sub(_drop_down, link_terms(cell.source, seen))
    return notebook


def for_book(notebook: NotebookNode) -> NotebookNode:
    """For readers, with each caption joined to its picture. Here any flaw is an error."""
    if flaws := translated(notebook)[1].flaws:
        raise WavecastError("\n".join(flaws))
    notebook = for_readers(notebook)
    for cell in cells_tagged(notebook, "check"):  # only its answer shows
        add_tag(cell, "remove-input")
        for output in cell.outputs:
            for kind, text in output.get("data", {}).items():
                output.data[kind] = text.replace(f"{RIGHT} ", "")
    for drawing, cell, caption, alt in _figures(notebook):
        # The picture takes its caption's cell, because MyST would caption every output of its own.
        images = pictures(drawing)
        drawing.outputs = [output for output in drawing.outputs if output not in images]
        for output in images:  # a height would distort it
            output.metadata.pop("image/png", None)
        figure = {"caption": caption, "name": cell.metadata.figure}
        image = {"alt": alt, "width": "100%"}  # Sphinx links a scaled image to its full size
        metadata = {"tags": ["remove-input"], "mystnb": {"figure": figure, "image": image}}
        cell.update(new_code_cell("# figure", outputs=images, metadata=metadata))
    return notebook


def translated(
    notebook: NotebookNode, link: TermLink = lambda words, entry: words
) -> tuple[NotebookNode, Translator]:
    """A copy in Markdown that any notebook viewer shows, with its plumbing folded.

    Args:
        link: Writes a term of the glossary. By default it has no link.

    Returns:
        The copy, and the translator, which knows what is cited and has a sentence on each flaw.
    """
    notebook = _folded(notebook)
    for cell in code_cells(notebook):
        if tagged(cell, *HIDDEN) and not tagged(cell, "parameters"):
            cell.metadata["jupyter"] = {"source_hidden": True}
    for cell in markdown_cells(notebook):
        cell.source = with_dollars(cell.source)
    labels = [str(each.cell.metadata.get("figure")) for each in _figures(notebook)]
    bibliography = notebook.metadata.pop("bibliography", "")
    translator = Translator(prose_of(notebook.cells), labels, bibliography, link)
    translator.flaws += fill_in(notebook)

    for number, (drawing, cell, caption, alt) in enumerate(_figures(notebook), 1):
        if not alt:
            translator.flaws.append(f"End the caption of figure {number} with <!-- alt text -->.")
        cell.source = f"**Figure {number}.** {caption}\n<!-- {alt} -->"
        for picture in pictures(drawing):
            set_alt_text(picture, alt or caption)
    for cell in markdown_cells(notebook):
        cell.source = translator.translate(cell.source)

    if unlisted := [key for key in translator.cited if key not in translator.listed]:
        above = headings(notebook.cells)
        heading = "" if above and "References" in above[-1] else "## References\n\n"
        notebook.cells.append(new_markdown_cell(heading + references(unlisted, translator.works)))
    notebook.cells = [cell for cell in notebook.cells if cell.source]
    return notebook, translator


def for_jupyter(notebook: NotebookNode) -> NotebookNode:
    """The copy that `translated` gives. A solution's cells are tagged `solution`."""
    return translated(notebook)[0]
