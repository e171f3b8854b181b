# SPDX-License-Identifier: GPL-3.0-or-later
"""Fitted models and their inverses, always judged on the true amplifier."""

import os

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fbmcclip
from gnuradio.fbmcclip.fbmcclip_python import _fit_amplifier
from gnuradio.fbmcclip.lab.ends import samples_of
from gnuradio.fbmcclip.measurements.modem.packets import loaded, receive
from numpy.testing import assert_allclose

from amplifier_support import (
    WHOLE_BAND, WIDTH, aclr_db, captured, fitted, gaussian, in_band, nmse_db, rapp, sagging,
    saleh, stand_in, with_peaks_cut
)
from burst_support import bursts, data_of, noisy
from support import (
    Flowgraph, db, error_rate, margin, mean_power, random_bits, random_noise, run, small_link,
    source_for, wait_until
)


def linearized(amplifier, true_amplifier, backoff_db, signal=None):
    block = fbmcclip.linearizer(amplifier, output_backoff_db=backoff_db)
    return true_amplifier(run(with_peaks_cut() if signal is None else signal, block))


@pytest.mark.parametrize("amplifier", [rapp, stand_in, sagging])
def test_a_model_is_better_than_its_capture_on_a_signal_that_it_has_not_seen(amplifier):
    signal = 0.5 * gaussian(20_000, seed=9)
    modeled = run(signal, fbmcclip.sspa(amplifier=fitted(amplifier)))
    assert nmse_db(modeled[30:-30], amplifier(signal)[30:-30]) < -45


def test_an_amplifier_without_memory_gets_a_model_without():
    assert fitted(rapp)["taps"] == [] and [row[:2] for row in fitted(rapp)["terms"]] == [[0, 0]]


def test_a_model_notes_what_it_has_seen():
    model = fitted(dither=0, center=0.1)
    assert_allclose(model["band"], [0.01, 0.19], atol=0.003)
    assert model["rms_input"] == pytest.approx(0.56, rel=0.01)
    assert model["max_input"] == pytest.approx(0.56 * np.abs(gaussian(50_000, 2, 0.1)).max())


def test_silence_between_bursts_does_not_spoil_a_fit():
    sent = np.tile(np.r_[0.56 * gaussian(5000) * np.hanning(5000) ** 0.1, np.zeros(20_000)], 4)
    model = _fit_amplifier(sent, captured(stand_in(sent), 38), WHOLE_BAND)
    assert aclr_db(linearized(model, stand_in, 6.2)) > 45


@pytest.mark.parametrize("sent", [np.zeros(9000), gaussian(3000)])
def test_too_little_signal_is_refused(sent):
    with pytest.raises(ValueError, match="a model needs 4096 samples or more with a signal"):
        _fit_amplifier(sent, sent, WHOLE_BAND)


@pytest.mark.parametrize("name, amplifier", [("rapp", rapp), ("saleh", saleh)])
def test_the_pair_of_a_formula_is_a_limiter(name, amplifier):
    ramp = np.linspace(0, 3, 3000) * np.exp(1j * np.arange(3000))
    output = amplifier(run(ramp, fbmcclip.linearizer(name)))
    below = np.abs(ramp) < 0.98
    assert_allclose(output[below], ramp[below], atol=1e-3)
    assert_allclose(output[~below], ramp[~below] / np.abs(ramp[~below]), atol=0.021)


def test_a_table_saturates_at_1():
    inputs = np.linspace(0.02, 2, 100)
    rows = np.c_[0.1 * inputs, 30 * np.abs(rapp(inputs)), np.angle(rapp(inputs), deg=True) + 70]
    assert aclr_db(linearized(rows, rapp, 5.8)) > 50


@pytest.mark.parametrize("capture, backoff_db", [
    (dict(), 5.8), (dict(dither=0), 6.2), (dict(dither=0, seen=(-0.11, 0.11)), 6.2),
    (dict(amplifier=sagging, dither=0), 6.2),
])
def test_an_amplifier_with_memory_keeps_45_db_near_its_saturation(capture, backoff_db):
    amplifier = capture.get("amplifier", stand_in)
    signal = run(gaussian(2**17), fbmcclip.crest_reducer(WIDTH, evm_percent=8))
    signal /= np.sqrt(mean_power(signal))
    drive_db = backoff_db
    for _ in range(3):  # The model's saturation is not quite the amplifier's.
        output = linearized(fitted(**capture), amplifier, drive_db, signal)
        drive_db += backoff_db + db(mean_power(output))
    assert db(mean_power(output)) == pytest.approx(-backoff_db, abs=0.01)
    assert aclr_db(output) >= 45 and nmse_db(in_band(output), in_band(signal)) < -35
    assert aclr_db(amplifier(signal * 10 ** (-backoff_db / 20))) < 36


def test_a_band_off_center_is_straightened_too():
    signal = with_peaks_cut() * np.exp(2j * np.pi * np.arange(2**16) / 8)
    assert aclr_db(linearized(fitted(dither=0, center=1 / 8), stand_in, 7, signal), 1 / 8) > 45


HOSTILE = np.r_[random_noise(5000, 1e6), np.nan, np.inf, 1e19, random_noise(5000), np.ones(99)]


@pytest.mark.parametrize("max_drive", [None, 0.01, 0.9, 100])
def test_the_drive_stays_within_what_was_measured_and_allowed(max_drive):
    sent = 0.3 * gaussian(20_000)
    model = _fit_amplifier(sent, captured(stand_in(sent)), WHOLE_BAND)
    limit = min(max_drive or np.inf, np.abs(sent).max())
    peak = np.abs(run(HOSTILE, fbmcclip.linearizer(model, max_drive=max_drive))).max()
    assert 0.99 * limit < peak <= limit


def message_of(model):
    message = pmt.make_dict()
    for key, value in model.items():
        numbers = np.ravel(value).tolist()
        item = pmt.init_f64vector(len(numbers), numbers) if np.ndim(value) else pmt.to_pmt(value)
        message = pmt.dict_add(message, pmt.intern(key), item)
    return message


def output_around(change, block, level):
    """Of a constant input, from before the change until it has settled."""
    probe = blocks.probe_signal_c()
    source = source_for(block, np.full(1000, level, np.complex64), repeat=True)
    graph = Flowgraph(source, blocks.throttle(8, 2e6), block)
    graph.connect(block, probe)
    graph.start()
    wait_until(lambda: block.nitems_written(0) > 10_000 and probe.level() != 0)
    before = probe.level()
    change()
    wait_until(lambda: abs(probe.level() - before) > 0.01)
    settled = block.nitems_written(0) + 50_000
    wait_until(lambda: block.nitems_written(0) > settled)
    graph.stop()
    graph.wait()
    return graph.take_streams()[0].items[100:]


def test_a_model_by_message_fades_in_and_keeps_the_limit(capfd):
    block = fbmcclip.linearizer()

    def logged_bytes():  # readouterr() would lose what is logged while it empties the capture.
        return os.fstat(1).st_size + os.fstat(2).st_size

    def post():
        for wrong in (pmt.intern("text"), message_of(fitted() | {"max_input": -1.0})):
            before = logged_bytes()
            block._post(pmt.intern("model"), wrong)
            wait_until(lambda: logged_bytes() > before)
        block._post(pmt.intern("model"), message_of(fitted()))

    output = output_around(post, block, 0.95)  # Which takes a drive of 1.25.
    assert "".join(capfd.readouterr()).count("the last good model stays") == 2
    assert output[0] == pytest.approx(0.95) and 0.999 < abs(output[-1]) <= 1
    assert np.abs(np.diff(output)).max() < 1.1 * abs(output[-1] - output[0]) / 4096


def link_with(amplifier, preset="bnc-ofdm", **settings):
    return small_link(preset, oversampling=4, amplifier=amplifier, **settings)


@pytest.mark.parametrize("preset", ["bnc-ofdm", "bnc-smt"])
@pytest.mark.parametrize("amplifier", ["rapp", "fitted"])
def test_a_link_sends_what_the_block_would(preset, amplifier):
    amplifier = fitted() if amplifier == "fitted" else amplifier
    link = link_with(amplifier, preset, predistortion="digital", input_backoff_db=7)
    bits = random_bits(5 * link.info_bits)
    plain = run(bits, fbmcclip.transmitter(link.replace(predistortion="none")))
    power = link.reference_power
    block = fbmcclip.linearizer(amplifier, output_backoff_db=7, reference_power=power)
    sent = run(bits, fbmcclip.transmitter(link))
    assert nmse_db(sent, run(plain, block)) < -80
    assert nmse_db(run(sent, fbmcclip.sspa(link))[30:-30], plain[30:-30]) < -30


@pytest.mark.parametrize("preset", ["bnc-ofdm", "bnc-smt"])
@pytest.mark.parametrize("predistortion", ["none", "digital"])
def test_the_replay_of_an_amplifier_with_memory_leaves_no_distortion(preset, predistortion):
    link = link_with(fitted(), preset, reduction="none", predistortion=predistortion,
                     constellation="qpsk", input_backoff_db=2)
    bits = random_bits(12 * link.info_bits)
    points = run(bits, fbmcclip.encoder(link), fbmcclip.mapper(link))

    def error_db(method):
        chain = fbmcclip.transmitter(link), fbmcclip.sspa(link)
        found = run(bits, *chain, fbmcclip.receiver(link, method, noise_power=1e-4), port=1)
        frames = zip(*(np.split(all_of, 12)[1:-1] for all_of in (found, points)))
        return max(nmse_db(*frame) for frame in frames)  # BNC leaves each frame a gain of its own.

    assert error_db("plain") > -25 and error_db("bnc") < -45


def test_gamp_takes_a_straightened_amplifier_for_a_clipper():
    settings = dict(reduction="none", input_backoff_db=0, oversampling=2, fft_size=256,
                    carriers=192)
    straightened = fbmcclip.link(amplifier="rapp", predistortion="digital", **settings)
    ours, limiter = (
        error_rate(link, 6.5, 400_000, method="gamp")
        for link in (straightened, fbmcclip.link(amplifier="limiter", **settings))
    )
    assert ours.value == pytest.approx(limiter.value, abs=margin(ours, limiter))


def test_gamp_beats_bnc_through_an_amplifier_with_memory():
    link = link_with(fitted()).replace(predistortion="none", input_backoff_db=2)
    gamp, bnc = (error_rate(link, 7, 400_000, method=method) for method in ("gamp", "bnc"))
    assert gamp.value < bnc.value - margin(gamp, bnc)


def test_a_link_at_another_rate_than_its_model_gives_a_warning():
    with pytest.warns(UserWarning, match="fitted at 4e.06 S/s and runs at 2e.06"):
        link_with(fitted() | {"sample_rate": 4e6}, sample_rate=5e5)


@pytest.mark.parametrize("predistortion", ["none", "digital"])
def test_packets_pass_an_amplifier_with_memory(predistortion):
    link = fbmcclip.link("modem-smt", oversampling=4, amplifier=fitted(), input_backoff_db=4,
                         predistortion=predistortion)
    packets = [bytes(range(size)) for size in (1, 100, 255)]
    amplified = np.concatenate(bursts(link, packets))
    assert data_of(receive(link, noisy(link, amplified, 15))) == packets


def test_full_scale_of_a_predistorted_burst_is_the_drive_that_was_measured():
    link = fbmcclip.link("modem-smt", oversampling=4, amplifier=fitted(), input_backoff_db=6,
                         predistortion="digital")
    burst = samples_of(loaded(link, [bytes(range(255)) * 4], full_scale=fitted()["max_input"]))
    output = stand_in(burst)
    assert aclr_db(output[len(output) // 3:]) > 45
