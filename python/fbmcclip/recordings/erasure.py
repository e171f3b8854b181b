# SPDX-License-Identifier: GPL-3.0-or-later
"""The erasure code of a file's spare packets, over GF(256). docs/recordings.md defines it.

The data packets are dealt into groups, and each spare packet is a weighted sum of one group. A
small group has a Cauchy matrix (Bloemer et al., 1995), of which any square part can be inverted.
The field has too few elements for a large one, whose weights are pseudorandom: with n spares more
than losses, it fails about once in 256^(n+1).
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ..fbmcclip_python import _gf_inverse, _gf_product

Matrix = NDArray[np.uint8]

# Spares in a group. More would even out random losses better, and each costs a product per byte.
MAX_ROWS = 1024

FIELD_SIZE = 256
BATCH = 32  # Data packets in one product.
SURPLUS_ROWS = 8  # Spares that are used beyond the number of losses.


def noise(label: bytes, number: int, size: int) -> bytes:
    return hashlib.shake_128(label + number.to_bytes(8, "big")).digest(size)


@dataclass(frozen=True)
class Layout:
    """Packets are dealt in rounds, one to each group, so that a run of losses hits all alike.

    A data packet's round is its column in its group's matrix, and a spare's round is its row.
    """

    packets: int  # Of data.
    size: int  # Bytes of data in each. Zeros fill the last.
    groups: int

    @property
    def columns(self) -> int:
        return -(-self.packets // self.groups)

    def turn(self, round_number: int) -> int:
        """Each round starts at another group, or losses at a steady beat could all hit one."""
        return int.from_bytes(noise(b"turn", round_number, 8), "big")

    def group_of(self, number: int) -> int:
        return (number + self.turn(number // self.groups)) % self.groups

    def number_of(self, group: int, round_number: int) -> int:
        return round_number * self.groups + (group - self.turn(round_number)) % self.groups

    def members(self, group: int) -> Iterator[int]:
        numbers = (self.number_of(group, column) for column in range(self.columns))
        return (number for number in numbers if number < self.packets)

    def weights(self, numbers: Iterable[int], rows: list[int]) -> Matrix:
        """A column for each data packet, in these rising rows."""
        cauchy_rows = range(min(FIELD_SIZE - self.columns, rows[-1] + 1))
        columns = []
        for column in (number // self.groups for number in numbers):
            weights = bytearray(noise(b"weights", column, rows[-1] + 1))
            for row in cauchy_rows:
                weights[row] = _gf_inverse((FIELD_SIZE - 1 - row) ^ column)
            columns.append(np.frombuffer(weights, np.uint8))
        return np.stack(columns, axis=1)[rows]

    def matrix(self, packets: Iterable[bytes]) -> Matrix:
        data = b"".join(packet.ljust(self.size, b"\0") for packet in packets)
        return np.frombuffer(data, np.uint8).reshape(-1, self.size)

    def sums(self, packets: Iterable[tuple[int, bytes]], rows: list[int]) -> Matrix:
        """Of numbered data packets of one group."""
        total, rest = np.zeros((len(rows), self.size), np.uint8), iter(packets)
        while batch := dict(islice(rest, BATCH)):
            total ^= _gf_product(self.weights(batch, rows), self.matrix(batch.values()))
        return total

    def restore(
        self, lost: list[int], known: Iterable[tuple[int, bytes]], spares: Mapping[int, bytes]
    ) -> dict[int, bytes]:
        """The lost packets of a group, from its others and its spares by row; or none of them."""
        rows = sorted(spares)[: len(lost) + SURPLUS_ROWS]
        rest = self.sums(known, rows) ^ self.matrix(spares[row] for row in rows)
        solution = solve(self.weights(lost, rows), rest)
        return {} if solution is None else dict(zip(lost, map(bytes, solution)))


def solve(left: Matrix, right: Matrix) -> Matrix | None:
    """Gauss-Jordan elimination. ISA-L's own inversion takes only square matrices."""
    unknowns, system = left.shape[1], np.hstack([left, right])
    for step in range(unknowns):  # Each drops the column that it has cleared.
        candidates = step + np.flatnonzero(system[step:, 0])
        if not len(candidates):
            return None
        system[[step, candidates[0]]] = system[[candidates[0], step]]
        inverse = np.array([[_gf_inverse(int(system[step, 0]))]], np.uint8)
        pivot = _gf_product(inverse, system[step, None, 1:])
        cleared = _gf_product(system[:, :1], pivot)
        cleared ^= system[:, 1:]
        system = cleared
        system[step] = pivot
    return system[:unknowns]
