# SPDX-License-Identifier: GPL-3.0-or-later
"""TCP and pings through two tunnels, each in a network namespace that ends with its process."""

import ctypes
import json
import os
import queue
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from ..tunnel.device import CLONE_DEVICE

COMMAND = [sys.executable, "-c", "from gnuradio.fbmcclip.cli import main; main()", "tunnel"]
NO_RIGHTS = "The rows of tunnel need root, /dev/net/tun and network namespaces."
CLONE_NEWNET = 0x40000000
PATIENCE_SECONDS = 60
WARM_UP_SECONDS, PING_SECONDS = 2, 0.1


def has_rights() -> bool:
    if not shutil.which("unshare") or not os.access(CLONE_DEVICE, os.R_OK | os.W_OK):
        return False
    return subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode == 0


class Host:
    """One `fbmcclip tunnel`."""

    def __init__(self, address: str, flags: Sequence[str]) -> None:
        self.ip = address.partition("/")[0]
        command = ["unshare", "--net", *COMMAND, "--address", address, "--json", *flags]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.reports: queue.Queue[bytes] = queue.Queue()
        self.reader = threading.Thread(target=self.read, daemon=True)
        self.reader.start()

    def read(self) -> None:
        for line in self.process.stdout or ():
            self.reports.put(line)
        self.reports.put(b"")

    def wait_for_link(self) -> dict[str, Any]:
        while line := self.reports.get():
            report: dict[str, Any] = json.loads(line)
            if report["connected"]:
                return report
        raise OSError(f"a tunnel has ended: {self.close().strip()}")

    def open_socket(self, kind: int, protocol: int = 0) -> socket.socket:
        """A socket stays in the namespace of the thread that made it."""

        def make() -> socket.socket:
            with open(f"/proc/{self.process.pid}/ns/net") as namespace:
                if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), CLONE_NEWNET):
                    raise OSError(os.strerror(ctypes.get_errno()))
            family = socket.AF_INET6 if ":" in self.ip else socket.AF_INET
            return socket.socket(family, kind, protocol)

        with ThreadPoolExecutor(1) as thread:
            made = thread.submit(make).result()
        made.settimeout(PATIENCE_SECONDS)
        return made

    def close(self) -> str:
        """Returns its messages."""
        if self.process.stderr is None or self.process.stderr.closed:
            return ""
        self.process.terminate()
        self.reader.join()
        return self.process.communicate()[1].decode()


@contextmanager
def two_hosts(
    *flags: str, addresses: Sequence[str] = ("10.9.0.1/30", "10.9.0.2/30")
) -> Iterator[list[Host]]:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        hosts = []
        for seed, address in enumerate(addresses):
            own = ["--socket", str(Path(folder, "air")), "--seed", str(seed), *flags]
            hosts.append(Host(address, own))
            stack.callback(hosts[-1].close)
        for host in hosts:
            host.wait_for_link()
        yield hosts


@contextmanager
def tcp_between(near: Host, far: Host) -> Iterator[tuple[socket.socket, socket.socket]]:
    with far.open_socket(socket.SOCK_STREAM) as server, near.open_socket(socket.SOCK_STREAM) as one:
        server.bind((far.ip, 0))
        server.listen()
        one.connect(server.getsockname())
        with server.accept()[0] as other:
            other.settimeout(PATIENCE_SECONDS)
            yield one, other


def ping(icmp: socket.socket, ip: str, number: int) -> float | None:
    """The seconds to the answer, or None after a second. Only `number` varies in the checksum."""
    start = time.monotonic()
    icmp.settimeout(1)
    icmp.sendto(struct.pack("!BBHHH56x", 8, 0, 0xF7FF - number, 0, number), (ip, 0))
    with suppress(TimeoutError):
        while struct.unpack_from("!20xB5xH", icmp.recv(2048)) != (0, number):
            pass
        return time.monotonic() - start
    return None


def load_and_ping(near: Host, far: Host, seconds: float) -> tuple[float, list[float | None]]:
    """The bits a second of one TCP stream, and the pings beside it."""
    received = 0

    def send(connection: socket.socket) -> None:
        with suppress(OSError):
            while True:
                connection.sendall(bytes(1 << 14))

    def receive(connection: socket.socket) -> None:
        nonlocal received
        with suppress(OSError):
            while data := connection.recv(1 << 16):
                received += len(data)

    icmp = near.open_socket(socket.SOCK_RAW, socket.IPPROTO_ICMP)
    with icmp, tcp_between(near, far) as ends, ThreadPoolExecutor(2) as threads:
        try:
            for job, end in zip((send, receive), ends):
                threads.submit(job, end)
            time.sleep(WARM_UP_SECONDS)
            start, before = time.monotonic(), received
            pings: list[float | None] = []
            while time.monotonic() < start + seconds:
                pings.append(ping(icmp, far.ip, len(pings)))
                time.sleep(PING_SECONDS)
            return 8 * (received - before) / (time.monotonic() - start), pings
        finally:
            for end in ends:
                end.shutdown(socket.SHUT_RDWR)
