"""The numbers in the chapters' verdicts follow from the stored results."""

import numpy as np
import pandas as pd
import pytest

from wavecast_lib.evaluation import BASELINES, pick, score_table
from wavecast_lib.papers import cross_wavelet, dwt_emd_arma, dwt_svr, emd_arima
from wavecast_lib.results import printed, stored


def test_dwt_emd_arma():
    sites = "USGS-05420500 USGS-07057500 USGS-07049000 USGS-11141280 IMD-coastal-karnataka IMD-north-interior-karnataka"  # noqa: E501
    results = dict(enumerate((stored("dwt_emd_arma", site) for site in sites.split()), 1))
    table = pd.concat({n: dwt_emd_arma.summary(r.scores) for n, r in results.items()})
    nse = table["nse"].stack().unstack("model")
    assert (nse["dwt_arma, hindsight"] > nse.emd_arma).sum() == 12
    assert (nse.dwt_arma > nse.emd_arma).sum() == 9
    six = nse.xs(6, level="block")
    assert [
        (six.dwt_arma > six[name]).sum() for name in ("damped_anomaly", "climatology", "arma")
    ] == [0, 2, 2]
    assert [(six.emd_arma > six[name]).sum() for name in ("climatology", "arma")] == [1, 0]
    assert (six.climatology > six[["dwt_arma", "emd_arma"]].max(axis=1))[[5, 6]].all()
    assert (
        six.loc[:4, "dwt_arma, whole record"].between(0.65, 0.8).all()
        and six.dwt_arma[:4].max() < 0.21
    )

    low = table.xs(6, axis=1, level="block").loc[
        [1, 2, 3, 4], ["dwt_arma, hindsight", "dwt_arma", "emd_arma"], :
    ]
    assert low.low_hit_rate.max() < 1 / 3 and low.low_bias.min() > 1.5
    cells = pd.DataFrame(
        {
            n: dwt_emd_arma.by_extension(r.scores, "nse").loc[6, "hindsight"]
            for n, r in results.items()
        }
    )
    assert (cells.max() - cells.min()).between(0.2, 1.5).all() and cells.idxmax().nunique() > 2
    for n, each in results.items():
        assert list(each.finding("kpss").rejected) == ["no", "yes" if n < 5 else "no"]
        tests = score_table(
            each.scores, "reference", "metric", model="dwt_arma", variant="", protocol="causal"
        )
        assert not ((tests.skill > 0) & (tests.dm_p < 0.05))[["arma", "climatology"]].any()
    for n in (3, 4):
        theirs = printed("dwt_emd_arma", "table_3").loc[n]
        assert list(results[n].finding("table_3").iloc[0]) == pytest.approx(list(theirs), rel=0.002)


def test_emd_arima():
    scores = stored("emd_arima", "YRCC-40100350").scores
    ours, theirs = (
        emd_arima.table_1(scores, emd_arima.MODELS + BASELINES),
        printed("emd_arima", "table_1"),
    )
    ten = ours.loc["ten days"]
    assert list(ten.loc["arima"] < theirs.loc["ten days", "arima"]) == [True, True, True, False]
    assert list(ten.loc["emd_arima"] < ten.loc["eemd_arima"]) == [False, True, False, False]
    assert ten.mape.persistence == pytest.approx(theirs.mape["ten days"].min(), abs=0.005)
    assert ours.mape["monthly aggregate", "arima"] == pytest.approx(theirs.mape.min(), abs=0.005)
    assert (ours.loc["month ahead", "arima"] > 2 * ours.loc["monthly aggregate", "arima"])[:3].all()

    rows = pick(scores, step="ten_day", lead=1, model=emd_arima.MODELS[1:], reference="arima")
    tests = score_table(rows, ["protocol", "model", "variant"], "metric")
    assert (tests.skill["causal"] < 0).all() and (tests.skill["hindsight"] > 0.15).all()
    assert list(tests.dm_p["causal"][tests.dm_p["causal"] > 0.05].index) == [
        (name, "ends=forecast") for name in ("eemd_arima", "emd_arima")
    ]
    best = emd_arima.readings(scores).xs("ends=forecast", level="variant").loc["causal"]
    assert best.rmse.eemd_arima == pytest.approx(theirs.rmse["ten days", "eemd_arima"], rel=0.02)
    assert list(best.loc["eemd_arima"] < best.loc["emd_arima"]) == [True, True, True, False]
    ends = emd_arima.readings(scores).sort_index().rmse["causal", "emd_arima"]
    assert 0.2 < 1 - ends.min() / ends.max() < 0.3


@pytest.mark.parametrize(
    ("site", "larger"), [("USGS-03328500", "whole"), ("USGS-03335000", "choosing")]
)
def test_dwt_svr(site, larger):
    scores = stored("dwt_svr", site).scores
    nse = dwt_svr.summary(scores)
    causal, month = nse.loc["causal"], nse["month", 1]
    assert (
        dwt_svr.grid_table(scores, "month", "causal").max(axis=None)
        < month["causal", "climatology"]
    )
    gain, leak = (
        month["hindsight", "ensemble"] - month["causal", name] for name in ("svr", "ensemble")
    )
    shares = dwt_svr.leak_shares(scores)["month", 1]
    assert (
        leak > 0.75 * gain
        and shares.sum() == pytest.approx(leak)
        and shares.idxmax().startswith(larger)
    )
    assert (causal.loc["ensemble"] > causal.loc["best_dwt_svr"] - 0.002).all()
    assert np.diff(dwt_svr.median_settings(scores).month) > 0.3

    p = score_table(
        scores,
        "reference",
        ["step", "lead"],
        model="ensemble",
        protocol="causal",
        variant="",
        metric="dm_p",
    )
    assert list(p.loc["svr"] < 0.05) == [True, True, True, False, True]
    assert (causal.loc["ensemble"] > causal.loc["svr"]).all() and p.loc[
        "damped_anomaly", "month"
    ].min() > 0.05
    day = dwt_svr.readings(scores)["day"]
    assert day.hindsight["each component"] < day.causal["svr"] - 0.1
    assert day.hindsight["each, and the flow"] == pytest.approx(day.causal["svr"], abs=0.03)
    assert day.causal["svr, three lags"] == pytest.approx(day.causal["each component"], abs=0.015)
    assert (dwt_svr.grid_table(scores, "day", "causal") > day.causal["svr"]).sum(axis=None) < 18


@pytest.mark.parametrize("site", ["USGS-05481000", "WSC-02KF005"])
def test_cross_wavelet(site):
    scores = stored("cross_wavelet", site).scores
    gains = cross_wavelet.gains(scores)
    causal = gains.xs("causal", level="protocol")
    assert causal.loc["m23"].abs().max() < 1.2 and (causal.loc["ann"] > causal.loc["m23"]).all()
    assert (causal.loc["stepwise"] < causal.loc["seasonal_increment"].clip(upper=3)).all()
    assert gains.loc["best_increment"].max(axis=None) < 16
    assert (
        pick(
            scores, model="m23", period="test", lead=7, metric="dm_p", reference="ann"
        ).value.item()
        < 0.05
    )

    errors = printed("cross_wavelet", "tables_13_to_15")["rmse test"].unstack("lead")
    fall, size = cross_wavelet.reach(printed("cross_wavelet", "tables_3_to_8"), errors).to_numpy()
    assert (fall > size).all()
