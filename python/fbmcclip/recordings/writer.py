# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a recording of any kind, piece by piece."""

import hashlib
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from ..fbmcclip_python import link as Link
from ..files.drafts import draft_of
from ..files.text_file import errors_at, is_standard
from . import archive, metadata, names, wav
from .datatypes import Samples, datatype_of

Append = Callable[[Samples], None]


class Writer:
    """`paths` are the files that it will make, the one with the samples first.

    The path "-" is standard output, which gets raw samples as they come. Samples that no link
    made have only their rate, or None if that is unknown.
    """

    def __init__(
        self, path: Path | str, link_or_rate: Link | float | None, datatype: str | None = None
    ) -> None:
        path = names.path_of(path)
        if datatype:
            datatype_of(datatype)  # Refuses a wrong one, which is no fault of the path.
        self.link, self.samples = None, 0
        if isinstance(link_or_rate, Link):
            self.link = link_or_rate
            link_or_rate = float(self.link.sample_rate * self.link.oversampling)
        self.rate = link_or_rate
        self.is_sigmf = names.is_pair(path) or names.is_archive(path)
        self.paths = [path]
        if self.is_sigmf:
            metadata.check_rate(self.rate, self.link)
        if names.is_pair(path):
            self.paths = [names.half_of(path, half) for half in (names.DATA, names.META)]
        with errors_at(path):
            if self.is_sigmf or is_standard(path):
                self.datatype = datatype_of(datatype or "cf32_le")
            elif names.is_wav(path):
                self.datatype = datatype_of(datatype or "ci16_le")  # As SDR programs expect.
                wav.check_writable(self.datatype, self.wav_rate())
            else:
                self.datatype = names.raw_datatype(path, datatype)
                self.check_raw_name(path)
            if is_standard(path) and sys.stdout.isatty():
                raise ValueError("standard output is a terminal; pipe the samples, or name a file")

    def wav_rate(self) -> float:
        if self.rate is None:
            raise ValueError("a WAV file needs a sample rate; give --recording-rate")
        return self.rate

    def check_raw_name(self, path: Path) -> None:
        """So that the file will be read as what it is."""
        if names.named_datatype(path) not in (None, self.datatype.name):
            raise ValueError(f"its extension does not stand for datatype {self.datatype.name}")
        named_rate = names.raw_metadata(path, self.datatype).sample_rate
        if named_rate and self.rate and not math.isclose(named_rate, self.rate, abs_tol=1):
            owner = "link's" if self.link else "samples'"
            raise ValueError(f"its name gives another rate than the {owner} {self.rate:.0f} Hz")

    def open(self, overwrite: bool = False) -> AbstractContextManager[Append]:
        """Gives a function that appends samples. After an exception, no file has changed."""
        is_streamed = is_standard(self.paths[0])
        return nullcontext(self.stream) if is_streamed else self.open_files(overwrite)

    def stream(self, samples: Samples) -> None:
        sys.stdout.buffer.write(self.datatype.encode(samples))
        sys.stdout.buffer.flush()
        self.samples += len(samples)

    @contextmanager
    def open_files(self, overwrite: bool) -> Iterator[Append]:
        path, digest = self.paths[0], hashlib.sha512()

        def described() -> bytes:
            return metadata.compose(self.datatype, self.rate, self.link, digest.hexdigest())

        def header(size: int) -> bytes:
            if names.is_archive(path):
                return archive.opening(path.stem, described(), size)
            return wav.header(self.datatype, self.wav_rate(), size) if names.is_wav(path) else b""

        def append(samples: Samples) -> None:
            stored = self.datatype.encode(samples)
            data.file.write(stored)
            self.samples += len(samples)
            if self.is_sigmf:
                digest.update(stored)

        with draft_of(path) as data:
            data.file.write(header(0))
            yield append
            size = self.samples * self.datatype.size
            if names.is_archive(path):
                data.file.write(archive.closing(size))
            data.file.seek(0)
            data.file.write(header(size))
            if not names.is_pair(path):
                data.publish(overwrite)
                return
            with draft_of(self.paths[1]) as meta:
                meta.file.write(described())
                meta.sync()  # So that a full disk leaves both old halves.
                data.publish(overwrite)
                meta.publish(overwrite)
