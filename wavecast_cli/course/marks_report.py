"""The marks as a spreadsheet, a page for the lecturer, and pages for the students. Text stays text."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from wavecast_cli import Files
from wavecast_cli.course import upload
from wavecast_cli.course.assignments import Assignment
from wavecast_cli.course.judging import Mark
from wavecast_cli.course.outcome import Status
from wavecast_cli.course.register import Student
from wavecast_cli.notebook.report import MARKDOWN
from wavecast_cli.pages import render
from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import write_file, write_results
from wavecast_lib.jobs.resume import as_json, read_json
from wavecast_lib.spreadsheets import as_csv

TABLE = "marks.csv"
PAGE = "marks.html"
FEEDBACK = "feedback"
ROWS = "marking/rows.json"  # every mark so far, from which the table and the page are written
COLUMNS = ["student", "chapter", "site", "status", "right", "of", "note"]


def summary(marks: list[Mark], chapter: str) -> str:
    """Such as "dwt_svr: 38 marked, 2 missing."."""
    statuses = Counter(mark.status for mark in marks if mark.chapter == chapter)
    counts = [f"{count} {status}" for status, count in statuses.most_common()]
    return f"{chapter}: {', '.join(counts)}."


def _table(marks: list[Mark]) -> bytes:
    """marks.csv. Where there is no sure mark, `right` is blank, so that it cannot pass for 0."""
    table = pd.DataFrame(marks)[COLUMNS].astype(str)
    table.loc[table.status != Status.MARKED, "right"] = ""
    return as_csv(table)


def _guidance(assignment: Assignment, mark: Mark) -> str:
    """The rubric and model answer as HTML, with the student's right values in place of their names."""
    text = assignment.guidance
    for name, _, reference, _ in mark.answers:
        if isinstance(reference, float):
            text = text.replace(f"`{name}`", f"`{reference:.3g}`")
    return str(MARKDOWN.render(text))


def _feedback_pages(marks: list[Mark], students: list[Student]) -> Files:
    """For each mark a page that can be sent to its student, by its path in the course."""
    by_label = {student.label: student for student in students}
    pages = {}
    for mark in marks:
        student = by_label[mark.student]
        page = render("feedback.html", f"Feedback on {mark.chapter}", mark=mark, name=student.name)
        pages[f"{FEEDBACK}/{student.folder}/{mark.chapter}.html"] = page
    return pages


def _with_earlier(todays: list[Mark], course: Path) -> list[Mark]:
    """These marks and the earlier ones. Work that is not in today's submissions keeps its mark."""
    try:
        earlier = [Mark(**row) for row in read_json(course / ROWS).get("rows", [])]
    except TypeError:
        raise WavecastError(f"{course / ROWS} is damaged; delete it.") from None
    merged = {(mark.chapter, mark.student): mark for mark in earlier}
    for mark in todays:
        key = mark.chapter, mark.student
        if key not in merged or merged[key].is_blank or not mark.is_blank:
            merged[key] = mark
    return list(merged.values())


def write(
    todays: list[Mark],
    to_upload: bytes | None,
    assignments: dict[str, Assignment],
    students: list[Student],
    course: Path,
) -> None:
    """Write these marks with the earlier ones, and print the paths. No earlier upload.csv stays.

    Feedback on work that was not marked today stays as it is, with any comments of the lecturer's.
    """
    order = list(assignments)
    marks = sorted(_with_earlier(todays, course), key=lambda each: order.index(each.chapter))
    page = render(
        "marks.html",
        "Marks",
        marks=marks,
        assignments=assignments,
        summary=summary,
        guidance=_guidance,
        markdown=MARKDOWN.render,
    )
    files = {TABLE: _table(marks), PAGE: page, upload.FILE: to_upload}
    feedback = _feedback_pages([each for each in marks if each in todays], students)
    write_results(files | feedback, course)
    write_file(course / ROWS, as_json({"rows": [asdict(each) for each in marks]}))
    for name, content in files.items():
        if content:
            print(course / name)
    print(course / FEEDBACK)
