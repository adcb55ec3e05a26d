import numpy as np
import pytest
import pywt

from wavecast_lib import transforms
from wavecast_lib.papers.dwt_emd_arma import EXTENSIONS

pytestmark = pytest.mark.filterwarnings("ignore:Level value")


@pytest.mark.parametrize("mode", [*EXTENSIONS.values(), "periodic", "zero"])
@pytest.mark.parametrize("n", [7, 64, 151])
def test_components_are_pywavelets_and_every_level_sums_to_the_series(mode, n):
    x = np.random.default_rng(n).integers(0, 100, n)
    details, approximations = transforms.dwt_levels(x, 10, "db5", mode)
    np.testing.assert_allclose(
        details.cumsum(axis=0) + approximations, np.tile(x, (10, 1)), atol=1e-5
    )
    reference = pywt.mra(x.astype(float), "db5", 4, transform="dwt", mode=mode)[::-1]
    np.testing.assert_allclose(transforms.dwt_mra(x, 4, "db5", mode), reference, atol=1e-8)


@pytest.mark.parametrize(
    ("name", "after"),
    [("sym", [5, 4]), ("symw", [4, 3]), ("asym", [-5, -4]), ("asymw", [6, 7]), ("sp0", [5, 5])],
)
def test_the_extensions_are_those_of_the_papers_figure_3(name, after):
    assert list(pywt.pad([1, 2, 3, 4, 5], 2, EXTENSIONS[name])[-2:]) == after


@pytest.mark.parametrize("mode", ["symmetric", "periodic", "zero"])
@pytest.mark.parametrize(("length", "level", "wavelet"), [(16, 3, "db10"), (37, 5, "db5")])
def test_the_newest_values_are_those_of_a_fresh_decomposition(
    monthly, mode, length, level, wavelet
):
    x = monthly[:60]
    newest = transforms.dwt_newest(x, length, level, wavelet, mode)
    fresh = [
        transforms.dwt_mra(x[t - length : t], level, wavelet, mode)[:, -1]
        for t in range(length, 61)
    ]
    np.testing.assert_allclose(newest[:, length - 1 :].T, fresh, atol=1e-9)
    assert np.isnan(newest[:, : length - 1]).all()
