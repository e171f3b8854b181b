# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip ber"""

from typing import Any

import click

from ..lab import plots
from ..lab.ber import BerPoint, Experiment, measure_ber
from . import options, output, parsing


def row_of(point: BerPoint) -> list[str]:
    low, high = point.ber_interval
    return [
        f"{point.ebn0_db:g}",
        f"{point.ber:.2e}",
        f"{low:.1e} to {high:.1e}",
        f"{point.bit_errors:,}",
        f"{point.bits:,}",
        f"{point.frame_errors}/{point.frames}",
    ]


@click.command()
@options.flag(
    "ebn0",
    "Eb/N0 in dB: a list, or FIRST:LAST:STEP",
    "DB,...",
    lambda text: parsing.sweep("ebn0", text),
    default="4:10:1",
    show_default=True,
)
@options.flag(
    "min_errors", "End a point at this many errors", "N", default="1000", show_default=True
)
@options.flag("max_bits", "Or at this many bits", "N", default="1e8", show_default=True)
@options.setting_flags("receiver")
@options.setting_flags("channel")
@options.link_flags
@options.common_flags
def ber(**flags: Any) -> None:
    """Bit error rate against Eb/N0, with a 95% interval."""
    sent, air = options.link_of(flags), options.with_defaults("channel", flags)
    settings = options.with_defaults("receiver", flags)
    experiment = Experiment(sent, air, flags["seed"], flags["min_errors"], flags["max_bits"])
    with output.progress_bar("Counting errors") as progress:
        points = measure_ber(experiment, [settings], flags["ebn0"], progress)

    preset = options.preset_of(flags)
    title = f"{preset} on {'your taps' if 'channel_taps' in air else air['channel']}"
    if flags["as_json"]:
        described = {"preset": preset, "link": sent, "channel": air, "receiver": settings}
        output.print_json({"points": points, **described, "seed": flags["seed"]})
    else:
        header = ["Eb/N0, dB", "BER", "95% interval", "Errors", "Bits", "Bad frames"]
        output.print_table(f"{title}, {settings['method']}", header, map(row_of, points))
    if flags["plot"]:
        plots.save_one(flags["plot"], plots.draw_ber, {settings["method"]: points}, title)
