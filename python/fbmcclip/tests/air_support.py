# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a burst that both air formats have, built from the words of docs/air-format.md."""

import math
import struct
import zlib

import numpy as np


def splitmix(seed, count):
    z = np.uint64(seed) + np.uint64(0x9E3779B97F4A7C15) * np.arange(1, count + 1, dtype=np.uint64)
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return (z ^ z >> np.uint64(31)).tolist()


def highest_bits(seed, count):
    return np.array([number >> 63 for number in splitmix(seed, count)])


def scrambled(data, count):
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    return np.pad(bits, (0, count - len(bits))) ^ highest_bits(0x66626D63636C6970, count)


def shuffled(bits, seed):
    bits = list(bits)
    for i, x in enumerate(splitmix(seed, len(bits))):
        bits[i], bits[x % (i + 1)] = bits[x % (i + 1)], bits[i]
    return np.array(bits)


def recursive_code(bits, feedback, forward):
    """Rows of input and parity, with the tail. The polynomials are the powers of D above 0."""
    past, rows = [0] * max(feedback), []
    for bit in [*bits, *[None] * len(past)]:
        back = sum(past[power - 1] for power in feedback) % 2
        bit = back if bit is None else bit
        rows.append((bit, ((bit ^ back) + sum(past[power - 1] for power in forward)) % 2))
        past = [bit ^ back, *past[:-1]]
    return np.array(rows)


def rsc(bits):
    return recursive_code(bits, (1, 2), (2,)).ravel()


def gray_qam(bits, label_bits):
    half = label_bits // 2
    places = np.bitwise_xor.accumulate(bits.reshape(-1, half), axis=1) @ 2 ** np.arange(half)[::-1]
    axes = (2 * places + 1 - 2**half) / math.sqrt(2 * (4**half - 1) / 3)
    return axes[::2] + 1j * axes[1::2]


def preamble(link, clip_db):
    size, a, b = link.fft_size * link.oversampling, link.bins[0], link.bins[-1]
    length = max(2 * link.fft_size, 256) * link.oversampling
    center, rate = (a + b) / (2 * size), 17 / 16 * (b - a + 1) / (size * length)
    t = np.arange(length) - length / 2
    envelope = np.sin(np.pi / 2 * np.minimum(16 * (length / 2 - abs(t)) / length, 1)) ** 2
    ratio = 1.4 if link.reduction == "none" else min(0.95 * 10 ** (clip_db / 20), 1.4)
    chirps = [np.exp(2j * np.pi * (center * t + sign * rate * t**2 / 2)) for sign in (1, -1)]
    return ratio * math.sqrt(len(link.bins) / size) * (envelope * chirps).ravel()


def coded_header(fields, count):
    coded = shuffled(rsc(scrambled(fields + struct.pack(">H", zlib.crc32(fields) % 2**16), 64)), 1)
    signs = 2 * highest_bits(0, 2 * count) - 1
    axes = signs * (1 - 2 * np.resize(coded, 2 * count)) / math.sqrt(2)
    return axes[::2] + 1j * axes[1::2]


class Ofdm:
    def __init__(self, link, factor, prefix):
        size = link.fft_size * factor
        times = np.arange(-prefix * factor, size)
        self.waves = np.exp(2j * np.pi * np.outer(link.bins, times) / size) / math.sqrt(size)

    def samples(self, symbols):
        return (symbols @ self.waves).ravel()

    def symbols(self, samples):
        return samples.reshape(-1, self.waves.shape[1]) @ self.waves.conj().T


class Smt:
    def __init__(self, link, factor, _prefix):
        size, bins = link.fft_size * factor, np.array(link.bins)[:, None]
        times = np.arange(4 * size)
        weights = enumerate([0.97195983, math.sqrt(0.5), 0.23514695], 1)
        u = times / (4 * size) - 0.5
        pulse = 1 + 2 * sum(weight * np.cos(2 * np.pi * i * u) for i, weight in weights)
        self.waves = 1j**bins * np.exp(2j * np.pi * bins * times / size) * pulse
        self.waves /= np.linalg.norm(pulse)
        self.step = size // 2

    def samples(self, symbols):
        values = np.stack([symbols.real, symbols.imag], axis=1).reshape(-1, symbols.shape[1])
        samples = np.zeros((len(values) + 7) * self.step, complex)
        for m, piece in enumerate(values @ self.waves):
            samples[m * self.step:][:len(piece)] += 1j**m * piece
        return samples

    def symbols(self, samples):
        pieces = np.lib.stride_tricks.sliding_window_view(samples, 8 * self.step)[::self.step]
        values = (pieces @ self.waves.conj().T / 1j ** np.arange(len(pieces))[:, None]).real
        return values[::2] + 1j * values[1::2]


WAVEFORMS = {"ofdm": Ofdm, "smt": Smt}


def clipped(link, symbols, clip_db):
    doubled = WAVEFORMS[link.waveform](link, 2, 0)
    level = math.sqrt(len(link.bins) / (2 * link.fft_size)) * 10 ** (clip_db / 20)
    for _ in range(link.rounds if link.reduction == "clip-filter" else 0):
        samples = doubled.samples(symbols)
        symbols = doubled.symbols(samples * level / np.maximum(abs(samples), level))
    return symbols
