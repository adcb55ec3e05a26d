"""Submissions as Moodle or Canvas packs them, sorted by student. Nothing is unpacked to the disk."""

import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from wavecast_cli.course.register import Student
from wavecast_cli.course.roster import folder_key
from wavecast_lib.errors import WavecastError
from wavecast_lib.records.words import listed

MOST_FILES = 20_000  # in a zip
MOST_UNPACKED = 2 * 10**9  # bytes of a whole zip
MOST_BYTES = 50_000_000  # of a notebook, and of each file beside it
# Python unpacks any other kind without a bound, whatever size the zip declares.
COMPRESSIONS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED]
DAMAGE = OSError, ValueError, RuntimeError, EOFError, OverflowError, zipfile.BadZipFile, zlib.error
HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX)")
# Each gives a student's name, their number, and the file's own path.
MOODLE = re.compile(r"([^/]+?)_(\d*)_?assignsubmission_(?:file|onlinetext)[_/]+(.+)")
CANVAS = re.compile(r"([^/]*?)_(?:LATE_)?(\d+)_(?:\d+_|(?=text|link))([^/]+)")


class Missing(WavecastError):
    """The work is not among the submissions."""


@dataclass(frozen=True)
class File:
    """A file that was handed in."""

    path: PurePosixPath
    open: Callable[[], IO[Any]]  # for reading bytes

    def read(self) -> bytes:
        """Its content. An error says that it is damaged or too large."""
        try:
            with self.open() as file:
                content = file.read(MOST_BYTES + 1)
        except DAMAGE:
            raise WavecastError(f"{listed([self.path.name])} is damaged or locked.") from None
        if len(content) > MOST_BYTES:
            raise WavecastError(f"{listed([self.path.name])} is over {MOST_BYTES // 10**6} MB.")
        return content


@dataclass
class Inbox:
    """What a class handed in."""

    files: dict[str, list[File]]  # by label
    strays: list[str]  # names that are no student's
    participants: dict[str, str]  # Moodle's numbers, by label

    def files_of(self, student: Student) -> list[File]:
        """All that a student handed in. If there is nothing, the error names a likely stray."""
        if student.label in self.files:
            return self.files[student.label]
        note = "Nothing has this student's name."
        if near := get_close_matches(student.folder, self.strays, n=1):
            note += f" Is it {listed(near)}?"
        raise Missing(note)


@contextmanager
def opened(source: Path | None) -> Iterator[list[File]]:
    """The files of any folder or zip, which can be read until the `with` block ends."""
    if not source:
        yield []
        return
    if source.is_dir():
        yield [
            File(PurePosixPath(path.relative_to(source).as_posix()), partial(path.open, "rb"))
            for path in sorted(source.rglob("*"))
            if path.is_file()
        ]
        return
    if not source.exists():
        raise WavecastError(f"There is no folder or zip file {source}.")
    try:
        archive = zipfile.ZipFile(source)
    except DAMAGE:
        raise WavecastError(f"{source} is damaged, or is no zip file; download it again.") from None
    with archive:
        parts = [part for part in archive.infolist() if not part.filename.endswith("/")]
        if len(parts) > MOST_FILES or sum(part.file_size for part in parts) > MOST_UNPACKED:
            raise WavecastError(
                f"{source} holds over {MOST_FILES:,} files or {MOST_UNPACKED // 10**9} GB, the most that"
                " Wavecast unpacks; download one assignment at a time."
            )
        if any(part.compress_type not in COMPRESSIONS for part in parts):
            raise WavecastError(
                f"{source} is not compressed as Moodle and Canvas do it; give their own download."
            )
        yield [
            File(PurePosixPath(part.filename.replace("\\", "/")), partial(archive.open, part))
            for part in parts
        ]


def _letters(name: str) -> str:
    """A name without the capitals, spaces and punctuation that the systems may drop."""
    return "".join(filter(str.isalnum, folder_key(name)))


def _named(name: str, students: list[Student]) -> list[Student]:
    """The students of this name, or else those who have it once their family name is moved."""
    exact = [student for student in students if _letters(student.name) == _letters(name)]
    turned = []
    for student in students:
        words = student.name.split()
        forms = [_letters("".join(words[k:] + words[:k])) for k in range(1, len(words))]
        if _letters(name) in forms:
            turned.append(student)
    return exact or turned


def _canvas_owners(name: str, number: str, students: list[Student]) -> list[Student]:
    """The student with this id. A name serves only for one whose id in Canvas is not known."""
    numbered = [student for student in students if student.details.get("id") == number]
    named = [student for student in _named(name, students) if "section" not in student.details]
    owners = numbered or named
    return owners if len(owners) == 1 else []


def _moodle_owners(name: str, number: str, students: list[Student]) -> list[Student]:
    """The student of this name. The number, which is new in each assignment, parts namesakes."""
    after_group = name.partition("-")[2]  # as in "Group A-Student One"
    named = _named(name, students) or _named(after_group, students)
    if len(named) > 1:
        return [student for student in named if student.details.get("participant") == number]
    return named


def _members(group: str, students: list[Student]) -> list[Student]:
    """The students whom the roster puts in this group."""
    return [
        student
        for student in students
        for heading, cell in student.details.items()
        if heading.startswith("gr") and _letters(cell) == _letters(group)
    ]


def _owners(path: str, students: list[Student]) -> tuple[list[Student], str, str]:
    """Whose a file is, its path within their work, and any participant number of Moodle's."""
    while path:
        folder, _, rest = path.partition("/")
        own = [student for student in students if folder_key(student.folder) == folder_key(folder)]
        if own and rest:
            return own, rest, ""
        if found := MOODLE.fullmatch(path):
            name, number, inner = found.groups()
            if named := _moodle_owners(name, number, students):
                return named, inner, number
            return _members(name, students), inner, ""
        if found := CANVAS.fullmatch(path):
            name, number, inner = found.groups()
            return _canvas_owners(name, number, students), inner, ""
        path = rest  # the download may have been put in a folder of its own
    return [], "", ""


def sort_by_student(files: list[File], students: list[Student]) -> Inbox:
    """Give each file to its student, or to each member of its group. Hidden files are left out."""
    inbox = Inbox(files=defaultdict(list), strays=[], participants={})
    for file in files:
        path = str(file.path)
        if HIDDEN.search(path):
            continue
        owners, inner, participant = _owners(path, students)
        top = path.partition("/")[0]
        if not owners and top not in inbox.strays:
            inbox.strays.append(top)
        for student in owners:
            inbox.files[student.label].append(File(PurePosixPath(inner), file.open))
            if participant:
                inbox.participants[student.label] = participant
    return inbox
