# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether psd and papr measure a link's stream or its bursts."""

from typing import Any

from ..fbmcclip_python import MAX_PACKET_BYTES, burst_presets, burst_samples, link
from ..lab.checks import check_count
from . import options, output

USUAL_BYTES = 1500

packet_bytes_flag = options.flag(
    "packet_bytes",
    "Measure whole bursts of one such packet each, or with 0 the stream of `transmitter`  "
    f"[default: {USUAL_BYTES} for the modem- and radio- presets, else 0]",
    "N",
)


def packet_bytes_of(flags: dict[str, Any], sent: link) -> int:
    if flags["packet_bytes"] is not None:
        return check_count("packet_bytes", flags["packet_bytes"], 0, MAX_PACKET_BYTES)
    if sent.air_format == 1 and options.preset_of(flags) not in burst_presets():
        return 0
    try:
        burst_samples(sent, USUAL_BYTES)
    except ValueError as error:
        output.warn(f"measuring a stream, as this link has no bursts: {error}")
        return 0
    return USUAL_BYTES


def subject_of(flags: dict[str, Any], packet_bytes: int) -> str:
    return options.preset_of(flags) + (f", bursts of {packet_bytes} bytes" if packet_bytes else "")
