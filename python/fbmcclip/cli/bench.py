# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip bench"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import click

from ..bench import peers, tunnels
from ..bench.groups import CHANNELS, GROUPS, Row
from ..fbmcclip_python import link, properties_of, simd_path
from ..lab import timing
from ..lab.checks import check_seed
from ..lab.figures import save_one
from ..lab.flowgraph import allows
from ..lab.progress import Progress, part_of
from ..plots.links import draw_speeds
from . import options, output, parsing

METHODS = ["plain", "bnc", "gamp"]
OWN_FLAGS = {"group", "seed", "plot", "as_json"}  # The others describe a link to time.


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
    methods = flags["method"]
    if not methods and "method" not in sent.receiver:
        methods = [method for method in METHODS if allows(sent, method)]
    for settings in options.receivers_of({**flags, "method": methods}):
        time = partial(timing.time_receiver, sent, settings, air)
        detail = f"{settings['method']}, {air['channel']}"
        yield Job("receiver", preset, sent, time, detail, {"receiver": settings, "channel": air})
    yield Job("transmitter", preset, sent, partial(timing.time_transmitter, sent))


def stage_jobs(preset: str, sent: link) -> Iterator[Job]:
    if properties_of("reduction", sent.reduction)["bounds_points"]:
        own = {"own_ffts_microseconds": timing.own_ffts_microseconds(sent)}
        yield Job("rcfbd", preset, sent, partial(timing.time_rcfbd, sent), settings=own)
    if sent.amplifier != "none":
        model = sent.amplifier if isinstance(sent.amplifier, str) else "table"
        yield Job("sspa", preset, sent, partial(timing.time_sspa, sent), f"{model}, 1024 samples")


def fft_notes(speeds: list[timing.Speed]) -> list[str]:
    return [
        "FFT times are the CPU time of the block's thread for each symbol, over that of one "
        f"1024-point FFTW transform: {speed.fft_microseconds:.2f} µs here."
        for speed in speeds[:1]
    ]


def print_speeds(title: str, results: list[tuple[Job, timing.Speed]]) -> None:
    rows = [
        [job.name]
        + [f"{x:.1f}" for x in (of.fft_times, of.microseconds, of.megasamples_per_second)]
        + [f"{of.flowgraph_fft_times:.1f}"]
        for job, of in results
    ]
    notes = fft_notes([speed for _, speed in results]) + [
        f"{job.block} costs {of.microseconds / own:.2f} times its own {2 * job.link.rounds} FFTs."
        for job, of in results
        if (own := job.settings.get("own_ffts_microseconds"))
    ]
    header = ["Work", "FFT times", "µs", "MS/s", "With source, sink"]
    output.print_table(title, header, rows, "\n".join(notes))


def time_link(flags: dict[str, Any], title: str) -> dict[str, timing.Speed]:
    jobs = [*chain_jobs(flags), *stage_jobs(options.preset_of(flags), options.link_of(flags))]
    with output.progress_bar("Timing") as progress:
        results = [
            (job, job.time(flags["seed"], part_of(progress, index, len(jobs))))
            for index, job in enumerate(jobs)
        ]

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
    return {job.name: speed for job, speed in results}


def figure(value: float) -> str:
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2 if value >= 0.1 else 3}f}"


def goal_of(row: Row) -> str:
    sign, limit = ("≤", row.most) if row.least is None else ("≥", row.least)
    return "" if limit is None else f"{'' if row.holds else 'MISSES '}{sign} {limit:.3g}"


def time_groups(flags: dict[str, Any], title: str) -> dict[str, timing.Speed]:
    names, seed = list(dict.fromkeys(flags["group"] or GROUPS)), check_seed(flags["seed"])
    for name in names:
        if name not in GROUPS:
            raise ValueError(f"group must be one of {', '.join(GROUPS)}, not {name!r}")
    rows: list[tuple[str, Row]] = []
    with output.progress_bar("Timing") as progress:
        for index, name in enumerate(names):
            rows += [(name, row) for row in GROUPS[name](seed)]
            progress((index + 1) / len(names))

    speeds = {row.name: row.speed for _, row in rows if row.speed}
    notes = []
    if "peers" in names and not peers.PROGRAM.exists():
        notes.append(peers.NO_PROGRAM)
    if "tunnel" in names and not tunnels.has_rights():
        notes.append(tunnels.NO_RIGHTS)
    if "vector-paths" in names and simd_path() != "avx512":
        notes.append("The rows of vector-paths need AVX-512.")
    if flags["as_json"]:
        listed = [{"group": name, **vars(row), "holds": row.holds} for name, row in rows]
        output.print_json({"rows": listed, "notes": notes, "simd_path": simd_path(), "seed": seed})
    else:
        cells = [[of.name, figure(of.value), of.unit, goal_of(of), of.note] for _, of in rows]
        notes = [*fft_notes(list(speeds.values())), *notes]
        output.print_table(title, ["Work", "Measured", "", "Goal", ""], cells, "\n".join(notes))
    return speeds


@click.command()
@options.flag(
    "group", f"One or more of {', '.join(GROUPS)}  [default: all]", "NAME,...", parsing.items_of
)
@options.chain_flags
@options.common_flags
def bench(**flags: Any) -> None:
    """CPU time, against an FFT and against other libraries, timed in the same run.

    By itself it measures groups of rows against their goals, which takes a few minutes. With
    --preset or any other setting, it times the blocks of that link.
    """
    settings = [name for name in flags if name not in OWN_FLAGS and flags[name] is not None]
    if settings and flags["group"] is not None:
        raise ValueError(f"group must be left out when {settings[0]} is given: its rows are fixed")
    title = f"Speed on one core, with the vector path {simd_path()}"
    speeds = (time_link if settings else time_groups)(flags, title)
    if flags["plot"] and not speeds:
        raise ValueError("plot must be left out with these groups, which time no block")
    if flags["plot"]:
        save_one(flags["plot"], draw_speeds, speeds, title)
