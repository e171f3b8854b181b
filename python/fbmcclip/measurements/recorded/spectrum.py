# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording's spectrum and ACLR, with bins as fine as its channels need."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...fbmcclip_python import _block_powers
from ...lab.units import decibels
from ...recordings.datatypes import Samples
from ..signals.periodogram import (
    MAIN_LOBE_BINS,
    MAX_BINS,
    WEIGHED_SHARE,
    Density,
    Periodogram,
    is_blurred,
    is_limited,
)
from . import leakage
from .activity import BLOCK, windows
from .leakage import Band
from .measure import MIN_SAMPLES, Meter

HOPS = 4  # In a segment. The window is narrow, so with fewer some samples would hardly count.
USUAL_BINS = 2**12
SMOOTH_SEGMENTS = 16  # End to end. So many make a spectrum smooth.
COVERED_SHARE = 0.9  # Of the samples lie in stretches that are as long as a segment.

MIN_CHANNEL_BINS, GOOD_CHANNEL_BINS = 32, 256

SIDES = {"lower": -1, "upper": 1}


@dataclass(frozen=True)
class Average:
    density: Density
    samples: float  # So many count, by the weights of the windows.


@dataclass(frozen=True)
class Leakage(Average):
    """Frequencies are shares of the sample rate."""

    channel: Band
    spacing: float

    @property
    def resolved(self) -> bool:
        return self.channel.width * len(self.density) >= MIN_CHANNEL_BINS

    def neighbors(self) -> dict[str, Band]:
        """By their side, without those that lie beyond what was recorded."""
        bands = {side: self.channel.moved(sign * self.spacing) for side, sign in SIDES.items()}
        return {side: band for side, band in bands.items() if self.resolved and band.fits()}

    def aclr_db(self) -> dict[str, float]:
        own_db = decibels(self.channel.power(self.density))
        neighbors = self.neighbors().items()
        return {side: own_db - decibels(band.power(self.density)) for side, band in neighbors}

    def weights(self) -> dict[str, Density]:
        return {side: band.weights(len(self.density)) for side, band in self.neighbors().items()}

    def limited_sides(self) -> list[str]:
        """There the true ACLR may be higher."""
        return [side for side, band in self.weights().items() if is_limited(self.density, band)]

    def needs_finer_bins(self) -> bool:
        blurred = (is_blurred(self.density, band) for band in self.weights().values())
        return not self.resolved or any(blurred)

    def scatter_db(self) -> float:
        """The standard deviation of a ratio of two powers, each of a band of Gaussian noise."""
        return 10 / math.log(10) * math.sqrt(2 / (self.channel.width * self.samples))

    def frequencies(self) -> Density:
        return np.arange(len(self.density)) / len(self.density) - 0.5

    def psd_db(self) -> list[float]:
        """Over the mean in the channel."""
        passband = self.channel.power(self.density) / (self.channel.width * len(self.density))
        return [decibels(power) - decibels(passband) for power in self.density]


class Analyzer:
    def __init__(self, meter: Meter) -> None:
        self.meter = meter
        lengths = np.sort([*map(meter.recording.length_of, meter.recording.stretches)])[::-1]
        usual = int(lengths[np.searchsorted(np.cumsum(lengths), COVERED_SHARE * lengths.sum())])
        self.finest = min(MAX_BINS, max(usual // MIN_SAMPLES, 1) * MIN_SAMPLES)
        smooth = min(meter.longest // SMOOTH_SEGMENTS, usual // 2, MAX_BINS)
        self.finest_smooth = max(MIN_SAMPLES, 1 << smooth.bit_length() >> 1)

    def average(self, size: int) -> Average:
        """Of the segments that have signal in their middle, a burst's edges included."""
        widest_hop, threshold, samples = size // HOPS, self.meter.threshold(), 0.0
        first, last = (size - widest_hop) // 2, (size + widest_hop) // 2

        def segments() -> Iterator[Samples]:
            nonlocal samples
            for length, pieces in self.meter.stretches():
                # A stretch counts by its length, and its segments reach to its very end.
                hop, count = max((length - size) // max(length // widest_hop - 1, 1), 1), 0
                for rows in windows(pieces, size, hop):
                    middle = rows[:, first:last]
                    loudest = _block_powers(middle.reshape(len(rows), -1, BLOCK)).max(axis=1)
                    count += len(loud := rows[loudest > threshold])
                    yield loud.ravel()
                samples += count and (count - 1) * hop + WEIGHED_SHARE * size

        periodogram = Periodogram(size)
        self.meter.feed(segments(), periodogram.chain, 2)
        return Average(periodogram.mean(), samples)

    def overview(self) -> Average:
        """A smooth spectrum."""
        # The second is for a signal that is all at the very start or end.
        for size in min(USUAL_BINS, self.finest_smooth), MIN_SAMPLES:
            if (average := self.average(size)).density.any():
                return average
        raise ValueError("its signal is too short for a spectrum")

    def leakage(self, center: float | None, width: float | None, spacing: float | None) -> Leakage:
        """What is not given is estimated.

        A longer segment has finer bins, but leaves more of a short recording's ends out. So the
        segments grow only until the window no longer carries power into a neighbor.
        """

        def leakage_in(average: Average) -> Leakage:
            found = leakage.estimate_band(average.density)
            channel = Band(found.center if center is None else center, width or found.width)
            apart = spacing or leakage.SPACING_PER_WIDTH * channel.width
            return Leakage(average.density, average.samples, channel, apart)

        leaks = leakage_in(self.overview())
        while (size := self.next_size(leaks)) > len(leaks.density):
            if not (finer := self.average(size)).density.any():
                break
            leaks = leakage_in(finer)
        if leaks.spacing < leaks.channel.width * (1 - 1e-9):
            raise ValueError("spacing must be at least the channel's bandwidth")
        return leaks

    def next_size(self, leaks: Leakage) -> int:
        """As far as the spectrum stays smooth, it goes straight to what the gap asks for."""
        needed, least = GOOD_CHANNEL_BINS / leaks.channel.width, 0
        if leaks.needs_finer_bins():
            gap = max(leaks.spacing - leaks.channel.width, 1 / MAX_BINS)
            needed, least = max(needed, MAIN_LOBE_BINS / gap), 2 * len(leaks.density)
        smooth = min(1 << math.ceil(math.log2(needed)), self.finest_smooth)
        return min(max(smooth, least), self.finest)
