# SPDX-License-Identifier: GPL-3.0-or-later
"""Long frames, against an encoder that follows docs/codes.md word for word."""

import math

import numpy as np
import pytest
from gnuradio import fbmcclip
from numpy.testing import assert_array_equal

from support import random_bits, run, small_link
from test_stages import scrambler, splitmix64


def recursive_code(bits, feedback, forward):
    """Input and parity of each step, the tail included. The taps are delays."""
    register, steps = [0] * max(feedback), []
    for bit in [*bits, *[None] * len(register)]:
        fed_back = sum(register[delay - 1] for delay in feedback) % 2
        bit = fed_back if bit is None else bit
        steps.append((bit, ((bit ^ fed_back) + sum(register[delay - 1] for delay in forward)) % 2))
        register = [bit ^ fed_back, *register[:-1]]
    return steps


def rsc(bits, size):
    """Each bit of the codeword, with its slot."""
    rows = math.ceil(size / 32)
    codeword = [*np.ravel(recursive_code(bits, (1, 2), (2,))), 0][:size]
    return [(bit, 32 * (i // 2 % rows) + 16 * (i % 2) + i // 2 // rows)
            for i, bit in enumerate(codeword)]


def long_qpp(size):
    def spread(linear):
        d = np.arange(1, 1000)
        grid = np.gcd(d, 16) * size // 16
        rest = (linear * d + size // 32 * d * d) % grid
        e = np.minimum(rest, grid - rest)
        return min((d + e) * np.where((d % 7 == 0) & (e % 7 == 0), 1, 3))

    linear = max((f for f in range(1024) if math.gcd(f, size) == 1), key=spread)
    return [(linear * i + size // 32 * i * i) % size for i in range(size)]


def turbo(bits, size):
    block = 64 * math.ceil(len(bits) / 64)
    fillers, rows, read = block - len(bits), block // 32, long_qpp(block)
    filled = [0] * fillers + list(bits)
    first = recursive_code(filled, (1, 3), (2, 3))
    second = recursive_code([filled[i] for i in read], (1, 3), (2, 3))
    slots = [32 * (i % rows) + i // rows for i in range(block)]
    codeword = []
    for i, j in zip(range(fillers, block), (j for j in range(block) if read[j] >= fillers)):
        codeword += [(first[i][0], slots[i]), (first[i][1], block + slots[i])]
        codeword += [(second[j][1], 2 * block + slots[j])]
    ending = [*np.ravel(first[block:] + second[block:]), 0, 0]
    return [*codeword, *zip(ending, range(3 * block, 3 * block + 14))][:size]


def interleave(codeword, label_bits, seed):
    numbers = splitmix64(seed)

    def shuffled(items):
        items = list(items)
        for i in range(len(items)):
            j = next(numbers) % (i + 1)
            items[i], items[j] = items[j], items[i]
        return items

    left = {slot: bit for bit, slot in codeword}
    groups = [at for at in range(0, max(left), 16) if all(at + j in left for j in range(16))]
    points = len(codeword) // label_bits
    air = [point * label_bits + b for point in range(0, points - 15, 16) for b in range(label_bits)]
    count = min(len(groups), len(air)) // 16
    sent = np.full(len(codeword), -1)
    if count >= 64:
        runs = [shuffled(groups[i * count:(i + 1) * count]) for i in range(16)]
        tiles = [shuffled(tile) for tile in zip(*runs)]
        air = shuffled(air)
        for t, i, j in np.ndindex(count, 16, 16):
            sent[air[16 * t + j] + i * label_bits] = left.pop(tiles[t][i] + j)
    sent[sent < 0] = shuffled(left.values())
    return sent


@pytest.mark.parametrize("code, constellation, carriers, symbols", [
    (rsc, "16qam", 64, 63),
    (rsc, "16qam", 64, 64),
    (rsc, "8psk", 47, 151),
    (rsc, "qpsk", 48, 200),
    (turbo, "16qam", 60, 100),
    (turbo, "64qam", 47, 67),
])
def test_the_encoder_follows_the_manual_and_the_decoder_undoes_it(
    code, constellation, carriers, symbols
):
    link = small_link("bnc-ofdm", code=code.__name__, constellation=constellation,
                      carriers=carriers, frame_symbols=symbols, interleaver_seed=7)
    bits = random_bits(link.info_bits)
    codeword = code((bits ^ scrambler(len(bits))).tolist(), link.coded_bits)
    sent = interleave(codeword, link.coded_bits // (carriers * symbols), 7)
    assert_array_equal(run(bits, fbmcclip.encoder(link)), sent)

    llrs = (2.0 * sent - 1).astype(np.float32)
    assert_array_equal(run(llrs, fbmcclip.decoder(link)), bits)
    assert_array_equal(run(llrs, fbmcclip.decoder(link), port=1) > 0, sent)
