# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How a decomposition sees the future
#
# A common recipe runs: decompose the record, split it into training and test years, and train a model on the components. It looks sound, since the
# model never meets the test years. This chapter shows that it can "forecast" pure noise, and why. It ends with a way to test your own work, and a
# checklist for other people's. It needs the primers on [wavelets](wavelet_primer.py) and [EMD](emd_primer.py).

# %% tags=["parameters"]
site = "USGS-01440000"  # an id, or a file's path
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

from wavecast_lib import chapter, evaluation, plots, records, transforms
from wavecast_lib.exercises import check

chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
needs = records.Needs(
    "seeing_the_future", "day", train_years=20, test_years=5, fewest_train_years=4
)
window = records.choose_window(record, needs, start, test_start, end)
plots.say(record, window)

# %% [markdown]
# ## Forecasting white noise
#
# Here are 600 synthetic random numbers. Nothing can forecast them, so an honest NSE is zero or a little less. We regress the next value on the last four
# values of each component, fit on the first 400, and test on the rest. First the components come from the whole series. Then, at each origin, they come from
# its past alone.


# %%
noise = np.random.default_rng(seed).standard_normal(600)
ways = {
    "DWT": lambda x: transforms.dwt_mra(x, 3, "db5", "symmetric"),
    "MODWT": lambda x: transforms.modwt_mra(x, 3),
    "EMD": lambda x: transforms.emd(x, 3, engine="compiled"),
    "à trous": lambda x: transforms.haar_atrous(x, 3),
}
origins = np.arange(64, 599)


def forecast(inputs: list[np.ndarray]) -> np.ndarray:
    rows, training = np.reshape(inputs, (len(origins), -1)), origins < 399
    weights = np.linalg.lstsq(rows[training], noise[origins + 1][training], rcond=1e-6)[0]
    return rows[~training] @ weights


made = {}
for name, decompose in ways.items():
    whole = decompose(noise)
    made[name, "hindsight"] = forecast([whole[:, t - 3 : t + 1] for t in origins])
    made[name, "causal"] = forecast([decompose(noise[t - 63 : t + 1])[:, -4:] for t in origins])

nse = pd.Series({key: evaluation.nse(noise[400:], values) for key, values in made.items()})
plots.table(nse.unstack(0, sort=False), "NSE one step ahead on white noise.")

# %%
for ax, protocol in zip(
    plots.panels(2, height=4, sharex=True, sharey=True), ("hindsight", "causal"), strict=True
):
    series = pd.DataFrame({"observed": noise[400:], "forecast": made["DWT", protocol]})[:60]
    plots.lines(series, ax, ".", title=f"DWT, {protocol}", ylabel="Synthetic noise")
ax.set_xlabel("Test step")
plots.show()

# %% [markdown] figure="leak-noise"
# Forecasts of white noise, from the whole series' components and from the past's.
# <!-- In the upper panel the forecast follows the noise closely. In the lower it stays near zero. -->

# %% [markdown]
# Only the à trous transform gives the same answer both ways.
#
# ## Which future values get in?
#
# Nudge one value of the series, and see how much a component moves at an earlier or later step. For the linear transforms that gives the filter's weights.

# %%
lags = np.arange(-24, 25)
for ax, (name, decompose) in zip(
    plots.panels(2, 2, 4, sharex=True).flat, ways.items(), strict=True
):
    nudged = [decompose(noise + 1e-6 * np.eye(600)[300 + lag])[1, 300] for lag in lags]
    weights = (np.array(nudged) - decompose(noise)[1, 300]) / 1e-6
    ax.bar(lags, weights, color=np.where(lags > 0, "C1", "C0"))
    ax.axvline(0.5, color="black", linestyle=":")
    ax.set(title=name, ylabel="Weight")
ax.figure.supxlabel("Steps after the origin", size="medium")
plots.show()

# %% [markdown] figure="leak-weights"
# The weight of each value in the second component at the origin. Everything to the right of the dotted line is the future.
# <!-- Four bar charts. Three have bars on both sides of the origin, and the à trous transform only on the left. -->

# %% [markdown]
# The components add up to today's value, so their shares of the future cancel in the sum. A model that gets them separately can undo that.
#
# ## Revisions at the edge
#
# In real time those future values do not exist, and an extension stands in for them. So the newest values of a component are provisional. Here, on a real
# river, is how far they are from what they finally become.

# %%
flow = window.by_month().series
x = (flow / flow.std()).to_numpy()
revisions = {}
for name, decompose in ways.items():
    final = decompose(x)[1]
    stops = range(len(x) // 2, len(x) - 12)
    errors = [decompose(x[:stop])[1][-20:] - final[stop - 20 : stop] for stop in stops]
    revisions[name] = np.sqrt(np.mean(np.square(errors), axis=0))[::-1] / final.std()
plots.lines(
    pd.DataFrame(revisions),
    marker="o",
    xlabel="Months before the origin",
    xticks=range(0, 20, 2),
    ylabel="Revision / size of the component",
)

# %% [markdown] figure="leak-revisions"
# Root mean square revision of the second component of monthly flow, over its standard deviation.
# <!-- Four curves. Three are highest at the origin, and that of the à trous transform is zero throughout. -->

# %% [markdown]
# A model that was trained on final values is thus fed something else when it is used. The cure is to train it on what it will get: the newest values, as
# they stood at each past origin.
#
# ## Four more leaks
#
# The decomposition is not the only way in. Each of these also gains on white noise, here 30 synthetic years of months, of which 15 are the test.
#
# - **Scaling**: means or ranges taken from the whole record. Here we "deseasonalise" with each calendar month's mean.
# - **Choosing on the test period**: trying 36 settings, and reporting the best, as in [wavelet SVR](dwt_svr.py).
# - **Picking the best member afterwards**: taking the best of five forecasts for each block, as in [wavelet ARMA](dwt_emd_arma.py).
# - **Aggregating short forecasts**: calling the mean of three one-step forecasts a forecast of all three steps, as in [EMD-ARIMA](emd_arima.py).


# %%
def four_leaks(rng: np.random.Generator) -> dict[str, list[float]]:
    """The NSE of each, done honestly and done with the leak."""
    years = rng.standard_normal((30, 12))
    train, test, guesses = years[:15], years[15:], 0.3 * rng.standard_normal((36, 15, 12))
    errors = (guesses - test) ** 2
    picked = guesses[errors[:5].sum(axis=2).argmin(axis=0), range(15)]
    pairs = {
        "scaling": (np.tile(train.mean(axis=0), (15, 1)), np.tile(years.mean(axis=0), (15, 1))),
        "choosing": (guesses[0], guesses[errors.sum(axis=(1, 2)).argmin()]),
        "picking": (guesses[0], picked),
    }
    scores = {
        name: [evaluation.nse(test, values) for values in pair] for name, pair in pairs.items()
    }
    quarters, before = test.reshape(-1, 3), np.roll(test, 1).reshape(-1, 3)  # persistence
    aggregates = before[:, 0], before.mean(axis=1)
    return scores | {
        "aggregating": [evaluation.nse(quarters.mean(axis=1), values) for values in aggregates]
    }


rng = np.random.default_rng(seed)
table = sum(pd.DataFrame(four_leaks(rng), ["causal", "hindsight"]) for _ in range(200)) / 200
plots.table(table, "Mean NSE on white noise, over 200 trials.")

# %% [markdown]
# ## Audit your own
#
# Write your whole pipeline as one function, from the raw record to forecasts indexed by their origins. Five lines do it:


# %%
def mine(flow: pd.Series) -> pd.Series:
    smooth = transforms.dwt_mra(flow, 3, "db5", "symmetric")[-1]
    return pd.Series(smooth, flow.index)[window.test_start :]


report = evaluation.audit(mine, window.series)
plots.say(report)

# %% [markdown]
# ## A checklist for referees
#
# 1. Was the record decomposed once, or afresh at each origin? Levels worked out from its full length are a sign of once.
# 2. Was the model trained on components as they stood at each origin?
# 3. Do scaling, gap filling and the choice of inputs use the training years only?
# 4. On which years were the settings, the best model and any weights chosen?
# 5. Is every forecast issued before the whole of its target period?
# 6. Are persistence, climatology and a damped anomaly reported, on the same targets?
# 7. Does the model without decomposition get as many past values, and as much tuning?
# 8. Is the gain tested against chance, and on more than a river or two?
# 9. What does the pipeline score on a shuffled record? Anything clearly above zero is a leak.

# %% [markdown]
# ## Exercises
#
# ```{exercise} Mend the forecaster
# :label: leak-mend
#
# Change `mine` so that it passes the audit and still forecasts with a level-3 approximation. What do you pay for it?
# ```

# %% [markdown]
# ```{solution-start} leak-mend
# :class: dropdown
# ```


# %%
def mended(flow: pd.Series) -> pd.Series:
    return pd.Series(transforms.haar_atrous(flow, 3)[-1], flow.index)[window.test_start :]


tomorrow = window.observed.shift(-1)[window.test_start :]
before, after = (evaluation.nse(tomorrow, way(window.series)) for way in (mine, mended))
plots.say(
    evaluation.audit(mended, window.series), f"The NSE goes from {before:.2f} to {after:.2f}."
)

# %% [markdown]
# A causal smooth is late. The skill that is lost was never there.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A causal DWT
# :label: leak-causal
#
# Compute `newest`: for each of the last ten steps of `noise`, the last value of $D_2$ when only the 64 values up to that step are decomposed by `ways["DWT"]`.
# ```

# %% [markdown]
# ```{solution-start} leak-causal
# :class: dropdown
# ```

# %%
newest = [ways["DWT"](noise[stop - 64 : stop])[1, -1] for stop in range(591, 601)]

# %% tags=["check"]
check(
    newest,
    transforms.dwt_newest(noise, 64, 3, "db5", "symmetric")[1, -10:],
    "The last window is noise[536:600], and D2 is row 1.",
)

# %% [markdown]
# ```{solution-end}
# ```
