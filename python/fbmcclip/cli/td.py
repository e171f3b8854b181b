# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip td"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import click

from ..fbmcclip_python import link
from ..lab.figures import save_one
from ..lab.progress import part_of
from ..lab.sweeps.ber import Experiment
from ..measurements.backoff.degradation import Degradation, measure_degradation
from ..plots.links import draw_degradation, draw_efficiency
from . import options, output, parsing

CONSTELLATIONS = ("qpsk", "8psk", "16qam")
FRAME_ERRORS = 20


@dataclass(frozen=True)
class Job:
    preset: str
    link: link
    receiver: dict[str, Any]

    @property
    def line(self) -> str:
        return f"{self.preset}, {self.receiver['method']}"

    @property
    def name(self) -> str:
        points = self.link.constellation
        return f"{self.line}, {points}" if isinstance(points, str) else self.line


def jobs_of(flags: dict[str, Any]) -> list[Job]:
    presets: list[str | None] = [None]
    if flags["preset"] is not None:
        presets = [*parsing.items_of(flags["preset"])]
    constellations = CONSTELLATIONS if flags["efficiency"] else [flags["constellation"]]
    variants = [
        {**flags, "preset": preset, "constellation": constellation}
        for preset in dict.fromkeys(presets)
        for constellation in constellations
    ]
    return [
        Job(options.preset_of(own), options.link_of(own), settings)
        for own in variants
        for settings in options.receivers_of(own)
    ]


def print_curve(name: str, curve: Degradation) -> None:
    rows = [
        [
            *(
                output.decibels(x, 2)
                for x in (at.input_backoff_db, at.obo_db, at.ebn0_db, at.td_db)
            ),
            "least" if at == curve.best else "",
        ]
        for at in curve.points
    ]
    header = ["Input back-off", "Output back-off", "Eb/N0", "Total degradation", ""]
    note = f"In dB. A linear link needs {curve.linear_ebn0_db:.2f}; a dash marks an error floor."
    output.print_table(f"Total degradation of {name}", header, rows, note)


def print_minima(curves: dict[str, Degradation]) -> None:
    rows = [
        [
            name,
            output.decibels(curve.best.td_db if curve.best else None, 2),
            output.decibels(curve.best.obo_db if curve.best else None, 2),
            output.decibels(curve.energy_db, 2),
            f"{curve.efficiency:.2f}",
        ]
        for name, curve in curves.items()
    ]
    header = ["Link", "TD, dB", "Output back-off, dB", "Es/N0 + TD, dB", "bit/s/Hz"]
    output.print_table("Least total degradation", header, rows)


@click.command()
@options.flag(
    "backoffs",
    "Input back-offs in dB: a list, or FIRST:LAST:STEP",
    "DB,...",
    partial(parsing.sweep, "backoffs"),
    default="-4:10:1",
    show_default=True,
)
@options.goal_flags
@options.flag(
    "min_errors",
    f"Errors for each point; with --target-fer, lost frames, by default {FRAME_ERRORS}",
    "N",
    default="3000",
    show_default=True,
)
@click.option("--efficiency", is_flag=True, help="Efficiency against energy, for QPSK to 16-QAM")
@options.flag(
    "guard_band", "For the efficiency, but of TDMA", "X", default="0.05", show_default=True
)
@options.chain_flags
@options.common_flags
def td(**flags: Any) -> None:
    """Total degradation against the amplifier's back-off, and its minimum.

    --preset takes several, as --method does.
    """
    jobs, air = jobs_of(flags), options.with_defaults("channel", flags)
    goal = options.goal_of(flags)
    counts_frames = goal.fer is not None and options.is_default("min_errors")
    errors = FRAME_ERRORS if counts_frames else flags["min_errors"]
    backoffs = (
        flags["backoffs"] if flags["input_backoff_db"] is None else [flags["input_backoff_db"]]
    )
    with output.progress_bar("Searching for Eb/N0") as progress:
        curves = [
            measure_degradation(
                Experiment(job.link, air, flags["seed"], errors),
                job.receiver,
                goal,
                backoffs,
                flags["guard_band"],
                part_of(progress, index, len(jobs)),
            )
            for index, job in enumerate(jobs)
        ]

    named = {job.name: curve for job, curve in zip(jobs, curves)}
    if flags["as_json"]:
        results = [{**vars(curve), **vars(job)} for job, curve in zip(jobs, curves)]
        setup = {"channel": air, **goal.settings()}
        output.print_json({**results[0], "curves": results, **setup, "seed": flags["seed"]})
    elif len(jobs) == 1:
        print_curve(jobs[0].name, curves[0])
    else:
        print_minima(named)
    if flags["plot"] and flags["efficiency"]:
        lines: dict[str, list[Degradation]] = {}
        for job, curve in zip(jobs, curves):
            lines.setdefault(job.line, []).append(curve)
        save_one(flags["plot"], draw_efficiency, lines, "Efficiency against energy")
    elif flags["plot"]:
        save_one(flags["plot"], draw_degradation, named, f"At {goal}")
