# SPDX-License-Identifier: GPL-3.0-or-later
"""SC-FDMA and TDMA, against their defining sums and through echoes."""

import numpy as np
import pytest
from gnuradio import fbmcclip
from gnuradio.filter import firdes
from numpy.testing import assert_allclose, assert_array_equal

from support import (
    Tag, random_bits, random_noise, run, run_streams, sending_chain, sent_points, small_link, stage
)

ROUNDING = dict(rtol=0, atol=1e-5)


@pytest.mark.parametrize("settings", [
    dict(carriers=64),
    dict(carriers=list(range(3, 19)), cyclic_prefix=5, oversampling=1),
    dict(fft_size=50, carriers=7, cyclic_prefix=2, oversampling=3),
], ids=["full", "localized", "odd"])
def test_scfdma_is_ofdm_with_a_dft_across_the_carriers(settings):
    link = small_link("sat-scfdma", **settings)
    count, size = len(link.bins), link.fft_size * link.oversampling
    prefix = link.cyclic_prefix * link.oversampling
    spread = np.exp(-2j * np.pi * np.outer(range(count), np.arange(count) - count // 2) / count)
    carriers = np.exp(2j * np.pi * np.outer(link.bins, range(-prefix, size)) / size)
    matrix = spread @ carriers / np.sqrt(count * size)

    points, samples = random_noise(link.frame_points), random_noise(link.frame_samples)
    expected = points.reshape(-1, count) @ matrix
    assert_allclose(run(points, stage(link, "synthesis")), expected.ravel(), **ROUNDING)
    expected = samples.reshape(-1, prefix + size)[:, prefix:] @ matrix[:, prefix:].conj().T
    assert_allclose(run(samples, stage(link, "analysis")), expected.ravel(), **ROUNDING)


def root_raised_cosine(link):
    count = link.overlap * link.oversampling + 1
    pulse = firdes.root_raised_cosine(1, link.oversampling, 1, link.roll_off, count)
    return np.array(pulse) / np.linalg.norm(pulse)


@pytest.mark.parametrize("roll_off, overlap, oversampling", [
    (0.2, 16, 8), (0.05, 16, 8), (0.25, 6, 4), (0.5, 5, 2), (0.35, 8, 3)
])
def test_tdma_is_a_train_of_gnuradios_root_raised_cosines(roll_off, overlap, oversampling):
    link = small_link("sat-tdma20", carriers=64, roll_off=roll_off, overlap=overlap,
                      oversampling=oversampling)
    pulse, points = root_raised_cosine(link), random_noise(2 * link.frame_points)
    expected = np.convolve(np.kron(points, np.eye(oversampling)[0]), pulse)
    assert_allclose(run(points, stage(link, "synthesis")), expected, **ROUNDING)
    samples = random_noise(len(expected))
    expected = np.correlate(samples, pulse)[::oversampling]
    assert_allclose(run(samples, stage(link, "analysis")), expected, **ROUNDING)


@pytest.mark.parametrize("carriers", [64, 37])
@pytest.mark.parametrize("taps", [[2j], [1, 0, 0.3j, 0, 0, -0.2], [0.3, 0, 0, -1j]], ids=str)
@pytest.mark.parametrize("amplifier, method", [("none", "plain"), ("rapp", "imi-centroid")])
def test_scfdma_undoes_echoes_within_its_prefix(carriers, taps, amplifier, method):
    link = small_link("sat-scfdma", oversampling=2, cyclic_prefix=4, carriers=carriers,
                      amplifier=amplifier)
    bits = random_bits(10 * link.info_bits)
    samples = run(bits, *sending_chain(link), fbmcclip.channel(link, channel_taps=taps))
    decoded, symbols = run_streams(samples, fbmcclip.receiver(link, method), outputs=2,
                                   tags=[Tag(0, "channel_taps", taps)])
    assert_array_equal(decoded.items, bits)
    if amplifier == "none":
        assert_allclose(symbols.items, sent_points(link, bits), **ROUNDING)


@pytest.mark.parametrize("taps", [[2j], [0, 0, 0, 1], [1, 0, 0.1j, 0, 0, -0.05], [0.1, 0, 0, -1j]],
                         ids=str)
def test_tdma_is_timed_to_the_strongest_path_and_bears_weak_echoes(taps):
    link = small_link("sat-tdma20", oversampling=2, carriers=64, amplifier="none")
    bits, timing = random_bits(10 * link.info_bits), np.argmax(np.abs(taps))
    samples = np.convolve(run(bits, fbmcclip.transmitter(link)), taps)[:-len(taps) + 1 or None]
    decoded, symbols = run_streams(samples, fbmcclip.receiver(link, channel_taps=taps), outputs=2)
    assert_array_equal(decoded.items, bits)

    pulse = root_raised_cosine(link)
    gain = np.convolve(np.convolve(pulse, pulse), taps)[len(pulse) - 1 + timing]
    matched = np.correlate(np.pad(samples[timing:], (0, timing)), pulse)[::2]
    assert_allclose(symbols.items, matched / gain, **ROUNDING)
