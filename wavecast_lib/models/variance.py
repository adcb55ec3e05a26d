"""Constant, GARCH and FIGARCH variance of a model's shocks, and the intervals that follow."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz

from wavecast_lib.arrays import as_series
from wavecast_lib.errors import unknown

KINDS = {"constant": "Constant", "garch": "GARCH", "figarch": "FIGARCH"}


@dataclass(frozen=True)
class Variance:
    """A model of shocks divided by `scale`. If its fit `failed`, it is a constant variance."""

    kind: str
    parameters: pd.Series
    scale: float
    aic: float
    failed: bool = False

    def forecast(self, shocks: ArrayLike, horizon: int) -> np.ndarray:
        """Row t: the variances expected for shocks t + 1, ..., t + horizon, knowing shock t."""
        model = _arch_model(as_series(shocks) / self.scale, self.kind)
        forecasts = model.fix(self.parameters).forecast(horizon=horizon, start=0)
        return forecasts.variance.to_numpy() * self.scale**2


def _arch_model(shocks: np.ndarray, kind: str):  # type: ignore[no-untyped-def]  # noqa: ANN202
    from arch import arch_model  # takes a second to import, and few chapters need it

    return arch_model(shocks, mean="Zero", vol=KINDS[kind], rescale=False)  # type: ignore[arg-type]


def fit_variance(shocks: ArrayLike, kind: str) -> Variance:
    """Fit "constant", "garch" (1,1) or "figarch" (1,d,1) by Gaussian quasi-likelihood."""
    if kind not in KINDS:
        raise unknown("variance model", kind, KINDS)
    x = as_series(shocks)
    scale = x.std()
    with warnings.catch_warnings():  # arch resets the warning filters
        fit = _arch_model(x / scale, kind).fit(disp="off", show_warning=False)
    if kind != "constant" and (fit.convergence_flag or not np.isfinite(fit.aic)):
        fallback = fit_variance(x, "constant")
        return Variance("constant", fallback.parameters, scale, fallback.aic, failed=True)
    return Variance(kind, fit.params, scale, fit.aic)


def error_quantiles(
    shocks: np.ndarray, n_train: int, variance: Variance, psi: np.ndarray, levels: ArrayLike
) -> np.ndarray:
    """Quantiles of the forecast error, with axes (level, origin, lead).

    The error at lead h is psi_0 e(t+h) + ... + psi_(h-1) e(t+1), which gives its variance.
    Rivers rise faster than they fall, so its shape is not taken as normal: it comes from the
    standardised errors among the first `n_train` shocks.
    """
    spread = np.triu(toeplitz(psi))
    deviation = np.sqrt(variance.forecast(shocks, len(psi)) @ spread**2)
    errors = np.lib.stride_tricks.sliding_window_view(shocks[1:n_train], len(psi)) @ spread
    shape = np.quantile(errors / deviation[: len(errors)], np.asarray(levels), axis=0)
    return shape[:, None, :] * deviation
