# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip ber"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from ..lab.checks import check_count, check_output
from ..lab.figures import save_one
from ..lab.flowgraph import Settings
from ..lab.settings import DESCRIPTIONS, canonical, describe, iterates, with_defaults
from ..lab.sweeps.ber import BerPoint, rate_of, required_ebn0
from ..lab.sweeps.sweep import cases_of, sweep_ber
from ..plots.links import draw_ber
from . import options, output, streams

TARGETS = ("1e-3", "1e-4")
FRAME_TARGETS = ("1e-1", "1e-2")
FRAME_ERRORS = 50
MAX_ITERATIONS = max(DESCRIPTIONS["iterations"][1]["range"] or [0])

Item = TypeVar("Item")
Curves = Mapping[str, Sequence[BerPoint]]


def out_path(text: str) -> Path:
    hint = ": it holds counts to resume" + options.OTHER_FILES
    return check_output("out", streams.claimed("output", "--out")(text), [".json"], hint)


def sweep_of(flags: dict[str, Any]) -> dict[str, list[Any]]:
    sweep: dict[str, list[Any]] = {}
    for name, values in map(options.swept_values, flags["sweep"]):
        if name in sweep or flags[name] is not None:
            raise ValueError(f"{name} must be given once, as a flag or as a sweep")
        sweep[name] = values
    if len(set(flags["method"] or [])) > 1:
        sweep["method"] = flags["method"]
    return sweep


def each_iteration(case: Mapping[str, Any], fixed: Settings) -> list[dict[str, Any]]:
    receiver = with_defaults("receiver", {**fixed, **case})
    last = check_count("iterations", receiver["iterations"], 0, MAX_ITERATIONS)
    counts = range(last + 1) if iterates(receiver) else [0]
    return [{**case, "iterations": count} for count in counts]


def distinct(items: Iterable[Item]) -> list[Item]:
    return list({canonical(item): item for item in items}.values())


def name_of(point: BerPoint, fixed: Settings) -> str:
    others = {name: value for name, value in point.settings.items() if name not in vars(point)}
    settings = {**fixed, **point.settings, "method": point.method}
    counted = "iterations" in point.settings and iterates(settings)
    receiver = f"{point.method} {point.iterations}" if counted else point.method
    return f"{receiver}, {describe(others)}" if others else receiver


def curves_of(points: Sequence[BerPoint], length: int, fixed: Settings) -> Curves:
    """Long lists are shortened in a name, so a number may have to tell two curves apart."""
    curves: dict[str, Sequence[BerPoint]] = {}
    for start in range(0, len(points), length):
        name = name_of(points[start], fixed)
        name += f" ({len(curves) + 1})" if name in curves else ""
        curves[name] = points[start:][:length]
    return curves


def crossings_of(curve: Sequence[BerPoint]) -> dict[str, Any]:
    return {
        "method": curve[0].method,
        "iterations": curve[0].iterations,
        "settings": curve[0].settings,
        "ebn0_db": {target: required_ebn0(curve, float(target)) for target in TARGETS},
        "fer_ebn0_db": {
            target: required_ebn0(curve, float(target), of_frames=True) for target in FRAME_TARGETS
        },
    }


def save_plot(path: Path, curves: Curves, title: str, fixed: Settings, of_frames: bool) -> None:
    """At a single Eb/N0, the first swept number takes its place on the axis."""
    first, *later = next(iter(curves.values()))
    points = [curve[0] for curve in curves.values()]
    numbers = [
        name
        for name in first.settings
        if all(isinstance(point.settings[name], (int, float)) for point in points)
    ]
    if later or not numbers:
        save_one(path, partial(draw_ber, of_frames=of_frames), curves, title)
        return
    lines: dict[str, list[BerPoint]] = {}
    for point in points:
        others = {name: value for name, value in point.settings.items() if name != numbers[0]}
        lines.setdefault(name_of(replace(point, settings=others), fixed), []).append(point)
    draw = partial(draw_ber, against=numbers[0], of_frames=of_frames)
    save_one(path, draw, lines, f"{title}, at {first.ebn0_db:g} dB")


def print_curves(title: str, curves: Curves, of_frames: bool) -> None:
    kind, crossings = ("FER", "fer_ebn0_db") if of_frames else ("BER", "ebn0_db")
    header = ["Curve", "Eb/N0, dB", kind, "95% interval", "Errors", "Bits", "Bad frames"]
    rows = [
        [
            name,
            f"{point.ebn0_db:g}",
            f"{rate.value:.2e}",
            f"{rate.low:.1e} to {rate.high:.1e}",
            f"{point.bit_errors:,}",
            f"{point.bits:,}",
            f"{point.frame_errors}/{point.frames}",
        ]
        for name, curve in curves.items()
        for point in curve
        for rate in [rate_of(point, of_frames)]
    ]
    notes = [
        f"{name} reaches {target} at {level:.2f} dB."
        for name, curve in curves.items()
        for target, level in crossings_of(curve)[crossings].items()
        if level is not None
    ]
    output.print_table(title, header, rows, "\n".join(notes))


@click.command()
@options.ebn0_flag("4:10:1")
@click.option(
    "--sweep",
    multiple=True,
    metavar="NAME=VALUES",
    help="Also vary a setting, such as clip-db=0:4:1 or channel=awgn,802.22-b. May be repeated.",
)
@options.flag(
    "min_errors", "End a point at this many errors", "N", default="1000", show_default=True
)
@click.option(
    "--fer",
    is_flag=True,
    help=f"Show frame errors. --min-errors then counts frames, by default {FRAME_ERRORS}",
)
@options.flag("max_bits", "Or at this many bits", "N", default="1e8", show_default=True)
@click.option("--each-iteration", is_flag=True, help="A curve after each iteration, from 0 on")
@options.flag("out", "Save the counts as they come, and resume from them", "FILE.json", out_path)
@options.worker_flags
@options.chain_flags
@options.common_flags
def ber(**flags: Any) -> None:
    """Bit or frame error rate against Eb/N0 and any setting, with a 95% interval.

    Every point meets the same data and the same noise, on any number of cores or machines.
    """
    cases = cases_of(sweep_of(flags))
    sent, air = options.link_of(flags), options.with_defaults("channel", flags)
    one_method = {**flags, "method": (flags["method"] or [None])[0]}
    fixed = air | options.given("receiver", one_method)
    if flags["each_iteration"]:
        cases = [each for case in cases for each in each_iteration(case, fixed)]
    cases = distinct(cases)
    how = {name: flags[name] for name in "min_errors max_bits seed out workers scheduler".split()}
    if flags["fer"]:
        frames = FRAME_ERRORS if options.is_default("min_errors") else flags["min_errors"]
        how |= {"min_errors": frames, "min_frame_errors": frames}
    with output.progress_bar("Counting errors") as progress:
        points = sweep_ber(sent, flags["ebn0"], cases, progress=progress, **how, **fixed)

    curves = curves_of(points, len(flags["ebn0"]), fixed)
    swept_air = "channel" in cases[0] or "channel_taps" in cases[0]
    title = options.preset_of(flags) if swept_air else options.title_of(flags, air)
    if flags["as_json"]:
        crossings = [crossings_of(curve) for curve in curves.values()]
        receivers = distinct(with_defaults("receiver", {**fixed, **case}) for case in cases)
        setup = {"channel": air, "receivers": receivers, **options.description_of(flags)}
        output.print_json({"points": points, "crossings": crossings, **setup})
    else:
        print_curves(title, curves, flags["fer"])
    if flags["plot"]:
        save_plot(flags["plot"], curves, title, fixed, flags["fer"])
