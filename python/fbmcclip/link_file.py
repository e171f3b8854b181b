# SPDX-License-Identifier: GPL-3.0-or-later
"""Links as YAML files."""

import difflib
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from reprlib import repr as shown
from typing import Any, Literal

import yaml

from .amplifier_table import read_amplifier
from .fbmcclip_python import describe_settings
from .fbmcclip_python import link as Link
from .text_file import MIB, FilePath, errors_at, read_text, write_text

FORMAT = 1
MAX_BYTES = 16 * MIB  # Enough for the longest pulse.
MAX_DEPTH = 3  # The settings, a list, and its rows.
TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
OTHER_OWNERS: tuple[Literal["receiver", "channel"], ...] = ("receiver", "channel")

# It leaves every value as text. YAML's own rules would make text of 1e-3, and 8 of 010.
LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader


class Dumper(yaml.SafeDumper):
    """Writes every list in brackets, and a complex number as [real, imaginary]."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_items(self, items: Iterable[Any]) -> yaml.Node:
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)


Dumper.add_representer(list, Dumper.represent_items)
Dumper.add_representer(tuple, Dumper.represent_items)
Dumper.add_representer(complex, lambda dumper, z: dumper.represent_items([z.real, z.imag]))


def save_link(link: Link, path: FilePath, comment: str = "") -> None:
    """Writes all the settings. If that fails, it raises ValueError and an old file stays whole."""
    entries = {"format": FORMAT, **link.settings()}
    text = as_comment(comment) + yaml.dump(entries, Dumper=Dumper, sort_keys=False, width=80)
    with errors_at(path):
        write_text(path, text, MAX_BYTES)


def load_link(path: FilePath) -> Link:
    """The link of a file. Whatever is wrong raises ValueError, with the file's name."""
    with errors_at(path):
        entries = parse(read_text(path, MAX_BYTES))
        # First, because a newer file is likely to have keys that are unknown here.
        if "format" in entries:
            check_format(entries.pop("format"))
        settings = {}
        for key, node in entries.items():
            with errors_at(place_of(node)):
                settings[key] = to_setting(key, node, Path(path).parent)
        return Link(**settings)


def as_comment(text: str) -> str:
    """YAML refuses control characters even in a comment, so they become spaces."""
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in text.splitlines())
    return "".join(f"# {line}".rstrip() + "\n" for line in lines)


def place_of(item: Any) -> str:
    """The line of a YAML node or event."""
    return f"line {item.start_mark.line + 1}"


def parse(text: str) -> dict[str, yaml.Node]:
    """The values, by the proper spelling of their keys."""
    # Tabs and no-break spaces come with pasted text, and YAML does not indent with them.
    text = re.sub("[\t\N{NO-BREAK SPACE}]", " ", text)
    try:
        check_plain(text)
        root = yaml.compose(text, LOADER)  # type: ignore[no-untyped-call]
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        cause = ", ".join(filter(None, [error.context, error.problem]))
        raise ValueError(f"{line}not valid YAML: {cause}") from None
    except yaml.YAMLError as error:
        raise ValueError(f"not valid YAML: {str(error).splitlines()[0]}") from None
    if not isinstance(root, yaml.MappingNode):
        raise ValueError("a link file has lines of 'key: value', such as 'preset: bnc-smt'")
    entries: dict[str, yaml.Node] = {}
    for name, node in root.value:
        if not isinstance(name, yaml.ScalarNode):
            raise ValueError(f"{place_of(name)}: a key must be a name")
        key = re.sub("[- ]", "_", name.value.strip().lower())
        if key in entries:
            raise ValueError(
                f"{place_of(name)}: {key} was already given on {place_of(entries[key])}"
            )
        entries[key] = node
    return entries


def check_plain(text: str) -> None:
    """Refuses aliases, tags and deep nesting before anything is built of them."""
    depth = 0
    for event in yaml.parse(text, LOADER):  # type: ignore[no-untyped-call]
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise ValueError(f"{place_of(event)}: nested deeper than any setting is")
        if isinstance(event, yaml.AliasEvent) or getattr(event, "tag", None):
            raise ValueError(f"{place_of(event)}: write the value out, with no YAML alias or tag")


def check_format(node: yaml.Node) -> None:
    with errors_at(place_of(node)):
        version = to_value(node)
        if isinstance(version, int) and version > FORMAT:
            raise ValueError(f"format {version} needs a newer gr-fbmcclip; this one reads {FORMAT}")
        if version != FORMAT:
            raise ValueError(f"format must be {FORMAT}, not {shown(version)}")


def to_setting(key: str, node: yaml.Node, folder: Path) -> Any:
    """The value as `link` takes it, which is left to check it."""
    known = {setting["name"]: setting for setting in describe_settings("link")}
    keys = ["format", "preset", *known]
    if key not in keys:
        for owner in OTHER_OWNERS:
            if any(setting["name"] == key for setting in describe_settings(owner)):
                raise ValueError(
                    f"{key} is a setting of the {owner}, not of the link; "
                    "give it as a flag or a keyword"
                )
        raise ValueError(f"unknown key {shown(key)}{nearest_hint(key, keys)}")
    value = to_value(node)
    if key == "preset":
        if not isinstance(value, str):
            raise ValueError(f"preset must be a name, not {shown(value)}")
        return to_name(value)
    if value is None and known[key]["default"] is not None:
        raise ValueError(f"{key} has no value")
    if key == "amplifier" and isinstance(value, str) and value.lower().endswith(TABLE_SUFFIXES):
        return read_amplifier(folder / value)
    if isinstance(value, str):
        return to_name(value)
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


def pairs_as_complex(items: list[Any]) -> list[Any]:
    return [complex(*item) if is_pair(item) else item for item in items]


def is_pair(item: Any) -> bool:
    return (
        isinstance(item, list) and len(item) == 2 and all(isinstance(x, int | float) for x in item)
    )


def to_value(node: yaml.Node) -> Any:
    """A number, text, None, or a list of those."""
    if isinstance(node, yaml.SequenceNode):
        return [to_value(item) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        raise ValueError("a value is a number, a name or a list, and has no keys of its own")
    text = node.value.strip()
    if re.fullmatch(r"[-+]?\d{1,18}", text):
        return int(text)
    with suppress(ValueError):
        return float(text)
    return None if text.lower() in ("", "~", "null") else text
