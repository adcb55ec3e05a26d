"""`wavecast mark`: from a class's submissions to its marks."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from wavecast_cli.course import marks_report, upload
from wavecast_cli.course.assignments import Assignment, read_assignments
from wavecast_cli.course.inbox import Inbox, Missing, opened, sort_by_student
from wavecast_cli.course.judging import Mark, judge
from wavecast_cli.course.matching import match
from wavecast_cli.course.outcome import Outcome, Status
from wavecast_cli.course.register import EXPORT, FILE, Student, read_register
from wavecast_cli.course.rivers import Records
from wavecast_cli.course.roster import Entry, entries_of, read_export
from wavecast_cli.course.run_submission import NotebookJob, run_notebooks
from wavecast_cli.course.saved_answers import read_answers
from wavecast_cli.course.submissions import (
    Submission,
    code_to_run,
    files_to_run,
    read_submission,
)
from wavecast_cli.terminal import tell
from wavecast_lib.errors import WavecastError, check_choice
from wavecast_lib.folders import check_writable
from wavecast_lib.jobs.freshness import code_checksum
from wavecast_lib.jobs.resume import read_json
from wavecast_lib.records.words import listed

NOT_OWN = "It is not set as it was for this student, so it may be a classmate's or a group's."
NO_REFERENCE = "Not the student's fault: the reference could not be computed."
STRAYS = (
    "Not matched to a student, and so not marked: {}. Put each in a folder that is named as it was"
    " handed out."
)


@dataclass(frozen=True)
class Options:
    """What the command line says of the way to mark."""

    run: bool  # whether to run the students' code
    seconds: int  # for each of their notebooks
    cores: int | None
    scheduler: str | None
    roster: Path | None  # a newer export than the one that the class keeps


@dataclass(frozen=True)
class Work:
    """One student's work on one assignment."""

    student: Student
    assignment: Assignment
    reference: NotebookJob
    submission: Submission | None
    result: Outcome | NotebookJob  # a job, if it has yet to be run

    @property
    def needs_reference(self) -> bool:
        """Whether it has values to compare, or will have once it is run."""
        return isinstance(self.result, NotebookJob) or bool(self.result.values)


def _work(
    records: Records, student: Student, assignment: Assignment, inbox: Inbox, options: Options
) -> Work:
    """A student's submission, with its answers or else the job that will give them."""
    parameters = student.parameters(assignment.chapter)
    record = records.files(student.river_in(assignment.chapter))
    code = assignment.reference_code(parameters)
    reference = NotebookJob(code, record, assignment.names, code_checksum())
    work = partial(Work, student, assignment, reference)
    try:
        submission = read_submission(inbox.files_of(student), assignment, parameters)
    except WavecastError as error:
        status = Status.MISSING if isinstance(error, Missing) else Status.FAILED
        return work(None, Outcome(status, str(error)))
    if not submission.is_own:
        return work(submission, Outcome(Status.FAILED, NOT_OWN))
    if not options.run:
        return work(submission, read_answers(submission, assignment))
    code = code_to_run(submission, assignment, parameters["site"])
    files = files_to_run(submission) | record  # ours, in place of the student's
    return work(submission, replace(reference, code=code, files=files, seconds=options.seconds))


def _judged(work: Work, references: dict[str, Outcome], ran: dict[str, Outcome]) -> Mark:
    """Its mark, from its assignment's references by label, and the outcomes of any code that ran."""
    outcome = ran[work.result.key] if isinstance(work.result, NotebookJob) else work.result
    reference = references.get(work.student.label)
    if reference and reference.status != Status.MARKED:
        outcome = Outcome(Status.FAILED, f"{NO_REFERENCE} {reference.note}")
    return judge(work.student, work.assignment, work.submission, outcome, references)


def _as_now(student: Student, entry: Entry | None) -> Student:
    """With the details of their row in the roster. Without one, an old participant number goes."""
    lasting = {key: cell for key, cell in student.details.items() if key != "participant"}
    return replace(student, details=entry.details if entry else lasting)


def _to_mark(chapters: list[str], assignments: dict[str, Assignment]) -> list[str]:
    """The chapters that were asked for, or else all whose assignments were handed out."""
    if not assignments:
        raise WavecastError("No chapter that this class was given has an assignment.")
    for chapter in chapters:
        check_choice("assignment in this class called", chapter, assignments)
    return [chapter for chapter in assignments if chapter in chapters or not chapters]


def mark(course: Path, submissions: Path | None, chapters: list[str], options: Options) -> None:
    """Mark a class, and write marks.csv, marks.html, upload.csv and feedback/ into its folder.

    Args:
        submissions: A zip or a folder. Without it, only the references are computed.
        chapters: Those to mark, or none for all.
    """
    register = read_register(course)
    if not register.students:
        raise WavecastError(f"{course} has no {FILE}; give the --out of `coursework --roster`.")
    assignments = read_assignments(course, register)
    chapters = _to_mark(chapters, assignments)
    check_writable(course, "mark a copy of the course", [marks_report.TABLE, marks_report.PAGE])

    students = register.students
    entries = {}
    roster = options.roster or course / EXPORT
    export = read_export(roster) if options.roster else read_json(roster).get("rows", [])
    if export:
        entries = match(entries_of(export, roster), students)
        students = [_as_now(student, entries.get(student.label)) for student in students]

    records = Records(course, reading={})
    with opened(submissions) as files:
        inbox = sort_by_student(files, students)
        works = [
            _work(records, student, assignments[chapter], inbox, options)
            for chapter in chapters
            for student in register.students
        ]
    if inbox.strays:
        tell(STRAYS.format(listed(inbox.strays, 100)))

    run = partial(run_notebooks, limit=options.cores, scheduler=options.scheduler)
    wanted = [work for work in works if work.needs_reference or not submissions]
    computed = run([work.reference for work in wanted], course / "marking/references")
    references: dict[str, dict[str, Outcome]] = defaultdict(dict)  # by chapter and label
    failures = []
    for work in wanted:
        reference = computed[work.reference.key]
        references[work.assignment.chapter][work.student.label] = reference
        if reference.status != Status.MARKED:
            failures.append(f"{work.student.label}, {work.assignment.chapter}: {reference.note}")

    if submissions:
        jobs = [work.result for work in works if isinstance(work.result, NotebookJob)]
        ran = run(jobs, course / "marking/submissions")
        marks = [_judged(work, references[work.assignment.chapter], ran) for work in works]
        for chapter in chapters:
            tell(marks_report.summary(marks, chapter))
        is_named = bool(options.roster)
        to_upload = upload.upload_file(export, entries, marks, inbox.participants, is_named)
        marks_report.write(marks, to_upload, assignments, students, course)
    if failures:
        raise WavecastError("\n".join([*failures, "These references could not be computed."]))
