# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds bursts from the words of docs/air-format.md, and the pages that it refers to."""

import math
import struct
import zlib

import numpy as np
import pytest
from air_support import (
    WAVEFORMS,
    clipped,
    coded_header,
    gray_qam,
    preamble,
    recursive_code,
    rsc,
    scrambled,
    shuffled,
)
from burst_support import OFDM, SMT, bursts
from gnuradio import fbmcclip
from gnuradio.fbmcclip.lab.ends import SampleSource
from gnuradio.fbmcclip.measurements.modem.packets import packets_of, random_packets


def turbo(bits, size=3072, f1=47, f2=96):
    fillers, steps = size - len(bits), np.arange(size)
    block, order = np.pad(bits, (fillers, 0)), (f1 * steps + f2 * steps**2) % size
    first, second = (recursive_code(read, (1, 3), (2, 3)) for read in (block, block[order]))
    body = np.column_stack([first[fillers:size], second[:size][order >= fillers, 1]])
    return np.concatenate([body.ravel(), first[size:].ravel(), second[size:].ravel()])


def header_points(link, fields):
    carriers = len(link.bins)
    least = max(math.ceil(192 * link.frame_symbols / link.info_bits), math.ceil(66 / carriers))
    return coded_header(fields, (least + least % 2) * carriers)


def payload_points(link, fields, packet):
    room = link.info_bits // 8 - 4
    filled = packet + bytes(-len(packet) % room)
    for end in range(room, len(filled) + 1, room):
        data = filled[end - room:end] + struct.pack(">I", zlib.crc32(fields + filled[:end]))
        coded = {"rsc": rsc, "turbo": turbo}[link.code](scrambled(data, link.info_bits))
        yield gray_qam(shuffled(coded, link.interleaver_seed), int(math.log2(len(link.points))))


def burst(link, packet, sequence, version=1):
    step = round(10 * (link.clip_db + 20))
    clip_db = step / 10 - 20
    fields = struct.pack(">3H", version << 10 | step, len(packet), sequence)
    points = np.concatenate([header_points(link, fields), *payload_points(link, fields, packet)])
    symbols = clipped(link, points.reshape(-1, len(link.bins)), clip_db)
    body = WAVEFORMS[link.waveform](link, link.oversampling, link.cyclic_prefix).samples(symbols)
    zeros = np.zeros((link.fft_size // 8 + 40) * link.oversampling)
    return np.concatenate([preamble(link, clip_db), body, zeros]).astype(np.complex64)


SMALL = dict(fft_size=64, carriers=range(-18, 25), code="rsc", constellation="qpsk")


@pytest.mark.parametrize(
    "link",
    [
        SMT,
        OFDM,
        SMT.replace(clip_db=-2.26, oversampling=2),
        OFDM.replace(clip_db=6, oversampling=2, interleaver_seed=5),
        SMT.replace(**SMALL, reduction="none"),
        OFDM.replace(**SMALL, cyclic_prefix=5, frame_symbols=3),
    ],
)
def test_transmitter_sends_what_the_page_says(link):
    packets = random_packets([1, 379, 800])
    for sequence, sent in enumerate(bursts(link, packets)):
        assert np.abs(sent - burst(link, packets[sequence], sequence)).max() < 1e-4


def test_burst_has_the_lengths_in_the_table():
    assert len(burst(SMT, bytes(380), 0)) == 1024 + 512 + 2 * 2048 + 896 + 72
    assert len(burst(OFDM, bytes(379), 0)) == 1024 + 576 + 2304 + 72


def test_receiver_refuses_another_version_and_follows_the_sequence_around():
    numbered = [(65533, 1), (65534, 2), (65535, 1), (1, 1)]
    sent = [burst(OFDM, b"text", sequence, version) for sequence, version in numbered]
    receiver = fbmcclip.burst_receiver(OFDM)
    found = packets_of(SampleSource(sent), receiver)
    assert [packet.about["sequence"] for packet in found] == [65533, 65535, 1]
    assert receiver.counts() == {"seen": 4, "received": 3, "damaged": 1, "lost": 2}
