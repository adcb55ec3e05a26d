# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Empirical mode decomposition
#
# [Wavelets](wavelet_primer.py) split a series into bands of period that are fixed in advance. Empirical mode decomposition (EMD) lets the series
# choose. It has no formula, only a procedure, called *sifting*. This primer does one sift by hand.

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

from wavecast_lib import chapter, models, plots, records, transforms
from wavecast_lib.exercises import check

chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
needs = records.Needs("emd_primer", "day", train_years=20, test_years=5, fewest_train_years=4)
window = records.choose_window(record, needs, start, test_start, end)
plots.say(record, window)

# %% [markdown]
# ## One sift
#
# Join the maxima by a cubic spline, and the minima by another. The mean of these two *envelopes* is the slow part of the series. Subtract it, and
# the fast part is left. We use the logarithm of monthly flow, whose wiggles are easy to see.

# %%
from scipy.interpolate import CubicSpline
from scipy.signal import argrelmax, argrelmin

monthly = window.by_month().train[-96:]
x, t = models.fit_logarithm(monthly).forward(monthly), np.arange(len(monthly))


def envelopes(x: np.ndarray) -> list[np.ndarray]:
    knots = (np.r_[0, find(x)[0], len(x) - 1] for find in (argrelmax, argrelmin))
    return [CubicSpline(k, x[k])(t) for k in knots]


upper, lower = envelopes(x)
curves = {"observed": x, "upper": upper, "lower": lower, "mean": (upper + lower) / 2}
plots.lines(pd.DataFrame(curves, monthly.index), ylabel="Log flow")

# %% [markdown] figure="emd-sift"
# The envelopes and their mean.
# <!-- A monthly series between two smooth curves through its peaks and troughs, with a third midway. -->

# %% [markdown]
# The ends are a problem already: no extremum lies beyond them, so we pinned both envelopes to the first and last values. Libraries make better
# guesses, but they are guesses.
#
# ## From sifts to modes
#
# Sift the fast part again and again, until it swings evenly about zero. It is then an *intrinsic mode function* (IMF), $c_1$. Take it from the
# series and start afresh on the rest, until only a trend, the *residue* $r$, is left:
#
# $$x = c_1 + c_2 + \dots + c_n + r .$$

# %%
parts = transforms.emd(x)
names = [*(f"IMF {i}" for i in range(1, len(parts))), "residue"]
plots.components(parts, names, monthly.index, "Log flow")

# %% [markdown] figure="emd-modes"
# The intrinsic mode functions, by PyEMD.
# <!-- Stacked oscillations of growing period, ending in a trend. -->

# %% [markdown]
# Three things follow, and all matter for forecasting.
#
# - The number of IMFs is not fixed, and can change when one value is added.
# - A spline depends on all its knots, so every value of an IMF depends on later data.
# - EMD is not linear. A small change can move a whole stretch from one IMF to the next, which is called *mode mixing*.
#
# *Ensemble* EMD (EEMD) steadies it by averaging the IMFs of many copies, each with its own added noise. [The chapter on EMD and ARIMA](emd_arima.py) shows how.

# %% [markdown]
# ## Exercises
#
# ```{exercise} A little noise
# :label: emd-unstable
#
# Add noise of 5% of a standard deviation to `x`, twenty times, and decompose by EMD and by the DWT. How much does the second component move in each?
# ```

# %% [markdown]
# ```{solution-start} emd-unstable
# :class: dropdown
# ```

# %%
rng = np.random.default_rng(seed)
copies = x + rng.normal(0, 0.05 * x.std(), (20, len(x)))
ways = {
    "EMD": lambda v: transforms.emd(v, 3)[1],
    "DWT": lambda v: transforms.dwt_mra(v, 3, "db5", "symmetric")[1],
}
moved = {
    name: np.std([way(v) for v in copies], axis=0).mean() / x.std() for name, way in ways.items()
}
plots.table(pd.DataFrame([moved], ["spread"]), "In standard deviations of the series.", 3)

# %% [markdown]
# A linear transform shares the noise among its components. EMD can magnify it, because one new extremum redraws an envelope.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Write the residue
# :label: emd-residue
#
# `transforms.emd(x, n_imfs=2)` stops after two IMFs. Without calling it, compute its residue, `rest`, from `x` and `parts`.
# ```

# %% [markdown]
# ```{solution-start} emd-residue
# :class: dropdown
# ```

# %%
rest = x - parts[:-1][:2].sum(axis=0)

# %% tags=["check"]
check(rest, transforms.emd(x, n_imfs=2)[-1], "The components always add up to the series.")

# %% [markdown]
# Each IMF is found before the slower ones, so stopping early does not change it.
#
# ```{solution-end}
# ```

# %% [markdown]
# ## References
#
# ```{bibliography}
# :list: bullet
# :filter: False
#
# huang1998
# wu2009
# ```
