"""Decompositions: arrays in, arrays out."""

from wavecast_lib.transforms.atrous import haar_atrous
from wavecast_lib.transforms.modwt import (
    modwt,
    modwt_coefficients,
    modwt_delay,
    modwt_detail,
    modwt_mra,
)
from wavecast_lib.transforms.morlet import Morlet, morlet

__all__ = [
    "Morlet",
    "haar_atrous",
    "modwt",
    "modwt_coefficients",
    "modwt_delay",
    "modwt_detail",
    "modwt_mra",
    "morlet",
]
