"""The book's figures, tables and computed sentences, in one style."""

from wavecast_lib.plots.comparisons import dots, heatmap, marks, swarms
from wavecast_lib.plots.diagram import diagram
from wavecast_lib.plots.forecasts import by_lead, fan, hydrograph, scatter
from wavecast_lib.plots.series import autocorrelations, components, lines, periodogram, record
from wavecast_lib.plots.spectra import cross_scalogram, scalogram
from wavecast_lib.plots.style import axis_label, panels, show, style
from wavecast_lib.plots.text import audit_table, say, table

__all__ = [
    "audit_table",
    "autocorrelations",
    "axis_label",
    "by_lead",
    "components",
    "cross_scalogram",
    "diagram",
    "dots",
    "fan",
    "heatmap",
    "hydrograph",
    "lines",
    "marks",
    "panels",
    "periodogram",
    "record",
    "say",
    "scalogram",
    "scatter",
    "show",
    "style",
    "swarms",
    "table",
]
