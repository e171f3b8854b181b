# SPDX-License-Identifier: GPL-3.0-or-later
"""What a file's name tells about a recording."""

from pathlib import Path

from .datatypes import Datatype, datatype_of

ARCHIVE, META, DATA = ".sigmf", ".sigmf-meta", ".sigmf-data"
RAW = {".cf32": "cf32_le", ".cfile": "cf32_le", ".cs16": "ci16_le", ".cs8": "ci8", ".cu8": "cu8"}


def is_archive(path: Path) -> bool:
    return path.suffix.lower() == ARCHIVE


def is_pair(path: Path) -> bool:
    return path.suffix.lower() in (META, DATA)


def half_of(pair: Path, suffix: str) -> Path:
    """In capitals, if the half that is given has its extension in capitals."""
    if pair.suffix.lower() == suffix:
        return pair
    return pair.with_suffix(suffix.upper() if pair.suffix.isupper() else suffix)


def raw_datatype(path: Path, datatype: str | None) -> Datatype:
    name = datatype or RAW.get(path.suffix.lower())
    if name is None:
        cause = f"unknown extension {path.suffix!r}" if path.suffix else "no extension"
        raise ValueError(
            f"{cause}; use one of {', '.join([ARCHIVE, META, DATA, *RAW])}, "
            "or give --datatype for raw samples"
        )
    return datatype_of(name)
