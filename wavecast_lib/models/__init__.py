"""Forecasting models: arrays in, forecasts out."""

from wavecast_lib.models.arfima import Arfima, arfima_candidates, fit_arfima, fractional_difference
from wavecast_lib.models.baselines import autocorrelation, seasonal_means
from wavecast_lib.models.logarithm import Logarithm, fit_logarithm
from wavecast_lib.models.multiscale import MultiscaleAR, fit_multiscale
from wavecast_lib.models.sinusoid import Sinusoid, fit_sinusoid
from wavecast_lib.models.variance import Variance, error_quantiles, fit_variance

__all__ = [
    "Arfima",
    "Logarithm",
    "MultiscaleAR",
    "Sinusoid",
    "Variance",
    "arfima_candidates",
    "autocorrelation",
    "error_quantiles",
    "fit_arfima",
    "fit_logarithm",
    "fit_multiscale",
    "fit_sinusoid",
    "fit_variance",
    "fractional_difference",
    "seasonal_means",
]
