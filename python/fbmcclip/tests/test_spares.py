# SPDX-License-Identifier: GPL-3.0-or-later
"""`send --spare-percent`, and the erasure code."""

import hashlib
import io
import itertools
import random
import tracemalloc
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from gnuradio.fbmcclip.recordings import erasure, framing, spares
from gnuradio.fbmcclip.recordings.assembly import Assembly

from recording_support import command, folder  # noqa: F401


def packets_of(data, size, percent):
    file, packet_bytes = io.BytesIO(data), framing.HEADER_BYTES + size
    transfer = framing.transfer_of(file)
    with spares.Spares(transfer, packet_bytes, percent).made_of(file) as last:
        return [*framing.packets_of(file, transfer, packet_bytes), *last]


def survives(data, packets, lost):
    with closing(Assembly()) as assembly:
        for number in set(range(len(packets))) - set(lost):
            assembly.add(packets[number])
        transfer = assembly.first_whole("")
        return bool(transfer) and b"".join(piece for _, piece in assembly.pieces(transfer)) == data


def product(first, second):
    """Modulo x^8 + x^4 + x^3 + x^2 + 1."""
    total = 0
    for bit in reversed(range(8)):
        total = (total << 1 ^ (0x11D if total & 0x80 else 0)) ^ (first if second >> bit & 1 else 0)
    return total


def shake(label, number, size):
    return hashlib.shake_128(label + number.to_bytes(8, "big")).digest(size)


@pytest.mark.parametrize("count, rows", [(7, 1024), (253, 1024), (40, 3)])
def test_the_spares_are_as_the_manual_has_them(count, rows, monkeypatch):
    monkeypatch.setattr(spares, "MAX_ROWS", rows)
    data = random.Random(1).randbytes(2 * count - 1)
    made = packets_of(data, 2, 20)[count:][:9]
    groups = int.from_bytes(made[0][28:32], "big")
    assert groups == (4 if rows == 3 else 1)

    def group_of(number):
        return (number + int.from_bytes(shake(b"turn", number // groups, 8), "big")) % groups

    for number, packet in enumerate(made):
        row, sums = number // groups, [0, 0]
        for member in (at for at in range(count) if group_of(at) == group_of(number)):
            column = member // groups
            weight = shake(b"weights", column, row + 1)[row]
            if row + -(-count // groups) < 256:
                weight = next(at for at in range(256) if product(at, (255 - row) ^ column) == 1)
            for place, byte in enumerate(data[2 * member:][:2]):
                sums[place] ^= product(weight, byte)
        known = hashlib.sha256(data).digest()[:16] + len(data).to_bytes(8, "big")
        numbers = groups.to_bytes(4, "big") + number.to_bytes(4, "big")
        assert packet == b"FCF\2" + known + numbers + bytes(sums)


@pytest.mark.parametrize("length", [0, 1, 100, 650])
def test_a_small_file_survives_every_loss_of_as_many_packets_as_are_spare(length):
    data = random.Random(2).randbytes(length)
    packets = packets_of(data, 100, 30)
    count = sum(packet[3] == 2 for packet in packets)
    assert count >= 0.3 * len(packets) > count - 1
    for lost in itertools.combinations(range(len(packets)), count):
        assert survives(data, packets, lost)
    assert not survives(data, packets, range(count + 1))


@pytest.fixture(scope="module")
def large():
    """8000 packets, of which 2000 are spare, in two groups."""
    data = random.Random(3).randbytes(6000 * 64 - 5)
    return data, packets_of(data, 64, 25)


@pytest.mark.parametrize("lost", [
    random.Random(4).sample(range(8000), 1880),
    range(4501, 6495),
    range(0, 7400, 4),
    [start + at for start in range(0, 8000, 400) for at in range(99)],
], ids=["random", "run into the spares", "beat", "runs"])
def test_a_large_file_survives_nearly_its_share_of_losses(large, lost):
    assert len(large[1]) == 8000 and survives(*large, lost)


def test_dependent_spares_restore_nothing():
    left, right = np.array([[1, 2], [2, 4], [3, 6]], np.uint8), np.ones((3, 5), np.uint8)
    assert erasure.solve(left, right) is None
    left[2, 1] = 7
    assert erasure.solve(left, right).shape == (2, 5)


def test_a_recording_with_a_hole_gives_its_file_or_names_what_is_missing():
    data = random.Random(5).randbytes(20000)
    Path("in").write_bytes(data)
    sent = command("send in x.cf32 --spare-percent 20").result
    assert (sent["packets"], sent["spare_packets"]) == (18, 4)
    samples = np.fromfile("x.cf32", np.complex64)
    burst = samples.size // 18
    np.delete(samples, slice(burst // 2, 3 * burst + burst // 2)).tofile("x.cf32")
    result = command("receive x.cf32 out").result
    assert result["restored_packets"] == 4 and Path("out").read_bytes() == data
    samples[5 * burst + burst // 2:].tofile("x.cf32")
    ran = command("receive x.cf32 less")
    assert ran.status == 1 and ran.result["missing"] == [[0, 6 * 1464 - 1]]


def test_a_forged_spare_costs_nothing_and_makes_no_file():
    data = random.Random(6).randbytes(500)
    packets = packets_of(data, 100, 20)
    assert not survives(data, [*packets[:5], packets[5][:-4] + b"oops"], [0])
    huge = framing.Transfer(bytes(16), 2**63 - 1)
    with closing(Assembly()) as assembly:
        for groups, number in (1, 0), (2**32 - 1, 2**32 - 1), (0, 0), (1, 1024):
            assembly.add(framing.spare_packet(huge, groups, number, b"x"))
        assembly.restore(huge)
        assert assembly.foreign == 2 and assembly.missing(huge) == [(0, 2**63 - 2)]


@pytest.mark.parametrize("percent", ["-1", "91", "nan", "much"])
def test_a_wrong_share_is_named(percent):
    Path("in").write_bytes(b"data")
    with pytest.raises(ValueError, match="spare_percent"):
        command(f"send in x.cf32 --spare-percent {percent}")
    assert not Path("x.cf32").exists()


def test_memory_does_not_grow_with_the_file(monkeypatch):
    monkeypatch.setattr(spares, "MAX_ROWS", 32)
    peaks = []
    for length in 2_000_000, 10_000_000:
        Path("in").write_bytes(random.Random(7).randbytes(length))
        tracemalloc.start()
        with open("in", "rb") as file, closing(Assembly()) as assembly:
            transfer = framing.transfer_of(file)
            with spares.Spares(transfer, 8000, 20).made_of(file) as last:
                packets = itertools.chain(framing.packets_of(file, transfer, 8000), last)
                for packet in itertools.islice(packets, length // 50000, None):
                    assembly.add(packet)
            assert assembly.first_whole("") == transfer
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 500_000
