"""`assignments.json`: a class's assignments as they were handed out, whatever the book now says."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from wavecast_cli.course import notebooks
from wavecast_cli.course.needed_cells import needed_cells
from wavecast_cli.course.register import Register
from wavecast_cli.notebook.chapters import Parameters, add_tag, as_in_book, tagged, with_parameters
from wavecast_lib.answers import cell_checksum
from wavecast_lib.errors import WavecastError
from wavecast_lib.jobs.resume import read_json
from wavecast_lib.paths import ROOT

FILE = "assignments.json"
MARKING = ROOT / "book" / "marking"
RELEASED = MARKING / "released.json"  # for a class that was made without FILE


@dataclass(frozen=True)
class Assignment:
    """All that is needed to hand out one chapter's assignment again, and to mark it."""

    chapter: str
    question: str
    names: list[str]  # of the values that it asks for
    marking_code: str  # which gives those names their right values
    reference_cells: list[int]  # the positions of those that must run before the marking code
    checksums: list[str]  # of the cells that were handed out, which are no student's own work
    skipped: list[str]  # of those that `--run` leaves out: the checks, and unused blanks
    notebook: dict[str, Any]
    guidance: str = ""  # its rubric and model answer, which are for the lecturer alone

    def for_student(self, parameters: Parameters) -> NotebookNode:
        """The notebook that a student with these parameters gets."""
        return with_parameters(nbformat.from_dict(self.notebook), parameters)

    def reference_code(self, parameters: Parameters) -> list[str]:
        """The code of the cells that compute the right values for these parameters."""
        cells = self.for_student(parameters).cells
        return [cells[position].source for position in self.reference_cells] + [self.marking_code]


def todays_assignment(chapter: str) -> Assignment:
    """A chapter's assignment as the book has it now."""
    notebook = notebooks.for_students(chapter)
    cells = notebook.cells
    computation = {}
    for position, cell in enumerate(cells):
        if tagged(cell, "save") or cell.source.startswith("### Exercise"):
            break
        if cell.cell_type == "code" and not tagged(cell, "stored"):
            computation[position] = cell.source
    question = next(cell.source for cell in cells if cell.source.startswith(notebooks.HEADING))
    marking_code = (MARKING / f"{chapter}.py").read_text(encoding="utf-8").strip()
    return Assignment(
        chapter=chapter,
        question=question,
        names=notebooks.ASKED.findall(question),
        marking_code=marking_code,
        reference_cells=needed_cells(marking_code, computation),
        checksums=[cell_checksum(cell.source) for cell in cells],
        skipped=[cell_checksum(cell.source) for cell in cells if tagged(cell, "check", "answers")],
        notebook=notebook,
        guidance=(MARKING / f"{chapter}.md").read_text(encoding="utf-8").strip(),
    )


def with_marking(chapter: str) -> NotebookNode:
    """A chapter with its assignment's values and guidance, as a solution that the book leaves out."""
    notebook = as_in_book(chapter)
    if chapter in notebooks.ASSIGNMENTS:
        assignment = todays_assignment(chapter)
        place = 1 + next(
            i for i, cell in enumerate(notebook.cells) if "-assignment\n" in cell.source
        )
        shown = "".join(f'\nprint(f"{name}: {{{name}:.4g}}")' for name in assignment.names)
        solution = [
            new_markdown_cell("**Figures for marking**"),
            new_code_cell(f"{assignment.marking_code}\n{shown}"),
            new_markdown_cell(assignment.guidance),
        ]
        for cell in solution:
            add_tag(cell, "solution")
        notebook.cells[place:place] = solution
    return notebook


def read_assignments(course: Path, register: Register) -> dict[str, Assignment]:
    """The assignments of the class in a folder, by chapter, as they were handed out."""
    path = course / FILE
    if not register.holds_assignments and not path.exists():
        path = RELEASED
    try:
        stored = read_json(path, "restore it from a copy")["assignments"]
        return {each["chapter"]: Assignment(**each) for each in stored}
    except (KeyError, TypeError):
        raise WavecastError(f"{path} is missing or damaged; restore it from a copy.") from None
