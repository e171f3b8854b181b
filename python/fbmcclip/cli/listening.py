# SPDX-License-Identifier: GPL-3.0-or-later
"""`receive --radio`: how long it listens, and what it shows meanwhile."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..fbmcclip_python import link
from ..lab.flowgraph import Settings
from ..measurements.recorded import resampling
from ..measurements.recorded.on_air import Listener
from ..measurements.recorded.transfer import Tuning
from ..recordings.assembly import Assembly
from ..recordings.framing import Transfer
from ..recordings.metadata import MAX_HZ
from . import output
from .process import signal_as_request
from .radio import Radio, Watchdog, open_source
from .recording_options import hertz, number_of

OF_RECORDINGS = ("recording", "channel_index", "datatype")

# Of the time. A look at a large file that is nearly whole reads all of it, and the radio goes on.
LOOKING_SHARE = 0.2


def tuning_of(flags: dict[str, Any], sent: link) -> Tuning:
    """--recording-rate is the radio's, and --center the signal's distance from its center."""
    for name in OF_RECORDINGS:
        if flags[name] is not None:
            raise ValueError(f"{name} must be left out with --radio")
    own_rate = sent.sample_rate * sent.oversampling
    rate = number_of(flags, "recording_rate", 1, MAX_HZ) or own_rate
    if rate != own_rate and not resampling.can_resample(sent, rate / own_rate):
        raise ValueError(
            f"recording_rate must hold the link's carriers, and be at most 64 times its "
            f"{hertz(own_rate)}, not {hertz(rate)}"
        )
    center = number_of(flags, "center", -rate / 2, rate / 2) or 0
    return Tuning(rate / own_rate, center / rate)


class Reception:
    """Ends when a wanted file is whole, at --timeout, or at Ctrl-C. The last two keep its parts."""

    def __init__(
        self, flags: dict[str, Any], sent: link, settings: Settings, assembly: Assembly, wanted: str
    ) -> None:
        self.tuning, self.as_json = tuning_of(flags, sent), flags["as_json"]
        self.timeout = number_of(flags, "timeout", 1e-3, 1e9) or math.inf
        self.listener = Listener(sent, settings, self.tuning, assembly)
        self.assembly, self.wanted = assembly, wanted
        self.held, self.grown_at, self.shown_at = 0, 0.0, 0.0  # Bytes, and seconds of samples.
        self.whole: Transfer | None = None
        self.next_look = 0.0

    def run(self, radio: Radio) -> dict[str, int]:
        """Returns the receiver's counts. If the radio fails, the packets so far are kept too."""
        rate = self.listener.rate
        tuned = replace(radio, frequency=radio.frequency - self.tuning.center * rate)
        source = open_source(tuned, rate)
        watchdog = Watchdog(radio, source)
        with output.status_line() as show, signal_as_request() as interrupted:
            show(f"Listening at {hertz(radio.frequency, 10)}; Ctrl-C ends it")

            def is_done() -> bool:
                if stall := watchdog.stall():
                    output.warn(stall)
                if math.floor(self.listener.seconds) > self.shown_at:
                    self.report(show)
                return self.has_enough() or interrupted.is_set() or stall is not None

            self.listener.run(source, is_done)
            self.report(show)
        return dict(self.listener.status()["bursts"])

    def has_enough(self) -> bool:
        if not self.whole and (start := time.monotonic()) >= self.next_look:
            self.whole = self.assembly.first_whole(self.wanted)
            self.next_look = start + (time.monotonic() - start) / LOOKING_SHARE
        if (held := sum(held for _, held in self.assembly.tallies(self.wanted))) > self.held:
            self.held, self.grown_at = held, self.listener.seconds
        return bool(self.whole) or self.listener.seconds - self.grown_at >= self.timeout

    def report(self, show: Callable[[str], None]) -> None:
        self.shown_at, status = self.listener.seconds, self.listener.status()
        tallies = self.assembly.tallies(self.wanted)
        shares = [min(held / at.length, 1) if at.length else 1 for at, held in tallies]
        status["percent"] = 100 * max(shares, default=0)
        if self.as_json:
            output.print_json(status)
        else:
            show(line_of(status))


def line_of(status: dict[str, Any]) -> str:
    parts = [f"{status['seconds']:.0f} s", f"{output.decibels(status['level_dbfs'], 0)} dBFS"]
    if status["snr_db"] is not None:
        parts.append(f"SNR {status['snr_db']:.1f} dB")
        parts.append(f"{status['frequency_offset_hz']:+.0f} Hz")
    parts += [f"{status['bursts'][name]} {name}" for name in ("received", "damaged", "lost")]
    return ", ".join([*parts, f"{math.floor(status['percent'])}%"])
