# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Judging a forecast
#
# A score means nothing alone. This primer shows how the book judges every method: from many origins, beside naive forecasts, with a
# test for chance and an audit for cheating. It follows on from [river records](records_primer.py).

# %% tags=["parameters"]
site = "USGS-01463500"  # an id, or a file's path
start = None  # such as "2000-01-01"
end = None
test_start = None
seed = 0
unit = None  # for a file that does not say
column = None
dates = None  # "day-first" or "month-first"

# %%
import numpy as np
import pandas as pd

from wavecast_lib import chapter, evaluation, plots, records
from wavecast_lib.exercises import check

chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
needs = records.Needs("judging_primer", "day", train_years=20, test_years=5, fewest_train_years=4)
window = records.choose_window(record, needs, start, test_start, end)
plots.say(record, window)

# %% [markdown]
# ## Rolling origins
#
# A forecast is issued at an *origin* $t$, the last step that the forecaster knows, for a *target* $t + h$. We call $h$ the *lead*, and write
# the forecast of flow as $\hat Q_{t+h}$. A *backtest* moves the origin through the test years, and shows the forecaster only the past each time.
# Here is a forecaster that lets today's flow fall by 5% a day.


# %%
def recession(past: pd.Series, horizon: int) -> np.ndarray:
    return past.iloc[-1] * 0.95 ** np.arange(1, horizon + 1)


mine = evaluation.backtest(
    recession, window.series, window.origins(), 10, "recession", observed=window.observed
)
plots.table(mine.head(3).iloc[:, 4:], "The first rows of the table of forecasts.")

# %%
ax = plots.panels()
plots.lines(
    {"observed": window.observed[window.test_start :][:130]}, ax, ylabel=plots.axis_label(window)
)
for origin in mine.origin.unique()[:120:8]:
    ax.plot(mine[mine.origin == origin].set_index("target").forecast, color="C0", marker=".")

# %% [markdown] figure="judging-origins"
# Forecasts of the next ten days from every eighth origin (blue), and what happened (black).
# <!-- A hydrograph from which short falling curves branch off. -->

# %% [markdown]
# ## Baselines
#
# Three forecasts need no skill, and a method has to beat them all:
#
# - **persistence**: the flow stays as it is;
# - **climatology**: the flow will be normal for the time of year;
# - **damped anomaly**: climatology, plus today's anomaly times the anomalies' autocorrelation at that lead.
#
# ## Scores
#
# The root mean square error (RMSE) is in the unit of flow. Hydrologists prefer the Nash–Sutcliffe efficiency,
#
# $$\mathrm{NSE} = 1 - \frac{\sum (Q - \hat Q)^2}{\sum (Q - \bar Q)^2} ,$$
#
# which is 1 for a perfect forecast, and 0 for one as good as the mean $\bar Q$ of the test years. The mean is a feeble rival, so we also give
# the *skill* against each baseline, $1 - \mathrm{RMSE} / \mathrm{RMSE}_{\text{baseline}}$.

# %%
forecasts = evaluation.join([mine, evaluation.baseline_forecasts(window, 10)])
scores = evaluation.score(forecasts)
plots.by_lead(evaluation.score_table(scores, metric="nse"), ylabel="NSE")

# %% [markdown] figure="judging-baselines"
# Our forecaster and the three baselines.
# <!-- Four curves of efficiency against lead. Climatology is level, and the others fall. -->

# %% [markdown]
# Persistence starts high and falls. Climatology is the same at every lead. The damped anomaly moves from the one to the other, and is the
# one to beat.
#
# ## Is the difference chance?
#
# The Diebold–Mariano test asks whether the mean difference of two forecasts' squared errors is far from zero, given how much that difference
# varies. Forecasts from neighbouring origins overlap and share their errors, and the modified test of Harvey and others allows for that.

# %%
wanted = {"model": "recession", "reference": "damped_anomaly", "metric": ["skill", "dm_p"]}
plots.table(
    evaluation.score_table(scores, "metric", **wanted), "Against the damped anomaly, by lead."
)

# %% [markdown]
# A p-value under 0.05 says that the difference is unlikely to be chance, and the sign of the skill says who won. A large p-value does not
# show that the two are equal: a few years hold few floods.
#
# ## The audit
#
# The backtest hides the future from the forecaster, but not from whatever was done to the record beforehand. So each forecast in this book has
# a label. It is `causal` if it uses nothing after its origin, and `hindsight` if it does. The *audit* tests the label: it replaces the data
# after an origin, runs everything again, and looks for an earlier forecast that moved.

# %%
tested = slice(window.test_start, None)
trailing = evaluation.audit(lambda flow: flow.rolling(3).mean()[tested], window.series)
centred = evaluation.audit(lambda flow: flow.rolling(3, center=True).mean()[tested], window.series)
plots.say("The mean of the last three days:", trailing)
plots.say("A centred mean of three days:", centred)

# %% [markdown]
# A failure proves a leak, and a pass is evidence that there is none. [The reference](../book/evaluation.md) has the details.

# %% [markdown]
# ## Exercises
#
# ```{exercise} Tune the recession
# :label: judging-tune
#
# Try daily factors from 0.8 to 1 at a lead of one day. Which is best here? Why would it be wrong to report that one's score?
# ```

# %% [markdown]
# ```{solution-start} judging-tune
# :class: dropdown
# ```

# %%
today = evaluation.pick(forecasts, model="persistence", lead=1)
nse = {
    f"{k:.2f}": evaluation.nse(today.observed, k * today.forecast)
    for k in np.arange(0.8, 1.01, 0.05)
}
plots.table(pd.DataFrame([nse], ["NSE"]), "By daily factor.", 3)

# %% [markdown]
# The factor was chosen on the test years, which makes the forecast `hindsight`. Choose it on the training years, and then test it once.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Write the efficiency
# :label: judging-nse
#
# Compute `efficiency`, the NSE of `mine` at a lead of three days. Leave out the rows without an observation.
# ```

# %% [markdown]
# ```{solution-start} judging-nse
# :class: dropdown
# ```

# %%
rows = mine[mine.lead == 3].dropna()
efficiency = 1 - ((rows.observed - rows.forecast) ** 2).mean() / rows.observed.var(ddof=0)

# %% tags=["check"]
check(
    efficiency,
    evaluation.score_table(scores, metric="nse").loc["recession", 3],
    "Divide both sums by the same count.",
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
# harvey1997
# nash1970
# ```
