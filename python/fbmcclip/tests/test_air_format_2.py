# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds bursts from the words of docs/air-format-2.md. test_ldpc.py holds the code to its page."""

import functools
import itertools
import math
import struct
import zlib
from fractions import Fraction

import numpy as np
import pytest
from air_support import WAVEFORMS, clipped, coded_header, gray_qam, highest_bits, preamble
from burst_support import RADIOS, bursts, data_of
from gnuradio import fbmcclip
from gnuradio.fbmcclip.lab.ends import SampleSource
from gnuradio.fbmcclip.measurements.modem.packets import packets_of, random_packets
from manual_support import code_spans, tables
from support import run

OFDM, SMT = RADIOS.values()
MODES = [
    dict(
        constellation=code_spans(constellation)[0],
        code=code_spans(code)[0],
        code_rate=float(Fraction(rate)),
        clip_db=float(clip_db.replace("−", "-")),
    )
    for _, constellation, code, rate, clip_db in tables("air-format-2", "Modes")[0]
]


@functools.cache
def frame_link(link, symbols):
    carriers = len(link.bins) - len(link.bins) // 16
    return link.replace(carriers=carriers, frame_symbols=symbols)


def frame_sizes(link, total):
    frames = math.ceil(total / link.frame_symbols)
    return np.diff([f * total // frames for f in range(frames + 1)]).tolist()


def room(link, total):
    sizes = frame_sizes(link, total)
    return sum(frame_link(link, size).info_bits // 8 for size in sizes) - 3 * (len(sizes) - 1)


def record(fields, number, packet):
    body = struct.pack(">H", len(packet)) + packet
    return body + struct.pack(">I", zlib.crc32(fields + bytes([number]) + body))


def data_points(link, total, records):
    starts, rest, done = np.cumsum([0, *map(len, records)])[:-1], b"".join(records), 0
    for index, size in enumerate(frame_sizes(link, total)):
        own = frame_link(link, size)
        count = own.info_bits // 8 - 3 * (index > 0)
        offsets = [start - done for start in starts if done <= start < done + count]
        pointer = struct.pack(">HB", min(offsets, default=0xFFFF), sum(starts < done))
        data = pointer * (index > 0) + rest[done:done + count]
        bits = np.unpackbits(np.frombuffer(data, np.uint8))
        coded = run(np.pad(bits, (0, own.info_bits - len(bits))), fbmcclip.encoder(own))
        yield gray_qam(coded.astype(int), int(math.log2(len(link.points))))
        done += count


def payload_symbols(link, first, total, records):
    carriers = len(link.bins)
    places = [16 * i + 2 + 3 * i * (i + 1) % 13 for i in range(carriers // 16)]
    parts = (2 * highest_bits(2, 2 * 1024 * len(places)) - 1) / math.sqrt(2)
    pilots = (parts[::2] + 1j * parts[1::2]).reshape(1024, -1)
    symbols = np.zeros((total, carriers), complex)
    symbols[:, places] = pilots[(first + np.arange(total)) % 1024]
    data = np.concatenate(list(data_points(link, total, records))).reshape(total, -1)
    symbols[:, np.setdiff1d(range(carriers), places)] = data
    return symbols


def filtered_preamble(link):
    size, a, b = link.fft_size * link.oversampling, link.bins[0], link.bins[-1]
    lead, width = size // 4, (b - a + 2) / size
    t = np.arange(1 - lead, lead)
    window = np.i0(5 * np.sqrt(1 - t**2 / lead**2)) / np.i0(5)
    taps = width * np.sinc(width * t) * np.exp(1j * np.pi * (a + b) / size * t) * window
    return np.pad(np.convolve(preamble(link, link.clip_db), taps), 1), lead


def add_ofdm(link, symbols, samples, start):
    size, prefix = (n * link.oversampling for n in (link.fft_size, link.cyclic_prefix))
    ramp, early = prefix // 2, prefix // 8
    times = np.arange(-prefix - early, size + ramp - early)
    u = (np.arange(ramp) + 0.5) / ramp
    rise = 3 * u**2 - 2 * u**3
    window = np.concatenate([rise, np.ones(len(times) - 2 * ramp), 1 - rise])
    waves = window * np.exp(2j * np.pi * np.outer(link.bins, times) / size) / math.sqrt(size)
    for index, piece in enumerate(symbols @ waves):
        samples[start - early + index * (size + prefix):][:len(piece)] += piece


def burst(link, mode, packets, sequence=0, version=2, spare=0, header_mode=None):
    link = link.replace(**MODES[mode])
    needed = sum(len(packet) + 6 for packet in packets)
    total = next(count for count in itertools.count(1) if room(link, count) >= needed)
    named = mode if header_mode is None else header_mode
    fields = struct.pack(">IH", version << 26 | named << 22 | total << 9 | spare, sequence)
    records = [record(fields, number, packet) for number, packet in enumerate(packets)]
    carriers = len(link.bins)
    header = coded_header(fields, math.ceil(576 / carriers) * carriers).reshape(-1, carriers)
    payload = payload_symbols(link, 394 * sequence + len(header), total, records)
    symbols = clipped(link, np.concatenate([header, payload]), link.clip_db)

    chirps, lead = filtered_preamble(link)
    start, silence = len(chirps) - lead, (link.fft_size // 8 + 40) * link.oversampling
    length = start + len(symbols) * link.symbol_samples + link.tail_samples + silence
    samples = np.pad(chirps, (0, length - len(chirps)))
    if link.waveform == "ofdm":
        add_ofdm(link, symbols, samples, start)
    else:
        samples[start:-silence] += WAVEFORMS["smt"](link, link.oversampling, 0).samples(symbols)
    return samples.astype(np.complex64)


def test_the_page_has_the_modes():
    assert MODES == fbmcclip.modes()


SMALL = dict(fft_size=128, carriers=range(-30, 45), frame_symbols=9)


@pytest.mark.parametrize(
    "link, mode, sizes",
    [
        (OFDM, 5, [40]),
        (SMT, 0, [1, 130, 2, 200]),
        (OFDM, 13, [3000, 1, 2500]),
        (SMT.replace(oversampling=2), 8, [1500, 1500]),
        (OFDM.replace(**SMALL, cyclic_prefix=13, oversampling=2), 3, [20] * 12),
    ],
)
def test_transmitter_sends_what_the_page_says(link, mode, sizes):
    packets = random_packets(sizes)
    expected = [burst(link, mode, packets, sequence) for sequence in (0, len(packets))]
    payload = len(expected[0]) // link.symbol_samples
    own, records = link.replace(**MODES[mode]), sum(sizes) + 6 * len(sizes)
    shared = next(n for n in range(1, payload) if room(own, n) >= records)
    sent = bursts(link, packets * 2, mode=mode, shared_symbols=shared)
    for own, wanted in zip(sent, expected, strict=True):
        assert np.abs(own - wanted).max() < 2e-4


def test_burst_has_the_lengths_in_the_table():
    assert len(burst(OFDM, 5, [bytes(40)])) == 64 + 1024 + 888 + 296 + 72
    assert len(burst(SMT, 5, [bytes(60)])) == 64 + 1024 + 768 + 2 * 256 + 896 + 72


def test_receiver_ignores_spare_bits_and_refuses_what_it_does_not_know():
    sent = [
        burst(OFDM, 2, [b"a", b"b"], 65535, spare=0b1011),
        burst(OFDM, 2, [b"c"], 1, version=3),
        burst(OFDM, 2, [b"d"], 2, header_mode=14),
        burst(OFDM, 2, [b"e"], 3),
    ]
    receiver = fbmcclip.burst_receiver(OFDM)
    found = packets_of(SampleSource(sent), receiver)
    assert data_of(found) == [b"a", b"b", b"e"]
    assert [packet.about["sequence"] for packet in found] == [65535, 0, 3]
    assert receiver.counts() == {"seen": 5, "received": 3, "damaged": 2, "lost": 2}
