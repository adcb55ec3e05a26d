"""What is computed on each of many rivers: every method's RMSE, one step ahead, on the same targets."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.evaluation import join, rmse
from wavecast_lib.evaluation.backtest import MODEL
from wavecast_lib.paths import DATA
from wavecast_lib.records import Window
from wavecast_lib.records.weather import NEEDED
from wavecast_lib.results import listed_rivers
from wavecast_lib.studies import compare, recipe, recipe_trees, todays_methods

LSTM_START = "1996-09-30"  # the first target of Sun and Sun's (2026) LSTM
STEPS = ["day", "ten_day", "month"]


def listed_basins() -> pd.DataFrame:
    """Each basin's name, place, area and half, and the LSTM's published NSE."""
    return pd.read_csv(DATA / "basins.csv", index_col="site")


def targets(window: Window, step: str) -> pd.Series:
    return replace(window, step=step).observed[window.test_start :].dropna()


def errors(forecasts: pd.DataFrame, window: Window, lstm: bool = False) -> dict[str, float]:
    """The RMSEs, under names such as "arima;series=daily causal month", and on the LSTM's days."""
    found, wanted = {}, {step: targets(window, step) for step in forecasts.step.unique()}
    for (model, variant, protocol, step), rows in forecasts.groupby(MODEL, sort=False):
        observed = wanted[step]
        forecast = rows.set_index("target").forecast.reindex(observed.index)
        if forecast.isna().any():
            raise WavecastError(f"{model} left out some targets, so it cannot be compared.")
        name = f"{model};{variant}".rstrip(";") + f" {protocol} {step}"
        found[name] = rmse(observed, forecast)
        if lstm and step == "day":
            found[f"{name} lstm_years"] = rmse(observed[LSTM_START:], forecast[LSTM_START:])
    return found


def traits(window: Window) -> dict[str, float]:
    """What kind of river it is, and the spread of the targets, which turns an RMSE into an NSE."""
    flow, raw = window.series, window.raw
    found = {
        "dry": (flow == 0).mean(),
        "flashiness": flow.diff().abs().sum() / flow.sum(),  # of Baker et al. (2004)
        "snow": raw.precip_mm[raw.tmin_c + raw.tmax_c < 0].sum() / raw.precip_mm.sum(),
        "deviation lstm_years": np.std(targets(window, "day")[LSTM_START:]),
    }
    return found | {f"deviation {step}": np.std(targets(window, step)) for step in STEPS}


def compute(method: str, window: Window) -> dict[str, float]:
    """One row of a method's stored table."""
    if method == "baselines":
        tables = [table for step in STEPS for table in compare.baselines(window, step)]
        return traits(window) | errors(join(tables), window)
    if method == "recipe_trees":
        return errors(recipe_trees.with_trees(recipe.Study(window, 1, 1)), window, lstm=True)
    if method == "todays_methods":
        return errors(todays_methods.Study(window.by_month(), hindsight=False).forecasts(), window)
    return errors(compare.run(method, window), window, lstm=method.startswith("recipe"))


def compute_todays(step: str, window: Window) -> dict[str, float]:
    """Today's methods at one step, with the baselines and the recipe from the same values."""
    window = todays_methods.daily(window) if step == "day" else window.by_month()
    tables = (
        todays_methods.Study(window).forecasts(),
        recipe.Study(window, 1, 1).run("recipe", step),
    )
    return errors(join(tables), window) | {f"deviation {step}": np.std(targets(window, step))}


@dataclass(frozen=True)
class Collection:
    """Some rivers, their years, and the methods that `wavecast replicate` runs on them."""

    sites: Callable[[], pd.DataFrame | pd.Series]
    dates: tuple[str, str, str]  # start, test_start and end
    columns: list[str]  # that a record must have
    methods: list[str]
    compute: Callable[[str, Window], dict[str, float]]


COLLECTIONS = {
    "basins": Collection(
        listed_basins,
        ("1980-10-01", "1995-10-01", "2005-09-30"),
        ["value", *NEEDED],
        ["baselines", "recipe_trees", "todays_methods", "svr_pair", *reversed(compare.METHODS)],
        compute,
    ),
    "todays_methods": Collection(
        listed_rivers,
        ("1951-01-01", "1991-01-01", "2000-12-31"),
        ["value"],
        ["month", "day"],
        compute_todays,
    ),
}
