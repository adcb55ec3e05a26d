"""The book's executed chapters, which are kept in the cache for as long as they are up to date.

Jupyter Book's own cache would miss a change in the library or the data, so this stands in for it.
"""

import json
import os
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from wavecast_cli.notebook.chapters import (
    Parameters,
    as_file,
    as_in_book,
    cells_tagged,
    chapter_names,
    code_cells,
    read_chapter,
    without,
)
from wavecast_cli.notebook.execute import execute
from wavecast_cli.notebook.fingerprint import files_unchanged, fingerprint
from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import OTHER_CACHE, check_writable, write_file
from wavecast_lib.jobs.parallel import in_kernels, progress
from wavecast_lib.paths import cache_folder
from wavecast_lib.records.window import listed_windows

SHARP = '%config InlineBackend.figure_formats = ["retina"]'  # for dense screens
KEPT = 4  # executed versions of each chapter


def site_parameters(chapter: str, sites: str) -> Parameters:
    """The paper's first gauge as `site`, if `sites` is "paper" and the chapter has one."""
    windows = listed_windows()
    listed = windows.site[(windows.chapter == chapter) & (windows.stored == "yes")]
    return {"site": listed.iloc[0]} if sites == "paper" and len(listed) else {}


def _keep(notebook: NotebookNode, file: Path) -> None:
    """Put an executed chapter in the cache, unless it gave a warning, and drop the oldest ones."""
    for cell in code_cells(notebook):
        for output in cell.outputs:
            if output.get("name") == "stderr":
                raise WavecastError(f"A cell gave a warning: {output.text.strip()}")
    write_file(file, as_file(notebook))
    newest_first = sorted(file.parent.glob("*.ipynb"), key=os.path.getmtime, reverse=True)
    for old in newest_first[KEPT:]:
        old.unlink()


def _likely_time(chapter: str) -> tuple[bool, int]:
    """A key to sort by: a chapter that forecasts, or audits scripts, takes longer than a primer."""
    notebook = read_chapter(chapter)
    is_slow = bool(cells_tagged(notebook, "save")) or chapter == "audit_your_model"
    return is_slow, len(notebook.cells)


def execute_chapters(sites: str) -> dict[str, Path]:
    """The file of each executed chapter. Those that are out of date are run, side by side."""
    files = {}
    stale = []
    for chapter in chapter_names():
        key = fingerprint(as_in_book(chapter), site_parameters(chapter, sites), SHARP)
        file = files[chapter] = cache_folder() / "chapters" / chapter / f"{key}.ipynb"
        if not file.exists() or not files_unchanged(json.loads(file.read_bytes())["metadata"]):
            check_writable(file.parent, OTHER_CACHE)
            stale.append(chapter)
    stale.sort(key=_likely_time, reverse=True)  # so that no core is left waiting at the end

    failures = []
    cells = sum(len(code_cells(as_in_book(chapter))) + 2 for chapter in stale)
    with progress("Chapters", "cell", total=cells) as bar:

        def work(chapter: str, cores: int) -> None:
            notebook = execute(
                as_in_book(chapter),
                site_parameters(chapter, sites),
                set_up=SHARP,
                watch=True,
                cores=cores,
                on_cell=bar.update,
            )
            _keep(notebook, files[chapter])

        for chapter, error in in_kernels(work, stale, None, None):
            bar.write(f"{chapter}: {'failed' if error else 'executed'}", file=sys.stderr)
            if error:
                failures.append(f"{chapter}: {error}")
    if failures:
        raise WavecastError("\n".join(failures))
    return files


def with_outputs(chapter: str, executed: Path) -> NotebookNode:
    """Today's prose around the executed code, so that a change of wording reruns nothing."""
    notebook = as_in_book(chapter)
    ran = nbformat.read(executed, 4)
    own = code_cells(without(ran, "injected-parameters"))
    for cell, earlier in zip(code_cells(notebook), own, strict=True):
        cell.outputs = earlier.outputs
    for injected in cells_tagged(ran, "injected-parameters"):
        (parameters,) = cells_tagged(notebook, "parameters")
        notebook.cells.insert(notebook.cells.index(parameters) + 1, injected)
    return notebook
