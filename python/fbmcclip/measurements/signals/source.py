# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link sends, as a stream or in bursts."""

import numpy as np
from gnuradio import blocks, gr

from ...fbmcclip_python import burst_samples, burst_transmitter, link, sspa
from ...lab.checks import check_seed
from ...lab.ends import post
from ...lab.flowgraph import random_signal
from ...recordings.datatypes import Samples

WAITING_BYTES = 2**18
WAITING_PACKETS = 256


class PacketSupply(gr.sync_block):  # type: ignore[misc]  # GNU Radio has no types.
    """Passes on a burst transmitter's samples, and keeps random packets waiting in it."""

    def __init__(self, transmitter: burst_transmitter, packet_bytes: int, seed: int) -> None:
        super().__init__("packet_supply", [np.complex64], [np.complex64])
        self.transmitter, self.packet_bytes = transmitter, packet_bytes
        self.generator, self.posted = np.random.default_rng(check_seed(seed)), 0
        self.supply()

    def supply(self) -> None:
        waiting = min(WAITING_BYTES // self.packet_bytes, WAITING_PACKETS)
        count = self.transmitter.counts()["sent"] + waiting - self.posted
        post(self.transmitter, (self.generator.bytes(self.packet_bytes) for _ in range(count)))
        self.posted += count

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        self.supply()
        outputs[0][:] = inputs[0]
        return len(inputs[0])


def sent_signal(
    graph: gr.top_block,
    sent: link,
    samples: int,
    seed: int,
    packet_bytes: int = 0,
    amplified: bool = True,
) -> gr.block:
    """As `random_signal`, but with `packet_bytes` it sends bursts of one packet, back to back."""
    if not packet_bytes:
        return random_signal(graph, sent, samples, seed, amplified)
    burst_samples(sent, packet_bytes)  # Refuses what would never be sent.
    transmitter = burst_transmitter(sent, full_scale=None, shared_symbols=0, length_tag_key="")
    supply = PacketSupply(transmitter, packet_bytes, seed)
    vars(graph).setdefault("sources", []).append(supply)
    amplifier = [sspa(sent)] if amplified and sent.amplifier != "none" else []
    head = blocks.head(gr.sizeof_gr_complex, samples)
    graph.connect(transmitter, supply, *amplifier, head)
    return head
