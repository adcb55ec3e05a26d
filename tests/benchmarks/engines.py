"""Our three engines beside their peers, on one core: python tests/benchmarks/engines.py [NAME]

statsforecast needs `pip install ".[benchmark]"`, best in an environment of its own.
"""

import os
import sys
import time
import warnings
from itertools import product

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402
from scipy import signal  # noqa: E402

from wavecast_lib import evaluation, models, records, transforms  # noqa: E402
from wavecast_lib.papers import dwt_svr  # noqa: E402

RECORD = records.load("USGS-01440000")


def timed(function, cases):
    """The results, and the processor's seconds for each case once the code is compiled."""
    function(*cases[0])
    began = time.process_time()
    results = [function(*case) for case in cases]
    return results, (time.process_time() - began) / len(cases)


def by_recursion(x, p, fit):
    """statsforecast's own forecast after a CSS fit is only the mean, so we use its coefficients."""
    *beta, mean = fit.model_["coef"].values()
    ar, ma = np.r_[1, np.negative(beta[:p])], np.r_[1, beta[p:]]
    shocks = signal.lfilter(ar, ma, x - mean)
    return mean + signal.lfilter(ma, ar, np.r_[shocks, np.zeros(6)])[-6:]


def arma():
    from statsforecast.models import ARIMA as Peer
    from statsmodels.tsa.arima.model import ARIMA

    warnings.simplefilter("ignore")  # after the import, which turns them on
    flow = RECORD.series["1945":"2024"].resample("MS").mean().to_numpy()
    parts = transforms.dwt_mra(flow / flow.std(), 4, "db5", "symmetric")
    cases = [(part, p, q) for part in parts for p, q in list(product(range(7), range(5)))[1:]]
    engines = {
        "ours": lambda x, p, q: models.fit_arima(x, p, 0, q).forecast(6)[0],
        "statsmodels": lambda x, p, q: ARIMA(x, order=(p, 0, q)).fit().forecast(6),
        "statsforecast": lambda x, p, q: by_recursion(x, p, Peer((p, 0, q), method="CSS").fit(x)),
    }

    def attempt(engine):
        def forecast(*case):
            try:
                return engine(*case)
            except (ValueError, RuntimeError):
                return np.full(6, np.nan)

        return forecast

    runs = {name: timed(attempt(engine), cases) for name, engine in engines.items()}
    rows = {}
    for name, (forecasts, seconds) in runs.items():
        gaps = np.abs(np.subtract(forecasts, runs["ours"][0])).max(axis=1)
        gaps /= [x.std() for x, _, _ in cases]
        rows[name] = (
            1000 * seconds,
            seconds / runs["ours"][1],
            *np.nanpercentile(gaps, [50, 90, 100]),
        )
        rows[name] += (np.isnan(gaps).sum(),)
    print(f"ARMA: {len(cases)} fits of {len(flow)} months. Gaps are in the component's deviations.")
    print(
        pd.DataFrame(rows, ["ms", "times ours", "median gap", "90%", "largest", "failed"]).T.round(
            3
        )
    )


def sifter():
    flow = RECORD.series["1990":"1995"].resample("10D").mean().to_numpy()[:216]
    noise = np.random.default_rng(0).normal(0, 0.2 * flow.std(), (200, 216))
    cases = [(flow + row,) for row in noise]
    theirs, slow = timed(transforms.emd, cases)
    ours, fast = timed(lambda x: transforms.emd(x, engine="compiled"), cases)
    same = sum(
        a.shape == b.shape and np.allclose(a, b, atol=1e-6)
        for a, b in zip(ours, theirs, strict=True)
    )
    print(f"EMD: ours {1000 * fast:.2f} ms, PyEMD {1000 * slow:.1f} ms, {slow / fast:.0f} times;")
    print(f"the same components in {same} of {len(cases)} members.")


def svr():
    window = records.choose_window(RECORD, dwt_svr.NEEDS)
    study = dwt_svr.Study(window, [1], engine="fast")
    tested = window.origins()[:-1]
    rows = {}
    for setting, protocol in product(study.settings[::13], ["hindsight", "causal"]):
        inputs = study.inputs(setting, protocol)
        early, late = study.split_origins(1)
        early = early[np.isfinite(inputs[early]).all(axis=1)]
        origins = np.r_[early, late]
        x, y = inputs[origins], study.x[origins + 1]
        tuning = models.tune_svr(x, y, len(early), "fast", round(len(early) / dwt_svr.TUNING_ROWS))
        row = []
        for engine in ("fast", "exact"):
            began = time.process_time()
            predict = models.fit_svr(x, y, tuning.c, tuning.gamma, engine)
            nse = evaluation.nse(study.x[tested + 1], predict(inputs[tested]))
            row += [time.process_time() - began, nse]
        rows[f"{setting} {protocol}"] = row
    table = pd.DataFrame(rows, ["ours (s)", "our NSE", "scikit-learn (s)", "its NSE"]).T
    print("SVR, fit and forecast at the tuned C and gamma:", table.round(4).to_string(), sep="\n")
    print(f"{table['scikit-learn (s)'].sum() / table['ours (s)'].sum():.0f} times as fast in all")


if __name__ == "__main__":
    for benchmark in (sifter, svr, arma):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
