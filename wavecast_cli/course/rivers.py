"""The rivers of a class, and years or months that set one student's answers apart from the rest."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import pandas as pd

from wavecast_cli import Files
from wavecast_cli.notebook.chapters import Parameters
from wavecast_lib.errors import WavecastError
from wavecast_lib.papers import cross_wavelet, dwt_emd_arma, dwt_svr, emd_arima, wavelet_arfima
from wavecast_lib.paths import DATA
from wavecast_lib.records import Record, choose_window, load
from wavecast_lib.records.sites import locate
from wavecast_lib.records.steps import last_day
from wavecast_lib.records.weather import NEEDED

BUNDLED = [  # the daily flows that are long enough to share
    "USGS-01440000", "USGS-01463500", "USGS-12304500", "USGS-01013500", "USGS-01654000",
    "EA-thames-kingston",
]  # fmt: skip
NEEDS = [paper.NEEDS for paper in (dwt_svr, dwt_emd_arma, wavelet_arfima, emd_arima)]


@dataclass(frozen=True)
class River:
    """A record that students are given, and the options with which its file is read."""

    site: str  # as a notebook names it
    file: str = ""  # the course's own copy, if the record is not bundled
    reading: Parameters = field(default_factory=dict, hash=False)

    @property
    def name(self) -> str:
        """Its id, or its file's name."""
        return self.site.removeprefix("./")


class Records:
    """The records of a course, each read once, and copies of those that are new to it."""

    def __init__(self, course: Path, reading: Parameters) -> None:
        self.course = course
        self.reading = reading  # the options for any new file
        self.found: dict[str, River] = {}  # by site
        self.loaded: dict[River, Record] = {}
        self.copies: Files = {}  # by their paths in the course

    def find(self, site: str) -> River:
        """The river of a site. A download is copied like a file, since a later one would differ."""
        if site in self.found:
            return self.found[site]
        path = locate(site)
        river = River(path.stem)
        if path.resolve().parent != (DATA / "records").resolve():
            content = path.read_bytes()
            copy = f"records/{hashlib.sha256(content).hexdigest()[:8]}/{path.name}"
            self.copies[copy] = content
            river = River(f"./{path.name}", copy, self.reading)
        self.loaded[river] = load(path, **river.reading)
        for needs in NEEDS:
            choose_window(self.loaded[river], needs)  # says why a record will not do
        self.found[site] = river
        return river

    def record(self, river: River) -> Record:
        """A river's record."""
        if river not in self.loaded:
            path = self.course / river.file if river.file else DATA / f"records/{river.site}.csv"
            self.loaded[river] = load(path, **river.reading)
        return self.loaded[river]

    def files(self, river: River) -> Files:
        """What must lie beside a notebook on this river: its file, unless it is bundled."""
        if not river.file:
            return {}
        return {river.name: self.copies.get(river.file) or (self.course / river.file).read_bytes()}


def _spread(count: int) -> list[int]:
    """The numbers below `count`, each in the widest gap so far, as 0, 4, 2, 6, 1, 5, 3, 7."""
    if count <= 0:
        return []
    halves = sorted(range(512), key=lambda n: f"{n:09b}"[::-1])  # by their binary digits, reversed
    return list(dict.fromkeys(n * count // 512 for n in halves))


def _candidates(record: Record) -> Iterator[dict[str, str]]:
    """Ends that lie far apart, and then ever closer. A short record then moves its split."""
    latest = choose_window(record, NEEDS[0]).end
    after = (latest + pd.Timedelta(days=1)).replace(day=1)  # the day after the last whole month
    spare_years = after.year - last_day(record.series.index, record.step)[0].year - 9

    def back(months: int, days: int) -> str:
        return f"{after - pd.DateOffset(months=months, days=days):%Y-%m-%d}"

    for months, years in product(_spread(12), _spread(spare_years)):
        yield {"end": back(12 * years + months, 1)}
    for length in range(12, 24):
        for cut in range(25 - length):
            yield {"test_start": back(cut + length, 0), "end": back(cut, 1)}


def _suits(record: Record, dates: dict[str, str]) -> bool:
    """Whether every assignment can end there, and not before a gap, with a year to test on."""
    try:
        windows = [choose_window(record, needs, **dates) for needs in NEEDS]
    except WavecastError:
        return False
    end = pd.Timestamp(dates["end"])
    return all(w.end == end and (end - w.test_start).days > 360 for w in windows)


def free_years(record: Record, taken: list[dict[str, str]]) -> dict[str, str]:
    """Dates that no other student has on this river."""
    for dates in _candidates(record):
        if dates not in taken and _suits(record, dates):
            return dates
    raise WavecastError(
        f"{record.site} is too short to give other years to more than {len(taken)} students; add"
        " another river with --site."
    )


def has_weather(record: Record, dates: dict[str, str]) -> bool:
    """Whether the file itself has weather in these years, so that nobody need download any."""
    window = choose_window(record, cross_wavelet.NEEDS, **dates)
    return bool(window.raw.reindex(columns=NEEDED).notna().mean().min() > 0.95)


def season(turn: int) -> Parameters:
    """Months and leads for the cross-wavelet chapter, whose river most students must share."""
    rest, first = divmod(turn, 12)
    lead = [7, 5, 4, 6, 8, 9, 10][turn % 7]
    length = [6, 5, 4, 7][rest // 7 % 4]
    return {"months": [(first + n) % 12 + 1 for n in range(length)], "leads": [1, 3, lead]}
