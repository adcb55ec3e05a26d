# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Liu et al. (2014): wavelet support vector regression
#
# Liu, Zhou, Chen and Guo (2014) report that an ensemble of wavelet SVRs
# raises the monthly NSE of the Eel River from 0.28 to 0.64. We get a gain
# like theirs only with hindsight; without it, the ensemble is about as good
# as climatology one month ahead. By day, and two months ahead, it does beat
# plain SVR without hindsight, but only at two months does it also beat an SVR with up to twelve
# past flows and the same correction of bias.

# %% tags=["remove-input", "stored"]
import pandas as pd

from wavecast_lib import plots
from wavecast_lib.papers import dwt_svr as paper
from wavecast_lib.results import printed, stored

eel = stored("dwt_svr", "USGS-03328500")
theirs = printed("dwt_svr", "tables_6_to_8").nse.sort_index()
ours = paper.summary(eel.scores)["month", 1]
bars = {
    "Printed": theirs["II", "month", 1],
    "Ours, with hindsight": ours["hindsight"],
    "Ours, without": ours["causal"],
}
plots.gains(
    pd.DataFrame(bars).loc[[*paper.MODELS, "climatology"]],
    "NSE; longer is better",
    2,
)

# %% [markdown] figure="svr-finding"
# The Eel River, one month ahead. The printed scores are for 2001–09. Ours are stored results for
# 1993–2002, where our copy of the record ends.
# <!-- Groups of bars. The wavelet models score high as printed and with hindsight, and near climatology without it. -->

# %% [markdown]
# ## The question and the method
#
# A straight line is a poor summary of how next month's flow depends on this month's. Support vector
# regression, or SVR, fits a curve instead. The paper asks whether it does better when its inputs
# are wavelet components of the flow in place of the flow itself.
#
# Its main point is a good one: the answer depends on choices that earlier papers made without
# comment. So it tries six wavelets, three extensions and two depths, which makes 36 settings. It
# then averages the best three into an *ensemble*.

# %% tags=["remove-input"]
from wavecast_lib import plots

plots.diagram({
    "svr": ["the latest\nflow", "SVR"],
    "best_dwt_svr": ["components, in\n36 settings", "keep those that\nfollow the flow", "an SVR for\neach setting", "take the best"],
    "ensemble": ["the best three\nforecasts", "regress the flow on\neach subset of them", "average the\nregressions by AIC"],
})  # fmt: skip

# %% [markdown] figure="svr-method"
# The paper's three models.
# <!-- Three rows of boxes, each leading to a forecast. -->

# %% [markdown]
# The paper does not say which years were decomposed together. It works out its levels from the
# length of all fifty, so we take it to have decomposed them in one piece. It ranks the settings by
# NSE, and the only NSEs that it prints are for the test years. Both steps use hindsight, so we do
# everything twice: that way,
# and as a forecaster would have to.
#
# **You need** the primer on [wavelets](wavelet_primer.py) and the chapter on
# [seeing the future](seeing_the_future.py).
#
# **You will learn** what an SVR is and how to tune one, how to average forecasts by AIC, and how to
# give a twin a fair chance.
#
# ## The record
#
# The chapter runs live on a daily record that comes with the book, or on yours. As in the paper,
# the last nine years are the test and the 41 before them the training. We explain each step on
# monthly flow, and run it on days as well.
#
# So that the book builds quickly, its daily models on this river look only one day ahead, and it
# runs only our main reading of the paper. `wavecast run` adds two and three days, and the other
# readings. So do the stored results [further down](#against-the-paper), on which the verdicts rest.

# %% tags=["parameters"]
site = "USGS-01440000"  # an id, or a file's path
start = None  # such as "2000-01-01"
end = None
test_start = None
seed = 0
unit = None  # for a file that does not say
column = None
dates = None  # "day-first" or "month-first"
daily_leads = [1, 2, 3]
monthly_leads = [1, 2]
wavelets = ["db5", "db6", "db7", "db8", "db9", "db10"]
threshold = 0.4  # the correlation that a component must pass
daily_engine = "fast"  # or "exact", scikit-learn's, which takes hours
other_readings = True  # of what the paper leaves open

# %%
from itertools import combinations

import numpy as np
import pandas as pd
from sklearn.svm import SVR

from wavecast_lib import (
    chapter,
    evaluation,
    models,
    plots,
    records,
    transforms,
)
from wavecast_lib.evaluation import pick, score_table
from wavecast_lib.exercises import check
from wavecast_lib.papers import dwt_svr as paper

parameters = chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
window = records.choose_window(record, paper.NEEDS, start, test_start, end)
months = window.by_month()
readings = paper.READINGS if other_readings else ["separate"]
tried = {"wavelets": wavelets, "readings": readings}
daily = paper.Study(window, daily_leads, threshold, daily_engine, **tried)
monthly = paper.Study(months, monthly_leads, threshold, "exact", **tried)
plots.say(record, window)
plots.record(months)

# %% [markdown] figure="svr-record"
# Monthly mean flow.
# <!-- Fifty years of monthly flow, with the test years shaded. -->

# %% [markdown]
# The paper gives its models only the latest step, because that lag has the largest autocorrelation.
# The folded table has the partial autocorrelations, which say whether earlier steps would add
# anything.

# %%
from statsmodels.tsa.stattools import pacf

partial = {
    f"By {w.step}": pacf(w.train, 5, "ldb")[1:] for w in (window, months)
}
plots.table(
    pd.DataFrame(partial, range(1, 6)).T,
    "Partial autocorrelations on this river, by lag.",
    folded=True,
)
table_1 = paper.table_1([window, months])
plots.table(
    table_1,
    "This record, described as in the paper's Table 1.",
    folded=True,
)

# %% [markdown]
# ## Support vector regression
#
# An SVR builds its curve from bumps. It puts a bell-shaped bump on some of the training points
# $u_i$, gives each a height $a_i$, and adds them up:
#
# $$f(u) = b + \sum_i a_i \exp(-\gamma\,\lVert u - u_i \rVert^2) .$$
#
# Take two bumps, of height 3 at $u = 1$ and of height −1 at $u = 2$, with $b = 0$ and $\gamma = 1$.
# At $u = 1$ the first is at its top, and the second has faded to $e^{-1} = 0.37$ of its height. So
# $f(1) = 3 - 0.37 = 2.63$. With several inputs, $\lVert u - u_i \rVert$ is the distance between two
# lists of them, and nothing else changes.
#
# Three numbers govern the fit.
#
# - **$\gamma$ sets how narrow the bumps are.** Narrow bumps can follow every point.
# - **$\epsilon$ is an error small enough to ignore.** Points that close to the curve get no bump.
#   Those that do get one are the *support vectors*.
# - **$C$ is the price of a larger error**, set against the price of a rough curve. Unlike least
#   squares, an SVR pays in proportion to the error, and not to its square.
#
# Here is next month's flow against this month's, in standard deviations, with three settings.

# %%
x = monthly.x  # monthly flow over its training standard deviation
n = months.n_train
now, later = x[: n - 1, None], x[1:n]

curves = {}
for c, gamma in [(0.01, 0.01), (1, 0.25), (100, 20)]:
    curves[c, gamma] = SVR(C=c, gamma=gamma, epsilon=0.1).fit(now, later)

# %%
grid = np.linspace(now.min(), now.max(), 200)[:, None]
axes = plots.panels(1, 3, 2.8, sharey=True)
for ax, ((c, gamma), fit) in zip(axes, curves.items(), strict=True):
    ax.plot(now, later, ".", color="silver", ms=3)
    ax.plot(grid, fit.predict(grid), color=plots.BLUE, linewidth=2)
    ax.set(
        title=f"C = {c:g}, γ = {gamma:g}",
        xlabel="This month",
        ylim=(-0.3, later.max() + 0.3),
    )
axes[0].set(ylabel="Next month")
plots.show()

# %% [markdown] figure="svr-curves"
# Three SVRs through the same training months.
# <!-- A cloud of points three times, with a nearly level line, a gentle curve and a wildly wiggling one. -->

# %% [markdown]
# The first is too stiff to see the pattern, and the third chases single points. Notice also where
# the middle curve runs: through the thick of the cloud, with the floods far above it. Paying for
# errors and not for their squares makes an SVR aim at the *median*. On a skewed river that is below
# the mean, so **an SVR forecasts too low on average**. We shall need that fact.
#
# ### Tuning
#
# To choose $C$ and $\gamma$, fit on the first three quarters of the training years and score on the
# last quarter. The paper searches a coarse grid, and then a fine one round the best point. Both
# numbers matter by their ratios, so the grids are in powers of two.

# %%
split = round(0.75 * len(later))


def error(point: tuple) -> float:
    svr = SVR(C=2.0 ** point[0], gamma=2.0 ** point[1], epsilon=0.1)
    svr.fit(now[:split], later[:split])
    return evaluation.rmse(later[split:], svr.predict(now[split:]))


coarse = [(c, g) for c in (-3, 0, 3, 6) for g in (-7, -4, -1)]
c, g = min(coarse, key=error)

steps = (-1.5, 0, 1.5)
fine = [(c + up, g + along) for up in steps for along in steps]
best = min(fine, key=error)

# %%
points = np.array(coarse + fine)
ax = plots.panels(height=2.8)
colours = ax.scatter(
    *points.T, c=[error(point) for point in points], s=130, cmap="viridis_r"
)
ax.plot(*best, "o", ms=19, mfc="none", color=plots.RED)
ax.figure.colorbar(colours, label="Validation RMSE")
ax.set(xlabel="log₂ C", ylabel="log₂ γ")
ax.margins(0.1)

# %% [markdown] figure="svr-search"
# The search. Brighter is better, and the ring marks the choice.
# <!-- A coarse lattice of coloured points, with a finer one round the ringed best. -->

# %% [markdown]
# Usually a broad region does almost equally well, so the exact choice matters little. The library's
# `tune_svr` runs this search for every model below. For the daily models, which have thirty times
# as many rows, it uses a [faster solver](../book/benchmarks.md#svr).
#
# ## Components as inputs
#
# The paper decomposes as deep as the record allows. For $N$ values and the wavelet db$k$, that is
# the level at which the series has become as short as the filter:
#
# $$J = \log_2 \frac{N}{2k - 1} .$$
#
# For 600 months and db10 it gives 5, so the paper tries 5 and 6 levels. It then keeps the
# components whose correlation with the flow is above 0.4.
#
# There are two ways to get a component's value in some month. We can read it from one decomposition
# of the whole record. Or we can decompose the months up to that one, and keep the last value.

# %%
how = monthly.levels[0], wavelets[0], "symmetric"
length = monthly.length  # how many months each decomposition gets

whole = transforms.dwt_mra(x, *how)

newest = np.full(whole.shape, np.nan)
for t in range(length - 1, len(x)):
    past = x[t + 1 - length : t + 1]
    newest[:, t] = transforms.dwt_mra(past, *how)[:, -1]

quick = transforms.dwt_newest(x, length, *how)  # the same, with no loop
assert np.allclose(newest, quick, equal_nan=True)

# %%
rise = n + np.diff(x[n - 1 :]).argmax()
near = np.arange(rise - 8, min(rise + 7, len(x)))
axes = plots.panels(3, height=4.6, sharex=True)
axes[0].plot(near - rise, x[near], "o-", color="black")
axes[0].set(ylabel="Flow")
for row, ax in enumerate(axes[1:]):
    ax.plot(
        near - rise,
        whole[row, near],
        "o-",
        color=plots.RED,
        label="From the whole record",
    )
    ax.plot(
        near - rise,
        newest[row, near],
        "o-",
        color=plots.BLUE,
        label="From the past alone",
    )
    ax.set(ylabel=f"$D_{row + 1}$")
for ax in axes:
    ax.axvspan(near[0] - rise, -0.5, color=plots.GREY, alpha=0.12, lw=0)
ax.set(xlabel="Months after the sharpest rise of the test years")
axes[1].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
plots.show()

# %% [markdown] figure="svr-ways"
# Flow and its two finest details, in standard deviations. The months before the rise are shaded.
# <!-- A monthly hydrograph with a peak, above two details computed in both ways. -->

# %% [markdown]
# Look at the last shaded months. The orange details have the coming rise mixed into them, and swing
# to make room for it. The blue ones know only what the river has done so far. A model that is
# trained and tested on the orange values can learn to read that swing.
#
# ## Averaging by AIC
#
# The paper's own new step is its ensemble. Three good forecasts are likely to make different
# mistakes, so a blend may beat them all. The obvious blend is a regression of the observed flow on
# the three. But if they are alike, one or two might do as well as three, and we do not know which.
#
# So fit *every* subset, and let each have a say according to its AIC (Burnham and Anderson 2002). A
# regression whose AIC is $\Delta$ above the least gets a weight in proportion to $e^{-\Delta/2}$.
# Here are two made-up forecasts, A and B.
#
# | Regression on | Its coefficients for A, B | $\Delta$ | $e^{-\Delta/2}$ | Weight |
# |---|---|---|---|---|
# | A alone | 1.2, 0 | 0 | 1 | 0.665 |
# | B alone | 0, 1.1 | 4 | 0.135 | 0.090 |
# | Both | 0.9, 0.3 | 2 | 0.368 | 0.245 |
#
# The weights are the fourth column divided by its sum. A's final coefficient is 0.665 × 1.2 + 0.245
# × 0.9 = 1.02, and B's is 0.090 × 1.1 + 0.245 × 0.3 = 0.17.


# %%
def blend(forecasts: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """A coefficient for each column of forecasts."""
    count, fits, aic = forecasts.shape[1], [], []
    for size in range(1, count + 1):
        for subset in map(list, combinations(range(count), size)):
            beta = np.zeros(count)
            chosen = forecasts[:, subset]
            beta[subset] = np.linalg.lstsq(chosen, observed)[0]
            square = np.mean((observed - forecasts @ beta) ** 2)
            fits.append(beta)
            aic.append(len(observed) * np.log(square) + 2 * size)
    weights = np.exp(-(np.array(aic) - min(aic)) / 2)
    return weights @ np.array(fits) / weights.sum()


three = np.c_[x[11 : n - 1], x[10 : n - 2], x[: n - 12]]  # earlier flows
assert np.allclose(
    blend(three, x[12:n]), models.aic_average(three, x[12:n])
)

# %% [markdown]
# In the table the coefficients add up to 1.19, and nothing makes them add up to 1. So the ensemble
# does two jobs. It blends, and it also **rescales**, which cures the SVR's low bias. Plain SVR in
# the paper gets no such cure.
#
# ### A fair twin
#
# To learn what the *wavelets* add, we give plain SVR what the wavelet models have, one thing at a
# time. *Rescaled* gives it one multiplier, fitted in the same way. A component is also a summary of
# many past flows, so *lags chosen* lets it pick the last 1, 2, 3, 6 or 12 flows as its inputs.
# *Lags chosen and averaged* blends the best three of those by AIC. That is the ensemble's fair
# twin, though it still has only five settings to choose from, where the ensemble has 36.
#
# ## Results here
#
# With hindsight, the best three settings are chosen and weighted on the test years. Without it,
# that is done on the last quarter of the training years.

# %%
studies = monthly, daily
tables = [study.forecasts() for study in studies]
if other_readings:
    tables += [study.other_grids() for study in studies]
forecasts = evaluation.join(tables)
scores = paper.score_all(forecasts)


# %%
def settings(scores: pd.DataFrame, step: str) -> pd.DataFrame:
    ways = {"With hindsight": "hindsight", "Without": "causal"}
    return pd.DataFrame(
        {
            way: paper.grid_table(scores, step, label).to_numpy().ravel()
            for way, label in ways.items()
        }
    )


def yardsticks(scores: pd.DataFrame, step: str) -> pd.Series:
    return paper.summary(scores)[step, 1]["causal"][
        ["svr", "climatology", "damped_anomaly"]
    ]


for ax, step in zip(
    plots.panels(2, height=3.8), ("month", "day"), strict=True
):
    plots.swarms(
        settings(scores, step), ax, title=f"One {step} ahead", xlabel="NSE"
    )
    plots.marks(yardsticks(scores, step), ax)

# %% [markdown] figure="svr-settings"
# Every setting on this river: a dot for each, and a bar at their median. The upright lines are
# rivals without wavelets. Further right is better.
# <!-- Rows of dots for the settings with and without hindsight, by month and by day, crossed by three upright lines. -->

# %%
for step in ("month", "day"):
    high, low = settings(scores, step).median()
    if pd.notna(high):
        plots.say(
            f"One {step} ahead, the median setting has an NSE of {high:z.2f} with hindsight and {low:z.2f} without."
        )
plots.table(
    paper.summary(scores),
    "Our NSE on this river, by step and lead.",
    folded=True,
)
for step in ("month", "day"):
    grids = {
        label: paper.grid_table(scores, step, label)
        for label in ("hindsight", "causal")
    }
    plots.table(
        pd.concat(grids),
        f"Our NSE for every setting on this river, one {step} ahead.",
        folded=True,
    )
if other_readings:
    plots.table(
        paper.readings(scores),
        "Our NSE for three readings of the inputs, one step ahead.",
        folded=True,
    )
choices = pd.DataFrame(monthly.choices + daily.choices).set_index(
    ["step", "lead", "protocol", "variant"]
)
plots.table(choices, "Each ensemble's members and weights.", folded=True)

# %% [markdown]
# Hindsight need not help. By day, the threshold of 0.4 can throw out the finest details, and with
# them much of today's flow, which is the best clue to tomorrow's.
#
# Now the ensemble without hindsight, against plain SVR as it is given more and more of the same
# advantages.


# %%
def ladder(scores: pd.DataFrame) -> pd.DataFrame:
    rivals = ["svr", "svr;scale=fitted", paper.FAIR_TWIN, "damped_anomaly"]
    rows = pick(
        scores,
        model="ensemble",
        protocol="causal",
        variant="",
        metric="skill",
    )
    return 100 * score_table(
        rows, "reference", ["step", "lead"], reference=rivals
    )


steps_ahead = ladder(scores).xs(1, level="lead", axis=1)
plots.gains(
    steps_ahead.rename(columns="One {} ahead".format),
    "The ensemble's RMSE below the rival's (%)",
    1,
)

# %% [markdown] figure="svr-twins"
# The ensemble's gain over four rivals on this river, without hindsight. The third rival is its fair
# twin.
# <!-- Four pairs of bars, for one day and one month ahead. -->

# %%
for step in ("month", "day"):
    plots.say(
        plots.compared(
            scores, "ensemble", paper.FAIR_TWIN, step=step, lead=1
        )
    )
weights = choices.xs(("causal", ""), level=["protocol", "variant"]).filter(
    like="weight"
)
plots.say(
    f"In the main ensembles without hindsight, the coefficients add up to between {weights.sum(axis=1).min():.2f} and {weights.sum(axis=1).max():.2f},",
    f"and the largest is {weights.abs().max(axis=None):.1f} in size. One far above 1 means that two members are near copies, which are being set against each other.",
    f"Among all the ensembles, those with hindsight too, the largest is {choices.filter(like='weight').abs().max(axis=None):.1f}.",
)
plots.table(
    ladder(scores),
    "The ensemble's RMSE below each rival's (%), by step and lead.",
    1,
    True,
)
notes = pd.Series(
    [study.describe_fallbacks() for study in studies], ["Months", "Days"]
)
plots.table(notes.to_frame("What happened"), "Fallbacks.", folded=True)

# %% [markdown]
# ### The next days and months, and the audit

# %%
for ax, study in zip(plots.panels(1, 2, height=2.8), studies, strict=True):
    rows = pick(
        forecasts,
        model="ensemble",
        variant="",
        protocol="causal",
        step=study.window.step,
    )
    plots.fan(
        rows[rows.origin == rows.origin.max()].sort_values("lead"),
        study.window,
        12,
        ax,
    )

# %% [markdown] figure="svr-future"
# The causal ensemble past the end of the window, by month and by day.
# <!-- Two short hydrographs, each followed by a few forecasts. -->

# %% [markdown]
# The audit reruns one wavelet on a shorter window, with the future replaced.


# %% tags=["save"]
def pipeline(changed: records.Window) -> pd.DataFrame:
    days = changed.shortened(1, len(changed.series))
    runs = (days, daily_engine), (changed.by_month(), "exact")
    return evaluation.join(
        paper.Study(
            w, [1], threshold, engine, wavelets[:1], ["separate"]
        ).forecasts()
        for w, engine in runs
    )


short = window.shortened(train_years=4, test_steps=90, test_months=4)
cut = short.by_month().test_start + pd.DateOffset(months=1, days=-1)
report = evaluation.audit_window(pipeline, short, [cut], seed)
report.confirm()
plots.audit_table(report)
findings = {"table_1": table_1, "choices": choices}
chapter.save("dwt_svr", parameters, window, forecasts, scores, findings)

# %% [markdown]
# ## Against the paper
#
# From here on the numbers are stored results, for two records that are
# [not bundled](../book/data.md). The Eel is the paper's station II. Our copy ends in 2002, so we
# test on its last nine years, and not on the paper's. Wildcat Creek is a neighbouring stand-in with
# the paper's exact years. We have no copy of station I. `wavecast replicate dwt_svr --check` redoes
# these results, and with a network connection this runs our reading on the
# paper's stations and years:
#
#     wavecast run dwt_svr --site USGS-03371500 --site USGS-03328500
#
# Which readings of the method give scores like the printed ones? Each row below is one reading, run
# for all its settings.

# %%
wildcat = stored("dwt_svr", "USGS-03335000")
grid = printed("dwt_svr", "tables_2_to_5").nse.sort_index()
for ax, step in zip(
    plots.panels(2, height=6), ("month", "day"), strict=True
):
    cells = paper.grid_cells(eel.scores, step=step, metric="nse")
    three = pick(cells, mode=paper.MODES, protocol="hindsight")
    rows = {
        "Printed": grid["II", step].drop("none", errors="ignore"),
        "Whole record": pick(three, reading="").value,
        "Whole, with periodization": pick(
            cells, mode="periodization"
        ).value,
        "Whole, with the present flow": pick(
            three, reading="inputs=with_flow"
        ).value,
        "Training and test years apart": pick(
            three, reading="decomposition=apart"
        ).value,
        "The past alone": pick(cells, protocol="causal").value,
    }
    rows = {
        row: pd.Series(values.to_numpy())
        for row, values in rows.items()
        if len(values)
    }
    plots.swarms(
        pd.DataFrame(rows), ax, title=f"One {step} ahead", xlabel="NSE"
    )
    ax.axvline(
        yardsticks(eel.scores, step)["svr"],
        color=plots.ORANGE,
        label="Our plain SVR",
    )
ax.legend(loc="lower left")
plots.show()

# %% [markdown] figure="svr-printed"
# The Eel: the paper's Tables 5 and 3, and our stored results for other test years. Of our rows,
# only the last of each panel is free of hindsight.
# <!-- Rows of dots. By month, the rows with hindsight reach the printed one, and the row from the past alone lies near zero. -->

# %%
rivers = {"Eel": eel, "Wildcat Creek": wildcat}
plots.table(
    printed("dwt_svr", "tables_6_to_8"),
    "From the paper's Tables 2 to 8, as printed.",
    3,
    True,
)
for caption, view in {
    "Our NSE, by step and lead.": paper.summary,
    "Our ensemble's NSE one month ahead, for three readings of the inputs.": lambda scores: (
        score_table(
            scores,
            "variant",
            "protocol",
            model="ensemble",
            step="month",
            lead=1,
            metric="nse",
            variant=["", "inputs=sum", "inputs=with_flow"],
        ).rename({"": "Each component apart"})
    ),
    "Our ensemble's NSE, as each kind of hindsight is taken away.": paper.leak,
    "The NSE that each kind of hindsight adds, averaged over both orders of taking them away.": paper.leak_shares,
    "Our causal ensemble's RMSE below each rival's (%).": ladder,
}.items():
    plots.table(
        pd.concat(
            {river: view(each.scores) for river, each in rivers.items()}
        ).rename({"as printed": "both kinds of hindsight"}),
        caption,
        folded=True,
    )

# %% [markdown]
# By month, the readings with hindsight that are drawn here have medians near the printed one or
# above it, and the one without it does not. Plain SVR is
# lower in our years too, at 0.11 against 0.28. Decomposing the training
# years and the test years apart is among the readings that leak, so we
# cannot say just how the paper decomposed its record.
#
# Not every reading gains from hindsight. With the chosen components summed
# into one input, the ensemble has 0.03 with it and 0.22 without. But none
# of our three ensembles without hindsight comes near the printed 0.64: the
# other two have 0.19, and 0.17 with the present flow. Those models also
# decompose only the last 128 months, too few for these levels by the
# paper's rule, and we have not separated that handicap from the loss of hindsight. The same holds
# for the daily models' 4,096 days. Filling the first window also costs these models about a quarter
# of the training examples that plain SVR keeps.
#
# By day, our best settings reach the printed scores without hindsight (0.77), though the median
# setting does not. With hindsight, and the inputs as we first read them, we fall short. Our test
# years
# are harder, since plain SVR has 0.70 against the printed 0.76, but that is only part of the gap.
# With the present flow as a further input, the settings come level with plain SVR, as the paper's
# do.
#
# ### Verdicts
#
# These are for the Eel, which is part of the paper's record, with other
# test years. Scores are NSEs.
#
# | Claim | Verdict | The evidence |
# |---|---|---|
# | By month, wavelet SVR is far better than plain SVR | *partly replicated* | With hindsight the ensemble has 0.57 against 0.11, where the paper has 0.64 against 0.28. Without it the ensemble has 0.19, which could be chance (p = 0.28). That is just above climatology (0.17), and level with its fair twin (0.19). |
# | By day, most settings are worse than plain SVR, and the best a little better | *partly replicated* | With hindsight our best has 0.58 against plain SVR's 0.70, where the paper has 0.77 against 0.76. With the present flow added it has 0.72. Without hindsight the pattern is the paper's, and the best has 0.77. |
# | The wavelet, the extension and the level all matter | *partly replicated* | By month, with hindsight, our settings range from 0.32 to 0.53, nearly all of it by wavelet. With periodization the extension matters too, and they range from 0.23 to 0.54, against a printed 0.20 to 0.54. The level hardly ever matters in ours. |
# | The ensemble beats the best single setting | *replicated* | It does at all five leads with hindsight: at one month by 0.57 against 0.53. Without hindsight it is level or ahead, but at one month the best setting, rescaled, does as well (0.19). |
# | The ensemble beats plain SVR at one day | *replicated*, without hindsight | It has 0.77 against 0.70, which is an RMSE 12% lower (p < 0.001). The paper has 0.78 against 0.76, or 5%. With hindsight ours has 0.60. |
# | The ensemble beats plain SVR at longer leads | *replicated* | Without hindsight too, its RMSE is 3% lower at two and three days, and 13% lower at two months (p < 0.05). The printed gains are larger: 9%, 17% and 24%. |
#
# Wildcat Creek, the stand-in, has a like fall at one month, from 0.54 to
# 0.10. There we cannot split the fall. Choosing and weighting on the test years adds 0.06 or 0.60,
# according to which hindsight is removed first, and the weighting is our assumption. On the Eel it
# adds about 0.06 in either order, and the decomposition 0.32.
#
# The paper's advice stands: the settings matter, and should be compared.
# Its daily models are also useful without any hindsight. On the Eel, one day ahead, the
# ensemble's RMSE is 11% below the damped anomaly's. But wavelets are not
# needed for that gain, since the fair twin is 3% better still (p = 0.03),
# and level with the ensemble at two and three days.
#
# At two months the ensemble does keep a lead of 8% over its fair twin (p = 0.03). It is then
# exactly level with the damped anomaly, so the components seem to be a good way of telling the
# model the season. On many rivers, [an even pair](what_survives.py#an-even-pair) of our own, which
# differs only by the components, finds a gain of about 1% at that lead for a single SVR, and none
# for the ensemble.
#
# ### Our choices
#
# | Where the paper is silent | What we do |
# |---|---|
# | The inputs are "derived from" the chosen components | Each is an input of its own. We also run their sum, and the components beside the present flow. |
# | The grids for $C$ and $\gamma$, and $\epsilon$ | The grids are those above. $\epsilon$ is 0.1 standard deviations. |
# | How the search is validated | In time order. The daily search fits on an even sample of about 1,000 days, and the chosen model is fitted on all. |
# | Where the ensemble's weights were fitted | With hindsight, on the test years, where its members were chosen. |
# | "Periodic extension" | PyWavelets' `periodic`. We also run its `periodization`, which groups the steps differently all through the record. |
# | Two levels often select the same components | The ensemble takes the best three forecasts that are not identical. They can still be near copies. |
# | No component passes the threshold | We use the most correlated one, and count such cases. |
# | How much past a causal model decomposes | 4,096 days or 128 months, or a third of the training years if that is less. |
# | Negative forecasts | We set them to zero. |
#
# ## Exercises

# %% [markdown]
# ```{exercise} Write the weights
# :label: svr-average
#
# Three regressions have AICs of 210, 212 and 220. Compute `akaike`, a list of their three weights.
# ```

# %% [markdown]
# ```{solution-start} svr-average
# :class: dropdown
# ```

# %%
support = np.exp(-np.array([0, 2, 10]) / 2)
akaike = support / support.sum()

# %% tags=["check"]
from scipy.special import softmax

check(
    akaike,
    softmax([-105, -106, -110]),
    "Take off the least AIC, halve, and make the weights add up to 1.",
    tolerance=0.01,
)

# %% [markdown]
# A regression that is 10 behind has almost no say.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Measure the bias
# :label: svr-bias
#
# `curves[1, 0.25]` is the middle one of the three SVRs that we drew. Compare the mean of its forecasts,
# `.predict(now)`, with the mean of `later`. By what would you multiply the forecasts?
# ```

# %% [markdown]
# ```{solution-start} svr-bias
# :class: dropdown
# ```

# %%
fitted = curves[1, 0.25].predict(now)
print(f"observed over forecast: {later.mean() / fitted.mean():.2f}")

# %% [markdown]
# The more skewed the river, the further this is above 1. The ensemble's coefficients tend to add up
# to about the same.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Forecast the unforecastable
# :label: svr-shuffle
#
# Put the months of `x` in random order, so that no month says anything about the next. Decompose
# the shuffled series whole with `transforms.dwt_mra(shuffled, *how)`. Fit `SVR()` to forecast the
# next month from this month's components, on the first `n` months, and find its NSE on the rest.
# ```

# %% [markdown]
# ```{solution-start} svr-shuffle
# :class: dropdown
# ```

# %%
shuffled = np.random.default_rng(seed).permutation(x)
inputs = transforms.dwt_mra(shuffled, *how).T
svr = SVR().fit(inputs[: n - 1], shuffled[1:n])
nse = evaluation.nse(shuffled[n:], svr.predict(inputs[n - 1 : -1]))
print(f"NSE {nse:.2f}")

# %% [markdown]
# An honest score is zero or less. Anything clearly above that is the leak.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Assignment: your own river
# :label: svr-assignment
#
# What would a paper on your river report, and what should it? Leave the parameters as you got them.
# Give each name below one number, computed in code or typed to three decimals. All are for one
# month ahead.
#
# - `printed_nse`: the ensemble's NSE as printed, with hindsight.
# - `causal_nse`: its NSE without any.
# - `from_decomposing`: the part of the difference that comes from decomposing the whole record.
# - `from_choosing`: the part that comes from choosing on the test years.
# - `settings_ahead`: how many of the 36 causal settings have a higher NSE than climatology.
#
# `paper.leak(scores)` and `paper.leak_shares(scores)` have the first four. For the last, compare
# `paper.grid_table(scores, "month", "causal")` with climatology's row of `paper.summary(scores)`.
#
# Then write, in 300 words, the referee's report that you would send to a paper that gave only the
# first number.
# ```

# %% [markdown]
# ## References
#
# ```{bibliography}
# :list: bullet
# :filter: False
#
# liu2014
# burnham2002
# nash1970
# ```
