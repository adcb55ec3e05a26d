import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose

from wavecast_lib import WavecastError, transforms


def test_agrees_with_waveslim(logs, oracle):
    assert_allclose(transforms.modwt(logs[:101], 4), oracle("waveslim_modwt").T, atol=1e-9)
    assert_allclose(transforms.modwt_mra(logs[:101], 4), oracle("waveslim_mra").T, atol=1e-9)
    assert_allclose(
        transforms.modwt_mra(logs[:2001], 8)[7, ::50], oracle("waveslim_d8").D8, atol=1e-9
    )


def test_details_agree_with_pywavelets_where_it_takes_the_length(logs):
    theirs = pywt.mra(logs[:256].copy(), "db3", 4, transform="swt", mode="periodization")
    assert_allclose(transforms.modwt_mra(logs[:256], 4, "db3"), theirs[::-1], atol=1e-9)


@pytest.mark.parametrize("wavelet", ["haar", "sym4", "db5", "coif2"])
@pytest.mark.parametrize("n", [1, 2, 7, 64, 365, 1001])
def test_any_length_of_integers_sums_back_and_keeps_its_energy(wavelet, n):
    x = np.random.default_rng(n).integers(1, 100, n)
    assert_allclose(transforms.modwt_mra(x, 6, wavelet).sum(axis=0), x)
    assert_allclose((transforms.modwt(x, 6, wavelet) ** 2).sum(), x @ x)


def test_one_level_alone_matches_the_whole_transform(logs):
    coefficients = transforms.modwt_coefficients(logs[:999], 5)
    assert_allclose(coefficients, transforms.modwt(logs[:999], 5)[4], atol=1e-12)
    assert_allclose(
        transforms.modwt_detail(coefficients, 5), transforms.modwt_mra(logs[:999], 5)[4], atol=1e-12
    )


def test_the_delay_lines_a_spike_up_with_its_coefficients():
    spike = np.eye(1, 4000, 1000)[0]
    peak = np.abs(transforms.modwt_coefficients(spike, 8)).argmax()
    assert abs(peak - transforms.modwt_delay(8) - 1000) < 2**8 / 8


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(([1, np.nan], 1), "missing"), (([1, 2], 0), "level"), (([1, 2], 1, "bior2.2"), "orthogonal")],
)
def test_bad_input(arguments, message):
    with pytest.raises(WavecastError, match=message):
        transforms.modwt(*arguments)
