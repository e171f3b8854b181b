# SPDX-License-Identifier: GPL-3.0-or-later
"""Refusals that the measurements share."""

from typing import Any

from .. import channel, link


def check_count(name: str, value: Any, least: int, most: float) -> int:
    if not (isinstance(value, (int, float)) and least <= value <= most and value == int(value)):
        raise ValueError(f"{name} must be a whole number from {least} to {most:g}, not {value!r}")
    return int(value)


def check_seed(seed: Any) -> int:
    channel(seed=seed)  # Refuses a wrong one.
    return int(seed)


def check_amplifier(sent: link, example: str) -> None:
    if sent.amplifier == "none":
        raise ValueError(f"amplifier must be a model or a table, such as {example}, not none")
