"""The book's figures, tables and computed sentences, in one style."""

from wavecast_lib.plots.answer import advice, ranks, standing
from wavecast_lib.plots.comparisons import dots, gains, heatmap, marks, medians, swarms
from wavecast_lib.plots.diagram import diagram
from wavecast_lib.plots.forecasts import by_lead, fan, hydrograph, scatter
from wavecast_lib.plots.names import PAPERS, name, phrase
from wavecast_lib.plots.sentences import ahead, compared, p_value, winner
from wavecast_lib.plots.series import autocorrelations, components, lines, periodogram, record
from wavecast_lib.plots.spectra import cross_scalogram, scalogram
from wavecast_lib.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    axis_label,
    panels,
    show,
    style,
)
from wavecast_lib.plots.text import audit_table, say, table

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PAPERS",
    "PURPLE",
    "RED",
    "SKY",
    "advice",
    "ahead",
    "audit_table",
    "autocorrelations",
    "axis_label",
    "by_lead",
    "compared",
    "components",
    "cross_scalogram",
    "diagram",
    "dots",
    "fan",
    "gains",
    "heatmap",
    "hydrograph",
    "lines",
    "marks",
    "medians",
    "name",
    "p_value",
    "panels",
    "periodogram",
    "phrase",
    "ranks",
    "record",
    "say",
    "scalogram",
    "scatter",
    "show",
    "standing",
    "style",
    "swarms",
    "table",
    "winner",
]
