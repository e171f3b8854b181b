# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab's own JSON files. Each says what it is, and which format and version wrote it."""

import json
from typing import Any

from .. import __version__
from ..text_file import MIB, FilePath, read_text, write_text
from .settings import plain_data

FORMAT = 1
MAX_BYTES = 256 * MIB


def save_text(path: FilePath, text: str) -> None:
    try:
        write_text(path, text, MAX_BYTES)
    except OSError as error:
        raise OSError(
            f"cannot write {path}: {error.strerror or error}; what was saved before is intact"
        ) from error


def save_json(path: FilePath, kind: str, content: dict[str, Any]) -> None:
    entries = {"kind": f"fbmcclip {kind}", "format": FORMAT, "version": __version__, **content}
    save_text(path, json.dumps(entries, default=plain_data, indent=1) + "\n")


def load_json(path: FilePath, kind: str) -> dict[str, Any]:
    try:
        entries = json.loads(read_text(path, MAX_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"not a {kind} that fbmcclip saved, or a damaged one: {error}") from None
    if not isinstance(entries, dict) or entries.get("kind") != f"fbmcclip {kind}":
        raise ValueError(f"not a {kind} that fbmcclip saved")
    if entries.get("format") != FORMAT:
        raise ValueError(
            f"format {entries.get('format')} needs a newer gr-fbmcclip; this one reads {FORMAT}"
        )
    return entries
