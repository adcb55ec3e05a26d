"""Adding a roster's students to a class, each with a river, years and a folder of their own."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from wavecast_cli.course import assignments, notebooks, rivers, roster
from wavecast_cli.course.matching import could_be, match
from wavecast_cli.course.register import EXPORT, FILE, Register, Student, read_register
from wavecast_cli.course.rivers import Records
from wavecast_cli.course.roster import Entry, folder_key
from wavecast_cli.course.sets import NotebookSet, Plan, chapters_in
from wavecast_cli.site_list import expand
from wavecast_cli.terminal import tell
from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import INCOMPLETE, check_writable
from wavecast_lib.jobs.resume import as_json
from wavecast_lib.spreadsheets import as_csv

LIST = "handed_out.csv"


def _newcomers(entries: list[Entry], enrolled: list[Student]) -> list[Entry]:
    """The entries that are not yet in the class. Namesakes without ids are paired in turn."""
    known = match(entries, enrolled)
    new = [entry for entry in entries if entry not in known.values()]
    for student in enrolled:
        if student.label in known:
            _remark(known[student.label], student)
        elif namesakes := [entry for entry in new if could_be(entry, student)]:
            new.remove(namesakes[0])
            _remark(namesakes[0], student)
    return new


def _remark(entry: Entry, student: Student) -> None:
    """Say so where a roster asks for something that a student's folder will not show."""
    if entry.site and Path(student.river.name).stem not in expand([entry.site])[0]:
        tell(f"{student.label} is in the class, and keeps {student.river.name}.")
    elif entry.details != student.details:
        tell(f"{student.label} is in the class already. To add a namesake, list them both.")


def _enrol(new: list[Entry], register: Register, records: Records, present: set[str]) -> None:
    """Add each entry to the register, with a river, years, and a folder that is not `present`."""
    taken = present | {folder_key(student.folder) for student in register.students}
    uses = Counter(student.river for student in register.students)
    for entry in new:
        try:
            if entry.site:
                uses[records.find(entry.site)] += 1
        except WavecastError as error:
            raise WavecastError(f"The site of {entry.name}: {error}") from None
    for entry in new:
        if entry.site:
            river = records.find(entry.site)
        else:
            river = min(register.rivers, key=lambda each: uses[each])
            uses[river] += 1
        record = records.record(river)
        others_dates = [each.dates for each in register.students if each.river == river]
        dates = rivers.free_years(record, others_dates)
        label, folder = roster.free_name(entry.name, taken)
        taken.add(folder_key(folder))
        weather = rivers.has_weather(record, dates)
        season = rivers.season(len(register.students))
        register.students.append(
            Student(entry.name, entry.details, label, folder, river, dates, weather, season)
        )


def _set_of(student: Student, chapters: list[str], records: Records) -> NotebookSet:
    """These chapters as one student gets them."""
    return NotebookSet(
        f"students/{student.folder}",
        {name: student.parameters(name) for name in chapters},
        [name for name in chapters if student.river_in(name) != student.river],
        records.files(student.river),
    )


def plan_class(
    out: Path, roster_file: Path, sites: list[str], reading: dict[str, str], chapters: list[str]
) -> Plan:
    """What to write so that the class in `out` has all the roster's students, each with a folder.

    Args:
        sites: The rivers to share out among those whom the roster gives none.
        reading: The unit, column and dates of any record that is not bundled.
        chapters: Those that everybody is to have, beside any that were handed out before.
    """
    export = roster.read_export(roster_file)
    entries = roster.entries_of(export, roster_file)
    register = read_register(out)
    check_writable(out / "students")
    check_writable(out, names=[FILE, LIST])
    present = {folder_key(path.name) for path in out.glob("students/*") if path.is_dir()}
    if present and not register.students:
        raise WavecastError(f"{out} has students but no {FILE}; restore it, or give a new --out.")
    assigned = assignments.read_assignments(out, register) if register.students else {}

    records = Records(out, reading)
    if sites or not register.rivers:
        register.rivers = [records.find(site) for site in expand(sites) or rivers.BUNDLED]
    new = _newcomers(entries, register.students)
    _enrol(new, register, records, present)
    tell(f"{len(new)} added, {len(register.students) - len(new)} there before.")

    earlier = register.chapters or chapters_in(out, "students/*")
    added = [name for name in chapters if name not in earlier]
    register.chapters = earlier + added
    for name in notebooks.ASSIGNMENTS:
        if name in register.chapters and name not in assigned:
            assigned[name] = assignments.todays_assignment(name)
    register.holds_assignments = True

    files = {name: copy for name, copy in records.copies.items() if not (out / name).exists()}
    files[assignments.FILE] = as_json({"assignments": [asdict(each) for each in assigned.values()]})
    files[FILE] = as_json(asdict(register))
    if roster.system_of(export):
        files[EXPORT] = as_json({"rows": export})
    stopped = (out / INCOMPLETE).exists()  # so any folder may lack some of its files
    sets = []
    for student in register.students:
        if stopped or folder_key(student.folder) not in present:
            sets.append(_set_of(student, register.chapters, records))
        elif added:
            sets.append(_set_of(student, added, records))
    held = chapters_in(out, "lecturer")
    lecturer = NotebookSet("lecturer", {name: {} for name in register.chapters if name not in held})
    return Plan(register.chapters, sets, lecturer, assigned, files)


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
