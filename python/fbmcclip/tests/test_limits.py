# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings that are each in range, but too large together. docs/limits.md lists the limits."""

import pytest
from gnuradio import fbmcclip

LARGE = fbmcclip.link("modem-smt", fft_size=8192, carriers=7000, code="rsc")


@pytest.mark.parametrize("settings, name, most", [
    (dict(overlap=8, clip_oversampling=16), "rounds", 1),
    (dict(waveform="ofdm", fft_size=32768, clip_oversampling=8), "rounds", 8),
    (dict(fft_size=32768, overlap=8), "clip_oversampling", 7),
])
def test_the_rounds_of_a_reduction_are_limited_together(settings, name, most):
    LARGE.replace(**settings, **{name: most})
    with pytest.raises(ValueError, match=f"^{name} must be at most {most} on this link"):
        LARGE.replace(**settings, **{name: most + 1})
    LARGE.replace(**settings, **{name: most + 1}, reduction="clip")  # Which has no rounds.


def test_the_frames_of_all_threads_are_limited_together():
    link = LARGE.replace(frame_symbols=100)
    with pytest.raises(ValueError, match=f"^threads must be at most {2**23 // link.coded_bits} "):
        fbmcclip.receiver(link, threads=64)
