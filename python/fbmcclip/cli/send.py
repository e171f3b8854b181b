# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip send"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO, cast

import click

from ..fbmcclip_python import MAX_PACKET_BYTES, burst_transmitter
from ..files.text_file import check_regular, errors_at, is_standard, output_name
from ..lab.checks import check_count
from ..lab.ends import stream
from ..measurements.recorded.transfer import feeder, transmit
from ..recordings import framing
from ..recordings.datatypes import Datatype
from ..recordings.framing import Transfer
from ..recordings.source import Cursor, standard_input
from ..recordings.spares import MAX_PERCENT, Spares
from ..recordings.target import check_target
from ..recordings.writer import Writer
from . import options, output, recording_options as shared, streams
from .radio import Radio, Watchdog, open_sink, radio_flags, radio_of

# With so many steps of an integer type, rounding leaves a clipped signal an SNR of about 20 dB.
LEAST_STEPS = 8

RADIO_SCALE = 0.8  # A radio's own interpolation makes peaks between the samples.

# Bursts are made this far ahead, so that no zeros need fill a driver's long buffer between them.
AHEAD_SAMPLES = 2**20


def full_scale_of(flags: dict[str, Any], datatype: Datatype) -> float:
    full_scale = shared.number_of(flags, "full_scale", 1e-6, 1) or 1
    if datatype.is_integer and full_scale < (least := LEAST_STEPS / datatype.unit):
        raise ValueError(
            f"full_scale must be at least {least} for {datatype.name}, not {full_scale:g}: "
            "rounding would drown the signal"
        )
    return min(full_scale, datatype.largest)


def opened(file: Path) -> BinaryIO:
    """Every packet has the file's digest, so a pipe is read to its end first."""
    with errors_at(file):
        if is_standard(file):
            (source := standard_input()).size()
            return cast(BinaryIO, Cursor(source))
        check_regular(file)
        return open(file, "rb")


@dataclass(frozen=True)
class Load:
    """A file's packets, the spare ones last."""

    transfer: Transfer
    packets: Iterator[bytes]
    packet_bytes: int
    count: int
    spares: int

    def result(self) -> dict[str, Any]:
        known = {"transfer": self.transfer.name, "bytes": self.transfer.length}
        return {**known, "packets": self.count, "spare_packets": self.spares}

    def print_table(self, title: str, rows: list[list[str]], note: str = "") -> None:
        own = [["Bytes", str(self.transfer.length)], ["Packets", str(self.count)]]
        own += [["Of them spare", str(self.spares)]] if self.spares else []
        output.print_table(title, ["Transfer", self.transfer.name], own + rows, note)


@contextmanager
def load_of(file: Path, flags: dict[str, Any]) -> Iterator[Load]:
    least = framing.HEADER_BYTES + 1
    packet_bytes = check_count("packet_bytes", flags["packet_bytes"], least, MAX_PACKET_BYTES)
    percent = shared.number_of(flags, "spare_percent", 0, MAX_PERCENT) or 0
    with opened(file) as source, ExitStack() as stack:
        transfer = framing.transfer_of(source)
        spares = Spares(transfer, packet_bytes, percent)
        with output.progress_bar("Making spare packets") as progress:
            last = stack.enter_context(spares.made_of(source, progress))
        packets = chain(framing.packets_of(source, transfer, packet_bytes), last)
        count = framing.packet_count(transfer, packet_bytes) + spares.count
        yield Load(transfer, packets, packet_bytes, count, spares.count)


@click.command()
@click.argument("file", type=shared.PATH)
@click.argument("out", type=shared.PATH, required=False)
@radio_flags("")
@options.flag("datatype", "Of SigMF, WAV or -  [default: cf32_le; ci16_le for WAV]", "NAME", str)
@options.flag("packet_bytes", "With the header", "N", default="1500", show_default=True)
@options.flag("spare_percent", "The share of packets that make up for lost ones  [default: 0]", "X")
@options.flag("gap_samples", "Of silence after each burst", "N", default="0", show_default=True)
@options.flag(
    "full_scale", f"The highest amplitude, up to 1  [default: 1; {RADIO_SCALE} for a radio]", "X",
    default="1",
)
@shared.overwrite_flag
@options.link_flags
@options.json_flag
def send(file: Path, out: Path | None, **flags: Any) -> None:
    """Turns FILE into bursts, for a recording OUT or for a radio.

    OUT ends in .sigmf, .sigmf-meta, .sigmf-data, .wav, .cf32, .cfile, .cs16, .cs8 or .cu8, or is
    - for raw samples on standard output. FILE may be - too. The default preset is modem-smt.
    With --radio and --frequency in place of OUT, it transmits.
    """
    streams.claimed("input", "FILE")(file)
    radio = radio_of(flags)
    if radio and not out:
        broadcast(file, radio, flags)
    elif out and not radio:
        record(file, out, flags)
    else:
        raise click.UsageError("give either OUT or --radio")


def seconds_row(samples: int, rate: float) -> list[str]:
    return [f"Seconds at {shared.hertz(rate)}", f"{samples / rate:.4g}"]


def record(file: Path, out: Path, flags: dict[str, Any]) -> None:
    streams.claimed("output", "OUT", "samples")(out)
    sent = shared.modem_link(flags)
    writer = Writer(out, sent, flags["datatype"])
    full_scale = full_scale_of(flags, writer.datatype)
    transmitter = burst_transmitter(sent, full_scale=full_scale, gap_samples=flags["gap_samples"])
    for path in writer.paths:
        check_target(path, flags["overwrite"], [file])

    with load_of(file, flags) as load, writer.open(flags["overwrite"]) as append:
        with output.progress_bar("Sending") as progress:
            transmit(transmitter, load.packets, load.packet_bytes, load.count, append, progress)

    rate = sent.sample_rate * sent.oversampling
    if flags["as_json"]:
        described = {"datatype": writer.datatype.name, "recording_rate": rate, "link": sent}
        files = [str(path) for path in writer.paths]
        output.print_json({**load.result(), "files": files, "samples": writer.samples, **described})
        return
    rows = [
        [f"Samples of {writer.datatype.name}", str(writer.samples)],
        seconds_row(writer.samples, rate),
    ]
    title = "Wrote " + click.format_filename(" and ".join(map(output_name, writer.paths)))
    note = "" if writer.is_sigmf else "Only SigMF holds the link, so give receive the same flags."
    load.print_table(title, rows, note)


def broadcast(file: Path, radio: Radio, flags: dict[str, Any]) -> None:
    if flags["datatype"] is not None:
        raise ValueError("datatype must be left out with --radio")
    sent = shared.modem_link(flags)
    rate = sent.sample_rate * sent.oversampling
    given = shared.number_of(flags, "full_scale", 1e-6, 1)
    full_scale = RADIO_SCALE if options.is_default("full_scale") else given
    transmitter = burst_transmitter(sent, full_scale=full_scale, gap_samples=flags["gap_samples"])
    transmitter.set_min_output_buffer(0, AHEAD_SAMPLES)

    with load_of(file, flags) as load:
        feed = feeder(transmitter, load.packets, load.packet_bytes, load.count)
        *stages, sink = open_sink(radio, rate)
        watchdog, gain = Watchdog(radio, sink), sink.get_gain(0)

        def look() -> float:
            watchdog.check()
            return feed()

        with output.progress_bar("Sending") as progress:
            stream(transmitter, *stages, sink, done=look, progress=progress)

    samples = transmitter.nitems_written(0)
    if flags["as_json"]:
        tuned = {"radio": radio.device, "frequency": radio.frequency, "gain": gain}
        described = {"samples": samples, "recording_rate": rate, "link": sent}
        output.print_json({**load.result(), **tuned, **described})
        return
    rows = [seconds_row(samples, rate), ["Gain (dB)", f"{gain:g}"]]
    title = f"Sent at {shared.hertz(radio.frequency, 10)} through {radio.device}"
    load.print_table(title, rows, "Give receive the same link.")
