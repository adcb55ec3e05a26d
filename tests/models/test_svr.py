import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.svm import SVR

from wavecast_lib import evaluation, models


@pytest.fixture(scope="module")
def rows(delaware):
    flow = delaware.to_numpy()[:2402]
    return np.c_[flow[1:-1], flow[:-2]], flow[2:]


@pytest.mark.parametrize(("c", "gamma"), [(0.5, 0.02), (8, 0.1), (4, 1)])
def test_both_engines_agree_with_scikit_learn(rows, c, gamma):
    inputs, target = rows
    x, y = inputs[:1800], target[:1800]
    z = (inputs - x.mean(axis=0)) / x.std(axis=0)
    machine = SVR(C=c, gamma=gamma).fit(z[:1800], (y - y.mean()) / y.std())
    reference = y.mean() + y.std() * machine.predict(z[1800:])
    exact, fast = (
        models.fit_svr(x, y, c, gamma, name)(inputs[1800:]) for name in ("exact", "fast")
    )
    np.testing.assert_allclose(exact, reference, atol=0.01 * y.std())
    assert (
        abs(evaluation.nse(target[1800:], fast) - evaluation.nse(target[1800:], reference)) < 0.005
    )


@pytest.mark.parametrize("engine", ["exact", "fast"])
def test_tuning_fits_on_earlier_rows_only(rows, engine):
    inputs, target = (values[:400] for values in rows)
    tuning = models.tune_svr(inputs, target, 300, engine)
    alone = models.fit_svr(inputs[:300], target[:300], tuning.c, tuning.gamma, engine)(inputs[300:])
    np.testing.assert_allclose(tuning.forecasts, alone, atol=0.03 * target.std())
    assert min(tuning.rmse.values()) == pytest.approx(
        evaluation.rmse(target[300:], tuning.forecasts)
    )


@pytest.mark.parametrize("engine", ["exact", "fast"])
def test_a_constant_target_or_input_is_no_error(engine):
    predict = models.fit_svr(np.ones((50, 2)), np.full(50, 3.0), 1, 1, engine)
    np.testing.assert_allclose(predict(np.ones((2, 2))), 3, atol=0.1)


def test_the_aic_average_is_that_of_seven_regressions():
    rng = np.random.default_rng(1)
    observed = rng.gamma(2, size=40)
    forecasts = observed[:, None] + rng.normal(0, [0.8, 1, 3], (40, 3))
    subsets = [[0], [1], [2], [0, 1], [0, 2], [1, 2], [0, 1, 2]]
    fits = [sm.OLS(observed, forecasts[:, subset]).fit() for subset in subsets]
    weights = np.exp([-fit.aic / 2 for fit in fits])
    expected = np.zeros(3)
    for subset, fit, weight in zip(subsets, fits, weights / weights.sum(), strict=True):
        expected[subset] += weight * fit.params
    np.testing.assert_allclose(models.aic_average(forecasts, observed), expected)


def test_identical_forecasts_share_their_weight():
    observed, forecast = np.random.default_rng(2).gamma(2, size=(2, 30))
    weights = models.aic_average(np.tile(forecast[:, None], 3), observed)
    np.testing.assert_allclose(weights, forecast @ observed / (forecast @ forecast) / 3)


def test_the_network_learns_and_its_seed_decides(rows):
    inputs, target = (values[:600] for values in rows)
    a, b, c = (models.fit_network(inputs, target, 6, 0.05, seed)(inputs) for seed in (0, 0, 1))
    assert evaluation.nse(target, a) > 0.8 and (a == b).all() and (a != c).any()
