# SPDX-License-Identifier: GPL-3.0-or-later
"""The signal to prepare: a recording that can be read again, or a pipe that cannot."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ...fbmcclip_python import _block_powers, _scale_finite
from ...lab.progress import Progress
from ...recordings.datatypes import Samples
from ...recordings.recording import PIECE_SAMPLES, Recording
from ..recorded.activity import BLOCK, RAMP_DB, Levels, finite, windows
from ..recorded.excerpts import loudest_excerpt
from ..recorded.measure import MIN_SAMPLES, Meter


@dataclass
class Signal:
    """A block with more power than `threshold` belongs to a burst. NaN and infinity become 0."""

    excerpt: Samples
    threshold: float
    read: Callable[[], Iterable[Samples]]
    length: int | None  # None for a pipe.
    not_finite: int = 0

    def pieces(self, progress: Progress) -> Iterator[Samples]:
        count = self.not_finite = 0
        for piece in self.read():
            self.not_finite += _scale_finite(piece, 1)
            count += len(piece)
            progress(count / self.length if self.length else 0)
            yield piece


def recorded_signal(recording: Recording, excerpt_samples: int) -> Signal:
    meter = Meter(recording)
    threshold = -1 if meter.squelch_db is None else 10 ** (meter.squelch_db / 10)
    excerpt = loudest_excerpt(recording, excerpt_samples).samples
    return Signal(excerpt, threshold, recording.read, recording.samples, meter.survey.not_finite)


def piped_signal(pieces: Iterator[Samples], excerpt_samples: int) -> Signal:
    """The excerpt is its first part. The zeros before that are only counted."""
    zeros, held = 0, [np.empty(0, np.complex64)]
    for piece in pieces:
        if len(held) == 1:
            silent = len(piece) - len(np.trim_zeros(piece, "f"))
            zeros, piece = zeros + silent, piece[silent:]
        if len(piece):
            held.append(piece)
        if sum(map(len, held)) >= excerpt_samples:
            break
    excerpt = finite(np.concatenate(held)[:excerpt_samples])
    if not excerpt.any():
        raise ValueError("it holds only silence, or its samples are of another type")
    if len(excerpt) < MIN_SAMPLES:
        raise ValueError(f"it is too short: it has {len(excerpt)} samples, and needs {MIN_SAMPLES}")

    levels = Levels()
    levels.add(powers := _block_powers(next(windows([excerpt], BLOCK, BLOCK))))
    if (squelch_db := levels.squelch_db()) is None:  # Silence may yet come.
        squelch_db = 10 * np.log10(powers.mean()) - RAMP_DB
    silence = (
        np.zeros(min(zeros - done, PIECE_SAMPLES), np.complex64)
        for done in range(0, zeros, PIECE_SAMPLES)
    )
    return Signal(excerpt, 10 ** (squelch_db / 10), lambda: chain(silence, held, pieces), None)
