# SPDX-License-Identifier: GPL-3.0-or-later
"""Two transceivers that hear each other, and a script that runs on their clock."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...fbmcclip_python import burst_transmitter, channel, link, transceiver
from ...lab.ends import WORK_DONE, Guarded, PacketSink, end, pdu_of, post, samples_of
from ...lab.flowgraph import relative_power, run
from ...recordings.datatypes import Samples


@cache
def carrier_power(sent: link) -> float:
    """Of the link's own mode at a full scale of 1, which an SNR counts from.

    The sturdier modes are clipped harder, and so arrive above that SNR; the faster ones below it.
    """
    energies = []
    for full_scale in 1, None:
        transmitter = burst_transmitter(sent, full_scale=full_scale)
        post(transmitter, [bytes(1500)])
        end(transmitter)
        energies.append(np.linalg.norm(samples_of(transmitter)) ** 2)
    return float(relative_power(sent) * energies[0] / energies[1])


class Director(gr.sync_block, Guarded):  # type: ignore[misc]  # GNU Radio has no types.
    """Passes samples on, and takes a step of a script before each piece. It ends with that."""

    def __init__(self) -> None:
        super().__init__("director", [np.complex64], [np.complex64])
        self.script: Iterator[None] = iter(())
        self.samples = 0
        for port in "near", "far":
            self.message_port_register_out(pmt.intern(port))

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        with self.guard():
            for _ in self.script:
                outputs[0][:] = inputs[0]
                self.samples += len(outputs[0])
                return len(outputs[0])
        return WORK_DONE


class Pair:
    """The ends `near` and `far`. `between` are blocks that the near one's samples pass first."""

    def __init__(
        self,
        sent: link,
        near: dict[str, Any] | None = None,
        between: Sequence[gr.block] = (),
        seed: int = 1,
        **air: Any,
    ) -> None:
        self.link = sent
        self.signal_power = carrier_power(sent) * (near or {}).get("full_scale", 1) ** 2
        self.near, self.far = transceiver(sent, **(near or {})), transceiver(sent)
        self.forward, self.backward = (channel(sent, seed=2 * seed + i, **air) for i in (0, 1))
        self.at_near: list[bytes] = []
        self.at_far: list[bytes] = []
        self.graph, self.director = gr.top_block(), Director()
        self.sinks = PacketSink(self.at_near.append), PacketSink(self.at_far.append)
        self.graph.connect(self.near, *between, self.director, self.forward, self.far)
        self.graph.connect(self.far, self.backward, self.near)
        for port, own, sink in zip(("near", "far"), (self.near, self.far), self.sinks):
            self.graph.msg_connect(self.director, port, own, "pdus")
            self.graph.msg_connect(own, "pdus", sink, "pdus")

    @property
    def seconds(self) -> float:
        return self.director.samples / (self.link.sample_rate * self.link.oversampling)

    def set_snr_db(self, snr_db: float) -> None:
        for path in self.forward, self.backward:
            path.set_noise_power(self.signal_power * 10 ** (-snr_db / 10))

    def send(self, packets: Iterable[bytes], side: str = "near") -> None:
        for packet in packets:
            self.director.message_port_pub(pmt.intern(side), pdu_of(packet))

    def wait(self, seconds: float) -> Iterator[None]:
        until = self.seconds + seconds
        while self.seconds < until:
            yield

    def saturate(self, seconds: float, packet: bytes) -> Iterator[None]:
        """Offers the near end more than any mode carries: 6 bits a sample before oversampling."""
        pdu, port = pdu_of(packet), pmt.intern("near")
        start, offered = self.seconds, 0
        for _ in self.wait(seconds):
            while 8 * len(packet) * offered < 6 * self.link.sample_rate * (self.seconds - start):
                self.director.message_port_pub(port, pdu)
                offered += 1
            yield

    def run(self, script: Iterator[None]) -> None:
        """The script is a generator, which yields to let samples pass."""
        self.director.script = script
        run(self.graph)
        self.director.check()
        for sink in self.sinks:
            sink.drain()
