# SPDX-License-Identifier: GPL-3.0-or-later
"""Links as YAML files."""

import difflib
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from reprlib import repr as shown
from typing import Any

import yaml

from ..fbmcclip_python import check_receiver, describe_settings, link as Link
from .amplifier_file import SUFFIXES, model_in, read_amplifier
from .text_file import MIB, FilePath, errors_at, read_text, write_text
from .yaml_text import Dumper, as_comment, check_format, entries_of, parse, place_of, to_value

# Format 2 adds the receiver, 3 a fitted model and a code rate, and 4 learn_amplifier and
# air_format. A file gets the oldest that has all its keys.
FORMAT = 4
MAX_BYTES = 16 * MIB  # Enough for the longest pulse.

SETTINGS = {row["name"]: row for row in describe_settings("link")}
# The others hold for one channel or one machine.
RECEIVER_SETTINGS = {
    row["name"]: row
    for row in describe_settings("receiver")
    if row["name"] not in ("noise_power", "channel_taps", "threads")
}

SWITCH_STATES = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}

# How `plan` named its receiver in format 1.
RECEIVER_COMMENT = re.compile(r"^# Receiver: ([\w-]+)(?:, (\d+) iterations)?\.\s*$", re.MULTILINE)


class LinkWithReceiver(Link):
    """A link from a file that names its receiver too. That has no part in comparing links."""

    def __init__(self, settings: Mapping[str, Any], receiver: Mapping[str, Any]) -> None:
        super().__init__(**settings)
        self._receiver = dict(receiver)

    @property
    def receiver(self) -> dict[str, Any]:
        return dict(self._receiver)

    def replace(self, **changes: Any) -> Link:
        return LinkWithReceiver(super().replace(**changes).settings(), self._receiver)

    def __reduce__(self) -> tuple[Any, ...]:
        return LinkWithReceiver, (self.settings(), self._receiver)

    def __repr__(self) -> str:
        return f"{super().__repr__()} with the receiver {self._receiver}"


def checked_receiver(link: Link, settings: Mapping[str, Any]) -> dict[str, Any]:
    for name in settings:
        if name not in RECEIVER_SETTINGS:
            raise ValueError(f"receiver must hold only {', '.join(RECEIVER_SETTINGS)}, not {name}")
    given = {name: value for name, value in settings.items() if value is not None}
    checked = check_receiver(link, given) if given else {}
    return {name: checked[name] for name in RECEIVER_SETTINGS if name in given}


def given_settings(link: Link) -> dict[str, Any]:
    """As they are stored. What older versions take for granted is left out, so they read it."""
    given = {name: value for name, value in link.settings().items() if value is not None}
    return {name: value for name, value in given.items() if (name, value) != ("air_format", 1)}


def save_link(
    link: Link, path: FilePath, comment: str = "", *, receiver: Mapping[str, Any] | None = None
) -> None:
    """Writes all the settings, and those of `receiver` or else of `link.receiver`.

    If that fails, it raises ValueError and an old file stays whole.
    """
    carried = checked_receiver(link, link.receiver if receiver is None else receiver)
    is_third = isinstance(link.amplifier, dict) or link.code_rate is not None
    is_fourth = "learn_amplifier" in carried or link.air_format > 1
    version = 4 if is_fourth else 3 if is_third else 2 if carried else 1
    entries = {"format": version, **given_settings(link), **carried}
    text = as_comment(comment) + yaml.dump(entries, Dumper=Dumper, sort_keys=False, width=80)
    with errors_at(path):
        write_text(path, text, MAX_BYTES)


def load_link(path: FilePath) -> Link:
    """The link of a file. Whatever is wrong raises ValueError, with the file's name."""
    with errors_at(path):
        text = read_text(path, MAX_BYTES)
        entries = parse(text, "a link file", "preset: bnc-smt")
        # First, because a newer file is likely to have keys that are unknown here.
        if "format" in entries:
            check_format(entries.pop("format"), FORMAT)
        if "terms" in entries:
            raise ValueError("it is an amplifier's model, not a link; give it as the amplifier")
        settings = {}
        for key, node in entries.items():
            with errors_at(place_of(node)):
                settings[key] = to_setting(key, node, Path(path).parent)
        given = {key: settings.pop(key) for key in RECEIVER_SETTINGS if key in settings}
        link = Link(**settings)
        if given:
            return LinkWithReceiver(link.settings(), checked_receiver(link, given))
    if found := RECEIVER_COMMENT.search(text):
        lines = f"'method: {found[1]}'" + (f" and 'iterations: {found[2]}'" if found[2] else "")
        warnings.warn(f"{path} names its receiver only in a comment; add {lines} to use it")
    return link


def to_setting(key: str, node: yaml.Node, folder: Path) -> Any:
    """The value as `link` takes it, which is left to check it."""
    known = SETTINGS | RECEIVER_SETTINGS
    keys = ["format", "preset", *known]
    if key not in keys:
        others = [*describe_settings("receiver"), *describe_settings("channel")]
        if any(setting["name"] == key for setting in others):
            raise ValueError(
                f"{key} belongs to one run, and not in a link file; give it as a flag or a keyword"
            )
        raise ValueError(f"unknown key {shown(key)}{nearest_hint(key, keys)}")
    if key == "amplifier" and isinstance(node, yaml.MappingNode):
        return model_in(entries_of(node))
    value = to_value(node)
    if key == "preset":
        if not isinstance(value, str):
            raise ValueError(f"preset must be a name, not {shown(value)}")
        return to_name(value)
    if value is None and (known[key]["default"] is not None or not node.value):
        raise ValueError(f"{key} has no value")
    if key == "amplifier" and isinstance(value, str) and value.lower().endswith(SUFFIXES):
        return read_amplifier(folder / value)
    if isinstance(value, str):
        return to_switch(value) if known[key]["kind"] == "switch" else to_name(value)
    if isinstance(value, list) and key != "amplifier" and known[key]["kind"] != "count-or-list":
        if key == "constellation" and (texts := [x for x in value if isinstance(x, str)]):
            raise ValueError(
                f"a point of {key} must be a number or [real, imaginary], not {shown(texts[0])}"
            )
        return pairs_as_complex(value)
    return value


def nearest_hint(name: str, known: Iterable[str]) -> str:
    """Empty if no name is near, as a far one would mislead."""
    nearest = difflib.get_close_matches(name[:100], list(known), n=1)
    return f"; the nearest is {nearest[0]!r}" if nearest else ""


def to_name(text: str) -> str:
    return text.lower().replace("_", "-")


def to_switch(text: str) -> bool | str:
    """Other text stays as it is, for the receiver to refuse."""
    return SWITCH_STATES.get(text.lower(), text)


def pairs_as_complex(items: list[Any]) -> list[Any]:
    return [complex(*item) if is_pair(item) else item for item in items]


def is_pair(item: Any) -> bool:
    return (
        isinstance(item, list) and len(item) == 2 and all(isinstance(x, int | float) for x in item)
    )
