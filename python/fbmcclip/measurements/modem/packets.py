# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets through the burst blocks, from and to arrays."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from ...fbmcclip_python import burst_receiver, burst_transmitter, link
from ...lab.ends import PacketSink, SampleSource, end, post
from ...lab.flowgraph import relative_power, run
from ...recordings.datatypes import Samples


class Packet(NamedTuple):
    data: bytes
    about: dict[str, Any]


class Inbox(PacketSink):
    """Keeps each PDU with its metadata."""

    def __init__(self) -> None:
        super().__init__(lambda _: None)
        self.packets: list[Packet] = []

    def handle(self, pdu: Any) -> None:
        self.packets.append(
            Packet(pmt.to_python(pmt.cdr(pdu)).tobytes(), pmt.to_python(pmt.car(pdu)))
        )


def random_packets(sizes: Iterable[int], seed: int = 1) -> list[bytes]:
    generator = np.random.default_rng(seed)
    return [generator.bytes(size) for size in sizes]


def loaded(sent: link, packets: Iterable[bytes], **settings: Any) -> burst_transmitter:
    """A transmitter that sends these packets and ends. It has the link's scale, unless told."""
    settings.setdefault("full_scale", None)
    transmitter = burst_transmitter(sent, **settings)
    post(transmitter, packets)
    end(transmitter)
    return transmitter


def packets_of(*chain: gr.block) -> list[Packet]:
    """Runs blocks that end in a burst receiver."""
    graph, inbox = gr.top_block(), Inbox()
    graph.connect(*chain)
    graph.msg_connect(chain[-1], "pdus", inbox, "pdus")
    run(graph)
    graph.msg_disconnect(chain[-1], "pdus", inbox, "pdus")  # Or the receiver could not run again.
    inbox.drain()
    return inbox.packets


def receive(sent: link, samples: Samples, *chain: gr.block, **settings: Any) -> list[Packet]:
    return packets_of(SampleSource([samples]), *chain, burst_receiver(sent, **settings))


def payload_power(sent: link) -> float:
    return sent.reference_power * relative_power(sent)


def noise_power(sent: link, snr_db: float) -> float:
    """The SNR is that on a carrier, where the unclipped signal has a power of 1."""
    return float(relative_power(sent) * 10 ** (-snr_db / 10))
