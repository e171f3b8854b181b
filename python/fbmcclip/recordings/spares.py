# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the spare packets of a file."""

import math
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import BinaryIO

from ..files.drafts import naming
from ..files.text_file import MIB
from . import framing
from .erasure import MAX_ROWS
from .framing import Transfer

MAX_PERCENT = 90
MAX_GROUP_BYTES = 4 * MIB  # Of a group's spares, which are in memory together.


class Spares:
    """They are at least `percent` of all packets, so that about that share may be lost."""

    def __init__(self, transfer: Transfer, packet_bytes: int, percent: float) -> None:
        size = max(min(packet_bytes - framing.HEADER_BYTES, transfer.length), 1)
        packets, share = framing.packet_count(transfer, packet_bytes), Fraction(str(percent)) / 100
        wanted = math.ceil(packets * share / (1 - share))
        groups = max(-(-wanted // min(MAX_ROWS, MAX_GROUP_BYTES // size)), 1)
        self.transfer, self.layout = transfer, framing.layout_of(transfer, size, groups)
        self.rows = -(-wanted // groups)
        self.count = groups * self.rows
        if self.count > framing.MAX_SPARES:
            raise ValueError("packet_bytes must be higher, or there would be over 2^32 spares")

    @contextmanager
    def made_of(
        self, file: BinaryIO, progress: Callable[[float], None] = lambda share: None
    ) -> Iterator[Iterator[bytes]]:
        """They are made group by group and sent round by round, so they wait on disk."""
        if not self.count:
            yield iter(())
            return
        layout = self.layout
        with tempfile.TemporaryFile(buffering=0) as spool:
            for group in range(layout.groups):
                sums = layout.sums(self.members(file, group), list(range(self.rows)))
                with naming(f"the spare packets in {tempfile.gettempdir()} (TMPDIR)"):
                    for row, data in enumerate(sums):
                        spool.seek(layout.number_of(group, row) * layout.size)
                        rest = bytes(data)
                        while rest:
                            rest = rest[spool.write(rest):]
                progress((group + 1) / layout.groups)
            spool.seek(0)
            yield (
                framing.spare_packet(self.transfer, layout.groups, number, spool.read(layout.size))
                for number in range(self.count)
            )

    def members(self, file: BinaryIO, group: int) -> Iterator[tuple[int, bytes]]:
        for number in self.layout.members(group):
            file.seek(number * self.layout.size)
            yield number, framing.read(file, self.layout.size)
