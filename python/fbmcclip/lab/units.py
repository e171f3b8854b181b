# SPDX-License-Identifier: GPL-3.0-or-later
"""Decibels and hertz."""

import math


def decibels(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 1e-30))


def in_units(hertz: float) -> tuple[float, str]:
    for size, unit in (1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"):
        if abs(hertz) >= size:
            return hertz / size, unit
    return hertz, "Hz"
