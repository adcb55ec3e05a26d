# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What survives
#
# We ran the five papers' methods on thirty rivers, without hindsight. In the median river, none of
# their decompositions did better than the same kind of model without it, and newer ones do no
# better on 400 small basins. A day ahead, several models beat the naive forecasts by about 5%, with
# wavelets or without; a month ahead, all of the papers' models lose. The one large gain that is
# real comes from knowing today's rain.

# %% tags=["parameters", "remove-cell"]
results = None  # a folder of your own rivers' results, in place of the stored thirty

# %%
import numpy as np
import pandas as pd

from wavecast_lib import plots
from wavecast_lib.exercises import check
from wavecast_lib.studies import across_rivers, pooled
from wavecast_lib.studies.across_rivers import with_interval
from wavecast_lib.studies.basins import listed_basins

rivers = across_rivers.read_rivers(results)
summary = across_rivers.summary(rivers)

# %% tags=["front"]
bars = {
    "Printed": summary["claimed"],
    "Rerun": summary["recomputed"],
    "Rerun, no hindsight": summary["causal, its gauge"],
    "The same, against a fair twin": summary["over its twin, its gauge"],
}
claims = [
    f"{plots.PAPERS[across_rivers.CHAPTERS[claim.split(',')[0].split(';')[0]]]}\n{plots.name(claim)}"
    for claim in summary.index
]
plots.gains(pd.DataFrame(bars).set_axis(claims))

# %% [markdown] figure="survives-summary"
# Each paper's main gain over the rival that it chose: as printed, and in our stored results on the paper's gauge. The last bar changes the rival for a fair twin. Wang et al. can be read in two ways. For Liu et al. we have other test years, and for Adamowski a stand-in river.
# <!-- Six groups of bars. Every printed gain is above zero. Against a fair twin and without hindsight, none is above two per cent. -->

# %%
plots.table(
    summary.rename(lambda name: name.replace("\n", ", ")),
    "RMSE below the rival's (%): the papers' claims, and our stored results on their gauges and in the median of thirty rivers.",
    1,
    folded=True,
)

# %% [markdown]
# **You need** the primer on [judging a forecast](judging_primer.py). The five
# replications explain the models, but you can read this page without them.
#
# **You will learn** how to pool evidence from many rivers, and which gains
# are left when you do.
#
# ## The study
#
# Each paper rests on one to six sites, and a method can be lucky on so few.
# So we ran every paper's main models on
# [thirty US rivers](../book/data.md#the-thirty-rivers), with the chapters' own
# code, trained on 1951–1990 and tested on 1991–2000. The numbers here are
# stored results, and this page only summarises them.
#
# No search was thinned. We left out the twelve-month blocks, and the other
# readings of each paper, except that of Wang et al. from daily flow. The
# cross-wavelet models are scored on all months, so that all daily models share
# their targets.
#
# To redo the study, or to run it on your own gauges:
#
# ```sh
# wavecast replicate what_survives --check
# wavecast replicate what_survives --site @gauges.txt --out mine
# ```
#
# For the second, open this chapter in JupyterLab and set its parameter `results` to the folder `mine`. The tables and figures
# will then be yours, while the prose still speaks of our thirty.

# %%
plots.say(rivers)
main = [
    (model, "causal", step, lead)
    for step, lead, names in [
        ("day", 1, "wavelet_arfima haar_ar best_dwt_svr ensemble m23 stepwise ann"),
        ("day", 7, "wavelet_arfima haar_ar m23 stepwise ann"),
        ("ten_day", 1, "emd_arima eemd_arima emd_arima;series=daily"),
        ("month", 1, "best_dwt_svr ensemble emd_arima eemd_arima"),
        ("month", "all", "dwt_arma emd_arma"),
    ]
    for model in names.split()
]  # fmt: skip

# %% [markdown]
# ## Two questions
#
# Is a method better than the naive forecasts? We set it against the best
# baseline on each river. That rival is picked afterwards, which favours it. A
# model that sees daily or ten-day flow also faces baselines that see as much.
#
# And is it better than its twin, the same kind of model without the
# decomposition? Only this second question says whether decomposing helps. We
# use the fairest twin that each chapter has.
#
# | Method | Its twin |
# |---|---|
# | Wavelet ARFIMA | Moving-average ARFIMA |
# | Wavelet ARMA and EMD-ARMA | Plain ARMA, with the same search |
# | EMD-ARIMA and EEMD-ARIMA | Plain ARIMA, from the same data |
# | The best wavelet SVR | Plain SVR that chooses its lags |
# | The wavelet SVR ensemble | An ensemble of plain SVRs, weighted in the same way |
# | The cross-wavelet models | The seasonal increment |
#
# The Haar autoregression and the neural network have no true twin. They stand
# beside moving-average ARFIMA and the seasonal increment, which are models of
# another kind.

# %%
axes = plots.panels(1, 2, height=7, sharey=True)
titles = {"fair": "Against the best baseline", "twin": "Against its twin"}
for ax, (reference, title) in zip(axes, titles.items(), strict=True):
    ax.axvline(0, color="black", linewidth=0.8)
    skill = rivers.skill(reference, main).clip(-80, 40)
    plots.swarms(skill, ax, title=title, xlabel="Skill (%)")

# %% [markdown] figure="survives-spread"
# Skill without hindsight: a dot for each river, and a bar at the median. Further right is better. Dots beyond −80% and 40% are drawn at those limits.
# <!-- Twenty-one rows of dots in two panels. On the right, every median is at or below zero but the network's. -->

# %% [markdown]
# Look at the right panel first. Every bar is on the line or to the left of it,
# except the network's, and the network has no decomposition. It is the only
# model that sees the day's weather, and [a later chapter](recipe_weather.py)
# follows that clue.
#
# On the left, the ARFIMA and Haar models and the SVR ensemble are 4% to 5%
# better than the best baseline at one day. Their twins gain as much or
# more. At ten days and by the month every median is below zero. That says
# little about wavelets, because the twins lose as well: plain ARMA by 6%,
# the ensemble of plain SVRs by 8%, and plain ARIMA by 19%. None of them is
# told the season, and climatology is.
#
# ### Could it be chance?
#
# On one river we would ask the Diebold–Mariano test. But 120 months are few,
# and that test then misses even large gaps. Thirty rivers together can say
# much more. If a method were no better than its twin, it would be ahead on
# about fifteen of them, and its median skill would be near zero.
#
# To learn how near, draw thirty rivers at random from the thirty, allowing
# repeats, and take their median. Do that many times. The middle 95% of those
# medians is a *bootstrap* interval. Here it is for the SVR ensemble, one month
# ahead.

# %%
ensemble = [("ensemble", "causal", "month", 1)]
skill = rivers.skill("twin", ensemble).iloc[:, 0].dropna()

rng, medians = np.random.default_rng(0), []
for _ in range(2000):
    medians.append(np.median(rng.choice(skill, len(skill))))

print(np.percentile(medians, [2.5, 50, 97.5]).round(1))

# %% [markdown]
# The whole interval is below zero, although the test on single rivers finds
# no difference on any of them. Neighbouring rivers share their weather, so
# such an interval is a little too narrow.
#
# The folded tables give it for every row of the figure. They also count the
# rivers that are clearly *won* or *lost*. Thirty tests would give a win or two
# by chance, so we hold each row's false discovery rate to 5% (Benjamini and
# Hochberg 1995).


# %%
def verdicts(reference: str, forecasts: list) -> pd.DataFrame:
    medians = rivers.skill(reference, forecasts).apply(with_interval)
    table = medians.to_frame("median skill (%)")
    return table.join(rivers.outcomes(reference, forecasts))


plots.table(verdicts("fair", main), "Against each river's best baseline.")
plots.table(verdicts("twin", main), "Against the fairest twin.")
every = [f for f in rivers.forecasts("causal") if "recipe" not in f[0]]
for reference in ("persistence", "climatology", "damped_anomaly", "twin"):
    rows = [
        f
        for f in every
        if rivers.skill(reference, [f]).notna().any(axis=None)
    ]
    plots.table(
        verdicts(reference, rows),
        f"Every model at every lead, against {plots.phrase(reference).replace('twin', 'its twin')}.",
    )

# %% [markdown]
# ### The twin decides the answer
#
# The SVR ensemble does beat the rival that its paper chose, which is an SVR of
# the latest flow alone. But the ensemble has two more advantages than its
# wavelets. Its weights correct the SVR's low bias, and its components remember
# many past flows. Give those to the rival, one at a time.

# %%
leads = [
    ("ensemble", "causal", step, lead)
    for step, lead in [("day", 1), ("month", 1), ("month", 2)]
]
ladder = {
    "svr": rivers.skill("svr", leads).median(),
    "svr;scale=fitted": rivers.skill("svr;scale=fitted", leads).median(),
    "svr;lags=averaged": rivers.skill("twin", leads).median(),
}
plots.gains(
    pd.DataFrame(ladder).rename(
        lambda name: name.split(", ")[1] + " ahead"
    ),
    "The ensemble's RMSE below the rival's (%), in the median river",
    1,
)

# %% [markdown] figure="survives-twins"
# The wavelet SVR ensemble against three rivals without wavelets. The last is its fair twin.
# <!-- Three groups of three bars. The ensemble's lead shrinks with each fairer rival, and ends below zero. -->

# %% [markdown]
# By the month, one multiplier takes away most of the lead. With a memory as
# well, the plain model is ahead. So the lead at two months that we found on
# [the Eel](dwt_svr.py#verdicts) does not carry over to other rivers.

# %% [markdown]
# ## The size of the leak
#
# How much could hindsight add to a published score? Here each model with
# hindsight is set against its own causal form. Wavelet ARFIMA and the
# EMD-ARIMA models are causal as printed, so for them we made up a leaky
# form, to see what their authors avoided.

# %%
leaky = [f for f in rivers.forecasts("hindsight") if f[3] in (1, 10, "all")]
ax = plots.panels(height=4.6)
ax.axvline(0, color="black", linewidth=0.8)
plots.swarms(
    rivers.skill("causal", leaky).clip(lower=-60),
    ax,
    xlabel="RMSE below the causal form's (%)",
)

# %% [markdown] figure="survives-leak"
# What hindsight adds, on each river. Dots beyond −60% are drawn there.
# <!-- Rows of hollow dots. Those of EMD and of monthly SVR lie far to the right of zero. -->

# %%
plots.table(
    verdicts("causal", rivers.forecasts("hindsight")),
    "Hindsight against causal, at every lead.",
)

# %% [markdown]
# Hindsight takes a third to two thirds off EMD's error, a fifth off monthly SVR's, and a tenth off
# wavelet ARMA's. Those are as large as the gains that papers in this field
# report. The slow component of wavelet ARFIMA could leak only about 1%.
# Hindsight does not always help: at one day it makes the SVR drop its
# finest details, and the network trade today's rain, which is about to
# reach the gauge, for tomorrow's.
#
# ## High flows and low
#
# RMSE is decided by floods. So here are the quarter of the origins with the highest flow, and the quarter with the lowest, apart. We sort by the flow
# at the origin, because that is what a forecaster knows.

# %%
parts = {
    f"{flows.capitalize()} flow at the origin": rivers.skill(
        "damped_anomaly", main, flows
    ).median()
    for flows in ("high", "low")
}
ax = plots.panels(height=6)
ax.axvline(0, color="black", linewidth=0.8)
plots.dots(pd.DataFrame(parts), ax, xlabel="Median skill (%)")

# %% [markdown] figure="survives-flows"
# Skill against the damped anomaly, when the river is high and when it is low.
# <!-- Rows of two dots. For the ten-day and monthly methods the dot for high flow lies far to the left. -->

# %%
for reference, title in {
    "damped_anomaly": "the damped anomaly",
    "twin": "the twin",
}.items():
    parts = {
        flows: rivers.skill(reference, main, flows).apply(with_interval)
        for flows in ("high", "low")
    }
    plots.table(
        pd.DataFrame(parts),
        f"Median skill (%) against {title}, by flow at the origin.",
    )

# %% [markdown]
# The ten-day and monthly methods lose most after high flows. The models of log flow do their best
# at low flow, where they follow a recession well. The network is the
# opposite: it wins when the river is high. The EMD-ARIMA models do beat
# plain ARIMA at low flow, though not the damped anomaly.
#
# ## Which rivers?
#
# A river's *memory* is the autocorrelation of its anomalies at one step. Its *seasonality* is the share of its monthly variance that climatology explains.

# %%
traits = rivers.traits
pairs = {
    "memory by day": [
        ("wavelet_arfima", "causal", "day", 1),
        ("ensemble", "causal", "day", 1),
    ],
    "seasonality": [
        ("dwt_arma", "causal", "month", "all"),
        ("ensemble", "causal", "month", 1),
    ],
}
for ax, (trait, forecasts) in zip(
    plots.panels(1, 2, height=3.3), pairs.items(), strict=True
):
    for (name, skill), marker in zip(
        rivers.skill("fair", forecasts).items(), "os", strict=True
    ):
        ax.plot(
            traits[trait],
            skill,
            marker,
            label=plots.name(name),
            **plots.style(name),
        )
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set(xlabel=trait.capitalize(), ylabel="Skill over best baseline (%)")
    ax.legend()

# %% [markdown] figure="survives-traits"
# Skill against two traits of the river.
# <!-- Two scatter plots. Daily skill tends to rise with memory, and monthly skill to fall with seasonality. -->

# %%
skill = rivers.skill("fair", main)
ranks = pd.DataFrame(
    {
        trait: skill.corrwith(traits[trait], method="spearman")
        for trait in traits
    }
)
plots.table(
    ranks,
    "Rank correlation of skill over the best baseline with each trait. With 30 rivers, chance gives up to ±0.36.",
)

# %% [markdown]
# Memory helps the daily models of flow, since a slow river's recent rise or fall says more about
# tomorrow. The network gains most where memory is short and rain decides. Strong seasons count
# against the ARMA and EMD methods, because they must learn a cycle that climatology simply looks
# up.
#
# ## Four hundred basins
#
# Thirty large rivers may be a poor sample. So we also use
# [400 small basins](../book/data.md#the-400-basins) from across the United
# States, trained on water years 1981–1995 and tested on the ten after. Many are
# flashy, 26 are dry on over a tenth of their days, and 5 on over half. None is
# left out. The stored results are one step ahead, for the recipes, [today's
# methods](todays_methods.py) and the models of Adamowski (2008). The other four papers' models are
# not among them.
#
# With so many, neighbours matter: one storm may decide the scores of twenty
# basins. So here the bootstrap draws whole regions, the USGS's major drainage
# basins, in place of single rivers.

# %%
basins, listed = pooled.read_errors(), listed_basins()
questions = {
    "day": [
        ("Does a regression help?", "recipe_plain", "best"),
        ("Do wavelet inputs add to it?", "recipe", "twin"),
        ("Does Daymet's weather?", "recipe_weather", "twin"),
        ("Do cross-wavelets help a calendar?", "m23", "twin"),
    ],
    "month": [
        ("Does a regression help?", "recipe_plain", "best"),
        ("Do wavelet inputs add to it?", "recipe", "twin"),
        ("Does Daymet's weather?", "recipe_weather", "twin"),
        *(
            (f"Does {name.upper()} help ridge?", f"{name}_ridge", "twin")
            for name in ("vmd", "ceemdan", "ssa", "modwt")
        ),
    ],
}
answers = {
    step: pd.DataFrame(
        {
            question: pooled.pool(basins.skill(model, rival, step))
            for question, model, rival in rows
        }
    ).T
    for step, rows in questions.items()
}
axes = plots.panels(2, height=4, sharex=True, height_ratios=[4, 7])
for ax, (step, table) in zip(axes, answers.items(), strict=True):
    plots.medians(table, ax, title=f"One {step} ahead")
ax.set(xlabel="RMSE below the rival's (%)")
plots.show()

# %% [markdown] figure="survives-basins"
# The median of 400 basins, with its 95% interval. In each panel the first row sets the plain recipe against the best baseline, and the others set a model against its twin.
# <!-- Eleven dots with short lines. The regression's are well to the right of zero, and the decompositions' are at zero or to the left. -->

# %%
plots.say(basins)
plots.table(
    pd.concat(answers),
    "Median skill, its interval, and the share of basins won, in per cent.",
    1,
)

# %% [markdown]
# Decomposing does no more here than it did on the thirty. The cross-wavelet model, and
# ridge with each of today's decompositions, are
# within 1% of their twins, and on the wrong side.
#
# The regression is another matter. One day ahead the plain recipe is 7% better than the best
# baseline, and ahead on 94% of the basins. Wavelet inputs add nothing to that. By the month they
# add 0.6%. That gain is no accident, but it need not be due to wavelets: those inputs look back 128
# days, and the plain recipe only 30.
#
# Weather adds only 2% by the day, far less than on the thirty rivers. These basins answer
# rain within hours, and Daymet's day ends about half a day before the flow's, so [the evening's
# rain is missing](recipe_weather.py#check-your-own-file).
#
# ### Where does anything help?

# %%
maps = {
    "A regression, over the best baseline, one day ahead": basins.skill("recipe_plain", "best", "day"),
    "Weather, over the plain recipe, one day ahead": basins.skill("recipe_weather", "twin", "day"),
    "VMD, over plain ridge, one month ahead": basins.skill("vmd_ridge", "twin", "month"),
}  # fmt: skip
axes = plots.panels(3, height=8.4, sharex=True)
for ax, (title, skill) in zip(axes, maps.items(), strict=True):
    points = ax.scatter(
        listed.lon, listed.lat, 20, skill[listed.index], cmap="RdBu",
        vmin=-25, vmax=25, edgecolor=plots.GREY, linewidth=0.3,
    )  # fmt: skip
    ax.set(title=title, aspect=1.25, ylabel="Latitude (°N)")
ax.set(xlabel="Longitude (°E)")
ax.figure.colorbar(
    points, ax=axes, shrink=0.5, extend="both", label="Skill (%)"
)
plots.show()

# %% [markdown] figure="survives-map"
# Three gains, basin by basin. Blue is a gain, and red a loss.
# <!-- Three maps of the United States made of dots. The first is mostly blue, the second pale, and the third pale. -->

# %%
kinds = {
    "Area (km²)": listed.area_km2,
    "Share of snow": basins.table.snow,
    "Flashiness": basins.table.flashiness,
}
axes = plots.panels(3, 3, height=5.6, sharex="col", sharey=True)
for row, (title, skill) in zip(axes, maps.items(), strict=True):
    for ax, (kind, values) in zip(row, kinds.items(), strict=True):
        fifths = pd.qcut(values.rank(method="first"), 5, labels=False)
        ax.plot(values, skill[values.index].clip(-30, 50), ".", alpha=0.3)
        middle = [v.groupby(fifths).median() for v in (values, skill)]
        ax.plot(*middle, "o-", color="black")
        ax.axhline(0, color="black", linewidth=0.8)
        ax.set(xscale="linear" if "snow" in kind else "log")
        ax.set(xlabel=kind if ax in axes[-1] else "")
    row[0].set(ylabel=f"{title.split(',')[0]}\nSkill (%)")

# %% [markdown] figure="survives-kinds"
# The same gains against three traits. Black joins the medians of each fifth of the basins. Snow is the share of precipitation that falls below 0 °C. Flashiness is the sum of the daily changes in flow, over the sum of the flows (Baker et al. 2004). Dots beyond −30% and 50% are drawn there.
# <!-- Nine scatter plots. The regression's gain is greatest for large, snowy and steady basins. -->

# %% [markdown]
# The first two rows have a pattern that a hydrologist would expect. A regression gains most on
# large and steady rivers, whose recent rise or fall says something about tomorrow: 10% in the
# steadiest fifth of the basins, and 3% in the flashiest. Weather helps most in the snowy mountains
# of the West, where today's warmth is tomorrow's melt. In the flashiest fifth it adds nothing,
# since their floods come from rain that has yet to fall.
#
# The third row has no such pattern. VMD gains on about half of the basins and loses on the rest, as
# chance would have it.
#
# ## What to use
#
# - Always compute the baselines. By the month, the best of them beats all the papers' methods in the median.
# - For a few days ahead, use a model of log flow with several past values,
#   such as [the recipe](recipe.py).
# - If you can get the rainfall, use it. [It is worth
#   more](recipe_weather.py) than any decomposition.
#
# These are gap-free basins of one country, and a few families of methods. Another may do better.
# The way to show it is the audit, a fair twin, and many rivers. For one
# river of your own, [compare them all](compare.py).

# %% [markdown]
# ## Exercises
#
# ```{exercise} One lucky river
# :label: survives-lucky
#
# Suppose that you had tried the best wavelet SVR one month ahead on all the
# rivers, and published the best. What gain over its twin would you have
# reported, and how does that compare with the median? Repeat for the other
# monthly models.
# ```

# %% [markdown]
# ```{solution-start} survives-lucky
# :class: dropdown
# ```

# %%
skill = rivers.skill(
    "twin", [forecast for forecast in main if forecast[2] == "month"]
)
plots.table(
    skill.agg(["max", "median"]).T,
    "Skill against the twin (%): on the best river, and in the median.",
    1,
)

# %% [markdown]
# Choosing the river is one more way of choosing on the test years. Nobody need intend it: a study that finds nothing is seldom written up.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Write the correction
# :label: survives-fdr
#
# Take `p = rivers.values("dm_p", "twin", main[:1]).iloc[:, 0].dropna()`. Benjamini and Hochberg sort the $n$ p-values, find the last rank $k$ with
# $p_k \le 0.05\,k / n$, and accept the first $k$ as findings. Compute `found`, their number.
# ```

# %% [markdown]
# ```{solution-start} survives-fdr
# :class: dropdown
# ```

# %%
p = np.sort(rivers.values("dm_p", "twin", main[:1]).iloc[:, 0].dropna())
ranks = np.arange(1, len(p) + 1)
found = ranks[p <= 0.05 * ranks / len(p)].max(initial=0)
plots.say(f"Under 0.05: {(p < 0.05).sum()}. Findings: {found}.")

# %% tags=["check"]
check(
    found,
    rivers.outcomes("twin", main[:1])[["won", "lost"]].sum(axis=None),
    "Take the last rank that passes, not the first that fails.",
)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ## References
#
# ```{bibliography}
# :list: bullet
# :filter: False
#
# addor2017
# baker2004
# benjamini1995
# harvey1997
# newman2015
# ```
