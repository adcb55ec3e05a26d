"""Methods evaluated on rivers. `compare` is this on one river, and the studies and `bench` on many."""

import time
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError, check_whole
from wavecast_lib.evaluation import (
    BASELINES,
    baseline_forecasts,
    finer_baselines,
    forecast_table,
    join,
    pick,
)
from wavecast_lib.evaluation.aggregation import FINER, VARIANTS, has_finer
from wavecast_lib.evaluation.backtest import INTERVALS
from wavecast_lib.evaluation.method import Leads, Method, Model, labels
from wavecast_lib.jobs.freshness import (
    check_library,
    checksums_as_used,
    code_checksum,
    file_checksums,
    result_key,
)
from wavecast_lib.jobs.parallel import distribute
from wavecast_lib.jobs.resume import Outcomes, resume
from wavecast_lib.jobs.watch import files_used
from wavecast_lib.records import Needs, Record, Window, choose_window, with_weather
from wavecast_lib.records.rain_clock import safely_dated
from wavecast_lib.records.steps import PER_YEAR, shift
from wavecast_lib.records.weather import has_rain, no_temperature

NEEDS = Needs("compare", "day", train_years=40, test_years=10, fewest_train_years=4)
LONGEST_LEAD = 60
Reasons = dict[str, str]  # by the name of a method or a site, why it could not do what was asked


def common_window(
    record: Record,
    start: str | None = None,
    test_start: str | None = None,
    end: str | None = None,
    needs: Needs | None = None,
    called: str = "Testing a method",
) -> Window:
    """One window for all methods, at the record's own step. Its test starts with a month.

    Args:
        record: The river's record.
        start, test_start, end: The first day, first test day and last day, such as "2001-12-31".
        needs: What to ask of the record, if not up to forty training years and ten test years.
        called: What a refusal says the years are for, unless `needs` are given.

    Returns:
        The latest years that will do, within any dates given.
    """
    needs = needs or replace(NEEDS, chapter=called, step=record.step)
    window = choose_window(record, needs, start, test_start, end)
    return replace(window, test_start=window.by_month().test_start)


def prepare(
    window: Window, methods: Collection[Method], weather: str | None = None
) -> tuple[Window, Reasons]:
    """The window with any weather that can be had, and why some methods cannot run on it.

    Args:
        weather: A file of daily weather. Without it, the record's own or a download is used.
    """
    need_weather = [method for method in methods if method.weather]
    skipped = {}
    if weather or (need_weather and window.step == "day"):
        try:
            record = with_weather(
                window.record, weather, window.start, window.end, rain_will_do=True
            )
        except WavecastError as error:
            if weather:
                raise
            why = str(error)
        else:
            window = replace(window, record=record)
            need_weather = [method for method in need_weather if not method.rain_will_do]
            why = no_temperature(record)
        skipped = {method.name: why for method in need_weather if why}
    elif has_rain(window.record):  # a reader's pipeline may read it without saying so
        window = replace(window, record=safely_dated(window.record, window.raw.index))
    for method in methods:
        if method.source and len(window.raw.columns) > 1:  # a reader's takes whatever is there
            skipped.pop(method.name, None)
        if reason := method.lacks(window):
            skipped[method.name] = reason
    return window, skipped


def naive(window: Window, leads: Leads, seed: int = 0) -> pd.DataFrame:
    """The three baselines at each step, and those that start from the record's finer values."""
    tables = []
    for step, wanted in leads.items():
        coarse = replace(window, step=step)
        tables.append(baseline_forecasts(coarse, max(wanted)))
        for finer in VARIANTS:
            if has_finer(coarse, finer):
                tables.append(finer_baselines(coarse, max(wanted), finer))
    return at_leads(pd.concat(tables), leads)


NAIVE = Method(
    "baselines",
    "the baselines",
    tuple(Model(label, kind="baseline") for label in BASELINES + FINER),
    dict.fromkeys(PER_YEAR, range(1, LONGEST_LEAD + 1)),
    replace(NEEDS, step="month"),
    naive,
)


def checked_leads(leads: Sequence[int]) -> list[int]:
    """The lead times in order, each once. Any that cannot be forecast is refused."""
    for lead in list(leads) or [0]:
        check_whole("A lead", lead, 1, LONGEST_LEAD)
    return sorted({int(lead) for lead in leads})


@dataclass(frozen=True, eq=False)
class Task:
    """One method on one river.

    Args:
        leads: The lead times to forecast, for each step.
        small: Whether to use the method's smaller search, as the audit does.
        measure: Gives the task's table of scores. Without one, the result is its forecasts.
        measure_code: A checksum of the measure's code, if that is outside the library.
    """

    method: Method
    window: Window
    leads: Leads
    seed: int = 0
    small: bool = False
    measure: Callable[["Task"], pd.DataFrame] | None = None
    measure_code: str = ""

    @cached_property
    def windows(self) -> dict[str, Window]:
        """The window at each of the task's steps."""
        return {step: replace(self.window, step=step) for step in self.leads}

    def origins(self, step: str) -> pd.Index:
        """The dates from which it forecasts."""
        window = self.windows[step]
        return window.series.index[window.origins()]

    @property
    def isolated(self) -> bool:
        """A reader's code gets a new process, so that nothing carries over from another river."""
        return bool(self.method.source)

    @cached_property
    def key(self) -> str:
        """Covers all that the result depends on, but for the files that it turns out to use."""
        window, method = self.window, self.method
        values = window.raw if method.weather or method.source else window.raw[["value"]]
        # A pretrained model has a name. If that is a folder, Python does not see its files read.
        pretrained = getattr(method.forecast, "name", "")
        weights = file_checksums(Path(pretrained).expanduser().glob("*")) if pretrained else {}
        return result_key(
            [str(pd.util.hash_pandas_object(values).sum()), list(values.columns)],
            [window.record.site, window.record.quantity, window.summary() | {"notes": ""}],
            [method.name, method.source, pretrained, weights],
            repr(self.leads),
            [self.seed, self.small, self.measure and self.measure.__name__, self.measure_code],
        )

    def forecasts(self) -> pd.DataFrame:
        """The causal forecasts that were asked for. Every model must forecast every target."""
        method = self.method
        settings = method.small if self.small else {}
        table = method.forecast(self.window, self.leads, self.seed, **settings)
        table = pick(table, protocol="causal")
        if not method.source:
            table = table[labels(table).isin([model.label for model in method.models])]
        table = at_leads(table, self.leads)
        if table.empty:
            raise WavecastError("It gave no causal forecast at the steps and lead times asked for.")
        for (label, step, lead), rows in table.groupby([labels(table), "step", "lead"]):
            targets = shift(self.origins(step), lead, step)
            wanted = self.windows[step].observed.reindex(targets).dropna().index
            lacking = wanted.difference(rows.target[np.isfinite(rows.forecast)])
            if len(lacking):
                raise WavecastError(
                    f"{label} has no forecast of {len(lacking):,} of the {len(wanted):,} targets,"
                    f" such as {lacking[0]:%Y-%m-%d}; forecast from every one of window.origins()."
                )
        return table


def at_leads(forecasts: pd.DataFrame, leads: Leads) -> pd.DataFrame:
    """The forecasts at these steps and lead times."""
    return join(pick(forecasts, step=step, lead=list(wanted)) for step, wanted in leads.items())


def plan(
    window: Window, methods: Iterable[Method], asked: Leads, seed: int = 0, small: bool = False
) -> tuple[dict[str, Task], Reasons]:
    """By each method's name: a task with the lead times that it can do, and why not the others."""
    tasks = {}
    reasons = {}
    for method in methods:
        leads, why = method.share(asked)
        if leads:
            tasks[method.name] = Task(method, window, leads, seed, small)
        if why:
            reasons[method.name] = why
    return tasks, reasons


def _packed(task: Task) -> list[list[Any]]:
    """A task's forecasts, small enough to keep: each model's values at the test origins."""
    table = task.forecasts()
    packed = []
    for (label, step, lead), rows in table.groupby([labels(table), "step", "lead"], sort=False):
        values = rows.set_index("origin").filter(["forecast", *INTERVALS]).dropna(axis=1, how="all")
        values = values.reindex(task.origins(step)).astype(float)
        packed.append([label, step, int(lead), values.to_dict("list")])
    return packed


def unpacked(task: Task, result: dict[str, Any]) -> pd.DataFrame:
    """The table of forecasts in the result of a task that has no `measure`."""
    tables = []
    for label, step, lead, values in result["forecasts"]:
        model, _, variant = label.partition(";")
        window = task.windows[step]
        origins = window.origins()
        zeros = np.zeros(len(origins))
        table = forecast_table(zeros, window.observed, origins, model, variant, leads=[lead])
        tables.append(table.assign(**values).dropna(subset="forecast"))
    return join(tables)


def perform(library: str, task: Task) -> dict[str, Any]:
    """Do a task, in a process whose code must have the checksum `library`.

    Returns:
        As values that JSON can hold: its `scores` or its `forecasts`, the processor's `seconds`,
        and the checksums of the user's `files` that it used.
    """
    check_library(library)
    began = time.time()
    seconds_before = time.process_time()
    with files_used() as used:
        if task.measure:
            result = {"scores": task.measure(task).to_dict("split")["data"]}
        else:
            result = {"forecasts": _packed(task)}
    seconds = round(time.process_time() - seconds_before, 1)
    return {**result, "seconds": seconds, "files": checksums_as_used(used, began)}


@dataclass(frozen=True)
class Workers:
    """Where tasks run: on a `limit` of cores here, or on the cluster of a Dask `scheduler`."""

    limit: int | None = None
    scheduler: str | None = None
    timeout: float | None = None  # in seconds, for one task


def evaluate(
    tasks: Sequence[Task], workers: Workers, folder: Path | None = None, title: str = ""
) -> Outcomes:
    """Each task with what `perform` gave or with its error. One task's failure stops no other.

    Args:
        folder: Keeps the results, which are not computed again while they are up to date.
        title: Of the progress bar. Without one, none is shown.
    """
    work = partial(perform, code_checksum())
    return resume(lambda stale: distribute(work, stale, *astuple(workers)), tasks, folder, title)
