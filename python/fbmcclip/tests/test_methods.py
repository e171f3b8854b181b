# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's methods: where each works, how it streams, and what GAMP wins."""

import itertools
import math

import numpy as np
import pytest
from gnuradio import fbmcclip
from numpy.testing import assert_allclose, assert_array_equal

from support import (
    PRESETS, Flowgraph, PacedSource, db, error_rate, margin, mean_power, random_bits, random_noise,
    run, run_streams, sent_points, small_link
)

SYMBOLS = 1  # The receiver's port.

DECODER_AIDED = ["hard-turbo-dar", "turbo-dar", "td-bicm"]
DAR_FAMILY = ["dar", *DECODER_AIDED]
METHODS = ["gamp", "bicm-id", "imi", "imi-centroid", *DAR_FAMILY]
ECHOES = [1, 0.3j, 0, -0.2]


def noisy_samples(link, frames, noise_power, taps=ECHOES):
    bits = random_bits(frames * link.info_bits)
    channel = fbmcclip.channel(noise_power=noise_power, channel_taps=taps)
    return bits, run(bits, fbmcclip.transmitter(link), channel)


def test_every_method_is_tested_here_or_with_the_receiver():
    (method,) = (row for row in fbmcclip.describe_settings("receiver") if row["name"] == "method")
    assert sorted(method["choices"]) == sorted(["plain", "bnc", *METHODS])


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("constellation, labeling, clip_db", [
    ("bpsk", "gray", 4),
    ("qpsk", "gray", 4),
    ("8psk", "gray", 6),
    ("16qam", "gray", 7),
    ("16qam", "mix", 7),
    ("16qam", "msp", 7),
    ("64qam", "gray", 9),
    ("256qam", "gray", 10),
    ("1024qam", "gray", 12),
    ([0, 1, 1j, -1 - 1j], "gray", 6),
], ids=str)
def test_a_method_returns_its_bits_through_echoes(preset, method, constellation, labeling, clip_db):
    codes = ["rsc", "ldpc"] if method in DECODER_AIDED else ["rsc", "ldpc", "none"]
    reductions = ["clip"] if method in DAR_FAMILY else ["clip", "clip-filter", "none"]
    for code, reduction in itertools.product(codes, reductions):
        link = small_link(preset, constellation=constellation, labeling=labeling, code=code,
                          reduction=reduction, clip_db=clip_db)
        bits, samples = noisy_samples(link, 5, link.noise_power(40))
        receiver = fbmcclip.receiver(link, method, 3, link.noise_power(40), ECHOES)
        assert_array_equal(run(samples, receiver), bits, f"{code}, {reduction}")


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("method", ["gamp", "imi", "imi-centroid", *DAR_FAMILY])
@pytest.mark.parametrize("settings", [
    {},
    dict(carriers=64),
    dict(frame_symbols=1),
    dict(fft_size=50, carriers=37, frame_symbols=3),
    dict(oversampling=2),
    dict(constellation="8psk"),
], ids=str)
def test_a_method_removes_most_of_the_distortion(preset, method, settings):
    link = small_link(preset, reduction="clip", clip_db=3, **settings)
    bits, samples = noisy_samples(link, 200 // link.frame_symbols, 1e-4)
    points = sent_points(link, bits)

    def error_db(method):
        receiver = fbmcclip.receiver(link, method, 6, 1e-4, ECHOES)
        return db(mean_power(run(samples, receiver, port=SYMBOLS) - points))

    assert error_db(method) < error_db("plain") - 6


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("method, settings, reason", [
    *((name, dict(reduction="clip-filter"), "reduction clip.*filter") for name in DAR_FAMILY),
    *((name, dict(reduction="none"), "reduction clip.*none") for name in DAR_FAMILY),
    *((name, dict(reduction="clip", code="none"), "needs a code") for name in DECODER_AIDED),
    *((name, dict(reduction="clip", amplifier="rapp"), "without an amp") for name in DAR_FAMILY),
    ("gamp", dict(reduction="none", amplifier="rapp", predistortion="static"), "a transmitter"),
    ("gamp", dict(waveform="ofdm", reduction="rcfbd"), "a transmitter that only clips"),
    ("gamp", dict(waveform="scfdma"), "Gaussian samples"),
], ids=str)
def test_a_method_is_refused_where_it_has_no_meaning(preset, method, settings, reason):
    link = small_link(preset, **settings)
    with pytest.raises(ValueError, match=f"method {method} .*{reason}"):
        fbmcclip.receiver(link, method)

    _, samples = noisy_samples(link, 3, 0.01)
    receiver = fbmcclip.receiver(link)
    with pytest.raises(ValueError, match=f"method {method} .*{reason}"):
        receiver.set_method(method)
    untouched = run(samples, fbmcclip.receiver(link), port=SYMBOLS)
    assert_array_equal(run(samples, receiver, port=SYMBOLS), untouched)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_running_receiver_switches_from_any_method_to_any_other(preset):
    names = ["plain", "bnc", *METHODS]
    turns = [name for pair in itertools.combinations(names, 2) for name in (*pair, pair[0])]
    link, frames = small_link(preset, reduction="clip", clip_db=4), 8
    bits, samples = noisy_samples(link, frames * len(turns), 1e-3)

    def receiver(method):
        return fbmcclip.receiver(link, method, 3, 1e-3, ECHOES)

    switched = receiver("plain")
    source = PacedSource(switched, samples)
    graph = Flowgraph(source, switched, outputs=2)
    graph.start()
    for turn, method in enumerate(turns):
        switched.set_method(method)
        source.release((turn + 1) * frames * link.frame_samples)
    source.release()
    graph.wait()
    decoded, symbols = graph.take_streams()
    assert_array_equal(decoded.items, bits)

    def middles(symbols):
        return symbols.reshape(len(turns), frames, -1)[:, 3]

    alone = {name: middles(run(samples, receiver(name), port=SYMBOLS)) for name in names}
    expected = [alone[name][turn] for turn, name in enumerate(turns)]
    assert_allclose(middles(symbols.items), expected, rtol=0, atol=1e-3)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("method", ["gamp", "td-bicm"])
@pytest.mark.parametrize("noise_power", [0.05, None])
def test_the_output_does_not_depend_on_how_the_stream_is_cut(preset, method, noise_power):
    link = small_link(preset, reduction="clip", frame_symbols=3)
    _, samples = noisy_samples(link, 8, 0.05)
    whole, cut = (fbmcclip.receiver(link, method, 3, noise_power, ECHOES) for _ in range(2))
    source = PacedSource(cut, samples)
    graph = Flowgraph(source, cut, outputs=2)
    graph.start()
    for end in np.cumsum(np.resize([1, 1, 7, 61, 1, 300, 2], 28)):
        source.release(int(end))
    source.release()
    graph.wait()
    for actual, expected in zip(graph.take_streams(), run_streams(samples, whole, outputs=2)):
        assert_array_equal(actual.items, expected.items)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factor", [math.nan, math.inf, 0, 1e3, 1e30])
def test_bad_samples_spoil_only_their_frames(preset, method, factor):
    link = small_link(preset, reduction="clip", clip_db=4, frame_symbols=8)
    bits, samples = noisy_samples(link, 7, 1e-3)
    middle = (7 * link.frame_samples + link.tail_samples) // 2
    with np.errstate(invalid="ignore"):
        samples[middle - 64:middle + 64] *= factor
    decoded, symbols = run_streams(
        samples, fbmcclip.receiver(link, method, 3, 1e-3, ECHOES), outputs=2
    )
    assert np.flatnonzero((decoded.items != bits).reshape(7, -1).any(axis=1)).tolist() == [3]
    assert np.isfinite(symbols.items).all()


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("noise_power", [0, 1e-3])
def test_a_null_on_a_carrier_is_bridged(preset, method, noise_power):
    link, taps = small_link(preset, reduction="clip", clip_db=6), [1, 1j]  # Bin -16 is lost.
    bits, samples = noisy_samples(link, 10, noise_power, taps)
    decoded, symbols = run_streams(
        samples, fbmcclip.receiver(link, method, 3, noise_power, taps), outputs=2
    )
    assert np.isfinite(symbols.items).all()
    assert_array_equal(decoded.items, bits)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("method", METHODS)
def test_the_tolerance_stops_a_method_early(preset, method):
    link = small_link(preset, reduction="clip", labeling="msp")
    _, samples = noisy_samples(link, 10, 0.08)

    def output(iterations, **settings):
        receiver = fbmcclip.receiver(link, method, iterations, 0.08, ECHOES, **settings)
        return np.concatenate([out.items for out in run_streams(samples, receiver, outputs=2)])

    assert_array_equal(output(6, tolerance=1), output(1))
    assert not np.array_equal(output(6), output(1))


@pytest.mark.parametrize("method", ["gamp", "turbo-dar"])
def test_a_small_tolerance_costs_no_errors(method):
    link = fbmcclip.link("turbo-dar")
    early, full = (
        error_rate(link, 6.5, 4e5, method=method, iterations=8, tolerance=tolerance)
        for tolerance in (1e-3, 0)
    )
    assert early.value == pytest.approx(full.value, abs=margin(early, full))


@pytest.mark.parametrize("method", DAR_FAMILY)
def test_reconstruction_follows_equation_7_of_the_paper(method):
    # QPSK is guessed without error here, so the guess is what was sent.
    link, noise_power = fbmcclip.link("turbo-dar", constellation="qpsk", clip_db=3), 0.01
    bits, samples = noisy_samples(link, 3, noise_power, [1])
    guess = run(bits, fbmcclip.transmitter(link.replace(reduction="none")))
    kept = samples / (1 + noise_power)
    restored = np.where(np.abs(guess) > 10 ** (3 / 20), guess, kept).reshape(-1, 64)
    expected = np.fft.fft(restored, norm="ortho")[:, link.bins].reshape(3, -1) * (1 + noise_power)

    receiver = fbmcclip.receiver(link, method, 2, noise_power)
    actual = run(samples, receiver, port=SYMBOLS).reshape(3, -1)
    # The receiver also divides each frame by the gain that it thinks is left.
    gains = np.sum(expected * actual.conj(), axis=1).real / np.sum(np.abs(actual) ** 2, axis=1)
    assert_allclose(gains, 1, atol=0.02)
    assert_allclose(actual * gains[:, None], expected, rtol=0, atol=1e-3)


def test_with_gamp_a_clipped_link_beats_an_unclipped_one():
    link = fbmcclip.link("bnc-smt")
    clipped = error_rate(link, 7, 3e6, method="gamp")
    unclipped = error_rate(link.replace(reduction="none"), 7, 3e6, method="plain")
    assert clipped.value < unclipped.value - margin(clipped, unclipped)


@pytest.mark.parametrize("amplifier, backoff_db", [("limiter", -3), ("rapp", -3), ("saleh", 0)])
def test_gamp_beats_bnc_on_deep_clipping_in_front_of_an_amplifier(amplifier, backoff_db):
    link = fbmcclip.link("bnc-smt", clip_db=-6, clip_oversampling=2, oversampling=2,
                         amplifier=amplifier, input_backoff_db=backoff_db)
    gamp, bnc = (error_rate(link, 7, 1e6, method=name, iterations=5) for name in ("gamp", "bnc"))
    assert gamp.value + 3 * gamp.deviation < bnc.value - 3 * bnc.deviation


def test_gamp_removes_the_floor_that_late_echoes_give_ofdm():
    link = fbmcclip.link("bnc-ofdm")
    bits = random_bits(200 * link.info_bits)

    def errors(method):
        channel = fbmcclip.channel(
            link, "802.22-c", link.noise_power(30), fading="rayleigh-normalized"
        )
        decoded = run(bits, fbmcclip.transmitter(link), channel, fbmcclip.receiver(link, method))
        return np.count_nonzero(decoded != bits)

    floor = errors("bnc")
    assert floor > 1e-4 * len(bits)
    assert errors("gamp") < floor / 30


@pytest.mark.parametrize("preset, channel", [
    ("bnc-ofdm", "awgn"), ("bnc-ofdm", "802.22-c"), ("bnc-smt", "802.22-b"), ("turbo-dar", "awgn")
])
@pytest.mark.parametrize("clip_db", [-3, 1, 6, 12])
def test_gamp_is_stable(preset, channel, clip_db):
    link = fbmcclip.link(preset, clip_db=clip_db)
    bits = random_bits(49_000 // link.info_bits * link.info_bits + link.info_bits)
    sent = run(bits, fbmcclip.transmitter(link))
    (echoed,) = run_streams(sent, fbmcclip.channel(link, channel, 0))
    taps, noise = echoed.tagged("channel_taps")[0], random_noise(len(sent))

    def errors(samples, *settings):
        receiver = fbmcclip.receiver(link, *settings, taps)
        decoded, symbols = run_streams(samples, receiver, outputs=2)
        assert np.isfinite(symbols.items).all()
        return np.count_nonzero(decoded.items != bits)

    for ebn0_db, off_db in itertools.product([0, 4, 8, 40], [-3, 3]):
        samples = echoed.items + noise * math.sqrt(link.noise_power(ebn0_db))
        believed = link.noise_power(ebn0_db - off_db)
        plain = errors(samples, "plain", 0, believed)
        deviation = math.sqrt(2 * 4 * (plain + 4))  # Of a difference, with errors 4 at a time.
        for iterations in (2, 20):
            gamp = errors(samples, "gamp", iterations, believed)
            assert gamp <= plain + 3 * deviation, (ebn0_db, off_db, iterations)


@pytest.mark.parametrize("oversampling", [1, 2])
def test_stvfs_draws_and_tags_the_taps_of_each_symbol(oversampling):
    link = fbmcclip.link("turbo-dar", cyclic_prefix=12, oversampling=oversampling)
    count, period = 4000, link.symbol_samples
    impulses = np.zeros((count, period))
    impulses[:, 0] = 1
    (faded,) = run_streams(impulses.ravel(), fbmcclip.channel(link, "stvfs", 0))
    tagged = faded.tagged("channel_taps")
    assert list(tagged) == list(range(0, count * period, period))
    taps = np.array(list(tagged.values()))
    assert_allclose(faded.items.reshape(count, -1)[:, :taps.shape[1]], taps, rtol=0, atol=1e-6)

    paths = taps[:, ::oversampling]
    assert paths.shape == (count, 12)
    assert_allclose(np.sum(np.abs(paths) ** 2, axis=1), 1, atol=1e-5)

    # Scaling keeps ratios, and the log of a ratio of two Rayleigh powers is logistic.
    ratios = np.diff(np.log(np.abs(paths.astype(complex)) ** 2))
    deviation, error = math.pi / math.sqrt(3), 4 / math.sqrt(count)
    assert_allclose(ratios.mean(axis=0), -2.5, atol=deviation * error)
    assert_allclose(ratios.std(axis=0), deviation, atol=deviation * error)
    phases = paths / np.abs(paths)
    for unrelated in (phases, phases[1:] * phases[:-1].conj(), phases[:, 1:] / phases[:, :-1]):
        assert np.abs(unrelated.mean(axis=0)).max() < error


def test_stvfs_is_refused_where_symbols_overlap():
    link = fbmcclip.link("bnc-smt")
    with pytest.raises(ValueError, match="channel stvfs .*needs the waveform ofdm"):
        fbmcclip.channel(link, "stvfs")
    with pytest.raises(ValueError, match="channel stvfs .*needs the waveform ofdm"):
        fbmcclip.channel(link).set_channel("stvfs")
