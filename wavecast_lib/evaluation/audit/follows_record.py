"""For the audit: do forecasts follow a record that they were not given?

The season and a river's slow swings would make any two series agree. So both are first reduced to
their surprises, and those are cross-correlated, as in Haugh's test.
"""

import numpy as np
import pandas as pd
import scipy
from scipy.ndimage import uniform_filter1d

from wavecast_lib.evaluation.audit.forecast_dates import spacing
from wavecast_lib.records.steps import season

FEWEST_FORECASTS = 16
# In standard errors, at the nearest lags and at any: an honest pipeline must not be doubted.
CLEAR_NEAR = 4.5
CLEAR_FAR = 5.5


def _less_season(values: np.ndarray, seasons: np.ndarray) -> np.ndarray:
    return values - pd.Series(values).groupby(seasons).transform("mean").to_numpy()


def _surprises(values: np.ndarray, seasons: np.ndarray, order: int) -> list[np.ndarray]:
    """Two series of ranks, each of length 1 as a vector.

    The first ranks what neither the season nor the last `order` values foretell. The second ranks
    the changes' sizes: a wavelet detail may not move with the flow, but is large when they are.
    """
    rows = np.lib.stride_tricks.sliding_window_view(_less_season(values, seasons), order + 1)
    before, now = rows[:, :-1], rows[:, -1]
    errors = now - before @ np.linalg.lstsq(before, now)[0]
    changes = np.abs(np.diff(values, prepend=values[0]))[order:]
    scale = np.abs(values).max() or 1
    signed = scipy.stats.rankdata(np.round(errors / scale, 10))  # less rounding errors
    sizes = scipy.stats.rankdata(np.round(changes / scale, 10))
    sizes -= uniform_filter1d(sizes, 31)  # every wet season is a stormy one
    ranks = [_less_season(x, seasons[order:]) for x in (signed, sizes)]
    return [x / (np.linalg.norm(x) or 1) for x in ranks]


def _correlations(a: np.ndarray, b: np.ndarray, lags: int) -> np.ndarray:
    """The correlations of two unit vectors, at the lags from -`lags` to `lags`."""
    return scipy.signal.correlate(a, b)[len(a) - 1 - lags : len(a) + lags]


def _agree(a: np.ndarray, b: np.ndarray, n_seasons: int, far_lags: int) -> bool:
    """Whether two series of surprises are correlated beyond doubt, at any lag up to `far_lags`."""
    own_lags = len(a) // 8
    inflation = _correlations(a, a, own_lags) @ _correlations(b, b, own_lags)  # Bartlett's formula
    independent = (len(a) - n_seasons) / max(1, inflation)
    for lags, clear in [(2, CLEAR_NEAR), (far_lags, CLEAR_FAR)]:
        largest = min(np.abs(_correlations(a, b, lags)).max(), 0.999)
        if np.arctanh(largest) * max(independent - 3, 0) ** 0.5 > clear:
            return True
    return False


def _less_daily_normal(real: pd.Series) -> pd.Series:
    """A record, less its mean over the 25 days round each day of the year."""
    days = season(real.index, "day")
    sums = uniform_filter1d(np.bincount(days, real.to_numpy(), 365), 25, mode="wrap")
    counts = uniform_filter1d(np.bincount(days, minlength=365).astype(float), 25, mode="wrap")
    return real - sums[days] / counts[days]


def follows_record(forecasts: pd.Series, real: pd.Series, cut: pd.Timestamp) -> bool:
    """Whether forecasts made from a calm future still follow the real one, beyond its season.

    Args:
        forecasts: Indexed by the last moment that each may know.
        real: The real record, by date, without a time zone.
        cut: The moment after which the pipeline was given a calm.
    """
    forecasts = forecasts[forecasts.index > cut].sort_index()
    real = real.dropna().sort_index()
    later = real.index > cut
    n = len(forecasts)
    if n < FEWEST_FORECASTS or real[later].nunique() < 2:
        return False
    seasons = season(forecasts.index, spacing(forecasts.index))
    if n < 2 * len(set(seasons)):  # too few years to learn the season from, so use the whole record
        real = _less_daily_normal(real)
        seasons = np.zeros(n, int)

    # A forecast may follow the mean since the forecast before it, or the newest value.
    means = real[later].groupby(forecasts.index.searchsorted(real.index[later])).mean()
    for view in means.reindex(range(n)), real.asof(forecasts.index):
        for order in {1, max(1, min(8, n // 20))}:
            ours = _surprises(forecasts.to_numpy(), seasons, order)
            theirs = _surprises(view.ffill().bfill().to_numpy(), seasons, order)
            for a, b in zip(ours, theirs, strict=True):
                if _agree(a, b, len(set(seasons)), far_lags=min(64, n // 8)):
                    return True
    return False
