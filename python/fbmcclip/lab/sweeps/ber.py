# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit and frame error rates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from reprlib import repr as shown
from typing import Any

from ...fbmcclip_python import link
from ..estimate import Estimate, crossing
from ..flowgraph import Settings, linear
from ..interval import ber_interval, share_interval
from ..pool import open_workers
from ..progress import Progress, no_progress
from ..workers import Workers
from .batch import Counts, Point, fades
from .counting import Tally, count_errors


@dataclass(frozen=True)
class Experiment:
    """All but Eb/N0 and the receiver. One seed gives every receiver the same data and noise."""

    link: link
    channel: Settings = field(default_factory=dict)
    seed: int = 1
    min_errors: int = 1000
    max_bits: int = 10**8
    min_frame_errors: int = 0
    heartbeat: Callable[[], None] = lambda: None  # Called while it counts; an exception stops that.

    def tally(self, settings: Settings, ebn0_db: float) -> Tally:
        point = Point(self.link, self.channel, settings, ebn0_db, self.seed)
        return Tally(point, self.min_errors, self.max_bits, Counts(), self.min_frame_errors)


@dataclass(frozen=True)
class BerPoint:
    """Measured error rates, with 95% intervals. `settings` has the values of those swept."""

    ebn0_db: float
    method: str
    iterations: int
    bits: int
    bit_errors: int
    ber: float
    ber_interval: tuple[float, float]
    frames: int
    frame_errors: int
    settings: dict[str, Any] = field(default_factory=dict)
    fer: float | None = None  # None where the frames are not of equal weight.
    fer_interval: tuple[float, float] | None = None


def summarize(
    ebn0_db: float, air: Settings, receiver: Settings, counts: Counts, swept: Settings
) -> BerPoint:
    return BerPoint(
        ebn0_db=ebn0_db,
        method=receiver["method"],
        iterations=int(receiver["iterations"]),
        bits=counts.bits,
        bit_errors=counts.bit_errors,
        ber=counts.bit_errors / counts.bits,
        ber_interval=ber_interval(vars(counts), fades(air)),
        frames=counts.frames,
        frame_errors=counts.frame_errors,
        settings=dict(swept),
        fer=counts.frame_errors / counts.frames,
        fer_interval=share_interval(counts.frame_errors, counts.frames),
    )


def check(experiment: Experiment, receivers: Sequence[Settings], ebn0_db: Sequence[float]) -> None:
    """Refuses wrong settings before any time is spent."""
    for settings in receivers:
        experiment.tally(settings, 0).point.check()
    unclipped = linear(experiment.link)
    for level in ebn0_db:
        unclipped.noise_power(level)


def share_done(tallies: Sequence[Tally]) -> float:
    return sum(tally.share_done(tally.counts) for tally in tallies) / len(tallies)


def finish(tallies: Sequence[Tally], workers: Workers, progress: Progress) -> list[BerPoint]:
    count_errors(tallies, workers, lambda: progress(share_done(tallies)))
    return [
        summarize(each.point.ebn0_db, each.point.channel, each.point.receiver, each.counts, {})
        for each in tallies
    ]


def measure_point(
    experiment: Experiment, settings: Settings, ebn0_db: float, progress: Progress = no_progress
) -> BerPoint:
    """In this thread. `settings` are the receiver's, with `method` and `iterations` among them."""
    here = Workers(lambda _: experiment.heartbeat())
    return finish([experiment.tally(settings, ebn0_db)], here, progress)[0]


def measure_ber(
    experiment: Experiment,
    receivers: Sequence[Settings],
    ebn0_db: Sequence[float],
    progress: Progress = no_progress,
) -> list[BerPoint]:
    """A curve for each receiver, on all local cores."""
    check(experiment, receivers, ebn0_db)
    tallies = [experiment.tally(settings, level) for settings in receivers for level in ebn0_db]
    with open_workers() as workers:
        return finish(tallies, workers, progress)


def rate_of(point: BerPoint, of_frames: bool = False) -> Estimate:
    if of_frames:
        lost, frames = point.frame_errors, point.frames
        return Estimate(lost / frames, *share_interval(lost, frames))
    return Estimate(point.ber, *point.ber_interval)


def check_one_curve(points: Sequence[BerPoint]) -> None:
    cases = [{"method": at.method, "iterations": at.iterations, **at.settings} for at in points]
    for case, other in pairwise(cases):
        for name in case | other:
            if case.get(name) != other.get(name):
                raise ValueError(
                    f"curve must be points that differ only in Eb/N0, but they have {name} "
                    f"{shown(case.get(name))} and {shown(other.get(name))}"
                )


def required_ebn0(
    curve: Sequence[BerPoint], ber: float, *, of_frames: bool = False
) -> float | None:
    """The Eb/N0 in dB at which a curve first falls through this rate, if it is seen to.

    It is interpolated by a straight line in the rate's logarithm. Points that differ in their
    method, iterations or settings are of several curves, and raise ValueError. With `of_frames`,
    the rate is that of the frames that have an error.
    """
    points = sorted(curve, key=lambda point: point.ebn0_db)
    check_one_curve(points)
    level = crossing([(point.ebn0_db, rate_of(point, of_frames)) for point in points], ber).value
    return level if math.isfinite(level) else None
