# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that get their name only once they are complete."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO


class Draft:
    def __init__(self, file: BinaryIO, target: Path) -> None:
        self.file, self.target = file, target

    def sync(self) -> None:
        self.file.flush()
        os.fsync(self.file.fileno())

    def publish(self, overwrite: bool) -> None:
        self.sync()
        if not overwrite:
            self.target.touch(exist_ok=False)  # The name may have been taken meanwhile.
        elif self.target.exists():
            shutil.copymode(self.target, self.file.name)
        os.replace(self.file.name, self.target)

    def publish_beside(self, suffix: str) -> Path:
        """Under the first free name of TARGET.suffix, TARGET.2.suffix and so on."""
        stem = self.target.name
        while len(os.fsencode(stem)) > 230:  # A name has at most 255 bytes.
            stem = stem[:-1]
        free = (f"{stem}{f'.{number}' if number > 1 else ''}{suffix}" for number in count(1))
        paths = map(self.target.with_name, free)
        self.target = next(path for path in paths if not os.path.lexists(path))
        self.publish(overwrite=False)
        return self.target


@contextmanager
def naming(place: Path | str, draft: Path | None = None) -> Iterator[None]:
    """Gives this name to an error of the system that has none, or only that of its draft."""
    try:
        yield
    except OSError as error:
        if error.errno and error.filename in (None, draft and str(draft)):
            error.filename = str(place)
        raise


@contextmanager
def draft_of(path: Path) -> Iterator[Draft]:
    """Nothing is left of a draft that is not published."""
    target = Path(os.path.realpath(path)) if path.is_symlink() else path
    hidden = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with naming(path, hidden), open(hidden, "xb") as file:
            yield Draft(file, target)
    finally:
        hidden.unlink(missing_ok=True)
