# SPDX-License-Identifier: GPL-3.0-or-later
"""Peaks, spectrum and leakage of a recording, in a few passes over it."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
from gnuradio import gr

from ... import papr_probe
from ...fbmcclip_python import _block_powers, _count_at_full_scale, _scale_finite
from ...recordings.datatypes import Samples
from ...recordings.recording import Recording
from ..ends import SampleSource
from ..flowgraph import run
from ..progress import Progress, no_progress, part_of
from ..signals.papr import PROBABILITIES, Peaks
from ..signals.periodogram import Periodogram
from ..units import decibels
from . import leakage
from .activity import BLOCK, Gate, Levels, windows
from .leakage import Band, Density

LEAST_POWER = 1e-60  # The gain that would bring less to 1 is near the largest float.

HOPS = 4  # In a segment. The window is narrow, so with fewer some samples would hardly count.
MIN_BINS, USUAL_BINS, MAX_BINS = HOPS * BLOCK, 2**12, 2**16

# The window's main lobe must stay clear of the next channel.
MIN_CHANNEL_BINS, GOOD_CHANNEL_BINS = 32, 256

# A stretch's length in samples, and its pieces.
Stretches = Iterator[tuple[int, Iterator[Samples]]]


@dataclass
class Survey:
    """What a first pass finds."""

    levels: Levels = field(default_factory=Levels)
    not_finite: int = 0
    at_full_scale: int = 0  # Values of I or Q at the ends of an integer type's range.


@dataclass(frozen=True)
class Leakage:
    """Frequencies are shares of the sample rate."""

    density: Density
    channel: Band
    spacing: float
    lower_db: float | None
    upper_db: float | None

    @property
    def resolved(self) -> bool:
        return self.channel.width * len(self.density) >= MIN_CHANNEL_BINS

    @property
    def worse_db(self) -> float | None:
        return min((x for x in (self.lower_db, self.upper_db) if x is not None), default=None)

    def frequencies(self) -> Density:
        return np.arange(len(self.density)) / len(self.density) - 0.5

    def psd_db(self) -> list[float]:
        """Over the mean in the channel."""
        passband = self.channel.power(self.density) / (self.channel.width * len(self.density))
        return [decibels(power) - decibels(passband) for power in self.density]


@dataclass(frozen=True)
class Bursts:
    """The part of a recording above the squelch. Levels are over full scale."""

    share: float
    mean_dbfs: float
    highest_papr_db: float
    peaks: Peaks


def stream(
    pieces: Iterable[Samples], chain: list[gr.block], done: Callable[[], float], progress: Progress
) -> None:
    graph, source = gr.top_block(), SampleSource(pieces)
    graph.connect(source, *chain)
    run(graph, done, progress)
    source.check()


class Meter:
    """Surveys the recording when it is made. `squelch_db` may be changed after that."""

    def __init__(self, recording: Recording, progress: Progress = no_progress) -> None:
        self.recording, self.progress = recording, progress
        self.longest = max(map(recording.length_of, recording.stretches))
        if self.longest < MIN_BINS:
            raise ValueError(
                f"it is too short: it has {self.longest} samples in a row, and needs {MIN_BINS}"
            )
        self.samples_read = 0
        self.survey = self.surveyed()
        if self.survey.levels.highest < LEAST_POWER:
            raise ValueError("it holds only silence, or its samples are of another type")
        self.squelch_db = self.survey.levels.squelch_db()
        # The later passes bring the strongest block to 1, where single precision has room.
        self.gain_db = -10 * math.log10(self.survey.levels.highest)

    def done(self) -> float:
        return self.samples_read / self.recording.samples

    def counted(self, pieces: Iterable[Samples]) -> Iterator[Samples]:
        for piece in pieces:
            self.samples_read += len(piece)
            yield piece

    def surveyed(self) -> Survey:
        survey, datatype = Survey(), self.recording.metadata.datatype

        def inspected(piece: Samples) -> Samples:
            if datatype.is_integer:
                survey.at_full_scale += _count_at_full_scale(piece, datatype.largest)
            survey.not_finite += _scale_finite(piece, 1)
            return piece

        for stretch in self.recording.stretches:
            pieces = map(inspected, self.counted(self.recording.read(stretch)))
            for rows in windows(pieces, BLOCK, BLOCK):
                survey.levels.add(_block_powers(rows))
                part_of(self.progress, 0, 3)(self.done())
        return survey

    def stretches(self) -> Stretches:
        def scaled(piece: Samples) -> Samples:
            _scale_finite(piece, 10 ** (self.gain_db / 20))
            return piece

        self.samples_read = 0
        for stretch in self.recording.stretches:
            pieces = self.counted(self.recording.read(stretch))
            yield self.recording.length_of(stretch), map(scaled, pieces)

    def threshold(self) -> float:
        return -1 if self.squelch_db is None else 10 ** ((self.squelch_db + self.gain_db) / 10)

    def bursts(self, symbol_samples: int, interpolation: int | None) -> Bursts:
        probe = papr_probe(symbol_samples=symbol_samples, interpolation=interpolation)
        gate = Gate(self.threshold())
        passed = (part for length, at in self.stretches() for part in gate.passed(at, length))
        stream(passed, [probe], self.done, part_of(self.progress, 1, 3))
        if not gate.loud.total:
            raise ValueError("nothing in it is above the squelch; lower --squelch-db")
        if not probe.symbols():
            raise ValueError(
                f"its signal is shorter than a symbol of {symbol_samples} samples; "
                "lower --symbol-samples"
            )

        # The probe's own mean includes the silence that the gate leaves around each burst.
        mean_db = decibels(gate.mean_power())
        excess_db = mean_db - decibels(probe.mean_power())

        def levels(over_db: float) -> dict[str, float | None]:
            return {
                p: probe.peak_db(float(p)) - over_db if float(p) * probe.symbols() >= 1 else None
                for p in PROBABILITIES
            }

        highest_db = probe.peak_db(0) - mean_db
        steps = [step / 20 for step in range(int(20 * highest_db) + 2)]
        ccdf = {"papr_db": steps, "probability": [probe.ccdf(at + excess_db) for at in steps]}
        return Bursts(
            share=gate.loud.count / (self.survey.levels.counts.sum() + self.survey.levels.zeros),
            mean_dbfs=mean_db - self.gain_db,
            highest_papr_db=highest_db,
            peaks=Peaks(probe.symbols(), levels(self.gain_db), levels(mean_db), ccdf),
        )

    def periodogram(self, size: int) -> Density:
        """Averages the segments that have signal in their middle, a burst's edges included."""
        hop, threshold = size // HOPS, self.threshold()
        first, last = (size - hop) // 2, (size + hop) // 2

        def segments() -> Iterator[Samples]:
            for _, pieces in self.stretches():
                for rows in windows(pieces, size, hop):
                    middle = rows[:, first:last]
                    loudest = _block_powers(middle.reshape(len(rows), -1, BLOCK)).max(axis=1)
                    yield rows[loudest > threshold].ravel()

        periodogram = Periodogram(size)
        stream(segments(), periodogram.chain, self.done, part_of(self.progress, 2, 3))
        return periodogram.mean()

    def leakage(self, center: float | None, width: float | None, spacing: float | None) -> Leakage:
        """What is not given is estimated. A narrow channel is measured again, with finer bins."""
        most = min(MAX_BINS, max(MIN_BINS, 1 << (self.longest // 16).bit_length() >> 1))

        def channel_in(density: Density) -> Band:
            found = leakage.estimate_band(density)
            return Band(found.center if center is None else center, width or found.width)

        size = min(USUAL_BINS, most)
        density = self.periodogram(size)
        if not density.any():  # The signal is all at the very start or end.
            density = self.periodogram(size := MIN_BINS)
        if not density.any():
            raise ValueError("its signal is too short for a spectrum")
        needed = 1 << math.ceil(math.log2(GOOD_CHANNEL_BINS / channel_in(density).width))
        if min(needed, most) > size and (finer := self.periodogram(min(needed, most))).any():
            density = finer

        channel = channel_in(density)
        spacing = spacing or leakage.SPACING_PER_WIDTH * channel.width
        if spacing < channel.width * (1 - 1e-9):
            raise ValueError("spacing must be at least the channel's bandwidth")
        unresolved = Leakage(density, channel, spacing, None, None)
        if not unresolved.resolved:
            return unresolved
        lower, upper = (leakage.aclr_db(density, channel, side * spacing) for side in (-1, 1))
        return Leakage(density, channel, spacing, lower, upper)
