# SPDX-License-Identifier: GPL-3.0-or-later
"""`ber_sink` and `papr_probe`, against NumPy."""

import numpy as np
import pytest
from gnuradio import fbmcclip, gr
from numpy.testing import assert_allclose

from support import Flowgraph, db, mean_power, random_bits, random_noise, run, source_for

FRAME = 1000
SENT = random_bits(200 * FRAME + 345)
WRONG = np.random.default_rng(3).random(len(SENT)) < 1e-3
FRAME_ERRORS = WRONG[:200 * FRAME].reshape(-1, FRAME).sum(axis=1)


def compare(first=SENT, second=SENT ^ WRONG, outputs=0, **settings):
    sink = fbmcclip.ber_sink(frame_bits=FRAME, **settings)
    graph = Flowgraph(source_for(sink, first), sink, outputs=outputs)
    graph.connect(source_for(sink, second), (sink, 1))
    graph.run()
    return (sink, *graph.take_streams())


@pytest.mark.parametrize("outputs", [0, 1])
def test_bits_count_at_once_and_frames_when_whole(outputs):
    sink = compare(outputs=outputs)[0]
    assert sink.counts() == dict(
        bits=len(SENT),
        bit_errors=WRONG.sum(),
        frames=200,
        frame_errors=np.count_nonzero(FRAME_ERRORS),
        squared_errors=np.sum(FRAME_ERRORS**2),
    )
    assert sink.ber() == WRONG.mean()
    sink.reset()
    assert not any(sink.counts().values()) and np.isnan(sink.ber())


@pytest.mark.parametrize("outputs", [0, 1])
@pytest.mark.parametrize("length", [0, 1, 2, 70_001])
def test_the_shorter_stream_ends_the_count(length, outputs):
    assert compare(SENT, SENT[:length], outputs)[0].counts()["bits"] == length
    assert compare(SENT[:length], SENT, outputs)[0].counts()["bits"] == length


@pytest.mark.parametrize("window", [0, 1, 7])
def test_the_output_is_the_rate_over_the_last_frames(window):
    expected = [FRAME_ERRORS[:end][-window:].mean() / FRAME for end in range(1, 201)]
    assert_allclose(compare(outputs=1, window_frames=window)[1].items, expected, rtol=1e-6)


@pytest.mark.parametrize("limits, frames", [
    (dict(max_bits=5 * FRAME), 5),
    (dict(max_bits=5 * FRAME + 1), 6),
    (dict(min_errors=50), np.argmax(FRAME_ERRORS.cumsum() >= 50) + 1),
    (dict(min_errors=1, min_frames=90), 90),
    (dict(min_errors=1e6, max_bits=9 * FRAME), 9),
], ids=str)
def test_it_stops_with_the_frame_that_reaches_its_limits(limits, frames):
    assert compare(**limits)[0].counts()["bits"] == frames * FRAME


def measure(samples, **settings):
    """With the probe as a sink."""
    probe = fbmcclip.papr_probe(**settings)
    graph = gr.top_block()
    graph.connect(source_for(probe, samples), probe)
    graph.run()
    return probe


def test_the_distribution_of_peaks():
    samples = random_noise(2000 * 50, power=150)
    peaks_db = db(np.max(np.abs(samples.reshape(-1, 50)) ** 2, axis=1))
    mean_db = db(mean_power(samples))
    papr_db = peaks_db - mean_db
    probe = measure(samples, symbol_samples=50, interpolation=1, reference_power=100)

    assert probe.symbols() == 2000
    assert probe.mean_power() == pytest.approx(mean_power(samples), rel=1e-6)
    bin_db = 0.01
    for above in (0, 20, 1000):
        level_db = np.sort(peaks_db)[-1 - above]
        assert probe.peak_db(above / 2000) == pytest.approx(level_db - 20, abs=bin_db)
        assert probe.papr_db(above / 2000) == pytest.approx(level_db - mean_db, abs=bin_db)
    assert np.mean(papr_db > 7 + bin_db) <= probe.ccdf(7) <= np.mean(papr_db > 7 - bin_db)

    probe.reset()
    assert probe.symbols() == 0
    assert np.isnan([probe.mean_power(), probe.papr_db(), probe.peak_db(), probe.ccdf(7)]).all()


def test_interpolation_finds_the_peaks_between_the_samples():
    count, symbol = 6400, 64
    spectrum = random_noise(4 * count) * (np.abs(np.fft.fftfreq(4 * count, 1 / 4)) < 0.45)
    fine = np.fft.ifft(spectrum)
    powers = mean_power(fine[::4].reshape(-1, symbol), axis=1)
    mean_so_far = powers.cumsum() / np.arange(1, len(powers) + 1)
    expected = db(np.max(np.abs(fine.reshape(-1, 4 * symbol)) ** 2, axis=1) / mean_so_far)
    measured = run(fine[::4], fbmcclip.papr_probe(symbol_samples=symbol))
    assert_allclose(measured[1:-1], expected[1:-1], rtol=0, atol=0.05)  # The FFT wraps around.
