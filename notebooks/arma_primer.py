# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # ARMA and long memory
#
# Three of the five papers forecast with a linear model of the series' own past. This primer fits the simplest by hand, and then adds moving
# averages, differences and long memory. It follows on from [river records](records_primer.py).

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

from wavecast_lib import chapter, models, plots, records
from wavecast_lib.exercises import check

chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
needs = records.Needs("arma_primer", "day", train_years=20, test_years=5, fewest_train_years=4)
window = records.choose_window(record, needs, start, test_start, end)
plots.say(record, window)

# %% [markdown]
# ## Autoregression
#
# We model $x_t$, the log flow less its seasons. An *autoregression* of order $p$, AR($p$), says that it is a weighted sum of its last $p$ values,
# plus a *shock* $\varepsilon_t$ that nothing could foretell. Least squares finds the weights.

# %%
logs = models.fit_logarithm(window.train).forward(window.train)
day = records.season(window.train.index, "day")
x = logs - models.seasonal_means(logs, day, 365, width=31)[day]
x -= x.mean()

phi = np.linalg.lstsq(np.c_[x[1:-1], x[:-2]], x[2:])[0]
assert np.allclose(phi, models.fit_arima(x, ar=2).coefficients, atol=0.02)
plots.say("The AR(2) weights are {:.2f} for yesterday and {:.2f} for the day before.".format(*phi))

# %% [markdown]
# ## ARMA and ARIMA
#
# An ARMA($p,q$) model adds a *moving average* (MA) of the last $q$ shocks:
#
# $$x_t - \mu = \sum_{i=1}^{p} \phi_i\,(x_{t-i} - \mu) + \varepsilon_t + \sum_{k=1}^{q} \theta_k\,\varepsilon_{t-k} .$$
#
# To forecast, set the future shocks to zero and step forward. If the model is *stationary*, the forecast returns to the mean $\mu$. A series that
# wanders without a mean is first *differenced* $d$ times, each time replacing $x_t$ by $x_t - x_{t-1}$. That is ARIMA($p,d,q$).
#
# More terms always fit better. Akaike's information criterion (AIC) charges 2 for each parameter against twice the log-likelihood, and the least
# AIC wins. A good model leaves *residuals*, its estimates of the shocks, without autocorrelation.

# %%
fits = {
    f"ARMA({p},{q})": models.fit_arima(x, p, 0, q, burn=3)
    for p, q in [(1, 0), (2, 0), (1, 1), (3, 2)]
}
aic = pd.Series({name: fit.aic for name, fit in fits.items()})
plots.table((aic - aic.min()).to_frame("AIC above the least").T, "Four orders.", 0)

# %%
plots.autocorrelations({name: fits[name].residuals for name in aic.index[[0, -1]]}, 30, "days")

# %% [markdown] figure="arma-residuals"
# Autocorrelation of two models' residuals. White noise stays between the dashed lines at 95% of lags.
# <!-- Two panels of bars against lag. -->

# %% [markdown]
# ## Long memory
#
# In an ARMA model the effect of a shock fades exponentially. A river has fast stores and slow ones, and may forget more slowly than that. Write $B$ for
# a step back in time, so that $1 - B$ is the difference. Its power $(1 - B)^d$ makes sense for a fraction $d$ too, as a series whose weights fade only as a
# power of the lag. ARFIMA($p,d,q$) is an ARMA model of that *fractional difference*. For $0 < d < 0.5$ it is stationary, and has *long memory*.

# %%
effects = {
    "AR(1), φ = 0.9": models.Arfima(0, np.array([0.9]), np.array([])).impulse_response(366),
    "d = 0.4": models.Arfima(0.4, np.array([]), np.array([])).impulse_response(366),
    "ARFIMA(1,d,1) of this river": models.fit_arfima(x, 1, 1).impulse_response(366),
}
labels = {"xlabel": "Days since the shock", "ylabel": "Share that is left"}
plots.lines(pd.DataFrame(effects)[1:], xscale="log", yscale="log", ylim=(1e-3, 2), **labels)

# %% [markdown] figure="arma-memory"
# What is left of a shock. On these axes long memory is a straight line.
# <!-- Three falling curves. The autoregression drops off steeply, and the fractional difference falls in a straight line. -->

# %% [markdown]
# ## Exercises
#
# ```{exercise} Difference or not?
# :label: arma-difference
#
# From the highest value of `x` after its first year, forecast 60 days with ARIMA(1,0,1) and with ARIMA(1,1,1). Where does each end, and which suits a river?
# ```

# %% [markdown]
# ```{solution-start} arma-difference
# :class: dropdown
# ```

# %%
peak = 365 + x[365:].argmax()
ends = {
    f"d = {d}": models.fit_arima(x[: peak + 1], 1, d, 1).forecast(60)[0][[0, 9, 59]] for d in (0, 1)
}
plots.table(
    pd.DataFrame(ends, [1, 10, 60]).T, f"Forecasts from an anomaly of {x[peak]:.2f}, by lead."
)

# %% [markdown]
# A differenced model has no mean to return to, so it expects the flood to stay. Rivers recede.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Write the forecast
# :label: arma-forecast
#
# `model = models.fit_arima(x, ar=2)` has `coefficients` and a `mean`. Compute `ahead`, its next three forecasts, feeding each one back in.
# ```

# %% [markdown]
# ```{solution-start} arma-forecast
# :class: dropdown
# ```

# %%
model = models.fit_arima(x, ar=2)
values = list(x[-2:] - model.mean)
for _ in range(3):
    values.append(model.coefficients @ [values[-1], values[-2]])
ahead = model.mean + np.array(values[2:])

# %% tags=["check"]
check(
    ahead,
    models.fit_arima(x, ar=2).forecast(3)[0],
    "The first coefficient belongs to the newest value.",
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
# box1970
# beran1994
# ```
