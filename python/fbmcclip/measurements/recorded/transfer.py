# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs that turn packets into samples, and a recording into packets."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from gnuradio import blocks, gr

from ...fbmcclip_python import burst_receiver, burst_transmitter, link
from ...lab.ends import PacketSink, SampleSink, SampleSource, end, post, stream
from ...lab.flowgraph import Settings, run
from ...lab.progress import Progress, no_progress
from ...recordings.assembly import Assembly
from ...recordings.datatypes import Samples
from ...recordings.recording import Recording
from . import resampling

# Message queues have no back-pressure, so no more than this is let into one.
QUEUE_BYTES = 2**20
QUEUE_PACKETS = 1024


def feeder(
    transmitter: burst_transmitter, packets: Iterator[bytes], packet_bytes: int, count: int
) -> Callable[[], float]:
    """Each call fills the transmitter's queue or tells it the end, and gives the share sent."""
    room, posted = min(QUEUE_PACKETS, QUEUE_BYTES // packet_bytes), 0

    def feed() -> float:
        nonlocal posted
        counts = transmitter.counts()
        if counts["refused"]:
            raise ValueError("packet_bytes must be lower, as the link cannot send so many at once")
        more = list(islice(packets, room - (posted - counts["sent"])))
        post(transmitter, more)
        posted += len(more)
        if posted == counts["sent"]:
            end(transmitter)
        return counts["sent"] / count

    feed()
    return feed


def transmit(
    transmitter: burst_transmitter,
    packets: Iterator[bytes],
    packet_bytes: int,
    count: int,
    take: Callable[[Samples], None],
    progress: Progress = no_progress,
) -> None:
    feed = feeder(transmitter, packets, packet_bytes, count)
    stream(transmitter, SampleSink(take), done=feed, progress=progress)


@dataclass(frozen=True)
class Tuning:
    """How a recording differs from what was sent."""

    ratio: float = 1  # Its rate over the link's.
    center: float = 0  # Where the signal lies in it, as a share of its rate.
    mirrored: bool = False  # Swapping I and Q mirrors a spectrum too, and turns only the phase.

    def corrections(self, sent: link) -> Iterator[gr.block]:
        if self.center:
            yield blocks.rotator_cc(-2 * math.pi * self.center)
        if self.mirrored:
            yield blocks.conjugate_cc()
        if self.ratio != 1:
            yield resampling.resampler(sent, self.ratio)


def listen(
    recording: Recording,
    sent: link,
    settings: Settings,
    tuning: Tuning,
    assembly: Assembly,
    progress: Progress = no_progress,
) -> burst_receiver:
    """Returns the receiver, for what it has counted and learned."""
    receiver, sink = burst_receiver(sent, **settings), PacketSink(assembly.add)
    samples_read, earlier = 0, assembly.packets

    def pieces() -> Iterator[Samples]:
        nonlocal samples_read
        for piece in recording.read():
            while receiver.counts()["received"] - (assembly.packets - earlier) > QUEUE_PACKETS:
                sink.check()
                time.sleep(0.001)
                yield piece[:0]
            samples_read += len(piece)
            yield piece
        if tuning.ratio != 1:
            yield np.zeros(round(resampling.FLUSH_SAMPLES * max(tuning.ratio, 1)), np.complex64)

    graph, source = gr.top_block(), SampleSource(pieces())
    graph.connect(source, *tuning.corrections(sent), receiver)
    graph.msg_connect(receiver, "pdus", sink, "pdus")
    run(graph, lambda: samples_read / recording.samples, progress)
    sink.drain()
    source.check()
    sink.check()
    return receiver
