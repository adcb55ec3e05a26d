"""A sinusoid of unknown frequency, by two-stage least squares."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, optimize

from wavecast_lib.arrays import as_series


@dataclass(frozen=True)
class Sinusoid:
    """amplitude * sin(2 pi t / period + phase), with t = 0 at the series' first value."""

    amplitude: float
    period: float
    phase: float

    def __call__(self, t: ArrayLike) -> np.ndarray:
        return self.amplitude * np.sin(2 * np.pi * np.asarray(t) / self.period + self.phase)


def fit_sinusoid(values: ArrayLike) -> Sinusoid:
    """Amplitude and phase are linear at a given frequency, so only the frequency is searched."""
    x = as_series(values)

    def linear(frequency: float) -> tuple[np.ndarray, float]:
        turn = np.exp(2j * np.pi * frequency)
        circle = np.cumprod(np.full(len(x), turn)) / turn  # much faster than sin and cos
        waves = np.array([circle.imag, circle.real])
        projection = waves @ x
        weights = np.linalg.lstsq(waves @ waves.T, projection)[0]
        return weights, weights @ projection

    # The error has a minimum every 1/n in frequency: start at the periodogram's peak.
    n = fft.next_fast_len(4 * len(x))
    peak = 1 + np.abs(fft.rfft(x, n))[1:].argmax()
    best = optimize.minimize_scalar(
        lambda k: -linear((peak + k) / n)[1], bounds=(-1, 1), options={"xatol": 1e-4}
    )
    frequency = (peak + best.x) / n
    (sine, cosine), _ = linear(frequency)
    return Sinusoid(np.hypot(sine, cosine), 1 / frequency, np.arctan2(cosine, sine))
