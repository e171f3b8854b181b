# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that carry a file. Each says which file, and which of its bytes or which spare."""

import hashlib
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from ..files.drafts import naming
from .erasure import MAX_ROWS, Layout

MAGIC, VERSION, SPARE_VERSION = b"FCF", 1, 2
DIGEST_BYTES = 16
HEADER = struct.Struct(f">3sB{DIGEST_BYTES}sQQ")  # Magic, version, digest, length, offset.
HEADER_BYTES = HEADER.size
MAX_LENGTH = 2**63 - 1

# In a spare packet, the groups and its number take the place of the offset.
SPARE_HEADER = struct.Struct(f">3sB{DIGEST_BYTES}sQII")
MAX_SPARES = 2**32


@dataclass(frozen=True)
class Transfer:
    """A file is known by its content, so two sendings of it fill each other's gaps."""

    digest: bytes  # The start of its SHA-256.
    length: int

    @property
    def name(self) -> str:
        return self.digest.hex()


@dataclass(frozen=True)
class Piece:
    transfer: Transfer
    offset: int
    data: bytes


@dataclass(frozen=True)
class Spare:
    transfer: Transfer
    layout: Layout
    number: int
    data: bytes


class Fingerprint:
    """Tells the transfer of the bytes that it is given."""

    def __init__(self) -> None:
        self.hash, self.length = hashlib.sha256(), 0

    def add(self, data: bytes) -> None:
        self.hash.update(data)
        self.length += len(data)

    def transfer(self) -> Transfer:
        return Transfer(self.hash.digest()[:DIGEST_BYTES], self.length)


def read(file: BinaryIO, size: int) -> bytes:
    with naming(getattr(file, "name", "the file")):
        return file.read(size)


def transfer_of(file: BinaryIO) -> Transfer:
    fingerprint = Fingerprint()
    while data := read(file, 2**16):
        fingerprint.add(data)
    return fingerprint.transfer()


def packet_count(transfer: Transfer, packet_bytes: int) -> int:
    """An empty file takes one."""
    return max(-(-transfer.length // (packet_bytes - HEADER_BYTES)), 1)


def packets_of(file: BinaryIO, transfer: Transfer, packet_bytes: int) -> Iterator[bytes]:
    step, fingerprint = packet_bytes - HEADER_BYTES, Fingerprint()
    file.seek(0)
    for offset in range(0, packet_count(transfer, packet_bytes) * step, step):
        data = read(file, step)
        fingerprint.add(data)
        yield HEADER.pack(MAGIC, VERSION, transfer.digest, transfer.length, offset) + data
    if fingerprint.transfer() != transfer or read(file, 1):
        raise ValueError("the file changed while it was being sent")


def is_newer(packet: bytes) -> bool:
    return packet.startswith(MAGIC) and packet.removeprefix(MAGIC)[:1] > bytes([SPARE_VERSION])


def piece_of(packet: bytes) -> Piece | None:
    """None for a packet that is not one of these."""
    if len(packet) < HEADER_BYTES:
        return None
    magic, version, digest, length, offset = HEADER.unpack_from(packet)
    data = packet[HEADER_BYTES:]
    if (magic, version) != (MAGIC, VERSION) or not offset + len(data) <= length <= MAX_LENGTH:
        return None
    return Piece(Transfer(digest, length), offset, data)


def layout_of(transfer: Transfer, size: int, groups: int) -> Layout:
    return Layout(packet_count(transfer, HEADER_BYTES + size), size, groups)


def spare_packet(transfer: Transfer, groups: int, number: int, data: bytes) -> bytes:
    fields = MAGIC, SPARE_VERSION, transfer.digest, transfer.length, groups, number
    return SPARE_HEADER.pack(*fields) + data


def spare_of(packet: bytes) -> Spare | None:
    """None for a packet that is not one of these."""
    if len(packet) <= HEADER_BYTES:
        return None
    magic, version, digest, length, groups, number = SPARE_HEADER.unpack_from(packet)
    if (magic, version) != (MAGIC, SPARE_VERSION) or length > MAX_LENGTH:
        return None
    transfer, data = Transfer(digest, length), packet[HEADER_BYTES:]
    layout = layout_of(transfer, len(data), groups)
    if groups > layout.packets or number >= groups * MAX_ROWS:
        return None
    return Spare(transfer, layout, number, data)
