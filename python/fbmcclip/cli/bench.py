# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip bench"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import click

from .. import link, simd_path
from ..lab import plots
from ..lab.bench import Speed, time_receiver, time_transmitter
from ..lab.flowgraph import Progress, part_of
from . import options, output

# What is timed unless flags say otherwise: presets with their channels, and methods.
CHANNELS = {"bnc-ofdm": "awgn", "bnc-smt": "802.22-b"}
METHODS = ["plain", "bnc", "gamp"]


@dataclass(frozen=True)
class Job:
    preset: str
    link: link
    channel: dict[str, Any] | None = None  # None for the transmitter.
    receiver: dict[str, Any] | None = None

    @property
    def block(self) -> str:
        return "receiver" if self.receiver else "transmitter"

    @property
    def name(self) -> str:
        how = (
            [self.receiver["method"], self.channel["channel"]]
            if self.channel and self.receiver
            else []
        )
        return ", ".join([self.block, self.preset, *how])

    def time(self, seed: int, progress: Progress) -> Speed:
        if self.receiver and self.channel:
            return time_receiver(self.link, self.receiver, self.channel, seed, progress)
        return time_transmitter(self.link, seed, progress)


def jobs_of(flags: dict[str, Any]) -> Iterator[Job]:
    for preset in CHANNELS if flags["preset"] is None else [flags["preset"]]:
        own = {**flags, "preset": preset, "method": flags["method"] or METHODS}
        sent = options.link_of(own)
        usual = "awgn" if flags["channel_taps"] else CHANNELS.get(preset, "awgn")
        air = {"channel": usual, **options.given("channel", flags)}
        for settings in options.receivers_of(own):
            yield Job(preset, sent, air, settings)
        yield Job(preset, sent)


@click.command()
@options.receiver_flags
@options.setting_flags("channel", but=["fading"])
@options.link_flags
@options.common_flags
def bench(**flags: Any) -> None:
    """CPU time of the blocks, against an FFT timed in the same run.

    Without --preset and --method, it times bnc-ofdm on awgn and bnc-smt on 802.22-b, each with
    plain, bnc and gamp.
    """
    jobs = list(jobs_of(flags))
    with output.progress_bar("Timing") as progress:
        speeds = [
            job.time(flags["seed"], part_of(progress, index, len(jobs)))
            for index, job in enumerate(jobs)
        ]

    named = {job.name: speed for job, speed in zip(jobs, speeds)}
    title = f"Speed on one core, with the vector path {simd_path()}"
    if flags["as_json"]:
        results = [
            {"name": job.name, "block": job.block, **asdict(speed), **vars(job)}
            for job, speed in zip(jobs, speeds)
        ]
        output.print_json({"results": results, "simd_path": simd_path(), "seed": flags["seed"]})
    else:
        rows = [
            [
                name,
                f"{of.fft_times:.1f}",
                f"{of.microseconds:.1f}",
                f"{of.megasamples_per_second:.1f}",
            ]
            for name, of in named.items()
        ]
        note = (
            "CPU time for each symbol, with the flowgraph's source and sink. An FFT time "
            f"is one 1024-point FFTW transform: {speeds[0].fft_microseconds:.2f} µs here."
        )
        output.print_table(title, ["Work", "FFT times", "µs", "MS/s"], rows, note)
    if flags["plot"]:
        plots.save_one(flags["plot"], plots.draw_speeds, named, title)
