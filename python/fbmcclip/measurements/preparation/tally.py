# SPDX-License-Identifier: GPL-3.0-or-later
"""Adds up the figures of a stream against its reference, window by window."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...fbmcclip_python import _block_powers, _cross_spectrum
from ...recordings.datatypes import Samples
from ..signals.periodogram import Density
from .channels import Channels, worst_ratio_db

WINDOW_SAMPLES = 2**18


@dataclass(frozen=True)
class Figures:
    evm_percent: float
    aclr_db: float | None
    shoulder_db: float | None
    output_backoff_db: float | None


@dataclass(frozen=True)
class Squelch:
    """A block of the reference with more than this power belongs to a burst."""

    threshold: float
    block: int


class BurstPower:
    """The power without the blocks at a burst's ends, and the samples with them."""

    def __init__(self, squelch: Squelch) -> None:
        self.squelch, self.total, self.blocks, self.samples = squelch, 0.0, 0, 0

    def add(self, reference: Samples, samples: Samples) -> None:
        block = self.squelch.block
        count = len(reference) // block
        own, powers = (
            _block_powers(each[: count * block].reshape(count, block))
            for each in (reference, samples)
        )
        loud = np.pad(own > self.squelch.threshold, 1, "edge")
        inner = loud[:-2] & loud[1:-1] & loud[2:]
        among = inner if inner.any() else loud[1:-1]
        self.total += float(powers[among].sum())
        self.blocks += int(among.sum())
        self.samples += block * int(loud[1:-1].sum())

    def mean(self) -> float:
        return self.total / max(self.blocks, 1)


class Tally:
    def __init__(self, channels: Channels, squelch: Squelch, bins: int) -> None:
        self.channels, self.power = channels, BurstPower(squelch)
        self.density: Density = np.zeros(bins)
        self.error_energy, self.energy = 0.0, 0.0

    def add(self, reference: Samples, samples: Samples) -> None:
        self.power.add(reference, samples)
        spectra = _cross_spectrum(samples, reference, len(self.density))
        self.density += spectra.power()
        if not math.isnan(evm := spectra.evm(*self.channels.span())):
            energy = float(spectra.reference_power().sum())
            self.error_energy += evm**2 * energy
            self.energy += energy

    def figures(self, saturation: float | None = None) -> Figures:
        if not self.energy or not self.power.mean():
            raise ValueError("nothing is left in the band: the signal is too weak for the datatype")
        return Figures(
            100 * math.sqrt(self.error_energy / self.energy),
            worst_ratio_db(self.density, self.channels.neighbors()),
            worst_ratio_db(self.density, self.channels.shoulders()),
            saturation and 10 * math.log10(saturation**2 / self.power.mean()),
        )


class Abreast:
    """Joins streams that arrive at their own pace, and hands on the same window of each.

    GNU Radio's buffers could not hold one stream for as long as the crest reducer holds another.
    """

    def __init__(self, count: int, take: Callable[..., None]) -> None:
        self.take, self.lock = take, threading.Lock()
        self.held: list[list[Samples]] = [[] for _ in range(count)]
        self.lengths = [0] * count
        self.inputs = [partial(self.add, index) for index in range(count)]

    def add(self, index: int, samples: Samples) -> None:
        with self.lock:
            self.held[index].append(samples.copy())
            self.lengths[index] += len(samples)
            while min(self.lengths) >= 2 * WINDOW_SAMPLES:  # So the last window is not short.
                self.hand_on(WINDOW_SAMPLES)

    def hand_on(self, count: int) -> None:
        joined = [np.concatenate(pieces) for pieces in self.held]
        self.held = [[stream[count:]] for stream in joined]
        self.lengths = [length - count for length in self.lengths]
        self.take(*(stream[:count] for stream in joined))

    def finish(self) -> None:
        self.hand_on(min(self.lengths))
