# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Karthikeyan and Nagesh Kumar (2013): wavelets or EMD
#
# Karthikeyan and Nagesh Kumar (2013) report that ARMA models forecast monthly flow and rain better
# from wavelet components than from those of EMD, and well enough to model droughts. We too find
# wavelets ahead. But the wavelet method picks its depth and its extension
# after seeing the outcome, and with both fixed beforehand it does no better
# than a damped anomaly at six months on the paper's four rivers.

# %% tags=["remove-input", "stored"]
import pandas as pd

from wavecast_lib import plots
from wavecast_lib.papers import dwt_emd_arma as paper
from wavecast_lib.results import printed, stored

gauges = {  # in the order of the paper's sites 1 to 6
    "Mississippi": "USGS-05420500",
    "North Fork (part)": "USGS-07057500",
    "War Eagle": "USGS-07049000",
    "Lopez": "USGS-11141280",
    "Coastal rain (stand-in)": "IMD-coastal-karnataka",
    "Inland rain (stand-in)": "IMD-north-interior-karnataka",
}
results = {
    name: stored("dwt_emd_arma", site) for name, site in gauges.items()
}
summaries = {
    name: paper.summary(each.scores) for name, each in results.items()
}
ours = pd.DataFrame(
    {name: table["nse", 6] for name, table in summaries.items()}
).T
bars = {
    "Printed": printed("dwt_emd_arma", "table_7")
    .xs(6, level="block")
    .max(axis=1)
    .to_numpy(),
    "Damped anomaly": ours["damped_anomaly"],
    "Ours, with hindsight": ours["dwt_arma, hindsight"],
    "Ours, without hindsight": ours["dwt_arma"],
}
plots.gains(
    pd.DataFrame(bars)[:4],
    "NSE over six-month blocks; further right is better",
    2,
)

# %% [markdown] figure="arma-finding"
# The wavelet method on the paper's four rivers: its best column of Table 7, and our stored results
# beside a baseline.
# <!-- Four groups of bars. On each river the method without hindsight scores below the damped anomaly and below the method with it. -->

# %% [markdown]
# ## The question and the method
#
# An ARMA model assumes that a series keeps its mean and its variance, and many records do not. The
# paper splits a monthly record into simpler components, gives each its own ARMA model, and adds up
# their forecasts. Its question is which split serves better, wavelets or EMD.
#
# It forecasts a *block* of 6 or 12 months at once. It then takes in that block's observations, and
# decomposes afresh. The authors chose that slow way on purpose. They show that decomposing the
# whole record gives far better scores, and explain why those are false. They were saying so years
# before it was widely known.

# %% tags=["remove-input"]
from wavecast_lib import plots

plots.diagram({
    "dwt_arma": ["the record\nso far", "db5 components\nat 10 levels", "the best ARMA\nfor each", "add up; choose\nlevel and extension"],
    "emd_arma": ["the record\nso far", "intrinsic mode\nfunctions", "the best ARMA\nfor each", "add up"],
    "arma, our twin": ["the record\nso far", "the best ARMA"],
})  # fmt: skip

# %% [markdown] figure="arma-method"
# The paper's two methods, and the same search without a decomposition.
# <!-- Three rows of boxes, each leading from the record to a forecast. -->

# %% [markdown]
# **You need** the primers on [wavelets](wavelet_primer.py), [EMD](emd_primer.py) and
# [ARMA](arma_primer.py).
#
# **You will learn** to forecast a series through its components, to choose a model by trial
# forecasts, how picking afterwards flatters a score, and how to test a claim about droughts.
#
# ## The record
#
# The chapter runs live on a record that comes with the book, or on yours. We return to the paper's
# sites [at the end](#against-the-paper). The last fifth of the years is the test, which the paper
# calls *validation*. Flow becomes a volume for each month.

# %% tags=["parameters"]
site = "USGS-01440000"  # an id, or a file's path
start = None  # such as "2000-01-01"
end = None
test_start = None
seed = 0
unit = None  # for a file that does not say
column = None
dates = None  # "day-first" or "month-first"
levels = 10  # the deepest decomposition
max_order = [6, 4]  # the largest p and q
engine = "compiled"  # or "statsmodels", which takes hours

# %%
import numpy as np
import pandas as pd
import pywt

from wavecast_lib import (
    chapter,
    evaluation,
    models,
    plots,
    records,
    transforms,
)
from wavecast_lib.evaluation import BASELINES, pick
from wavecast_lib.exercises import check
from wavecast_lib.papers import dwt_emd_arma as paper

parameters = chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
window = records.choose_window(record, paper.NEEDS, start, test_start, end)
study = paper.Study(window, levels, max_order, engine)
label = plots.axis_label(window)
plots.say(record, window)
plots.record(window)

# %% [markdown] figure="arma-record"
# The monthly record.
# <!-- Fifty years of monthly volumes, with the last ten shaded. -->

# %%
x = window.train.to_numpy(copy=True)  # the training months

# %%
left, right = plots.panels(1, 2, height=2.5, sharey=True)
plots.autocorrelations({"ACF": x}, 30, "months", [left])
plots.autocorrelations({"PACF": x}, 30, "months", [right], partial=True)

# %% [markdown] figure="arma-acf-monthly"
# The ACF and PACF of the training years, as in the paper's Figure 5.
# <!-- Two panels of bars against lag, swinging with a period of twelve months. -->

# %% [markdown]
# If neither panel stops cleanly after a few lags, neither pure AR nor pure MA will do. That is what
# the paper found, so it tries every ARMA order up to (6,4). The seasons are left in the series, and
# the models have to learn them.
#
# The paper keeps only records that are not stationary by the KPSS test, without giving the test's
# settings. They matter. The test must allow for memory, or it takes a long wet spell for a change
# in the mean. We try it in two ways, and also on 200 synthetic series that *are* stationary and
# have this river's memory.

# %%
screen = paper.kpss_screen(window.train)
screen["false alarms"] = paper.kpss_false_alarms(window.train, seed)
ways = ("Allowing for memory", "Not allowing for it, and with a trend")
for way, (_, row) in zip(ways, screen.iterrows(), strict=True):
    verdict = (
        "not stationary"
        if row.rejected == "yes"
        else "consistent with a stationary one"
    )
    plots.say(
        f"{way}, the test calls this record {verdict}. It wrongly rejects {row['false alarms']:.0%} of the synthetic series."
    )

# %% [markdown]
# A sound test would reject 5% of them. We go on whatever it says.
#
# ## The components
#
# The paper's wavelet is db5, which is
# [drawn in the primer](wavelet_primer.py#the-wavelets-themselves). Here are its two filters, as in
# the paper's Figure 4, and what they make of this record at three levels.

# %%
parts = transforms.dwt_mra(x, 3, "db5", "symmetric")

# %%
db5 = pywt.Wavelet("db5")
filters = {"Low-pass": db5.rec_lo, "High-pass": db5.rec_hi}
for ax, (title, weights) in zip(
    plots.panels(1, 2, 2, sharey=True), filters.items(), strict=True
):
    ax.bar(range(1, 11), weights)
    ax.set(title=title, xlabel="Place in the filter", ylabel="Weight")

# %% [markdown] figure="arma-filters"
# The ten weights of each of db5's filters.
# <!-- Two bar charts. The first is mostly positive, and the second alternates in sign. -->

# %%
recent = window.train.index[-144:]
plots.components(
    [x[-144:], *parts[:, -144:]],
    ["Record", "$D_1$", "$D_2$", "$D_3$", "$A_3$"],
    recent,
    label,
)

# %% [markdown] figure="arma-wavelets"
# The last training years and their components.
# <!-- Five stacked series, from jagged to smooth. -->

# %% [markdown]
# The year lies in $D_3$, which holds periods of 8 to 16 months. On a seasonal river it is close to
# a plain wave, which an AR(2) can carry forward very well. The paper tries every depth from 1 to
# 10, since by then under 1% of the variance was left in its approximations.
#
# ### Five extensions
#
# Near the end of the record the filters need values that do not exist yet. The paper tries five
# ways to make them up. Here is how each continues the series 1, 2, 3, 4, 5.
#
# | The paper's name | The idea | It goes on |
# |---|---|---|
# | sym | A mirror just after the last value | 5, 4, 3 |
# | symw | A mirror on the last value | 4, 3, 2 |
# | asym | The first mirror, upside down | −5, −4, −3 |
# | asymw | The second, turned about the last value | 6, 7, 8 |
# | sp0 | Hold the last value | 5, 5, 5 |
#
# To show what an end does to a component, the paper decomposes a series in one piece and in three,
# and subtracts. We do the same for both methods.

# %%
piece = min(50, len(x) // 6 * 2)  # even, so that the months pair up alike
fastest = {
    "Wavelet": lambda v: transforms.dwt_mra(v, 1, "db5", "symmetric")[0],
    "EMD": lambda v: transforms.emd(v, n_imfs=1)[0],
}

damage = {}
for method, first in fastest.items():
    pieces = [first(v) for v in np.split(x[: 3 * piece], 3)]
    damage[method] = np.concatenate(pieces) - first(x[: 3 * piece])

# %%
axes = plots.panels(1, 2, 2.6, sharey=True)
for ax, (method, values) in zip(axes, damage.items(), strict=True):
    ax.plot(values / x.std())
    ax.set(title=method, xlabel="Month")
axes[0].set(ylabel="Standard deviations")
plots.show()

# %% [markdown] figure="arma-boundary"
# The fastest component from three pieces, less the same from one, as in the paper's Figure 14.
# <!-- Two series that are zero except near two joints. For EMD the disturbances are wider. -->

# %% [markdown]
# The wavelet's error is confined to the joints, and EMD's can spread into the pieces. Every
# forecast starts from just such a joint.
#
# ## One forecast
#
# Each component gets its own ARMA model, and the forecast is the sum of theirs:
#
# $$\hat x_{t+h} = \hat D_{1,t+h} + \dots + \hat D_{J,t+h} + \hat A_{J,t+h} .$$
#
# If the components are forecast to be −1, 2, 5 and 10, the flow is forecast to be 16. The method
# for EMD is the same, with IMFs in their place.
#
# Which order should a component get? AIC judges forecasts of one step, and
# here we need six. The paper holds a trial instead. Through the last
# quarter of the training years it forecasts block after block with each
# order, and keeps the one of least squared error. Here is that trial for
# $D_3$, with four of the orders.


# %%
def trial(row: int, p: int, q: int) -> float:
    """The RMSE of one component's forecasts, in six-month blocks."""
    errors = []
    for known in range(round(0.75 * len(x)), len(x) - 5, 6):
        past = transforms.dwt_mra(x[:known], 3, "db5", "symmetric")[row]
        ahead, _ = models.fit_arima(past, ar=p, ma=q).forecast(6)
        errors.append(parts[row, known : known + 6] - ahead)
    return np.sqrt(np.mean(np.square(errors)))


for p, q in [(1, 0), (2, 0), (4, 1), (6, 4)]:
    print(f"ARMA({p},{q}): {trial(2, p, q) / parts[2].std():.2f}")

# %% [markdown]
# The errors are in standard deviations of the component, so 1 is no better than forecasting zero.
# The paper's tables appear to use this as their NRMSE. Notice how far from zero they are, although
# $D_3$ looked
# so regular. Each forecast had to start from a made-up end.
#
# The full method holds that trial for 34 orders, every component, ten depths and five extensions.
# It then scores the sum of the winners at each depth.

# %%
table_5 = study.table_5(block=6)

# %%
plots.heatmap(
    table_5,
    lower_is_better=True,
    xlabel="Depth (levels)",
    ylabel="Extension",
)

# %% [markdown] figure="arma-calibration"
# Our NRMSE in the trial on this river, laid out as in the paper's Table 5. Brighter is better.
# <!-- A grid of numbers on colours, by depth and extension. -->

# %% [markdown]
# ## Choosing a depth
#
# The five best depths go on to the test years. There the paper's step 9 has each of them forecast
# the block, compares the five with what was observed, and keeps the best. Here is what that does,
# with two made-up depths that are equally poor.
#
# | Squared error | Block 1 | Block 2 | Block 3 | Block 4 | Total |
# |---|---|---|---|---|---|
# | Depth 3 | 1 | 9 | 2 | 8 | 20 |
# | Depth 4 | 8 | 2 | 9 | 1 | 20 |
# | The best, afterwards | 1 | 2 | 2 | 1 | 6 |
#
# The total falls from 20 to 6, though neither model has improved. But a forecaster must hand over
# one forecast *before* the block, and cannot know which will win. So step 9 uses hindsight, and so
# does reporting the extension that did best in the test years, though the paper prints all five.
# EMD has no depths to pick from, and
# gets no such help.
#
# We therefore run the wavelet method twice: with that hindsight, and with
# the one depth and extension that won the trial.
#
# ## Results here

# %%
forecasts = study.forecasts()
scores = study.score(forecasts)

# %%
summary = paper.summary(scores)
both = summary["nse"].rename(
    columns={6: "Six-month blocks", 12: "Twelve-month blocks"}
)
plots.gains(
    both.drop("persistence").iloc[:, ::-1],
    "NSE; further right is better",
    2,
)

# %% [markdown] figure="arma-results"
# Our results on this river. The first two rows use hindsight: the first is the whole-record
# experiment that the authors warn against, and the second is our rerun of
# their own method. <!-- Pairs of bars for seven models. The whole-record
# row is far the longest. -->

# %%
chosen_ends, chosen_depth = study.chosen()
chosen_ends = plots.phrase(f"extension={chosen_ends}")
plots.say(f"The trial chose {chosen_ends} and a depth of {chosen_depth}.")
plots.say(
    plots.compared(scores, "dwt_arma", "emd_arma", protocol="hindsight"),
    plots.compared(scores, "dwt_arma", "emd_arma"),
)
plots.say(
    *(
        plots.compared(scores, "dwt_arma", rival)
        for rival in ("arma", "damped_anomaly")
    )
)
plots.table(
    summary[["nse", "nrmse", "nrmse_range"]],
    "Our scores on this river, by length of block.",
    folded=True,
)
plots.table(
    paper.by_extension(scores, "nse"),
    "Our NSE on this river for each extension, laid out as in the paper's Table 7.",
    folded=True,
)
plots.table(
    pd.DataFrame({"What happened": [study.describe_fallbacks()]}, ["Fits"]),
    "Fallbacks.",
    folded=True,
)

# %% [markdown]
# Those sentences are for six-month blocks, with all six leads scored together, as the paper does.

# %%
tested = forecasts.dropna(subset="observed")
main = pick(tested, model=["dwt_arma", "emd_arma"], variant="")
top, bottom = plots.panels(2, height=5, sharex=True, sharey=True)
plots.hydrograph(pick(main, model="dwt_arma"), window, top)
plots.hydrograph(pick(main, model="emd_arma"), window, bottom)
for ax in (top, bottom):
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)

# %% [markdown] figure="arma-hydrographs"
# The test years in six-month blocks, as in the paper's Figure 9.
# <!-- Observed monthly volumes with the wavelet forecasts above and the EMD forecast below. -->

# %% [markdown]
# ### Droughts and peaks
#
# The paper concludes from its scatter plots that both methods capture the
# low months, and from its hydrographs that wavelets catch some of the
# peaks. A scatter plot is a poor judge of the first claim, since all the
# low months crowd into one corner, whether they were forecast well or not.
#
# Counting how often a forecast falls below a drought threshold would be unfair the other way. A
# forecast of the mean is cautious, and seldom goes that low. So we ask only whether it *ranks* the
# months rightly. Take one dry month and one other month at random: how often did the dry one have
# the lower forecast?
#
# Suppose that two dry months had forecasts of 3 and 6, and three others had 5, 7 and 9. Of the six
# pairs, only 6 against 5 is the wrong way round, so the score is 5/6. It is called the *ROC area*.
# Guessing gives 0.5, and a perfect ranking gives 1.


# %%
def roc_area(dry: list, others: list) -> float:
    right = 0.0
    for low in dry:
        for other in others:
            right += 1 if low < other else 0.5 if low == other else 0
    return right / (len(dry) * len(others))


print(round(roc_area([3, 6], [5, 7, 9]), 2))

# %% [markdown]
# We call a month dry if it is in the lowest quarter of the training years, and wet if it is in the
# highest. Climatology will score well above 0.5 on a seasonal river, just by knowing that late
# summer is dry. A method is of use for droughts only if it does better than that.

# %%
extremes = paper.extremes(forecasts, window.train, seed)
areas = extremes.roc_area.xs(6, level="block").unstack("kind", sort=False)
areas = areas.rename(columns={"dry": "Dry months", "wet": "Wet months"})
plots.gains(areas, "ROC area; 0.5 is guessing", 2)

# %% [markdown] figure="arma-extremes"
# How well each forecast picks out the dry and the wet months on this river, in six-month blocks.
# <!-- Pairs of bars for four methods and climatology. -->

# %%
for kind in ("dry", "wet"):
    row = extremes.loc[kind, 6, "dwt_arma"]
    side = (
        "better than"
        if row.low > 0
        else "worse than"
        if row.high < 0
        else "not clearly different from"
    )
    judged = f"Without hindsight, the wavelet method is {side} climatology at picking them out."
    plots.say(
        f"The test years have {row.months:.0f} {kind} months.",
        judged if pd.notna(row.roc_area) else "",
    )

# %% [markdown]
# ### The next six months, and the audit

# %%
latest = pick(forecasts, model="dwt_arma", variant="", protocol="causal")
plots.fan(latest.tail(6), window, 36)

# %% [markdown] figure="arma-future"
# The wavelet forecast past the end of the window, without hindsight.
# <!-- Three years of observations, followed by six months of forecast. -->

# %% [markdown]
# The audit reruns a smaller search with the future replaced. It should move the forecasts that use
# hindsight, and no others.

# %% tags=["save"]
report = evaluation.audit_window(
    lambda changed: paper.Study(
        changed, levels=2, max_order=(2, 0)
    ).forecasts(),
    window.shortened(train_years=8, test_steps=12),
    seed=seed,
)
report.confirm()
plots.audit_table(report)

_, approximations = transforms.dwt_levels(x, levels, "db5", "symmetric")
ratios = pd.DataFrame(
    [100 * approximations.var(axis=1) / x.var()],
    ["V"],
    range(1, levels + 1),
)
findings = {
    "table_3": paper.table_3(window),
    "kpss": screen,
    "ratios": ratios,
    "table_5": table_5,
    "extremes": extremes,
}
failed = sum(map(sum, study.fallbacks.values()))
chapter.save(
    "dwt_emd_arma", parameters, window, forecasts, scores, findings, failed
)

# %% [markdown]
# ## Against the paper
#
# From here on the numbers are stored results: this notebook's output at the paper's six sites, or
# the nearest records that we have. They are [not bundled](../book/data.md); with them at hand,
# `wavecast replicate dwt_emd_arma --check` redoes the results.
#
# The Mississippi, War Eagle Creek and Lopez Creek are the paper's own records, and give back its
# means and deviations to within 0.5%. We lack the North Fork's first four years. For rain we have
# two regions of Karnataka, as stand-ins for the paper's two grid cells. The authors also ran 653
# other sites, which they do not print and we have not tried.

# %%
theirs = {
    "Wavelets, at the best extension": (
        printed("dwt_emd_arma", "table_7").max(axis=1),
        "dwt_arma, hindsight",
    ),
    "EMD": (printed("dwt_emd_arma", "table_8").nse, "emd_arma"),
}
nse = pd.concat({name: table["nse"].T for name, table in summaries.items()})
axes = plots.panels(1, 2, 3.6, sharex=True, sharey=True)
for ax, (title, (values, model)) in zip(axes, theirs.items(), strict=True):
    ax.axline((0, 0), slope=1, color=plots.GREY, linewidth=0.8)
    pairs = pd.DataFrame({"printed": values.to_numpy(), "ours": nse[model]})
    for (name, rows), marker in zip(
        pairs.groupby(level=0, sort=False), "osD^vP", strict=True
    ):
        ax.plot(
            rows.printed,
            rows.ours,
            marker,
            ms=6,
            label=name,
            mfc="white" if "stand-in" in name else None,
        )
    ax.set(title=title, xlabel="Printed NSE")
axes[0].set(ylabel="Our NSE, by the printed method")
ax.figure.legend(
    *ax.get_legend_handles_labels(), loc="outside lower center", ncols=3
)
plots.show()

# %% [markdown] figure="arma-printed"
# Printed against recomputed. Each site has two points, for the two lengths of block. On the grey
# line we would agree exactly.
# <!-- Two scatter plots. The rivers lie near the diagonal or somewhat above it, and the stand-ins for rain lie far above. -->

# %% [markdown]
# We would not expect single scores to match. Test years are few, and smooth components are so hard
# to fit that the search turns on [details of the
# estimator](../book/benchmarks.md#arma). Our wavelet scores are mostly the
# higher. Our EMD is the lower in half the cases on rivers, and far lower on
# Lopez Creek: −2.79 at twelve months, against a printed −0.24.
#
# For wavelets the largest gap is for rain at twelve months, where we get
# far more than the printed 0.16 or less. Our stand-ins average over whole
# regions, and so are more regular than a grid cell, and some of our fits
# hold the monsoon's yearly wave where the paper's seem to have faded to the
# mean. We cannot tell which of those matters more.


# %%
def beside(table: str, recomputed: dict[str, pd.DataFrame]) -> pd.DataFrame:
    theirs = printed("dwt_emd_arma", table).rename(
        dict(enumerate(gauges, 1)), level=0
    )
    return pd.concat(
        {
            "Printed": theirs,
            "Ours": pd.concat(recomputed).set_axis(theirs.index),
        },
        axis=1,
    )


def found(finding: str) -> dict[str, pd.DataFrame]:
    return {name: each.finding(finding) for name, each in results.items()}


plots.table(
    beside("table_3", found("table_3")),
    "The paper's Tables 3 and 4, beside our records: volumes in 10⁵ m³, and rain in mm.",
    folded=True,
)
table = {
    "Printed": printed("dwt_emd_arma", "table_5"),
    "Ours": found("table_5")["Mississippi"],
}
plots.table(
    pd.concat(table),
    "The paper's Table 5, beside ours: NRMSE in the trial on the Mississippi.",
    folded=True,
)
for metric, number in (("nrmse", 6), ("nse", 7)):
    rows = {
        name: paper.by_extension(r.scores, metric).xs("hindsight", level=1)
        for name, r in results.items()
    }
    plots.table(
        beside(f"table_{number}", rows),
        f"The paper's Table {number}, beside ours: {metric.upper()} of the wavelet method.",
        folded=True,
    )
rows = {
    name: table.loc["emd_arma"].unstack(0)[["nrmse", "nse"]]
    for name, table in summaries.items()
}
plots.table(
    beside("table_8", rows),
    "The paper's Table 8, beside ours: the EMD method.",
    folded=True,
)
plots.table(
    nse.drop(columns=BASELINES[0]),
    "Our NSE for every model, by site and length of block.",
    folded=True,
)
plots.table(
    pd.concat(found("extremes")),
    "Our ROC areas, with 95% limits on the lead over climatology.",
    folded=True,
)
plots.table(pd.concat(found("kpss")), "Our KPSS tests.", folded=True)

# %% [markdown]
# ### Verdicts
#
# The verdicts rest on the four rivers, of which three are the paper's own records and one is most
# of it. With two lengths of block, that makes eight cases. The stand-ins for rain can neither
# confirm nor refute a printed score.
#
# | Claim | Verdict | The evidence |
# |---|---|---|
# | Wavelets forecast better than EMD | *replicated* | In our rerun with hindsight they do in all 8 cases. With the depth and extension fixed beforehand they still do in 6. |
# | The extension matters, and none is always best | *replicated* | At six months it moves the NSE by 0.2 to 1.1, and three different extensions win on the four rivers. |
# | Decomposing the whole record gives false skill | *replicated* | It lifts the six-month NSE to between 0.68 and 0.78. Our rerun of the paper's own method has 0.10 to 0.46, and without hindsight 0.10 or less. |
# | Wavelets catch some of the peaks at six months, and better than EMD | *replicated* | With hindsight, our ROC area for wet months is 0.79 to 0.87, above EMD's (0.18 to 0.77) on every river. Without it the area is 0.60 to 0.72: above EMD's on three rivers, though below climatology's on all, a comparison that the paper does not make. |
# | Both methods foresee low flows well enough to model droughts | *not replicated* on the rivers, by our standard | The paper sets no standard, and beating climatology is ours. Climatology's ROC area for dry months is 0.73 to 0.82. EMD's is 0.57 to 0.70, and the wavelet method's 0.41 to 0.76, never above it. With hindsight the wavelet method has 0.64 to 0.91, clearly above it in 1 case of 8. Two rivers have only five dry test months. |
# | Wavelets do better at six months than at twelve | *replicated* | With hindsight they do on three rivers, and on Lopez Creek the two are level. |
# | The length of a record has no effect | *not testable here* | Four rivers that differ in much else cannot show it, and we did not try. |
# | EMD does better at twelve months than at six | *not replicated* | It does on all four rivers in the paper, and on one in ours. |
# | The records are not stationary | *partly replicated* | The Mississippi is not, by either form of the KPSS test. The other three fail only the form with a trend and no allowance for memory, which also rejects from about half to four fifths of stationary series like them. The paper does not say which form it used. |
# | Six-month forecasts of rain are accurate | *not testable here* | On the stand-ins the NSE is as high as printed or higher. There, climatology (0.87 and 0.72) is above both methods without hindsight. |
#
# The paper compares its two methods with each other, reports weak results
# on three of the rivers itself, and claims nothing against a naive
# forecast. We add that comparison, because a user would want it. At six
# months and without hindsight, the wavelet method is below the damped
# anomaly on all four rivers, and below plain ARMA on three. On the
# Mississippi, whose test is the longest, its RMSE is 29% above the damped
# anomaly's (p = 0.001). Our trial chose a deep split there, where the paper's Table 5 favours a
# depth of 2.
#
# ### Our choices
#
# | Where the paper is silent or misprinted | What we do |
# |---|---|
# | The estimator | Conditional least squares, kept stationary and invertible. A forecast that leaves the series' range by more than that range falls back to a decay towards the mean. |
# | Which decomposition gives the "observed components" of step 6 | That of all the training years. |
# | The number of IMFs changes between origins | We keep that of the trial's first origin, and leave slower ones in the residue. The ends are mirrored. |
# | Ten levels are more than these records can fill | We follow the paper. The deepest levels describe the extension more than the river. |
# | Equation 18 divides the RMSE by the range | In the tables NRMSE² + NSE is near 1, so they must divide by the standard deviation. We report both. |
# | Negative forecasts | We set them to zero, which helps every method. |
# | The settings of the whole-record experiment | The extension sym, and the depth that wins its own trial. |
#
# ## Exercises

# %% [markdown]
# ```{exercise} Write an extension
# :label: arma-extension
#
# The extension asymw turns the series about its last point, in time and in value. Without
# PyWavelets, compute `extension`, the nine values that it puts after the training series `x`.
# ```

# %% [markdown]
# ```{solution-start} arma-extension
# :class: dropdown
# ```

# %%
extension = []
for k in range(1, 10):
    extension.append(x[-1] + (x[-1] - x[-1 - k]))

# %% tags=["check"]
check(
    extension,
    pywt.pad(x, 9, "antireflect")[-9:],
    "Each new value is as far above the last as an old one is below.",
)

# %% [markdown]
# After a rise, it goes on rising. That is why its deep levels can run wild.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Less is more?
# :label: arma-small
#
# Run `small = paper.Study(window, levels=1, max_order=(2, 1))`, and get its scores with
# `small.score(small.in_blocks(6))`. How does its NSE compare with that of the full search? Why can
# a smaller search do as well?
# ```

# %% [markdown]
# ```{solution-start} arma-small
# :class: dropdown
# ```

# %%
small = paper.Study(window, levels=1, max_order=(2, 1))
both = {"Small": small.score(small.in_blocks(6)), "Full": scores}
for search, table in both.items():
    row = pick(table, model="dwt_arma", variant="", protocol="causal")
    print(f"{search}: NSE {pick(row, metric='nse').value.item():.2f}")

# %% [markdown]
# A wide search fits the accidents of a few trial years as well as the river. But one level leaves
# the year in the approximation, where a low order may not hold it. Which effect wins depends on how
# seasonal the river is.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A gain from nothing
# :label: arma-pick
#
# `pick(tested, model="climatology", variant="")` holds climatology's forecasts. For each block,
# make five copies, each times a random factor from `rng.lognormal(0, 0.4)`. They know nothing that
# climatology does not. Keep the best for each block afterwards, as step 9 does. How much NSE does
# that gain *over climatology*?
# ```

# %% [markdown]
# ```{solution-start} arma-pick
# :class: dropdown
# ```

# %%
normal = pick(tested, model="climatology", variant="")
rng, picked = np.random.default_rng(seed), []
for _, rows in normal.groupby("origin"):
    tries = np.outer(rng.lognormal(0, 0.4, 5), rows.forecast)
    errors = [evaluation.rmse(rows.observed, each) for each in tries]
    picked.extend(tries[np.argmin(errors)])

before = evaluation.nse(normal.observed, normal.forecast)
after = evaluation.nse(normal.observed, picked)
print(f"climatology {before:.2f}, picked {after:.2f}")
print(f"gain {after - before:.2f}")

# %% [markdown]
# Any gain comes from looking at the answer. It is largest on a river whose years differ most from
# each other.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Assignment: your own river
# :label: arma-assignment
#
# How much of the printed method's score on your river is hindsight? Leave the parameters as you got
# them. Give each name below one number, computed in code or typed to three decimals. All are NSEs
# for blocks of six months, or differences of two.
#
# - `printed_nse`: wavelet ARMA as printed, with hindsight.
# - `causal_nse`: the same without hindsight.
# - `baseline_nse`: the best of the three baselines.
# - `extension_gain`: what choosing only the extension on the test years adds to `causal_nse`. That
#   choice takes the best of the causal models with a fixed extension.
# - `depth_gain`: what picking the depth for each block then adds, to reach `printed_nse`.
#
# `paper.summary(scores)` has the first three, and `paper.by_extension(scores, "nse")` has the NSE
# of each extension.
#
# Then explain in 300 words where the printed score comes from. Would you sell this forecast to a
# reservoir's manager?
# ```

# %% [markdown]
# ## References
#
# ```{bibliography}
# :list: bullet
# :filter: False
#
# karthikeyan2013
# box1970
# huang1998
# kwiatkowski1992
# ```
