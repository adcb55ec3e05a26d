"""The next days and months of one river, from its whole record, with the skill shown so far."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import pandas as pd

from wavecast_cli.any_method import tested_forecasts
from wavecast_lib.benchmark import study
from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import Method, baseline_forecasts, join, pick, ranking
from wavecast_lib.evaluation.aggregation import VARIANTS
from wavecast_lib.evaluation.method import labels
from wavecast_lib.records import Needs, Record, Window, choose_window, with_weather
from wavecast_lib.records.services import usgs
from wavecast_lib.records.steps import (
    DAY,
    PER_YEAR,
    PLURAL,
    calendar,
    last_day,
    period_number,
    season,
    shift,
)
from wavecast_lib.records.weather import NEEDED, has_rain
from wavecast_lib.studies import recipe, recipe_weather

WEATHER_DELAY = 5 * DAY  # the least by which Open-Meteo's archive lags
RECIPES = ["recipe", "recipe_weather"]  # the methods that can be fitted to the whole record
RECENT, MOST_MISSING = 7, 3  # the steps that a forecast starts from, and how many may be gaps
Study = TypeVar("Study", bound=recipe.Study)


@dataclass(frozen=True)
class Outlook:
    """Forecasts from the end of a record, and how their method did in its test years."""

    model: str  # its label
    fitted: Window  # which ends with the record
    tested: Window
    forecasts: pd.DataFrame
    test: pd.DataFrame  # the model's forecasts in the test years
    baselines: pd.DataFrame  # and the naive ones
    notes: list[str]

    @cached_property
    def steps(self) -> dict[str, pd.DataFrame]:
        """For each step, the finest first: by lead, the forecast, the usual range and any skill."""
        return {step: self._by_lead(step) for step in PER_YEAR if step in set(self.forecasts.step)}

    def _by_lead(self, step: str) -> pd.DataFrame:
        rows = pick(self.forecasts, step=step).set_index("lead")
        window = replace(self.fitted, step=step)
        naive = _naive(self.fitted, window, rows.target)
        found = {}
        for lead, target in rows.target.items():
            found[lead] = _usual_range(window, target)
            own = pick(self.test, step=step, lead=lead).dropna(subset="observed")
            if own.observed.nunique() > 1:  # or nothing can be judged
                baselines = pick(self.baselines, step=step, lead=lead)
                found[lead] |= _skill(own, baselines, naive.loc[target])
        return rows.join(pd.DataFrame(found).T)


def whole(record: Record) -> Window:
    """The whole record as training years. A gap of any length is filled, and is never a target."""
    end = last_day(record.series.index, record.step)[-1]
    return Window(record, record.step, record.series.first_valid_index(), end + DAY, end)


def _ready_to_forecast(record: Record) -> Record:
    """The record with a line drawn across the gaps in its last week, or its last seven periods.

    A forecast leans on the latest changes. Carrying a value over a gap would invent a leap at the
    gap's end, and a line is no leak here, since both its ends are known by now.
    """
    recent = record.series.tail(RECENT)
    steps = PLURAL[record.step]
    last = recent.index[-1]
    missing = recent.isna().sum()
    if last > pd.Timestamp.today() + DAY:
        raise WavecastError(
            f"{record.site} has values up to {last:%Y-%m-%d}, which is in the future; correct its"
            " dates, or delete the rows that were not observed."
        )
    if missing > MOST_MISSING:
        raise WavecastError(
            f"{record.site} ends just after a gap: {missing} of the {RECENT} {steps} up to"
            f" {last:%Y-%m-%d} have no value, so it does not show whether the river is rising or"
            f" falling. Forecast again when at most {MOST_MISSING} are missing."
        )
    if not missing:
        return record
    values = record.series.fillna(recent.interpolate())
    note = f"Of the last {RECENT} {steps}, {missing} had no value, and were filled from their neighbours."
    return replace(record, table=record.table.assign(value=values), notes=(*record.notes, note))


def _with_current_weather(record: Record, weather: str | None) -> Record:
    """The part of the record that has weather. An error says why none reaches its last day."""
    if record.step != "day":
        raise WavecastError("Weather needs a daily record.")
    last = record.series.index[-1]
    if not weather and not has_rain(record):
        if not usgs.GAUGE.fullmatch(record.site):
            raise WavecastError("The record has no weather; --weather FILE adds it.")
        if last > pd.Timestamp.today().normalize() - WEATHER_DELAY:  # so spare the download
            raise WavecastError("Open-Meteo's weather runs five to eight days behind the flow.")
    record = with_weather(record, weather, rain_will_do=True)
    known = record.table.filter(NEEDED).dropna(axis=1, how="all").dropna().index
    if last not in known:
        ends = f"ends on {known[-1]:%Y-%m-%d}" if len(known) else "is never complete"
        raise WavecastError(f"The weather {ends}, before the last day of flow.")
    return replace(record, table=record.table[known[0] :])


def _skill(own: pd.DataFrame, baselines: pd.DataFrame, naive: pd.Series) -> dict[str, float]:
    """At one lead: a model's gain over the best baseline, and how often its intervals held.

    Args:
        own, baselines: Their forecasts in the test.
        naive: What each baseline forecasts now.
    """
    own = own.assign(model="own", variant="")  # since it may be one of the baselines itself
    rival = ranking(baselines).index[0]
    pair = ranking(join([own, baselines[labels(baselines) == rival]]))
    own = own.dropna(subset="lower_80")
    held = own.observed.between(own.lower_80, own.upper_80)
    high = own.nlargest(1 + len(own) // 10, "observed")
    return {
        "gain": 1 - pair.rmse["own"] / pair.rmse[rival],
        "p": pair.p.iloc[1],
        "naive": naive[rival],
        "held": held.mean(),
        "held_high": held[high.index].mean(),
        "high_count": high.upper_95.count(),
        "above": (high.observed > high.upper_95).sum(),
    }


def _usual_range(window: Window, target: pd.Timestamp) -> dict[str, float]:
    """The quartiles of the values at a target's time of year: within a week, for a day."""
    seen, step = window.observed, window.step
    apart = season(seen.index, step) - season([target], step)
    apart = (apart + 182) % 365 - 182  # the shorter way round the year
    near = seen[abs(apart) <= (7 if step == "day" else 0)]
    return {"low": near.quantile(0.25), "high": near.quantile(0.75)}


def _naive(own: Window, window: Window, targets: pd.Series) -> pd.DataFrame:
    """By target, each baseline's forecast from the record's end.

    Args:
        own, window: The record at its own step, and at that of the targets.
        targets: By lead.
    """
    step = window.step
    ahead = period_number(targets.max(), step) - period_number(window.series.index[-1], step)
    found = [baseline_forecasts(window, max(1, ahead))]
    if step != own.step:  # from the record's own last value, averaged over each period
        steps_enough = (targets.index.max() + 2) * PER_YEAR[own.step] // PER_YEAR[step]
        fine = baseline_forecasts(own, steps_enough)
        months = fine.groupby(["model", shift(fine.target, 0, step).rename("target")]).forecast
        means = months.sum() if own.record.quantity == "rainfall" else months.mean()
        found.append(means.reset_index().assign(variant=VARIANTS[own.step]))
    rows = pd.concat(found).assign(name=labels)
    return rows.pivot(index="target", columns="name", values="forecast").reindex(targets)


def _studies(study: type[Study], record: Record, needs: Needs) -> tuple[Study, Study]:
    """A recipe on the whole record and on its test, both as far into a month as the record ends."""
    last = record.series.index[-1]
    early = len(calendar(last, last + pd.offsets.MonthEnd(0), record.step)) - 1
    fitted = study(whole(_ready_to_forecast(record)), early=early)
    return fitted, study(choose_window(record, needs), early=early)


def _of_studies(model: str, fitted: Study, tested: Study, notes: list[str]) -> Outlook:
    """A recipe's forecasts from the first of its `_studies`, and its test from the second."""
    notes.append(
        f"For this forecast it was fitted to all the years since {fitted.window.start:%Y}."
    )
    if fitted.early:
        notes.append(
            f"{fitted.window.end:%B} is under way, so the months begin with the next. They were"
            " tested from as early in each month."
        )
    forecasts = join(fitted.latest(model, step) for step in tested.windows)
    test = join(tested.run(model, step) for step in tested.windows)
    baselines = tested.rivals()  # those that know as much as it does
    for step, window in tested.windows.items():
        naive = baseline_forecasts(window, len(tested.leads(step)))
        if step == "month" and tested.early:  # the origin's own mean is not known yet
            naive = pick(naive, model="climatology")
        baselines.append(naive)
    return Outlook(model, fitted.window, tested.window, forecasts, test, join(baselines), notes)


def _by_recipe(record: Record, weather: str | None, model: str) -> Outlook:
    """With no `model`, that is `recipe_weather` if weather reaches the last day, and else `recipe`."""
    if weather:  # a file that was asked for must be readable
        with_weather(record, weather, rain_will_do=True)
    notes = []
    if model in ("", "recipe_weather"):
        try:
            covered = _with_current_weather(record, weather)
            fitted, tested = _studies(recipe_weather.Study, covered, recipe_weather.NEEDS)
            # Reading a study's weather raises an error if there is too little in its years.
            (_, filled), _ = fitted.weather, tested.weather
            notes = filled + recipe_weather.cautions(tested.window)
        except WavecastError as error:
            if model:
                raise
            notes = [f"It uses no weather. {error}"]
        else:
            return _of_studies("recipe_weather", fitted, tested, notes)
    studies = _studies(recipe.Study, record, recipe.needs(record))
    return _of_studies(model or "recipe", *studies, notes)


def _by_method(
    record: Record, weather: str | None, method: Method, label: str, step: str | None
) -> Outlook:
    """The model is fitted to the training years, and goes on past its test to the record's end."""
    ready = _ready_to_forecast(record)
    if any(model.weather for model in method.models if model.label == label) and not method.source:
        ready = _with_current_weather(ready, weather)
    window = study.common_window(ready, end=f"{whole(ready).end:%Y-%m-%d}")
    window, skipped = study.prepare(window, [method], weather)
    if skipped:
        raise WavecastError(f"{method.name} cannot run. {skipped[method.name]}")
    table = tested_forecasts(method, label, window, step)
    latest = table[table.origin == table.groupby("step").origin.transform("max")]
    notes = [
        "That fit gives this forecast too. Unless it has ranges of its own, they are from its errors."
    ]
    if (latest.target <= window.end).any():
        notes.append(
            "A longer period is forecast from the last whole one, and not while under way."
        )
    latest = latest[latest.target > window.end]
    if latest.empty:
        raise WavecastError(f"{label} reaches only the period that is under way; wait for its end.")
    baselines = study.naive(window, latest.groupby("step").lead.agg(list).to_dict())
    baselines = pick(baselines, variant=["", VARIANTS.get(window.step)])
    return Outlook(label, whole(window.record), window, latest, table, baselines, notes)


def outlook(
    record: Record,
    weather: str | None = None,
    method: Method | None = None,
    label: str = "",
    step: str | None = None,
) -> Outlook:
    """Forecast from a record's last value.

    Args:
        weather: A file of daily weather, if the record has none.
        method, label: From `find_method`. By default, a recipe.
        step: The one step to forecast, if not all are wanted.
    """
    record = replace(record, table=record.table[: record.series.last_valid_index()])
    if method and method.name not in RECIPES:
        return _by_method(record, weather, method, label, step)
    made = _by_recipe(record, weather, label.partition(";")[0])
    forecasts = pick(made.forecasts, step=step) if step else made.forecasts
    if forecasts.empty:
        raise WavecastError(f"{made.model} cannot forecast this record by {step}.")
    return replace(made, forecasts=forecasts)
