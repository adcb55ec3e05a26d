# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # River records and their seasons
#
# A gauge measures the water's height, and a calibration turns that into *flow*: the volume that passes each second. A daily record
# holds each day's mean. This primer shows the three things about such records that every forecast has to deal with: they are skewed,
# they have seasons, and they remember. You need only NumPy and pandas.
#
# Like every chapter, it starts with parameters that you can change, and with a *window* of the record. Models learn from the window's
# training years, and are judged on its test years.

# %% tags=["parameters"]
site = "USGS-12304500"  # an id, or a file's path
start = None  # such as "2000-01-01"
end = None
test_start = None
seed = 0
unit = None  # for a file that does not say
column = None
dates = None  # "day-first" or "month-first"

# %%
import pandas as pd

from wavecast_lib import chapter, evaluation, models, plots, records
from wavecast_lib.exercises import check

chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
needs = records.Needs("records_primer", "day", train_years=20, test_years=5, fewest_train_years=4)
window = records.choose_window(record, needs, start, test_start, end)
plots.say(record, window)

# %% [markdown]
# ## Flow is skewed
#
# A river spends most days low and a few very high. A plot of flow shows only the floods. Its logarithm shows the rest, and turns a
# recession, in which flow falls by a like fraction each day, into a straight line.

# %%
flow = window.train
logs = pd.Series(models.fit_logarithm(flow).forward(flow), flow.index)  # safe on dry days
top, bottom = plots.panels(2, height=4.2, sharex=True)
plots.lines({"observed": flow[-1095:]}, top, ylabel=plots.axis_label(window))
plots.lines({"observed": logs[-1095:]}, bottom, ylabel="Log flow")

# %% [markdown] figure="records-skew"
# The last three training years.
# <!-- A hydrograph, and below it the same on a logarithmic scale. -->

# %%
squares = ((flow - flow.mean()) ** 2).sort_values()
share = squares[-len(flow) // 100 :].sum() / squares.sum()
plots.say(f"The most extreme 1% of days hold {share:.0%} of the variance.")

# %% [markdown]
# That matters for scores. One built on squared errors is decided by a handful of floods.
#
# ## Flow has seasons
#
# The *climatology* is the mean flow for each day of the year. A few decades do not settle the mean of a single day, so we smooth it over
# a month. The *anomaly* is what is left: flow less climatology.

# %%
day = records.season(flow.index, "day")  # 0 to 364
normal = evaluation.climatology(window)[: len(flow)]
anomaly = flow - normal

ax = plots.panels()
ax.plot(flow.groupby([day, flow.index.year]).mean().unstack(), color="silver", linewidth=0.5)
ax.plot(pd.Series(normal).groupby(day).first(), linewidth=2.5)
ax.set(xlabel="Day of the year", ylabel=plots.axis_label(window))
plots.show()

# %% [markdown] figure="records-seasons"
# Each training year (grey), and the climatology (blue).
# <!-- Many thin hydrographs over one year, with a smooth mean through them. -->

# %%
plots.say(f"The seasons explain {1 - anomaly.var() / flow.var():.0%} of the daily variance.")

# %% [markdown]
# A snowmelt river has strong seasons, and a forecast that only knows the date can look impressive on it.
#
# ## Flow remembers
#
# Soil, lakes and aquifers release water slowly, so a wet today means a wet tomorrow. The *autocorrelation* at lag $k$ is the correlation of
# the series with itself $k$ steps earlier. For flow it mixes memory with the seasons. For the anomaly it is memory alone.

# %%
plots.autocorrelations({"flow": flow, "anomaly": anomaly}, lags=400, steps="days")

# %% [markdown] figure="records-memory"
# Autocorrelation of the flow and of its anomaly.
# <!-- Two panels. The first rises again near a lag of one year, and the second does not. -->

# %% [markdown]
# Seasons and memory are all that a model of flow alone has to work with. It cannot know about next week's rain.
#
# ## Steps and gaps
#
# The papers in this book forecast days, ten-day periods or months. Records also have gaps, and drawing a line across one would use the
# value *after* it. So a short gap takes the last value before it, and is never scored. [The rules](../book/evaluation.md#gaps) are the same in every chapter.

# %% [markdown]
# ## Exercises
#
# ```{exercise} Another river
# :label: records-other
#
# Load Accotink Creek (`USGS-01654000`), a small stream in a city. Compare its seasons and its memory with those above. On which river
# would you expect better forecasts?
# ```

# %% [markdown]
# ```{solution-start} records-other
# :class: dropdown
# ```

# %%
creek = records.choose_window(records.load("USGS-01654000"), needs)
rows = {}
for each in (window, creek):
    rest = each.train - evaluation.climatology(each)[: each.n_train]
    rows[each.record.name] = [1 - rest.var() / each.train.var(), rest.autocorr()]
plots.table(pd.DataFrame(rows, ["share of the seasons", "memory at one day"]).T, "Two rivers.")

# %% [markdown]
# Rain runs off a paved catchment within hours. A score says as much about the river as about the method.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Write the autocorrelation
# :label: records-autocorrelation
#
# With $a_t$ the `anomaly` less its mean, $r_k = \sum_t a_t a_{t-k} / \sum_t a_t^2$. Compute `r` for the lags 1 to 5.
# ```

# %% [markdown]
# ```{solution-start} records-autocorrelation
# :class: dropdown
# ```

# %%
a = (anomaly - anomaly.mean()).to_numpy()
r = [a[k:] @ a[:-k] / (a @ a) for k in range(1, 6)]

# %% tags=["check"]
check(
    r,
    models.autocorrelation(anomaly, 5),
    "Work on a NumPy array: pandas would line the dates up again.",
)

# %% [markdown]
# ```{solution-end}
# ```
