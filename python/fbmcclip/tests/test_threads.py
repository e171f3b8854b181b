# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver with several threads gives exactly what it gives with one."""

import ctypes
from pathlib import Path

import numpy as np
import pytest
from gnuradio import fbmcclip, fft
from gnuradio.fbmcclip.lab.flowgraph import allows
from support import Tag, random_bits, run_streams, sending_chain, small_link

METHODS = next(s for s in fbmcclip.describe_settings("receiver") if s["name"] == "method")[
    "choices"
]
FRAMES = 23
ECHOES = [0.5, 0.7j, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -0.4, 0.3]  # Beyond OFDM's prefix.
LINKS = {
    "ofdm": small_link("bnc-ofdm", reduction="clip"),
    "smt": small_link("bnc-smt", reduction="clip"),
    "smt, frames of 1": small_link("bnc-smt", frame_symbols=1, rounds=2),
    "ldpc, smt": small_link("bnc-smt", code="ldpc", rounds=2),
    "turbo, rapp": small_link("sfn-ofdm", amplifier="rapp"),
    "tdma": fbmcclip.link("sat-tdma20", frame_symbols=2, oversampling=2),
}


def assert_same_output(link, key="", hidden=(), **settings):
    """On a fading channel, with a clipping level that changes in mid-stream."""
    bits = random_bits(FRAMES * link.info_bits)
    bursts = (
        [Tag(at * link.info_bits, key, n * link.info_bits) for at, n in ((0, 1), (1, 9), (10, 13))]
        if key
        else []
    )
    chain = [fbmcclip.transmitter(link, length_tag_key=key)] if key else sending_chain(link)
    fading = "rayleigh" if link.frame_symbols > 1 else "none"
    air = fbmcclip.channel(
        link, noise_power=0.03, channel_taps=ECHOES, fading=fading, length_tag_key=key
    )
    [sent] = run_streams(bits, *chain, air, tags=bursts)
    tags = [tag for tag in sent.tags if tag.key not in hidden]
    tags.append(Tag(12 * link.frame_samples, "clip_db", 2.0))

    def received(threads):
        receiver = fbmcclip.receiver(link, threads=threads, length_tag_key=key, **settings)
        return run_streams(sent.items, receiver, tags=tags, outputs=2)

    alone = received(1)
    assert np.mean(alone[0].items != bits) < 0.45
    for threads in (2, 5):
        for expected, stream in zip(alone, received(threads)):
            np.testing.assert_array_equal(stream.items, expected.items)


@pytest.mark.parametrize(
    "name, method", [(name, m) for name, link in LINKS.items() for m in METHODS if allows(link, m)]
)
def test_every_method_gives_the_same(name, method):
    assert_same_output(LINKS[name], method=method)


@pytest.mark.parametrize("name", ["ofdm", "smt"])
@pytest.mark.parametrize(
    "settings",
    [
        dict(method="plain", interference="cancel"),
        dict(method="gamp", hidden=["noise_power"]),
        dict(method="gamp", key="length"),
        dict(variance="ddm", tolerance=0.01),
    ],
    ids=str,
)
def test_so_do_cancellation_estimates_and_bursts(name, settings):
    assert_same_output(LINKS[name], **settings)


def test_the_threads_end_with_the_receiver():
    def count():
        return len(list(Path("/proc/self/task").iterdir()))

    before = count()
    receiver = fbmcclip.receiver(LINKS["ofdm"], threads=4)
    during = count()
    del receiver
    assert during >= before + 4 and count() <= during - 4


def test_training_needs_one_thread():
    with pytest.raises(ValueError, match="threads must be 1 with training_frames"):
        fbmcclip.receiver(LINKS["tdma"], "imi-centroid", training_frames=1, threads=2)


def test_our_transforms_do_not_take_over_the_threads_of_gnuradios():
    """FFTW keeps the last count for all plans, and would split each symbol among that many."""
    fftw = ctypes.CDLL("libfftw3f_threads.so.3")
    fft.fft_vcc(64, True, [], False, 4)
    assert fftw.fftwf_planner_nthreads() == 4
    fbmcclip.transmitter(LINKS["ofdm"])
    assert fftw.fftwf_planner_nthreads() == 1
