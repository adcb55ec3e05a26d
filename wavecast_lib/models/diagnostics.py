"""Two tests that guide `identify`. They agree with statsmodels', and are far quicker."""

import numpy as np
from scipy import special

from wavecast_lib.models import arma_kernel as kernel
from wavecast_lib.models.arima import is_constant
from wavecast_lib.speed import compiled

ADF_LAGS = 4
# From the columns of the test's regression to a constant and the lagged values themselves.
TO_LEVELS = np.eye(ADF_LAGS + 3)
TO_LEVELS[1:-2, 1:-2] = -np.tri(ADF_LAGS)
TO_LEVELS[-2, 1:] = 1


@compiled
def _dickey_fuller(z: np.ndarray) -> tuple[float, np.ndarray]:
    """Regress each change on the level before it: the level's t, and the triangle R of the QR."""
    n = len(z) - ADF_LAGS - 1
    k = ADF_LAGS + 3
    rows = np.ones((k, n))  # a constant, the earlier changes, the level, and the newest change
    for t in range(n):
        for lag in range(ADF_LAGS):
            rows[1 + lag, t] = z[t + lag + 1] - z[t + lag]
        rows[k - 2, t] = z[t + ADF_LAGS]
        rows[k - 1, t] = z[t + ADF_LAGS + 1] - z[t + ADF_LAGS]
    r = np.zeros((k, k))
    for i in range(k):  # take each row out of those after it
        square = kernel.dot(rows[i], rows[i]) + 1e-300
        for j in range(i, k):
            product = kernel.dot(rows[j], rows[i])
            r[i, j] = product / np.sqrt(square)
            if j > i:
                kernel.subtract(rows[j], product / square, rows[i])
    return r[-2, -1] / r[-1, -1] * np.sqrt(n - k + 1), r


def unit_root_p(x: np.ndarray) -> float:
    """The p-value of the augmented Dickey-Fuller test, with a constant. A low one means stationary.

    It is MacKinnon's (1994) approximation, or NaN where the test is undefined.
    """
    if is_constant(x):
        return np.nan
    z = x - x.mean()
    t, r = _dickey_fuller(z / np.sqrt(z @ z / len(z)))
    sizes = np.linalg.svd(r @ TO_LEVELS, compute_uv=False)
    if sizes[-1] <= 1e-9 * sizes[0]:  # a polynomial or a pure wave makes the regression singular
        return np.nan
    if not -18.83 <= t <= 2.74:  # beyond the approximation, it is 0 or 1
        return float(t > 0)
    if t <= -1.61:
        return float(special.ndtr(2.1659 + 1.4412 * t + 0.038269 * t**2))
    return float(special.ndtr(1.7339 + 0.93202 * t - 0.12745 * t**2 - 0.010368 * t**3))


def whiteness_p(residuals: np.ndarray, n_terms: int, max_lag: int) -> float:
    """The p-value of Ljung and Box's test. A low one means that the residuals are correlated."""
    if is_constant(residuals):
        return np.nan
    e = residuals - residuals.mean()
    n = len(e)
    lags = max(max_lag, n_terms + 1)
    products = np.correlate(np.concatenate([e, np.zeros(min(lags, n - 1))]), e)  # from lag 0 on
    squares = (products[1:] / products[0]) ** 2
    q = n * (n + 2) * (squares / (n - np.arange(1, len(products)))).sum()
    return float(special.chdtrc(lags - n_terms, q))
