# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip ber"""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from ..lab import plots
from ..lab.ber import BerPoint, Experiment, measure_ber, required_ebn0
from . import options, output

TARGETS = ("1e-3", "1e-4")

Curves = Mapping[str, Sequence[BerPoint]]


def receivers_of(flags: dict[str, Any]) -> list[dict[str, Any]]:
    receivers = options.receivers_of(flags)
    if not flags["each_iteration"]:
        return receivers
    return [
        {**settings, "iterations": count}
        for settings in receivers
        for count in (range(int(settings["iterations"]) + 1) if iterates(settings) else [0])
    ]


def iterates(settings: Mapping[str, Any]) -> bool:
    return bool(settings["method"] != "plain")


def curves_of(points: Sequence[BerPoint], each_iteration: bool) -> Curves:
    curves: dict[str, list[BerPoint]] = {}
    for point in points:
        counted = each_iteration and iterates(vars(point))
        name = f"{point.method} {point.iterations}" if counted else point.method
        curves.setdefault(name, []).append(point)
    return curves


def crossings_of(curve: Sequence[BerPoint]) -> dict[str, Any]:
    return {
        "method": curve[0].method,
        "iterations": curve[0].iterations,
        "ebn0_db": {target: required_ebn0(curve, float(target)) for target in TARGETS},
    }


def print_curves(title: str, curves: Curves) -> None:
    header = ["Receiver", "Eb/N0, dB", "BER", "95% interval", "Errors", "Bits", "Bad frames"]
    rows = [
        [
            name,
            f"{point.ebn0_db:g}",
            f"{point.ber:.2e}",
            "{:.1e} to {:.1e}".format(*point.ber_interval),
            f"{point.bit_errors:,}",
            f"{point.bits:,}",
            f"{point.frame_errors}/{point.frames}",
        ]
        for name, curve in curves.items()
        for point in curve
    ]
    notes = [
        f"{name} reaches {target} at {level:.2f} dB."
        for name, curve in curves.items()
        for target, level in crossings_of(curve)["ebn0_db"].items()
        if level is not None
    ]
    output.print_table(title, header, rows, "\n".join(notes))


@click.command()
@options.ebn0_flag("4:10:1")
@options.flag(
    "min_errors", "End a point at this many errors", "N", default="1000", show_default=True
)
@options.flag("max_bits", "Or at this many bits", "N", default="1e8", show_default=True)
@click.option("--each-iteration", is_flag=True, help="A curve after each iteration, from 0 on")
@options.receiver_flags
@options.setting_flags("channel")
@options.link_flags
@options.common_flags
def ber(**flags: Any) -> None:
    """Bit error rate against Eb/N0, with a 95% interval.

    Every method meets the same data and the same noise.
    """
    sent, air = options.link_of(flags), options.with_defaults("channel", flags)
    receivers = receivers_of(flags)
    experiment = Experiment(sent, air, flags["seed"], flags["min_errors"], flags["max_bits"])
    with output.progress_bar("Counting errors") as progress:
        points = measure_ber(experiment, receivers, flags["ebn0"], progress)

    curves = curves_of(points, flags["each_iteration"])
    title = options.title_of(flags, air)
    if flags["as_json"]:
        crossings = [crossings_of(curve) for curve in curves.values()]
        setup = {"channel": air, "receivers": receivers, **options.description_of(flags)}
        output.print_json({"points": points, "crossings": crossings, **setup})
    else:
        print_curves(title, curves)
    if flags["plot"]:
        plots.save_one(flags["plot"], plots.draw_ber, curves, title)
