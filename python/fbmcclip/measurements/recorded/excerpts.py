# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts of a recording, in memory that does not grow with its length."""

from collections import deque
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...fbmcclip_python import _block_powers
from ...recordings.datatypes import Samples
from ...recordings.recording import Recording
from ...recordings.source import Extent
from .activity import finite, windows

STEPS = 64  # Places to start from, in an excerpt's length.
LOUDER = 1.05  # An excerpt must beat an earlier one by this, so a steady signal gives its start.


class Excerpt(NamedTuple):
    start: int
    samples: Samples


def samples_between(recording: Recording, start: int, end: int) -> Samples:
    """Beyond its ends, the recording repeats. A sample that is not finite becomes 0."""
    length = recording.samples
    if end - start > length:
        return np.resize(samples_between(recording, start, start + length), end - start)
    parts, position = [], start - start % length
    for extent in 2 * list(chain.from_iterable(recording.stretches)):
        count = extent.size // recording.stride
        first, last = max(start - position, 0), min(end - position, count)
        if first < last:
            offset, size = first * recording.stride, (last - first) * recording.stride
            parts.append(Extent(extent.source, extent.start + offset, size))
        position += count
    return finite(np.concatenate(list(recording.read(parts))))


def loudest_excerpt(recording: Recording, most_samples: int) -> Excerpt:
    """It lies within one stretch."""
    block = max(most_samples // STEPS, 1)
    most, start, end, position = -1.0, 0, 0, 0
    for stretch in recording.stretches:
        length = recording.length_of(stretch)
        size = min(length, most_samples)
        recent: deque[float] = deque(maxlen=max(size // block, 1))
        pieces = chain(map(finite, recording.read(stretch)), [np.zeros(block - 1, np.complex64)])
        powers = chain.from_iterable(map(_block_powers, windows(pieces, block, block)))
        for count, power in enumerate(powers, 1):
            recent.append(power)
            if len(recent) == recent.maxlen and (energy := sum(recent)) > LOUDER * most:
                start = position + min((count - len(recent)) * block, length - size)
                most, end = energy, start + size
        position += length
    return Excerpt(start, samples_between(recording, start, end))
