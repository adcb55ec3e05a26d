"""For the audit: what a pipeline forecast, and the last moment that each forecast may know."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation.backtest import INTERVALS, KEY
from wavecast_lib.records.steps import DAY, last_day, period_number, shift

Data: TypeAlias = pd.Series | pd.DataFrame
END_OF_DAY = DAY - pd.Timedelta(microseconds=1)


def is_dated(value: Any) -> bool:
    """Whether it is a Series or DataFrame indexed by date."""
    return isinstance(getattr(value, "index", None), pd.DatetimeIndex)


def local(dates: Any) -> pd.DatetimeIndex:
    """Dates as the clock showed them, without their time zone."""
    return pd.DatetimeIndex(dates).tz_localize(None).as_unit("us")


def spacing(dates: Any) -> str:
    """The step of some dates: "month" or "ten_day" if they begin or end such periods, else "day"."""
    days = local(dates).normalize().unique().sort_values()
    for step in ("month", "ten_day"):
        on_edges = days.equals(shift(days, 0, step)) or days.equals(last_day(days, step))
        if on_edges and 1 in np.diff(period_number(days, step)):
            return step
    return "day"


def as_table(output: Data, dated: str) -> pd.DataFrame:
    """What a pipeline returned, as a table with its dates in a column `origin` or `target`."""
    if isinstance(output, pd.Series):
        name = "target" if output.index.name == "target" else dated
        output = output.rename_axis(name).reset_index(name="forecast")
    if isinstance(output, pd.DataFrame) and "forecast" in output:
        if dated == "target" and "origin" in output:
            targets = output.get("target", output.origin)
            output = output.drop(columns="origin").assign(target=targets)
        name = "origin" if "origin" in output else "target"
        if name in output and output[name].dtype.kind == "M":
            return output.assign(**{name: local(output[name])})
    raise WavecastError(
        "The pipeline must return a Series of forecasts indexed by the dates of their origins,"
        " or a table with the columns 'origin' (dates) and 'forecast'."
    )


def forecast_numbers(table: pd.DataFrame, step: str, lead: int) -> pd.Series:
    """Every number that was forecast, with the limits of any intervals.

    Args:
        table: As from `as_table`.
        step, lead: These serve where the table has no such column.

    Returns:
        The numbers, labelled by model, origin, any target and lead, the `variable` that each was
        in, and `known`. That is the last moment that it may know: the end of its origin's period,
        or if origins have times of day, the origin itself.
    """
    defaults = {"model": "forecaster", "variant": "", "protocol": "causal", "step": step}
    absent = {name: value for name, value in defaults.items() if name not in table}
    table = table.fillna(defaults).assign(**absent)
    if "origin" not in table:  # they are dated by target
        origins = table.target.to_numpy(copy=True)
        leads = np.full(len(table), table.get("lead", lead))
        for own_step, rows in table.groupby("step").indices.items():
            origins[rows] = shift(origins[rows], -leads[rows], own_step)
        table["origin"] = origins
    key = [name for name in KEY if name in table]
    variables = [name for name in ["forecast", *INTERVALS] if name in table]
    long = table[key + variables].melt(key).dropna()
    if long.duplicated([*key, "variable"]).any():
        raise WavecastError("Some forecasts share an origin; tell them apart by 'lead' or 'model'.")
    known = long.groupby("step").origin.transform(lambda days: last_day(days, step=days.name))
    known = pd.to_datetime(known) + END_OF_DAY
    if (long.origin != long.origin.dt.normalize()).any():
        known = known.mask(long.step == "day", long.origin)
    return long.assign(known=known).set_index([*key, "variable", "known"]).value.astype(float)
