# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip send"""

from pathlib import Path
from typing import Any, BinaryIO, cast

import click

from ..fbmcclip_python import MAX_PACKET_BYTES, burst_transmitter
from ..files.text_file import check_regular, errors_at, is_standard, output_name
from ..lab.checks import check_count
from ..measurements.recorded.transfer import transmit
from ..recordings import framing
from ..recordings.datatypes import Datatype
from ..recordings.source import Cursor, standard_input
from ..recordings.target import check_target
from ..recordings.writer import Writer
from . import options, output, recording_options as shared, streams

# With so many steps of an integer type, rounding leaves a clipped signal an SNR of about 20 dB.
LEAST_STEPS = 8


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


@click.command()
@click.argument("file", type=shared.PATH)
@click.argument("out", type=shared.PATH)
@options.flag("datatype", "Of SigMF, WAV or -  [default: cf32_le; ci16_le for WAV]", "NAME", str)
@options.flag("packet_bytes", "With the header", "N", default="1500", show_default=True)
@options.flag("gap_samples", "Of silence after each burst", "N", default="0", show_default=True)
@options.flag("full_scale", "The highest amplitude, up to 1", "X", default="1", show_default=True)
@shared.overwrite_flag
@options.link_flags
@options.json_flag
def send(file: Path, out: Path, **flags: Any) -> None:
    """Turns FILE into a recording of bursts, for a radio to play.

    OUT ends in .sigmf, .sigmf-meta, .sigmf-data, .wav, .cf32, .cfile, .cs16, .cs8 or .cu8, or is
    - for raw samples on standard output. FILE may be - too. The default preset is modem-smt.
    """
    streams.claimed("input", "FILE")(file)
    streams.claimed("output", "OUT", "samples")(out)
    sent, header = shared.modem_link(flags), framing.HEADER_BYTES
    packet_bytes = check_count("packet_bytes", flags["packet_bytes"], header + 1, MAX_PACKET_BYTES)
    writer = Writer(out, sent, flags["datatype"])
    full_scale = full_scale_of(flags, writer.datatype)
    transmitter = burst_transmitter(sent, full_scale=full_scale, gap_samples=flags["gap_samples"])
    for path in writer.paths:
        check_target(path, flags["overwrite"], [file])

    with opened(file) as source, writer.open(flags["overwrite"]) as append:
        transfer = framing.transfer_of(source)
        count = framing.packet_count(transfer, packet_bytes)
        packets = framing.packets_of(source, transfer, packet_bytes)
        with output.progress_bar("Sending") as progress:
            transmit(transmitter, packets, packet_bytes, count, append, progress)

    rate = sent.sample_rate * sent.oversampling
    if flags["as_json"]:
        result = {"transfer": transfer.name, "bytes": transfer.length, "packets": count}
        described = {"datatype": writer.datatype.name, "recording_rate": rate, "link": sent}
        files = [str(path) for path in writer.paths]
        output.print_json({**result, "files": files, "samples": writer.samples, **described})
        return
    rows = [
        ["Bytes", str(transfer.length)],
        ["Packets", str(count)],
        [f"Samples of {writer.datatype.name}", str(writer.samples)],
        [f"Seconds at {shared.hertz(rate)}", f"{writer.samples / rate:.4g}"],
    ]
    title = "Wrote " + click.format_filename(" and ".join(map(output_name, writer.paths)))
    note = "" if writer.is_sigmf else "Only SigMF holds the link, so give receive the same flags."
    output.print_table(title, ["Transfer", transfer.name], rows, note)
