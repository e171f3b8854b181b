# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph that takes packets from a running radio, and what it shows meanwhile."""

import math
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any

import pmt
from gnuradio import analog, gr

from ...fbmcclip_python import burst_receiver, link
from ...lab.ends import PacketSink
from ...lab.flowgraph import Settings, run
from ...recordings.assembly import Assembly
from .transfer import Tuning

OF_THE_LAST_PACKET = ("snr_db", "frequency_offset_hz", "clock_offset_ppm", "mode")

LEVEL_SECONDS = 0.1  # The time constant of the level's mean.


class MeasuredSink(PacketSink):
    """Also keeps what was measured on the last packet."""

    metadata = pmt.PMT_NIL

    def handle(self, pdu: Any) -> None:
        self.metadata = pmt.car(pdu)
        super().handle(pdu)


class Listener:
    """Packets reach the assembly only between two looks, so that nothing else needs a lock."""

    def __init__(self, sent: link, settings: Settings, tuning: Tuning, assembly: Assembly) -> None:
        self.rate = sent.sample_rate * sent.oversampling * tuning.ratio
        self.receiver = burst_receiver(sent, **settings)
        self.chain = [*tuning.corrections(sent), self.receiver]
        self.level = analog.probe_avg_mag_sqrd_c(0, min(1 / (LEVEL_SECONDS * self.rate), 1))
        self.arrived: SimpleQueue[bytes] = SimpleQueue()
        self.sink, self.assembly = MeasuredSink(self.arrived.put), assembly
        self.seconds = 0.0  # Of samples that have been searched.

    def run(self, source: gr.block, is_done: Callable[[], bool]) -> None:
        """Asks ten times a second."""
        graph = gr.top_block()
        graph.connect(source, *self.chain)
        graph.connect(source, self.level)
        graph.msg_connect(self.receiver, "pdus", self.sink, "pdus")

        def look() -> float:
            self.seconds = self.chain[0].nitems_read(0) / self.rate
            self.collect()
            if is_done():
                graph.stop()
            return 0

        run(graph, look)
        self.sink.drain()
        self.collect()
        graph.disconnect_all()

    def collect(self) -> None:
        self.sink.check()
        for _ in range(self.arrived.qsize()):
            self.assembly.add(self.arrived.get())

    def status(self) -> dict[str, Any]:
        """What is not known yet is None."""
        measured, power = pmt.to_python(self.sink.metadata) or {}, self.level.level()
        return {
            "seconds": self.seconds,
            "level_dbfs": 10 * math.log10(power) if 0 < power < math.inf else None,
            **{key: measured.get(key) for key in OF_THE_LAST_PACKET},
            "bursts": {**self.receiver.counts(), "foreign": self.assembly.not_understood},
        }
