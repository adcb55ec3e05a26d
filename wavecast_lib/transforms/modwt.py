"""The maximal overlap discrete wavelet transform (Percival and Walden 2000, chapter 5).

Unlike `pywt.swt`, this takes a series of any length. The series is treated as a circle, so
each level is one product in the frequency domain. "sym4" is the textbook's LA(8).
"""

from functools import lru_cache

import numpy as np
import pywt
import scipy
from numpy.typing import ArrayLike

from wavecast_lib.arrays import as_series
from wavecast_lib.errors import WavecastError, check_whole


@lru_cache(maxsize=32)
def _responses(n: int, level: int, wavelet: str) -> np.ndarray:
    """Frequency responses of the filters that give W1, ..., WJ and VJ."""
    check_whole("level", level, 1, 20)
    if wavelet not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(wavelet).orthogonal:
        raise WavecastError(f"The MODWT needs an orthogonal wavelet like 'sym4', not {wavelet!r}.")
    low = np.array(pywt.Wavelet(wavelet).dec_lo) / np.sqrt(2)
    taps = np.arange(len(low))
    high = (-1.0) ** taps * low[::-1]
    rows = []
    smooth = np.ones(n // 2 + 1, dtype=complex)
    for j in range(level):  # at each level the taps stand twice as far apart
        shifts = np.exp(-2j * np.pi * np.outer(np.fft.rfftfreq(n), taps * 2**j % n))
        rows.append(smooth * (shifts @ high))
        smooth = smooth * (shifts @ low)
    return np.array([*rows, smooth])


def _filter(x: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Filter `x`, as a circle, with each row of frequency responses."""
    return np.fft.irfft(np.fft.rfft(x) * response, len(x))


@lru_cache(maxsize=32)
def _taps(n: int, level: int, wavelet: str) -> np.ndarray:
    """One level's filter, wrapped round a circle of `n` steps if it is longer than that."""
    taps = np.fft.irfft(_responses(n, level, wavelet)[level - 1], n)
    return taps[: (2**level - 1) * (pywt.Wavelet(wavelet).dec_len - 1) + 1]


def modwt(values: ArrayLike, level: int, wavelet: str = "sym4") -> np.ndarray:
    """The coefficients of the maximal overlap discrete wavelet transform.

    The series is treated as a circle, so the first coefficients draw on its last values. See
    Percival and Walden (2000), chapter 5.

    Args:
        values: The series, of any length.
        level: The number of levels, J. Level j holds periods of about 2**j to 2**(j + 1) steps.
        wavelet: The name of an orthogonal wavelet in PyWavelets. "sym4" is the textbook's LA(8).

    Returns:
        W1, ..., WJ and VJ, a row each. Their sum of squares is that of the series.

    >>> from wavecast_lib import transforms
    >>> coefficients = transforms.modwt([1, 2, 3, 4, 5], level=2)
    >>> round((coefficients**2).sum())  # 1 + 4 + ... + 25
    55
    """
    x = as_series(values)
    return _filter(x, _responses(len(x), level, wavelet))


def modwt_mra(values: ArrayLike, level: int, wavelet: str = "sym4") -> np.ndarray:
    """Split a series into details and a smooth: the MODWT's multiresolution analysis.

    A detail is two-sided: its value on a day depends on later days. See Percival and Walden
    (2000), chapter 5.

    Args:
        values: The series, of any length.
        level: The number of levels, J. Dj holds periods of about 2**j to 2**(j + 1) steps.
        wavelet: The name of an orthogonal wavelet in PyWavelets.

    Returns:
        The details D1, ..., DJ and the smooth SJ, a row each. They sum to the series.

    >>> from wavecast_lib import transforms
    >>> detail, smooth = transforms.modwt_mra([4, 4, 8, 4, 4], 1, "haar")
    >>> smooth.round(6).tolist()  # it rises a day before the flood
    [4.0, 5.0, 6.0, 5.0, 4.0]
    """
    x = as_series(values)
    return _filter(x, np.abs(_responses(len(x), level, wavelet)) ** 2)


def modwt_coefficients(values: ArrayLike, level: int, wavelet: str = "sym4") -> np.ndarray:
    """The wavelet coefficients of one level alone, which is quicker than all of `modwt`.

    Args:
        values, wavelet: As in `modwt`.
        level: The level that is wanted, j.

    Returns:
        Wj, which is as long as the series.
    """
    x = as_series(values)
    # An FFT of an awkward length is slow, so unroll the circle as far as the filter reaches.
    taps = _taps(len(x), level, wavelet)
    return scipy.signal.fftconvolve(np.pad(x, (len(taps) - 1, 0), "wrap"), taps, "valid")


def modwt_detail(coefficients: ArrayLike, level: int, wavelet: str = "sym4") -> np.ndarray:
    """Transform one level's wavelet coefficients back.

    Args:
        coefficients: Wj, as from `modwt_coefficients`. Forecasts may have been added to its end.
        level, wavelet: Those that gave the coefficients.

    Returns:
        That level's detail, Dj.
    """
    # It is the same filter, run backwards in time.
    return modwt_coefficients(as_series(coefficients)[::-1], level, wavelet)[::-1].copy()


@lru_cache
def modwt_delay(level: int, wavelet: str = "sym4") -> int:
    """How far a level's coefficients trail the series: its filter's centre of energy.

    Args:
        level, wavelet: As in `modwt_coefficients`.

    Returns:
        The delay, in whole steps.
    """
    check_whole("level", level, 1, 20)
    energy = _taps(2**level * pywt.Wavelet(wavelet).dec_len, level, wavelet) ** 2
    return round(np.average(np.arange(len(energy)), weights=energy))
