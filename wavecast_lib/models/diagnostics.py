"""Two tests that guide `identify`. They agree with statsmodels', and are far quicker."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from wavecast_lib.models.arima import is_constant
from wavecast_lib.models.baselines import autocorrelation

ADF_LAGS = 4


def unit_root_p(x: np.ndarray) -> float:
    """The p-value of the augmented Dickey-Fuller test, with a constant. A low one means stationary.

    It is MacKinnon's (1994) approximation, or NaN where the test is undefined.
    """
    from statsmodels.tsa.adfvalues import mackinnonp  # slow to import

    if is_constant(x):
        return np.nan
    levels = sliding_window_view((x - x.mean()) / x.std(), ADF_LAGS + 2)
    ones = np.ones(len(levels))
    if np.linalg.cond(np.column_stack([ones, levels])) >= 1e9:  # a polynomial or a pure wave
        return np.nan
    # Regress the newest change on a constant, the earlier changes, and the level before it.
    changes = np.diff(levels)
    columns = np.column_stack([ones, changes[:, :-1], levels[:, -2], changes[:, -1]])
    r = np.linalg.qr(columns).R
    deviation = abs(r[-1, -1]) / np.sqrt(len(levels) - ADF_LAGS - 2)  # of the residuals
    return float(mackinnonp(np.sign(r[-2, -2]) * r[-2, -1] / deviation))  # of the level's t


def whiteness_p(residuals: np.ndarray, n_terms: int, max_lag: int) -> float:
    """The p-value of Ljung and Box's test. A low one means that the residuals are correlated."""
    if is_constant(residuals):
        return np.nan
    n = len(residuals)
    lags = max(max_lag, n_terms + 1)
    r = autocorrelation(residuals, min(lags, n - 1))
    q = n * (n + 2) * np.sum(r**2 / (n - 1 - np.arange(len(r))))
    return float(special.chdtrc(lags - n_terms, q))
