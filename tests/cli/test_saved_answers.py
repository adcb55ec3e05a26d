"""Marking a notebook as it was saved, by the assignment as it was handed out."""

import csv
import json
import re
import shutil
import sys
from pathlib import Path

import nbformat
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from traitlets.config import Config

from wavecast_cli.course import assignments, notebooks, run_submission
from wavecast_cli.course.outcome import Outcome
from wavecast_cli.notebook.chapters import tagged
from wavecast_lib import answers
from wavecast_lib.jobs import freshness

CHAPTER = "emd_arima"
NAMES = assignments.todays_assignment(CHAPTER).names
RIVER = "X, 2000-01-01 to 2009-12-31, tested from 2008-01-01"
IN_PLACE_OF_THE_CHAPTER = """from collections.abc import Callable
from types import SimpleNamespace
import numpy as np, pandas as pd
from wavecast_lib import records
days = dict(start="2000", test_start="2008", end="2009-12-31")
window = SimpleNamespace(record=SimpleNamespace(site="X"), **{k: pd.Timestamp(days[k]) for k in days})
one = 1"""
RELEASED_CLASSES = Path(__file__).parents[1] / "fixtures" / "classes"


@pytest.fixture
def references(monkeypatch):
    """Every right value is 1. The list gets the code of each notebook that would have been run."""
    ran = []

    def stand_in(job, cores):
        ran.append(job.code)
        return Outcome("marked", values=dict.fromkeys(job.names, 1.0), river=RIVER)

    monkeypatch.setattr(run_submission, "run_notebook", stand_in)
    return ran


class Student:
    """Ann, with her notebook open."""

    def __init__(self, command, course, shell):
        self.command, self.course, self.shell = command, course, shell
        self.file = course / f"students/Ann/{CHAPTER}.ipynb"
        self.notebook = nbformat.read(self.file, 4)
        self.parameters, self.pipeline, self.answers = (
            next(cell for cell in self.notebook.cells if tagged(cell, tag))
            for tag in ("parameters", "pipeline", "answers")
        )
        self.run(self.parameters, new_code_cell(IN_PLACE_OF_THE_CHAPTER), self.pipeline)

    def run(self, *cells):
        for cell in cells:
            with capture_output() as shown:
                self.shell.run_cell(cell.source, store_history=True).raise_error()
            cell.outputs = [new_output("display_data", each.data) for each in shown.outputs]

    def answer(self, *expressions):
        for name, expression in zip(NAMES, expressions, strict=False):
            self.answers.source = self.answers.source.replace(
                f"{name} = ...", f"{name} = {expression}"
            )

    def add(self, source, below=False):
        cell = new_code_cell(source)
        self.notebook.cells.insert(self.notebook.cells.index(self.answers) + below, cell)
        return cell

    def marked(self, save=nbformat.writes):
        """The status and the number right. The note is in `note`."""
        self.file.write_text(save(self.notebook), encoding="utf-8")
        words = "mark", self.course, "--submissions", self.course / "students", "--chapter", CHAPTER
        assert self.command(*words)[0] == 0
        row = marks(self.course)[0]
        self.note = row["note"]
        return row["status"], row["right"]

    def feedback(self):
        return (self.course / f"feedback/Ann/{CHAPTER}.html").read_text(encoding="utf-8")


def marks(course):
    return list(csv.DictReader((course / "marks.csv").read_text(encoding="utf-8").splitlines()))


def enrol(command, course, *names):
    (roster := course.with_name("roster.csv")).write_text("\n".join(["student", *names]))
    options = "--roster", roster, "--site", "SPOTPY-fulda", "--chapter", CHAPTER
    return command("coursework", "--out", course, *options)


@pytest.fixture
def ann(command, references, copy_class, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # which a shell replaces
    copy_class("student\nAnn", CHAPTER, tmp_path / "course")
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    yield Student(command, tmp_path / "course", shell)
    InteractiveShell.clear_instance()


def as_another_editor(notebook):
    """With whole strings, Windows's line endings, and no tags, ids or counts."""
    cells = [
        {
            "cell_type": cell.cell_type,
            "source": cell.source.replace("\n", "\r\n") + "\r\n",
            "outputs": [{"output_type": "stream", "text": ["A line\n"]}, *cell.get("outputs", [])],
        }
        for cell in notebook.cells
    ]
    return json.dumps({"cells": cells})


@pytest.mark.parametrize("save", [nbformat.writes, as_another_editor])
def test_shown_values_are_marked_and_none_of_the_code_is_run(save, ann, references):
    rest = ["one"] * (len(NAMES) - 5)
    ann.answer("one", "np.array([one])", "pd.Series([one])", "one + one", "'<b>'", *rest)
    ann.run(ann.answers)
    shown = ann.answers.outputs[0].data["text/html"]
    assert f"{NAMES[3]}: 2<br>" in shown and "<b>" not in shown
    assert f"River: {RIVER}<br>Pipeline: as handed out" in shown
    assert ann.marked(save) == ("marked", str(len(NAMES) - 2))
    assert ann.note == f"Wrong: {NAMES[3]}, {NAMES[4]}. No explanation."
    assert len(references) == 1 and "one + one" not in str(references)


def test_typed_numbers_need_no_run(ann):
    ann.answer("1", "+1.000", "-1", "1e0  # rounded")
    assert ann.marked() == ("marked", "3") and f"Not answered: {', '.join(NAMES[4:])}." in ann.note


@pytest.mark.parametrize(
    "expression", ["one", "2 - 1", "1\n%time pass", f"1\n{NAMES[4]} *= 2", "(" * 500, "True"]
)
def test_code_is_never_evaluated(expression, ann):
    ann.answer(1, 1, 1, 1, expression)
    assert ann.marked() == ("no answers", "") and "--run" in ann.note


def test_an_untouched_notebook_has_no_answers(ann):
    assert ann.marked() == ("no answers", "")
    ann.run(ann.answers)
    assert ann.marked() == ("no answers", "")


def test_an_answer_that_was_edited_after_it_ran_is_stale(ann):
    ann.answer(*5 * ["one + 1"])
    ann.run(ann.answers)
    ann.answers.source = ann.answers.source.replace("one + 1", "one")
    assert ann.marked() == ("stale", "")
    assert "no mark yet" in ann.feedback() and "<table" not in ann.feedback()  # nor right values
    ann.answers.source = ann.answers.source.replace("= one", "= 1")
    assert ann.marked() == ("marked", "5")


def test_an_edit_of_the_working_makes_the_answers_stale(ann):
    working = ann.add("found = 2")
    ann.answer(*5 * ["found"])
    ann.run(working, ann.answers)
    working.source = "found = 1"
    ann.run(working)
    assert ann.marked() == ("stale", "")
    ann.run(ann.answers)
    assert ann.marked() == ("marked", "5")


@pytest.mark.parametrize(
    ("value", "below", "result"),
    [("1", False, ("marked", "1")), ("1", True, ("marked", "1")),
     ("one", False, ("no answers", "")), ("one", True, ("stale", ""))],
)  # fmt: skip
def test_an_answer_in_another_cell_is_not_taken_for_a_blank(value, below, result, ann):
    cell = ann.add(f"{NAMES[0]} = {value}", below)
    ann.run(*([ann.answers, cell] if below else [cell, ann.answers]))
    assert ann.marked() == result


@pytest.mark.parametrize("undone", [False, True])
@pytest.mark.parametrize(
    ("cell", "old", "new"), [("pipeline", "part, 3)", "part, 4)"), ("parameters", "= 36", "= 2")]
)
def test_a_wrong_value_from_a_changed_cell_is_no_sure_mark(cell, old, new, undone, ann):
    changed = getattr(ann, cell)
    changed.source = changed.source.replace(old, new)
    ann.answer(*5 * ["one + 1"])
    ann.run(changed, ann.answers)
    assert ("Pipeline: CHANGED" in str(ann.answers.outputs)) == (cell == "pipeline")
    if undone:
        changed.source = changed.source.replace(new, old)
    assert ann.marked() == ("changed", "") and cell.rstrip("s") in ann.note


def test_right_values_count_whatever_was_changed(ann):
    ann.pipeline.source += "  # mine"
    ann.answer(*5 * [1])
    assert ann.marked() == ("marked", "5") and "The pipeline cell was changed." in ann.note


def test_a_wrong_value_from_another_river_is_no_sure_mark(ann):
    ann.answer(2)
    ann.run(new_code_cell("window.record.site = 'Y'"), ann.answers)
    assert ann.marked() == ("changed", "") and "It was run on Y, 2000" in ann.note


def test_a_wrong_value_from_another_version_is_no_sure_mark(ann, monkeypatch):
    monkeypatch.setattr(answers, "code_checksum", lambda: "older")
    ann.answer("one + 1")
    ann.run(ann.answers)
    assert ann.marked() == ("changed", "") and "another version" in ann.note
    assert "your lecturer will judge" in ann.feedback() and "--run" not in ann.feedback()


def test_a_reference_is_computed_again_when_a_version_changes(
    ann, command, references, monkeypatch
):
    def computed():
        references.clear()
        assert command("mark", ann.course, "--chapter", CHAPTER)[0] == 0
        return len(references)

    assert [computed(), computed()] == [1, 0]
    monkeypatch.setattr(freshness.platform, "python_version", lambda: "9.9")
    assert computed() == 1


def test_a_reference_that_failed_gives_no_mark_and_is_tried_again(ann, command, monkeypatch):
    ann.answer(*5 * [1])
    assert ann.marked() == ("marked", "5")
    shutil.rmtree(ann.course / "marking/references")
    with monkeypatch.context() as patch:
        patch.setattr(run_submission, "run_notebook", lambda job, cores: 1 / 0)
        status, _, error = command("mark", ann.course, "--submissions", ann.course / "students")
    assert status == 1 and f"Ann, {CHAPTER}: The job stopped with ZeroDivisionError" in error
    (row,) = marks(ann.course)
    assert row["status"] == "failed" and "Not the student's fault" in row["note"]
    assert ann.marked() == ("marked", "5")


def test_a_classmates_values_are_named(ann, command, monkeypatch):
    def by_dates(job, cores):
        is_anns = ann.parameters.source in job.code
        return Outcome("marked", values=dict.fromkeys(job.names, 1.0 if is_anns else 2.0))

    monkeypatch.setattr(run_submission, "run_notebook", by_dates)
    enrol(command, ann.course, "Ann", "Bo")
    assert command("mark", ann.course, "--chapter", CHAPTER)[0] == 0
    bos = ann.course / f"students/Bo/{CHAPTER}.ipynb"
    bos.write_text(bos.read_text(encoding="utf-8").replace(" = ...", " = 2"), encoding="utf-8")
    ann.answer(*len(NAMES) * [2])
    assert ann.marked() == ("marked", "0") and "the right values for Bo." in ann.note
    assert f"0 of {len(NAMES)} right" in ann.feedback() and not re.search(r"\bBo\b", ann.feedback())


def test_a_later_change_to_the_book_does_not_reach_a_class(ann, command, references, monkeypatch):
    handed_out = assignments.todays_assignment(CHAPTER)
    for function in ("as_in_book", "for_students"):
        monkeypatch.delattr(notebooks, function)
    for name in ("as_in_book", "todays_assignment", "MARKING"):
        monkeypatch.delattr(assignments, name)
    ann.answer(*5 * [1])
    assert ann.marked() == ("marked", "5")
    assert references[0][-1] == handed_out.marking_code
    assert enrol(command, ann.course, "Ann", "Late")[0] == 0
    late = nbformat.read(ann.course / f"students/Late/{CHAPTER}.ipynb", 4)
    assert handed_out.question in [cell.source for cell in late.cells]

    (ann.course / "assignments.json").unlink()
    status, _, error = command("mark", ann.course)
    assert status == 1 and "assignments.json is missing" in error


@pytest.mark.parametrize("release", ["656ffb4", "42dac9e"])
def test_a_class_of_a_release_is_marked_and_keeps_its_marks(release, command, references, tmp_path):
    """Each was handed out by that release, which also marked its first week."""
    course = tmp_path / "course"
    shutil.copytree(RELEASED_CLASSES / release, course)
    file = course / f"students/Ann/{CHAPTER}.ipynb"
    file.parent.mkdir(parents=True)
    notebook = nbformat.read(course / "notebook.json", 4)  # as Ann got it
    (blanks,) = (cell for cell in notebook.cells if f"{NAMES[0]} = ..." in cell.source)
    blanks.source = blanks.source.replace("...", "1")
    notebook.cells.append(new_markdown_cell("My river is slow."))
    nbformat.write(notebook, file)

    assert command("mark", course, "--submissions", course / "students")[0] == 0
    rows = {row["chapter"]: row for row in marks(course) if row["student"] == "Ann"}
    assert [rows[CHAPTER][key] for key in ("status", "right", "note")] == ["marked", "5", ""]
    assert [rows["judging_primer"][key] for key in ("status", "right")] == ["marked", "0"]
    page = (course / "marks.html").read_text(encoding="utf-8")
    assert "Explanation (4 words)" in page and "<aside>" not in page
    assert "5 of 5" in (course / f"feedback/Ann/{CHAPTER}.html").read_text(encoding="utf-8")

    assert enrol(command, course, "Ann", "Late")[0] == 0
    late = nbformat.read(course / f"students/Late/{CHAPTER}.ipynb", 4)
    assert any(f"{NAMES[0]} = ..." in cell.source for cell in late.cells)
