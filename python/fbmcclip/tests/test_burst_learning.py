# SPDX-License-Identifier: GPL-3.0-or-later
"""A burst receiver that learns the sender's amplifier, which is NumPy's, at 4 times the rate."""

from pathlib import Path

import numpy as np
import pytest
from amplifier_support import rapp, saleh
from burst_support import RADIOS, data_of
from gnuradio import fbmcclip
from gnuradio.fbmcclip.lab.ends import SampleSource, samples_of
from gnuradio.fbmcclip.measurements.modem.packets import loaded, packets_of, random_packets
from numpy.fft import fft, ifft
from recording_support import command, folder  # noqa: F401
from support import mean_power, random_noise

OFDM, SMT = RADIOS.values()


def amplified(samples, amplifier, drive, snr_db):
    """Full scale drives it at so much of its saturation."""
    count = len(samples) + len(samples) % 2
    bins = fft(samples, count)
    fine = 4 * ifft(np.r_[bins[:count // 2], np.zeros(3 * count), bins[count // 2:]])
    bins = fft(amplifier(drive * fine))
    heard = ifft(np.r_[bins[:count // 2], bins[-count // 2:]]) / 4
    noise = random_noise(count, mean_power(heard) / 0.75 * 10 ** (-snr_db / 10))
    return (heard + noise).astype(np.complex64)


def sent(link, packets, mode):
    return samples_of(loaded(link, packets, mode=mode, full_scale=1))


@pytest.mark.parametrize("link", RADIOS.values(), ids=RADIOS)
def test_what_one_mode_has_learned_carries_another(link):
    slow, fast = random_packets([1500] * 12), random_packets([1500] * 12, seed=2)
    samples = np.concatenate([sent(link, slow, 7), sent(link, fast, 12)])
    heard = SampleSource([amplified(samples, rapp, 1.35, 27)])
    found = data_of(packets_of(heard, fbmcclip.burst_receiver(link)))
    assert found[:12] == slow and len(set(found[12:24]) & set(fast)) >= 10
    heard = SampleSource([amplified(samples, rapp, 1.35, 27)])
    assert data_of(packets_of(heard, fbmcclip.burst_receiver(link, learn_amplifier=False))) == slow


def test_a_change_of_sender_is_followed():
    groups = [random_packets([1500] * 40, seed) for seed in range(3)]
    senders = [(rapp, 1.3), (lambda x: x, 1), (saleh, 0.75)]
    heard = [amplified(sent(OFDM, own, 12), *by, 28) for own, by in zip(groups, senders)]
    found = set(data_of(packets_of(SampleSource(heard), fbmcclip.burst_receiver(OFDM))))
    for own in groups:
        assert set(own[15:]) <= found


def test_a_link_that_names_its_amplifier_is_believed():
    link = OFDM.replace(amplifier="rapp", input_backoff_db=2)
    samples = samples_of(loaded(link, random_packets([1500] * 8)), fbmcclip.sspa(link))
    for learns, has_model in ((None, False), (True, True)):
        receiver = fbmcclip.burst_receiver(link, learn_amplifier=learns)
        assert len(packets_of(SampleSource([samples]), receiver)) == 8
        assert (receiver.learned_amplifier() is not None) == has_model


def capture_of_a_file(amplifier):
    Path("file").write_bytes(np.random.default_rng(1).bytes(40_000))
    assert command("send file tx.cf32 --preset radio-smt --mode 9").status == 0
    amplified(np.fromfile("tx.cf32", np.complex64), amplifier, 1.2, 25).tofile("rx.cf32")


def test_receive_saves_the_amplifier_in_units_of_the_full_scale():
    capture_of_a_file(rapp)
    assert command("receive rx.cf32 out --preset radio-smt --save-amplifier amp.yaml").status == 0
    assert Path("out").read_bytes() == Path("file").read_bytes()
    inputs = np.linspace(0.3, 0.9, 7)
    model = fbmcclip.read_amplifier("amp.yaml")
    gains = gains_of(model, inputs)
    true = rapp(1.2 * inputs) / inputs
    assert np.abs(gains / gains[2] - true / true[2]).max() < 0.02


def gains_of(model, inputs):
    """By the formula of docs/files.md, for a model of one term."""
    ((_, _, *parts),) = model["terms"]
    weights = np.array(parts[::2]) + 1j * np.array(parts[1::2])
    apart = np.abs(inputs[:, None] / model["max_input"] * 8 + 1 - np.arange(11))
    splines = (np.maximum(2 - apart, 0) ** 3 - 4 * np.maximum(1 - apart, 0) ** 3) / 6
    return splines @ weights + sum(complex(*tap[1:]) for tap in model["taps"])


def test_receive_says_when_there_is_no_amplifier_to_save():
    capture_of_a_file(lambda x: x)
    ran = command("receive rx.cf32 out --preset radio-smt --save-amplifier amp.yaml")
    assert ran.status == 1 and "seems linear" in ran.stderr
    assert Path("out").exists() and not Path("amp.yaml").exists()
