"""What `bench` is to run on each river, and what the stored study answers already."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from wavecast_lib.benchmark import study
from wavecast_lib.benchmark.own_methods import reads_other_columns
from wavecast_lib.benchmark.rivers import CAMELS, study_window
from wavecast_lib.benchmark.scores import error_scores
from wavecast_lib.benchmark.study import Reasons
from wavecast_lib.benchmark.tables import Tolerance, differences, stored_study
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import BASELINES, pick
from wavecast_lib.evaluation.method import Method, labels
from wavecast_lib.jobs.parallel import attempt, progress
from wavecast_lib.records import Record, Window, load
from wavecast_lib.records.sites import locate
from wavecast_lib.records.steps import ADJECTIVE, PER_YEAR
from wavecast_lib.records.weather import weather_file

SAME_FLOWS = Tolerance(0, 0.001)
Site = str | Path | Record


@dataclass(frozen=True)
class Settings:
    """What `bench` is asked for on every river.

    Args:
        leads: The lead times in steps, from `study.checked_leads`.
        step: The step to forecast, if not the record's own.
        dates: The first day, first test day and last day. Any of them may be None.
        reading: Options for `records.load`, such as the `unit`.
        refresh: Whether to download cached records and weather again.
    """

    leads: list[int]
    step: str | None
    dates: tuple[str | None, str | None, str | None]
    reading: Mapping[str, Any] = field(default_factory=dict)
    refresh: bool = False


@dataclass(frozen=True)
class River:
    """What is to be run on one river.

    Args:
        given: The id or path by which it was named.
        tasks: By method.
        stored: By label, the RMSEs one step ahead that need not be computed.
        unmatched: Why one of the stored study's basins has none of those.
        left_out: By method, why it cannot do all that was asked.
    """

    given: str
    window: Window
    step: str
    tasks: dict[str, study.Task]
    stored: dict[str, float]
    unmatched: str
    left_out: Reasons

    @property
    def site(self) -> str:
        """Its name in the table of scores."""
        return self.window.record.site


@cache
def stored_basins() -> pd.DataFrame:
    """The RMSEs one step ahead on the 400 basins."""
    return pick(stored_study("basins").table, metric="rmse", period="test", lead=1)


def _match_basin(
    record: Record, step: str, settings: Settings
) -> tuple[Window | None, dict[str, float], str]:
    """For one of the 400 basins, the study's window and its RMSEs by label; or else why not.

    A file's bytes depend on who saved it, so the record is matched by its baselines' errors.
    """
    rows = pick(stored_basins(), site=record.site, step=step)
    if rows.empty:
        return None, {}, ""
    if any(settings.dates) and settings.dates != CAMELS:
        return None, {}, "The dates are not those of the stored study, so no stored row is used."
    window = study_window(record, CAMELS) if record.step == "day" else None
    if not window:
        return None, {}, "It lacks the days of the stored study, so no stored row is used."
    baselines = error_scores(study.naive(window, {step: [1]}))
    is_baseline = rows.model.isin(BASELINES)
    if len(differences(rows[is_baseline], baselines, SAME_FLOWS)):
        return None, {}, "Its flows differ from the stored study's, so no stored row is used."
    models = rows[~is_baseline]
    return window, dict(zip(labels(models), models.value, strict=True)), ""


def _plan_river(methods: list[Method], settings: Settings, site: Site) -> River:
    """Read a river, and plan the tasks that its stored rows do not answer."""
    if isinstance(site, Record):
        record = site
    else:
        others = any(map(reads_other_columns, methods))
        record = load(locate(str(site), settings.refresh), **settings.reading, others=others)
    step = settings.step or record.step
    if PER_YEAR[step] > PER_YEAR[record.step]:
        raise WavecastError(f"The record has no {ADJECTIVE[step]} values; leave out --step.")

    window, stored, unmatched = None, dict[str, float](), ""
    if 1 in settings.leads and any(method.source for method in methods):
        window, stored, unmatched = _match_basin(record, step, settings)
    window = window or study.common_window(record, *settings.dates)
    if settings.leads == [1]:
        methods = [method for method in methods if method.models[0].label not in stored]

    if settings.refresh and any(method.weather for method in methods):
        attempt(partial(weather_file, refresh=True, start=window.start, end=window.end), record)
    window, skipped = study.prepare(window, methods)
    able = [method for method in methods if method.name not in skipped]
    tasks, partly = study.plan(window, able, {step: settings.leads})
    return River(_name(site), window, step, tasks, stored, unmatched, partly | skipped)


def _name(site: Site) -> str:
    return site.site if isinstance(site, Record) else str(site)


def plan_rivers(
    methods: list[Method], sites: Sequence[Site], settings: Settings
) -> tuple[list[River], Reasons]:
    """The rivers, and why any site is not among them. One at a time, as the services ask."""
    rivers: dict[str, River] = {}
    unread = {}
    for site in progress("Reading", "site", sites):
        river = attempt(partial(_plan_river, methods, settings), site)
        if isinstance(river, WavecastError):
            unread[_name(site)] = str(river)
        elif river.site.casefold() in rivers:
            unread[_name(site)] = "Another site has this name; rename one."
        else:
            rivers[river.site.casefold()] = river
    return list(rivers.values()), unread
