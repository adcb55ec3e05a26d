"""Pictures of continuous wavelet transforms."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import ScalarFormatter

from wavecast_lib.plots.style import panels
from wavecast_lib.transforms import Morlet


def scalogram(transform: Morlet, dates: pd.Index, ax: Axes | None = None) -> None:
    """Power by date and period, over four decades. The ends distort the veiled part."""
    ax = ax or panels()
    shown = slice(None, None, max(1, len(dates) // 1500))  # a page has no more pixels
    periods, power = transform.periods, transform.power[:, shown]
    level = np.log10(np.maximum(power / power.max(), 1e-4))
    mesh = ax.pcolormesh(dates[shown], periods, level, cmap="viridis", shading="gouraud")
    ax.fill_between(
        dates[shown], transform.cone[shown], periods[-1], color="white", alpha=0.5, lw=0
    )
    ax.set_yscale("log", base=2)
    ax.set(ylim=(periods[-1], periods[0]), ylabel="Period (days)")
    ax.yaxis.set_major_formatter(ScalarFormatter())
    ax.grid(False)
    ax.figure.colorbar(mesh, ax=ax, label="log₁₀ relative power", pad=0.01)
