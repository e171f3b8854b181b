# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip papr"""

from dataclasses import asdict
from typing import Any

import click

from ..lab.figures import save_one
from ..lab.progress import part_of
from ..measurements.signals.papr import PROBABILITIES, measure_peaks
from ..plots.links import draw_peaks
from . import burst_options, options, output


@click.command()
@options.flag("symbols", "How many to measure", "N", default="100000", show_default=True)
@options.flag(
    "interpolation",
    "Look at this many points for each sample  [default: up to 4 times oversampling]",
    "N",
)
@burst_options.packet_bytes_flag
@options.link_flags
@options.common_flags
def papr(**flags: Any) -> None:
    """Peak power of a symbol period, beside that of the unclipped link."""
    sent = options.link_of(flags)
    packet_bytes = burst_options.packet_bytes_of(flags, sent)
    preset = burst_options.subject_of(flags, packet_bytes)
    links = {"none": sent.replace(reduction="none"), sent.reduction: sent}
    how = flags["symbols"], flags["interpolation"], flags["seed"]
    with output.progress_bar("Measuring peaks") as progress:
        results = {
            name: measure_peaks(on, *how, part_of(progress, index, len(links)), packet_bytes)
            for index, (name, on) in enumerate(links.items())
        }

    if flags["as_json"]:
        own = asdict(results[sent.reduction]) | {"packet_bytes": packet_bytes}
        output.print_json({**own, "unclipped": results["none"], **options.description_of(flags)})
    else:
        header = [f"{what} at {share}" for what in ("PAPR", "Peak") for share in PROBABILITIES]
        rows = [
            [name, *(output.decibels(x, 2) for x in [*of.papr_db.values(), *of.peak_db.values()])]
            for name, of in results.items()
        ]
        note = (
            "In dB: the level that this share of the symbols exceed. PAPR is over the signal's "
            "own mean power, and peak over the unclipped signal's."
        )
        output.print_table(f"Peaks of {preset}", ["Reduction", *header], rows, note)
    if flags["plot"]:
        save_one(flags["plot"], draw_peaks, results, f"Peaks of {preset}")
