# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip bench"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import click

from .. import link, simd_path
from ..lab import bench as timing
from ..lab import plots
from ..lab.flowgraph import Progress, allows, part_of
from . import options, output

# What is timed unless flags say otherwise: presets with their channels, and methods.
CHANNELS = {"bnc-ofdm": "awgn", "bnc-smt": "802.22-b"}
METHODS = ["plain", "bnc", "gamp"]


@dataclass(frozen=True)
class Job:
    block: str
    preset: str
    link: link
    time: Callable[[int, Progress], timing.Speed]
    detail: str = ""
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.block, self.preset, self.detail]))


def chain_jobs(flags: dict[str, Any]) -> Iterator[Job]:
    preset, sent = options.preset_of(flags), options.link_of(flags)
    usual = "awgn" if flags["channel_taps"] else CHANNELS.get(preset, "awgn")
    air = {"channel": usual, **options.given("channel", flags)}
    methods = flags["method"] or [method for method in METHODS if allows(sent, method)]
    for settings in options.receivers_of({**flags, "method": methods}):
        time = partial(timing.time_receiver, sent, settings, air)
        detail = f"{settings['method']}, {air['channel']}"
        yield Job("receiver", preset, sent, time, detail, {"receiver": settings, "channel": air})
    yield Job("transmitter", preset, sent, partial(timing.time_transmitter, sent))


def stage_jobs(preset: str, sent: link) -> Iterator[Job]:
    if sent.reduction.startswith("rcfbd"):
        own = {"own_ffts_microseconds": timing.own_ffts_microseconds(sent)}
        yield Job("rcfbd", preset, sent, partial(timing.time_rcfbd, sent), settings=own)
    if sent.amplifier != "none":
        model = sent.amplifier if isinstance(sent.amplifier, str) else "table"
        yield Job("sspa", preset, sent, partial(timing.time_sspa, sent), f"{model}, 1024 samples")


def jobs_of(flags: dict[str, Any]) -> Iterator[Job]:
    if flags["preset"] is None and flags["link"] is None:
        for preset in CHANNELS:
            yield from chain_jobs({**flags, "preset": preset})
        for preset in ("rcfbd", "sat-ofdma") if flags["method"] is None else ():
            yield from stage_jobs(preset, link(preset))
    else:
        yield from chain_jobs(flags)
        yield from stage_jobs(options.preset_of(flags), options.link_of(flags))


def print_speeds(title: str, results: list[tuple[Job, timing.Speed]]) -> None:
    rows = [
        [job.name]
        + [f"{x:.1f}" for x in (of.fft_times, of.microseconds, of.megasamples_per_second)]
        + [f"{of.flowgraph_fft_times:.1f}"]
        for job, of in results
    ]
    notes = [
        "CPU time of the block's thread for each symbol. An FFT time is one 1024-point FFTW "
        f"transform: {results[0][1].fft_microseconds:.2f} µs here."
    ] + [
        f"{job.block} costs {of.microseconds / own:.2f} times its own {2 * job.link.rounds} FFTs."
        for job, of in results
        if (own := job.settings.get("own_ffts_microseconds"))
    ]
    header = ["Work", "FFT times", "µs", "MS/s", "With source, sink"]
    output.print_table(title, header, rows, "\n".join(notes))


@click.command()
@options.receiver_flags
@options.setting_flags("channel", but=["fading"])
@options.link_flags
@options.common_flags
def bench(**flags: Any) -> None:
    """CPU time of the blocks, against an FFT timed in the same run.

    Without --preset and --method, it times bnc-ofdm on awgn and bnc-smt on 802.22-b, each with
    plain, bnc and gamp, and then rcfbd and sspa.
    """
    jobs = list(jobs_of(flags))
    with output.progress_bar("Timing") as progress:
        results = [
            (job, job.time(flags["seed"], part_of(progress, index, len(jobs))))
            for index, job in enumerate(jobs)
        ]

    title = f"Speed on one core, with the vector path {simd_path()}"
    if flags["as_json"]:
        rows = [
            {"name": job.name, "block": job.block, "preset": job.preset, "link": job.link}
            | vars(speed)
            | job.settings
            for job, speed in results
        ]
        output.print_json({"results": rows, "simd_path": simd_path(), "seed": flags["seed"]})
    else:
        print_speeds(title, results)
    if flags["plot"]:
        named = {job.name: speed for job, speed in results}
        plots.save_one(flags["plot"], plots.draw_speeds, named, title)
