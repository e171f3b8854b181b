# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver that learns the sender's amplifier, against one that is told, and against NumPy's."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import fbmcclip
from numpy.fft import fft, ifft

from amplifier_support import aclr_db, fitted, rapp, saleh, stand_in, with_peaks_cut
from recording_support import command, folder  # noqa: F401
from support import db, mean_power, random_bits, random_noise, run, sending_chain

DENSE = dict(
    fft_size=256, carriers=192, frame_symbols=16, constellation="256qam", code="ldpc",
    code_rate=0.8, clip_oversampling=2, clip_db=4.5, amplifier="rapp", input_backoff_db=5
)
UNCODED = dict(constellation="64qam", code="none", code_rate=None)
CONVOLUTIONAL = dict(constellation="16qam", code="rsc", code_rate=0.5)
OFDM, SMT = fbmcclip.link("bnc-ofdm", cyclic_prefix=16, **DENSE), fbmcclip.link("bnc-smt", **DENSE)
both_waveforms = pytest.mark.parametrize("link", [OFDM, SMT], ids=["ofdm", "smt"])


def send(link, frames, seed=1):
    bits = random_bits(frames * link.info_bits, seed)
    return bits, run(bits, *sending_chain(link))


def at_a_quarter_of_the_rate(samples):
    """Behind an ideal filter, and with the same power on a carrier."""
    count = len(samples) // 4
    bins = fft(samples)
    return ifft(np.r_[bins[:count // 2], bins[-count // 2:]]) / 2


def learner(link, **settings):
    return fbmcclip.receiver(link.replace(amplifier="none"), learn_amplifier=True, **settings)


def errors(link, sent, snr_db, make=learner, **settings):
    """For each frame. Also returns the receiver."""
    bits, samples = sent
    power = mean_power(samples) * link.oversampling * 10 ** (-snr_db / 10)
    block = make(link, **{"method": "gamp", "iterations": 20, "noise_power": power, **settings})
    decoded = run(samples + random_noise(len(samples), power), block)
    return (decoded != bits).reshape(-1, link.info_bits).sum(axis=1), block


@both_waveforms
@pytest.mark.parametrize("settings", [{}, {"noise_power": None}], ids=["given", "estimated"])
def test_it_gets_started_where_no_frame_decodes(link, settings):
    sent = send(link.replace(input_backoff_db=4), 16)
    unaware = errors(link.replace(amplifier="none"), sent, 28, fbmcclip.receiver, **settings)[0]
    assert unaware[:4].all()
    assert not errors(link, sent, 28, **settings)[0][8:].any()


# At each SNR, a receiver that is told loses many of the frames, and 0.5 dB higher none.
@pytest.mark.parametrize(
    "link, snr_db",
    [
        (OFDM, 20.0),
        (SMT.replace(reduction="none", amplifier="saleh", input_backoff_db=8), 19.9),
        (OFDM.replace(oversampling=4, amplifier=fitted()), 20.1),
        (SMT.replace(constellation="16qam", code_rate=0.5, clip_db=0, rounds=4, amplifier="saleh",
                     input_backoff_db=1), 5.15),
    ],
    ids=["rapp", "saleh", "memory", "rounds"],
)
def test_after_ten_frames_it_is_within_three_tenths_of_a_db_of_being_told(link, snr_db):
    sent = send(link, 40)
    told = np.count_nonzero(errors(link, sent, snr_db, fbmcclip.receiver)[0][10:])
    assert 5 <= told <= 28
    assert np.count_nonzero(errors(link, sent, snr_db + 0.3)[0][10:]) <= told


@pytest.mark.parametrize(
    "link, snr_db, method",
    [
        (fbmcclip.link("bnc-ofdm", **DENSE | UNCODED), 20, "gamp"),
        (SMT.replace(**CONVOLUTIONAL, input_backoff_db=2), 8, "bnc"),
    ],
    ids=["uncoded", "rsc"],
)
def test_so_it_is_under_a_code_that_cannot_tell_when_it_is_done(link, snr_db, method):
    sent, settings = send(link, 40), dict(method=method, iterations=3)
    told = errors(link, sent, snr_db, fbmcclip.receiver, **settings)[0][10:].sum()
    assert told > 500
    assert errors(link, sent, snr_db + 0.3, **settings)[0][10:].sum() < told


@both_waveforms
def test_an_amplifier_that_does_not_alias_is_repaired_as_well_as_one_that_does(link):
    link = link.replace(**CONVOLUTIONAL, reduction="none", input_backoff_db=3)
    bits, fine = send(link.replace(oversampling=4), 14)
    points = run(bits, fbmcclip.encoder(link), fbmcclip.mapper(link))
    for samples in at_a_quarter_of_the_rate(fine), send(link, 14)[1]:
        samples = samples + random_noise(len(samples), 1e-4)
        block = learner(link, method="bnc", noise_power=1e-4)
        assert db(mean_power((run(samples, block, port=1) - points)[-4 * link.frame_points:])) < -35


@both_waveforms
@pytest.mark.parametrize("snr_db", [16, 20], ids=["all fail", "some fail"])
def test_on_a_linear_link_it_changes_nothing(link, snr_db):
    link = link.replace(amplifier="none")
    sent = send(link, 16)
    found, block = errors(link, sent, snr_db, iterations=6)
    usual = errors(link, sent, snr_db, fbmcclip.receiver, iterations=6)[0]
    assert np.array_equal(found, usual)
    assert block.learned_amplifier() is None


@both_waveforms
def test_a_change_of_sender_is_followed(link):
    senders = [{}, dict(amplifier="saleh", input_backoff_db=7), dict(input_backoff_db=3),
               dict(amplifier="none")]
    bits = random_bits(4 * 30 * link.info_bits)
    versions = [run(bits, *sending_chain(link.replace(**sender))) for sender in senders]
    whose = np.minimum(np.arange(len(versions[0])) // (30 * link.frame_samples), 3)
    found, block = errors(link, (bits, np.choose(whose, versions)), 28)
    by_sender = found.reshape(4, 30)
    assert by_sender[:, :10].any(axis=1).all() and not by_sender[:, 10:-1].any()
    assert block.learned_amplifier() is None


@both_waveforms
@pytest.mark.parametrize("factor", [np.nan, 0, 0.5, 1000])
def test_bad_input_spoils_no_frame_after_it(link, factor):
    bits, samples = send(link, 20)
    samples = samples + random_noise(len(samples), 1e-3)
    samples[int(12.2 * link.frame_samples):int(13.1 * link.frame_samples)] *= factor
    decoded = run(samples, learner(link, method="gamp", iterations=8, noise_power=1e-3))
    assert np.array_equal(decoded[14 * link.info_bits:], bits[14 * link.info_bits:])


@pytest.mark.parametrize("amplifier", [rapp, saleh, stand_in])
def test_the_learned_model_linearizes_the_true_amplifier(amplifier):
    """The receiver hears only the band, at an SNR of 15 dB."""
    link = OFDM.replace(constellation="16qam", code_rate=0.5, reduction="none", input_backoff_db=3)
    bits, clean = send(link.replace(oversampling=4, amplifier="none"), 30)
    drive = 10 ** (-3 / 20) / np.sqrt(mean_power(clean))
    heard = at_a_quarter_of_the_rate(amplifier(drive * clean) / drive)
    fbmcclip.save_amplifier(errors(link, (bits, heard), 15)[1].learned_amplifier(), "amp.yaml")

    signal = with_peaks_cut()
    output = amplifier(run(signal, fbmcclip.linearizer("amp.yaml", output_backoff_db=6.5)))
    alone = amplifier(signal * np.sqrt(mean_power(output)))
    assert aclr_db(alone) < 38 and aclr_db(output) > 45


@pytest.mark.parametrize(
    "link, settings, message",
    [
        (OFDM, dict(threads=2), "threads must be 1 with learn_amplifier"),
        (OFDM, dict(training_frames=2), "training_frames must be 0 with learn_amplifier"),
        (OFDM.replace(predistortion="static"), {}, "learn_amplifier must be off behind static"),
        (fbmcclip.link("turbo-dar"), dict(method="dar"), "method must work behind an amplifier"),
        (OFDM, dict(learn_amplifier="yes"), "learn_amplifier must be true or false"),
    ],
)
def test_what_cannot_work_is_refused(link, settings, message):
    with pytest.raises(ValueError, match=message):
        fbmcclip.receiver(link, **{"learn_amplifier": True, **settings})


def test_a_link_file_and_the_flag_carry_the_setting():
    fbmcclip.save_link(OFDM, "link.yaml", receiver=dict(method="gamp", learn_amplifier=True))
    link = fbmcclip.load_link("link.yaml")
    assert errors(link, send(link, 6), 28, fbmcclip.receiver)[1].learned_amplifier()
    line = "ber --link link.yaml --iterations 20 --ebn0 20 --max-bits 1e5 --workers 1"
    for flag, learns in ("", True), ("--learn-amplifier off", False), ("--learn-amplifier", True):
        result = command(f"{line} {flag} --out {learns}.json").result
        assert result["points"][0]["bit_errors"] == 0
        saved = json.loads(Path(f"{learns}.json").read_text())
        assert saved["receiver"]["learn_amplifier"] is learns
