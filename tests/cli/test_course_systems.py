"""Rosters, zips and marks, as Moodle and Canvas have them."""

import csv
import json
import zipfile

import pytest

from wavecast_cli.course import notebooks, run_submission
from wavecast_cli.course.assignments import todays_assignment
from wavecast_cli.course.notebooks import PROMPT
from wavecast_cli.course.outcome import Outcome
from wavecast_cli.notebook.chapters import as_in_book

CHAPTER = "judging_primer"
NOTEBOOK = f"{CHAPTER}.ipynb"
CANVAS = """Student,ID,SIS Login ID,Section,Essay (11),Judging primer (456),Current Score
,,,,,Manual Posting,
    Points Possible,,,,5.00,20.00,(read only)
"O'Neill, Zoë",1234,zo,A,4.00,,80
"Li, Wei",77,lw1,A,,,
"Li, Wei",78,lw2,A,,EX,
"Student, Test",99,x,A,,,
"""
GERMAN = """\ufeffID,Vollständiger Name,E-Mail-Adresse,Status,Bewertung,Bestwertung,Geändert,Feedback
Teilnehmer/in17,Zoë O'Neill,a,Abgegeben,,"20,00",-,
Teilnehmer/in18,Wei Li,b,Abgegeben,,"20,00",-,gut
Teilnehmer/in19,Wei Li,c,Keine Abgabe,,"20,00",-,
"""
MOODLE = """Identifier,Full name,Email address,Status,Group,Grade,Maximum Grade,Grade can be changed
Participant 1,Amy Lee,a,Submitted,Team,{grade},{most},Yes
Participant 2,May Lee,b,Submitted,Team,{grade},{most},Yes
"""
WORKSHEET = MOODLE.format(grade="", most="20.00")
AMY, MAY = "Amy Lee_1_assignsubmission_file/", "May Lee_2_assignsubmission_file/"
ZOE = "oneillzoë_1234_501_"


class Course:
    """A class whose every right value is 1."""

    def __init__(self, command, copy_class, folder):
        self.copy_class = copy_class
        self.command, self.folder, self.out = command, folder, folder / "course"
        self.zip = folder / "in.zip"

    def roster(self, text):
        (self.folder / "roster.csv").write_text(text, encoding="utf-8")
        return "--roster", self.folder / "roster.csv"

    def hand_out(self, text):
        self.copy_class(text, CHAPTER, self.out)

    def add(self, text, chapter):
        options = "--out", self.out, "--site", "SPOTPY-fulda", *self.roster(text)
        assert self.command("coursework", *options, "--chapter", chapter)[0] == 0

    def work(self, student, answer=1, chapter=CHAPTER):
        """The student's notebook, with this typed for every value."""
        text = (self.out / "students" / student / f"{chapter}.ipynb").read_text(encoding="utf-8")
        for name in todays_assignment(chapter).names:
            text = text.replace(f"{name} = ...", f"{name} = {answer}")
        return text

    def pack(self, files, compression=zipfile.ZIP_DEFLATED):
        with zipfile.ZipFile(self.zip, "w", compression) as archive:
            for name, text in files.items():
                archive.writestr(name, text)

    def mark(self, files, *options):
        """The rows of upload.csv, or None. What the command said is in `said`."""
        self.pack(files)
        status, _, self.said = self.command("mark", self.out, "--submissions", self.zip, *options)
        assert status == 0, self.said
        return self.read("upload.csv") if (self.out / "upload.csv").exists() else None

    def read(self, name):
        return list(csv.reader((self.out / name).read_text(encoding="utf-8").splitlines()))

    def page(self, name):
        return (self.out / f"{name}.html").read_text(encoding="utf-8")

    def results(self):
        """Each student's status and number right."""
        return [row[3:5] for row in self.read("marks.csv") if row[1] == CHAPTER]


@pytest.fixture
def course(command, copy_class, tmp_path, monkeypatch):
    def stand_in(job, cores):
        if "forever" in str(job.code):
            return Outcome("timed out", seconds=job.seconds)
        return Outcome("marked", values=dict.fromkeys(job.names, 1.0))

    monkeypatch.setattr(run_submission, "run_notebook", stand_in)
    return Course(command, copy_class, tmp_path)


def test_a_canvas_class(course):
    course.hand_out(CANVAS)
    files = {
        f"{ZOE}{CHAPTER}-1.ipynb": course.work("O'Neill, Zoë"),
        f"liwei_LATE_77_502_{NOTEBOOK}": course.work("Li, Wei", 2),
        f"oneillzoë_5_6_{NOTEBOOK}": "of a namesake who is not in the class",
    }
    assert course.mark(files) == [
        ["Student", "ID", "SIS Login ID", "Section", "Judging primer (456)"],
        ["Points Possible", "", "", "", "20.00"],
        ["O'Neill, Zoë", "1234", "zo", "A", "20.00"],
        ["Li, Wei", "77", "lw1", "A", "0.00"],
    ]
    assert "oneillzoë_5_6" in course.said and f"{CHAPTER}: 2 marked, 1 missing" in course.said


def test_a_moodle_class_in_german(course):
    course.hand_out(GERMAN)
    files = {
        f"Zoë ONeill_17_assignsubmission_file/mine/{NOTEBOOK}": course.work("Zoë O'Neill"),
        f"week 1/Wei Li_18_assignsubmission_file_{NOTEBOOK}": course.work("Wei Li", 2),
        f"Who_5_assignsubmission_file/{NOTEBOOK}": "",
    }
    rows = course.mark(files)
    assert [row.pop(4) for row in rows] == ["Bewertung", "20,00", "0,00"]
    assert rows == [row[:4] + row[5:] for row in csv.reader(GERMAN[1:].splitlines()[:3])]
    assert "Who_5" in course.said and "mark of 0; check Wei Li" in course.said


@pytest.mark.parametrize(
    "titles",
    ["Essay,Midterm exam (456)", "judging_primer (1),judging primer again (2)",
     "Essay,Misjudging primers (456)"],
)  # fmt: skip
def test_canvas_gets_nothing_unless_one_title_names_the_chapter(titles, course):
    course.hand_out(CANVAS)
    files = {ZOE + NOTEBOOK: course.work("O'Neill, Zoë")}
    assert course.mark(files, "--chapter", CHAPTER)
    renamed = course.roster(CANVAS.replace("Essay (11),Judging primer (456)", titles))
    assert course.mark(files, "--chapter", CHAPTER, *renamed) is None
    assert "in its title" in course.said


def test_another_chapters_notebook_shrinks_no_mark(course):
    course.hand_out(WORKSHEET)
    course.add(WORKSHEET, "dwt_svr")
    files = {
        AMY + NOTEBOOK: course.work("Amy Lee"),
        MAY + NOTEBOOK: course.work("May Lee"),
        MAY + "dwt_svr.ipynb": course.work("May Lee", chapter="dwt_svr"),
    }
    assert course.mark(files) is None and "--chapter" in course.said
    assert [row[5] for row in course.mark(files, "--chapter", CHAPTER)[1:]] == ["20.00", "20.00"]


def test_a_namesake_who_left_takes_nobodys_mark(course):
    course.hand_out(CANVAS.replace("EX", ""))
    newer = CANVAS.replace('"Li, Wei",77,lw1,A,,,\n', "").replace("lw2,A,,EX", "lw2,B,,")
    rows = course.mark(
        {f"liwei_78_5_{NOTEBOOK}": course.work("Li, Wei (2)")}, *course.roster(newer)
    )
    assert rows[2:] == [["Li, Wei", "78", "lw2", "B", "20.00"]]
    assert course.results() == [["missing", ""], ["missing", ""], ["marked", "5"]]


def test_namesakes_are_found_in_a_later_worksheet_by_their_addresses(course):
    course.hand_out(GERMAN)
    lines = GERMAN.replace("in17", "in27").replace("in19", "in18").splitlines()
    newer = course.roster("\n".join(lines[:2] + lines[3:]))
    files = {f"Wei Li_18_assignsubmission_file/{NOTEBOOK}": course.work("Wei Li (2)")}
    assert [row[2:5:2] for row in course.mark(files, *newer)[1:]] == [["c", "20,00"]]


def test_a_student_with_a_new_name_keeps_their_mark(course):
    course.hand_out(CANVAS)
    newer = course.roster(CANVAS.replace("O'Neill", "Married"))
    rows = course.mark({f"marriedzoë_1234_5_{NOTEBOOK}": course.work("O'Neill, Zoë")}, *newer)
    assert rows[2:] == [["Married, Zoë", "1234", "zo", "A", "20.00"]]


def test_a_copy_is_marked_only_if_it_is_alone(course):
    course.hand_out(WORKSHEET)
    files = {
        f"{AMY}Copy_of_{NOTEBOOK}": course.work("Amy Lee", 2),
        AMY + NOTEBOOK: course.work("Amy Lee"),
        f"{MAY}Copy_of_{NOTEBOOK}": course.work("May Lee"),
    }
    course.mark(files)
    assert course.results() == [["marked", "5"], ["marked", "5"]]


def test_only_sure_marks_are_uploaded(course):
    course.hand_out(CANVAS + '"Late, Lou",80,l,A,,,\n"Sure, Sam",81,s,A,,,\n')
    files = {
        ZOE + NOTEBOOK: "damaged",
        f"liwei_77_5_{NOTEBOOK}": course.work("Li, Wei", "forever()"),
        f"liwei_78_6_{NOTEBOOK}": course.work("Li, Wei (2)"),
        f"suresam_81_7_{NOTEBOOK}": course.work("Sure, Sam"),
    }
    assert course.mark(files, "--run")[2:] == [["Sure, Sam", "81", "s", "A", "20.00"]]
    for words in ("Zoë (failed)", "Wei (timed out)", "(2) (has the grade 'EX')", "Lou (missing)"):
        assert words in course.said


@pytest.mark.parametrize(("grade", "most"), [("", "20"), ("10.00", "20.00"), ("20", "20")])
def test_moodles_grade_column_is_found(grade, most, course):
    course.hand_out(MOODLE.format(grade=grade, most=most))
    rows = course.mark({AMY + NOTEBOOK: course.work("Amy Lee")})
    assert rows[1:] == [
        ["Participant 1", "Amy Lee", "a", "Submitted", "Team", "20.00", most, "Yes"]
    ]


def test_a_scale_is_not_filled_in(course):
    course.hand_out(MOODLE.format(grade="3", most='"1\n2\n3"').replace("Team", ""))
    assert course.mark({AMY + NOTEBOOK: course.work("Amy Lee")}) is None
    assert "scale" in course.said


@pytest.mark.parametrize("folder", ["Amy Lee_8_assignsubmission_file/", "Amy Lee/"])
def test_a_worksheet_that_may_be_another_assignments_is_not_filled_in(folder, course):
    course.hand_out(WORKSHEET)
    files = {folder + NOTEBOOK: course.work("Amy Lee")}
    assert course.mark(files) is None and "--roster" in course.said
    assert course.mark(files, *course.roster(WORKSHEET.replace("ant 1", "ant 8")))[1][5] == "20.00"


def test_names_with_the_same_letters_are_told_apart(course):
    course.hand_out("student\nAmy Lee\nMay Lee\nLee Amy\n")
    files = {
        AMY + NOTEBOOK: course.work("Amy Lee"),
        f"leemay_7_8_{NOTEBOOK}": course.work("May Lee", 2),
    }
    course.mark(files)
    assert course.results() == [["marked", "5"], ["marked", "0"], ["missing", ""]]


def test_a_groups_notebook_gives_no_zero_to_members_with_other_years(course):
    course.hand_out(WORKSHEET)
    files = {f"Team_5_assignsubmission_file/{NOTEBOOK}": course.work("Amy Lee")}
    rows = course.mark(files, *course.roster(WORKSHEET))
    assert [(row[1], row[5]) for row in rows[1:]] == [("Amy Lee", "20.00")]
    assert course.results() == [["marked", "5"], ["failed", ""]]


def test_later_marking_loses_no_mark_and_no_edit(course):
    course.hand_out(WORKSHEET)
    course.mark({AMY + NOTEBOOK: course.work("Amy Lee")})
    for name in ("marks.csv", "upload.csv"):
        (course.out / name).write_text("my own marks")
    untouched = course.work("Amy Lee", "...")
    course.mark({AMY + NOTEBOOK: untouched})
    rows = course.mark({MAY + NOTEBOOK: course.work("May Lee")})
    assert [row[1] for row in rows[1:]] == ["May Lee"]
    assert course.results() == [["marked", "5"], ["marked", "5"]]
    assert course.read("marks.yours.csv") == course.read("upload.yours.csv") == [["my own marks"]]


def test_the_rubric_and_model_answer_are_the_lecturers_alone(course):
    course.hand_out(WORKSHEET)
    course.mark({AMY + NOTEBOOK: course.work("Amy Lee", 2).replace(PROMPT, "It remembers.")})
    assert "has an NSE of <code>1</code> one day ahead" in course.page("marks")  # not her 2
    assert [row[1] for row in course.read("marks.csv")[1:]] == [CHAPTER, CHAPTER]
    files = [path for path in course.out.rglob("*") if path.is_file()]
    for words in (b"Rubric", b"Model answer"):
        holders = {path.relative_to(course.out) for path in files if words in path.read_bytes()}
        expected = {"assignments.json", "marks.html", f"lecturer/{NOTEBOOK}"}
        assert {path.as_posix() for path in holders} == expected


def test_feedback_shows_one_students_work_and_nobody_elses(course):
    course.hand_out(WORKSHEET + "Participant 3,Amy Lea,c,Submitted,,,20.00,Yes\n")
    amys = course.work("Amy Lee", 2).replace(PROMPT, "<script>It remembers.")
    course.mark({AMY + NOTEBOOK: amys, MAY + NOTEBOOK: amys, f"Amy Leaf/{NOTEBOOK}": amys})
    names = "Amy Lee", "May Lee", "Amy Lea"
    amy, may, lea = (course.page(f"feedback/{name}/{CHAPTER}") for name in names)
    assert "0 of 5 right" in amy and "&lt;script&gt;It remembers." in amy and "May" not in amy
    amys_end = course.read("handed_out.csv")[1][3]
    assert amys_end in course.page("marks") and "Is it &#39;Amy Leaf" in course.page("marks")
    assert "no mark yet" in may and not any(each in may for each in ("remembers", "Amy", amys_end))
    assert "No notebook called" in lea and "Leaf" not in lea


def test_comments_on_feedback_are_never_lost(course):
    course.hand_out(WORKSHEET)
    amys, page = {AMY + NOTEBOOK: course.work("Amy Lee")}, f"feedback/Amy Lee/{CHAPTER}"
    course.mark(amys)
    (course.out / f"{page}.html").write_text("Well done")
    course.mark({MAY + NOTEBOOK: course.work("May Lee")})
    assert course.page(page) == "Well done"
    course.mark(amys)
    assert course.page(f"{page}.yours") == "Well done" and "5 of 5" in course.page(page)


def test_a_whole_untouched_folder_holds_no_work_and_no_stray_notebook(course, monkeypatch):
    def with_a_link(name):
        notebook = as_in_book(name)
        notebook.cells[-1].source += "\n\nSee [wavelets](wavelet_primer.py)."
        return notebook

    monkeypatch.setattr(notebooks, "as_in_book", with_a_link)
    monkeypatch.setattr(notebooks, "for_students", notebooks.for_students.__wrapped__)
    course.add(WORKSHEET, CHAPTER)
    folder = course.out / "students/Amy Lee"
    assert "See wavelets (`wavelet_primer.ipynb`, if" in course.work("Amy Lee")
    course.mark({AMY + path.name: path.read_bytes() for path in folder.iterdir()})
    assert (
        course.read("marks.csv")[1][6] == "It shows no answers, and none is typed. No explanation."
    )


def test_no_damage_to_a_zip_gives_a_traceback(course):
    course.hand_out(WORKSHEET)
    course.pack({AMY + NOTEBOOK: json.dumps({"cells": []})})
    whole = course.zip.read_bytes()
    start = whole.index(b"PK\x01\x02")
    statuses = set()
    for place in [*range(start, start + 47, 2), *range(len(whole) - 22, len(whole), 3)]:
        course.zip.write_bytes(whole[:place] + b"\xff" + whole[place + 1 :])
        words = "mark", course.out, "--submissions", course.zip, "--chapter", CHAPTER
        statuses.add(course.command(*words)[0])
    assert statuses == {0, 1}


@pytest.mark.parametrize("compression", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_zip_that_cannot_be_unpacked_within_limits_is_refused(compression, course):
    course.hand_out(WORKSHEET)
    course.pack({AMY + NOTEBOOK: course.work("Amy Lee")}, compression)
    status, _, error = course.command("mark", course.out, "--submissions", course.zip)
    assert status == 1 and "compressed" in error


def test_only_plain_names_from_a_zip_lie_beside_a_notebook(course, monkeypatch):
    beside = []

    def note_files(job, cores):
        beside.extend(job.files)
        return Outcome("marked", values=dict.fromkeys(job.names, 1.0))

    monkeypatch.setattr(run_submission, "run_notebook", note_files)
    course.hand_out(WORKSHEET)
    names = [f"{AMY}../../out.txt", "../out.txt", "/out.txt", f"{AMY}..", f"{AMY}C:help.py"]
    course.mark({AMY + NOTEBOOK: course.work("Amy Lee")} | dict.fromkeys(names, ""), "--run")
    assert beside == ["__", "C_help.py"]
