# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip demo"""

import os
import sys
from typing import Any

import click

from ..fbmcclip_python import simd_path
from ..files.text_file import output_name
from ..lab.checks import check_seed
from ..lab.figures import save_one
from ..lab.progress import part_of
from ..measurements.backoff.ladder import ACLR_DB, STEPS, Ladder, measure_ladders
from ..measurements.showcase import show_presets
from ..plots.links import draw_ladders
from . import options, output

PICTURE = "fbmcclip-demo.png"
TITLE = f"FBMC with 5G's LDPC code, in a Rapp amplifier at an ACLR of {ACLR_DB} dB"
NOTE = (
    "Total degradation in dB: the amplifier's back-off, plus the SNR that distortion costs where "
    "a tenth of the frames is lost. Less is better. This short simulation is good to about 0.2 dB; "
    "`fbmcclip plan` makes one for your own link and amplifier."
)


def print_ladders(ladders: dict[str, Ladder]) -> None:
    rows = [
        [label, *(output.decibels(ladder[step].td_db) for ladder in ladders.values())]
        for step, label in STEPS.items()
    ]
    output.print_table(TITLE, ["", *ladders], rows, NOTE)


def has_viewer() -> bool:
    return sys.stdout.isatty() and bool(
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    )


@click.command()
@options.common_flags
def demo(**flags: Any) -> None:
    """What predistortion, clipping and the repair each win, at three rates.

    Without --plot or --json, it saves its picture as fbmcclip-demo.png, and opens it on a desktop.
    --json adds the peaks, leakage, errors and speed of both BNC presets.
    """
    picture = flags["plot"] or (None if flags["as_json"] else options.plot_path(PICTURE))
    seed, parts = check_seed(flags["seed"]), 1 + flags["as_json"]
    with output.progress_bar("Driving an amplifier") as progress:
        ladders = measure_ladders(seed, part_of(progress, 0, parts))
        presets = show_presets(seed, part_of(progress, 1, parts)) if flags["as_json"] else {}

    if flags["as_json"]:
        totals = {
            rate: {step: trial.td_db for step, trial in ladder.items()}
            for rate, ladder in ladders.items()
        }
        results = {"td_db": totals, "presets": presets}
        output.print_json({**results, "simd_path": simd_path(), "seed": seed})
    else:
        print_ladders(ladders)
    if picture:
        save_one(picture, draw_ladders, ladders, TITLE)
        output.remark(f"\nThe picture is in {output_name(picture)}")
        if not flags["plot"] and has_viewer():
            click.launch(str(picture))
