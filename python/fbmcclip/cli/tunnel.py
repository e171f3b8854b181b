# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip tunnel"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from ..fbmcclip_python import channel, link, transceiver
from ..measurements.two_way.pair import carrier_power
from ..tunnel import simulated_path
from ..tunnel.bridge import carry
from ..tunnel.device import Device, address_of, open_device
from . import options, output, radio, recording_options as shared

DEFAULT_PRESET = "radio-ofdm"
USUAL_SNR_DB = 25

# A Pluto's driver holds 1/30 s of samples in each direction. The rest is for a busy computer.
RADIO_LEAD_SECONDS = 0.1


class Reporter:
    """Says when the link comes and goes, or with --json how it is in each second."""

    def __init__(self, device: Device, end: transceiver, as_json: bool) -> None:
        self.device, self.end, self.as_json = device, end, as_json
        self.connected, self.due = False, 0.0

    def __call__(self) -> None:
        state = self.end.state()
        has_changed, self.connected = state["connected"] != self.connected, state["connected"]
        if self.as_json and (has_changed or time.monotonic() >= self.due):
            self.due = time.monotonic() + 1
            output.print_json({"device": self.device.name, **state, "packets": self.end.counts()})
        elif has_changed and self.connected:
            output.report(f"Connected in mode {state['mode']}, at {state['snr_db']:.1f} dB here")
        elif has_changed:
            output.report("The far end does not answer")


def over_a_socket(
    device: Device, sent: link, make_end: Callable[[], transceiver], flags: dict[str, Any]
) -> None:
    snr_db = USUAL_SNR_DB if flags["snr_db"] is None else flags["snr_db"]
    noise_power = carrier_power(sent) * 10 ** (-snr_db / 10)
    while True:
        end, noise = make_end(), channel(noise_power=noise_power, seed=flags["seed"])
        output.remark(f"Waiting for the other tunnel at {flags['socket']}")
        with simulated_path.meet(flags["socket"]) as connection:
            before, behind = simulated_path.ends_of(connection, rate_of(sent))
            carry(device, [*before, noise], end, behind, Reporter(device, end, flags["as_json"]))


def rate_of(sent: link) -> float:
    return sent.sample_rate * sent.oversampling


def settings_of(sent: link, flags: dict[str, Any]) -> dict[str, Any]:
    """For the transceiver."""
    if (flags["radio"] is None) == (flags["socket"] is None):
        raise ValueError("give either --radio, or --socket for a simulated path")
    if shared.number_of(flags, "snr_db", -50, 100) is not None and flags["radio"] is not None:
        raise ValueError("snr_db must be left out with --radio")
    if shared.number_of(flags, "max_drive", 1e-6, 1) is not None and not flags["linearize"]:
        raise ValueError("max_drive must be left out without --linearize")
    settings = {"mode": flags["mode"], "full_scale": shared.number_of(flags, "full_scale", 1e-6, 1)}
    if flags["radio"] is not None:
        settings["lead_samples"] = round(RADIO_LEAD_SECONDS * rate_of(sent))
    given = ("lead_samples", "queue_seconds", "linearize", "max_drive")
    return settings | {name: flags[name] for name in given if flags[name] is not None}


@click.command()
@options.flag("address", "This end's, with the prefix", "IP/BITS", address_of, required=True)
@options.flag("device", "The one to make", "NAME", str, default="fbmc%d", show_default=True)
@radio.radio_flags("tx_", "rx_")
@options.flag("full_scale", "The highest amplitude, up to 1", "X", default="1", show_default=True)
@options.flag("socket", "In place of a radio: where two tunnels meet", "PATH", Path)
@options.flag("snr_db", f"With --socket, of what arrives here  [default: {USUAL_SNR_DB}]", "DB")
@options.flag("lead_samples", "How far sending runs ahead of receiving", "N")
@options.flag("queue_seconds", "The longest that a packet may wait", "X")
@click.option("--linearize", is_flag=True, help="Predistort by what the far end measures")
@options.flag("max_drive", "With --linearize, the highest amplitude after that  [default: 1]", "X")
@options.link_flags
@options.seed_flag
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a second")
def tunnel(**flags: Any) -> None:
    """Carries IP over a two-way link, until it is stopped.

    It makes a TUN device, which needs root, and removes it at the end. The far end runs the same
    command with the frequencies swapped. The default preset is radio-ofdm. Without --mode, the
    mode follows the SNR.

    Nothing is encrypted or authenticated. Run WireGuard through it, where your license allows.
    """
    sent = shared.modem_link(flags, link(DEFAULT_PRESET))
    sending, hearing = (radio.radio_of(flags, prefix) for prefix in ("tx_", "rx_"))
    make_end = partial(transceiver, sent, **settings_of(sent, flags))
    end = make_end()  # It refuses wrong settings before anything is opened.
    if sending and hearing and abs(sending.frequency - hearing.frequency) < sent.sample_rate:
        raise ValueError(
            f"tx_frequency and rx_frequency must be at least {shared.hertz(sent.sample_rate)} "
            "apart, as both ends send at once"
        )
    with open_device(flags["device"], flags["address"]) as device:
        output.remark(f"{device.name} has the address {flags['address']}")
        if not (sending and hearing):
            return over_a_socket(device, sent, make_end, flags)
        source = radio.open_source(hearing, rate_of(sent))
        sink = radio.open_sink(sending, rate_of(sent))[-1]  # The stream is steady as it is.
        carry(device, [source], end, [sink], Reporter(device, end, flags["as_json"]))
        raise OSError(f"the radio {hearing.device} has stopped")
