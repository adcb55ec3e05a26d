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
    side = int(np.sqrt(len(x))) + 1
    square = np.r_[x, np.zeros(side**2 - len(x))].reshape(side, side)

    def linear(frequency: float) -> tuple[np.ndarray, float]:
        # exp(iwt) is a factor for t's row times one for its column, which saves most of the work.
        turn = 2j * np.pi * frequency
        across, down = np.exp(turn * np.arange(side)), np.exp(turn * side * np.arange(side))
        total = down @ (square @ across.real + 1j * (square @ across.imag))
        double = np.expm1(2 * turn * len(x)) / np.expm1(2 * turn)  # the sum of exp(2iwt)
        gram = np.array([[len(x) - double.real, double.imag], [double.imag, len(x) + double.real]])
        projection = np.array([total.imag, total.real])
        weights = np.linalg.lstsq(gram / 2, projection)[0]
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
