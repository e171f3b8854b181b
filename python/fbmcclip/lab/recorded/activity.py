# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the bursts in a recording from the silence between them, by the power of short blocks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...fbmcclip_python import _block_powers, _fade
from ...recordings.datatypes import Samples

BLOCK = 64  # Samples. The power of so much white noise scatters by 0.5 dB.
RANGE_DB = 1000  # On either side of a power of 1: more than any float can reach.

# Silence is a second hump in the histogram of the blocks' levels.
MIN_HUMP_BLOCKS = 8
MIN_VALLEY_DEPTH = 10  # The lower hump's height over the valley's.
MIN_CONTRAST_DB = 6
RAMP_DB = 20  # Between digital silence and a burst, what is this far down counts as silence.

Powers = NDArray[np.float64]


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

    def add(self, values: Powers) -> None:
        self.total += float(values.sum())
        self.count += len(values)


class Gate:
    """Passes the bursts with a block on either side, so that they are joined in silence."""

    def __init__(self, threshold: float) -> None:
        self.threshold = threshold
        self.loud, self.inner = Mean(), Mean()

    def mean_power(self) -> float:
        """Without the blocks at a burst's ends, which are partly silent."""
        mean = self.inner if self.inner.count else self.loud
        return mean.total / mean.count

    def passed(self, stretch: Iterable[Samples], length: int) -> Iterator[Samples]:
        first = -1  # The number of a block; that of the zeros before the stretch.
        for rows in windows(faded(stretch, length), 3 * BLOCK, BLOCK):
            threes = rows.reshape(-1, 3, BLOCK)
            power = np.concatenate([_block_powers(threes[:, 0]), _block_powers(threes[-1, 1:])])
            number = first + np.arange(len(power))
            first += len(rows)
            loud = (power > self.threshold) & (number >= 0) & (number < length // BLOCK)
            before, here, after = loud[:-2], loud[1:-1], loud[2:]
            self.loud.add(power[1:-1][here])
            self.inner.add(power[1:-1][before & here & after])
            yield threes[before | here | after, 1].ravel()


def faded(stretch: Iterable[Samples], length: int) -> Iterator[Samples]:
    """Fades the ends into a block of zeros each. Interpolation would overshoot at a step."""
    silence, start = np.zeros(BLOCK, np.complex64), 0
    yield silence
    for piece in stretch:
        _fade(piece, start, length // BLOCK * BLOCK, BLOCK)
        start += len(piece)
        yield piece
    yield silence
