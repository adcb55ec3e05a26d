"""`class.json`: who is in a class, and what each was given."""

from dataclasses import dataclass, field
from pathlib import Path

from wavecast_cli.course.rivers import River
from wavecast_cli.notebook.chapters import Parameters
from wavecast_cli.notebook.job import needs_weather
from wavecast_lib.errors import WavecastError
from wavecast_lib.jobs.resume import read_json

FILE = "class.json"
EXPORT = "roster.json"  # keeps the roster, if that is an export of Moodle or Canvas
WEATHER_RIVER = River("SPOTPY-fulda")


@dataclass(frozen=True)
class Student:
    """One member of a class."""

    name: str  # as in the roster
    details: dict[str, str]  # the roster's other cells, by heading
    label: str  # the name, with a number if another student has it too
    folder: str
    river: River
    dates: dict[str, str]
    weather: bool  # whether that river has any
    season: Parameters  # the months and leads of the cross-wavelet chapter

    def river_in(self, chapter: str) -> River:
        """Their own river, unless it lacks weather that the chapter needs."""
        return WEATHER_RIVER if needs_weather(chapter) and not self.weather else self.river

    def parameters(self, chapter: str) -> Parameters:
        """The values that they get in a chapter's parameters cell."""
        river = self.river_in(chapter)
        given = {"site": river.site, **river.reading}
        if river is self.river:
            given |= self.dates
        if chapter == "cross_wavelet":
            given |= self.season
        return given


@dataclass
class Register:
    """A whole class."""

    rivers: list[River] = field(default_factory=list)  # for those whom the roster gives none
    students: list[Student] = field(default_factory=list)
    holds_assignments: bool = False  # whether its folder was given its own copy of them
    chapters: list[str] = field(default_factory=list)  # handed out so far, if it has noted them


def read_register(course: Path) -> Register:
    """The class in a folder, which is empty if none was handed out there."""
    content = read_json(course / FILE, "restore it from a copy")
    if not content:
        return Register()
    try:
        content["rivers"] = [River(**river) for river in content["rivers"]]
        content["students"] = [
            Student(**each | {"river": River(**each["river"])}) for each in content["students"]
        ]
        return Register(**content)
    except (KeyError, TypeError):
        raise WavecastError(f"{course / FILE} is damaged; restore it from a copy.") from None
