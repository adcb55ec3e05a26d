"""Box and Jenkins's identification, made automatic, for subset ARIMA models.

`z` is the differenced series, standardised. The other short names are those of `arma_kernel`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wavecast_lib.arrays import as_series
from wavecast_lib.errors import check_whole
from wavecast_lib.models import arma_kernel as kernel
from wavecast_lib.models.arima import Arima, fit_arima, is_constant
from wavecast_lib.models.diagnostics import unit_root_p, whiteness_p
from wavecast_lib.speed import compiled

MOST_TERMS = 12
TRIED = 3  # candidates that are fitted in full at each step


@compiled
def _likely_gains(
    z: np.ndarray, terms: np.ndarray, beta: np.ndarray, both: np.ndarray, burn: int
) -> np.ndarray:
    """The fall in the sum of squares that each candidate term would bring, to first order.

    `both` holds the present terms and then the candidates.
    """
    e = kernel.shocks(z, terms, beta, burn)
    rows = kernel.slopes(z, e, both, terms, beta, burn)
    for i in range(len(terms)):  # take out what the present terms explain
        size = kernel.dot(rows[i], rows[i]) + 1e-300
        for row in rows[i + 1 :]:
            kernel.subtract(row, kernel.dot(row, rows[i]) / size, rows[i])
    return np.array(
        [kernel.dot(row, e) ** 2 / (kernel.dot(row, row) + 1e-300) for row in rows[len(terms) :]]
    )


@compiled
def _fit_and_prune(
    z: np.ndarray, terms: np.ndarray, start: np.ndarray, burn: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """Fit, and drop the weakest term until all are significant at 5%: AIC, terms, coefficients."""
    while True:
        beta, e = kernel.fit(z, terms, start, burn)
        weakest = -1
        least_t = 1.96
        for i, error in enumerate(kernel.standard_errors(z, e, terms, beta, burn)):
            if abs(beta[i]) < least_t * error:
                weakest = i
                least_t = abs(beta[i]) / error
        if weakest < 0:
            return kernel.aic(e, len(terms), burn), terms, beta
        terms, start = np.delete(terms, weakest), np.delete(beta, weakest)


def _stepwise_search(z: np.ndarray, max_lag: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """From no terms, add the one that lowers AIC most, until none does.

    Returns the terms and coefficients of every model on the way.
    """
    lags = range(1, max_lag + 1)
    every = [*lags, *(-lag for lag in lags)]  # AR terms, then MA terms
    aic, terms, beta = _fit_and_prune(z, np.zeros(0, np.int64), np.zeros(0), max_lag)
    path = [(terms, beta)]
    while len(terms) < min(MOST_TERMS, len(every)) and len(path) < 2 * MOST_TERMS:
        present = terms.tolist()
        unused = [term for term in every if term not in present]
        gains = _likely_gains(z, terms, beta, np.array(present + unused), max_lag)
        best = (-gains).argsort(kind="stable")[:TRIED]
        start = np.array([*beta, 0.0])
        trials = [_fit_and_prune(z, np.array([*present, unused[i]]), start, max_lag) for i in best]
        new_aic, terms, beta = min(trials, key=lambda trial: trial[0])
        if not new_aic < aic - 0.01:
            break
        aic = new_aic
        path.append((terms, beta))
    return path


@dataclass(frozen=True)
class Identification:
    """The result of `identify`: the chosen model, and the steps that led to it.

    Attributes:
        model: The fitted `Arima`.
        unit_root_p: The ADF test's p-value before each difference, and after the last.
        path: The terms of each model of the search, in order of falling AIC.
        whiteness_p: The Ljung-Box test's p-value for the chosen model's residuals.
    """

    model: Arima
    unit_root_p: list[float]
    path: list[np.ndarray]
    whiteness_p: float


def identify(values: ArrayLike, max_lag: int = 36, engine: str = "compiled") -> Identification:
    """Choose and fit an ARIMA model, in the steps of Box and Jenkins (1970).

    Difference until the ADF test rejects a unit root (twice at most), then search stepwise. Of the
    models on the search's path, take the one of least AIC whose residuals pass the Ljung-Box test
    at 5%, or if none does the last.

    Args:
        values: The series.
        max_lag: The longest lag of an AR or MA term. It is cut to a third of the series' length.
        engine: Fits the chosen model, as in `fit_arima`.

    Returns:
        An `Identification`, whose `model` forecasts.

    >>> import numpy as np
    >>> from wavecast_lib import models
    >>> walk = np.random.RandomState(0).normal(size=500).cumsum()
    >>> model = models.identify(walk, max_lag=3).model
    >>> model.d, model.names  # one difference, and nothing left to model
    (1, [])
    """
    check_whole("max_lag", max_lag, 1, 100)
    x = as_series(values)
    if is_constant(x) or len(x) < 20:
        return Identification(fit_arima(x), [], [], np.nan)
    max_lag = min(max_lag, len(x) // 3)

    unit_root = []
    for d in range(3):
        unit_root.append(unit_root_p(np.diff(x, d)))
        if not unit_root[-1] > 0.05:
            break
    w = np.diff(x, d) if d else x - x.mean()
    z = w / np.sqrt(np.mean(w**2))

    path = _stepwise_search(z, max_lag)
    for terms, beta in [*reversed(path), path[-1]]:  # if none passes, this ends on the last
        residuals = kernel.shocks(z, terms, beta, max_lag)[max_lag:]
        whiteness = whiteness_p(residuals, len(terms), max_lag)
        if whiteness > 0.05:
            break
    ar, ma = terms[terms > 0], -terms[terms < 0]
    start = beta[np.lexsort((np.abs(terms), terms < 0))]  # AR before MA, and each by its lag
    model = fit_arima(x, ar, d, ma, engine=engine, burn=max_lag, start=start)
    return Identification(model, unit_root, [terms for terms, _ in path], whiteness)
