import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, special
from statsmodels.tsa.arima.model import ARIMA

from wavecast_lib import WavecastError
from wavecast_lib.models import Arfima, arfima_candidates, fit_arfima, fractional_difference


def simulate(d, ar, ma, n, seed):
    """From the gamma-function form of the weights, which the library does not use."""
    k = np.arange(2 * n)
    weights = special.binom(k + d - 1, k) if d else k == 0
    noise = signal.fftconvolve(np.random.default_rng(seed).normal(size=2 * n), weights)[: 2 * n]
    return 5 + signal.lfilter([1, *ma], [1, *np.negative(ar)], noise)[n:]


def test_agrees_with_fracdiff(logs, oracle):
    short = logs[:101] - logs[:101].mean()
    assert_allclose(
        fractional_difference(short, 0.3), oracle("fracdiff_difference").differenced, atol=1e-9
    )
    theirs = oracle("fracdiff_fit").iloc[0]
    fit = fit_arfima(logs[:5000], 1, 1)
    assert_allclose([fit.d, *fit.ar, *fit.ma], theirs, atol=0.02)
    same = Arfima(theirs.d, np.array([theirs.ar]), np.array([theirs.ma]), fit.mean)
    assert_allclose(same.forecast(logs[:5000], 10), oracle("fracdiff_forecast").forecast, atol=1e-3)


def test_without_long_memory_it_is_statsmodels_arma():
    x = simulate(0, [0.5, 0.2], [0.4], 2000, seed=1)
    ours, theirs = fit_arfima(x, 2, 1, d=0), ARIMA(x, order=(2, 0, 1)).fit()
    assert_allclose([*ours.ar, *ours.ma], theirs.params[1:4], atol=0.02)
    assert_allclose(ours.forecast(x, 5), theirs.forecast(5), atol=0.02)
    assert ours.aic == pytest.approx(theirs.aic, rel=0.002)


@pytest.mark.parametrize(
    ("d", "ar", "ma"),
    [(0.3, [], []), (-0.2, [], [0.5]), (0.2, [0.7], [0.3]), (0.4, [0.3, -0.4], [])],
)
def test_recovers_known_parameters(d, ar, ma):
    fit = fit_arfima(simulate(d, ar, ma, 20_000, seed=0), len(ar), len(ma))
    assert_allclose([fit.d, *fit.ar, *fit.ma], [d, *ar, *ma], atol=0.05)
    assert fit.hurst == fit.d + 0.5


def test_the_standard_error_of_d_is_the_textbooks():
    fit = fit_arfima(simulate(0.25, [], [], 10_000, seed=2), 0, 0)
    assert fit.d_error == pytest.approx(np.sqrt(6 / np.pi**2 / 10_000), rel=0.1)


def test_aic_finds_the_order():
    assert arfima_candidates(simulate(0.2, [], [0.8], 4000, seed=3), 1)[0].order == (0, 1)


def test_a_constant_is_refused():
    with pytest.raises(WavecastError, match="not all equal"):
        fit_arfima(np.ones(500), 1, 1)
