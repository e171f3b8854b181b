# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver: its corrected symbols, the tags that it follows, and links of every kind."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import fbmcclip
from numpy.testing import assert_allclose, assert_array_equal

from support import (
    PRESETS, Flowgraph, PacedSource, Tag, db, error_rate, mean_power, random_bits, random_noise,
    run, run_streams, sent_points, small_link, stage
)

SYMBOLS = 1  # The receiver's port.


def assert_alike(first, second):
    assert first.value > 10 * first.deviation
    margin = 4 * math.hypot(first.deviation, second.deviation)
    assert first.value == pytest.approx(second.value, abs=margin)


@pytest.mark.parametrize("preset", PRESETS)
def test_zeros_do_as_well_as_random_data(preset):
    link = fbmcclip.link(preset)
    assert_alike(error_rate(link, 7, 2e6, data=np.zeros(4096)), error_rate(link, 7, 2e6))


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("channel, ebn0_db", [("awgn", 7), ("802.22-c", 8)])
def test_an_estimated_noise_power_does_as_well_as_a_known_one(preset, channel, ebn0_db):
    link = fbmcclip.link(preset)
    estimated = error_rate(link, ebn0_db, 2e6, channel, hidden=["noise_power"])
    assert_alike(estimated, error_rate(link, ebn0_db, 2e6, channel))


@pytest.mark.parametrize("channel", ["awgn", "802.22-b"])
@pytest.mark.parametrize("settings", [
    {},
    dict(frame_symbols=1),
    dict(frame_symbols=3),
    dict(reduction="clip"),
    dict(rounds=3, clip_db=3),
    dict(rounds=3, clip_db=3, frame_symbols=3),
    dict(rounds=2, clip_db=3, frame_symbols=1, clip_oversampling=2),
], ids=str)
def test_smt_is_corrected_equally_well_at_every_position_in_the_frame(settings, channel):
    link = fbmcclip.link("bnc-smt", **settings)
    bits = random_bits(480 // link.frame_symbols * link.info_bits)
    points, noise_power = sent_points(link, bits), link.noise_power(12)

    def error_db(link, gain):
        chain = fbmcclip.transmitter(link), fbmcclip.channel(link, channel, noise_power / gain**2)
        errors = run(bits, *chain, fbmcclip.receiver(link), port=SYMBOLS) - points
        return db(mean_power(errors.reshape(-1, link.frame_symbols, link.carriers), axis=(0, 2)))

    # Perfect cancellation leaves the errors of an unclipped link that is as weak, in like noise.
    clipped = run(bits, fbmcclip.transmitter(link), stage(link, "analysis"))
    gain = np.vdot(points, clipped).real / np.vdot(points, points).real
    excess_db = error_db(link, 1) - error_db(link.replace(reduction="none"), gain)
    assert np.abs(excess_db).max() < 0.05


@pytest.mark.parametrize("preset", PRESETS)
def test_the_tolerance_stops_the_loop_early(preset):
    link = small_link(preset)
    samples = run(random_bits(6 * link.info_bits), fbmcclip.transmitter(link))

    def symbols(**settings):
        return run(samples, fbmcclip.receiver(link, noise_power=0.1, **settings), port=SYMBOLS)

    assert_array_equal(symbols(iterations=5, tolerance=1), symbols(iterations=1))
    assert not np.array_equal(symbols(iterations=5), symbols(iterations=1))
    assert_array_equal(symbols(iterations=0), symbols(method="plain"))


def test_in_ofdm_new_taps_apply_from_the_symbol_that_they_mark():
    link = small_link("bnc-ofdm", reduction="none")
    bits = random_bits(3 * link.info_bits)
    symbols = run(bits, fbmcclip.transmitter(link)).reshape(-1, link.symbol_samples)
    taps = random_noise(3 * len(symbols), 0.1).reshape(-1, 3) + [1, 0, 0]
    faded = [np.convolve(symbol, own)[:len(symbol)] for symbol, own in zip(symbols, taps)]
    tags = [Tag(i * link.symbol_samples, "channel_taps", own) for i, own in enumerate(taps)]
    received = run(np.concatenate(faded), fbmcclip.receiver(link), tags=tags, port=SYMBOLS)
    assert_allclose(received, sent_points(link, bits), rtol=0, atol=1e-5)


@pytest.fixture(params=PRESETS)
def symbols_with(request):
    """The corrected symbols of one noisy stream, for given tags and settings of the receiver."""
    link = small_link(request.param)
    channel = fbmcclip.channel(noise_power=0.03, channel_taps=[1, 0, 0.5])
    samples = run(random_bits(4 * link.info_bits), fbmcclip.transmitter(link), channel)

    def symbols(*tags, clip_db=None, **settings):
        receiver = fbmcclip.receiver(link.replace(clip_db=clip_db), **settings)
        return run(samples, receiver, tags=tags, port=SYMBOLS)

    return symbols


@pytest.mark.parametrize("key, value, wrong", [
    ("noise_power", 0.03, 0.5),
    ("clip_db", 1, 5),
    ("channel_taps", [1, 0, 0.5], [0, 1j]),
    ("channel_taps", (1, 0.0, 0.5 + 0j), [0, 1j]),
    ("channel_taps", np.array([1, 0, 0.5], np.float32), [0, 1j]),
    ("channel_taps", np.array([1, 0, 0.5], np.complex64), [0, 1j]),
], ids=str)
def test_a_tag_takes_over_from_the_setting(symbols_with, key, value, wrong):
    expected = symbols_with(**{key: value})
    assert_array_equal(symbols_with(Tag(0, key, value), **{key: wrong}), expected)
    assert not np.array_equal(symbols_with(**{key: wrong}), expected)


@pytest.mark.parametrize("key, value", [
    ("noise_power", -1.0),
    ("noise_power", math.nan),
    ("noise_power", "low"),
    ("clip_db", math.inf),
    ("clip_db", pmt.PMT_NIL),
    ("bound", -1.0),
    ("input_backoff_db", math.nan),
    ("channel_taps", [0, 0]),
    ("channel_taps", [1, math.nan]),
    ("channel_taps", [1, "j"]),
    ("channel_taps", pmt.init_c32vector(0, [])),
    ("channel_taps", np.ones(65)),
], ids=lambda value: str(value)[:12])
def test_a_bad_tag_is_logged_and_ignored(symbols_with, key, value, capfd):
    assert_array_equal(symbols_with(Tag(100, key, value)), symbols_with())
    assert f"ignored a tag: {key} must" in "".join(capfd.readouterr())


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("settings", [dict(reduction="clip"), {}, dict(rounds=2)], ids=str)
def test_a_new_clipping_level_travels_to_the_receiver(preset, settings):
    link = fbmcclip.link(preset, frame_symbols=4, clip_db=5, **settings)
    bits, transmitter = random_bits(8 * link.info_bits), fbmcclip.transmitter(link)
    source = PacedSource(transmitter, bits)
    graph = Flowgraph(source, transmitter, fbmcclip.receiver(link, iterations=6), outputs=2)
    graph.start()
    source.release(4 * link.info_bits)
    transmitter.set_link(link.replace(clip_db=2))
    source.release()
    graph.wait()

    decoded, symbols = graph.take_streams()
    assert decoded.tagged("clip_db") == {0: 5, 4 * link.info_bits: 2}
    assert_array_equal(decoded.items, bits)
    errors = (symbols.items - sent_points(link, bits)).reshape(-1, link.carriers)
    assert db(mean_power(errors, axis=1)).max() < -30  # Uncorrected, it is about -17 dB.


@pytest.mark.parametrize("preset", PRESETS)
def test_bursts_come_through_a_fading_channel(preset):
    link, key = fbmcclip.link(preset, frame_symbols=4), dict(length_tag_key="length")
    bits = random_bits(20 * link.info_bits)
    starts = range(0, len(bits), link.info_bits)
    (decoded,) = run_streams(
        bits,
        fbmcclip.transmitter(link, **key),
        fbmcclip.channel(link, "802.22-b", 1e-4, fading="rayleigh-normalized", **key),
        fbmcclip.receiver(link, **key),
        tags=[Tag(start, "length", link.info_bits) for start in starts],
    )
    assert_array_equal(decoded.items, bits)
    assert decoded.tagged("length") == dict.fromkeys(starts, link.info_bits)
    assert list(decoded.tagged("channel_taps")) == list(starts)


def test_a_tag_comes_back_on_its_own_bit():
    link = fbmcclip.link("bnc-smt", frame_symbols=1, constellation="qpsk")
    tags = [Tag(offset, "mark", offset) for offset in range(0, 3 * link.info_bits, 51)]
    chain = fbmcclip.transmitter(link), fbmcclip.receiver(link)
    (decoded,) = run_streams(random_bits(3 * link.info_bits), *chain, tags=tags)
    assert decoded.tagged("mark") == {tag.offset: tag.value for tag in tags}


@pytest.mark.parametrize("seed", range(60))
def test_a_random_link_returns_its_bits(seed):
    rng = np.random.default_rng(seed)

    def any_of(*choices):
        return choices[rng.integers(len(choices))]

    size = any_of(16, 18, 50, 64)
    count = int(rng.integers(6, size + 1))
    link = fbmcclip.link(
        any_of(*PRESETS),
        fft_size=size,
        carriers=any_of(count, rng.permutation(size)[:count] - size // 2),
        cyclic_prefix=int(rng.integers(2, size + 1)),
        pulse=any_of("phydyas", "hermite", "iota", "rrc"),
        overlap=any_of(3, 4, 5, 8),
        oversampling=any_of(1, 1, 2, 3),
        constellation=any_of("qpsk", "8psk", "16qam", "64qam", [1, -1], [0, 1, 1j, -1 - 1j]),
        code=any_of("none", "rsc"),
        frame_symbols=any_of(1, 2, 3, 7, 20),
        interleaver_seed=seed,
        reduction=any_of("none", "clip", "clip-filter"),
        clip_db=any_of(8, 10),
        clip_oversampling=any_of(1, 2),
        rounds=any_of(1, 2, 4),
    )
    smt_equalizers = ["spreading-phase", "spreading-mmse"] if link.waveform == "smt" else []
    equalizer = any_of("one-tap", *smt_equalizers)
    receiver = fbmcclip.receiver(link, equalizer=equalizer, demapping=any_of("exact", "max-log"))
    taps = any_of(1e-3, 1, 1e3) * np.array(any_of([1j], [1, 0.1j], [0.1, -1]))
    noise_power = link.noise_power(50) * np.sum(np.abs(taps) ** 2)
    channel = fbmcclip.channel(link, noise_power=noise_power, channel_taps=taps, seed=seed)
    bits = random_bits(any_of(1, 2, 11) * link.info_bits, seed)
    decoded = run(bits, fbmcclip.transmitter(link), channel, receiver)
    assert_array_equal(decoded, bits, f"{link}, {equalizer}, {taps}")
