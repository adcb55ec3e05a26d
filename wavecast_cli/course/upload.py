"""`upload.csv`: the marks that we are sure of, in the lecturer's own export of Moodle or Canvas."""

import csv
import io
import re
from dataclasses import dataclass

from wavecast_cli.course.judging import Mark
from wavecast_cli.course.outcome import Status
from wavecast_cli.course.roster import (
    CANVAS,
    MOODLE,
    Entry,
    Rows,
    filled_rows,
    headings_of,
    participant_number,
    system_of,
)
from wavecast_cli.terminal import tell
from wavecast_lib.errors import WavecastError
from wavecast_lib.records.words import listed

FILE = "upload.csv"


@dataclass(frozen=True)
class Gradebook:
    """The part of an export that its system takes back for one assignment."""

    top: Rows  # the rows above the students'
    rows: dict[str, list[str]]  # each student's, by the system's number for them
    column: int  # of the grades
    maximum: str  # as the export spells it


def _number(cell: str) -> float | None:
    """A cell's number, with either decimal mark, or None if it holds anything else."""
    if re.fullmatch(r"\d+([.,]\d+)?", cell.strip()):
        return float(cell.replace(",", "."))
    return None


def _can_take_a_mark(cell: str) -> bool:
    """Whether a grade is blank or a number, unlike Canvas's EX for a student who is excused."""
    return not cell.strip() or _number(cell) is not None


def _holds_grades(body: Rows, column: int) -> bool:
    """Whether a worksheet's column has grades, as Moodle lays them out in any language.

    The next has one maximum for all. After that comes neither a number nor a scale's lines.
    """
    maxima = {row[column + 1] for row in body}
    return (
        all(_can_take_a_mark(row[column]) for row in body)
        and len(maxima) == 1
        and bool(_number(maxima.pop()))
        and not any(_number(row[column + 2]) or "\n" in row[column + 2] for row in body)
    )


def _moodle_gradebook(export: Rows) -> Gradebook:
    """A worksheet with all its columns. An error says that its grades cannot be found."""
    body = filled_rows(export)
    columns = [k for k in range(1, len(export[0]) - 2) if _holds_grades(body, k)]
    if len(columns) != 1:
        raise WavecastError("the worksheet has no one maximum grade, as with a scale.")
    rows = {participant_number(row[0]): row for row in body}
    return Gradebook([export[0]], rows, columns[0], body[0][columns[0] + 1])


def _canvas_gradebook(export: Rows, chapter: str) -> Gradebook:
    """The columns up to Section, and the one with the chapter in its title, or else an error."""
    headings = headings_of(export[0])
    ids = headings.index("id")
    stop = headings.index("section") + 1
    words = chapter.replace("_", "[^a-z]+")
    title = rf"(?<![a-z]){words}(?![a-z]).*\(\d+\)$"  # such as "Week 2: DWT-SVR (456)"
    columns = [k for k in range(stop, len(headings)) if re.search(title, headings[k])]
    if len(columns) != 1:
        raise WavecastError(
            f"one assignment in Canvas must have {chapter} in its title, and {len(columns)} do."
            " Rename, export the gradebook again, and give it as --roster."
        )
    head, *body = [[*row[:stop], row[columns[0]]] for row in [export[0], *filled_rows(export)]]
    points = [row for row in body if not row[ids].strip() and _number(row[-1])]
    if len(points) != 1:
        raise WavecastError(f"the export gives {listed([head[-1]])} no points possible.")
    rows = {row[ids].strip(): row for row in body if row[ids].strip()}
    return Gradebook([head, *points], rows, stop, points[0][-1])


def _check_worksheet(numbers: dict[str, str], in_zip: dict[str, str], is_named: bool) -> None:
    """Refuse a worksheet unless the zip has its participant numbers, or has none and it `is_named`."""
    agree = [numbers[label] == in_zip[label] for label in numbers if label in in_zip]
    if not all(agree):
        raise WavecastError("the worksheet is another assignment's. Give this one's as --roster.")
    if not agree and not is_named:
        raise WavecastError(
            "the worksheet may be another assignment's. Give this one's as --roster."
        )


def _filled_row(gradebook: Gradebook, mark: Mark, number: str) -> list[str]:
    """The row of the student with this number, with the grade. An error says why it is not sure."""
    if mark.status != Status.MARKED:
        raise WavecastError(mark.status)
    if number not in gradebook.rows:
        raise WavecastError("not found for sure in the roster")
    row = list(gradebook.rows[number])
    earlier = row[gradebook.column]
    if not _can_take_a_mark(earlier):
        raise WavecastError(f"has the grade {listed([earlier])}")
    grade = f"{float(gradebook.maximum.replace(',', '.')) * mark.right / mark.of:.2f}"
    if _number(earlier) not in (None, float(grade)):
        tell(f"{FILE} changes {mark.student} from {earlier} to {grade}.")
    row[gradebook.column] = grade.replace(".", ",") if "," in gradebook.maximum else grade
    return row


def upload_file(
    export: Rows,
    entries: dict[str, Entry],
    marks: list[Mark],
    in_zip: dict[str, str],
    is_named: bool,
) -> bytes | None:
    """The file's content, or None if there is no sure mark for one known assignment.

    It has no row for any other student, since even a blank could undo a later grade. Those who are
    left out are listed on the terminal.

    Args:
        export: The roster's rows as they stand, or none if the class keeps no export.
        entries: Each student's entry in it, by label.
        marks: Those of today's submissions.
        in_zip: Moodle's participant numbers in those, by label.
        is_named: Whether the lecturer gave this export with these submissions.
    """
    chapters = {mark.chapter for mark in marks if mark.status != Status.MISSING}
    system = system_of(export) if export else ""
    if not chapters or not system:
        return None
    heading = "id" if system == CANVAS else "participant"
    numbers = {label: entry.details[heading] for label, entry in entries.items()}
    try:
        if len(chapters) > 1:
            raise WavecastError(f"{len(chapters)} assignments were handed in; give one --chapter.")
        (chapter,) = chapters
        if system == CANVAS:
            gradebook = _canvas_gradebook(export, chapter)
        else:
            _check_worksheet(numbers, in_zip, is_named)
            gradebook = _moodle_gradebook(export)
    except WavecastError as reason:
        tell(f"No {FILE}: {reason}")
        return None
    rows = []
    for mark in (each for each in marks if each.chapter == chapter):
        try:
            rows.append(_filled_row(gradebook, mark, numbers.get(mark.student, "")))
            if mark.right == 0 and system == MOODLE:
                tell(f"Moodle may pass over a mark of 0; check {mark.student}.")
        except WavecastError as reason:
            tell(f"Left out of {FILE}: {mark.student} ({reason}).")
    text = io.StringIO()  # with exactly the export's cells, or the system would not know them
    csv.writer(text, lineterminator="\n").writerows(gradebook.top + rows)
    return text.getvalue().encode() if rows else None
