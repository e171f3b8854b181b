# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF's metadata, after version 1.2 of its specification. Unknown keys are passed over."""

import json
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from reprlib import repr as shown
from typing import Any

from ..fbmcclip_python import __version__, describe_settings, link as Link
from ..files.link_file import given_settings, pairs_as_complex
from ..files.text_file import MIB, check_size, decode, errors_at
from .datatypes import Datatype, datatype_of

SIGMF_VERSION = "1.2.0"
EXTENSION, EXTENSION_VERSION = "fbmcclip", "1.2.0"
LINK_KEY = f"{EXTENSION}:link"

MAX_BYTES = 32 * MIB
MAX_CHANNELS = 65536
MAX_INDEX = 2**63 - 1
MAX_HZ = 1e12

Fields = dict[str, Any]

KINDS = {str: "text", bool: "true or false", list: "an array", dict: "an object"}


@dataclass(frozen=True)
class Capture:
    start: int  # In samples from the start of the dataset.
    header_bytes: int = 0
    frequency: float | None = None
    global_index: int | None = None
    datetime: Any = None


@dataclass(frozen=True)
class Metadata:
    """With its defaults, it describes a raw file."""

    datatype: Datatype
    sample_rate: float | None = None
    channels: int = 1
    captures: tuple[Capture, ...] = (Capture(0),)
    trailing_bytes: int = 0
    annotated_samples: int = 0
    dataset: str | None = None
    metadata_only: bool = False
    sha512: str | None = None
    link_settings: Any = None
    link_version: Any = EXTENSION_VERSION

    def link(self) -> Link | None:
        """Is checked only here, so that a link which cannot be used does not bar the samples."""
        if self.link_settings is None:
            return None
        with errors_at(LINK_KEY):
            if major(self.link_version) != major(EXTENSION_VERSION):
                raise ValueError(
                    f"version {shown(self.link_version)} needs a newer gr-fbmcclip; "
                    f"this one reads {EXTENSION_VERSION}"
                )
            return link_from(self.link_settings)


def check_rate(rate: float | None, link: Link | None) -> None:
    if rate and rate > MAX_HZ:
        name = "sample_rate times oversampling" if link else "the sample rate"
        raise ValueError(f"{name} must be at most {MAX_HZ:g} in SigMF")


def compose(datatype: Datatype, rate: float | None, link: Link | None, sha512: str) -> bytes:
    extension = {"name": EXTENSION, "version": EXTENSION_VERSION, "optional": True}
    document: dict[str, Fields | list[Fields]] = {
        "global": {
            "core:datatype": datatype.name,
            "core:version": SIGMF_VERSION,
            **({"core:sample_rate": rate} if rate else {}),
            "core:sha512": sha512,
            "core:recorder": f"gr-fbmcclip {__version__}",
            **({"core:extensions": [extension], LINK_KEY: given_settings(link)} if link else {}),
        },
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }
    data = (json.dumps(document, indent=2, default=lambda z: [z.real, z.imag]) + "\n").encode()
    check_size(data, MAX_BYTES)
    return data


def parse(data: bytes) -> Metadata:
    document = load_json(data)
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise ValueError("not SigMF metadata: it has no object 'global'")
    fields = document["global"]
    version = fields.get("core:version")
    if major(version) > major(SIGMF_VERSION):
        raise ValueError(f"SigMF version {shown(version)} is newer than the 1.x that is read here")
    link_version = check_extensions(fields)
    if (datatype := typed(fields, "core:datatype", str)) is None:
        raise ValueError("core:datatype is missing")

    segments = objects(document, "captures")
    origin = origin_of(fields, segments)
    ends = (
        start_of(note) + whole(note, "core:sample_count", 0)
        for note in objects(document, "annotations")
    )
    return Metadata(
        datatype=with_used_bits(datatype_of(datatype), fields),
        sample_rate=hertz(fields, "core:sample_rate", least=1e-9),
        channels=whole(fields, "core:num_channels", 1, least=1, most=MAX_CHANNELS),
        captures=captures_of(segments, origin),
        trailing_bytes=whole(fields, "core:trailing_bytes", 0),
        annotated_samples=max(ends, default=0) - whole(fields, "core:offset", 0),
        dataset=dataset_of(fields),
        metadata_only=bool(typed(fields, "core:metadata_only", bool)),
        sha512=sha512_of(fields),
        link_settings=fields.get(LINK_KEY),
        link_version=link_version,
    )


def with_used_bits(datatype: Datatype, fields: Fields) -> Datatype:
    """SDRangel stores its samples of 24 bits in the low bits of 32."""
    if datatype.part.kind != "i":
        return datatype
    bits = whole(fields, "sdrangel:rx_bits", 0, most=64)
    return replace(datatype, bits=bits) if 1 < bits < datatype.bits else datatype


def load_json(data: bytes) -> Any:
    check_size(data, MAX_BYTES)
    try:
        return json.loads(decode(data), object_pairs_hook=unambiguous)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        if error.pos >= len(error.doc.rstrip()) or cause == "Unterminated string":
            cause = "it is cut off"
        raise ValueError(f"line {error.lineno}: not valid JSON: {cause}") from None
    except RecursionError:
        raise ValueError("nested deeper than any metadata is") from None


def unambiguous(pairs: list[tuple[str, Any]]) -> Fields:
    fields = dict(pairs)
    for key, value in pairs:
        if value is not fields[key] and value != fields[key]:
            raise ValueError(f"{shown(key)} is given twice, with different values")
    return fields


def typed(fields: Fields, key: str, kind: type) -> Any:
    """None stands for a key that is left out, or null."""
    value = fields.get(key)
    if value is not None and not isinstance(value, kind):
        raise ValueError(f"{key} must be {KINDS[kind]}, not {shown(value)}")
    return value


def objects(fields: Fields, key: str) -> list[Fields]:
    items: list[Any] = typed(fields, key, list) or []
    if not all(isinstance(item, dict) for item in items):
        raise ValueError(f"{key} must be an array of objects")
    return items


def is_between(value: Any, least: float, most: float) -> bool:
    return type(value) in (int, float) and bool(least <= value <= most)


def whole(fields: Fields, key: str, default: Any, least: int = 0, most: int = MAX_INDEX) -> Any:
    if (value := fields.get(key)) is None:
        return default
    if not is_between(value, least, most) or value != int(value):
        raise ValueError(f"{key} must be a whole number from {least} to {most}, not {shown(value)}")
    return int(value)


def hertz(fields: Fields, key: str, least: float = -MAX_HZ) -> float | None:
    if (value := fields.get(key)) is None:
        return None
    if not is_between(value, least, MAX_HZ):
        raise ValueError(f"{key} must be a number from {least:g} to {MAX_HZ:g}, not {shown(value)}")
    return float(value)


def major(version: Any) -> int:
    digits = re.match(r"\s*v?(\d{1,9})", str(version))
    return int(digits[1]) if digits else 0


def check_extensions(fields: Fields) -> Any:
    """Returns the version of our own."""
    if isinstance(fields.get("core:extensions"), dict):  # The form from before SigMF 1.0.
        return EXTENSION_VERSION
    version = EXTENSION_VERSION
    for extension in objects(fields, "core:extensions"):
        name = extension.get("name")
        if name == EXTENSION:
            version = extension.get("version", version)
        known = name == EXTENSION and major(version) == major(EXTENSION_VERSION)
        if not known and typed(extension, "optional", bool) is False:
            raise ValueError(
                f"it needs the unknown SigMF extension {shown(name)}, version "
                f"{shown(extension.get('version'))}, which is not marked as optional"
            )
    return version


def start_of(segment: Fields) -> int:
    return int(whole(segment, "core:sample_start", 0))


def origin_of(fields: Fields, segments: list[Fields]) -> int:
    """Indices should count from core:offset, but a first capture below it shows they do not."""
    offset: int = whole(fields, "core:offset", 0)
    return offset if segments and start_of(segments[0]) >= offset else 0


def captures_of(segments: list[Fields], origin: int) -> tuple[Capture, ...]:
    if any("core:sample_start" not in segment for segment in segments[1:]):
        raise ValueError("a capture has no core:sample_start")
    captures = [
        Capture(
            start=start_of(segment) - origin,
            header_bytes=whole(segment, "core:header_bytes", 0),
            frequency=hertz(segment, "core:frequency"),
            global_index=whole(segment, "core:global_index", None),
            datetime=segment.get("core:datetime"),
        )
        for segment in segments
    ]
    if any(later.start < earlier.start for earlier, later in pairwise(captures)):
        raise ValueError("captures must be sorted by core:sample_start")
    if not captures or captures[0].start > 0:
        captures.insert(0, Capture(0))
    return tuple(captures)


def dataset_of(fields: Fields) -> str | None:
    name: str | None = typed(fields, "core:dataset", str)
    if name and (name in (".", "..") or re.search(r"[/\\]", name) or not name.isprintable()):
        raise ValueError(
            f"core:dataset must name a file in the recording's own folder, not {shown(name)}"
        )
    return name or None


def sha512_of(fields: Fields) -> str | None:
    digest: str = (typed(fields, "core:sha512", str) or "").strip().lower()
    if digest and not re.fullmatch("[0-9a-f]{128}", digest):
        raise ValueError(f"core:sha512 must be 128 hexadecimal digits, not {shown(digest)}")
    return digest or None


def link_from(stored: Any) -> Link:
    if not isinstance(stored, dict):
        raise ValueError(f"it must be an object, not {shown(stored)}")
    known = {setting["name"]: setting for setting in describe_settings("link")}
    settings = {}
    for key, value in stored.items():
        if key not in known:
            raise ValueError(f"unknown setting {shown(key)}, which may need a newer gr-fbmcclip")
        choices = known[key]["choices"]
        # A link would take other text for the path of an amplifier's table, and read that file.
        if isinstance(value, str) and choices and value not in choices:
            raise ValueError(f"{key} must be one of {', '.join(choices)}, not {shown(value)}")
        if isinstance(value, list) and known[key]["kind"] == "name-or-list":
            try:
                value = pairs_as_complex(value)
            except OverflowError:
                raise ValueError(f"{key} holds a number that is too large") from None
        settings[key] = value
    return Link(**settings)
