"""Metrics: each is a function `f(observed, forecast)` that gives one number.

To add one:

1. Write it here, as `mae` is written. Begin with `paired`, which leaves out the gaps. Return NaN
   where the metric is undefined, as `ratio` does.
2. Add it to `METRICS`, at the end of this file. `score` then gives it for every model and lead.
3. If a notebook should call it directly, export it from `evaluation/__init__.py`.

Tables show its code name, unless you give it a title in `METRICS` of `plots/names.py`. Stored
results gain it when `wavecast replicate` makes them again.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from wavecast_lib.arrays import check_same_dates, floats
from wavecast_lib.errors import WavecastError

Metric = Callable[[np.ndarray, np.ndarray], float]


def paired(observed: ArrayLike, *forecasts: ArrayLike) -> list[np.ndarray]:
    """Each argument as floats, without the steps that were not observed, or that any one masks."""
    check_same_dates(observed, *forecasts)
    arrays = [floats(values) for values in (observed, *forecasts)]
    if len({array.shape for array in arrays}) == 1:
        seen = ~np.isnan(arrays[0])
        for values in filter(np.ma.isMaskedArray, forecasts):
            seen &= ~np.ma.getmask(values)
        if seen.any():
            return [array[seen] for array in arrays]
    raise WavecastError("A score needs some observations, and one forecast for each of them.")


def ratio(top: float, bottom: float) -> float:
    """`top / bottom`, or NaN if `bottom` is zero."""
    return float(top / bottom) if bottom else np.nan


def _deviation(x: np.ndarray) -> float:
    """The standard deviation. A constant's is exactly 0, where rounding would leave a tiny one."""
    return float(x.std()) if np.ptp(x) else 0.0


def rmse(observed: ArrayLike, forecast: ArrayLike) -> float:
    """The root mean square error.

    Args:
        observed: The observations. Steps at which they are NaN are left out.
        forecast: A forecast of each.

    Returns:
        The error, in the unit of the observations. 0 is perfect.

    >>> from wavecast_lib import evaluation
    >>> evaluation.rmse([1, float("nan"), 5], [3, 100, 3])  # the gap is not scored
    2.0
    """
    o, f = paired(observed, forecast)
    return float(np.sqrt(np.mean((o - f) ** 2)))


def mae(observed: ArrayLike, forecast: ArrayLike) -> float:
    """The mean absolute error, in which a few floods count for less than in the RMSE.

    Args:
        observed, forecast: As in `rmse`.

    Returns:
        The error, in the unit of the observations. 0 is perfect.
    """
    o, f = paired(observed, forecast)
    return float(np.mean(np.abs(o - f)))


def nse(observed: ArrayLike, forecast: ArrayLike) -> float:
    """Nash and Sutcliffe's (1970) efficiency: 1 - mean square error / variance of the observations.

    Args:
        observed, forecast: As in `rmse`.

    Returns:
        1 if perfect, and 0 if no better than the observations' mean. NaN if they never change.

    >>> from wavecast_lib import evaluation
    >>> evaluation.nse([1, 3], [1, 3]), evaluation.nse([1, 3], [2, 2])  # perfect, and the mean
    (1.0, 0.0)
    """
    o, f = paired(observed, forecast)
    return 1 - ratio(rmse(o, f), _deviation(o)) ** 2


def log_nse(observed: ArrayLike, forecast: ArrayLike) -> float:
    """The NSE of logarithms, in which low flows count as much as floods.

    1% of the observed mean is added first, for the dry days (Pushpalatha et al. 2012).

    Args:
        observed, forecast: As in `rmse`.

    Returns:
        1 if perfect. NaN if an observation is negative, or if they never change.

    >>> from wavecast_lib import evaluation
    >>> observed, forecast = [1, 10, 100], [2, 10, 100]
    >>> round(evaluation.log_nse(observed, forecast), 2), round(evaluation.nse(observed, forecast), 2)
    (0.97, 1.0)
    """
    o, f = paired(observed, forecast)
    if o.min() < 0 or not o.any():
        return np.nan
    offset = o.mean() / 100
    return nse(np.log(o + offset), np.log(np.maximum(f, 0) + offset))


def pbias(observed: ArrayLike, forecast: ArrayLike) -> float:
    """The bias of the forecast volume.

    Args:
        observed, forecast: As in `rmse`.

    Returns:
        The per cent by which it is too high. Some authors use the other sign.

    >>> from wavecast_lib import evaluation
    >>> evaluation.pbias([10, 30], [10, 20])
    -25.0
    """
    o, f = paired(observed, forecast)
    return 100 * ratio((f - o).sum(), o.sum())


def correlation(observed: ArrayLike, forecast: ArrayLike) -> float:
    """Pearson's r."""
    o, f = paired(observed, forecast)
    return ratio(np.mean((o - o.mean()) * (f - f.mean())), _deviation(o) * _deviation(f))


def kge(observed: ArrayLike, forecast: ArrayLike) -> float:
    """The Kling-Gupta efficiency (Gupta et al. 2009).

    It is 1 less the distance of (r, ratio of deviations, ratio of means) from (1, 1, 1).

    Args:
        observed, forecast: As in `rmse`.

    Returns:
        1 if perfect. NaN if either series never changes.

    >>> from wavecast_lib import evaluation
    >>> evaluation.kge([1, 3], [2, 4])  # the right shape, but a mean 50% too high
    0.5
    """
    o, f = paired(observed, forecast)
    parts = [correlation(o, f), ratio(_deviation(f), _deviation(o)), ratio(f.mean(), o.mean())]
    return float(1 - np.linalg.norm(np.subtract(parts, 1)))


def skill(observed: ArrayLike, forecast: ArrayLike, reference: ArrayLike) -> float:
    """The gain of one forecast over another: 1 - RMSE / RMSE of the reference.

    Args:
        observed, forecast: As in `rmse`.
        reference: The forecast to beat, such as persistence.

    Returns:
        The skill score. 0.1 means errors 10% smaller, and a negative one larger errors.

    >>> from wavecast_lib import evaluation
    >>> evaluation.skill([10, 20], forecast=[11, 19], reference=[14, 16])
    0.75
    """
    o, f, r = paired(observed, forecast, reference)
    return 1 - ratio(rmse(o, f), rmse(o, r))


# What `score` gives every model, by the name that its column `metric` shows.
METRICS: dict[str, Metric] = {
    "nse": nse,
    "rmse": rmse,
    "mae": mae,
    "kge": kge,
    "pbias": pbias,
    "log_nse": log_nse,
}
