import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal

from wavecast_lib.transforms import haar_atrous


def test_the_smooth_is_a_trailing_mean_and_the_parts_sum_back():
    x = np.random.default_rng(0).integers(0, 9, 101)
    parts = haar_atrous(x, 3)
    assert_allclose(parts.sum(axis=0), x)
    assert_allclose(parts[-1, 7:], pd.Series(x).rolling(8).mean()[7:])
    assert_allclose(parts[0, 1:], np.diff(x) / 2)


def test_new_data_revise_nothing(logs):
    for n in (1, 5, 40, 299):
        assert_array_equal(haar_atrous(logs[:n], 5), haar_atrous(logs[:300], 5)[:, :n])
