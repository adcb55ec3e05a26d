"""`wavecast run`: a chapter for a site, into a folder of five files."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import nbformat

from wavecast_lib.errors import WavecastError
from wavecast_lib.records import load
from wavecast_lib.runner.chapters import read_chapter
from wavecast_lib.runner.execute import execute
from wavecast_lib.runner.markup import for_jupyter
from wavecast_lib.runner.parallel import progress, side_by_side
from wavecast_lib.runner.report import report

FILES = ["notebook.ipynb", "report.html", "forecasts.csv", "scores.csv", "run.json"]


def publish(source: Path, folder: Path, names: Iterable[str]) -> None:
    """Put finished files in place. All are copied before the first old one is replaced."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".new-") as staging:
        for path in [Path(shutil.copy(source / name, staging)) for name in names]:
            os.replace(path, folder / path.name)


def run_site(
    chapter: str, parameters: dict[str, Any], out: Path, on_cell: Callable[[], object]
) -> Path:
    """Run for `parameters["site"]`. A run that fails leaves the folder as it was."""
    record = load(parameters["site"], parameters.get("unit"), parameters.get("column"))
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        notebook = for_jupyter(execute(read_chapter(chapter), parameters, scratch, on_cell))
        nbformat.write(notebook, scratch / "notebook.ipynb")
        html = report(notebook, f"{chapter} at {record.site}", [str(record)])
        (scratch / "report.html").write_text(html, encoding="utf-8")
        publish(scratch, out / chapter / record.site, FILES)
    return out / chapter / record.site


def run(
    chapter: str, sites: list[str], parameters: dict[str, Any], out: Path, jobs: int | None
) -> None:
    records = [load(site, parameters.get("unit"), parameters.get("column")) for site in sites]
    if len({record.site.lower() for record in records}) < len(sites):
        raise WavecastError(
            "Two of the sites have the same name and would share a folder; rename one."
        )
    cells = sum(cell.cell_type == "code" for cell in read_chapter(chapter).cells) + 1
    with progress(cells * len(sites), chapter, "cell") as bar:
        outcomes = dict(side_by_side(
            lambda site: run_site(chapter, {"site": site} | parameters, out, bar.update), sites, jobs
        ))  # fmt: skip
    for outcome in outcomes.values():
        if isinstance(outcome, Path):
            print(outcome / "report.html")
    if failures := [str(error) for error in outcomes.values() if isinstance(error, WavecastError)]:
        raise WavecastError("\n".join(failures))
