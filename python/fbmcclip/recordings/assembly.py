# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts files together from packets, which may be missing, repeated or in any order."""

import codecs
import re
import sqlite3
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ..files.drafts import draft_of
from .erasure import Layout
from .framing import Fingerprint, Transfer, is_newer, layout_of, piece_of, spare_of

MAX_LISTED = 10

CONTROL_CHARACTER = re.compile(r"[\0-\x08\x0b-\x0c\x0e-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Outcome:
    """`file` is the name that was asked for only if `whole`."""

    file: Path
    whole: bool
    missing: list[tuple[int, int]]  # The first and the last byte of each range.
    packed: bool  # The bytes that arrived are back to back, and not at their offsets.


class Assembly:
    """Pieces wait in a temporary database on disk, so what a header claims takes up no room."""

    def __init__(self) -> None:
        self.packets = self.foreign = self.newer = 0
        self.restored: Counter[Transfer] = Counter()  # Packets that were made of spares.
        self.store = sqlite3.connect("", check_same_thread=False)
        self.store.executescript(
            "PRAGMA journal_mode = OFF; PRAGMA cache_size = -512;"
            "CREATE TABLE pieces (digest, length, start, size, data,"
            " UNIQUE (digest, length, start, size));"
            "CREATE TABLE spares (digest, length, size, group_count, group_number, row_number,"
            " data, UNIQUE (digest, length, size, group_count, group_number, row_number));"
            # `held` counts the bytes of both, and `tried` those at the last look for a whole file.
            "CREATE TABLE transfers (digest, length, held, tried, UNIQUE (digest, length))"
        )

    def close(self) -> None:
        self.store.close()

    @property
    def not_understood(self) -> int:
        return self.foreign + self.newer

    def add(self, packet: bytes) -> None:
        if piece := piece_of(packet):
            self.keep("pieces", piece.transfer, (piece.offset, len(piece.data)), piece.data)
        elif spare := spare_of(packet):
            layout, number = spare.layout, spare.number
            place = layout.size, layout.groups, layout.group_of(number), number // layout.groups
            self.keep("spares", spare.transfer, place, spare.data)
        elif is_newer(packet):
            self.newer += 1
        else:
            self.foreign += 1
        self.packets += 1

    def keep(self, table: str, transfer: Transfer, place: tuple[int, ...], data: bytes) -> None:
        row = transfer.digest, transfer.length, *place, data
        insert = f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})"
        try:
            if self.store.execute(insert, row).rowcount:
                self.store.execute(
                    "INSERT INTO transfers VALUES (?, ?, ?, -1) ON CONFLICT (digest, length)"
                    " DO UPDATE SET held = held + excluded.held",
                    (transfer.digest, transfer.length, len(data)),
                )
        except sqlite3.Error as error:
            raise OSError(f"the packets cannot be kept in TMPDIR: {error}") from error

    def tallies(self, prefix: str) -> list[tuple[Transfer, int]]:
        """Those whose names start so, with their bytes here, spares included; the most first."""
        rows = self.store.execute(
            "SELECT digest, length, held FROM transfers WHERE hex(digest) LIKE ?"
            " ORDER BY held DESC LIMIT ?",
            (prefix + "%", MAX_LISTED),
        )
        return [(Transfer(digest, length), held) for digest, length, held in rows]

    def transfers(self, prefix: str = "") -> list[Transfer]:
        return [transfer for transfer, _ in self.tallies(prefix)]

    def first_whole(self, prefix: str) -> Transfer | None:
        """Cheap to ask often: it looks only at those with enough bytes, and some new ones."""
        rows = self.store.execute(
            "SELECT rowid, digest, length FROM transfers"
            " WHERE held >= length AND held > tried AND hex(digest) LIKE ?",
            (prefix + "%",),
        )
        for rowid, digest, length in rows.fetchall():
            self.restore(transfer := Transfer(digest, length))
            if self.is_whole(transfer):
                return transfer
            self.store.execute("UPDATE transfers SET tried = held WHERE rowid = ?", (rowid,))
        return None

    def restore(self, transfer: Transfer) -> None:
        """Makes of the spares what lost pieces it can."""
        groups = self.store.execute(
            "SELECT size, group_count, group_number, count(*) FROM spares"
            " WHERE digest = ? AND length = ? GROUP BY size, group_count, group_number",
            (transfer.digest, transfer.length),
        )
        for size, group_count, group, spares in groups.fetchall():
            layout = layout_of(transfer, size, group_count)
            # The search ends at one loss too many, however long the file claims to be.
            absent = (at for at, data in self.members(transfer, layout, group) if data is None)
            if 0 < len(lost := list(islice(absent, spares + 1))) <= spares:
                self.restore_group(transfer, layout, group, lost)

    def restore_group(
        self, transfer: Transfer, layout: Layout, group: int, lost: list[int]
    ) -> None:
        spares = self.store.execute(
            "SELECT row_number, data FROM spares WHERE digest = ? AND length = ? AND size = ?"
            " AND group_count = ? AND group_number = ?",
            (transfer.digest, transfer.length, layout.size, layout.groups, group),
        )
        members = self.members(transfer, layout, group)
        known = ((number, data) for number, data in members if data is not None)
        for number, data in layout.restore(lost, known, dict(spares)).items():
            start, size = span_of(transfer, layout, number)
            self.keep("pieces", transfer, (start, size), data[:size])
            self.restored[transfer] += 1

    def members(
        self, transfer: Transfer, layout: Layout, group: int
    ) -> Iterator[tuple[int, bytes | None]]:
        """The numbers of a group's data packets, with the bytes of those that are here."""
        for number in layout.members(group):
            found = self.store.execute(
                "SELECT data FROM pieces"
                " WHERE digest = ? AND length = ? AND start = ? AND size = ?",
                (transfer.digest, transfer.length, *span_of(transfer, layout, number)),
            ).fetchone()
            yield number, found and found[0]

    def pieces(self, transfer: Transfer) -> Iterator[tuple[int, bytes]]:
        """Offsets and bytes, in order and without overlap."""
        rows = self.store.execute(
            "SELECT start, data FROM pieces WHERE digest = ? AND length = ? ORDER BY start",
            (transfer.digest, transfer.length),
        )
        end = 0
        for start, data in rows:
            known = max(end - start, 0)
            if known < len(data):
                yield start + known, data[known:]
                end = start + len(data)

    def missing(self, transfer: Transfer) -> list[tuple[int, int]]:
        ranges, end = [], 0
        for start, data in self.pieces(transfer):
            if start > end:
                ranges.append((end, start - 1))
            end = start + len(data)
        return ranges + ([(end, transfer.length - 1)] if end < transfer.length else [])

    def is_whole(self, transfer: Transfer) -> bool:
        fingerprint = Fingerprint()
        for _, data in self.pieces(transfer):
            fingerprint.add(data)
        return fingerprint.transfer() == transfer

    def is_text(self, transfer: Transfer) -> bool:
        """UTF-8 that would not control a terminal."""
        texts = codecs.iterdecode((data for _, data in self.pieces(transfer)), "utf-8")
        try:
            return not any(map(CONTROL_CHARACTER.search, texts))
        except UnicodeDecodeError:
            return False

    def save(self, transfer: Transfer, path: Path, overwrite: bool, max_filler: int) -> Outcome:
        """Zeros stand for missing bytes, unless that would take more than `max_filler` of them."""
        missing, whole = self.missing(transfer), self.is_whole(transfer)
        packed = bytes_in(missing) > max_filler
        with draft_of(path) as draft:
            for start, data in self.pieces(transfer):
                if missing and not packed:
                    draft.file.seek(start)
                draft.file.write(data)
            if whole:
                draft.publish(overwrite)
                return Outcome(path, True, missing, packed)
            if not packed:
                draft.file.truncate(transfer.length)
            kept = draft.publish_beside(".pieces" if packed else ".partial")
        return Outcome(kept, False, missing, packed)


def span_of(transfer: Transfer, layout: Layout, number: int) -> tuple[int, int]:
    """The offset and the size of a data packet."""
    start = number * layout.size
    return start, min(layout.size, transfer.length - start)


def bytes_in(ranges: list[tuple[int, int]]) -> int:
    return sum(last + 1 - first for first, last in ranges)
