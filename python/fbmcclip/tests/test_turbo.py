# SPDX-License-Identifier: GPL-3.0-or-later
"""The turbo codes, in the blocks and in the receiver's loop."""

import numpy as np
import pytest
from gnuradio import fbmcclip
from numpy.testing import assert_array_equal

from support import PRESETS, error_rate, margin, random_bits, run, small_link

CODES = ["turbo", "turbo-lte"]


@pytest.mark.parametrize("code, preset, ebn0_db", zip(CODES, PRESETS, [3.2, 2.7]))
def test_bnc_and_gamp_gain_with_a_turbo_code(code, preset, ebn0_db):
    link = fbmcclip.link(preset, code=code, frame_symbols=4)
    plain, bnc, gamp = (
        error_rate(link, ebn0_db, 500_000, method=method) for method in ("plain", "bnc", "gamp")
    )
    for corrected in (bnc, gamp):
        assert corrected.value < plain.value - margin(plain, corrected)


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("method", ["bnc", "gamp", "hard-turbo-dar", "td-bicm", "bicm-id"])
def test_the_methods_return_the_bits_of_short_frames(code, method):
    link = small_link("bnc-ofdm", code=code, reduction="clip", clip_db=3, frame_symbols=1)
    bits = random_bits(20 * link.info_bits)
    receiver = fbmcclip.receiver(link, method, noise_power=link.noise_power(30))
    assert_array_equal(run(bits, fbmcclip.transmitter(link), receiver), bits)


def test_iterations_and_the_extrinsic_scale_each_help_the_decoder():
    link = fbmcclip.link("bnc-ofdm", code="turbo", frame_symbols=4)
    bits = random_bits(20 * link.info_bits)
    signs = 2.0 * run(bits, fbmcclip.encoder(link)) - 1
    llrs = np.random.default_rng(1).normal(1.6 * signs, np.sqrt(3.2)).astype(np.float32)

    def errors(**settings):
        return np.count_nonzero(run(llrs, fbmcclip.decoder(link, **settings)) != bits)

    assert 3 * errors() < errors(extrinsic_scale=1) < errors(decoder_iterations=1)


def test_a_frame_needs_room_beside_the_tails():
    with pytest.raises(ValueError, match="frame_symbols must be at least 4 "):
        small_link("bnc-ofdm", code="turbo", carriers=1, frame_symbols=3)
