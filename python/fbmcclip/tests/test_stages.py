# SPDX-License-Identifier: GPL-3.0-or-later
"""The stage blocks, against GNU Radio's own blocks and against `transmitter`."""

import numpy as np
import pytest
from gnuradio import blocks, digital, fbmcclip, fft, gr, trellis
from numpy.testing import assert_allclose, assert_array_equal

from support import (
    PRESETS, Flowgraph, Tag, random_bits, random_noise, run, small_link, source_for, stage
)

ROUNDING = dict(rtol=0, atol=5e-6)

OFDM_LINKS = [
    {},
    dict(carriers=64, cyclic_prefix=64),
    dict(carriers=[31, -32, 0, 5, -9], cyclic_prefix=1),
    dict(fft_size=50, carriers=7, oversampling=3),
    dict(fft_size=1024, carriers=768, cyclic_prefix=128),
]


def ofdm_sizes(link):
    return link.fft_size * link.oversampling, link.cyclic_prefix * link.oversampling


@pytest.mark.parametrize("settings", OFDM_LINKS, ids=str)
def test_ofdm_synthesis_equals_gnuradio_fft_and_cyclic_prefixer(settings):
    link = small_link("bnc-ofdm", **settings)
    size, prefix = ofdm_sizes(link)
    points = random_noise(link.frame_points)
    spectra = np.zeros((link.frame_symbols, size), complex)
    spectra[:, link.bins] = points.reshape(link.frame_symbols, -1)
    expected = run(
        spectra.ravel() / np.sqrt(size),
        blocks.stream_to_vector(gr.sizeof_gr_complex, size),
        fft.fft_vcc(size, False, []),
        digital.ofdm_cyclic_prefixer(size, size + prefix),
    )
    assert_allclose(run(points, fbmcclip.ofdm_synthesis(link)), expected, **ROUNDING)


@pytest.mark.parametrize("settings", OFDM_LINKS, ids=str)
def test_ofdm_analysis_equals_gnuradio_fft(settings):
    link = small_link("bnc-ofdm", **settings)
    size, prefix = ofdm_sizes(link)
    samples = random_noise(link.frame_samples)
    spectra = run(
        samples.reshape(link.frame_symbols, -1)[:, prefix:].ravel() / np.sqrt(size),
        blocks.stream_to_vector(gr.sizeof_gr_complex, size),
        fft.fft_vcc(size, True, []),
        blocks.vector_to_stream(gr.sizeof_gr_complex, size),
    )
    expected = spectra.reshape(-1, size)[:, link.bins].ravel()
    assert_allclose(run(samples, fbmcclip.ofdm_analysis(link)), expected, **ROUNDING)


def test_a_count_of_carriers_lies_around_an_empty_dc_bin():
    assert fbmcclip.link("bnc-ofdm").bins == [*range(-384, 0), *range(1, 385)]
    assert small_link("bnc-ofdm", carriers=64).bins == list(range(-32, 32))
    assert small_link("bnc-ofdm", carriers=[3, -7, 0]).bins == [-7, 0, 3]


def splitmix64(state):
    mask = 2**64 - 1
    while True:
        state = (state + 0x9E3779B97F4A7C15) & mask
        mixed = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & mask
        mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB & mask
        yield mixed ^ mixed >> 31


def scrambler(count):
    numbers = splitmix64(int.from_bytes(b"fbmcclip", "big"))
    return np.array([next(numbers) >> 63 for _ in range(count)], np.uint8)


def interleaver(count, seed):
    """For each bit that is sent, its place in the codeword."""
    order = list(range(count))
    for i, number in zip(range(count), splitmix64(seed)):
        j = number % (i + 1)
        order[i], order[j] = order[j], order[i]
    return order


def test_the_reference_generator_is_splitmix64():
    assert next(splitmix64(0)) == 0xE220A8397B1DCDAF


def test_an_uncoded_link_scrambles_each_frame_alike_and_does_not_interleave():
    link = small_link("bnc-ofdm", code="none")
    bits = random_bits(2 * link.info_bits)
    expected = bits ^ np.tile(scrambler(link.info_bits), 2)
    assert_array_equal(run(bits, fbmcclip.encoder(link)), expected)


@pytest.mark.parametrize("seed", [0, 1, 123456789])
def test_the_encoder_is_the_scrambler_then_gr_trellis_then_the_interleaver(seed):
    link = small_link("bnc-ofdm", interleaver_seed=seed)
    bits = random_bits(link.info_bits)
    codeword = np.empty(link.coded_bits, np.uint8)
    codeword[interleaver(link.coded_bits, seed)] = run(bits, fbmcclip.encoder(link))
    systematic, parity = codeword[0::2], codeword[1::2]
    assert_array_equal(systematic[:-2], bits ^ scrambler(link.info_bits))

    # The code (1, 5/7) has the codewords of the feedforward code (7, 5), whose input is the
    # systematic bits divided by 1 + D + D^2. The tail brings that to zero.
    divided = [0, 0]
    for bit in systematic:
        divided.append(bit ^ divided[-1] ^ divided[-2])
    machine = trellis.fsm(1, 2, [0o7, 0o5])
    assert_array_equal(2 * systematic + parity, run(divided[2:], trellis.encoder_bb(machine, 0)))
    assert divided[-2:] == [0, 0]


@pytest.mark.parametrize("labeling, rows", [
    ("gray", "2 6 14 10 / 3 7 15 11 / 1 5 13 9 / 0 4 12 8"),
    ("msp", "8 11 12 15 / 1 2 5 6 / 4 7 0 3 / 13 14 9 10"),
    ("mix", "0 3 1 2 / 12 15 13 14 / 4 7 5 6 / 8 11 9 10"),
])
def test_the_mapper_puts_labels_in_their_places_with_the_first_bit_highest(labeling, rows):
    bits = [int(bit) for label in rows.replace("/", "").split() for bit in f"{int(label):04b}"]
    grid = [complex(x, y) / np.sqrt(10) for y in (3, 1, -1, -3) for x in (-3, -1, 1, 3)]
    link = small_link("bnc-ofdm", labeling=labeling)
    assert_allclose(run(bits, fbmcclip.mapper(link)), grid, **ROUNDING)


def test_a_gnuradio_constellation_maps_as_in_gnuradio():
    theirs = digital.constellation_8psk()
    bits = random_bits(300)
    expected = run(bits, blocks.pack_k_bits_bb(3), digital.chunks_to_symbols_bc(theirs.points()))
    link = small_link("bnc-ofdm", constellation=theirs)
    assert_allclose(run(bits, fbmcclip.mapper(link)), expected, **ROUNDING)


@pytest.mark.parametrize("constellation", ["8psk", "64qam"])
def test_the_demapper_takes_priors_and_follows_the_noise_power_tag(constellation):
    link = small_link("bnc-ofdm", constellation=constellation)
    width = link.coded_bits // link.frame_points
    points, priors = random_noise(3000), random_noise(3000 * width, 8, seed=5).real
    noise_power = np.where(np.arange(3000) < 1234, 0.5, 2.0)

    labels = np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1
    distances = np.abs(points[:, None] - np.array(link.points)) ** 2
    weights = np.exp(priors.reshape(-1, width) @ labels.T - distances / noise_power[:, None])
    expected = np.log((weights @ labels) / (weights @ (1 - labels))).ravel() - priors

    block = fbmcclip.llr_demapper(link, noise_power=0.5)
    graph = Flowgraph(source_for(block, points, [Tag(1234, "noise_power", 2.0)]), block)
    graph.connect(source_for(block, priors, port=1), (block, 1))
    graph.run()
    assert_allclose(graph.take_streams()[0].items, expected, rtol=0, atol=2e-4)


def test_the_clipper_works_on_any_signal_without_a_link():
    samples = random_noise(5000, power=150)
    expected = samples * np.minimum(1, np.sqrt(150 * 10**0.3) / np.abs(samples))
    clipped = run(samples, fbmcclip.clipper(clip_db=3, reference_power=150))
    assert_allclose(clipped, expected, rtol=1e-6)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("settings", [
    dict(reduction="none"),
    dict(reduction="clip"),
    dict(reduction="clip", oversampling=2),
    dict(reduction="clip-filter"),
    dict(reduction="clip-filter", rounds=3, oversampling=2, clip_oversampling=2),
    dict(reduction="clip-filter", rounds=2, clip_oversampling=4),
], ids=str)
def test_the_chain_of_stages_equals_the_transmitter(preset, settings):
    link = small_link(preset, **settings)
    reduction = {"clip": [fbmcclip.clipper], "clip-filter": [fbmcclip.clip_filter], "none": []}
    chain = [fbmcclip.encoder(link), fbmcclip.mapper(link), stage(link, "synthesis")]
    chain += [block(link) for block in reduction[link.reduction]]
    bits = random_bits(5 * link.info_bits)

    # To clip at another rate, clip_filter must first analyze its input, which SMT does to -65 dB.
    inexact = link.waveform == "smt" and link.clip_oversampling != link.oversampling
    tolerance = 3e-3 if inexact and link.reduction == "clip-filter" else ROUNDING["atol"]
    assert_allclose(run(bits, *chain), run(bits, fbmcclip.transmitter(link)), 0, tolerance)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_reverse_chain_decodes_as_the_receiver_does(preset):
    link = small_link(preset, reduction="none")
    bits, noise_power = random_bits(50 * link.info_bits), link.noise_power(5)
    samples = run(bits, fbmcclip.transmitter(link), fbmcclip.channel(link, "awgn", noise_power))
    demapper = fbmcclip.llr_demapper(link, noise_power)
    decoded = run(samples, stage(link, "analysis"), demapper, fbmcclip.decoder(link))
    assert_array_equal(decoded, run(samples, fbmcclip.receiver(link, noise_power=noise_power)))
    assert 0 < np.mean(decoded != bits) < 0.03
