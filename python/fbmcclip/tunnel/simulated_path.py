# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples between two processes of one machine, through a Unix socket and at a radio's speed."""

import fcntl
import os
import select
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr

from ..lab.ends import SampleSink, SampleSource
from ..recordings.datatypes import Samples

SAMPLE_BYTES = np.dtype(np.complex64).itemsize
POLL_SECONDS = 0.1


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def meet(path: Path) -> socket.socket:
    """Whichever process comes first waits for the other. The socket's file is then removed."""
    if len(os.fsencode(path)) > 107:
        raise ValueError("socket must be a path of at most 107 bytes")
    with socket.socket(socket.AF_UNIX) as own:
        with locked(path.parent):  # Or both might wait.
            if os.path.lexists(path) and not path.is_socket():
                raise ValueError(f"socket must be a new name or a socket, and {path} is neither")
            with suppress(FileNotFoundError, ConnectionRefusedError):
                own.connect(str(path))
                return own.dup()
            path.unlink(missing_ok=True)  # A killed process has left it.
            own.bind(str(path))
            own.listen(0)
        try:
            return own.accept()[0]
        finally:
            path.unlink(missing_ok=True)


def samples_from(connection: socket.socket) -> Iterator[Samples]:
    rest = b""
    with suppress(ConnectionError):
        while True:
            if select.select([connection], [], [], POLL_SECONDS)[0]:
                if not (more := connection.recv(1 << 18)):
                    return
                rest += more
            whole = len(rest) - len(rest) % SAMPLE_BYTES
            yield np.frombuffer(rest[:whole], np.complex64)
            rest = rest[whole:]


def ends_of(connection: socket.socket, rate: float) -> tuple[list[gr.block], list[gr.block]]:
    """The blocks before a transceiver, and those behind it. They end when the other side does."""

    def send(samples: Samples) -> None:
        with suppress(ConnectionError):
            connection.sendall(samples.tobytes())

    pace = blocks.throttle(gr.sizeof_gr_complex, rate)
    pace.set_max_noutput_items(2048)  # It holds each piece back for as long as that lasts.
    return [SampleSource(samples_from(connection))], [pace, SampleSink(send)]
