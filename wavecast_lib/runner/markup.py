"""The little markup that chapters use, translated for the book and for plain notebooks.

A Markdown cell with the metadata `figure="name"` is the caption of the picture above it, and a
comment in it is the picture's alt text. Chapters also use MyST's `exercise`, `solution-start`,
`solution-end` and `bibliography` directives.
"""

import copy
import re
from collections.abc import Iterator

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from pybtex import format_from_file

from wavecast_lib.errors import WavecastError
from wavecast_lib.paths import ROOT

DIRECTIVE = re.compile(r"^```\{([\w-]+)\} ?(.*)\n((?::\w+:.*\n)*)((?:.*\n)*?)```$", re.MULTILINE)
PAGE_LINK = re.compile(r"\[([^\]]+)\]\([\w./-]+\.(?:md|py)(?:#[\w-]+)?\)")


def _figures(notebook: NotebookNode) -> Iterator[tuple[NotebookNode, NotebookNode, str, str]]:
    """Each picture's cell, its caption's cell, the caption and the alt text."""
    for above, cell in zip(notebook.cells, notebook.cells[1:], strict=False):
        if "figure" in cell.metadata:
            parts = re.fullmatch(r"(.*)<!--(.*)-->", " ".join(cell.source.split()))
            if not parts:
                raise WavecastError(
                    f"End the caption of {cell.metadata.figure} with <!-- alt text -->."
                )
            yield above, cell, parts[1].strip(), parts[2].strip()


def for_book(notebook: NotebookNode) -> NotebookNode:
    """With each caption joined to its picture as a numbered figure."""
    notebook = copy.deepcopy(notebook)
    for picture, cell, caption, alt in list(_figures(notebook)):
        # The picture takes its caption's cell, because MyST would caption every output of its own.
        images = [output for output in picture.outputs if "image/png" in output.get("data", {})]
        picture.outputs = [output for output in picture.outputs if output not in images]
        figure = {"caption": caption, "name": cell.metadata.figure}
        metadata = {"tags": ["remove-input"], "mystnb": {"figure": figure, "image": {"alt": alt}}}
        cell.update(new_code_cell("# figure", outputs=images, metadata=metadata))
    return notebook


def _references(keys: list[str]) -> str:
    text = format_from_file(
        str(ROOT / "book" / "references.bib"),
        style="plain",
        citations=keys,
        output_backend="plaintext",
    )
    return re.sub(r"^\[\d+\]", "-", text, flags=re.MULTILINE)


def _plain_directive(match: re.Match[str]) -> str:
    name, title, _, body = match.groups()
    if name == "bibliography":
        return _references(body.split())
    return {
        "exercise": f"### Exercise: {title}\n{body}",
        "solution-start": "**Solution**",
        "solution-end": "",
    }[name]


def for_jupyter(notebook: NotebookNode) -> NotebookNode:
    """In Markdown that any notebook viewer shows. A solution's cells are tagged `solution`."""
    notebook = copy.deepcopy(notebook)
    for picture, cell, caption, alt in _figures(notebook):
        cell.source = f"**Figure.** {caption}"
        for output in picture.get("outputs", []):
            if "image/png" in output.get("data", {}):
                output.metadata.setdefault("image/png", {})["alt"] = alt
    in_solution = False
    for cell in notebook.cells:
        in_solution |= "{solution-start}" in cell.source
        if in_solution:
            cell.metadata["tags"] = [*cell.metadata.get("tags", []), "solution"]
        in_solution &= "{solution-end}" not in cell.source
        if cell.cell_type == "markdown":
            cell.source = PAGE_LINK.sub(r"\1", DIRECTIVE.sub(_plain_directive, cell.source)).strip()
    notebook.cells = [cell for cell in notebook.cells if cell.source]
    return notebook
