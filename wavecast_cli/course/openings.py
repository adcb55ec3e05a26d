"""The picture on which a notebook opens, although it has not been run."""

from collections.abc import Iterable
from itertools import pairwise

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from wavecast_cli.notebook.chapters import KERNEL, add_tag, as_in_book, pictures
from wavecast_cli.notebook.execute import execute
from wavecast_cli.notebook.markup import set_alt_text
from wavecast_lib.answers import PARAMETERS_CELL

Pictures = dict[str, list[NotebookNode]]  # a cell's outputs, by the name of their figure
PREVIEW = """![{alt}](attachment:preview.png)

{caption}

*A preview from further down. Any river in it is the book's, and may not be yours.*"""


def _opening(notebook: NotebookNode) -> list[NotebookNode]:
    """Its cells as far as the first caption, which follows the cell that draws its picture."""
    last = next(place for place, cell in enumerate(notebook.cells) if "figure" in cell.metadata)
    return notebook.cells[: last + 1]


def first_pictures(chapters: Iterable[str]) -> Pictures:
    """Run these chapters as far as their first figures, in one kernel. An error costs a picture."""
    cells = [cell for name in chapters for cell in _opening(as_in_book(name))]
    for cell in cells:
        add_tag(cell, "raises-exception")
    if cells:
        cells = execute(new_notebook(cells=cells, metadata={"kernelspec": KERNEL}), {}).cells
    return {
        caption.metadata.figure: pictures(drawing)
        for drawing, caption in pairwise(cells)
        if "figure" in caption.metadata
    }


def add_opening(notebook: NotebookNode, drawn: Pictures) -> None:
    """Show a plain notebook's first figure, if it is among those `drawn`.

    Above the cell that names the river, it is its own cell's output. Otherwise it may not be what
    that cell will draw, so it is shown as a preview under the opening prose.
    """
    *above, caption = _opening(notebook)
    alt = caption.source.partition("<!--")[2].removesuffix("-->").strip()
    for picture in drawn.get(caption.metadata.figure, []):
        if any(PARAMETERS_CELL.search(cell.source) for cell in above):
            text = PREVIEW.format(alt=alt, caption=caption.source)
            image = {"image/png": picture.data["image/png"]}
            notebook.cells.insert(1, new_markdown_cell(text, attachments={"preview.png": image}))
        else:
            set_alt_text(picture, alt)
            above[-1].outputs = [picture]
