# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting errors in one seeded batch of frames, on a flowgraph of the public blocks.

A point of a curve is an endless series of frames, cut into batches. Data, noise and fades of a
batch follow from the seed and the batch's number alone, so any worker can run any batch.
"""

import threading
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ...fbmcclip_python import ber_sink, channel, link, properties_of, receiver
from ..checks import check_seed
from ..flowgraph import (
    Settings,
    first_taps,
    noise_power,
    random_bits,
    run,
    sending_blocks,
    with_unit_energy,
)
from ..progress import Progress, no_progress
from ..settings import DEFAULTS, choices_with, owned_by, with_defaults

# Most of a second's work. Saved sweeps rely on it, so it is part of their format.
BATCH_SAMPLES = 1 << 24

LEARNING_FRAMES = 10  # They start each batch of a receiver that learns, and do not count.

# Between the blocks. Waking a thread costs as much as ten FFTs, so each should find much to do.
BUFFER_SAMPLES = 1 << 16

NETWORKS = choices_with("channel", is_network=True)


@dataclass(frozen=True)
class Counts:
    """As `ber_sink` counts, over whole frames."""

    bits: int = 0
    bit_errors: int = 0
    frames: int = 0
    frame_errors: int = 0
    squared_errors: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*(a + b for a, b in zip(astuple(self), astuple(other))))


def fades(air: Settings) -> bool:
    """Whether a channel is drawn anew for each frame."""
    return bool(air.get("channel") in NETWORKS or air.get("fading", "none") != "none")


@dataclass(frozen=True)
class Point:
    """All that decides the errors of a frame. One seed gives all points the same data and noise."""

    link: link
    channel: Settings
    receiver: Settings
    ebn0_db: float
    seed: int

    @property
    def batch_frames(self) -> int:
        return max(BATCH_SAMPLES // self.link.frame_samples, 1)

    @property
    def length_tag_key(self) -> str:
        """Overlapping frames get a burst each where the taps change, as a jump would interfere."""
        return "burst_len" if fades(self.channel) and self.link.tail_samples > 0 else ""

    @property
    def training_frames(self) -> int:
        trains = properties_of("method", self.receiver.get("method", DEFAULTS["method"]))["trains"]
        return int(self.receiver.get("training_frames", 0)) if trains else 0

    @property
    def learning_frames(self) -> int:
        return LEARNING_FRAMES if self.receiver.get("learn_amplifier") else 0

    def check(self) -> None:
        """Refuses wrong settings, but for Eb/N0."""
        taps = first_taps(self.link, {**self.channel, "seed": check_seed(self.seed)})
        receiver(self.link, channel_taps=taps, **self.receiver)
        if self.training_frames and self.length_tag_key:
            raise ValueError("training_frames must be 0 where fading makes each frame a burst")


def point_of(sent: link, settings: Settings, ebn0_db: float, seed: int) -> Point:
    """`settings` may be the link's, the channel's and the receiver's."""
    changed = sent.replace(**owned_by("link", settings))
    receiver = with_defaults("receiver", sent.receiver | owned_by("receiver", settings))
    return Point(changed, with_defaults("channel", settings), receiver, ebn0_db, seed)


def flat_settings(point: Point) -> dict[str, Any]:
    """Every setting of a point that has been checked, with lists and tables by value."""
    taps = point.channel.get("channel_taps")
    own_taps = {"channel_taps": None if taps is None else [complex(tap) for tap in taps]}
    return {**point.link.settings(), **point.channel, **own_taps, **point.receiver}


@dataclass(frozen=True)
class Batch:
    """Frames of a point within one batch. It ends early once it has all that it needs."""

    point: Point
    first_frame: int
    frames: int
    min_errors: int
    min_frames: int
    min_frame_errors: int = 0

    def is_met_by(self, counts: Counts) -> bool:
        return (
            counts.bit_errors >= self.min_errors
            and counts.frames >= max(self.min_frames, 1)
            and counts.frame_errors >= self.min_frame_errors
        )


class LastReceiver(threading.local):
    """Making a receiver calibrates it, which can take longer than a short batch."""

    made_for: object = None
    block: receiver

    def get(self, point: Point) -> receiver:
        wanted = point.link, dict(point.receiver), point.length_tag_key
        if wanted != self.made_for or point.learning_frames:  # That one remembers.
            self.block = receiver(point.link, length_tag_key=point.length_tag_key, **point.receiver)
            self.made_for = wanted
        return self.block


last_receiver = LastReceiver()


def count_batch(batch: Batch, progress: Progress = no_progress) -> Counts:
    point, sent, key = batch.point, batch.point.link, batch.point.length_tag_key
    number, counted = divmod(batch.first_frame, point.batch_frames)
    data_seed, air_seed = np.random.SeedSequence([int(point.seed), number]).generate_state(2, "u8")
    air = channel(
        sent,
        noise_power=noise_power(sent, point.ebn0_db),
        seed=int(air_seed) >> 11,  # A seed has 53 bits.
        length_tag_key=key,
        **with_unit_energy(point.channel),
    )
    chain = [*sending_blocks(sent, key), air]
    for block in chain:
        block.set_min_output_buffer(0, BUFFER_SAMPLES)
    if key:
        chain.insert(0, blocks.stream_to_tagged_stream(gr.sizeof_char, 1, sent.info_bits, key))
    sink = ber_sink(
        sent,
        min_errors=batch.min_errors,
        min_frames=max(batch.min_frames, 1),
        min_frame_errors=batch.min_frame_errors,
        max_bits=batch.frames * sent.info_bits,
    )

    graph = gr.top_block()
    bits = random_bits(graph, int(data_seed) >> 11, point.training_frames * sent.info_bits)
    skipped = (point.training_frames + point.learning_frames + counted) * sent.info_bits
    for port, path in enumerate([[], [*chain, last_receiver.get(point)]]):
        skip = [blocks.skiphead(gr.sizeof_char, skipped)] if skipped else []
        graph.connect(bits, *path, *skip, (sink, port))
    run(graph, lambda: sink.counts()["frames"] / batch.frames, progress)
    counts = Counts(**sink.counts())
    if counts.frames < batch.frames and not batch.is_met_by(counts):
        raise RuntimeError(f"a flowgraph failed after {counts.frames} of {batch.frames} frames")
    return counts
