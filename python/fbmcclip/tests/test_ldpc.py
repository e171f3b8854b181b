# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC codes in blocks, and GAMP under them through any chain."""

import numpy as np
import pytest
from gnuradio import fbmcclip
from numpy.testing import assert_array_equal

from support import count_errors, error_rate, margin, random_bits, random_noise, run, small_link

PASSES = 20


def frame_errors(link, ebn0_db, frames, **receiver):
    return count_errors(link, ebn0_db, frames * link.info_bits, **receiver)["frame_errors"]


@pytest.mark.parametrize("written, rate", [("3/4", 0.75), (" 1 / 5 ", 0.2), (0.93, 0.93)])
def test_a_rate_may_be_a_fraction(written, rate, tmp_path):
    link = fbmcclip.link(code="ldpc", code_rate=written)
    assert link.code_rate == rate
    assert link.info_bits == pytest.approx(rate * link.coded_bits, abs=6)
    (tmp_path / "link.yaml").write_text(f"code: LDPC\ncode-rate: {written}\n")
    assert fbmcclip.load_link(tmp_path / "link.yaml") == link


@pytest.mark.parametrize("settings, message", [
    (dict(code_rate=0.95), "code_rate must be from 0.2 to 0.93, not 0.95"),
    (dict(code_rate="1/6"), "code_rate must be from 0.2 to 0.93, not 0.1666"),
    (dict(code_rate="3/0"), "code_rate must be a number from 0.2 to 0.93, not '3/0'"),
    (dict(code="turbo", code_rate=0.75), "code_rate must be left out for the code turbo, whose"),
    (dict(carriers=2, frame_symbols=1), "frame_symbols must be at least 3 on this link, not 1"),
])
def test_what_the_code_cannot_give_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        fbmcclip.link(**{"code": "ldpc", **settings})


def test_a_rate_that_could_not_be_decoded_is_refused_with_the_nearest_that_can():
    short = dict(code="ldpc", constellation="bpsk", carriers=35, frame_symbols=1)
    with pytest.raises(ValueError, match="code_rate must be lower .* such as") as refusal:
        fbmcclip.link(code_rate=0.93, **short)
    nearest = float(str(refusal.value).split("such as ")[1].split(",")[0])
    link = fbmcclip.link(code_rate=nearest, **short)
    bits = random_bits(50 * link.info_bits)
    llrs = 20.0 * run(bits, fbmcclip.encoder(link)) - 10
    assert_array_equal(run(llrs, fbmcclip.decoder(link)), bits)
    with pytest.raises(ValueError, match="code_rate must be lower"):
        fbmcclip.link(code_rate=nearest + 0.001, **short)


# The SNR on a carrier at which sum-product decoding in floats loses a tenth of the codewords. A
# decoder that needs 0.15 dB more would lose 20 of 200 frames there, with a deviation of 4.
@pytest.mark.parametrize("constellation, rate, symbols, snr_db", [
    ("qpsk", 1 / 2, 6, 0.76),
    ("16qam", 1 / 2, 3, 6.17),
    ("16qam", 3 / 4, 3, 9.92),
    ("64qam", 3 / 4, 2, 14.99),
    ("256qam", 5 / 6, 1, 22.0),
])
def test_the_threshold_is_that_of_a_numpy_model(constellation, rate, symbols, snr_db):
    link = fbmcclip.link(code="ldpc", code_rate=rate, constellation=constellation,
                         frame_symbols=symbols, reduction="none", cyclic_prefix=0)
    ebn0_db = snr_db - 10 * np.log10(link.info_bits / link.frame_points)
    assert frame_errors(link, ebn0_db + 0.15, 200, method="plain") < 20
    assert frame_errors(link, ebn0_db - 0.15, 200, method="plain") > 20


# Each level is 0.3 dB above where gamp loses a tenth of the frames. All frames have several
# codewords, of which one is done before the others.
@pytest.mark.parametrize("preset", ["bnc-ofdm", "bnc-smt"])
@pytest.mark.parametrize("settings, ebn0_db", [
    (dict(constellation="qpsk", clip_db=-3, rounds=4), 1.75),
    (dict(clip_db=0, rounds=4), 3.55),
    (dict(constellation="64qam", code_rate=0.75, code="ldpc-matched", clip_db=2, rounds=2), 9.25),
    (dict(clip_db=1, rounds=2, amplifier="rapp", oversampling=2, input_backoff_db=2), 3.5),
], ids=str)
def test_gamp_decodes_through_rounds_where_bnc_does_not(preset, settings, ebn0_db):
    link = fbmcclip.link(preset, code="ldpc", clip_oversampling=2, cyclic_prefix=0)
    link = link.replace(**settings)
    assert frame_errors(link, ebn0_db, 10, method="gamp", iterations=PASSES) <= 1
    assert frame_errors(link, ebn0_db - 0.1, 10, method="bnc", iterations=PASSES) >= 5


@pytest.mark.parametrize("ebn0_db", [30, 100])
@pytest.mark.parametrize("settings", [
    dict(constellation="1024qam", code="ldpc", code_rate=0.9, clip_db=4, rounds=2),
    dict(constellation="256qam", code="none", clip_db=5, rounds=8),
    dict(constellation="64qam", clip_db=-3, rounds=4),
    dict(constellation="256qam", code="ldpc", code_rate=0.75, clip_db=4, amplifier="saleh",
         oversampling=4, input_backoff_db=6),
], ids=str)
def test_gamp_leaves_no_floor_at_a_high_snr(settings, ebn0_db):
    link = fbmcclip.link(clip_oversampling=2, **settings)
    assert frame_errors(link, ebn0_db, 4, method="plain") == 4
    assert frame_errors(link, ebn0_db, 4, method="gamp", iterations=PASSES) == 0


def test_gamp_beats_bnc_through_rounds_under_a_short_code_too():
    link = fbmcclip.link("bnc-smt", clip_oversampling=2, rounds=4)
    gamp, bnc = (error_rate(link, 7, 400_000, method=method) for method in ("gamp", "bnc"))
    assert gamp.value < bnc.value - margin(gamp, bnc)


def test_a_frame_that_is_decoded_gets_no_more_corrections():
    link = small_link("bnc-ofdm", code="ldpc", clip_db=3, frame_symbols=16)
    samples = run(random_bits(4 * link.info_bits), fbmcclip.transmitter(link))
    for ebn0_db, stops in (20, True), (-3, False):
        power = link.noise_power(ebn0_db)
        noisy = samples + np.sqrt(power) * random_noise(len(samples))
        first, last = (
            run(noisy, fbmcclip.receiver(link, "gamp", n, power), port=1) for n in (0, PASSES)
        )
        assert np.array_equal(first, last) == stops
