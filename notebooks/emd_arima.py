# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Wang et al. (2018): EMD with ARIMA
#
# Wang, Qiu and Li (2018) report that splitting the Yellow River's flow by EMD cuts the error of a
# ten-day ARIMA forecast by 15%. We could not get that gain from ten-day
# flows, which their methods describe. A version of our own that decomposes
# *daily* flow, found after about a dozen tries, comes close to their two EMD
# scores with no hindsight, but it does better still without EMD.

# %% tags=["remove-input", "stored"]
import pandas as pd

from wavecast_lib import plots
from wavecast_lib.evaluation import score_table
from wavecast_lib.papers import emd_arima as paper
from wavecast_lib.results import printed, stored

yellow = stored("emd_arima", "YRCC-40100350")
wanted = {
    "model": paper.MODELS,
    "step": "ten_day",
    "lead": 1,
    "protocol": "causal",
}
ours = score_table(
    yellow.scores, "model", "variant", metric="rmse", **wanted
)
bars = {
    "Printed": printed("emd_arima", "table_1").loc["ten days", "rmse"],
    "Ours, from ten-day flow": ours[""],
    "Ours, from daily flow": ours["series=daily"],
}
plots.gains(
    pd.DataFrame(bars).loc[paper.MODELS], "RMSE (m³/s); shorter is better"
)

# %% [markdown] figure="emd-finding"
# The Yellow River at Tangnaihai, 2013–17, one ten-day period ahead: the paper's Table 1, and our
# stored results for two readings of it.
# <!-- Three groups of bars. For the two decompositions our daily reading matches the printed error, but plain ARIMA from daily flow is lowest of all. -->

# %% [markdown]
# ## The question and the method
#
# The gauge measures the inflow to a large reservoir, whose managers need to
# look weeks ahead. The paper forecasts the mean flow of the next ten days,
# and builds months from those. An ARIMA model suits a series that behaves
# much the same all the time, and a river with a wet and a dry season does
# not. The paper's idea is to divide and conquer. Split the flow into
# components by EMD, each simpler than the whole. Give each its own model,
# and add up their forecasts.
#
# The authors decompose afresh at every step, from the past alone, so their ten-day forecasts are
# causal as printed. They also stress the trouble that this brings, at the end of the record.

# %% tags=["remove-input"]
from wavecast_lib import plots

plots.diagram({
    "arima": ["six years\nof flow", "identify an\nARIMA model", "forecast\none period"],
    "emd_arima": ["six years\nof flow", "EMD, with\nwave ends", "identify an ARIMA\nfor each component", "add the\nforecasts"],
    "eemd_arima": ["six years\nof flow", "mean EMD of\nmany noisy copies", "identify an ARIMA\nfor each component", "add the\nforecasts"],
})  # fmt: skip

# %% [markdown] figure="emd-method"
# The paper's three models. All of this is repeated at every origin.
# <!-- Three rows of boxes, each leading from flow to a forecast. -->

# %% [markdown]
# **You need** the primers on [EMD](emd_primer.py) and [ARMA](arma_primer.py).
#
# **You will learn** how EMD is carried past the last peak, how a model is chosen for each
# component, how much the last few days of a period are worth, and why three ten-day forecasts do
# not make a monthly one.
#
# ## The record
#
# The chapter runs live on a river that comes with the book, or on yours. We return to the Yellow
# River [at the end](#against-the-paper). As in the paper, the last five years are the test, and
# each is forecast from the six years before it and its own periods so far.

# %% tags=["parameters"]
site = "USGS-12304500"  # an id, or a file's path
start = None  # such as "2000-01-01"
end = None
test_start = None
seed = 0
unit = None  # for a file that does not say
column = None
dates = None  # "day-first" or "month-first"
max_lag = 36  # of AR and MA terms
members = 100  # of EEMD's ensemble
noise = 0.2  # of each member, in standard deviations of the flow
engine = "compiled"  # or "statsmodels", for each model's final fit

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from wavecast_lib import (
    chapter,
    evaluation,
    models,
    plots,
    records,
    transforms,
)
from wavecast_lib.evaluation import BASELINES, pick, score_table
from wavecast_lib.exercises import check
from wavecast_lib.papers import emd_arima as paper

parameters = chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
window = records.choose_window(record, paper.NEEDS, start, test_start, end)
study = paper.Study(window, max_lag, members, noise, seed, engine)
flow_label, daily = plots.axis_label(window), record.step == "day"
plots.say(record, window)
plots.record(window)

# %% [markdown] figure="emd-record"
# The ten-day means: of days 1–10, of days 11–20, and of the rest of each month.
# <!-- A series of 36 values a year, with the test years shaded. -->

# %% [markdown]
# ## Past the last peak
#
# EMD draws one envelope through the peaks and another through the troughs. After the last of them
# it has nothing to go by, and yet that last stretch is where a forecast starts. So before anything
# else we must invent a few more peaks and troughs.
#
# The paper uses the *wave* rule: suppose that the last swing repeats. Say that the last peak was 9,
# at step 6, and the last trough was 3, at step 8. They are half a wave apart, so a whole wave takes
# 4 steps. The rule then puts peaks of 9 at steps 10 and 14, and troughs of 3 at steps 12 and 16.
# The more usual *mirror* rule supposes that the record turns round and runs backwards, so that
# earlier peaks come again in reverse order.

# %%
toy = np.array([4, 6, 7, 5, 4.5, 8, 9, 5, 3, 5])  # steps 0 to 9
peaks, troughs = {2: 7.0, 6: 9.0}, {4: 4.5, 8: 3.0}  # step: height


def repeated(turns: dict, period: int) -> dict:
    last = max(turns)
    return turns | {last + k * period: turns[last] for k in (1, 2)}


def mirrored(turns: dict, axis: int) -> dict:
    return turns | {2 * axis - t: turns[t] for t in turns}


rules = {
    "No rule": (peaks, troughs),
    "Wave": (repeated(peaks, 4), repeated(troughs, 4)),
    "Mirror": (mirrored(peaks, 8), mirrored(troughs, 8)),
}

# %%
fine = np.linspace(2, 12, 100)
for ax, (rule, both) in zip(
    plots.panels(1, 3, 2.8, sharey=True), rules.items(), strict=True
):
    ax.axvspan(9, 15, color=plots.GREY, alpha=0.12, lw=0)
    ax.plot(toy, "o-", color="black")
    middle = 0
    for turns, color in zip(both, (plots.RED, plots.BLUE), strict=True):
        times, heights = np.array(sorted(turns.items())).T
        curve = CubicSpline(times, heights)
        middle += curve(9) / 2
        ax.plot(fine, curve(fine), color=color)
        ax.plot(
            times[times > 9],
            heights[times > 9],
            "o",
            color=color,
            mfc="white",
            ms=6,
        )
    ax.plot(9, middle, "s", color=plots.GREEN, ms=7)
    ax.set(
        title=f"{rule}: slow part {middle:.1f}",
        xlabel="Step",
        xlim=(-0.5, 15),
    )
ax.figure.supylabel("Made-up flow", size="medium")
plots.show()

# %% [markdown] figure="emd-rules"
# Ten made-up values and their envelopes. Hollow points are invented. The green square is the mean
# of the envelopes on the last step, which EMD takes for the slow part.
# <!-- The same zigzag three times, with envelopes that run on, level off or turn back beyond its end. -->

# %% [markdown]
# With no rule, the envelopes run on in whatever direction they were going. Both rules rein them in,
# which is their purpose. But each gives another answer for the last step, and only the river's next
# move can say which was right.
#
# Here are the components of the six years before the first origin, with wave ends.

# %%
past = window.train.iloc[-6 * 36 :]
x = past.to_numpy()
parts = transforms.emd(x, ends="wave")

# %%
names = [*(f"IMF {i}" for i in range(1, len(parts))), "Residue"]
plots.components([x, *parts], ["Flow", *names], past.index, flow_label)

# %% [markdown] figure="emd-components"
# The flow and its components at the first origin.
# <!-- Stacked series of growing period, ending in a slow trend. -->

# %% [markdown]
# Each component below the first is smooth, and looks easy to carry forward. That is the method's
# appeal. Now watch how the end of one of them changes as the record grows. We add a third rule of
# our own, *forecast* ends: extend the flow by a year of ARIMA forecasts, decompose, and drop that
# year.

# %%
ends = {
    "Wave": lambda values: transforms.emd(values, ends="wave"),
    "Mirror": lambda values: transforms.emd(values, engine="compiled"),
    "Forecast": lambda values: paper.with_forecast(
        values, ends["Mirror"], max_lag
    ),
}
axes = plots.panels(1, 3, height=2.9, sharey=True)
for ax, (rule, decompose) in zip(axes, ends.items(), strict=True):
    for back in range(36, -1, -3):
        imf = decompose(x[: len(x) - back])[:2][-1][len(x) - 54 :]
        look = (
            {"color": plots.RED, "lw": 0.7}
            if back
            else {"color": "black", "lw": 1.8}
        )
        ax.plot(range(-53, 1 - back), imf, "o-", markevery=[-1], **look)
    ax.set(title=rule, xlabel="Ten-day periods")
axes[0].set_ylabel(flow_label)
plots.show()

# %% [markdown] figure="emd-revisions"
# The second component as seen from the first test origin (black), and from twelve earlier origins
# (orange). Each dot is the newest value at its origin.
# <!-- Three panels, in each of which thin curves leave a black curve and end in dots away from it. -->

# %% [markdown]
# Under every rule, dots lie off the black curve. Those revisions cancel in the sum, since the
# components always add up to the flow. They do not cancel in the forecast. Each model is fitted to
# the smooth, settled middle of its component, where it pays to carry a curve on boldly. It is then
# applied to the unsettled end.
#
# ## A model for each component
#
# The paper chooses each model by the steps of the [ARMA primer](arma_primer.py). Difference the
# component until a test finds no unit root. Try AR and MA terms at lags of up to 36 periods, which
# is a year. Drop the terms that are not significant, require residuals that are white noise, and
# keep the least AIC.
#
# A model with all 72 terms would be absurd for 216 values, so we search stepwise. We add the one
# term that lowers AIC most, drop any that is no longer significant, and repeat. `models.identify`
# does all that.

# %%
found = models.identify(parts[0], max_lag)

# %%
left, right = plots.panels(1, 2, height=2.5, sharey=True)
stationary = {names[0]: np.diff(parts[0], found.model.d)}
plots.autocorrelations(stationary, 36, "ten-day periods", [left])
plots.autocorrelations(
    stationary, 36, "ten-day periods", [right], partial=True
)

# %% [markdown] figure="emd-autocorrelations"
# The ACF and PACF of the first component, drawn as in the paper's Figure 3.
# <!-- Two panels of bars against lag, with dashed bounds. -->

# %%
white = "could be" if found.whiteness_p > 0.05 else "are not"
plots.say(
    f"For this component the search takes {found.model.d} differences, and keeps the terms {', '.join(found.model.names) or 'of none'}.",
    f"By the Ljung–Box test its residuals {white} white noise.",
)

# %% [markdown]
# The forecast of the flow is the sum of the components' forecasts,
#
# $$\hat Q_{t+1} = \hat c_{1,t+1} + \dots + \hat c_{n,t+1} + \hat r_{t+1} .$$
#
# So the whole method, for one origin, is this loop.

# %%
each = []
for part in parts:
    model = models.identify(part, max_lag).model
    ahead, _ = model.forecast(1)
    each.append(ahead[0])

print(f"forecast {sum(each):.3g}; last value {x[-1]:.3g}")

# %% [markdown]
# EEMD-ARIMA differs only in its first line, where `transforms.eemd` takes the place of
# `transforms.emd`. Plain ARIMA, the twin, is the same loop with the flow as its only part.
#
# ## Ten-day flow, or daily?
#
# So far we have decomposed the ten-day means, as the paper's methods, case
# study and conclusions say. But its abstract says that the *daily* flow is
# decomposed, and its introduction says both. That could matter a great
# deal. Here are two made-up periods with the same mean.
#
# | | First day | Middle | Last day | Mean |
# |---|---|---|---|---|
# | A falling river | 30 | 20 | 10 | 20 |
# | A rising river | 10 | 20 | 30 | 20 |
#
# A model of ten-day means sees 20 in both cases. A model of days knows that one river stands at 10
# and the other at 30. Its news is five days fresher, and none of that is hindsight.
#
# So we run a second reading. We decompose the past days, give each component an AR(2), forecast the
# days of the next period, and average them.

# %%
if daily:
    days = replace(window, step="day").train.iloc[-6 * 365 :]
    total = np.zeros(10)
    for part in transforms.emd(days, ends="wave"):
        total += models.fit_arima(part, ar=2).forecast(10)[0]
    print(f"forecast {total.mean():.3g}; last day {days.iloc[-1]:.3g}")

# %% [markdown]
# A single forecast can be far off, so we shall judge this model over all the origins.
# It needs rivals that see the days too. Its twin is an AR(2) of the daily flow itself,
# and its baselines start from the last *day*. This is one reading of several, since the paper gives
# no orders for daily components.
#
# ## Results here
#
# Now we do all that at every origin of the test years.

# %%
forecasts = study.forecasts()
scores = study.score(forecasts)

# %%
next_period = {"step": "ten_day", "lead": 1}
shown = pick(
    scores, protocol="causal", variant=["", "series=daily"], **next_period
)
errors = score_table(
    shown, "model", "variant", model=paper.MODELS + BASELINES, metric="rmse"
)
errors = errors.rename(
    columns={"": "From ten-day flow", "series=daily": "From daily flow"}
)
digits = max(0, 2 - int(np.log10(errors.max(axis=None) or 1)))
plots.gains(errors, f"RMSE; shorter is better. {flow_label}", digits)

# %% [markdown] figure="emd-results"
# Our results on this river, one period ahead. Compare each decomposition with plain ARIMA in the
# same colour.
# <!-- Bars of error for three models and three baselines, from ten-day and from daily flow. -->

# %%
plots.say(
    *(
        plots.compared(scores, model, "arima", **next_period)
        for model in paper.MODELS[1:]
    )
)
if daily:
    from_days = next_period | {"variant": "series=daily"}
    plots.say(
        plots.compared(
            scores, "emd_arima", "arima;series=daily", **from_days
        )
    )
else:
    plots.say(
        "This record has no daily values, so the daily reading is left out."
    )
plots.say(plots.winner(shown, variant=["", "series=daily"]))
table_1 = paper.table_1(scores, paper.MODELS + BASELINES)
plots.table(
    table_1,
    f"Our scores on this river, laid out as in the paper's Table 1. {flow_label}.",
    3,
    True,
)
plots.table(
    paper.readings(scores),
    "Our scores for every reading on this river, one period ahead.",
    3,
    True,
)
counts = study.fit_counts()
plots.table(
    counts,
    "Fits, those that fell back to a decay, and those that passed Ljung–Box.",
    folded=True,
)

# %% [markdown]
# The second folded table has the other rules for the ends. It also has two rows with hindsight, in
# which the test year is decomposed along with the six before it. The paper does not do that. Those
# rows show what the components could do if they had no end.

# %%
causal = pick(
    forecasts,
    model=paper.MODELS,
    protocol="causal",
    variant="",
    **next_period,
)
causal = causal.dropna(subset="observed")
plots.hydrograph(
    causal[causal.target > causal.target.max() - pd.DateOffset(years=2)],
    window,
)

# %% [markdown] figure="emd-hydrograph"
# The last two test years, forecast from ten-day flow, as in the paper's Figure 4a.
# <!-- Observed flow and three forecasts over two years. -->

# %% [markdown]
# Look just after each turn of the river. That is where the last peak or trough is newest, and where
# the components' forecasts have least to go on.
#
# ### A month ahead
#
# The paper also gives monthly scores, which it calls the monthly statistics of its ten-day
# forecasts. We take those to be means of three forecasts, each made one period ahead. Such a mean
# is a fair summary of the ten-day forecasts. But it is not a forecast of the month, because two of
# its parts are issued *inside* the month.
#
# | The period that is forecast | Days 1–10 | Days 11–20 | Days 21–31 |
# |---|---|---|---|
# | The aggregate is issued on | 30 June | 10 July | 20 July |
# | A true forecast is issued on | 30 June | 30 June | 30 June |
#
# We compute both. The paper's claim is that ten-day data give better monthly forecasts than monthly
# data do, so we also fit the same models to monthly means.


# %%
def by_month(scores: pd.DataFrame) -> pd.DataFrame:
    table = score_table(
        scores,
        "model",
        ["variant", "protocol"],
        model=paper.MODELS[:2],
        step="month",
        metric="rmse",
    )
    ways = {
        "From monthly flow": ("series=monthly", "causal"),
        "Aggregate of ten-day forecasts": (paper.AGGREGATE, "hindsight"),
        "From ten-day flow": ("", "causal"),
    }
    return pd.DataFrame({way: table[key] for way, key in ways.items()})


plots.gains(
    by_month(scores),
    f"Monthly RMSE; shorter is better. {flow_label}",
    digits,
)

# %% [markdown] figure="emd-monthly"
# Monthly errors on this river. Only the orange bars use anything from inside the month.
# <!-- Two groups of three bars, of which the aggregate is the shortest. -->

# %%
plots.say(
    plots.compared(scores, "arima", "arima;series=monthly", step="month")
)

# %% [markdown]
# ### The next month, and the audit

# %%
latest = pick(
    forecasts,
    model="emd_arima",
    variant="",
    protocol="causal",
    step="ten_day",
)
plots.fan(latest.tail(3), window, before=36)

# %% [markdown] figure="emd-future"
# EMD-ARIMA's forecast past the end of the window.
# <!-- A year of ten-day flows, followed by three forecasts. -->

# %% [markdown]
# The audit reruns a smaller pipeline from the raw record on, with the future replaced. The monthly
# aggregates are labelled hindsight, and so should move, except climatology's, which uses no test flow.

# %% tags=["save"]
short = window.shortened(train_years=4, test_steps=9, test_months=3)
report = evaluation.audit_window(
    lambda changed: paper.Study(
        changed, max_lag=1, members=2, seed=seed
    ).forecasts(),
    short,
    cuts=[short.by_month().test_start + pd.DateOffset(months=1, days=-1)],
    seed=seed,
)
report.confirm()
plots.audit_table(report)
failed = counts["fell back"].sum()
chapter.save(
    "emd_arima",
    parameters,
    window,
    forecasts,
    scores,
    {"fits": counts},
    failed,
)

# %% [markdown]
# ## Against the paper
#
# From here on the numbers are stored results: this notebook's output on the paper's own gauge and
# years, the Yellow River at Tangnaihai, tested on 2013–17. Our copy comes from daily bulletins. It
# lacks 15 days and has a few one-day spikes, so it is not quite the authors' series. It is
# [not bundled](../book/data.md); with it at hand, `wavecast replicate emd_arima --check` redoes the
# results.
#
# The figure at the top of the page sets our errors beside the printed ones.
# Here are the readings of EMD that we kept.

# %%
readings = paper.readings(yellow.scores)
tried = readings.rmse["causal"].unstack("model")[paper.MODELS]
tried = tried.rename(index={"": "ends=wave"})
tried.loc["Printed"] = printed("emd_arima", "table_1").loc[
    "ten days", "rmse"
]
order = [
    "Printed",
    "series=daily",
    "ends=wave",
    "sifting=thorough",
    "ends=mirror",
    "ends=forecast",
]
tried["arima"] = tried.arima.fillna(tried.arima["ends=wave"])
plots.dots(tried.loc[order], xlabel="RMSE (m³/s); further left is better")

# %% [markdown] figure="emd-readings"
# Tangnaihai, one period ahead. The first row is the paper's. The second is ours from daily flow,
# and the rest are ours from ten-day flow, all without hindsight.
# <!-- Six rows of dots. Only in the printed row are the decompositions to the left of plain ARIMA. -->

# %%
from_days = next_period | {"variant": "series=daily"}
plots.say(
    "At Tangnaihai:",
    plots.compared(yellow.scores, "emd_arima", "arima", **from_days),
)
plots.say(
    plots.compared(
        yellow.scores, "emd_arima", "arima;series=daily", **from_days
    )
)
both = {
    "Printed": printed("emd_arima", "table_1"),
    "Ours": paper.table_1(yellow.scores),
}
plots.table(
    pd.concat(both, axis=1),
    "The paper's Table 1, beside ours from ten-day flow. RMSE and MAE are in m³/s.",
    3,
    True,
)
both = {
    "Printed": printed("emd_arima", "table_2"),
    "Ours": paper.table_2(paper.table_1(yellow.scores)),
}
plots.table(
    pd.concat(both, axis=1),
    "The paper's Table 2, beside ours: 1 − MAE / ARIMA's MAE.",
    folded=True,
)
plots.table(
    readings,
    "Our scores for every reading at Tangnaihai, one period ahead.",
    3,
    True,
)
naive = pick(yellow.scores, model=BASELINES, step="ten_day", lead=1)
plots.table(
    score_table(naive, ["model", "variant"], "metric", metric=["rmse"]),
    "The baselines at Tangnaihai, one period ahead (m³/s).",
    0,
    True,
)
rows = pick(
    yellow.scores, step="month", metric=["mape", "rmse", "mae", "r"]
)
kind = np.select(
    [
        rows.variant.str.startswith(paper.AGGREGATE),
        rows.protocol == "causal",
    ],
    ["Issued within the month", "Issued before the month"],
    "Test year decomposed (not the paper's method)",
)
variant = rows.variant.str.removeprefix(paper.AGGREGATE).str.lstrip(";")
monthly_data = rows.model.isin(BASELINES) & (rows.variant == "")
plain = np.where(monthly_data, "series=monthly", "series=ten_day")
rows = rows.assign(kind=kind, variant=variant.mask(variant == "", plain))
months = score_table(rows, ["kind", "model", "variant"], "metric")
plots.table(months, "Our monthly scores at Tangnaihai.", 3, True)

# %% [markdown]
# ### Verdicts
#
# The gauge and the years are the paper's. Errors are RMSEs in m³/s, one
# period ahead, unless we say otherwise.
#
# | Claim | Verdict | The evidence |
# |---|---|---|
# | ARIMA forecasts ten-day flow with an R of 0.87 | *replicated* | Ours from ten-day flow has an R of 0.89, and an error of 193 against the printed 215. |
# | EMD-ARIMA has an error of 182, and EEMD-ARIMA of 196 | *partly replicated* | From daily flow we get 179 and 184, with no hindsight. From ten-day flow, as the methods section has it, we get 266 and 278. |
# | EMD and EEMD improve on ARIMA | *not replicated* | Given the same data, none of our causal readings beats its twin. From ten-day flow they have 266 and 278 against 193, or 204 and 197 with our forecast ends. From daily flow the twin has 137 (p = 0.002), and the last day's flow alone has 143. |
# | EMD is better than EEMD | *partly replicated* | In the monthly aggregates it is: 186 against 222 from ten-day flow, and 97 against 115 from daily flow. At ten days it wins on RMSE and R, and loses on MAPE and MAE, where the paper has it ahead on all four. |
# | Monthly statistics have an error of 121 and an R of 0.95 | *partly replicated* | From daily flow, EMD-ARIMA's aggregate has 97 and an R of 0.97 (its twin has 70). From ten-day flow it has 186 and 0.89 (its twin has 106). None of these is issued before the month. |
# | Decomposed ten-day data give better monthly forecasts than monthly data | *not testable here* | The paper compares with studies of other rivers. Our own comparison settles nothing: issued before the month, EMD-ARIMA has 370 from ten-day data and 302 from monthly (p = 0.10), and ARIMA 274 and 242 (p = 0.34). On the Yaak, the book's default river, both go the paper's way. So does the damped anomaly here, from 261 to 225. |
# | The method beats those of earlier publications | *not testable here* | Their scores are for other rivers, and we did not rerun them. |
# | The ends affect EMD greatly | *replicated* | The error is 266 with wave ends, 247 with mirrored ends, and 204 with forecast ends. |
#
# The daily reading comes close to the printed scores of the two EMD models,
# but that does not prove that it is what the authors did. The paper says
# that all three models ran on ten-day steps, and it identifies their orders
# where we fix one. We found the reading after about a dozen had been tried.
# With AR orders of 1, 3 and 5, EMD-ARIMA has 156, 168 and 177, and its twin
# 139, 136 and 134. Against ARIMA from ten-day flow, the reading gains 7% with our AR(2) (p = 0.41),
# and 8% to 19% with those other orders, where the paper has 15%. But its twin gains more at every
# order, so that gain comes from the daily data. The reading does show that ten-day scores like the
# printed ones need no hindsight,
# and we see no reason to suspect any.
#
# Our failure with ten-day flow may also be ours. The authors chose their orders with plots as well
# as AIC, where
# our search is automatic, and our wave ends follow their description, not the R package that they
# used.
#
# ### Our choices
#
# | Where the paper is silent, or says two things | What we do |
# |---|---|
# | Daily or ten-day flow | Both. The daily reading has an AR(2) for each component, and 20 members for EEMD. |
# | The lead is given as one step, and as one year | One step, as in the methods section. |
# | The test for a unit root | Augmented Dickey–Fuller with four lags, at 5%, and at most two differences. |
# | How orders 1 to 36 were searched | Stepwise, up to twelve terms, afresh for each component at each origin. We keep the last model on that path to pass the test for white noise, or else the last of all. |
# | Two tests for white noise are cited | Ljung–Box. |
# | When sifting stops | By PyEMD's rule. "Thorough sifting" is that of R's package. |
# | EEMD's ensemble | 100 members with noise of 0.2 standard deviations, as Wu and Huang advise, in pairs of opposite noise. |
# | The training years are given as 2006–12 and as 2007–12 | 2007–12, which is six years. |
# | Missing days | A period with 70% of its days takes their mean. Any other is filled from earlier days, and not scored. |
# | Negative forecasts, and dry periods | We set the first to zero, and MAPE leaves out the second. |
#
# ## Exercises

# %% [markdown]
# ```{exercise} Write the wave rule
# :label: emd-wave
#
# A series has its last trough, of 2, at step 20, and its last peak, of 11, at step 23. Give the
# steps of the next invented trough and the next invented peak, as a list `turns`.
# ```

# %% [markdown]
# ```{solution-start} emd-wave
# :class: dropdown
# ```
#
# Half a wave is 3 steps, so a whole one is 6.

# %%
turns = [20 + 6, 23 + 6]

# %% tags=["check"]
check(
    turns,
    [sorted(repeated({t: 0}, 2 * (23 - 20)))[1] for t in (20, 23)],
    "From a trough to a peak is half a wave.",
)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} How much noise?
# :label: emd-noise
#
# Decompose `x` with `transforms.eemd(x, noise=size, seed=0)` for sizes of 0.02, 0.2 and 2 standard
# deviations, and again with `seed=1`. How much does the first IMF differ between the two seeds? Why
# is neither extreme useful?
# ```

# %% [markdown]
# ```{solution-start} emd-noise
# :class: dropdown
# ```

# %%
for size in (0.02, 0.2, 2):
    first = transforms.eemd(x, noise=size, seed=0)[0]
    again = transforms.eemd(x, noise=size, seed=1)[0]
    print(f"noise {size}: {(first - again).std() / x.std():.3f}")

# %% [markdown]
# Too little noise leaves plain EMD, with its mode mixing. Too much drowns the river in each member,
# and takes far more members to average away.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} What does MAPE reward?
# :label: emd-mape
#
# `pick(causal, model="arima")` holds plain ARIMA's forecasts. Multiply them by factors from 0.6 to
# 1.2, and score each with `paper.mape` and `evaluation.rmse`. Which factor does each score prefer?
# ```

# %% [markdown]
# ```{solution-start} emd-mape
# :class: dropdown
# ```

# %%
rows = pick(causal, model="arima")
observed, forecast = rows.observed.to_numpy(), rows.forecast.to_numpy()
for factor in np.arange(0.6, 1.25, 0.1):
    mape = paper.mape(observed, factor * forecast)
    rmse = evaluation.rmse(observed, factor * forecast)
    print(f"{factor:.1f}: MAPE {mape:.3f}, RMSE {rmse:.3g}")

# %% [markdown]
# A forecast can be only 100% too low, but any amount too high. So MAPE tends to reward a low bias,
# and the two scores can rank methods differently.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Assignment: your own river
# :label: emd-assignment
#
# Does EMD beat plain ARIMA on your river, given the same data? Leave the parameters as you got
# them. Give each name below one number, computed in code or typed to three decimals. Skill is a
# fraction. The first four are causal, and one ten-day period ahead.
#
# - `ten_day_skill`: EMD-ARIMA's skill against ARIMA, both from ten-day flows.
# - `ten_day_p`: the p-value of that comparison.
# - `daily_skill`: the same skill, with both models fitted to daily flows.
# - `daily_p`: its p-value.
# - `understated`: ARIMA's true month-ahead RMSE, divided by that of its monthly aggregate.
#
# Use `pick(scores, ...)` with `model="emd_arima"`, `step="ten_day"` and the metrics `skill` and
# `dm_p`. From ten-day flows the `variant` is `""` and the `reference` is `"arima"`. From daily
# flows they are `"series=daily"` and `"arima;series=daily"`. `paper.table_1(scores)` has the
# monthly RMSEs.
#
# Then explain in 300 words whether any gain could be chance, using the picture of revisions, and
# why the aggregate looks so good.
# ```

# %% [markdown]
# ## References
#
# ```{bibliography}
# :list: bullet
# :filter: False
#
# wang2018
# box1970
# huang1998
# ljung1978
# wu2009
# ```
