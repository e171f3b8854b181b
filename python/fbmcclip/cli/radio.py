# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that name a radio, and its opening through gr-soapy."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import click
from gnuradio import gr

from ..fbmcclip_python import burst_padder
from ..recordings.metadata import MAX_HZ
from . import options
from .options import Command
from .recording_options import hertz, number_of

# Debian's packages are soapysdr-module-DRIVER, but for these. Debian 12 has none for the Pluto.
PACKAGES = {
    "lime": "soapysdr-module-lms7",
    "miri": "soapysdr-module-mirisdr",
    "plutosdr": "SoapyPlutoSDR, from its source if there is no package soapysdr-module-plutosdr",
}
USUALLY_NAMED = "airspy audio bladerf hackrf osmosdr redpitaya remote rfspace rtlsdr uhd xtrx"

# A steady stream keeps the driver's queue full, and SoapyHackRF's 15 buffers last 1 s at 2 MS/s.
SINK_ARGUMENTS = {"hackrf": "buffers=3"}

# The larger is two of a driver's buffers: SoapyHackRF's are fixed, and SoapyPlutoSDR's last up to
# 1/30 s.
FLUSH_SAMPLES, FLUSH_SECONDS = 2**18, 0.1

STALL_SECONDS = 10


@dataclass(frozen=True)
class Radio:
    """One direction of a device. `prefix` is that of its flags, such as "tx_"."""

    device: str  # Soapy's KEY=VALUE,...
    driver: str
    frequency: float  # Hz
    gain: float | None  # dB
    antenna: str | None
    prefix: str = ""


def radio_flags(*prefixes: str) -> Callable[[Command], Command]:
    """--radio, and a frequency, gain and antenna for each prefix: "", or "tx_" and "rx_"."""
    text = "Soapy's device string, such as driver=hackrf"
    decorators = [options.flag("radio", text, "DEVICE", str)]
    for prefix in prefixes:
        gains = "[default: the lowest to send, and the middle to receive]"
        decorators += [
            options.flag(f"{prefix}frequency", "Of the signal's center; --radio needs it", "HZ"),
            options.flag(f"{prefix}gain", f"The radio's  {gains}", "DB"),
            options.flag(f"{prefix}antenna", "The radio's port  [default: its own]", "NAME", str),
        ]

    def add(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return add


def radio_of(flags: dict[str, Any], prefix: str = "") -> Radio | None:
    """None without --radio. It opens nothing."""
    if flags["radio"] is None:
        for name in (prefix + name for name in ("frequency", "gain", "antenna")):
            if flags[name] is not None:
                raise ValueError(f"{name} must be left out without --radio")
        return None
    device, driver = device_of(flags["radio"])
    frequency = number_of(flags, f"{prefix}frequency", 1, MAX_HZ)
    if frequency is None:
        dashed = f"--{prefix}frequency".replace("_", "-")
        raise ValueError(f"--radio needs {dashed}, in Hz, such as 435e6; there is no default")
    gain = number_of(flags, f"{prefix}gain", -1000, 1000)
    return Radio(device, driver, frequency, gain, flags[f"{prefix}antenna"], prefix)


def device_of(text: str) -> tuple[str, str]:
    """With its driver, which may stand first and alone. Without one, Soapy would take any radio."""
    items = [item.strip() for item in text.split(",") if item.strip()]
    if items and "=" not in items[0]:
        items[0] = f"driver={items[0]}"
    keys = {key.strip(): value.strip() for key, _, value in (at.partition("=") for at in items)}
    if not keys.get("driver"):
        raise ValueError(f"radio must name a driver, as driver=hackrf does, not {text!r}")
    return ",".join(items), keys["driver"]


def open_sink(radio: Radio, rate: float) -> list[gr.block]:
    """The blocks to connect in a row behind a source of tagged bursts. The last is the radio."""
    padder = burst_padder(rate, flush_samples=max(FLUSH_SAMPLES, round(FLUSH_SECONDS * rate)))
    sink = opened(radio, "sink", SINK_ARGUMENTS.get(radio.driver, ""))
    with refusals_of(radio):
        tune(sink, radio, rate, usual_gain=0)
    return [padder, sink]


def open_source(radio: Radio, rate: float) -> gr.block:
    source = opened(radio, "source", "")
    with refusals_of(radio):
        if source.has_gain_mode(0):
            source.set_gain_mode(0, False)  # The gain must be steady within a burst.
        tune(source, radio, rate, usual_gain=0.5)
    return source


def opened(radio: Radio, kind: str, stream_arguments: str) -> gr.block:
    try:
        from gnuradio import soapy  # Only here, as GNU Radio can be built without it.
    except ImportError:
        raise click.ClickException(
            "this GNU Radio has no gr-soapy; install Debian's gnuradio or conda's gnuradio-soapy"
        ) from None
    try:
        return getattr(soapy, kind)(radio.device, "fc32", 1, "", stream_arguments, [""], [""])
    except (RuntimeError, ValueError) as error:
        raise click.ClickException(why_not_open(radio, kind, str(error).strip())) from None


def package_of(driver: str) -> str | None:
    return f"soapysdr-module-{driver}" if driver in USUALLY_NAMED.split() else PACKAGES.get(driver)


def why_not_open(radio: Radio, kind: str, cause: str) -> str:
    if cause.endswith("make() no match"):
        package = package_of(radio.driver) or "its module (soapysdr-module-all has Debian's)"
        return f"SoapySDR has no driver {radio.driver!r}; install {package}"
    if "Unsupported number of channels" in cause:
        return f"the radio {radio.device} cannot {'send' if kind == 'sink' else 'receive'}"
    return (
        f"the radio {radio.device} did not open ({cause}); see that it is plugged in and free, "
        "and that SoapySDRUtil --find, of the package soapysdr-tools, lists it"
    )


@contextmanager
def refusals_of(radio: Radio) -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        raise click.ClickException(f"the radio {radio.device} failed: {error}") from None


def tune(block: gr.block, radio: Radio, rate: float, usual_gain: float) -> None:
    """`usual_gain` is a share of the range. gr-soapy itself would go on after a wrong gain."""
    if not holds(rates := block.get_sample_rate_range(0), rate):
        raise ValueError(
            f"this radio runs at {listed(rates, hertz)}, not at {hertz(rate)}; "
            "change --oversampling, or --sample-rate at both ends"
        )
    if not holds(band := block.get_frequency_range(0), radio.frequency):
        raise ValueError(
            f"{radio.prefix}frequency must be {listed(band, hertz)} on this radio, "
            f"not {hertz(radio.frequency)}"
        )
    if radio.antenna is not None:
        if radio.antenna not in (antennas := block.list_antennas(0)):
            raise ValueError(
                f"{radio.prefix}antenna must be one of {', '.join(antennas)} on this radio, "
                f"not {radio.antenna!r}"
            )
        block.set_antenna(0, radio.antenna)
    gains = block.get_gain_range(0)
    usual = gains.minimum() + usual_gain * (gains.maximum() - gains.minimum())
    if not holds([gains], gain := usual if radio.gain is None else radio.gain):
        span = listed([gains], "{:g} dB".format)
        raise ValueError(f"{radio.prefix}gain must be {span} on this radio, not {gain:g} dB")
    block.set_sample_rate(0, rate)
    block.set_frequency(0, radio.frequency)
    block.set_gain(0, gain)


def holds(ranges: Sequence[Any], value: float) -> bool:
    """A driver that tells no range is left to judge for itself."""
    return not ranges or any(at.minimum() <= value <= at.maximum() for at in ranges)


def listed(ranges: Sequence[Any], shown: Callable[[float], str]) -> str:
    ends = (dict.fromkeys([at.minimum(), at.maximum()]) for at in ranges)
    return ", ".join(" to ".join(map(shown, pair)) for pair in ends)


class Watchdog:
    """gr-soapy never gives up on a radio that was unplugged. Call `check` while it should run.

    It takes the place of the block's warnings, which also come at each wait for a long buffer.
    """

    def __init__(self, radio: Radio, block: gr.block) -> None:
        self.radio, self.block = radio, block
        self.samples, self.since = -1, time.monotonic()
        block.set_log_level("error")

    def stall(self) -> str | None:
        """What is wrong, if the radio has stood still for too long."""
        is_sink = self.block.input_signature().max_streams() > 0
        samples = self.block.nitems_read(0) if is_sink else self.block.nitems_written(0)
        if samples != self.samples:
            self.samples, self.since = samples, time.monotonic()
        elif time.monotonic() - self.since > STALL_SECONDS:
            return (
                f"the radio {self.radio.device} has {'taken' if is_sink else 'given'} no samples "
                f"for {STALL_SECONDS:g} s; see that it is still plugged in"
            )
        return None

    def check(self) -> None:
        if stall := self.stall():
            raise click.ClickException(stall)
