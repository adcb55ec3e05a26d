"""One look for every figure, and one colour for each model."""

from typing import Any

import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes

from wavecast_lib.plots import names
from wavecast_lib.records import Window
from wavecast_lib.records.words import typeset

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9",
)  # fmt: skip
GREY = "#666666"

STYLES: dict[str, dict[str, Any]] = {
    "observed": {"color": "black"},
    "persistence": {"color": GREY, "linestyle": ":"},
    "climatology": {"color": "#AAAAAA", "linestyle": "-."},
    "damped_anomaly": {"color": "#333333", "linestyle": "--"},
}
FAMILIES = {  # a paper's main model, its second, a third, and the twin without decomposition
    BLUE: "wavelet_arfima dwt_arma dwt_svr best_dwt_svr lags_dwt_svr m23 emd_arima recipe",
    GREEN: "haar_ar emd_arma ensemble lags_dwt_ensemble stepwise eemd_arima",
    PURPLE: "ann recipe_weather",
    ORANGE: "ma_arfima arma svr svr_three_lags seasonal_increment arima recipe_plain",
}
STYLES |= {code: {"color": color} for color, codes in FAMILIES.items() for code in codes.split()}
STYLES |= {code: {"color": ORANGE} for code in names.MODELS if code.startswith("plain_")}
_CODES = {names.name(code): code for code in names.MODELS}

RC = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, ORANGE, PURPLE, SKY]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": "medium",
    "date.converter": "concise",
    "figure.dpi": 110,
    "font.size": 10,
    "grid.alpha": 0.25,
    "legend.fontsize": "small",
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
}


def style(label: object) -> dict[str, Any]:
    """The look of a line whose label starts with a model's name. Hindsight is dashed."""
    text = str(label)
    code = _CODES.get(text.split(",")[0], text.split(" ")[0].split(";")[0].rstrip(",").lower())
    look = STYLES.get(code, {})
    return look | {"linestyle": "--"} if look and "hindsight" in str(label) else look


def panels(rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any) -> Any:
    """The axes of a new figure as wide as the page."""
    plt.rcParams.update(RC)  # type: ignore[arg-type]
    return plt.subplots(rows, columns, figsize=(7.5, height), layout="constrained", **options)[1]


def show() -> None:
    """End a cell that would otherwise print its last Matplotlib object."""
    plt.show()


def legend(ax: Axes) -> None:
    """Beside a lone panel, where it hides nothing; inside one of several."""
    alone = len(ax.figure.axes) == 1
    ax.legend(**({"loc": "upper left", "bbox_to_anchor": (1, 1)} if alone else {}))


def axis_label(window: Window, name: str = "") -> str:
    """Such as "Flow (m³/s)", or another `name` with the same unit."""
    quantity = window.record.quantity
    name = name or ("Volume" if window.totals and quantity == "flow" else quantity.capitalize())
    return f"{name} ({typeset(window.unit)})"
