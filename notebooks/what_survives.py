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
# We ran the five papers' methods without hindsight on thirty rivers and 400 small basins. In the
# median river, none did better than the same kind of model without its wavelets or EMD, though our
# own version of the wavelet SVR gains 1% at two months. A day ahead, several models beat the naive
# forecasts, with wavelets or without; a month ahead, all of the papers' models lose to the best of
# them. The one large gain comes from today's rain, but only with one source of weather, and part of
# it may be a leak.

# %% tags=["parameters", "remove-cell"]
results = None  # a folder of your own rivers' results, in place of the stored thirty

# %%
import numpy as np
import pandas as pd

from wavecast_lib import plots
from wavecast_lib.exercises import check
from wavecast_lib.results import listed_rivers
from wavecast_lib.studies import across_rivers, pooled
from wavecast_lib.studies.basins import listed_basins

rivers = across_rivers.read_rivers(results)
stored = across_rivers.read_rivers() if results else rivers
summary = across_rivers.summary(rivers)

# %% tags=["front"]
bars = {
    "Printed": summary["claimed"],
    "Rerun": summary["recomputed"],
    "Rerun, no hindsight": summary["causal, its gauge"],
    "The same, against its twin": summary["over its twin, its gauge"],
}
claims = [
    f"{plots.PAPERS[across_rivers.CHAPTERS[claim.split(',')[0].split(';')[0]]]}\n{plots.name(claim)}"
    for claim in summary.index
]
plots.gains(pd.DataFrame(bars).set_axis(claims))

# %% [markdown] figure="survives-summary"
# Each paper's main gain over the rival that it chose: as printed, and in our stored results on one gauge. The last bar changes the rival for its twin, the nearest model without the decomposition.
# <!-- Six groups of bars. Every printed gain is above zero. Against its twin and without hindsight, none is above two per cent. -->

# %% [markdown]
# One gauge and one setting cannot tell all of a paper's story.
#
# - **Karthikeyan and Nagesh Kumar** have six sites. We show War Eagle Creek, where the last bar is
#   lowest. On their four rivers it runs from −15% to +2%, and on our stand-ins for their two rainfall
#   records it is −1% and +8%.
# - **Wang et al.** can be read in two ways. From ten-day flow, a rule of our own for the ends cuts the
#   loss from 38% to 6%. The model from daily flow is our own version. With other settings it gains up
#   to 19%, but it stays behind its twin, which also sees daily flow.
# - For **Liu et al.** we have other test years, and for **Adamowski** a stand-in river.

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
# Each paper rests on one to six sites, and a method can be lucky on so few. So we ran every paper's
# main models, with the chapters' own code and no hindsight, on two collections of US rivers.
#
# | | [Thirty rivers](../book/data.md#the-thirty-rivers) | [400 basins](../book/data.md#the-400-basins) |
# |---|---|---|
# | What they are like | Mostly large | Small, and often flashy |
# | Training years | 40, to 1990 | 15, to September 1995 |
# | Test years | The next ten | The next ten |
# | Leads | Mostly the papers' own | One day, ten-day period or month |
#
# Of the basins, 26 are dry on over a tenth of their days, and 5 on over half. None is left out, and
# every search is the same as in its chapter. Where a paper can be read in several ways we ran our
# main reading, and for Wang et al. also the one from daily flow. The cross-wavelet models are
# scored on all months, so that all daily models share their targets.
#
# The numbers here are stored results, and this page only summarises them.

# %%
basins, listed = pooled.read_errors(), listed_basins()
plots.say("The first collection:", rivers, "The second:", basins)

# %% [markdown]
# ## Could it be chance?
#
# On one river we would ask the Diebold–Mariano test whether a gain is real. But 120 months are few,
# and that test then misses even large gaps. Many rivers together can say much more. If a method
# were no better than its twin, it would be ahead on about half of them, and its median skill would
# be near zero.
#
# To learn how near, draw thirty rivers at random from the thirty, allowing repeats, and take their
# median. From three rivers with skills of −4, −1 and 2, you might draw −4, −4 and 2, whose median
# is −4, and then 2, −1 and −1, whose median is −1. Do that many times. The middle 95% of those
# medians is a *bootstrap* interval. Here it is for the wavelet SVR ensemble, one month ahead.

# %%
ensemble = [("ensemble", "causal", "month", 1)]
skill = stored.skill("twin", ensemble).iloc[:, 0]

rng, medians = np.random.default_rng(0), []
for _ in range(2000):
    medians.append(np.median(rng.choice(skill, len(skill))))

low, high = np.percentile(medians, [2.5, 97.5])

# %%
above, below = plots.panels(2, height=3, sharex=True, height_ratios=[1, 2])
plots.swarms(skill.to_frame("Rivers"), above)
below.hist(medians, 20, color=plots.GREEN)
below.axvspan(low, high, color=plots.GREEN, alpha=0.15)
below.set(xlabel="RMSE below the twin's (%)", ylabel="Draws")
for ax in (above, below):
    ax.axvline(0, color="black", linewidth=0.8)

# %% [markdown] figure="survives-bootstrap"
# Above, a dot for each river and a bar at their median. Below, the medians of 2,000 draws, with the middle 95% shaded.
# <!-- A wide scatter of dots on both sides of zero, above a narrow histogram that lies to the left of zero. -->

# %% [markdown]
# Single rivers fall on both sides of zero, and once we allow for making thirty tests, none of them
# shows a clear difference. Yet the median is well pinned down, and its whole interval is below
# zero.
#
# One thing is still wrong. Neighbouring rivers share their weather, and one storm may decide the
# scores of twenty basins, so they are not separate pieces of evidence. From here on the bootstrap
# therefore draws whole regions, the USGS's major drainage basins, in place of single rivers.
#
# ## Does decomposing help?
#
# To answer that, we set each model against its twin: the same kind of model without the
# decomposition. We use the fairest twin that each chapter has.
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
# The ARMA and ARIMA pairs differ only by the decomposition. The others are not quite even.
#
# - Moving-average ARFIMA takes out the seasons too, by another route. So that pair tests the wavelet,
#   and not the idea of splitting. As in the paper, the wavelet model slides a window of fixed length,
#   while its twin keeps every year.
# - The Haar autoregression has no true twin. It stands beside moving-average ARFIMA, which is a model
#   of another kind.
# - The wavelet SVRs decompose a sliding window that is too short for the paper's levels. Filling the
#   first window costs them a quarter or more of the training examples that their twins keep. In the
#   basins, with their fifteen training years, the monthly window has only 60 values. And as in the
#   paper they keep only the components whose correlation with the flow is above 0.4, and only the
#   newest value of each. They do not get the flow itself, while their twins may use twelve past
#   flows, which by the month reach last year's season. We even out the inputs and the examples
#   [below](#an-even-pair).
# - The cross-wavelet models use waves in the weather, while their twin has only the seasons of the
#   flow. The first keeps the five bands that were chosen for the paper's river, and the stepwise one
#   chooses afresh.

# %%
decomposed = {
    "day": "wavelet_arfima haar_ar best_dwt_svr ensemble m23 stepwise",
    "ten_day": "emd_arima eemd_arima emd_arima;series=daily",
    "month": "dwt_arma emd_arma best_dwt_svr ensemble emd_arima eemd_arima",
}
plain = {
    "day": "ma_arfima svr;lags=averaged seasonal_increment ann",
    "ten_day": "arima arima;series=daily",
    "month": "arma svr;lags=averaged arima",
}


def on_thirty(model: str, step: str) -> tuple:
    return model, "causal", step, "all" if model.endswith("arma") else 1


def gains(model: str, rival: str, step: str) -> dict:
    """Each river's skill against its "twin" or its "best" baseline."""
    reference = rival.replace("best", "fair")
    thirty = rivers.skill(reference, [on_thirty(model, step)])
    small = basins.skill(model, rival, step)
    return {"rivers": thirty.iloc[:, 0], "basins": small}


def both(rows: dict, xlabel: str) -> pd.DataFrame:
    """A panel for each step and collection. Returns the numbers drawn."""
    sizes = [len(each) + 1 for each in rows.values()]
    axes = plots.panels(
        len(rows), 2, 0.9 + 0.27 * sum(sizes), height_ratios=sizes,
        sharex="row", sharey="row",
    )  # fmt: skip
    tables = {}
    for pair, (step, each) in zip(axes, rows.items(), strict=True):
        for ax, place in zip(pair, ["rivers", "basins"], strict=True):
            table = pd.DataFrame(
                {name: pooled.pool(each[name][place]) for name in each}
            ).T
            count = table.pop("rivers").max()
            title = f"{plots.ahead(step, 1)}\n{count:.0f} {place}"
            plots.medians(table, ax, title=title)
            tables[title.replace("\n", ", ")] = table
    ax.figure.supxlabel(xlabel, size="medium")
    plots.show()
    return pd.concat(tables)


over_twins = {
    step: {name: gains(name, "twin", step) for name in names.split()}
    for step, names in decomposed.items()
}
against_twins = both(over_twins, "RMSE below the twin's (%)")

# %% [markdown] figure="survives-twin"
# The papers' models against their twins, without hindsight: the median river, with its 95% interval. To the right of the line, decomposing helps. Each row of panels has its own scale. On the thirty rivers, wavelet ARMA and EMD-ARMA are scored over six-month blocks.
# <!-- Rows of dots with short lines, in two columns. Every dot is at zero or to the left of it. -->

# %%
NUMBERS = (
    "Median skill, its interval, and the share of rivers won, in per cent."
)
plots.table(against_twins, f"Against the twin. {NUMBERS}", 1, True)

# %% [markdown]
# No dot lies to the right of the line, in either collection. One day ahead the gaps are small: the
# decomposition makes a few per cent of difference at most. At ten days and by the month it can do
# real harm. The worst are the methods that forecast each component from its end, where a
# decomposition is least to be trusted. Better ends can help: on [the Yellow
# River](emd_arima.py#verdicts), a rule of our own removed most of EMD-ARIMA's loss.
#
# Some rows go beyond what their papers did, and should not be held against them.
#
# - In the basins, wavelet ARMA and EMD-ARMA forecast a single month with settings that were chosen
#   for six, and so does their twin. The first month is the one most exposed to the ends. So judge
#   Karthikeyan and Nagesh Kumar by the left panel.
# - By the month, the ARIMA models average forecasts of one, two and three ten-day periods ahead, where
#   the paper looks one period ahead. So judge Wang et al. by the ten-day rows.
# - The model from daily flow is our own version. Each component gets an AR(2), as the twin does, with
#   no search. The size of its loss depends on that choice: on the Yellow River it is 31%, but 12% if
#   both use an AR(1).
# - Adamowski built the cross-wavelet models for floods from January to June. Here they
#   forecast all year.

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
# The wavelet SVR ensemble against three rivals without wavelets, on the thirty rivers. The last is its twin.
# <!-- Three groups of three bars. The ensemble's lead shrinks with each fairer rival, and ends below zero. -->

# %% [markdown]
# By the month, one multiplier takes away most of the lead. With up to twelve past flows as well,
# the plain model is ahead. So the lead at two months that we found on [the
# Eel](dwt_svr.py#verdicts) does not carry over to the thirty.
#
# How much memory the rival gets matters too. Against an SVR of only three past flows, the best
# wavelet SVR is 1% ahead at one month, and 3% at two.
#
# ### An even pair
#
# By now we may have been too kind to the twin. It has up to twelve past flows, where the wavelet
# SVR has only the newest values of a few components, and it has more examples to learn from. So the
# wavelet SVR might lose for what it lacks, and not for what it has.
#
# To find out, we built a pair of our own that differs in nothing but the components. A plain SVR
# chooses its past flows as before, but learns only from the origins that have components. Its
# partner gets those same flows and origins, and also the components of the best of the paper's 36
# settings. For the ensembles, each of the plain one's three members gets those components, and both
# sides are weighted by AIC. Every choice is made on the training years. We ran the days on the
# thirty rivers only, because they are costly.

# %%
four = ["best_dwt_svr", "lags_dwt_svr", "ensemble", "lags_dwt_ensemble"]
pairs = {
    f"{plots.ahead(step, lead)}, {len(rivers.results)} rivers": pd.DataFrame({
        model: pooled.pool(rivers.skill("twin", [(model, "causal", step, lead)]).iloc[:, 0])
        for model in four
    }).T
    for step, lead in [("day", 1), ("month", 1), ("month", 2)]
}  # fmt: skip
pairs["One month ahead, 400 basins"] = basins.pooled(four, "twin", "month")
axes = plots.panels(4, height=5.6, sharex=True)
for ax, (title, table) in zip(axes, pairs.items(), strict=True):
    plots.medians(table, ax, title=title)
ax.set(xlabel="RMSE below the twin's (%)")
plots.show()

# %% [markdown] figure="survives-pair"
# The paper's two wavelet models, each above our even version of it: the median river against its own twin, with the 95% interval.
# <!-- Four panels of four dots with short lines. The even versions lie nearer to zero than the paper's, and the single SVR is just to its right at one and two months on the thirty rivers. -->

# %%
plots.table(pd.concat(pairs), f"The even pair. {NUMBERS}", 1, True)

# %% [markdown]
# Most of the loss goes. So the paper's models were behind mainly for the flows and the examples
# that they lack, and it would be wrong to say that their components do much harm. But the
# components add little either. The single SVR is level with its twin one day and one month ahead.
# At two months it is 1.2% ahead, and that interval is above zero. It is the best of eight
# comparisons, so it could be chance, though the Eel's gain was at that lead too. The ensemble stays
# 0.5% to 2% behind, and by the month both sides still lose to the best baseline.
#
# The pair has limits on both sides. The components are still only those that pass the paper's
# threshold, the ensemble's members share one setting, and the sliding window is short for the
# paper's levels. Other choices might serve the wavelets better. On the other side, a forecaster
# would not throw examples away: against the plain SVR that keeps them all, the gain at two months
# is gone.

# %% [markdown]
# ## Does anything beat the naive forecasts?
#
# A model can lose to its twin and still be worth having. So now the rival is the best baseline on
# each river. That rival is picked afterwards, which favours it. A model that sees daily or ten-day
# flow also faces baselines that see as much. The twins are in the figure too, in orange, and in
# pink the neural network of Adamowski (2008), which has no decomposition.

# %% tags=["hide-input"]
against_baselines = both(
    {
        step: {
            name: gains(name, "best", step)
            for name in f"{names} {plain[step]}".split()
        }
        for step, names in decomposed.items()
    },
    "RMSE below the best baseline's (%)",
)

# %% [markdown] figure="survives-baselines"
# The same models and their twins, against each river's best baseline.
# <!-- Rows of dots with short lines, in two columns. Several of the daily models lie to the right of zero, and all the others to the left. -->

# %%
plots.table(
    against_baselines, f"Against the best baseline. {NUMBERS}", 1, True
)

# %% [markdown]
# One day ahead, the ARFIMA and Haar models and the SVR ensemble are 4% to 5% better than the best
# baseline on the thirty rivers. In the basins the first two gain about 2%, and the ensemble has no
# clear gain. Their twins gain as much or more. The network does best of all. It is the only model
# here that sees the day's weather, and we shall follow that clue.
#
# At ten days and by the month every dot is left of the line. That says little about wavelets,
# because the twins lose as well. On the thirty rivers plain ARIMA is 11% behind at ten days. By the
# month it is 19% behind, plain ARMA 6%, and the ensemble of plain SVRs 8%. None of them is told the
# season, and climatology is. The ARIMA models also learn from only the latest six years, as in
# their paper, while the baselines use all the training years.
#
# The figures show one step ahead. On the thirty rivers we also have the longer leads, at which some
# of the papers claim most. They are in the folded tables, and tell the same story. Those tables
# count the rivers that are clearly *won* or *lost*. Thirty tests would give a win or two by chance,
# so we hold each row's false discovery rate to 5% (Benjamini and Hochberg 1995).


# %%
def verdicts(reference: str, forecasts: list) -> pd.DataFrame:
    medians = rivers.skill(reference, forecasts).median().dropna()
    table = medians.to_frame("median skill (%)")
    return table.join(rivers.outcomes(reference, forecasts))


every = [f for f in rivers.forecasts("causal") if "recipe" not in f[0]]
undecomposed = "ann", "svr_three_lags", "lags_svr", "lags_ensemble"
split = [f for f in every if f[0] not in undecomposed]
rivals = {"twin": "its twin", "fair": "the best baseline"}
for reference in [*rivals, "persistence", "climatology", "damped_anomaly"]:
    rival = rivals.get(reference, plots.phrase(reference))
    plots.table(
        verdicts(reference, split if reference == "twin" else every),
        f"The thirty rivers: every model at every lead, against {rival}.",
        1,
    )

# %% [markdown]
# RMSE is decided by floods. So the next tables score high and low flows apart: the quarter of the
# origins with the highest flow, and the quarter with the lowest. We sort by the flow at the origin,
# because that is what a forecaster knows.

# %%
main = [
    on_thirty(name, step)
    for step, names in decomposed.items()
    for name in names.split()
] + [on_thirty("ann", "day")]
for reference, rival in {
    "damped_anomaly": "the damped anomaly",
    "twin": "the twin",
}.items():
    parts = {
        f"{flows} flow": rivers.skill(reference, main, flows).median()
        for flows in ("high", "low")
    }
    plots.table(
        pd.DataFrame(parts),
        f"The thirty rivers: median skill (%) against {rival}, by flow at the origin.",
        1,
        True,
    )

# %% [markdown]
# Against the damped anomaly, the ten-day and monthly methods lose most after high flows. The models
# of log flow do their best at low flow, where they follow a recession well. The network is the
# opposite: it wins when the river is high.
#
# Low flow is also where decomposing does best. Ten days ahead, EMD-ARIMA is 5% better than its twin
# there, EEMD-ARIMA 21%, and the model from daily flow 29%. Wavelet ARMA gains 2%. But all of them
# are still behind the damped anomaly.
#
# ## The size of the leak
#
# How much could hindsight add to a published score? Here each model with
# hindsight is set against its own causal form, on the thirty rivers. Wavelet ARFIMA and the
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
    1,
    True,
)

# %% [markdown]
# Hindsight takes a third to two thirds off EMD's error, a fifth off monthly SVR's, and a tenth off
# wavelet ARMA's. Those are as large as the gains that papers in this field
# report. (Part of the SVR's gap may be due to the short window of its causal form, and better ends
# would narrow EMD's.)
# The slow component of wavelet ARFIMA could leak only about 1%.
# Hindsight does not always help: at one day it makes the SVR drop its
# finest details, and the network trade today's rain, which is about to
# reach the gauge, for tomorrow's.
#
# ## What does help?
#
# The next two chapters build a model from what worked: [the recipe](recipe.py), a regression on
# recent log flow and the season. We can add things to it one at a time, and ask what each is worth.
# It was developed on half of the thirty rivers, so here we use only the other half.

# %% tags=["hide-input"]
judging = listed_rivers().index[listed_rivers() == "judging"]
wet = across_rivers.read_rivers(chapter="recipe_weather")
questions = {
    "The plain recipe, over the best baseline": (stored, "recipe_plain", "best"),
    "Wavelet inputs, over the plain recipe": (stored, "recipe", "twin"),
    "Weather, over the plain recipe": (wet, "recipe_weather", "twin"),
}  # fmt: skip


def answers(step: str) -> dict:
    found = {}
    for question, (source, model, rival) in questions.items():
        reference = {"best": "fair", "twin": "recipe_plain"}[rival]
        skill = source.skill(reference, [(model, "causal", step, 1)])
        found[question] = {
            "rivers": skill.loc[judging].iloc[:, 0],
            "basins": basins.skill(model, rival, step),
        }
    return found


additions = both(
    {step: answers(step) for step in ("day", "month")},
    "RMSE below the rival's (%)",
)

# %% [markdown] figure="survives-helps"
# Three additions, and what each is worth in the median river.
# <!-- Four panels of three dots with short lines. Those of the wavelet inputs are at zero. That of weather, one day ahead on the rivers, is far to the right. -->

# %%
plots.table(additions, f"The recipes. {NUMBERS}", 1, True)

# %% [markdown]
# One day ahead the plain recipe beats the best baseline in both collections, and on 94% of the
# basins. Wavelet inputs add nothing to that. By the month they add 0.6% in the basins. That gain is
# no accident, but it need not be due to wavelets: those inputs look back 128 days, and the plain
# recipe only 30.
#
# Weather is the one large gain, and the least sure. It takes a fifth off the error on the rivers, and
# only 2% in the basins. Small basins answer rain within hours. Their weather is also from another
# source, Daymet, whose day ends about half a day before the flow's, so the evening's rain is
# missing. And we do not know that the rivers' rain day ends in time, so part of their gain
# [may be a leak](recipe_weather.py#on-thirty-rivers). With the rain dated a day later, which is
# safe, 4% is left.
#
# ### Where does anything help?
#
# A median could hide a region or a kind of river where a method does well. With 400 basins we can
# look. For a decomposition we take the one with the best claim by the month, which is VMD from
# [today's methods](todays_methods.py).

# %%
maps = {
    "A regression, over the best baseline, one day ahead": basins.skill("recipe_plain", "best", "day"),
    "Weather, over the plain recipe, one day ahead": basins.skill("recipe_weather", "twin", "day"),
    "VMD, over the plain network, one month ahead": basins.skill("vmd_network", "twin", "month"),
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
fifths = {
    kind: pd.qcut(values.rank(method="first"), 5, labels=False)
    for kind, values in kinds.items()
}
axes = plots.panels(3, 3, height=5.6, sharex="col", sharey=True)
for row, (title, skill) in zip(axes, maps.items(), strict=True):
    for ax, (kind, values) in zip(row, kinds.items(), strict=True):
        ax.plot(values, skill[values.index].clip(-30, 50), ".", alpha=0.3)
        middle = [v.groupby(fifths[kind]).median() for v in (values, skill)]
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
# The third row has no such pattern. VMD loses in rather more basins than it gains, though it has
# only 120 months to learn from here. The folded table asks the same of the papers' models, and
# finds no kind of basin in which their decompositions help.

# %%
skills = pd.DataFrame(
    {
        f"{name}, 1 {step}": found["basins"]
        for step, each in over_twins.items()
        for name, found in each.items()
    }
)
ends = {
    (kind, end): skills[fifth == k].median()
    for kind, fifth in fifths.items()
    for end, k in {"least": 0, "most": 4}.items()
}
plots.table(
    pd.DataFrame(ends),
    "The papers' models: median skill (%) against the twin, in the fifths of the basins with the least and the most of each trait.",
    1,
    True,
)

# %% [markdown]
# ## What to use
#
# - Always compute the baselines. By the month, the best of them beats all the papers' methods in the median.
# - For a few days ahead, use a model of log flow with several past values,
#   such as [the recipe](recipe.py).
# - If you can get today's rainfall, try it. [It can be worth
#   more](recipe_weather.py) than any decomposition.
#
# These are gap-free rivers of one country, and a few families of methods. Another may do better.
# The way to show it is the audit, a fair twin, and many rivers. For one
# river of your own, [compare them all](compare.py). To redo the study of the thirty, or to run it on
# your own gauges:
#
# ```sh
# wavecast replicate what_survives --check
# wavecast replicate what_survives --site @gauges.txt --out mine
# ```
#
# For the second, open this chapter in JupyterLab and set its parameter `results` to the folder
# `mine`. Your rivers then take the place of the thirty in every figure but those of the bootstrap
# and the recipes, while the prose still speaks of ours. A model that your folder lacks is left
# blank. [The basins](../book/data.md#the-400-basins) can be redone too.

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
