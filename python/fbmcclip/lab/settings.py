# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of link, channel and receiver as one flat set, from the module's own tables."""

import json
from collections.abc import Mapping
from reprlib import repr as shown
from typing import Any, Literal

import numpy as np

from ..fbmcclip_python import describe_settings, link, properties_of
from ..files.link_file import nearest_hint, pairs_as_complex
from .flowgraph import Settings

Owner = Literal["link", "receiver", "channel"]

# The lab sets these itself: it derives the noise from Eb/N0, and tags the receiver with the truth.
SET_BY_THE_LAB: dict[Owner, set[str]] = {
    "link": set(),
    "receiver": {"noise_power", "channel_taps"},
    "channel": {"noise_power", "seed"},
}

# The faults of two radios are for the modem. The lab's receiver does not synchronize.
OF_RADIOS = {
    "doppler_hz", "frequency_offset_hz", "clock_offset_ppm", "phase_noise_deg", "linewidth_hz",
    "iq_image_db", "dc_db", "tone_db", "tone_hz", "sample_bits", "reference_power",
}

DESCRIPTIONS = {
    row["name"]: (owner, row)
    for owner, hidden in SET_BY_THE_LAB.items()
    for row in describe_settings(owner)
    if row["name"] not in hidden | OF_RADIOS
}
DEFAULTS = {name: row["default"] for name, (_, row) in DESCRIPTIONS.items()}


def check_name(name: str) -> str:
    if name in ("ebn0", "ebn0_db", "seed"):
        raise ValueError(f"{name} has an argument of its own, and is not one of the settings")
    if name in ("preset", "link"):
        raise ValueError(f"{name} is not one of the settings: measure each {name} on its own")
    if name == "noise_power":
        raise ValueError("noise_power is not one of the settings here, as it follows from Eb/N0")
    if name in OF_RADIOS:
        raise ValueError(
            f"{name} is not one of the settings here, as the streaming receiver does not "
            "synchronize; give it to a channel block before a burst_receiver"
        )
    if name not in DESCRIPTIONS:
        raise ValueError(f"unknown setting {shown(name)}{nearest_hint(str(name), DESCRIPTIONS)}")
    return name


def owned_by(owner: Owner, settings: Settings) -> dict[str, Any]:
    """Those of one owner that are given. None leaves a setting out."""
    return {
        name: value
        for name, value in settings.items()
        if DESCRIPTIONS[check_name(name)][0] == owner and value is not None
    }


def with_defaults(owner: Owner, settings: Settings) -> dict[str, Any]:
    return owned_by(owner, DEFAULTS) | owned_by(owner, settings)


def choices_with(setting: str, **wanted: bool) -> list[str]:
    choices = DESCRIPTIONS[setting][1]["choices"]
    return [name for name in choices if wanted.items() <= properties_of(setting, name).items()]


def iterates(receiver: Settings) -> bool:
    """A method that takes nothing back from the decoder may still cancel interference."""
    method = properties_of("method", receiver["method"])
    return method["corrects"] or method["uses_priors"] or receiver.get("interference") == "cancel"


def plain_data(value: Any) -> Any:
    """What JSON holds in place of a value that it has no form for."""
    if isinstance(value, link):
        return value.settings()
    if isinstance(value, complex):
        return [value.real, value.imag]
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    return list(value) if isinstance(value, range) else vars(value)


def from_plain(name: str, value: Any) -> Any:
    """A setting from JSON, with the complex numbers or the rows that it had."""
    if not isinstance(value, list):
        return value
    if name == "amplifier":
        return [tuple(row) for row in value]
    return pairs_as_complex(value)


def canonical(value: Any) -> str:
    """The same text for equal values, whether they were typed as 1 or 1.0, or read from JSON."""

    def whole(text: str) -> float:
        return int(number) if (number := float(text)).is_integer() else number

    plain = json.loads(json.dumps(value, default=plain_data), parse_float=whole)
    return json.dumps(plain, sort_keys=True)


def describe(settings: Mapping[str, Any]) -> str:
    """For a label, such as "clip_db 2, channel awgn"."""

    def short(value: Any) -> str:
        if isinstance(value, (float, complex)):
            return f"{value if value.imag else value.real:g}"
        if isinstance(value, (list, tuple)):
            return "[" + " ".join(map(short, value[:4])) + (" ...]" if len(value) > 4 else "]")
        return str(value)

    return ", ".join(f"{name} {short(value)}" for name, value in settings.items())
