# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit error rates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from gnuradio import blocks, gr

from .. import ber_sink, channel, link, receiver
from .flowgraph import (
    Progress,
    Settings,
    check_count,
    first_taps,
    linear,
    no_progress,
    part_of,
    random_bits,
    run,
    sending_blocks,
    with_unit_energy,
)
from .interval import ber_interval

# Before this many, a point neither shows how its errors cluster nor has met enough fades.
MIN_FRAMES = 10
MIN_FADING_FRAMES = 200


@dataclass(frozen=True)
class Experiment:
    """All but Eb/N0 and the receiver. One seed gives every receiver the same data and noise."""

    link: link
    channel: Settings = field(default_factory=dict)
    seed: int = 1
    min_errors: int = 1000
    max_bits: int = 10**8

    @property
    def fades(self) -> bool:
        is_network = self.channel.get("channel", "").startswith("sfn-")
        return bool(is_network or self.channel.get("fading", "none") != "none")


@dataclass(frozen=True)
class BerPoint:
    ebn0_db: float
    method: str
    iterations: int
    bits: int
    bit_errors: int
    ber: float
    ber_interval: tuple[float, float]
    frames: int
    frame_errors: int


def check(experiment: Experiment, receivers: Sequence[Settings], ebn0_db: Sequence[float]) -> None:
    """Refuses wrong settings before any time is spent."""
    check_count("min_errors", experiment.min_errors, 1, 1e15)
    check_count("max_bits", experiment.max_bits, 1, 1e15)
    taps = first_taps(experiment.link, {**experiment.channel, "seed": experiment.seed})
    for settings in receivers:
        receiver(experiment.link, channel_taps=taps, **settings)
    unclipped = linear(experiment.link)
    for level in ebn0_db:
        unclipped.noise_power(level)


def measure_point(
    experiment: Experiment, settings: Settings, ebn0_db: float, progress: Progress = no_progress
) -> BerPoint:
    """`settings` are the receiver's, with `method` and `iterations` among them."""
    sent = experiment.link
    # Overlapping frames get a burst each where the taps change, or the jump would interfere.
    key = "burst_len" if experiment.fades and sent.tail_samples > 0 else ""
    min_frames = MIN_FADING_FRAMES if experiment.fades else MIN_FRAMES
    sink = ber_sink(
        sent, min_errors=experiment.min_errors, min_frames=min_frames, max_bits=experiment.max_bits
    )
    air = channel(
        sent,
        noise_power=sent.noise_power(ebn0_db),
        seed=experiment.seed,
        length_tag_key=key,
        **with_unit_energy(experiment.channel),
    )
    graph = gr.top_block()
    bits = random_bits(graph, experiment.seed)
    graph.connect(bits, (sink, 0))
    graph.connect(
        bits,
        *([blocks.stream_to_tagged_stream(gr.sizeof_char, 1, sent.info_bits, key)] if key else []),
        *sending_blocks(sent, key),
        air,
        receiver(sent, length_tag_key=key, **settings),
        (sink, 1),
    )

    def done() -> float:
        now = sink.counts()
        to_goal = min(now["bit_errors"] / experiment.min_errors, now["frames"] / min_frames)
        return max(to_goal, now["bits"] / experiment.max_bits)

    run(graph, done, progress)
    counts = sink.counts()
    return BerPoint(
        ebn0_db=ebn0_db,
        method=settings["method"],
        iterations=int(settings["iterations"]),
        bits=counts["bits"],
        bit_errors=counts["bit_errors"],
        ber=sink.ber(),
        ber_interval=ber_interval(counts, experiment.fades),
        frames=counts["frames"],
        frame_errors=counts["frame_errors"],
    )


def measure_ber(
    experiment: Experiment,
    receivers: Sequence[Settings],
    ebn0_db: Sequence[float],
    progress: Progress = no_progress,
) -> list[BerPoint]:
    """A curve for each receiver, one after the other."""
    check(experiment, receivers, ebn0_db)
    jobs = [(settings, level) for settings in receivers for level in ebn0_db]
    return [
        measure_point(experiment, settings, level, part_of(progress, index, len(jobs)))
        for index, (settings, level) in enumerate(jobs)
    ]


def required_ebn0(curve: Sequence[BerPoint], ber: float) -> float | None:
    """Where a curve first falls through this rate, by a straight line in the logarithm."""
    points = sorted(curve, key=lambda point: point.ebn0_db)
    for above, below in zip(points, points[1:]):
        if above.ber >= ber > below.ber > 0:
            share = math.log(above.ber / ber) / math.log(above.ber / below.ber)
            return above.ebn0_db + share * (below.ebn0_db - above.ebn0_db)
    return None
