import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima_process import arma_generate_sample

from wavecast_lib import WavecastError, models, transforms


def simulate(ar, ma, n, seed=0):
    noise = np.random.default_rng(seed).standard_normal
    return 10 + arma_generate_sample(
        np.r_[1, -np.array(ar)], np.r_[1, ma], n, distrvs=noise, burnin=300
    )


@pytest.mark.parametrize(
    ("ar", "ma", "lags", "d"),
    [
        ([0.6, -0.3], [0.4], (2, 1), 0),
        ([0.5, 0, 0, 0.3], [0, 0.4], ([1, 4], [2]), 0),
        ([], [0.5], (0, 1), 1),
        ([0.5], [], (1, 0), 2),
    ],
)
def test_agrees_with_statsmodels(ar, ma, lags, d):
    x = simulate(ar, ma, 1500)
    for _ in range(d):
        x = np.cumsum(x - x.mean())
    ours, theirs = (
        models.fit_arima(x, lags[0], d, lags[1], engine=name)
        for name in ("compiled", "statsmodels")
    )
    np.testing.assert_allclose(ours.coefficients, theirs.coefficients, atol=0.01)
    np.testing.assert_allclose(ours.standard_errors, theirs.standard_errors, rtol=0.15)
    assert ours.aic / len(ours.residuals) == pytest.approx(
        theirs.aic / len(theirs.residuals), abs=0.01
    )


@pytest.mark.parametrize("d", [0, 1, 2])
def test_forecasts_are_those_of_statsmodels_with_the_same_coefficients(d):
    from statsmodels.tsa.arima.model import ARIMA

    x = simulate([0.5, 0, 0.2], [0.3], 600)
    for _ in range(d):
        x = np.cumsum(x - x.mean())
    fit = models.fit_arima(x, [1, 3], d, 1)
    reference = ARIMA(x - fit.mean, order=([1, 3], d, 1), trend="n").filter([*fit.coefficients, 1])
    np.testing.assert_allclose(fit.forecast(8)[0], fit.mean + reference.forecast(8), atol=1e-5)


def test_fits_of_smooth_components_are_stationary_and_invertible(monthly):
    for part in transforms.dwt_mra(monthly, 10, "db5", "antireflect"):
        for p, q in [(1, 4), (6, 0), (6, 4)]:
            beta = models.fit_arima(part, p, 0, q).coefficients
            for polynomial in (np.r_[1, -beta[:p]], np.r_[1, beta[p:]]):
                assert np.abs(np.roots(polynomial)).max(initial=0) < 1 + 1e-6


def test_the_grid_gives_what_single_fits_give(monthly):
    orders = [(0, 2), (2, 0), (3, 2)]
    rows, failed = models.arma_forecasts(monthly, orders, 6)
    single = [models.fit_arima(monthly, p, 0, q).forecast(6)[0] for p, q in orders]
    np.testing.assert_allclose(rows, single, rtol=1e-6)
    assert not failed.any()


@pytest.mark.parametrize(
    "x",
    [
        np.zeros(90),
        np.full(90, 0.1),
        np.eye(90)[-1],
        np.arange(90.0),
        np.tile([0.0, 1], 45),
        1.3 ** np.arange(90),
    ],
    ids=["dry", "constant", "one flood", "line", "alternating", "exploding"],
)
def test_awkward_series_give_bounded_forecasts(x):
    rows, failed = models.arma_forecasts(x, [(1, 0), (6, 4)], 12)
    rows = np.vstack([rows, models.identify(x).model.forecast(12)[0]])
    margin = np.ptp(x) + 1e-12
    assert (rows >= x.min() - margin).all() and (rows <= x.max() + margin).all()
    assert failed.all() or np.ptp(x)


def test_bad_settings_are_named():
    with pytest.raises(WavecastError, match="did you mean 'compiled'"):
        models.fit_arima(np.arange(50), 1, engine="compile")
    with pytest.raises(WavecastError, match="values, not 5"):
        models.fit_arima(np.arange(5), 6)


def test_identification_finds_a_seasonal_lag_and_a_unit_root():
    x = simulate([0.5, *[0] * 10, 0.35], [], 2000)
    found = models.identify(x, max_lag=14)
    assert found.model.d == 0 and {"AR 1", "AR 12"} <= set(found.model.names)
    assert (np.abs(found.model.coefficients) > 1.96 * found.model.standard_errors).all()
    reference = acorr_ljungbox(found.model.residuals, [14], model_df=len(found.model.terms))
    assert found.whiteness_p == pytest.approx(reference.lb_pvalue.iloc[0], abs=0.01)
    assert models.identify(np.cumsum(x - 10), max_lag=14).model.d == 1
