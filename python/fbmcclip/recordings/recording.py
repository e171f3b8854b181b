# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a recording's samples lie in its file, and reading them piece by piece."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from ..text_file import MIB, errors_at
from .datatypes import Samples
from .metadata import Metadata

PIECE_SAMPLES = 2**16
PIECE_BYTES = MIB


@dataclass(frozen=True)
class Extent:
    """Bytes of a file."""

    start: int
    size: int

    def read(self, file: BinaryIO, piece_bytes: int = PIECE_BYTES) -> Iterator[bytes]:
        for done in range(0, self.size, piece_bytes):
            wanted = min(piece_bytes, self.size - done)
            file.seek(self.start + done)
            data = file.read(wanted)
            if len(data) < wanted:
                raise ValueError("it was cut off while it was being read")
            yield data


class Recording:
    """One channel of a dataset. A stretch is a run of captures with no break in time or tuning."""

    def __init__(
        self, path: Path, dataset: Extent, metadata: Metadata, channel_index: int | None = None
    ) -> None:
        self.path, self.dataset, self.metadata = path, dataset, metadata
        self.paths = [path]  # With that of the metadata, if it has a file of its own.
        self.channel_index = chosen_channel(metadata.channels, channel_index)
        self.stride = metadata.datatype.size * metadata.channels  # In bytes.
        self.stretches: list[list[Extent]] = []
        self.cut_off: str | None = None  # What shows that it is, if anything does.
        self.broken_sample: str | None = None  # The same, where a checksum cannot disprove it.
        self.lay_out()
        self.samples = sum(map(self.length_of, self.stretches))
        if not self.samples:
            raise ValueError(self.cut_off or "it holds no samples")
        if not self.cut_off and metadata.annotated_samples > self.samples:
            self.cut_off = (
                f"it is cut off: it has {self.samples} samples, "
                f"and annotations up to sample {metadata.annotated_samples}"
            )

    def lay_out(self) -> None:
        captures = self.metadata.captures
        position, end = 0, self.dataset.size - self.metadata.trailing_bytes
        for before, capture, after in zip((None, *captures), captures, (*captures[1:], None)):
            position += capture.header_bytes
            left = end - position
            wanted = (after.start - capture.start) * self.stride if after else max(left, 0)
            size = max(min(wanted, left), 0) // self.stride * self.stride
            if before is None or not capture.continues(before, self.metadata.sample_rate):
                self.stretches.append([])
            self.stretches[-1].append(Extent(self.dataset.start + position, size))
            if left < wanted:
                self.cut_off = (
                    f"it is cut off: its metadata needs at least "
                    f"{self.dataset.size + wanted - left} bytes, and it has {self.dataset.size}"
                )
                return
            if size < wanted:
                self.cut_off = self.broken_sample = (
                    f"it is cut off inside a sample, or is not {self.metadata.datatype.name}: "
                    f"the last has {wanted - size} of its {self.stride} bytes"
                )
            position += size

    def length_of(self, stretch: list[Extent]) -> int:
        return sum(extent.size for extent in stretch) // self.stride

    def damage(self) -> str | None:
        """What is wrong with the data, if anything. A checksum takes one pass over it."""
        if self.metadata.sha512 is None:
            return self.cut_off
        digest = hashlib.sha512()
        with errors_at(self.path), open(self.path, "rb") as file:
            for data in self.dataset.read(file):
                digest.update(data)
        if digest.hexdigest() == self.metadata.sha512:
            # SigMF has readers ignore what refers to samples that never were.
            return self.broken_sample
        mismatch = "it is cut off, damaged or edited: the data does not match core:sha512"
        return self.cut_off or mismatch

    def read(self, stretch: list[Extent] | None = None) -> Iterator[Samples]:
        """One stretch, or all of them."""
        piece_bytes = min(PIECE_SAMPLES, PIECE_BYTES // self.stride) * self.stride
        decode, channels = self.metadata.datatype.decode, self.metadata.channels
        extents = stretch or list(chain.from_iterable(self.stretches))
        with errors_at(self.path), open(self.path, "rb") as file:
            for extent in extents:
                for data in extent.read(file, piece_bytes):
                    yield decode(data, channels, self.channel_index)


def chosen_channel(channels: int, index: int | None) -> int:
    if index is None and channels > 1:
        raise ValueError(
            f"it has {channels} channels; choose one with --channel-index, 0 to {channels - 1}"
        )
    if index is not None and index not in range(channels):
        raise ValueError(f"channel_index must be from 0 to {channels - 1}, not {index!r}")
    return int(index or 0)
