# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the bursts in a recording from the silence between them, by the power of short blocks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ...fbmcclip_python import _block_powers, _fade, _scale_finite
from ...lab.units import decibels
from ...recordings.datatypes import Samples

BLOCK = 64  # Samples. The power of so much white noise scatters by 0.5 dB.
RANGE_DB = 1000  # On either side of a power of 1: more than any float can reach.

# Silence is a second hump in the histogram of the blocks' levels.
MIN_HUMP_BLOCKS = 8
MIN_VALLEY_DEPTH = 10  # The lower hump's height over the valley's.
MIN_CONTRAST_DB = 6
RAMP_DB = 20  # Between digital silence and a burst, what is this far down counts as silence.

FADE = 32  # Samples: as far as the probe's interpolation reaches.

Powers = NDArray[np.float64]


def finite(samples: Samples, gain: float = 1) -> Samples:
    """Scales them in place. A sample that is not finite becomes 0."""
    _scale_finite(samples, gain)
    return samples


def windows(pieces: Iterable[Samples], size: int, hop: int) -> Iterator[Samples]:
    """Rows of `size` samples that start `hop` apart, however the stream is cut. They are views."""
    held: list[Samples] = []
    count = 0
    for piece in pieces:
        held.append(piece)
        count += len(piece)
        if count >= size:
            joined = np.concatenate(held)
            rows = np.lib.stride_tricks.sliding_window_view(joined, size)[::hop]
            yield rows
            used = len(rows) * hop
            held, count = [joined[used:]], count - used


class Levels:
    """A histogram of the blocks' powers, in steps of 1 dB."""

    def __init__(self) -> None:
        self.counts = np.zeros(2 * RANGE_DB)
        self.zeros = 0
        self.highest = 0.0

    def add(self, power: Powers) -> None:
        steps = np.floor(10 * np.log10(power[power > 0])).astype(int) + RANGE_DB
        self.counts += np.bincount(steps, minlength=len(self.counts))
        self.zeros += len(power) - len(steps)
        self.highest = max(self.highest, power.max())

    def squelch_db(self) -> float | None:
        """The level that parts silence from signal; None if there is no silence.

        Of all the levels in a valley, it is the best by Otsu's criterion.
        """
        counts, level_db = self.counts, np.arange(-RANGE_DB, RANGE_DB) + 0.5
        below, moment = np.cumsum(counts), np.cumsum(counts * level_db)
        above = below[-1] - below
        contrast_db = (moment[-1] - moment) / above.clip(1) - moment / below.clip(1)
        lower_hump = np.minimum(
            np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1]
        )
        in_valley = (lower_hump >= np.maximum(MIN_VALLEY_DEPTH * counts, MIN_HUMP_BLOCKS)) & (
            contrast_db >= MIN_CONTRAST_DB
        )
        if in_valley.any():
            merit = in_valley * below * above * contrast_db**2
            return float(np.mean(level_db[merit == merit.max()]))
        if self.zeros:
            return float(level_db[np.searchsorted(below, below[-1] / 2)]) - RAMP_DB
        return None


@dataclass
class Mean:
    total: float = 0
    count: int = 0

    def add(self, energies: Powers, sizes: NDArray[np.int64]) -> None:
        self.total += float(energies.sum())
        self.count += int(sizes.sum())


class Gate:
    """Passes the bursts with a block on either side, so that they are joined in silence.

    It fades the ends of a stretch, as interpolation would overshoot at a step, and keeps the
    highest of the samples there as they were.
    """

    def __init__(self, threshold: float) -> None:
        self.threshold = threshold
        self.loud, self.inner = Mean(), Mean()
        self.count = 0  # Samples passed.
        self.edges: list[tuple[int, float]] = []  # A sample's number among those, and its power.

    def mean_power(self) -> float:
        """Under a squelch, without the blocks at a burst's ends, which are partly silent."""
        mean = self.inner if self.inner.count and self.threshold >= 0 else self.loud
        return mean.total / mean.count

    def edge_peaks_db(self, symbol_samples: int) -> Powers:
        """One for each symbol that has faded samples, the highest first."""
        peaks: dict[int, float] = {}
        for number, power in self.edges:
            peaks[number // symbol_samples] = max(power, peaks.get(number // symbol_samples, 0))
        return np.array(sorted(map(decibels, peaks.values()), reverse=True))

    def passed(self, stretch: Iterable[Samples], length: int) -> Iterator[Samples]:
        lead, trail = (np.zeros(BLOCK + rest, np.complex64) for rest in (0, -length % BLOCK))
        start = 0
        for rows in windows(chain([lead], stretch, [trail]), 3 * BLOCK, BLOCK):
            threes = rows.reshape(-1, 3, BLOCK)
            power = np.concatenate([_block_powers(threes[:, 0]), _block_powers(threes[-1, 1:])])
            starts = start + BLOCK * np.arange(-1, len(rows) + 1, dtype=np.int64)
            loud = (power > self.threshold) & (starts >= 0) & (starts < length)
            before, here, after = loud[:-2], loud[1:-1], loud[2:]
            energies, starts = BLOCK * power[1:-1], starts[1:-1]
            sizes = np.minimum(length - starts, BLOCK)
            for mean, among in (self.loud, here), (self.inner, before & here & after):
                mean.add(energies[among], sizes[among])

            kept = before | here | after
            samples, firsts = threes[kept, 1], starts[kept]
            for row in np.flatnonzero((firsts < FADE) | (firsts + BLOCK > length - FADE)):
                powers = _block_powers(samples[row, :, None])
                self.edges.append((self.count + row * BLOCK + powers.argmax(), powers.max()))
                _fade(samples[row], firsts[row], length, FADE)
            start += BLOCK * len(rows)
            count = int(sizes[kept].sum())
            self.count += count
            yield samples.ravel()[:count]
