"""From a site or a file to one regular table with known units."""

from wavecast_lib.records.record import Record
from wavecast_lib.records.sites import catalogue, load
from wavecast_lib.records.steps import season
from wavecast_lib.records.weather import with_weather
from wavecast_lib.records.window import Needs, Window, choose_window

__all__ = [
    "Needs",
    "Record",
    "Window",
    "catalogue",
    "choose_window",
    "load",
    "season",
    "with_weather",
]
