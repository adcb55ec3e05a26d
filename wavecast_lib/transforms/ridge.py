"""The strongest wave in a band of periods, step by step, from the Morlet transform."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from wavecast_lib.transforms.morlet import FOURIER_FACTOR, OMEGA, morlet


@dataclass(frozen=True)
class Ridge:
    """At each step the wave is amplitude * cos(phase), with this period."""

    period: np.ndarray
    amplitude: np.ndarray
    phase: np.ndarray
    edge_correction: np.ndarray  # already in the amplitude
    band: np.ndarray  # the complex amplitudes at every period tried

    @property
    def wave(self) -> np.ndarray:
        return self.amplitude * np.cos(self.phase)


def ridge(values: ArrayLike, shortest: float, longest: float, count: int = 15) -> Ridge:
    """Search `count` periods from `shortest` to `longest`. A cosine gives back its own amplitude."""
    periods = np.geomspace(shortest, longest, count)
    scales = (periods * OMEGA / (2 * np.pi))[:, None]  # at which amplitude, not power, peaks
    coefficients = morlet(values, scales[:, 0] * FOURIER_FACTOR).coefficients
    # Near an end, part of the wavelet's Gaussian hangs over it, and a unit cosine comes out short.
    steps = np.arange(coefficients.shape[1])
    correction = 1 / (ndtr((steps + 0.5) / scales) - ndtr((steps + 0.5 - len(steps)) / scales))
    band = coefficients * correction * np.sqrt(2 / scales) / np.pi**0.25
    best = np.abs(band).argmax(axis=0)
    wave = band[best, steps]
    return Ridge(periods[best], np.abs(wave), np.angle(wave), correction[best, steps], band)
