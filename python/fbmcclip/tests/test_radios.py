# SPDX-License-Identifier: GPL-3.0-or-later
"""The two radios in `channel`: each fault against its closed form."""

import itertools
import math

import numpy as np
import pytest
from gnuradio import fbmcclip as fc
from numpy.testing import assert_allclose, assert_array_equal

from gnuradio.fbmcclip import cli
from gnuradio.fbmcclip.lab.settings import OF_RADIOS, check_name
from support import (
    Flowgraph, PacedSource, Tag, db, mean_power, random_bits, random_noise, run, run_streams,
    small_link
)

RATE = 2e6
LINK = small_link("bnc-ofdm", sample_rate=RATE / 2, oversampling=2)
FRAME = LINK.frame_samples


def through(samples, **settings):
    return run(samples, fc.channel(LINK, **settings)).astype(complex)


def tone(hz, times):
    return np.exp(2j * np.pi * hz / RATE * times)


def with_changes(samples, name, values, tags=(), link=LINK, **settings):
    """Sets each value in the middle of every tenth frame."""
    block = fc.channel(link, **settings)
    source = PacedSource(block, np.asarray(samples, np.complex64), tags)
    graph = Flowgraph(source, block)
    graph.start()
    for i, value in enumerate(values, 1):
        source.release(10 * i * FRAME - FRAME // 2)
        getattr(block, f"set_{name}")(value)
    source.release()
    graph.wait()
    return graph.take_streams()[0]


@pytest.mark.parametrize("hz", [37.5, -120e3, RATE / 2])
def test_a_frequency_offset_turns_the_signal(hz):
    sent = random_noise(20_000)
    assert_allclose(through(sent, frequency_offset_hz=hz), sent * tone(hz, np.arange(20_000)), 3e-5)


@pytest.mark.parametrize("ppm", [-1000, 3, 1000])
@pytest.mark.parametrize("share", [-0.45, 0.01, 0.3, 0.45])
def test_a_clock_offset_samples_a_tone_at_other_times(ppm, share):
    step = 1 + ppm * 1e-6
    out = through(tone(share * RATE, np.arange(10_000)), clock_offset_ppm=ppm)
    assert len(out) == math.ceil(10_000 / step)
    error = out - tone(share * RATE, step * np.arange(len(out)))
    assert db(np.max(np.abs(error[48:-48])) ** 2) < -70


def test_the_faults_act_in_their_order():
    """The offset carries the tone to the very edge of the band, where no resampler could follow."""
    hz, step, times = 0.2 * RATE, 1.0005, np.arange(5000)
    out = through(tone(hz, times), channel_taps=[1, 0, 0.5j], clock_offset_ppm=500,
                  frequency_offset_hz=0.299 * RATE, iq_image_db=-20, tone_db=-3, tone_hz=-1e5,
                  dc_db=-6, reference_power=4)
    times = times[:len(out)]

    def imaged(samples, degrees):
        return samples + 0.1 * np.exp(1j * np.radians(degrees)) * samples.conj()

    first, echo = (imaged(tone(hz, step * times - delay), 135) for delay in (0, 2))
    arrived = (first + 0.5j * echo) * tone(0.299 * RATE, times) + 2 * 10**-0.15 * tone(-1e5, times)
    expected = imaged(arrived, 45) + 2 * 10**-0.3 * np.exp(0.25j * np.pi)
    assert_allclose(out[50:-50], expected[50:-50], atol=5e-4)


def test_noise_gets_the_receivers_image():
    noise = through(np.zeros(1000), noise_power=1)
    expected = noise + 0.1 * np.exp(0.25j * np.pi) * noise.conj()
    assert_allclose(through(np.zeros(1000), noise_power=1, iq_image_db=-20), expected, atol=1e-6)


def test_levels_are_over_the_power_that_the_link_sends():
    sent = mean_power(run(random_bits(400 * LINK.info_bits), fc.transmitter(LINK)))
    assert db(sent / LINK.reference_power) < -1  # It clips.
    for name in ("dc_db", "tone_db"):
        level = mean_power(through(np.zeros(100), **{name: -7}))
        assert db(level / sent) == pytest.approx(-7, abs=0.1)


def test_phase_noise_has_its_rms_and_its_loop_bandwidth():
    out = through(np.ones(400_000), phase_noise_deg=3)
    phase = np.angle(out, deg=True)
    assert_allclose(np.abs(out), 1, atol=1e-6)
    assert phase.std() == pytest.approx(3, rel=0.03)
    for lag in (1, 30, 100):
        correlation = np.mean(phase[lag:] * phase[:-lag]) / phase.var()
        assert correlation == pytest.approx(np.exp(-2 * np.pi * 10e3 * lag / RATE), abs=0.03)


def test_a_linewidth_gives_a_lorentzian_line():
    out = through(np.ones(400_000), linewidth_hz=20e3)
    for lag in (3, 30, 100):
        correlation = np.mean(out[lag:] * out[:-lag].conj())
        assert correlation == pytest.approx(np.exp(-np.pi * 20e3 * lag / RATE), abs=0.03)


@pytest.mark.parametrize("bits", [2, 8, 16])
def test_the_converter_rounds_and_clips(bits):
    sent, settings = random_noise(5000, 200), dict(reference_power=2, dc_db=0, noise_power=12)
    step, codes = 4 * math.sqrt(2 + 2 + 12) / 2 ** (bits - 1), 2 ** (bits - 1)
    rails = through(sent, **settings).view(float)
    expected = np.clip(np.round(rails / step), -codes, codes - 1) * step
    assert (expected.min(), expected.max()) == (-16, 16 - step)
    assert_array_equal(through(sent, sample_bits=bits, **settings).view(float), expected)


def bessel_j0(x):
    return np.mean(np.cos(x * np.sin(np.linspace(0, np.pi, 1000, endpoint=False))))


@pytest.mark.parametrize("seed", [1, 2])
def test_a_path_fades_as_rayleigh_with_jakes_spectrum(seed):
    gain = through(np.ones(400_000), doppler_hz=RATE / 200, seed=seed)
    assert mean_power(gain) == pytest.approx(1, abs=0.03)
    assert np.mean(np.abs(gain) ** 2 < 0.1) == pytest.approx(1 - np.exp(-0.1), rel=0.1)
    for lag in (20, 77, 122, 400):
        correlation = np.mean(gain[lag:] * gain[:-lag].conj())
        assert correlation == pytest.approx(bessel_j0(2 * np.pi * lag / 200), abs=0.03)


@pytest.mark.parametrize("hz", [100, 2000, RATE / 100])
def test_fading_is_smooth(hz):
    count = 2**18
    power = np.abs(np.fft.fft(through(np.ones(count), doppler_hz=hz) * np.kaiser(count, 12))) ** 2
    outside = np.abs(np.fft.fftfreq(count)) > hz / RATE + 5 / count
    assert db(power[outside].sum() / power.sum()) < -66


def test_paths_fade_apart_and_keep_their_powers():
    taps = [2, 0, 1j, 0.5]
    out = through(np.tile([1, 0, 0, 0], 100_000), channel_taps=taps, doppler_hz=RATE / 100)
    gains = out.reshape(-1, 4).T
    assert not gains[1].any()
    assert_allclose(mean_power(gains, axis=1), np.abs(taps) ** 2, rtol=0.03)
    assert_allclose(np.corrcoef(gains[[0, 2, 3]]), np.eye(3), atol=0.06)


@pytest.mark.parametrize("name", ["doppler_hz", "phase_noise_deg", "linewidth_hz"])
def test_the_seed_decides(name):
    first, again, other = (through(np.ones(999), seed=seed, **{name: 50}) for seed in (7, 7, 8))
    assert_array_equal(first, again)
    assert not np.allclose(first, other, atol=1e-3)


@pytest.mark.parametrize("name, values, most, settings", [
    ("frequency_offset_hz", [3001, -777, 0], 0.01, {}),
    ("tone_hz", [3001, -777, 0], 0.01, dict(tone_db=0, reference_power=1)),
    ("doppler_hz", [77, 500, 50, 0], 0.02, {}),
    ("linewidth_hz", [20, 0], 0.04, {}),
    ("phase_noise_deg", [10, 0], 0.02, dict(link=LINK.replace(sample_rate=100 * RATE))),
])
def test_a_setter_makes_no_jump(name, values, most, settings):
    out = with_changes(np.ones(50 * FRAME), name, values, **settings).items
    assert np.abs(out - out[0]).max() > 4 * most
    assert np.abs(np.diff(out)).max() < most
    assert_array_equal(out[-FRAME:], 1 if name == "doppler_hz" else out[-1])


def test_a_new_clock_offset_makes_no_jump_and_tags_follow():
    hz, count = RATE / 20, 50 * FRAME
    tags = [Tag(offset, "mark", offset) for offset in range(0, count, 97)]
    out = with_changes(tone(hz, np.arange(count)), "clock_offset_ppm", [1000, -400, 0], tags)
    times = np.unwrap(np.angle(out.items.astype(complex))) / (2 * np.pi * hz / RATE)
    assert np.abs(np.diff(times[:-48]) - 1).max() < 0.002
    assert count - len(out.items) == math.floor(10 * FRAME * 600e-6)
    marks = [tag for tag in out.tags if tag.key == "mark"]
    assert len(marks) == len(tags)
    assert all(abs(times[tag.offset] - tag.value) < 1.1 for tag in marks)


@pytest.mark.parametrize("ppm", [-1000, 1000])
def test_bursts_get_their_new_lengths_and_lose_no_tag(ppm):
    lengths = [1, 1001, 30, 5005, 2002]  # A fast clock skips the last sample of three of them.
    starts = list(itertools.accumulate([0, *lengths]))
    tags = [Tag(start, "length", length) for start, length in zip(starts, lengths)]
    tags += [Tag(end - 1, key, True) for end in starts[1:] for key in ("tx_eob", "last")]
    sent = random_noise(starts[-1])
    block = fc.channel(LINK, clock_offset_ppm=ppm, length_tag_key="length")
    (out,) = run_streams(sent, block, tags=tags)

    alone = [through(sent[a:b], clock_offset_ppm=ppm) for a, b in zip(starts, starts[1:])]
    assert_array_equal(out.items, np.concatenate(alone))
    edges = list(itertools.accumulate([0, *map(len, alone)]))
    assert out.tagged("length") == dict(zip(edges, map(len, alone)))
    assert list(out.tagged("tx_eob")) == [edge - 1 for edge in edges[1:]]
    assert_allclose(list(out.tagged("last")), np.array(edges[1:]) - 1.5, atol=0.5)


def test_a_new_clock_offset_waits_for_the_next_burst():
    length = 20 * FRAME
    tags = [Tag(start, "length", length) for start in (0, length)]
    out = with_changes(np.ones(2 * length), "clock_offset_ppm", [1000], tags,
                       length_tag_key="length")
    shorter = math.ceil(length / 1.001)
    assert out.tagged("length") == {0: length, length: shorter}
    assert len(out.items) == length + shorter


@pytest.mark.parametrize("link, settings, message", [
    (LINK, dict(frequency_offset_hz=-1.1e6), "frequency_offset_hz must be within 1000000 of 0"),
    (LINK, dict(tone_hz=1.1e6), "tone_hz must be within 1000000 of 0 at 2000000 samples a second"),
    (LINK, dict(doppler_hz=21e3), "doppler_hz must be within 20000 of 0"),
    (LINK, dict(doppler_hz=1, fading="rayleigh"), "doppler_hz must be 0 with the fading rayleigh"),
    (LINK, dict(doppler_hz=1, channel="stvfs"), "doppler_hz must be 0 with the channel stvfs"),
    (LINK, dict(sample_bits=1), "sample_bits must be at least 2"),
    (None, dict(linewidth_hz=1), "link must be given for linewidth_hz"),
    (None, dict(phase_noise_deg=1), "link must be given for phase_noise_deg"),
    (None, dict(dc_db=0), "reference_power must be given, or a link"),
])
def test_refusals_name_their_cause(link, settings, message):
    with pytest.raises(ValueError, match=message):
        fc.channel(link, **settings)


@pytest.mark.parametrize("name", sorted(OF_RADIOS))
def test_the_lab_neither_offers_nor_takes_a_setting_of_the_radios(name):
    assert hasattr(fc.channel, f"set_{name}")
    assert name not in {flag.name for flag in cli.fbmcclip.commands["ber"].params}
    with pytest.raises(ValueError, match="does not synchronize"):
        check_name(name)
