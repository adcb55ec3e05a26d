import numpy as np
import pytest
from scipy import signal

from wavecast_lib import transforms

T = np.arange(3000)


@pytest.mark.parametrize(("period", "band"), [(11, (9, 13)), (48, (44, 52)), (365, (330, 400))])
def test_a_ridge_recovers_amplitude_period_and_phase_even_at_the_ends(period, band):
    x = 2.5 * np.cos(2 * np.pi * T / period + 1)
    ridge = transforms.ridge(x + 7, *band)
    np.testing.assert_allclose(ridge.amplitude[1200:1800], 2.5, rtol=0.02)
    np.testing.assert_allclose(ridge.period[1200:1800], period, rtol=0.02)
    np.testing.assert_allclose(ridge.amplitude, 2.5, rtol=0.16)
    np.testing.assert_allclose(ridge.period, period, rtol=0.2)
    assert np.abs(ridge.wave - x).max() < 0.16 * 2.5
    assert ridge.edge_correction[0] == pytest.approx(2, rel=0.05)


def test_a_known_lag_comes_back_and_noise_is_not_coherent():
    rng = np.random.default_rng(0)
    rain, flow = (np.cos(2 * np.pi * (T - lag) / 48) + rng.normal(0, 0.2, len(T)) for lag in (0, 6))
    cross = transforms.cross_wavelet(flow, rain, 48 * 2 ** np.arange(-3, 0.6, 0.125))
    lag = -cross.phase[24] * 48 / (2 * np.pi)
    np.testing.assert_allclose(lag[100:-100], 6, atol=0.7)
    np.testing.assert_allclose(lag, 6, atol=1.5)  # a thirtieth of a period, at the very ends
    assert cross.coherence[24].min() > 0.95 and cross.coherence[:8].mean() < 0.5
    assert cross.significant[24, 100:-100].all()


def test_red_noise_is_significant_about_one_time_in_twenty():
    a, b = signal.lfilter([1], [1, -0.7], np.random.default_rng(1).standard_normal((2, 40_000)))
    periods = [8, 16, 32]
    alone = transforms.morlet(a, periods).significant(transforms.red_noise(a, periods))
    together = transforms.cross_wavelet(a, b, periods).significant
    assert 0.04 < alone.mean() < 0.065 and 0.04 < together.mean() < 0.065
