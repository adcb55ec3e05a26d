"""Which row of a newer roster is which student of a class."""

from collections import Counter
from collections.abc import Sequence

from wavecast_cli.course.register import Student
from wavecast_cli.course.roster import Entry

Person = Entry | Student


def _ids(person: Person) -> dict[str, str]:
    """The details that stay with a person. A bare "id" could be a row's number, except in Canvas."""
    ids = {}
    for heading, cell in person.details.items():
        if "mail" in heading:
            ids["email"] = cell.casefold()
        elif heading.startswith(("id", "sis ")) and (
            heading != "id" or "section" in person.details
        ):
            ids[heading] = cell
    return ids


def could_be(entry: Entry, student: Student) -> bool:
    """Whether they have one name, and no id that differs."""
    if entry.name != student.name:
        return False
    known = _ids(student)
    return all(known.get(heading, cell) == cell for heading, cell in _ids(entry).items())


def _clues(person: Person) -> list[tuple[str, ...]]:
    """What might single out a person, the surest first: an id, the name with a detail, the name."""
    with_details = [(person.name, heading, cell) for heading, cell in person.details.items()]
    return [*_ids(person).items(), *with_details, (person.name,)]


def _unshared_clues(people: Sequence[Person]) -> dict[tuple[str, ...], int]:
    """Each clue that only one of these people has, with that one's position."""
    counts = Counter(clue for person in people for clue in _clues(person))
    return {
        clue: position
        for position, person in enumerate(people)
        for clue in _clues(person)
        if counts[clue] == 1
    }


def match(entries: list[Entry], students: list[Student]) -> dict[str, Entry]:
    """Each student's row of a roster, by their label. One whose row is in doubt is left out."""
    in_roster = _unshared_clues(entries)
    rows: dict[str, int] = {}
    for clue, position in _unshared_clues(students).items():
        student = students[position]
        is_id = clue in list(_ids(student).items())
        if clue in in_roster and (is_id or could_be(entries[in_roster[clue]], student)):
            rows.setdefault(student.label, in_roster[clue])  # by their surest clue
    claims = Counter(rows.values())
    return {label: entries[row] for label, row in rows.items() if claims[row] == 1}
