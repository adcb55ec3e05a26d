"""The one backtester, and the one table of forecasts."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wavecast_lib.arrays import check_same_dates, floats
from wavecast_lib.errors import WavecastError, check_choice, check_whole
from wavecast_lib.records.steps import shift, step_of

Forecaster = Callable[[pd.Series, int], ArrayLike]  # (past, horizon) -> the next values

MODEL = ["model", "variant", "protocol", "step"]  # the columns that tell one model from another
KEY = [*MODEL, "origin", "target", "lead"]  # and one forecast from another
INTERVALS = ["lower_80", "upper_80", "lower_95", "upper_95"]
BASELINES = ["persistence", "climatology", "damped_anomaly"]
PROTOCOLS = ["causal", "hindsight"]


def forecast_table(
    values: ArrayLike,
    observed: pd.Series,
    origins: ArrayLike,
    model: str,
    variant: str = "",
    protocol: str = "causal",
    leads: Sequence[int] | None = None,
) -> pd.DataFrame:
    """Put forecasts that you have already made into the book's table of forecasts.

    Args:
        values: The forecasts, with a row for each origin and a column for each lead.
        observed: The series by date, with NaN in its gaps.
        origins: For each row, the position in `observed` of the last value that it could know.
        model, variant: The names that tell these forecasts from others, such as "svr" and "lags=3".
        protocol: "causal", or "hindsight" if they use data from after their origins.
        leads: The lead of each column: 1, 2, ... unless given.

    Returns:
        A row for each forecast, with its `model`, `variant`, `protocol` and `step`, the dates of
        its `origin` and `target`, its `lead`, the `forecast`, and the value that was `observed`.

    >>> import pandas as pd
    >>> from wavecast_lib import evaluation
    >>> flow = pd.Series([5, 7, 6], pd.date_range("2001-01-01", periods=3))
    >>> table = evaluation.forecast_table([[8, 9]], flow, origins=[0], model="mine")
    >>> table[["lead", "forecast", "observed"]].to_numpy().tolist()
    [[1.0, 8.0, 7.0], [2.0, 9.0, 6.0]]
    """
    check_choice("protocol", protocol, PROTOCOLS)
    step = step_of(observed.index)
    origins = np.asarray(origins)
    matrix = floats(values).reshape(len(origins), -1)
    if not np.isfinite(matrix).all():
        raise WavecastError(f"{model} gave a missing or infinite forecast; give it a fallback.")
    lead = np.tile(np.arange(1, matrix.shape[1] + 1) if leads is None else leads, len(origins))
    origin = observed.index[np.repeat(origins, matrix.shape[1])]
    target = shift(origin, lead, step)
    columns = [model, variant, protocol, step, origin, target, lead]
    columns += [matrix.ravel(), observed.reindex(target).to_numpy()]
    return pd.DataFrame(dict(zip([*KEY, "forecast", "observed"], columns, strict=True)))


def backtest(
    forecaster: Forecaster,
    series: pd.Series,
    origins: ArrayLike,
    horizon: int,
    model: str,
    variant: str = "",
    protocol: str = "causal",
    *,
    length: int | None = None,
    observed: pd.Series | None = None,
) -> pd.DataFrame:
    """Run a forecaster from each origin, and show it nothing after that origin.

    Args:
        forecaster: `forecaster(past, horizon)` gets a Series, and returns its next `horizon` values.
        series: The values by date, without gaps, such as `window.series`.
        origins: Positions in `series`: consecutive for steps, `horizon` apart for blocks.
        horizon: The longest lead, in steps.
        model, variant, protocol: The labels of the result, as in `forecast_table`.
        length: The past expands, or slides if it is given this length.
        observed: If `series` has filled gaps, the series with its gaps, so they are not scored.

    Returns:
        A table of forecasts; see `forecast_table`.

    >>> import pandas as pd
    >>> from wavecast_lib import evaluation
    >>> flow = pd.Series([5, 7, 6], pd.date_range("2001-01-01", periods=3))
    >>> table = evaluation.backtest(lambda past, horizon: past.mean(), flow, [0, 1], 1, "mean")
    >>> table.forecast.tolist(), table.observed.tolist()
    ([5.0, 6.0], [7, 6])
    """
    check_whole("horizon", horizon, 1, 10_000)
    if length is not None:
        check_whole("length", length, 1, 10**7)
    check_same_dates(series, observed)
    origins = np.asarray(origins)
    whole_numbers = len(origins) > 0 and origins.dtype.kind in "iu"
    if not whole_numbers or origins.min() < 0 or origins.max() >= len(series):
        raise WavecastError(f"origins must be positions from 0 to {len(series) - 1} in the series.")
    rows = []
    for origin in origins:
        past = series.iloc[: origin + 1].tail(length or len(series)).copy()
        row = np.ravel(forecaster(past, horizon))
        if len(row) != horizon:
            raise WavecastError(f"{model} must return {horizon} values, not {len(row)}.")
        rows.append(row)
    observed = series if observed is None else observed
    return forecast_table(rows, observed, origins, model, variant, protocol)


def _with_types_restored(table: pd.DataFrame) -> pd.DataFrame:
    """Mend a table from `pandas.read_csv`, which has its dates as text, and NaN for no variant."""
    if table.origin.dtype.kind == "M" and not table.variant.hasnans:
        return table
    dates = {name: pd.to_datetime(table[name]).dt.as_unit("us") for name in ("origin", "target")}
    return table.assign(variant=table.variant.astype(object).fillna("").astype(str), **dates)


def _differs(table: pd.DataFrame, column: str, key: list[str]) -> np.ndarray:
    """Whether each row's value is unlike that of the first row with its key."""
    first = table.groupby(key)[column].transform("first")
    return ~np.isclose(table[column], first, rtol=1e-8, atol=0) & table[column].notna().to_numpy()


def join(tables: Iterable[pd.DataFrame] | Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Join several tables of forecasts of one river.

    Args:
        tables: A list of them. If one model has other forecasts in each, as in two runs, give a
            dictionary: that model then gets the variant `run=KEY`.

    Returns:
        One table, in which a row that they share is kept once. Baselines that differ, as after
        other training years, are taken from the first table.

    >>> import pandas as pd
    >>> from wavecast_lib import evaluation
    >>> flow = pd.Series([5, 7, 6], pd.date_range("2001-01-01", periods=3))
    >>> old = evaluation.forecast_table([8], flow, [0], "mine")
    >>> new = evaluation.forecast_table([9], flow, [0], "mine")
    >>> evaluation.join({"old": old, "new": new}).variant.tolist()
    ['run=old', 'run=new']
    """
    runs = dict(tables) if isinstance(tables, Mapping) else dict(enumerate(tables))
    table = pd.concat(map(_with_types_restored, runs.values()), ignore_index=True)
    if not table.duplicated(KEY).any():
        return table
    if _differs(table, "observed", ["step", "target"]).any():
        raise WavecastError("These tables' observations differ; join those of one river and unit.")

    # A model clashes, in all its rows, if it has two forecasts of any one target.
    differing = table.assign(differs=_differs(table, "forecast", KEY))
    clash = differing.groupby(MODEL).differs.transform("any")
    baseline = table.model.isin(BASELINES)
    if (clash & baseline).any():
        warnings.warn("The tables' baselines differ, so the first one's are kept.", stacklevel=2)
    clash &= ~baseline
    if clash.any() and not isinstance(tables, Mapping):
        raise WavecastError(
            f"{table.model[clash].iloc[0]} has two forecasts of one target; give each run a variant,"
            ' or join a dictionary such as {"old": a, "new": b}.'
        )
    run = np.repeat([f";run={name}" for name in runs], [len(each) for each in runs.values()])
    table["variant"] = table.variant.mask(clash, (table.variant + run).str.lstrip(";"))
    if _differs(table, "forecast", KEY)[~baseline].any():
        raise WavecastError("A table has two forecasts of one target; give each model a name.")
    return table.drop_duplicates(KEY, ignore_index=True)


def with_own(table: pd.DataFrame, own: pd.DataFrame | None) -> pd.DataFrame:
    """Put a chapter's `own` forecasts, from its `pipeline`, in place of those models' in `table`.

    Args:
        table: Forecasts that were computed once, and that no edit of the pipeline changes.
        own: The pipeline's.

    Returns:
        One table. The rows keep their order, and new ones go last.
    """
    if own is None:
        return table
    table = _with_types_restored(table).reset_index(drop=True)
    own = join([own])
    # The table may have a million rows, so the labels are compared only where they could match.
    old = table[table.model.isin(own.model.unique()) & table.variant.isin(own.variant.unique())]
    old = old[KEY].reset_index(names="place").merge(own[MODEL].drop_duplicates())
    own.index = own[KEY].merge(old, "left").place.fillna(len(table))
    return pd.concat([table.drop(old.place), own]).sort_index(kind="stable", ignore_index=True)
