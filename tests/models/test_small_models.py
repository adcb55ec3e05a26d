import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import acf

from wavecast_lib import models
from wavecast_lib.models.multiscale import multiscale_inputs
from wavecast_lib.transforms import haar_atrous


@pytest.mark.parametrize("period", [17.3, 365.25, 410])
def test_a_sinusoid_comes_back(period):
    fit = models.fit_sinusoid(2 * np.sin(2 * np.pi * np.arange(3000) / period + 0.7))
    assert_allclose([fit.amplitude, fit.period, fit.phase], [2, period, 0.7], rtol=1e-3)


def test_autocorrelation_is_statsmodels(logs):
    assert_allclose(models.autocorrelation(logs, 20), acf(logs, nlags=20)[1:])


def test_seasonal_means_wrap_round_the_year():
    means = models.seasonal_means([3, 0, 0, 0, 9, 0, 0, 0], [0, 1, 2, 3] * 2, 4, width=3)
    assert_allclose(means, [2, 2, 0, 2])


@pytest.mark.parametrize("training", [[0, 1, 5.0], [2, 3, 4.0]])
def test_the_logarithm_takes_dry_days_and_any_unit(training):
    flow = np.array([0, 2.5, 100])
    log, scaled = models.fit_logarithm(training), models.fit_logarithm(np.multiply(training, 1000))
    assert_allclose(scaled.forward(1000 * flow) - log.forward(flow), np.log(1000))
    assert_allclose(log.back(log.forward(flow))[1:], flow[1:])


def test_multiscale_inputs_are_those_of_equation_9():
    components = np.arange(3)[:, None] * 100 + np.arange(20)
    assert list(multiscale_inputs(components, 19)) == [19, 119, 219, 17, 115, 215]


def test_multiscale_regression_continues_a_sinusoid():
    x = np.sin(np.arange(500) / 7)
    components = haar_atrous(x[:-3], 3)
    assert models.fit_multiscale(components, lead=3).forecast(components) == pytest.approx(x[-1])


def garch_series(n):
    rng, shocks, variance = np.random.default_rng(0), [0.0], 1.0
    for z in rng.normal(size=n):
        variance = 0.1 + 0.2 * shocks[-1] ** 2 + 0.7 * variance
        shocks.append(z * np.sqrt(variance))
    return np.array(shocks[1:])


def test_garch_is_recovered_and_forecast_from_the_newest_shock():
    shocks = garch_series(8000)
    fit = models.fit_variance(shocks, "garch")
    omega, alpha, beta = fit.parameters
    assert_allclose([alpha, beta], [0.2, 0.7], atol=0.04)
    ahead = fit.forecast(shocks, 2)
    expected = omega * fit.scale**2 + alpha * shocks[-1] ** 2 + beta * ahead[-2, 0]
    assert ahead[-1, 0] == pytest.approx(expected)


def test_garch_intervals_hold_after_large_shocks_where_constant_ones_fail():
    shocks, psi = garch_series(20_000), np.array([1, 0.8])
    errors = shocks[2:] + 0.8 * shocks[1:-1]
    stormy = (np.abs(shocks[:-2]) > 1.5) & (np.arange(len(errors)) > 8000)
    held = {}
    for kind in ("garch", "constant"):
        fit = models.fit_variance(shocks[:8000], kind)
        low, high = models.error_quantiles(shocks, 8000, fit, psi, [0.1, 0.9])[:, :-2, 1]
        held[kind] = ((low < errors) & (errors < high))[stormy].mean()
    assert held["garch"] == pytest.approx(0.8, abs=0.03)
    assert held["constant"] < 0.7
