# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a recording of any kind, piece by piece."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .. import link as Link
from ..drafts import draft_of
from ..text_file import errors_at
from . import archive, metadata, names
from .datatypes import Samples, datatype_of


class Writer:
    """`paths` are the files that it will make, the one with the samples first."""

    def __init__(self, path: Path, link: Link, datatype: str | None = None) -> None:
        self.link, self.samples = link, 0
        self.is_sigmf = names.is_pair(path) or names.is_archive(path)
        self.paths = [path]
        if self.is_sigmf:
            metadata.check_rate(link)
        if names.is_pair(path):
            self.paths = [names.half_of(path, half) for half in (names.DATA, names.META)]
        with errors_at(path):
            if self.is_sigmf:
                self.datatype = datatype_of(datatype or "cf32_le")
            else:
                self.datatype = names.raw_datatype(path, datatype)
            if names.RAW.get(path.suffix.lower()) not in (None, self.datatype.name):
                raise ValueError(f"its extension does not stand for datatype {self.datatype.name}")

    @contextmanager
    def open(self, overwrite: bool = False) -> Iterator[Callable[[Samples], None]]:
        """Gives a function that appends samples. After an exception, no file has changed."""
        path, digest = self.paths[0], hashlib.sha512()

        def described() -> bytes:
            return metadata.compose(self.datatype, self.link, digest.hexdigest())

        def append(samples: Samples) -> None:
            stored = self.datatype.encode(samples)
            data.file.write(stored)
            self.samples += len(samples)
            if self.is_sigmf:
                digest.update(stored)

        with draft_of(path) as data:
            if names.is_archive(path):
                data.file.write(archive.opening(path.stem, described(), 0))
            yield append
            if names.is_archive(path):
                size = self.samples * self.datatype.size
                data.file.write(archive.closing(size))
                data.file.seek(0)
                data.file.write(archive.opening(path.stem, described(), size))
            if not names.is_pair(path):
                data.publish(overwrite)
                return
            with draft_of(self.paths[1]) as meta:
                meta.file.write(described())
                meta.sync()  # So that a full disk leaves both old halves.
                data.publish(overwrite)
                meta.publish(overwrite)
