"""Box and Jenkins's identification, made automatic, for subset ARIMA models."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wavecast_lib.arrays import as_series
from wavecast_lib.errors import check_whole
from wavecast_lib.models import arma_kernel as kernel
from wavecast_lib.models.arima import Arima, fit_arima, is_constant
from wavecast_lib.speed import compiled

MOST_TERMS = 12
TRIED = 3  # candidates that are fitted in full at each step
ADF_LAGS = 4


@compiled
def _promise(
    z: np.ndarray, terms: np.ndarray, beta: np.ndarray, wanted: np.ndarray, burn: int
) -> np.ndarray:
    """The fall in the sum of squares that each wanted term would bring, to first order."""
    e = kernel.shocks(z, terms, beta, burn)
    rows = kernel.slopes(z, e, np.concatenate((terms, wanted)), terms, beta, burn)
    for i in range(len(terms)):  # take out what the present terms explain
        size = kernel.dot(rows[i], rows[i]) + 1e-300
        for row in rows[i + 1 :]:
            kernel.subtract(row, kernel.dot(row, rows[i]) / size, rows[i])
    return np.array(
        [kernel.dot(row, e) ** 2 / (kernel.dot(row, row) + 1e-300) for row in rows[len(terms) :]]
    )


@compiled
def _pruned(
    z: np.ndarray, terms: np.ndarray, start: np.ndarray, burn: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """Fit, and drop the weakest term until all are significant at 5%: AIC, terms, coefficients."""
    while True:
        beta, e = kernel.fit(z, terms, start, burn)
        weakest, least = -1, 1.96
        for i, error in enumerate(kernel.standard_errors(z, terms, beta, burn)):
            if abs(beta[i]) < least * error:
                weakest, least = i, abs(beta[i]) / error
        if weakest < 0:
            return kernel.aic(e, len(terms), burn), terms, beta
        kept = np.arange(len(terms)) != weakest
        terms, start = terms[kept], beta[kept]


def _search(z: np.ndarray, max_lag: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """From no terms, add the one that lowers AIC most, until none does. Every model on the way."""
    lags = np.arange(1, max_lag + 1)
    every = np.concatenate([lags, -lags])
    aic, terms, beta = _pruned(z, every[:0], np.zeros(0), max_lag)
    path = [(terms, beta)]
    while len(terms) < min(MOST_TERMS, 2 * max_lag) and len(path) < 2 * MOST_TERMS:
        wanted = every[(every[:, None] != terms).all(axis=1)]
        best = wanted[np.argsort(-_promise(z, terms, beta, wanted, max_lag), kind="stable")[:TRIED]]
        start = np.append(beta, 0)
        trials = [_pruned(z, np.array([*terms, term]), start, max_lag) for term in best]
        trial = min(trials, key=lambda trial: trial[0])
        if not trial[0] < aic - 0.01:
            break
        aic, terms, beta = trial
        path.append((terms, beta))
    return path


def _unit_root_p(w: np.ndarray) -> float:
    from statsmodels.tsa.stattools import adfuller

    # A polynomial or a pure wave makes the test's regression singular.
    lagged = np.lib.stride_tricks.sliding_window_view(w - w.mean(), ADF_LAGS + 2)
    if (
        is_constant(w)
        or np.linalg.matrix_rank(np.c_[lagged / w.std(), np.ones(len(lagged))], rtol=1e-9)
        < ADF_LAGS + 3
    ):
        return np.nan
    return adfuller(w / w.std(), ADF_LAGS, autolag=None, result_object=False)[1]


def _whiteness_p(e: np.ndarray, n_terms: int, max_lag: int) -> float:
    """Ljung and Box's test."""
    from statsmodels.tsa.stattools import acf, q_stat

    lags = max(max_lag, n_terms + 1)
    if is_constant(e):
        return np.nan
    return float(
        special.chdtrc(lags - n_terms, q_stat(acf(e, nlags=lags, fft=False)[1:], len(e))[0][-1])
    )


@dataclass(frozen=True)
class Identification:
    """The chosen model, and the steps that led to it."""

    model: Arima
    unit_root_p: list[float]  # before each difference, and after the last
    path: list[np.ndarray]  # the terms of each model of the search, in order of falling AIC
    whiteness_p: float


def identify(values: ArrayLike, max_lag: int = 36, engine: str = "compiled") -> Identification:
    """Difference until the ADF test rejects a unit root (twice at most), then search stepwise.

    Of the models on the search's path, take the one of least AIC whose residuals pass the
    Ljung-Box test at 5%, or if none does the last. `engine` fits that one.
    """
    check_whole("max_lag", max_lag, 1, 100)
    x = as_series(values)
    max_lag = max(1, min(max_lag, len(x) // 3))
    if is_constant(x) or len(x) < 20:
        return Identification(fit_arima(x), [], [], np.nan)
    unit_root = [_unit_root_p(x)]
    while unit_root[-1] > 0.05 and len(unit_root) < 3:
        unit_root.append(_unit_root_p(np.diff(x, len(unit_root))))
    d = len(unit_root) - 1
    w = np.diff(x, d) if d else x - x.mean()
    z = w / np.sqrt(np.mean(w**2))
    path = _search(z, max_lag)

    for terms, beta in [*reversed(path), path[-1]]:
        whiteness = _whiteness_p(
            kernel.shocks(z, terms, beta, max_lag)[max_lag:], len(terms), max_lag
        )
        if whiteness > 0.05:
            break
    start = beta[np.lexsort((np.abs(terms), terms < 0))]
    model = fit_arima(
        x, terms[terms > 0], d, -terms[terms < 0], engine=engine, burn=max_lag, start=start
    )
    return Identification(model, unit_root, [terms for terms, _ in path], whiteness)
