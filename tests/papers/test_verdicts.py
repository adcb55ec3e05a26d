"""The numbers in the chapters' verdicts follow from the stored results."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from wavecast_lib import records
from wavecast_lib.evaluation import pick, rmse, score_table
from wavecast_lib.papers import cross_wavelet, dwt_emd_arma, dwt_svr, emd_arima, wavelet_arfima
from wavecast_lib.results import printed, stored


def near(values, expected, digits=2):
    """The text's numbers are these values, rounded."""
    return np.allclose(np.asarray(values, float), expected, rtol=0, atol=0.51 * 10**-digits)


def span(values):
    return np.min(values), np.max(values)


def test_wavelet_arfima():
    danube = stored("wavelet_arfima", "EHYD-207357")
    two, fifteen = danube.finding("as_printed"), danube.finding("longer_test")
    fixed = danube.finding("memory").xs("fixed", level="choice")
    assert near(fixed.d, [0.21, 0.41]) and (fixed.d > 5 * fixed.d_error).all()
    assert list(danube.finding("memory").xs("least AIC", level="choice").aic_gain > 2) == [
        True,
        False,
    ]
    e = two.loc["E"].loc[wavelet_arfima.MODELS]
    assert (e.max() - e.min())[[1, 2]].max() < 0.002 and two.loc["p"].min(axis=None) > 0.05
    assert (e.loc["wavelet_arfima"] > e.loc["ma_arfima"])[2:].all()
    for table, margins, p in [
        (two, [0.035, 0.069], [0.20, 0.12]),
        (fifteen, [0.001, 0.070], [0.92, 0]),
    ]:
        ten, rivals = table[10], ["ma_arfima", "haar_ar"]
        assert near(ten["E", "wavelet_arfima"] - ten["E"][rivals], margins, 3)
        assert near(ten["p"][rivals], p)
    margin = ten["E", "wavelet_arfima"] - ten["E", "ma_arfima"]
    assert near(1.96 * margin / stats.norm.isf(ten["p", "ma_arfima"] / 2), 0.026, 3)
    chosen = danube.finding("memory").xs("least AIC", level="choice")
    assert near(chosen[["d", "d_error"]], [[0.15, 0.05], [-0.05, 0.08]])
    assert list(two.loc["p, overlap ignored", "ma_arfima"] < 0.05) == 4 * [False] + 6 * [True]
    assert near(
        two[10]["E"][["haar_ar", "haar_ar, levels=10", "haar_ar, centred"]],
        [0.078, 0.122, 0.120],
        3,
    )
    figarch = danube.finding("variances").loc["figarch"]
    assert near(figarch.d, 0.05) and near(figarch.phi, (1 - figarch.d) / 2, 4)
    assert danube.finding("engle").p.max() < 0.001
    naive = pick(danube.scores, model="damped_anomaly", metric="e", lead=[1, 10]).value
    assert near(naive, [0.83, 0.11])


def test_dwt_emd_arma():
    sites = "USGS-05420500 USGS-07057500 USGS-07049000 USGS-11141280 IMD-coastal-karnataka IMD-north-interior-karnataka"  # noqa: E501
    results = dict(enumerate((stored("dwt_emd_arma", site) for site in sites.split()), 1))
    table = pd.concat({n: dwt_emd_arma.summary(r.scores) for n, r in results.items()})
    every = table["nse"].stack().unstack("model")
    nse, rain = every.loc[:4], every.loc[5:].xs(6, level="block")
    assert (nse["dwt_arma, hindsight"] > nse.emd_arma).sum() == 8
    assert (nse.dwt_arma > nse.emd_arma).sum() == 6
    six = nse.xs(6, level="block")
    assert [(six.dwt_arma < six[name]).sum() for name in ("damped_anomaly", "arma")] == [4, 3]
    skill = {"model": "dwt_arma", "variant": "", "protocol": "causal", "reference": "arma"}
    gains = [
        pick(r.scores, metric="skill", period="test", lead="all", **skill).value.item()
        for r in results.values()
    ]
    assert near(span(pd.Series(gains[:4])), [-0.15, 0.02]) and min(gains) == gains[2]
    assert near(sorted(gains[4:]), [-0.01, 0.08]) and sum(gain > 0 for gain in gains) == 2
    assert near(span(six["dwt_arma, whole record"]), [0.68, 0.78]) and near(six.dwt_arma.max(), 0.1)
    assert (nse.emd_arma.xs(12, level="block") > six.emd_arma).sum() == 1
    assert (rain.climatology > rain[["dwt_arma", "emd_arma"]].max(axis=1)).all()
    assert (rain["dwt_arma, hindsight"] > 0.61).all()

    rivers = {n: results[n] for n in range(1, 5)}
    extremes = pd.concat({n: r.finding("extremes") for n, r in rivers.items()}).unstack("model")
    dry, wet = extremes.xs("dry", level="kind"), extremes.roc_area.xs(("wet", 6), level=[1, 2])
    assert near(span(wet["dwt_arma, hindsight"]), [0.79, 0.87]) and near(
        span(wet.dwt_arma), [0.6, 0.72]
    )
    assert (wet["dwt_arma, hindsight"] > wet.emd_arma).all() and (
        wet.dwt_arma < wet.climatology
    ).all()
    assert near(span(dry.roc_area["dwt_arma, hindsight"]), [0.64, 0.91])
    spans = [span(dry.roc_area[name]) for name in ("climatology", "emd_arma", "dwt_arma")]
    assert near(spans, [[0.73, 0.82], [0.57, 0.7], [0.41, 0.76]])
    assert near(span(wet.emd_arma), [0.18, 0.77]) and (wet.dwt_arma > wet.emd_arma).sum() == 3
    assert near(span(six["dwt_arma, hindsight"]), [0.1, 0.46]) and near(nse.emd_arma[4, 12], -2.79)
    assert (dry.low["dwt_arma, hindsight"] > 0).sum() == 1
    assert (dry.roc_area[["dwt_arma", "emd_arma"]].max(axis=1) < dry.roc_area.climatology).all()

    cells = pd.DataFrame(
        {
            n: dwt_emd_arma.by_extension(r.scores, "nse").loc[6, "hindsight"]
            for n, r in rivers.items()
        }
    )
    assert near(span(cells.max() - cells.min()), [0.2, 1.1], 1) and cells.idxmax().nunique() == 3
    kpss = pd.concat({n: r.finding("kpss") for n, r in rivers.items()})
    assert list(kpss.rejected) == ["yes", "yes"] + 3 * ["no", "yes"]
    assert near(span(kpss["false alarms"].iloc[3::2]), [0.48, 0.83])
    wanted = {
        "model": "dwt_arma",
        "variant": "",
        "protocol": "causal",
        "reference": "damped_anomaly",
    }
    assert near(pick(results[1].scores, metric=["skill", "dm_p"], **wanted).value, [-0.29, 0])
    for n in (1, 3, 4):
        theirs = printed("dwt_emd_arma", "table_3").loc[n]
        assert list(results[n].finding("table_3").iloc[0]) == pytest.approx(list(theirs), rel=0.005)


def test_emd_arima():
    scores = stored("emd_arima", "YRCC-40100350").scores
    causal = emd_arima.readings(scores).loc["causal"].sort_index()
    rmse = causal.rmse.unstack("model")[emd_arima.MODELS]
    assert near(rmse.loc[""], [193, 266, 278], 0) and near(causal.r["arima", ""], 0.89)
    assert near(rmse.loc["series=daily"], [137, 179, 184], 0)
    assert (rmse.drop(columns="arima").min(axis=1) > rmse.arima.fillna(rmse.arima[""])).all()
    lower = causal.loc["emd_arima"].sub(causal.loc["eemd_arima"]).dropna() < 0
    assert lower.loc[["", "series=daily"]].values.tolist() == 2 * [[False, True, False, False]]
    assert list(lower.loc["ends=forecast"]) == [False, False, False, True]
    assert near(rmse.emd_arima[["ends=mirror", "ends=forecast"]], [247, 204], 0)

    values = pick(scores, lead=1).set_index(
        ["step", "metric", "model", "variant", "protocol", "reference"]
    )
    values = values.value.sort_index()
    assert near(
        values["ten_day", "dm_p", "emd_arima", "series=daily", "causal", "arima;series=daily"],
        0.002,
        3,
    )
    assert near(values["ten_day", "rmse", "persistence", "series=daily"], 143, 0)
    month = values["month", "rmse"].droplevel("reference")
    assert near(month[:, "aggregate=ten_day;series=daily"][emd_arima.MODELS], [70, 97, 115], 0)
    assert near(month[:, "aggregate=ten_day"][emd_arima.MODELS], [106, 186, 222], 0)
    assert near(month["emd_arima", :, "causal"][["", "series=monthly"]], [370, 302], 0)
    assert near(values["month", "dm_p", "emd_arima", "", "causal", "emd_arima;series=monthly"], 0.1)
    assert near(month["arima"][["", "series=monthly"]], [274, 242], 0)
    assert near(month["damped_anomaly"][["", "series=ten_day"]], [261, 225], 0)
    assert near(values["month", "dm_p", "arima", "", "causal", "arima;series=monthly"], 0.34)
    assert (
        values["month", "mape", "arima", ""].item()
        < values["month", "mape", "arima", "series=monthly"].item()
    )


@pytest.mark.parametrize("order, expected", [(1, [156, 139]), (3, [168, 136]), (5, [177, 134])])
def test_other_orders_of_the_daily_reading(order, expected, unbundled):
    record = records.load(unbundled("YRCC-40100350.csv"))
    study = emd_arima.Study(records.choose_window(record, emd_arima.NEEDS))
    tables = [pick(study.from_daily(m, order), lead=1).dropna() for m in ("emd_arima", "arima")]
    assert near([rmse(rows.observed, rows.forecast) for rows in tables], expected, 0)


def test_dwt_svr():
    scores = stored("dwt_svr", "USGS-03328500").scores
    nse = dwt_svr.summary(scores)
    leaky, causal = nse.loc["hindsight"], nse.loc["causal"]
    assert near(leaky["month", 1], [0.53, 0.57]) and near(leaky["day", 1]["best_dwt_svr"], 0.58)
    assert near(causal["month", 1][["svr", "ensemble", "climatology"]], [0.11, 0.19, 0.17])
    assert near(causal["day", 1][["svr", "best_dwt_svr"]], [0.70, 0.77])
    assert (leaky.loc["ensemble"] > leaky.loc["best_dwt_svr"]).all()
    assert (causal.loc["ensemble"] > causal.loc["best_dwt_svr"] - 0.002).all()
    fairer = pick(scores, step="month", lead=1, metric="nse").set_index(["model", "variant"]).value
    assert near(fairer[[("svr", "lags=averaged"), ("best_dwt_svr", "scale=fitted")]], 0.19)

    wanted = {"model": "ensemble", "step": "month", "lead": 1, "metric": "nse"}
    readings = score_table(scores, "variant", "protocol", **wanted)
    assert near(readings.loc["inputs=sum"], [0.22, 0.03])
    assert near(readings.causal["inputs=with_flow"], 0.17)
    wildcat = stored("dwt_svr", "USGS-03335000").scores
    shares = [dwt_svr.leak_shares(each)["month", 1] for each in (scores, wildcat)]
    assert near(shares, [[0.32, 0.06], [0.11, 0.33]])
    assert near(dwt_svr.leak(wildcat)["month", 1].iloc[[0, -1]], [0.54, 0.1])

    cells = pick(dwt_svr.grid_cells(scores, metric="nse"), protocol="hindsight")
    month = pick(cells, step="month", reading="")
    assert near(span(pick(month, mode=dwt_svr.MODES).value), [0.32, 0.53])
    assert near(span(pick(month, mode="periodization").value), [0.23, 0.54])
    assert pick(cells, reading="decomposition=apart").value.min() > 0.3
    assert near(pick(cells, step="day", reading="inputs=with_flow").value.max(), 0.72)
    assert dwt_svr.grid_table(scores, "month", "causal").max(axis=None) < 0.17

    rows = pick(scores, model="ensemble", protocol="causal", variant="")
    skill, p = (
        score_table(rows, "reference", ["step", "lead"], metric=m) for m in ("skill", "dm_p")
    )
    assert near(skill.loc["svr"].iloc[[0, 1, 2, 4]], [0.12, 0.03, 0.03, 0.13])
    assert list(p.loc["svr"] < 0.05) == [True, True, True, False, True]
    assert near(p.loc["svr", ("month", 1)], 0.28)
    assert near(skill.loc[dwt_svr.FAIR_TWIN], [-0.03, -0.01, 0, 0, 0.08])
    assert near(p.loc[dwt_svr.FAIR_TWIN].iloc[[0, 4]], 0.03)
    assert near(skill.loc["damped_anomaly"].iloc[[0, 4]], [0.11, 0])


@pytest.mark.parametrize("site", ["USGS-05481000", "WSC-02KF005"])
def test_cross_wavelet(site):
    scores = stored("cross_wavelet", site).scores
    gains = cross_wavelet.gains(scores)
    causal = gains.xs("causal", level="protocol")
    assert causal.loc["m23"].abs().max() < 1.2 and (causal.loc["ann"] > causal.loc["m23"]).all()
    assert (causal.loc["stepwise"] < causal.loc["seasonal_increment"].clip(upper=2.45)).all()
    expected = [12.2, 20.9] if site == "USGS-05481000" else [1.8, 17.1]
    assert near(causal.loc["ann", [1, 3]], expected, 1)
    assert gains.loc["best_increment"].max(axis=None) < 16
    assert (
        pick(
            scores, model="m23", period="test", lead=7, metric="dm_p", reference="ann"
        ).value.item()
        < 0.05
    )

    errors = printed("cross_wavelet", "tables_13_to_15")["rmse test"].unstack("lead")
    needed = cross_wavelet.reach(printed("cross_wavelet", "tables_3_to_8"), errors)
    assert near(needed.loc["correlation needed"], [1.09, 0.99, 0.98])
    larger = printed("cross_wavelet", "tables_3_to_8")
    larger.loc[("amplitude", "F"), :] *= np.sqrt(2)
    assert near(cross_wavelet.reach(larger, errors).iloc[-1], [0.84, 0.78, 0.78])
