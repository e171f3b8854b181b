# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries packets between a TUN device and a transceiver, while their flowgraph runs."""

import os
import select
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from gnuradio import gr

from ..fbmcclip_python import transceiver
from ..lab.ends import Guarded, PacketSink, pdu_of
from ..lab.flowgraph import run
from .device import Device

POLL_SECONDS = 0.1


class Port(PacketSink):
    """The device as a block, with "pdus" in and out."""

    def __init__(self, device: Device) -> None:
        super().__init__(self.write)
        self.message_port_register_out(self.port)
        self.descriptor = device.descriptor

    def write(self, packet: bytes) -> None:
        with suppress(OSError):  # Linux refuses what is not IP, and all while the device is down.
            os.write(self.descriptor, packet)

    def read_until(self, ended: threading.Event) -> None:
        with self.guard():
            while not ended.is_set():
                if select.select([self.descriptor], [], [], POLL_SECONDS)[0]:
                    self.message_port_pub(self.port, pdu_of(os.read(self.descriptor, 1 << 16)))


def carry(
    device: Device,
    before: Sequence[gr.block],
    end: transceiver,
    behind: Sequence[gr.block],
    watch: Callable[[], None],
) -> None:
    """Until the samples end. `watch` is called about ten times a second."""
    graph, port, ended = gr.top_block(), Port(device), threading.Event()
    graph.connect(*before, end, *behind)
    graph.msg_connect(port, "pdus", end, "pdus")
    graph.msg_connect(end, "pdus", port, "pdus")

    def look(_share: float = 0) -> None:
        if port.error:
            raise OSError(f"the network device {device.name} has gone")
        watch()

    reader = threading.Thread(target=port.read_until, args=[ended], daemon=True)
    reader.start()
    try:
        run(graph, progress=look)
    finally:
        ended.set()
        reader.join()
    for block in *before, *behind:
        if isinstance(block, Guarded):
            block.check()
