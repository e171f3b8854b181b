# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip probe"""

from pathlib import Path
from typing import Any

import click
import numpy as np

from ..fbmcclip_python import _probe
from ..files.text_file import output_name
from ..lab.checks import check_count, check_seed
from ..lab.units import decibels
from ..measurements.recorded.fitting import LEAST_SAMPLES, folding_notes
from ..recordings.datatypes import Samples
from ..recordings.metadata import MAX_HZ
from ..recordings.target import check_target
from ..recordings.writer import Writer
from . import options, output, recording_options as shared, streams

MOST_SAMPLES = 2**22
LEAST_WIDTH = 1 / 64  # Of the rate. A model's memory spans less than a period of a narrower band.
DITHER_DB = -20
CUT_DB = 8.5  # The dither adds about half a decibel to the peaks.
HEADROOM = 0.98

WARNING = (
    f"The probe has a dither, {-DITHER_DB} dB down, that fills the whole sample rate. "
    "Play it into a dummy load, never an antenna."
)


def probe_samples(width: float, count: int, seed: int, peak: float) -> Samples:
    band = -width / 2, width / 2
    samples: Samples = _probe(band, 1, 10 ** (DITHER_DB / 10), 10 ** (CUT_DB / 20), seed, count)
    samples *= peak / np.abs(samples).max()
    return samples


@click.command()
@click.argument("out", type=shared.PATH)
@options.flag("recording_rate", "The samples a second that you will send at", "HZ", required=True)
@options.flag("bandwidth", "That of the signal that you will send", "HZ", required=True)
@options.flag("samples", "Its length", "N", default="131072", show_default=True)
@options.flag("datatype", "Of SigMF, WAV or -  [default: cf32_le; ci16_le for WAV]", "NAME", str)
@shared.overwrite_flag
@options.seed_flag
@options.json_flag
def probe(out: Path, **flags: Any) -> None:
    """Writes a signal to measure an amplifier with, which can be played in a loop.

    It is Gaussian noise in the band, with a wideband dither 20 dB down. So play it into a dummy
    load, never an antenna. OUT is named as for send.
    """
    streams.claimed("output", "OUT", "samples")(out)
    shared.number_of(flags, "recording_rate", 1e-9, MAX_HZ)
    rate = float(flags["recording_rate"])
    shared.number_of(flags, "bandwidth", LEAST_WIDTH * rate, rate)
    width = flags["bandwidth"] / rate
    count = check_count("samples", flags["samples"], LEAST_SAMPLES, MOST_SAMPLES)
    seed = check_seed(flags["seed"])
    writer = Writer(out, rate, flags["datatype"])
    for path in writer.paths:
        check_target(path, flags["overwrite"])

    peak = HEADROOM * writer.datatype.largest
    samples = probe_samples(width, count, seed, peak)
    with writer.open(flags["overwrite"]) as append:
        append(samples)

    mean_dbfs = decibels(float(np.mean(np.abs(samples) ** 2)))
    papr_db, notes = decibels(peak**2) - mean_dbfs, [WARNING, *folding_notes(width)]
    if flags["as_json"]:
        described = {"samples": count, "datatype": writer.datatype.name, "recording_rate": rate}
        levels = {"mean_dbfs": mean_dbfs, "highest_papr_db": papr_db}
        files = [str(path) for path in writer.paths]
        output.print_json({"files": files, **described, **levels, "seed": seed, "notes": notes})
        return
    rows = [
        [f"Samples of {writer.datatype.name}", str(count)],
        [f"Seconds at {shared.hertz(rate)}", f"{count / rate:.4g}"],
        ["Bandwidth", shared.hertz(flags["bandwidth"])],
        ["Mean power", f"{mean_dbfs:.2f} dBFS"],
        ["Highest PAPR", f"{papr_db:.2f} dB"],
    ]
    title = "Wrote " + click.format_filename(" and ".join(map(output_name, writer.paths)))
    output.print_table(title, ["Probe", "Value"], rows, "\n".join(notes))
