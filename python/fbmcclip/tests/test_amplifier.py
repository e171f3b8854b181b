# SPDX-License-Identifier: GPL-3.0-or-later
"""Amplifiers against their formulas, and what predistortion and the receiver do about them."""

import math

import numpy as np
import pytest
from gnuradio import fbmcclip
from numpy.testing import assert_allclose, assert_array_equal

from support import (
    PRESETS, Flowgraph, PacedSource, db, error_rate, margin, mean_power, random_bits, random_noise,
    run, run_streams, sending_chain, sent_points, small_link, stage
)

SYMBOLS = 1  # The receiver's port.

SATELLITE = ["sat-tdma20", "sat-tdma5", "sat-scfdma", "sat-ofdma"]

# Input, output and phase: a gain of 20 and 30 degrees for small signals, and saturation at 8.
TABLE = [(0.1, 2, 30), (0.2, 3.9, 31), (0.4, 6.5, 35), (0.8, 8, 42), (1.2, 7.6, 47)]


# Each curve is the output for an input amplitude, with saturation and the small-signal gain at 1.
def limiter(r):
    return np.minimum(r, 1)


def rapp(r, smoothness=2.66, degrees=11.6):
    amplitude = r / (1 + r ** (2 * smoothness)) ** (1 / (2 * smoothness))
    return amplitude * np.exp(1j * np.radians(degrees) * amplitude**2)


def saleh(r, alpha_phase=4.0033, beta_phase=9.1040):
    """With the constants of Saleh (1981)."""
    alpha, beta = 2.1587, 1.1517
    saturation = alpha / (2 * math.sqrt(beta))
    r = r * saturation / alpha
    phase = alpha_phase * r**2 / (1 + beta_phase * r**2)
    return alpha * r / (1 + beta * r**2) / saturation * np.exp(1j * phase)


def table(r):
    inputs, outputs, degrees = np.transpose([(0, 0, 30), *TABLE])
    phase = np.radians(np.interp(r * 8 / 20, inputs, degrees) - 30)
    return np.interp(r * 8 / 20, inputs, outputs) / 8 * np.exp(1j * phase)


def amplified(curve, samples, saturation_power):
    r = np.abs(samples.astype(complex)) / math.sqrt(saturation_power)
    return samples * curve(r) / r


def sweep(power, low_db=-80, high_db=40):
    levels = np.sqrt(power * 10 ** (np.linspace(low_db, high_db, 5001) / 10))
    return (levels * np.exp(1j * np.arange(5001))).astype(np.complex64)


# The tolerances are relative: -60 dB for smooth curves, and -50 dB where one has corners.
CURVES = pytest.mark.parametrize("settings, curve, tolerance", [
    (dict(amplifier="limiter"), limiter, 1e-6),
    (dict(amplifier="rapp"), rapp, 1e-3),
    (dict(amplifier="rapp", rapp_smoothness=1, rapp_phase_deg=-9), lambda r: rapp(r, 1, -9), 1e-3),
    (dict(amplifier="rapp", rapp_smoothness=0.5, rapp_phase_deg=0), lambda r: rapp(r, .5, 0), 1e-3),
    (dict(amplifier="rapp", rapp_smoothness=20), lambda r: rapp(r, 20), 1e-3),
    (dict(amplifier="saleh"), saleh, 1e-3),
    (dict(amplifier="saleh", saleh_phase_deg=0), lambda r: saleh(r, 0), 1e-3),
    (dict(amplifier=TABLE), table, 3e-3),
], ids="limiter rapp rapp-1 rapp-0.5 rapp-20 saleh saleh-flat table".split())


@CURVES
def test_without_a_link_the_amplifier_follows_its_curve(settings, curve, tolerance):
    block = fbmcclip.sspa(reference_power=150, input_backoff_db=-2, **settings)
    samples = sweep(150)
    assert_allclose(run(samples, block), amplified(curve, samples, 150 / 10**0.2), tolerance)


@CURVES
def test_on_a_link_the_backoff_is_from_the_unclipped_mean(settings, curve, tolerance):
    link, power = small_link("bnc-smt", oversampling=2, input_backoff_db=4, **settings), 48 / 128
    samples = sweep(power)
    (out,) = run_streams(samples, fbmcclip.sspa(link))
    assert_allclose(out.items, amplified(curve, samples, power * 10**0.4), tolerance)
    assert out.tagged("input_backoff_db") == {0: 4}


def test_a_table_comes_from_a_file_in_dbm(tmp_path):
    path = tmp_path / "amplifier.csv"
    rows = [f"{db(vin**2)},{db(vout**2)},{degrees}" for vin, vout, degrees in TABLE]
    path.write_text("\n".join(["Pin (dBm),Pout (dBm),Phase (deg)", *rows[::-1]]))
    block = fbmcclip.sspa(amplifier=fbmcclip.read_amplifier(path), reference_power=1,
                          input_backoff_db=0)
    assert_allclose(run(sweep(1), block), amplified(table, sweep(1), 1), 3e-3)


def test_on_a_link_without_an_amplifier_nothing_changes():
    assert_array_equal(run(sweep(1), fbmcclip.sspa(small_link("bnc-ofdm"))), sweep(1))


@pytest.mark.parametrize("amplifier", ["limiter", "rapp", "saleh", TABLE], ids=lambda a: str(a)[:7])
def test_no_input_drives_the_output_beyond_saturation(amplifier):
    bad = [np.nan, np.inf, complex(1, -np.inf), complex(1, np.nan), 3e38, 0, 1e-44]
    samples = np.hstack([bad, sweep(1, 0, 400)]).astype(np.complex64)
    out = run(samples, fbmcclip.sspa(amplifier=amplifier, reference_power=1, input_backoff_db=0))
    assert np.abs(out).max() == pytest.approx(1, abs=3e-3)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("backoff_db", [-6, 0, 3, 8])
def test_the_power_behind_a_limiter_has_its_closed_form(preset, backoff_db):
    link = fbmcclip.link(preset, reduction="none", amplifier="limiter", input_backoff_db=backoff_db)
    assert link.relative_power() == pytest.approx(1 - math.exp(-10 ** (backoff_db / 10)), rel=3e-3)


@pytest.mark.parametrize("preset", SATELLITE)
def test_the_relative_power_is_what_is_sent(preset):
    link = fbmcclip.link(preset, amplifier="saleh", predistortion="static")
    sent = run(random_bits(30 * link.info_bits), *sending_chain(link))
    assert mean_power(sent) / link.reference_power == pytest.approx(link.relative_power(), rel=0.01)


def warping_db(link):
    """How far the centroids behind the amplifier are from a scaled constellation."""
    bits = random_bits(30 * link.info_bits)
    points = sent_points(link, bits)
    received = run(bits, *sending_chain(link), stage(link, "analysis"))
    places = np.unique(points)
    centroids = np.array([received[points == place].mean() for place in places])
    gain = np.vdot(places, centroids) / np.vdot(places, places)
    return db(mean_power(centroids / gain - places))


@pytest.mark.parametrize("preset", SATELLITE[:3])
@pytest.mark.parametrize("settings", [
    {}, dict(amplifier="saleh", constellation="64qam", input_backoff_db=6)
], ids=str)
def test_predistortion_makes_the_centroids_a_scaled_constellation(preset, settings):
    link = fbmcclip.link(preset, oversampling=4, **settings)
    plain, predistorted = warping_db(link), warping_db(link.replace(predistortion="static"))
    assert predistorted < -45 and plain > -33


@pytest.mark.parametrize("preset", [*SATELLITE, "bnc-smt"])
@pytest.mark.parametrize("reduction", ["none", "clip", "clip-filter"])
def test_the_stages_with_a_predistorter_equal_the_transmitter(preset, reduction):
    link = small_link(preset, carriers=64, oversampling=2, clip_oversampling=2, amplifier="rapp",
                      predistortion="static", reduction=reduction, clip_db=3)
    chain = [fbmcclip.encoder(link), fbmcclip.mapper(link), fbmcclip.predistorter(link)]
    chain.append(stage(link, "synthesis"))
    clippers = {"clip": [fbmcclip.clipper], "clip-filter": [fbmcclip.clip_filter], "none": []}
    chain += [block(link) for block in clippers[reduction]]
    bits = random_bits(5 * link.info_bits)
    assert_allclose(run(bits, *chain), run(bits, fbmcclip.transmitter(link)), rtol=0, atol=5e-6)


def residual_db(link, *methods, frames=12):
    """For each method, the power of the error that it leaves in the symbols, with little noise."""
    bits = random_bits(frames * link.info_bits)
    samples = run(bits, *sending_chain(link))
    samples += random_noise(len(samples), 1e-5)
    points = sent_points(link, bits)
    receivers = (fbmcclip.receiver(link, method, 6, 1e-5) for method in methods)
    return [db(mean_power(run(samples, each, port=SYMBOLS) - points)) for each in receivers]


@pytest.mark.parametrize("amplifier", ["limiter", "rapp", "saleh", TABLE], ids=lambda a: str(a)[:7])
@pytest.mark.parametrize("preset, settings", [
    *((preset, dict(reduction=name)) for preset in PRESETS for name in ("none", "clip")),
    *((preset, dict(reduction="clip-filter", rounds=2)) for preset in PRESETS),
    ("bnc-ofdm", dict(reduction="rcfbd", rounds=4)),
    ("bnc-ofdm", dict(reduction="rcfbd-momentum", rounds=4)),
    ("sat-scfdma", dict(code="rsc", predistortion="static")),
    ("sat-tdma20", dict(code="rsc", carriers=64, reduction="clip-filter")),
], ids=str)
def test_bnc_removes_the_distortion_of_any_chain(preset, settings, amplifier):
    link = small_link(preset, amplifier=amplifier, oversampling=2, clip_db=4, frame_symbols=8,
                      **settings)
    plain, bnc = residual_db(link, "plain", "bnc")
    assert bnc < plain - 10


# The error rates are from an independent model, to two digits.
@pytest.mark.parametrize("settings, bnc_rate, gamp_rate", [
    (dict(reduction="none", amplifier="rapp", oversampling=4, input_backoff_db=2), 2.4e-3, 1.7e-3),
    (dict(clip_oversampling=2), 2.6e-3, 1.4e-3),
], ids=["rapp", "clipping"])
def test_gamp_beats_bnc_behind_one_nonlinearity(settings, bnc_rate, gamp_rate):
    link = fbmcclip.link("bnc-ofdm", **settings)
    bnc, gamp = (error_rate(link, 7, 2e6, method=method) for method in ("bnc", "gamp"))
    assert gamp.value < bnc.value - margin(bnc, gamp)
    for measured, expected in (bnc, bnc_rate), (gamp, gamp_rate):
        assert measured.value == pytest.approx(expected, abs=4 * measured.deviation + 0.05e-3)


@pytest.mark.parametrize("amplifier", ["rapp", "saleh"])
def test_gamp_beats_bnc_on_smt_behind_an_amplifier_that_turns_the_phase(amplifier):
    link = fbmcclip.link("bnc-smt", reduction="none", amplifier=amplifier, oversampling=2,
                         input_backoff_db=0)
    bnc, gamp = (error_rate(link, 7, 1e6, method=method) for method in ("bnc", "gamp"))
    assert gamp.value < bnc.value - margin(bnc, gamp)


@pytest.mark.parametrize("preset", SATELLITE)
def test_imi_cancellation_lowers_the_error_rate(preset):
    link = fbmcclip.link(preset, oversampling=4, input_backoff_db=2)
    plain, imi, centroid = (
        error_rate(link, 12, 1e6, method=method, iterations=2)
        for method in ("plain", "imi", "imi-centroid")
    )
    assert imi.value < plain.value - margin(imi, plain)
    if link.waveform == "ofdm":  # Its centroids are not warped.
        assert centroid.value == pytest.approx(imi.value, abs=margin(imi, centroid))
    else:
        assert centroid.value < imi.value - margin(imi, centroid)


# From an independent model: the least sum of output back-off and lost SNR, at one error in 1000.
@pytest.mark.parametrize("method, iterations, column", [("imi", 0, 0), ("imi-centroid", 2, 1)])
@pytest.mark.parametrize("preset, backoffs_db, degradations_db", [
    ("sat-tdma20", (2.5, -0.5), (4.48, 3.12)),
    ("sat-tdma5", (3.5, 0), (6.29, 3.40)),
    ("sat-scfdma", (3.5, 0.5), (5.28, 3.67)),
    ("sat-ofdma", (5, 0), (6.93, 3.14)),
], ids=SATELLITE)
def test_the_total_degradation_near_the_best_backoff(
    preset, backoffs_db, degradations_db, method, iterations, column
):
    link = fbmcclip.link(preset, input_backoff_db=backoffs_db[column])
    output_backoff_db = link.input_backoff_db - db(link.relative_power())
    ebn0_db = 10.52 + degradations_db[column] - output_backoff_db  # Ideal 16-QAM needs 10.52 dB.
    low, high = (
        error_rate(link, ebn0_db + offset, 1.5e6, method=method, iterations=iterations)
        for offset in (-0.3, 0.3)
    )
    print(f"{0.6 * math.log(low.value / 1e-3) / math.log(low.value / high.value) - 0.3:+.2f} dB")
    assert high.value < 1e-3 < low.value


@pytest.mark.parametrize("iterations", [0, 2])
@pytest.mark.parametrize("preset, wrong", [
    ("sat-tdma20", dict(input_backoff_db=8)),
    ("sat-scfdma", dict(rapp_phase_deg=-11.6)),
    ("sat-scfdma", dict(amplifier="none")),
], ids=str)
def test_training_makes_up_for_a_wrong_model_of_the_amplifier(preset, iterations, wrong):
    link, training = fbmcclip.link(preset, oversampling=4), 2
    bits = random_bits(30 * link.info_bits)
    bits[:training * link.info_bits] = 0
    samples = run(bits, *sending_chain(link))
    noise_power = link.noise_power(13)
    samples += random_noise(len(samples), noise_power)

    def errors(believed, iterations, frames):
        receiver = fbmcclip.receiver(believed, "imi-centroid", iterations, noise_power,
                                     training_frames=frames)
        return np.count_nonzero((run(samples, receiver) != bits)[training * link.info_bits:])

    right = errors(link, 0, 0)
    misled, trained = (errors(link.replace(**wrong), iterations, n) for n in (0, training))
    assert trained < misled - 4 * math.sqrt(misled + trained)
    assert trained < right + 4 * math.sqrt(right + trained)


@pytest.mark.parametrize("preset, settings, key, old, new", [
    ("bnc-ofdm", dict(reduction="none", amplifier="rapp"), "input_backoff_db", 6, 2),
    ("bnc-smt", dict(reduction="none", amplifier="saleh"), "input_backoff_db", 8, 4),
    ("sat-tdma20", dict(code="rsc"), "input_backoff_db", 6, 2),
    ("sat-scfdma", dict(code="rsc", predistortion="static"), "input_backoff_db", 6, 2),
    ("bnc-ofdm", dict(reduction="rcfbd", rounds=4, clip_db=3), "bound", 0.2, 0.6),
], ids=str)
def test_a_new_level_travels_to_the_receiver(preset, settings, key, old, new):
    link = fbmcclip.link(preset, frame_symbols=4, oversampling=2, **settings, **{key: old})
    bits = random_bits(8 * link.info_bits)
    chain = sending_chain(link)

    # Each block in turn is told of the change before it reads the fifth frame.
    items, tags = bits, []
    for block, frame in zip(chain, [link.info_bits, link.frame_samples]):
        source = PacedSource(block, items, tags)
        graph = Flowgraph(source, block)
        graph.start()
        source.release(4 * frame)
        block.set_link(link.replace(**{key: new}))
        source.release()
        graph.wait()
        ((items, tags),) = graph.take_streams()

    def receive(tags):
        receiver = fbmcclip.receiver(link, iterations=6, noise_power=1e-4)
        decoded, symbols = run_streams(items, receiver, tags=tags, outputs=2)
        errors = (symbols.items - sent_points(link, bits)).reshape(-1, link.carriers)
        return decoded, db(mean_power(errors, axis=1)).max()

    (decoded, told_db), (_, untold_db) = receive(tags), receive([])
    assert decoded.tagged(key) == {0: old, 4 * link.info_bits: new}
    assert_array_equal(decoded.items, bits)
    assert told_db < -35 and untold_db > -25


@pytest.mark.parametrize("seed", range(24))
def test_a_random_link_with_an_amplifier_returns_its_bits(seed):
    rng = np.random.default_rng(seed)

    def any_of(*choices):
        return choices[rng.integers(len(choices))]

    waveform, size = ["ofdm", "smt", "scfdma", "tdma"][seed % 4], any_of(16, 18, 64)
    link = fbmcclip.link(
        waveform=waveform,
        fft_size=size,
        carriers=size if waveform == "tdma" else any_of(size, rng.permutation(16)[:9] - 8),
        cyclic_prefix=any_of(2, 5),
        overlap=any_of(7, 8),
        oversampling=2,
        constellation=any_of("qpsk", "8psk", "16qam", [1, -1], [0, 1, 1j, -1 - 1j]),
        code=any_of("none", "rsc"),
        frame_symbols=any_of(1, 2, 7),
        reduction=any_of("none", "clip", "clip-filter"),
        clip_db=8,
        clip_oversampling=2,
        amplifier=any_of("limiter", "rapp", "saleh", TABLE),
        input_backoff_db=any_of(9, 12),
        predistortion=any_of("none", "static"),
    )
    method = any_of("plain", "bnc", "imi", "imi-centroid")
    taps = any_of(1e-3, 1, 1e3) * np.array(any_of([1j], [1, 0.05j], [0.05, -1]))
    channel = fbmcclip.channel(link, noise_power=1e-5 * np.abs(taps).max() ** 2, channel_taps=taps)
    bits = random_bits(any_of(1, 3, 11) * link.info_bits, seed)
    decoded = run(bits, *sending_chain(link), channel, fbmcclip.receiver(link, method))
    assert_array_equal(decoded, bits, f"{link}, {method}, {taps}")
