"""Is one forecast better than another by more than chance?"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from wavecast_lib.arrays import as_series


def diebold_mariano(errors: ArrayLike, rival: ArrayLike, lead: int = 1) -> tuple[float, float]:
    """The statistic and two-sided p-value of Harvey, Leybourne and Newbold (1997).

    The loss is the squared error, and a negative statistic favours `errors`. Forecasts `lead`
    steps ahead overlap, so the variance counts lead - 1 autocovariances. If their plain sum is
    not positive, they get Bartlett's weights.
    """
    gain = as_series(errors) ** 2 - as_series(rival) ** 2
    n, centred = len(gain), gain - gain.mean()
    if not gain.any():
        return 0.0, 1.0
    if n <= lead or not np.ptp(gain):
        return np.nan, np.nan
    lags = np.arange(1, lead)
    covariances = np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    variance = centred @ centred + 2 * covariances.sum()
    if variance <= 0:
        variance = centred @ centred + 2 * covariances @ (1 - lags / lead)
    correction = (n + 1 - 2 * lead + lead * (lead - 1) / n) / n
    statistic = gain.sum() * np.sqrt(correction / variance)
    return float(statistic), float(2 * scipy.stats.t.sf(abs(statistic), n - 1))
