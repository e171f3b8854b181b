# SPDX-License-Identifier: GPL-3.0-or-later
"""Flags that the commands share. Those of the settings are made from the module's own tables."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from ..fbmcclip_python import describe_settings, link, modes, presets, receiver
from ..files.amplifier_file import read_amplifier
from ..files.link_file import load_link, to_switch
from ..files.text_file import STANDARD, input_name
from ..lab import settings as tables
from ..lab.checks import check_count, check_output
from ..lab.settings import DESCRIPTIONS, OF_RADIOS, SET_BY_THE_LAB, Owner
from ..measurements.backoff.degradation import Goal
from . import parsing, streams

Command = TypeVar("Command", bound=Callable[..., Any])

PLOT_FORMATS = (".png", ".svg", ".pdf")
OTHER_FILES = "; --plot saves a picture, and --json prints the results"

# For each kind of setting: how its text is read, and what stands for it in the help.
KINDS: dict[str, tuple[Callable[[str], Any], str]] = {
    "integer": (parsing.number, "N"),
    "real": (parsing.number, "X"),
    "switch": (to_switch, "on|off"),
    "name": (str, "NAME"),
    "list": (parsing.number_list, "X,X,..."),
    "count-or-list": (parsing.carriers, "N|A:B,..."),
    "name-or-list": (parsing.name_or_list, "NAME|X,X,..."),
    "name-or-table": (streams.claimed("input", "--amplifier"), "NAME|FILE"),
}

# Flags whose value may be left out.
BARE_FLAGS = {"shrinkage": "power", "learn_amplifier": "on"}


def flag(
    name: str, text: str, metavar: str, parse: Callable[[str], Any] = parsing.number, **more: Any
) -> Callable[[Command], Command]:
    def read(_context: click.Context, _option: click.Parameter, given: str | None) -> Any:
        return None if given is None else parse(given)

    dashed = "--" + name.replace("_", "-")
    return click.option(dashed, name, help=text, metavar=metavar, type=str, callback=read, **more)


def is_default(name: str) -> bool:
    """Whether the user has left a flag out."""
    return click.get_current_context().get_parameter_source(name) is ParameterSource.DEFAULT


def ebn0_flag(default: str | None) -> Callable[[Command], Command]:
    text = "Eb/N0 in dB: a list, or FIRST:LAST:STEP"
    parse = partial(parsing.sweep, "ebn0")
    return flag("ebn0", text, "DB,...", parse, default=default, show_default=True)


def setting_flags(owner: Owner, but: Sequence[str] = ()) -> Callable[[Command], Command]:
    def add(command: Command) -> Command:
        for setting in reversed(describe_settings(owner)):
            if setting["name"] in {*SET_BY_THE_LAB[owner], *OF_RADIOS, *but}:
                continue
            text = setting["help"]
            if setting["choices"]:
                text += ": " + ", ".join(setting["choices"])
            if owner != "link" and setting["default"] is not None:
                text += f"  [default: {setting['default']}]"
            parse, metavar = KINDS[setting["kind"]]
            bare = BARE_FLAGS.get(setting["name"])
            more = {"is_flag": False, "flag_value": bare} if bare else {}
            text += f"; {bare} if the flag stands alone" if bare else ""
            command = flag(setting["name"], text, metavar, parse, **more)(command)
        return command

    return add


def amplifier_of(value: Any) -> Any:
    """The link itself knows a table only by its extension."""
    is_dash = isinstance(value, str) and os.path.basename(value) == STANDARD
    return read_amplifier(value) if is_dash else value


def given(owner: Owner, flags: dict[str, Any]) -> dict[str, Any]:
    """The settings of one owner for which there was a flag, or a key in the link file."""
    flags = {**flags, "amplifier": amplifier_of(flags.get("amplifier"))}
    own = tables.owned_by(owner, {name: flags.get(name) for name in DESCRIPTIONS})
    return carried_receiver(flags) | own if owner == "receiver" else own


def carried_receiver(flags: dict[str, Any]) -> dict[str, Any]:
    return {} if flags.get("link") is None else link_of(flags).receiver


def with_defaults(owner: Owner, flags: dict[str, Any]) -> dict[str, Any]:
    return tables.with_defaults(owner, given(owner, flags))


def swept_values(text: str) -> tuple[str, list[Any]]:
    """From NAME=VALUES. Semicolons separate values that have commas of their own."""
    name, equals, values = text.partition("=")
    if not equals:
        raise ValueError(f"sweep must be NAME=VALUES, such as clip-db=0:4:1, not {text!r}")
    name = tables.check_name(name.strip().lstrip("-").lower().replace("-", "_"))
    kind = DESCRIPTIONS[name][1]["kind"]
    parse = KINDS[kind][0]
    if kind == "name-or-table":
        separator = ";" if ";" in values else ","
        items = values.strip().removesuffix(separator).split(separator)
        return name, [amplifier_of(parse(item.strip())) for item in items]
    if ";" in values or kind == "list":
        return name, [parse(item.strip()) for item in values.strip().removesuffix(";").split(";")]
    if kind in ("integer", "real", "count-or-list"):
        numbers = parsing.sweep(name, values)
        return name, [int(x) if kind != "real" and x.is_integer() else x for x in numbers]
    return name, [parse(item) if kind == "switch" else item for item in parsing.items_of(values)]


def worker_flags(command: Command) -> Command:
    text = "Use the Dask cluster of this scheduler, which runs already"
    command = flag("scheduler", text, "ADDRESS", str)(command)
    return flag("workers", "Use this many local cores  [default: all]", "N")(command)


def chain_flags(command: Command) -> Command:
    """The settings of receiver, channel and link. Here --method takes several."""
    _, method = DESCRIPTIONS["method"]
    command = setting_flags("channel")(link_flags(command))
    text = f"One or more of {', '.join(method['choices'])}  [default: {method['default']}]"
    several = flag("method", text, "NAME,...", parsing.items_of)
    return several(setting_flags("receiver", but=["method"])(command))


def receivers_of(flags: dict[str, Any]) -> list[dict[str, Any]]:
    """The settings for each method, which a receiver has accepted."""
    methods = dict.fromkeys(flags["method"] or [None])
    receivers = [with_defaults("receiver", {**flags, "method": method}) for method in methods]
    for settings in receivers:
        receiver(link_of(flags), **settings)
    return receivers


def link_flags(command: Command) -> Command:
    text = f"The link that the other flags change: {', '.join(presets())}"
    path = streams.claimed("input", "--link")
    from_file = flag("link", "A link file, in place of a preset", "FILE.yaml", path)
    mode = flag("mode", f"For the radio- presets: from 0 to {len(modes()) - 1}, by rate", "N")
    return flag("preset", text, "NAME", str)(from_file(mode(setting_flags("link")(command))))


def preset_of(flags: dict[str, Any]) -> str:
    """Or the name of the link file."""
    if flags["link"] is not None and flags["preset"] is not None:
        raise ValueError("preset must be left out when a link file is given, which may name one")
    if flags["link"] is not None:
        return input_name(flags["link"])
    return presets()[0] if flags["preset"] is None else str(flags["preset"])


def link_of(flags: dict[str, Any]) -> link:
    name = preset_of(flags)
    base = link(name) if flags["link"] is None else load_link(flags["link"])
    return changed(base, flags)


def changed(base: link, flags: dict[str, Any]) -> link:
    """By the flags of its settings, which overrule those that --mode stands for."""
    own = given("link", flags)
    if flags["mode"] is None:
        return base.replace(**own)
    mode = check_count("mode", flags["mode"], 0, len(modes()) - 1)
    if own.get("air_format", base.air_format) == 1:
        raise ValueError(
            "mode must be left out on a link of air format 1, which has none; "
            "give --preset radio-ofdm or radio-smt"
        )
    return base.replace(**modes()[mode] | own)


def description_of(flags: dict[str, Any]) -> dict[str, Any]:
    """What every JSON result says about how it was made."""
    return {"preset": preset_of(flags), "link": link_of(flags), "seed": flags["seed"]}


def title_of(flags: dict[str, Any], air: dict[str, Any]) -> str:
    return f"{preset_of(flags)} on {'your taps' if 'channel_taps' in air else air['channel']}"


def plot_path(text: str) -> Path:
    return check_output("plot", streams.claimed("output", "--plot", "a PNG")(text), PLOT_FORMATS)


def goal_flags(command: Command) -> Command:
    text = "Take the signal's power at the amplifier's output or its input"
    command = flag("snr_at", text, "NAME", str, default="output", show_default=True)(command)
    text = "The share of frames that may be lost, in place of --target-ber"
    command = flag("target_fer", text, "X")(command)
    return flag("target_ber", "The bit error rate", "X", default="1e-3", show_default=True)(command)


def goal_of(flags: dict[str, Any]) -> Goal:
    if flags["target_fer"] is not None and not is_default("target_ber"):
        raise ValueError("target_ber must be left out when target_fer is given")
    return Goal(flags["target_ber"], flags["snr_at"], flags["target_fer"])


def seed_flag(command: Command) -> Command:
    text = "Chooses the data and the noise"
    return flag("seed", text, "N", default="1", show_default=True)(command)


def json_flag(command: Command) -> Command:
    text = "Print one JSON object, not a table"
    return click.option("--json", "as_json", is_flag=True, help=text)(command)


def common_flags(command: Command) -> Command:
    plot = flag("plot", "Save a plot: " + ", ".join(PLOT_FORMATS), "FILE", plot_path)
    return seed_flag(plot(json_flag(command)))
