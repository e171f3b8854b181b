# SPDX-License-Identifier: GPL-3.0-or-later
"""How samples and packets get from Python into a flowgraph, and back.

An exception in a block's thread would hang the flowgraph. These blocks end it instead, and keep
the exception for `check`.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..recordings.datatypes import Samples
from .flowgraph import run
from .progress import Progress, no_progress

WORK_DONE = -1

# A call into Python costs as much as thousands of samples, so the buffers beside one are long.
BUFFER_SAMPLES = 2**17

# The scheduler pauses a source that returns nothing, so it tries for this long first.
PATIENCE_SECONDS = 0.5


class Guarded:
    error: Exception | None = None

    @contextmanager
    def guard(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.error = self.error or error

    def check(self) -> None:
        if self.error:
            raise self.error


class SampleSource(gr.sync_block, Guarded):  # type: ignore[misc]  # GNU Radio has no types.
    """Plays arrays of any length. Whoever has none ready gives empty ones, so it can be stopped."""

    def __init__(self, pieces: Iterable[Samples]) -> None:
        super().__init__("sample_source", None, [np.complex64])
        self.set_min_output_buffer(0, BUFFER_SAMPLES)
        self.pieces = iter(pieces)
        self.rest: Samples = np.empty(0, np.complex64)

    def work(self, _inputs: object, outputs: list[Samples]) -> int:
        deadline = time.monotonic() + PATIENCE_SECONDS
        with self.guard():
            while not len(self.rest) and time.monotonic() < deadline:
                if (piece := next(self.pieces, None)) is None:
                    return WORK_DONE
                self.rest = piece
            count = min(len(self.rest), len(outputs[0]))
            outputs[0][:count], self.rest = self.rest[:count], self.rest[count:]
            return count
        return WORK_DONE


class SampleSink(gr.sync_block, Guarded):  # type: ignore[misc]
    def __init__(self, take: Callable[[Samples], None]) -> None:
        super().__init__("sample_sink", [np.complex64], None)
        self.take = take

    def work(self, inputs: list[Samples], _outputs: object) -> int:
        with self.guard():
            self.take(inputs[0])
            return len(inputs[0])
        return WORK_DONE


class PacketSink(gr.basic_block, Guarded):  # type: ignore[misc]
    """Takes the bytes of each PDU on its port "pdus"."""

    def __init__(self, take: Callable[[bytes], None]) -> None:
        super().__init__("packet_sink", None, None)
        self.take, self.port = take, pmt.intern("pdus")
        self.message_port_register_in(self.port)
        self.set_msg_handler(self.port, self.handle)

    def handle(self, pdu: Any) -> None:
        with self.guard():
            self.check()
            self.take(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))

    def drain(self) -> None:
        """The news that a flowgraph is done can overtake its last messages."""
        while not self.empty_p(self.port):
            self.handle(self.delete_head_nowait(self.port))


def stream(
    *chain: gr.block, done: Callable[[], float] = lambda: 0, progress: Progress = no_progress
) -> None:
    """Runs blocks in a row, and raises what one of its ends has kept."""
    graph = gr.top_block()
    graph.connect(*chain)
    try:
        run(graph, done, progress)
    finally:
        graph.disconnect_all()  # A block may be used again.
    for block in chain:
        if isinstance(block, Guarded):
            block.check()


def samples_of(*chain: gr.block) -> Samples:
    pieces: list[Samples] = [np.empty(0, np.complex64)]
    stream(*chain, SampleSink(lambda piece: pieces.append(piece.copy())))
    return np.concatenate(pieces)


def through(samples: Samples, *chain: gr.block) -> Samples:
    return samples_of(SampleSource([samples]), *chain)


def pdu_of(packet: bytes) -> Any:
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(packet), list(packet)))


def post(transmitter: gr.block, packets: Iterable[bytes]) -> None:
    for packet in packets:
        transmitter._post(pmt.intern("pdus"), pdu_of(packet))


def end(transmitter: gr.block) -> None:
    """Lets the flowgraph end, once the packets so far are sent."""
    transmitter._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
