"""A set of notebooks for one folder: a student's without solutions, or the lecturer's with them."""

from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from wavecast_cli import Files
from wavecast_cli.course import notebooks
from wavecast_cli.course.assignments import Assignment, with_marking
from wavecast_cli.course.guide import GUIDE, guide
from wavecast_cli.course.openings import Pictures, add_opening
from wavecast_cli.notebook.chapters import (
    Parameters,
    as_file,
    chapter_names,
    markdown_cells,
    with_parameters,
)
from wavecast_cli.notebook.execute import execute
from wavecast_lib.errors import WavecastError
from wavecast_lib.jobs.parallel import in_kernels, progress

NO_WEATHER = "Your river's record has too little weather, so {} stays on its bundled river."


@dataclass(frozen=True)
class NotebookSet:
    """What is to be written into one folder."""

    folder: str  # its path in the course
    parameters: dict[str, Parameters]  # for each chapter to write, by name
    without_weather: list[str] = field(default_factory=list)  # chapters that keep their own river
    records: Files = field(default_factory=dict)  # files beside the notebooks, by name

    def files(self, chapters: dict[str, NotebookNode], held: list[str], drawn: Pictures) -> Files:
        """These notebooks, the guide and the records, by their paths in the course.

        Args:
            chapters: Plain notebooks, which are changed here.
            held: All the chapters that the folder will hold, and so that a link may lead to.
            drawn: The pictures to open on.
        """
        files = self.records | {f"{GUIDE}.ipynb": as_file(guide(held))}
        for name, notebook in chapters.items():
            add_opening(notebook, drawn)
            if name in self.without_weather:
                notebook.cells.insert(1, new_markdown_cell(f"**{NO_WEATHER.format(name)}**"))
            for cell in markdown_cells(notebook):
                cell.source = notebooks.unlinked(cell.source, held)
            files[f"{name}.ipynb"] = as_file(notebook)
        return {f"{self.folder}/{name}": content for name, content in files.items()}


def chapters_in(out: Path, folders: str) -> list[str]:
    """The book's chapters that are in any of the course's folders that match a pattern."""
    present = {path.stem for path in out.glob(f"{folders}/*.ipynb")}
    return [name for name in chapter_names() if name in present]


@dataclass(frozen=True)
class Plan:
    """All that one `wavecast coursework` is to write."""

    chapters: list[str]  # all that each set will then hold
    students: list[NotebookSet]
    lecturer: NotebookSet
    assignments: dict[str, Assignment]  # those that a class keeps
    for_marking: Files  # its files, by their paths


def students_files(wanted: NotebookSet, plan: Plan, drawn: Pictures) -> Files:
    """A set without solutions. A chapter that a class keeps is as it was first handed out."""
    chapters = {}
    for name, parameters in wanted.parameters.items():
        if name in plan.assignments:
            chapters[name] = plan.assignments[name].for_student(parameters)
        else:
            chapters[name] = with_parameters(notebooks.for_students(name), parameters)
    return wanted.files(chapters, plan.chapters, drawn)


def lecturers_files(plan: Plan, drawn: Pictures, run: bool) -> tuple[Files, list[str]]:
    """A set with solutions and marking code, and if it is `run`, a line on each chapter that failed."""
    wanted = plan.lecturer
    chapters = {
        name: with_parameters(with_marking(name), parameters)
        for name, parameters in wanted.parameters.items()
    }
    inputs = {f"./{name}": (name, content) for name, content in wanted.records.items()}

    def work(name: str, cores: int) -> NotebookNode:
        return execute(chapters[name], {}, inputs=inputs, cores=cores)

    failures = []
    names = list(chapters) if run else []
    outcomes = in_kernels(work, names, None, None)
    for name, outcome in progress("Coursework", "chapter", outcomes, len(names)):
        if isinstance(outcome, WavecastError):
            failures.append(f"{name}: {outcome}")
        else:
            chapters[name] = outcome
    plain = {name: notebooks.for_lecturer(name, each) for name, each in chapters.items()}
    return wanted.files(plain, plan.chapters, drawn), failures
