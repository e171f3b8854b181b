# SPDX-License-Identifier: GPL-3.0-or-later
"""The modes of air format 2, between the two cheap radios that `channel` models."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import gr

from ...fbmcclip_python import burst_receiver, burst_samples, channel, link, modes, sspa
from ...lab.ends import SampleSource, samples_of, through
from ...lab.estimate import Estimate
from ...lab.units import decibels
from ...recordings.datatypes import Samples
from ..signals.spectrum import measure_spectrum
from . import limits, losses, radio
from .losses import PACKET_BYTES
from .packets import loaded, noise_power, packets_of, payload_power, random_packets, receive

CLOCK_PPM = 100
IMAGE_DB = -25
PHASE_NOISE_DEG = 1
SHARED_SYMBOLS = 512
OVERSAMPLING = 4  # At which peaks and an amplifier's distortion are as between the samples.


def in_mode(sent: link, mode: int) -> link:
    return sent.replace(**modes()[mode])


def impairments(sent: link, echoes: bool = True, sign: int = 1) -> dict[str, Any]:
    """All of them at once, each at its limit, as settings of `channel`."""
    size = radio.size_of(sent)
    free_bins = size / 2 - (sent.bins[-1] if sign > 0 else -sent.bins[0]) - 0.5
    return {
        "frequency_offset_hz": sign * free_bins * sent.sample_rate / sent.fft_size,
        "clock_offset_ppm": sign * CLOCK_PPM,
        "iq_image_db": IMAGE_DB,
        "phase_noise_deg": PHASE_NOISE_DEG,
        "dc_db": 0,
        "sample_bits": 8 if len(sent.points) <= 64 else 12,
        "channel_taps": radio.echoes(size) if echoes else None,
    }


def air(sent: link, snr_db: float, seed: int, **settings: Any) -> gr.block:
    levels: dict[str, Any] = {
        "noise_power": noise_power(sent, snr_db),
        "reference_power": payload_power(sent),
    }
    return channel(sent, seed=seed, **levels | settings)


def padded(samples: Samples) -> Samples:
    """DC and tones come before the first burst and outlast the last, as they do on the air."""
    return np.pad(samples, 1000)


def lone_bursts(sent: link, count: int, seed: int, size: int = PACKET_BYTES) -> Samples:
    return samples_of(loaded(sent, random_packets([size] * count, seed), shared_symbols=0))


def threshold_between_radios(
    sent: link, echoes: bool, count: int, seed: int, start: float
) -> Estimate:
    """The SNR at which a tenth of the packets is lost, each in a burst of its own."""
    samples, faults = padded(lone_bursts(sent, count, seed)), impairments(sent, echoes)

    def lost_at(snr_db: float) -> int:
        return count - len(receive(sent, samples, air(sent, snr_db, seed, **faults)))

    return losses.threshold(lost_at, count, start, 0.3)


def packets_in_a_burst(sent: link) -> int:
    own = burst_samples(sent, 2 * PACKET_BYTES) - burst_samples(sent, PACKET_BYTES)
    return max(SHARED_SYMBOLS * sent.symbol_samples // (own + sent.symbol_samples), 1)


def long_bursts(sent: link, bursts: int, seed: int) -> tuple[Samples, int]:
    """About so many, and the number of their packets."""
    count = bursts * packets_in_a_burst(sent)
    return samples_of(loaded(sent, random_packets([PACKET_BYTES] * count, seed))), count


def bits_per_sample(sent: link) -> float:
    samples, count = long_bursts(sent, 4, 1)
    return 8 * PACKET_BYTES * count / len(samples)


def goodput(
    sent: link, snr_db: float, bursts: int, seed: int, amplifier: link | None = None
) -> Estimate:
    """Bits a sample that arrive with every impairment. The receiver is told of no amplifier."""
    samples, count = long_bursts(sent, bursts, seed)
    rate = 8 * PACKET_BYTES * count / len(samples)
    if amplifier:
        faster = amplifier.replace(oversampling=OVERSAMPLING * sent.oversampling)
        unit = np.float32(np.sqrt(OVERSAMPLING))
        chain = radio.interpolator(OVERSAMPLING), sspa(faster), radio.decimator(OVERSAMPLING)
        samples = through(padded(samples) / unit, *chain)
        samples *= np.sqrt(payload_power(sent) / np.mean(np.abs(samples) ** 2))
    found = receive(sent, padded(samples), air(sent, snr_db, seed, **impairments(sent)))
    loss = losses.loss_of(count - len(found), count)
    return Estimate(rate * len(found) / count, rate * (1 - loss.high), rate * (1 - loss.low))


def with_moving_echo(samples: Samples, sent: link, seed: int) -> Samples:
    shift = 150 * sent.fft_size / sent.sample_rate
    return limits.with_doppler(samples[None, :], radio.size_of(sent), shift, seed).ravel()


# Each is the settings of `channel`, and what is done to the samples before it.
TROUBLES: dict[str, tuple[dict[str, Any], Callable[[Samples, link, int], Samples] | None]] = {
    "linewidth": ({"linewidth_hz": 100}, None),
    "moving echo": ({}, with_moving_echo),
    "carrier": ({"tone_db": 0, "tone_hz": 123_400}, None),
    "fading": ({"doppler_hz": 75, "channel_taps": radio.echoes(256)}, None),
}


def lost_to(kind: str, sent: link, count: int, seed: int) -> int:
    settings, spoil = TROUBLES[kind]
    samples = padded(lone_bursts(sent, count, seed))
    spoiled = spoil(samples, sent, seed) if spoil else samples
    return count - len(receive(sent, spoiled, air(sent, limits.SNR_DB, seed, **settings)))


def leakage_db(sent: link, carriers: int, packet_bytes: int, seed: int) -> float:
    """The highest density from so many carriers outside the band on, over that in the band."""
    spectrum = measure_spectrum(sent.replace(oversampling=2), 4000, seed, packet_bytes=packet_bytes)
    bins = np.array(spectrum.frequency_hz) * sent.fft_size / sent.sample_rate
    outside = (bins <= sent.bins[0] - carriers) | (bins >= sent.bins[-1] + carriers)
    return float(np.max(np.array(spectrum.psd_db)[outside]))


def peaks_db(sent: link, seed: int) -> dict[str, float]:
    """Over the payload's mean power: the preamble's, and that which half the payloads exceed."""
    faster, count = sent.replace(oversampling=OVERSAMPLING), 9
    bursts = np.abs(lone_bursts(faster, count, seed).reshape(count, -1)) ** 2
    start = (2 * 2 + 1 / 4) * radio.size_of(faster)  # Two chirps, and their filter's lead.
    preambles, payloads = np.split(bursts / payload_power(faster), [round(start)], axis=1)
    return {
        "preamble": decibels(preambles.max()),
        "payload": decibels(float(np.median(payloads.max(axis=1)))),
    }


def false_alarms(sent: link, source: str, samples: int, seed: int) -> dict[str, int]:
    """The receiver's counts after "noise", a "tone", or the bursts of a preset of air format 1."""
    if source in ("noise", "tone"):
        return losses.false_alarms(sent, samples, source == "tone", seed)
    period = losses.bursts_of(link(source), 50, seed)
    listener = burst_receiver(sent)
    played = SampleSource([period] * -(-samples // len(period)))
    packets_of(played, radio.noise(0.01, seed), listener)
    return listener.counts()
