# SPDX-License-Identifier: GPL-3.0-or-later
"""Flags and messages that the commands for recordings share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..fbmcclip_python import link
from ..lab.units import in_units
from ..recordings.metadata import MAX_HZ, is_between
from ..recordings.names import path_of
from ..recordings.reader import open_recording
from ..recordings.recording import Recording
from . import options
from .options import Command

DEFAULT_PRESET = "modem-smt"


class PathOrStream(click.Path):
    """Keeps "./-", a file, apart from "-"."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return path_of(value)


PATH = PathOrStream()

overwrite_flag = click.option(
    "--overwrite", is_flag=True, help="Replace an existing file, once the new one is whole"
)


def input_flags(command: Command) -> Command:
    decorators = [
        options.flag("recording", "Which one, if an archive holds several", "NAME", str),
        options.flag("channel_index", "Which channel, if there are several; from 0", "N"),
        options.flag(
            "recording_rate", "The recording's samples a second, if it does not say", "HZ"
        ),
        options.flag("datatype", "Of raw samples, in any file or on -, as ci16_le", "NAME", str),
    ]
    for decorator in decorators:
        command = decorator(command)
    return command


def sent_flags(role: str) -> Callable[[Command], Command]:
    """For the recording that was sent, beside a capture: --ROLE-rate and --ROLE-datatype."""
    rate = options.flag(f"{role}_rate", "SENT's samples a second, if it does not say", "HZ")
    datatype = options.flag(f"{role}_datatype", "Of SENT, if it is raw samples", "NAME", str)
    return lambda command: rate(datatype(command))


def number_of(flags: dict[str, Any], name: str, least: float, most: float) -> float | None:
    value: float | None = flags[name]
    if value is not None and not is_between(value, least, most):
        raise ValueError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}")
    return value


def recording_of(path: Path | str, flags: dict[str, Any]) -> tuple[Recording, float | None]:
    """With its sample rate, if that is known."""
    rate = number_of(flags, "recording_rate", 1e-9, MAX_HZ)
    recording = open_recording(path, flags["datatype"], flags["channel_index"], flags["recording"])
    return recording, rate or recording.metadata.sample_rate


def sent_recording_of(
    path: Path | str, flags: dict[str, Any], role: str
) -> tuple[Recording, float | None]:
    """The same, by the flags of `sent_flags`."""
    rate = number_of(flags, f"{role}_rate", 1e-9, MAX_HZ)
    try:
        recording = open_recording(path, flags[f"{role}_datatype"])
    except ValueError as error:
        raise ValueError(str(error).replace("--datatype", f"--{role}-datatype")) from None
    return recording, rate or recording.metadata.sample_rate


def names_a_link(flags: dict[str, Any]) -> bool:
    return flags["preset"] is not None or flags["link"] is not None


def modem_link(flags: dict[str, Any], base: link | None = None) -> link:
    if names_a_link(flags):
        return options.link_of(flags)
    return options.changed(base or link(DEFAULT_PRESET), flags)


def hertz(value: float, digits: int = 6) -> str:
    number, unit = in_units(value)
    return f"{number:.{digits}g} {unit}"
