# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Wavelet support vector regression
#
# @@FINDING

# %% tags=["remove-input", "stored"]
import pandas as pd

from wavecast_lib import plots
from wavecast_lib.papers import dwt_svr as paper
from wavecast_lib.results import printed, stored

eel, wildcat = stored("dwt_svr", "USGS-03328500"), stored("dwt_svr", "USGS-03335000")
grids = printed("dwt_svr", "tables_2_to_5").sort_index()
cells = {
    "As printed\n(2001–09)": grids.loc["II", "month"].nse.to_numpy(),
    "dwt_svr, hindsight:\nwhole record decomposed": paper.grid_table(eel.scores, "month", "hindsight").to_numpy().ravel(),
    "dwt_svr, causal:\nonly the past decomposed": paper.grid_table(eel.scores, "month", "causal").to_numpy().ravel(),
}  # fmt: skip
ax = plots.panels(height=3.4)
plots.swarms(pd.DataFrame(cells), ax, xlabel="NSE one month ahead (1 is perfect)")
rivals = paper.summary(eel.scores).loc["causal"]["month", 1]
plots.marks(rivals[["svr", "climatology"]], ax)

# %% [markdown] figure="svr-finding"
# The Eel River: each dot is one of the paper's 36 settings, and each bar their median. Our two rows
# are stored results for 1993–2002, and the upright lines are our rivals without wavelets.
# <!-- Three rows of dots. The printed and the whole-record rows lie near 0.45. The causal row lies
# near zero, to the left of climatology. -->

# %% [markdown]
# ## The question and the method
#
# Support vector regression (SVR) can forecast tomorrow's flow from today's. The paper asks whether
# it does better from today's [wavelet components](wavelet_primer.py), and how much the choice of
# wavelet, edge mode and level matters. It tries 36 settings, and averages the best three.

# %% tags=["remove-input"]
from wavecast_lib import plots

plots.diagram({
    "svr": ["today's flow", "tuned SVR"],
    "best_dwt_svr": ["flow", "DWT in\n36 settings", "keep components\nwith r > 0.4", "a tuned SVR\nfor each", "take\nthe best"],
    "ensemble": ["the best three\nforecasts", "regress flow on\neach subset", "average by AIC"],
})  # fmt: skip

# %% [markdown] figure="svr-method"
# The paper's three models.
# <!-- Three rows of boxes, each leading to a forecast. -->

# %% [markdown]
# The paper works its levels out from all 50 years, which suggests that it decomposed them at once,
# and it ranks the settings on the test years. So we do everything twice: that way, as `hindsight`,
# and as a forecaster would have to. You will learn to tune an SVR, to decompose causally at no extra
# cost, and to measure a leak. The chapter runs in under two minutes.
#
# ## Parameters and the record
#
# Without dates, the last nine years are the test and the 41 before them the training, as in the
# paper. The record must be daily.

# %% tags=["parameters"]
site = "USGS-01440000"  # an id, or a file's path
start = None  # such as "1960-01-01"
end = None
test_start = None
seed = 0  # for the audit's random futures
unit = None  # for a file that does not say
column = None
dates = None  # "day-first" or "month-first"
daily_leads = [1, 2, 3]
monthly_leads = [1, 2]
wavelets = ["db5", "db6", "db7", "db8", "db9", "db10"]
threshold = 0.4  # the correlation that a component must pass
daily_engine = "fast"  # or "exact", scikit-learn's, which takes hours

# %%
import numpy as np
import pandas as pd
import pywt

from wavecast_lib import chapter, evaluation, records
from wavecast_lib.evaluation import pick
from wavecast_lib.papers import dwt_svr as paper

parameters = chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
window = records.choose_window(record, paper.NEEDS, start, test_start, end)
daily = paper.Study(window, daily_leads, threshold, daily_engine, wavelets)
monthly = paper.Study(window.by_month(), monthly_leads, threshold, "exact", wavelets)
plots.say(record, window)

table_1 = paper.table_1([window, monthly.window])
plots.table(table_1, f"{plots.axis_label(window)} in the window (the paper's Table 1).")

# %% [markdown]
# ## Lags and levels
#
# The paper takes its inputs from one step only, the latest, because that lag has the highest
# autocorrelation.

# %%
axes = plots.panels(2, 2, height=4, sharey=True)
for pair, study, steps in zip(axes.T, (daily, monthly), ("days", "months"), strict=True):
    flow = {f"By {study.window.step}": study.window.train}
    plots.autocorrelations(flow, 10, steps, pair[:1])
    plots.autocorrelations(flow, 10, steps, pair[1:], partial=True)

# %% [markdown] figure="svr-autocorrelations"
# Autocorrelations in the training years (the paper's Figures 2 and 3). A partial autocorrelation
# outside the dashed lines means that this lag adds something to the shorter ones.
# <!-- Four panels of bars against lags 1 to 10. -->

# %% [markdown]
# Its Equation 13 gives the deepest level for $N$ values and the wavelet db$k$, the one at which the
# series has become as short as the filter:
#
# $$J = \log_2 \frac{N}{2k - 1} .$$

# %%
deepest = {
    study.window.step: {name: paper.highest_level(len(study.x), name) for name in wavelets}
    for study in (daily, monthly)
}
plots.table(pd.DataFrame(deepest).T, "Equation 13 for this window.", 1)
plots.say(
    "We use levels {} and {} by day, and {} and {} by month.".format(*daily.levels, *monthly.levels)
)

# %% [markdown]
# ## Two ways to get a component
#
# The usual way is to decompose the record once, and read each month's components from that. The
# forecaster's way is to decompose, in each month, a window that ends there, and keep its last value.

# %%
x, months = monthly.x, monthly.window.series.index  # in standard deviations
setting, length = monthly.settings[0], monthly.length


def decompose(values: np.ndarray) -> np.ndarray:
    rows = pywt.mra(values, setting.wavelet, setting.level, transform="dwt", mode=setting.mode)
    return np.array(rows[::-1])  # finest first


with paper.any_level():
    whole = decompose(x)
    newest = np.array([decompose(x[t - length : t])[:, -1] for t in range(length, len(x) + 1)]).T

assert np.allclose(whole, monthly.components(setting, "hindsight"))
assert np.allclose(newest, monthly.components(setting, "causal")[:, length - 1 :])

# %% [markdown]
# The library gives the same without the loop: on a window of fixed length the last value is a fixed
# weighted sum, so all origins take one convolution. Now look at the largest flood of the test years.

# %%
n_train = monthly.window.n_train
peak = n_train + x[n_train:].argmax()
near = slice(peak - 10, peak + 7)
axes = plots.panels(3, height=5.2, sharex=True)
plots.lines({"observed": pd.Series(x, months)[near]}, axes[0], "o", ylabel="Flow")
for j, ax in ((1, axes[1]), (2, axes[2])):
    ways = {
        "dwt_svr, hindsight": pd.Series(whole[j - 1], months)[near],
        "dwt_svr, causal": pd.Series(newest[j - 1], months[length - 1 :])[months[near]],
    }
    plots.lines(ways, ax, "o", ylabel=f"D{j}")
for ax in axes:
    ax.axvline(months[peak], color="grey", linestyle=":")

# %% [markdown] figure="svr-leak"
# Flow and its two finest details, in standard deviations. Taken from the whole record, the details
# swing *before* the flood, because the filter reaches both ways. A model learns that a swing announces
# a flood. The causal details cannot move until the flood has come.
# <!-- A monthly hydrograph with a peak, above two details computed in both ways. -->

# %% [markdown]
# The paper keeps the components whose correlation with the flow passes a threshold.

# %%
names = [*(f"D{j + 1}" for j in range(setting.level)), f"A{setting.level}"]
r = {
    way: monthly.correlations(monthly.components(setting, way), way)
    for way in ("hindsight", "causal")
}
plots.table(pd.DataFrame(r, names).T, f"Correlation with monthly flow, for {setting}.")

# %% [markdown]
# ## Support vector regression
#
# An SVR forecasts with a sum of bumps centred on training points $u_i$,
#
# $$f(u) = b + \sum_i a_i \exp(-\gamma\,\lVert u - u_i \rVert^2) .$$
#
# It ignores errors smaller than $\epsilon$, and weighs the rest against the roughness of $f$ by a
# factor $C$. We choose $C$ and $\gamma$ on a coarse grid and then a fine one round the best point.
# Each trial is fitted on the first three quarters of the training years, and judged on the last.

# %%
tuning, _ = monthly.tune(monthly.inputs(setting, "hindsight"), lead=1)
ax = plots.panels(height=3)
shades = ax.scatter(
    *np.transpose(list(tuning.rmse)), c=list(tuning.rmse.values()), s=130, cmap="viridis_r"
)
ax.plot(np.log2(tuning.c), np.log2(tuning.gamma), "ko", markersize=17, markerfacecolor="none")
ax.set(xlabel="log₂ C", ylabel="log₂ γ")
ax.margins(0.1)
ax.figure.colorbar(shades, label="RMSE (standard deviations)")  # fmt: skip

# %% [markdown] figure="svr-tuning"
# The search for one monthly model. The ring marks its choice.
# <!-- A coarse lattice of coloured points, with a finer one round the ringed best. -->

# %% [markdown]
# Monthly models use scikit-learn. Daily ones have 30 times as many rows, and use a
# [faster solver](../book/benchmarks.md) for the same loss.
#
# ## Averaging the best three
#
# The ensemble regresses the flow on each of the seven subsets $m$ of three forecasts. It averages the
# coefficients $\beta_m$, zero for a forecast that is left out, with Akaike's weights:
#
# $$\beta = \sum_m w_m \beta_m, \qquad w_m \propto \exp(-\mathrm{AIC}_m / 2) .$$
#
# Under `hindsight` the three are chosen and weighted on the test years. Under `causal` that is done on
# the last quarter of the training years.
#
# ## Results here

# %%
forecasts = evaluation.join([monthly.forecasts(), daily.forecasts()])
scores = paper.score_all(forecasts)
plots.say(monthly.describe_fallbacks(), daily.describe_fallbacks())

axes = plots.panels(2, 2, height=5.4)
for row, step in zip(axes, ("month", "day"), strict=True):
    tables = {way: paper.grid_table(scores, step, way) for way in ("hindsight", "causal")}
    limits = tuple(np.nanpercentile(pd.concat(tables), [5, 100]))
    for ax, (way, table) in zip(row, tables.items(), strict=True):
        plots.heatmap(
            table.rename(columns=lambda name: str(name)[:4]), ax, limits, title=f"One {step}, {way}"
        )

# %% [markdown] figure="svr-grids"
# NSE of every setting, by wavelet, edge mode and level (the paper's Tables 2 to 5). The panels of a row
# share their colours. With the whole record decomposed, the edge mode touches only the last test steps.
# <!-- Four heat maps of wavelets against modes and levels. -->

# %% tags=["hide-output"]
for step in ("month", "day"):
    errors = pd.concat(
        {way: paper.grid_table(scores, step, way, "rmse") for way in ("hindsight", "causal")}
    )
    plots.table(errors, f"RMSE one {step} ahead. {plots.axis_label(window)}.", 3)

# %%
plots.table(paper.summary(scores), "NSE by step and lead (the paper's Tables 6 to 8).")
plots.table(paper.summary(scores, "rmse"), f"RMSE. {plots.axis_label(window)}.")
choices = pd.DataFrame(monthly.choices + daily.choices).query("variant == '' and lead == 1")
choices = choices.set_index(["step", "protocol"]).filter(regex="best|weight")
plots.table(choices, "The ensembles' members and weights, one step ahead.")

# %%
shown = pick(forecasts, model="ensemble", variant="", step="month", lead=1).dropna()
plots.hydrograph(shown, monthly.window)

# %% [markdown] figure="svr-hydrograph"
# The ensemble one month ahead, both ways.
# <!-- Monthly flow in the test years, with two forecasts. -->

# %% [markdown]
# ### Where the difference comes from
#
# There are two kinds of hindsight, so we take them away one at a time. Each one's share is its mean
# effect over both orders, and the two shares add up to the whole difference. A negative share means
# that the causal way did better.

# %%
plots.table(paper.leak(scores), "The ensemble's NSE, from as printed to causal.")
plots.table(paper.leak_shares(scores), "The NSE that each kind of hindsight adds.")

# %% [markdown]
# ### Three readings of the inputs
#
# The paper says that the inputs are "derived from" the chosen components. We have taken each as an
# input of its own. It could also mean their sum, or the components beside the present flow. A causal
# component is a filter of past flows, which plain SVR never sees, so the last row gives plain SVR
# the last three steps.

# %%
plots.table(paper.readings(scores), "NSE one step ahead, of the best setting and of plain SVR.")

# %% [markdown]
# ### The next days and months, and the audit

# %%
for ax, study in zip(plots.panels(1, 2, height=2.8), (daily, monthly), strict=True):
    rows = pick(forecasts, model="ensemble", variant="", protocol="causal", step=study.window.step)
    plots.fan(rows[rows.origin == rows.origin.max()].sort_values("lead"), study.window, 20, ax)

# %% [markdown] figure="svr-future"
# The causal ensemble past the end of the window, by day and by month.
# <!-- Two short hydrographs, each followed by a few forecasts. -->

# %% [markdown]
# The [audit](judging_primer.py) reruns one wavelet on a shorter window, with the future replaced.


# %% tags=["save"]
def pipeline(changed: records.Window) -> pd.DataFrame:
    runs = (changed, daily_engine), (changed.by_month(), "exact")
    studies = (
        paper.Study(w, [1], threshold, engine, wavelets[:1], ["separate"]) for w, engine in runs
    )
    return evaluation.join(study.forecasts() for study in studies)


short = window.shortened(train_years=4, test_steps=90, test_months=4)
cut = short.by_month().test_start - pd.Timedelta(days=1)
report = evaluation.audit_window(pipeline, short, [cut], seed)
report.confirm()
plots.audit_table(report)

findings = {"table_1": table_1, "choices": choices}
chapter.save("dwt_svr", parameters, window, forecasts, scores, findings)
