"""The quick kernels against plain twins and outside references."""

import numpy as np
import pytest
from scipy import signal
from sklearn.neural_network import MLPRegressor
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import adfuller

from wavecast_lib import models
from wavecast_lib.models import arma_kernel as kernel
from wavecast_lib.models import svr_engines
from wavecast_lib.models.diagnostics import unit_root_p, whiteness_p

NOISE = np.random.default_rng(0).normal(size=250)


@pytest.mark.parametrize("root", [-0.5, 0.5, 0.9, 0.99, 1.0, 1.005, 1.03])
def test_the_two_tests_agree_with_statsmodels(root):
    x = signal.lfilter([1], [1, -root], NOISE)
    assert unit_root_p(x) == pytest.approx(adfuller(x, 4, autolag=None, result_object=False)[1])
    expected = acorr_ljungbox(NOISE + root * x / 20, [12], model_df=2).lb_pvalue.iloc[0]
    assert whiteness_p(NOISE + root * x / 20, 2, 12) == pytest.approx(expected)


def test_a_wave_or_a_line_has_no_unit_root_test():
    assert np.isnan([unit_root_p(np.sin(np.arange(99.0))), unit_root_p(np.arange(99.0))]).all()


@pytest.mark.parametrize("terms", [[2], [-1], [1, -3], [-7, 2, -1], [1, -1, -2, -3, -4, -5]])
def test_shocks_and_slopes_are_linear_filters(terms):
    terms, beta, burn = np.array(terms), np.linspace(0.3, 0.1, len(terms)), 2
    ar, ma = np.eye(1, 8)[0], np.eye(1, 8)[0]
    ar[terms[terms > 0]], ma[-terms[terms < 0]] = -beta[terms > 0], beta[terms < 0]

    def undone(values, lag=0):
        delayed = np.r_[np.zeros(lag), values][: len(values)]
        return signal.lfilter([1], ma, delayed * (np.arange(len(values)) >= burn))

    e, wanted = kernel.shocks(NOISE, terms, beta, burn), np.r_[terms, 9, -9]
    np.testing.assert_allclose(e, undone(signal.lfilter(ar, [1], NOISE)), atol=1e-12)
    rows = kernel.slopes(NOISE, e, wanted, terms, beta, burn)
    expected = [undone(NOISE if term > 0 else e, abs(term)) for term in wanted]
    np.testing.assert_allclose(rows, expected, atol=1e-12)
    # To the last bit: the compiler must not reorder the sums.
    assert [kernel.dot(row, e) for row in rows] == [kernel.dot.py_func(row, e) for row in rows]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_the_network_is_scikit_learns():
    x, y = np.c_[NOISE, np.roll(NOISE, 1)], np.tanh(NOISE)
    x, y = (x - x.mean(axis=0)) / x.std(axis=0), (y - y.mean()) / y.std()
    theirs = MLPRegressor(
        hidden_layer_sizes=(3,), activation="logistic", solver="sgd", learning_rate_init=0.05,
        max_iter=150, n_iter_no_change=150, random_state=1,
    ).fit(x, y)  # fmt: skip
    np.testing.assert_allclose(
        models.fit_network(x, y, 3, 0.05, 1)(x), theirs.predict(x), atol=1e-6
    )


@pytest.mark.filterwarnings("ignore:Training interrupted")
def test_ctrl_c_leaves_no_half_trained_network(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(MLPRegressor, "_backprop", interrupt)
    with pytest.raises(KeyboardInterrupt):
        models.fit_network(NOISE[:, None], NOISE, 3, 0.05, 1)


def test_the_fast_svr_follows_plain_reweighted_least_squares():
    x, y, c = NOISE[:, None], np.tanh(NOISE) + 0.3 * np.roll(NOISE, 1), 8.0
    design = svr_engines._features(x, 0.5)[0]
    penalty, fitted, best = np.r_[np.ones(len(design) - 1), 0], y - 0.2, np.inf
    while True:
        above, below = (1 / np.maximum(np.abs(y - fitted - edge), 1e-3) for edge in (0.1, -0.1))
        gram = design * (above + below) @ design.T + np.diag(2 * penalty / c)
        w = np.linalg.solve(gram, design @ (above * (y - 0.1) + below * (y + 0.1)))
        fitted = w @ design
        loss = penalty @ w**2 / 2 + c * np.maximum(np.abs(y - fitted) - 0.1, 0).sum()
        if best - loss <= 1e-4 * loss:
            break
        best = loss
    np.testing.assert_allclose(svr_engines.LowRank(x, y, 0.5)(c)(x), fitted, atol=1e-4)


def test_a_stride_finds_the_same_sinusoid():
    t = np.arange(4000)
    x = np.sin(t / 58 + 1) + 0.8 * np.sin(t / 45)
    np.testing.assert_allclose(models.fit_sinusoid(x, 8)(t), models.fit_sinusoid(x)(t), atol=1e-3)
