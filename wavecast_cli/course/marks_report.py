"""The marks as a spreadsheet, a page for the lecturer, and pages for the students. Text stays text."""

from collections import Counter

import pandas as pd

from wavecast_cli import Files
from wavecast_cli.course.assignments import Assignment
from wavecast_cli.course.judging import Mark
from wavecast_cli.course.outcome import Status
from wavecast_cli.course.register import Student
from wavecast_cli.notebook.report import MARKDOWN
from wavecast_cli.pages import render
from wavecast_lib.spreadsheets import as_csv

TABLE = "marks.csv"
PAGE = "marks.html"
FEEDBACK = "feedback"
COLUMNS = ["student", "chapter", "site", "status", "right", "of", "note"]


def summary(marks: list[Mark], chapter: str) -> str:
    """Such as "dwt_svr: 38 marked, 2 missing."."""
    statuses = Counter(mark.status for mark in marks if mark.chapter == chapter)
    counts = [f"{count} {status}" for status, count in statuses.most_common()]
    return f"{chapter}: {', '.join(counts)}."


def marks_table(marks: list[Mark]) -> bytes:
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


def marks_page(marks: list[Mark], assignments: dict[str, Assignment]) -> bytes:
    """marks.html: for each chapter a table of the class, and then each student's work."""
    return render(
        "marks.html",
        "Marks",
        marks=marks,
        assignments=assignments,
        summary=summary,
        guidance=_guidance,
        markdown=MARKDOWN.render,
    )


def feedback_pages(marks: list[Mark], students: list[Student]) -> Files:
    """For each mark a page that can be sent to its student, by its path in the course."""
    by_label = {student.label: student for student in students}
    pages = {}
    for mark in marks:
        student = by_label[mark.student]
        page = render("feedback.html", f"Feedback on {mark.chapter}", mark=mark, name=student.name)
        pages[f"{FEEDBACK}/{student.folder}/{mark.chapter}.html"] = page
    return pages


def handed_out(students: list[Student]) -> bytes:
    """Who got what, with the roster's other columns, by which marks can be joined to a registry."""
    rows = []
    for student in students:
        row = {"student": student.label, "folder": student.folder, "site": student.river.name}
        row |= student.dates
        for heading, cell in student.details.items():
            row[f"roster {heading}" if heading in row else heading] = cell
        rows.append(row)
    return as_csv(pd.DataFrame(rows))
