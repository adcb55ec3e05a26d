"""The book's figures, tables and computed sentences, in one style."""

from wavecast_lib.plots.diagram import diagram
from wavecast_lib.plots.forecasts import by_lead, fan, hydrograph, scatter
from wavecast_lib.plots.series import autocorrelations, components, lines, periodogram, record
from wavecast_lib.plots.spectra import scalogram
from wavecast_lib.plots.style import axis_label, panels
from wavecast_lib.plots.text import audit_table, say, table

__all__ = [
    "audit_table",
    "autocorrelations",
    "axis_label",
    "by_lead",
    "components",
    "diagram",
    "fan",
    "hydrograph",
    "lines",
    "panels",
    "periodogram",
    "record",
    "say",
    "scalogram",
    "scatter",
    "table",
]
