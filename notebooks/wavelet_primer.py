# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Wavelets
#
# A Fourier spectrum says which periods a series holds, but not when. A wavelet is a short wave, so it can say both. This primer builds the
# simplest wavelet transform by hand, and then meets the four that the papers use.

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
import numpy as np
import pandas as pd

from wavecast_lib import chapter, plots, records, transforms
from wavecast_lib.exercises import check

chapter.read_parameters(globals())
record = records.load(site, unit, column, dates)
needs = records.Needs("wavelet_primer", "day", train_years=20, test_years=5, fewest_train_years=4)
window = records.choose_window(record, needs, start, test_start, end)
plots.say(record, window)

# %% [markdown]
# ## Means and differences
#
# Take the series $x$ in pairs. Each pair's mean is a smoother series, the *approximation* $A_1$. What the mean misses is the *detail* $D_1$.
# Do the same to $A_1$ with groups of four, and so on. After $J$ *levels*,
#
# $$x = D_1 + D_2 + \dots + D_J + A_J .$$
#
# That is the discrete wavelet transform (DWT) with the Haar wavelet. $D_j$ holds periods of about $2^j$ to $2^{j+1}$ steps.

# %%
flow = window.train[-512:]
x = flow.to_numpy()
means = [x.reshape(-1, 2**j).mean(axis=1).repeat(2**j) for j in range(5)]  # x, A1, ..., A4
parts = [*(means[j] - means[j + 1] for j in range(4)), means[4]]

assert np.allclose(parts, transforms.dwt_mra(x, 4, "haar", "symmetric"))
plots.components(
    [x, *parts], ["x", "D1", "D2", "D3", "D4", "A4"], flow.index, plots.axis_label(window)
)

# %% [markdown] figure="wavelet-haar"
# Flow and its Haar components. The fine details come alive only in floods.
# <!-- Six stacked series: the flow, four blocky details and a stepped approximation. -->

# %% [markdown]
# Notice that the first day of a pair has a mean that depends on the second. Half of $A_1$ already knows tomorrow.
#
# ## Smoother wavelets, and other transforms
#
# Longer filters give smoother components and sharper bands of period. Daubechies's db$k$ has $2k$ weights, and Haar is db1. A longer filter
# also reaches further, into the past and into the future. Near an end it runs out of data, and an *extension* has to make some up.
#
# The DWT halves the number of coefficients at each level, so its result depends on the day that you start. Two other transforms keep them all:
#
# - the **maximal overlap DWT** (MODWT) averages over every possible start;
# - the **Haar à trous** transform takes each mean over the *latest* $2^j$ values, and so never looks ahead.

# %%
ways = {
    "DWT, Haar": transforms.dwt_mra(x, 4, "haar", "symmetric"),
    "DWT, db5": transforms.dwt_mra(x, 4, "db5", "symmetric"),
    "MODWT, sym4": transforms.modwt_mra(x, 4),
    "à trous, Haar": transforms.haar_atrous(x, 4),
}
near = slice(max(0, x.argmax() - 50), x.argmax() + 50)
for ax, (name, rows) in zip(
    plots.panels(2, 2, 4, sharex=True, sharey=True).flat, ways.items(), strict=True
):
    plots.lines(
        {"observed": flow[near], "A4": pd.Series(rows[-1], flow.index)[near]}, ax, title=name
    )
ax.figure.supylabel(plots.axis_label(window), size="medium")
plots.show()

# %% [markdown] figure="wavelet-kinds"
# $A_4$ round the largest flood, by four transforms. Only the à trous one is late, which is the price of not looking ahead.
# <!-- Four panels of a flood with its smooth approximation. In the last, the smooth curve lags the flood. -->

# %% [markdown]
# ## The continuous transform
#
# To *see* periods rather than to split a series, use every scale, and a wavelet that is a complex wave under a bell curve: the Morlet wavelet.
# The transform's squared size is the *power* at each time and period, and its angle is the *phase*.

# %%
spectrum = transforms.morlet(window.train, periods=2 ** np.arange(2, 10, 0.125))
plots.scalogram(spectrum, window.train.index)

# %% [markdown] figure="wavelet-morlet"
# The Morlet power of the training years. A cycle is a level band, and a flood an upright streak. The ends distort the veiled corners.
# <!-- A map of power by date and period, brightest at one year. -->

# %% [markdown]
# ## Exercises
#
# ```{exercise} Start a day later
# :label: wavelet-shift
#
# Drop the first day of `x`, and decompose again with db5 and with the MODWT. Away from the ends, how much does $D_2$ change in each, and why?
# ```

# %% [markdown]
# ```{solution-start} wavelet-shift
# :class: dropdown
# ```

# %%
ways = {
    "DWT": lambda v: transforms.dwt_mra(v, 4, "db5", "symmetric")[1],
    "MODWT": lambda v: transforms.modwt_mra(v, 4)[1],
}
change = {name: np.std((d2(x)[1:] - d2(x[1:]))[50:-50]) / x.std() for name, d2 in ways.items()}
plots.table(pd.DataFrame([change], ["change"]), "In standard deviations of the flow.", 3)

# %% [markdown]
# The DWT pairs the days differently. The MODWT has already used both pairings.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Write the à trous detail
# :label: wavelet-atrous
#
# In the à trous transform $A_j$ is the mean of the latest $2^j$ values, and $D_j = A_{j-1} - A_j$. Compute `d3`, the last 100 values of $D_3$ for `flow`.
# ```

# %% [markdown]
# ```{solution-start} wavelet-atrous
# :class: dropdown
# ```

# %%
d3 = (flow.rolling(4).mean() - flow.rolling(8).mean())[-100:]

# %% tags=["check"]
check(
    d3,
    transforms.haar_atrous(flow, 3)[2, -100:],
    "Mind the sign, and how many days each mean covers.",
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
# percival2000
# torrence1998
# ```
