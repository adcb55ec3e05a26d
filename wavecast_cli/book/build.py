"""Building the book. This is also our Sphinx extension, so `jupyter-book build .` gives the same."""

import hashlib
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from wavecast_cli.book import finding
from wavecast_cli.book.executed import execute_chapters, site_parameters
from wavecast_cli.book.hooks import Hooks
from wavecast_cli.notebook.chapters import chapter_names
from wavecast_cli.notebook.kernel import python_command
from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import INCOMPLETE, OTHER_CACHE, check_writable, mark_incomplete, write
from wavecast_lib.locks import locked
from wavecast_lib.paths import ROOT, cache_folder
from wavecast_lib.records import load

SITES_VARIABLE = "WAVECAST_SITES"  # carries --sites into Jupyter Book's process


def setup(app: Any) -> dict[str, bool]:
    """Sphinx's entry point: execute the chapters, and take part in the build."""
    files = execute_chapters(os.environ.get(SITES_VARIABLE, "bundled"))
    hooks = Hooks({f"notebooks/{name}": file for name, file in files.items()})
    app.add_config_value("wavecast_keywords", {}, "env")
    app.connect("doctree-read", finding.add_keywords)
    app.connect("env-updated", finding.every_page)
    app.connect("env-get-outdated", hooks.outdated)
    app.connect("source-read", hooks.read)
    app.connect("html-page-context", hooks.decorate, priority=600)  # after the theme's own
    app.connect("build-finished", hooks.finish)
    return {"parallel_read_safe": True}


def _run_jupyter_book(sites: str, work: Path) -> None:
    """Build the pages in `work/_build`, in another process. Any warning is a failure."""
    command = [*python_command("jupyter_book.cli.main", "main"), "build"]
    options = [str(ROOT), "--path-output", str(work), "--warningiserror", "--keep-going", "--quiet"]
    # Windows would write Sphinx's messages in a code page that lacks most letters.
    variables = os.environ | {SITES_VARIABLE: sites, "PYTHONIOENCODING": "utf-8"}
    result = subprocess.run(
        command + options, env=variables, capture_output=True, encoding="utf-8", errors="replace"
    )
    if result.returncode:
        # Sphinx would not read the page again, and the next build would pass.
        shutil.rmtree(work / "_build/.doctrees", ignore_errors=True)
        warnings = result.stderr.partition("Traceback")[0]
        raise WavecastError(f"Jupyter Book failed:\n{warnings or result.stderr}")


def build(sites: str, out: Path | None) -> Path:
    """Build the book, and return its front page.

    Args:
        sites: "paper" runs the chapters on the papers' gauges.
        out: The folder for the pages, if not `_build/html`.
    """
    work = Path.cwd()
    way_out = "build in another folder, or give --out"
    if out:  # Sphinx's working files stay out of the folder that the user named
        check_writable(out, names=["index.html"])
        work = cache_folder() / "builds" / hashlib.sha256(bytes(ROOT)).hexdigest()[:16]
        way_out = OTHER_CACHE
    html = work / "_build/html"
    for folder in (html, work / "_build/.doctrees"):
        check_writable(folder, way_out)
    finding.repository()  # a wrong address, or a missing record, should not cost minutes
    for chapter in chapter_names():
        if parameters := site_parameters(chapter, sites):
            load(parameters["site"])
    with locked(html.parent):
        execute_chapters(sites)
        mark_incomplete(html)
        _run_jupyter_book(sites, work)
        (html / INCOMPLETE).unlink()
        if out:
            pages = [path for path in html.rglob("*") if path.is_file()]
            write({str(path.relative_to(html)): path.read_bytes() for path in pages}, out)
    return (out or html) / "index.html"
