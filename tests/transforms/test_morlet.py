import numpy as np
import pytest

from wavecast_lib.transforms import morlet
from wavecast_lib.transforms.morlet import FOURIER_FACTOR


def test_power_peaks_at_a_sinusoids_period():
    periods = np.arange(30, 70, 0.25)
    power = morlet(np.sin(2 * np.pi * np.arange(2000) / 50), periods).power[:, 1000]
    assert periods[power.argmax()] == pytest.approx(50, abs=0.25)
    assert round(FOURIER_FACTOR, 3) == 1.033  # Torrence and Compo, Table 1


def test_white_noise_has_its_variance_as_power_at_every_period():
    noise = np.random.default_rng(0).normal(0, 3, 100_000)
    assert morlet(noise, [4, 8, 16]).power.mean(axis=1) == pytest.approx([9, 9, 9], rel=0.06)
