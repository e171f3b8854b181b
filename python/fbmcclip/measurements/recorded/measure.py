# SPDX-License-Identifier: GPL-3.0-or-later
"""The levels and peaks of a recording, in two passes over it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...fbmcclip_python import (
    _block_powers,
    _count_at_full_scale,
    _rails,
    _scale_finite,
    papr_probe,
)
from ...lab.ends import SampleSource, stream
from ...lab.progress import Progress, no_progress, part_of
from ...lab.units import decibels
from ...recordings.datatypes import Samples
from ...recordings.recording import Recording
from ..signals.papr import PROBABILITIES, Peaks
from .activity import BLOCK, Gate, Levels, finite, windows

LEAST_POWER = 1e-60  # The gain that would bring less to 1 is near the largest float.

MIN_SAMPLES = 4 * BLOCK  # In a row: the shortest segment of a spectrum.

# A stretch's length in samples, and its pieces.
Stretches = Iterator[tuple[int, Iterator[Samples]]]


@dataclass
class Survey:
    """What a first pass finds."""

    levels: Levels = field(default_factory=Levels)
    not_finite: int = 0
    at_full_scale: int = 0  # Values of I or Q at the ends of an integer type's range.
    rails: _rails = field(default_factory=_rails)


@dataclass(frozen=True)
class Bursts:
    """The part of a recording above the squelch. Levels are over full scale."""

    share: float
    mean_dbfs: float
    highest_papr_db: float
    peaks: Peaks


class Meter:
    """Surveys the recording when it is made. `squelch_db` may be changed after that."""

    def __init__(self, recording: Recording, progress: Progress = no_progress) -> None:
        self.recording, self.progress = recording, progress
        self.longest = max(map(recording.length_of, recording.stretches))
        if self.longest < MIN_SAMPLES:
            raise ValueError(
                f"it is too short: it has {self.longest} samples in a row, and needs {MIN_SAMPLES}"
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

    def feed(self, pieces: Iterable[Samples], chain: Iterable[object], number: int) -> None:
        """Runs the pass of this number through some blocks."""
        progress = part_of(self.progress, number, 3)
        stream(SampleSource(pieces), *chain, done=self.done, progress=progress)

    def surveyed(self) -> Survey:
        survey, datatype = Survey(), self.recording.metadata.datatype

        def inspected(piece: Samples) -> Samples:
            if datatype.is_integer:
                survey.at_full_scale += _count_at_full_scale(piece, datatype.largest)
            survey.not_finite += _scale_finite(piece, 1)
            survey.rails.add(piece)
            last = float(_block_powers(piece[-BLOCK:]))  # A stretch may end in part of a block.
            survey.levels.highest = max(survey.levels.highest, last)
            return piece

        for stretch in self.recording.stretches:
            pieces = map(inspected, self.counted(self.recording.read(stretch)))
            for rows in windows(pieces, BLOCK, BLOCK):
                survey.levels.add(_block_powers(rows))
                part_of(self.progress, 0, 3)(self.done())
        return survey

    def stretches(self) -> Stretches:
        gain = 10 ** (self.gain_db / 20)
        self.samples_read = 0
        for stretch in self.recording.stretches:
            pieces = self.counted(self.recording.read(stretch))
            yield self.recording.length_of(stretch), (finite(piece, gain) for piece in pieces)

    def threshold(self) -> float:
        return -1 if self.squelch_db is None else 10 ** ((self.squelch_db + self.gain_db) / 10)

    def bursts(self, symbol_samples: int, interpolation: int | None) -> Bursts:
        probe = papr_probe(symbol_samples=symbol_samples, interpolation=interpolation)
        gate = Gate(self.threshold())

        def passed() -> Iterator[Samples]:
            for length, pieces in self.stretches():
                yield from gate.passed(pieces, length)
            yield np.zeros(-gate.count % symbol_samples, np.complex64)  # Ends the last symbol.

        self.feed(passed(), [probe], 1)
        if not gate.loud.total:
            raise ValueError("nothing in it is above the squelch; lower --squelch-db")

        # The probe's own mean includes the silence that the gate leaves around each burst.
        mean_db = decibels(gate.mean_power())
        excess_db = mean_db - decibels(probe.mean_power())
        symbols, edges_db = probe.symbols(), gate.edge_peaks_db(symbol_samples)

        def peak_db(share: float) -> float:
            rank = int(share * symbols)
            return float(max([probe.peak_db(share), *edges_db[rank:][:1]]))

        def share_above(papr_db: float) -> float:
            at_edges = np.count_nonzero(edges_db > papr_db + mean_db) / symbols
            return max(probe.ccdf(papr_db + excess_db) if probe.mean_power() else 0, at_edges)

        def levels(over_db: float) -> dict[str, float | None]:
            return {
                p: peak_db(float(p)) - over_db if float(p) * symbols >= 1 else None
                for p in PROBABILITIES
            }

        highest_db = peak_db(0) - mean_db
        steps = [step / 20 for step in range(int(20 * highest_db) + 2)]
        ccdf = {"papr_db": steps, "probability": [share_above(at) for at in steps]}
        return Bursts(
            share=gate.loud.count / self.recording.samples,
            mean_dbfs=mean_db - self.gain_db,
            highest_papr_db=highest_db,
            peaks=Peaks(symbols, levels(self.gain_db), levels(mean_db), ccdf),
        )
