# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip psd"""

from dataclasses import asdict
from typing import Any

import click

from ..lab.figures import save_one
from ..lab.progress import part_of
from ..measurements.showcase import reductions_of
from ..measurements.signals.spectrum import Spectrum, measure_spectrum
from ..plots.links import draw_spectra
from . import burst_options, options, output

BOUNDS = {"guard_db": "≤ ", "aclr_db": "≥ "}


def cell(of: Spectrum, figure: str) -> str:
    bound = BOUNDS[figure] if figure in of.limited_by_method else ""
    return bound + output.decibels(getattr(of, figure))


@click.command()
@options.flag("symbols", "How many to average", "N", default="4000", show_default=True)
@burst_options.packet_bytes_flag
@options.link_flags
@options.common_flags
def psd(**flags: Any) -> None:
    """Spectrum and leakage, beside those of the unclipped link."""
    sent = options.link_of(flags)
    packet_bytes = burst_options.packet_bytes_of(flags, sent)
    preset = burst_options.subject_of(flags, packet_bytes)
    links = reductions_of(sent)
    with output.progress_bar("Averaging spectra") as progress:
        results = {
            name: measure_spectrum(
                on,
                flags["symbols"],
                flags["seed"],
                part_of(progress, index, len(links)),
                packet_bytes,
            )
            for index, (name, on) in enumerate(links.items())
        }

    if flags["as_json"]:
        own = asdict(results[sent.reduction]) | {"packet_bytes": packet_bytes}
        output.print_json({**own, "unclipped": results["none"], **options.description_of(flags)})
    else:
        rows = [[name, *(cell(of, figure) for figure in BOUNDS)] for name, of in results.items()]
        note = "The guard band is relative to the passband."
        if results["none"].aclr_db is None:
            note += " ACLR needs --oversampling 3 or more."
        if any(of.limited_by_method for of in results.values()):
            note += "\nAt ≤ or ≥ the method limits the figure, and the true leakage may be less."
        header = ["Reduction", "Guard band, dB", "ACLR, dB"]
        output.print_table(f"Leakage of {preset}", header, rows, note)
    if flags["plot"]:
        save_one(flags["plot"], draw_spectra, results, f"Spectrum of {preset}")
