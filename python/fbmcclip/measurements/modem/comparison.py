# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures by which modems are compared: ours with others of ours, and with GNU Radio's."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from gnuradio import gr

from ...fbmcclip_python import link, papr_probe, sspa
from ...lab.ends import SampleSource, samples_of, stream, through
from ...lab.estimate import Estimate
from ...lab.units import decibels
from ...recordings.datatypes import Samples
from ..backoff.bisection import least_that
from ..recorded.leakage import Band
from . import gnuradio_ofdm, radio
from .losses import PACKET_BYTES, modem_threshold, threshold
from .packets import loaded, payload_power, random_packets, receive

Figures = dict[str, Estimate]

ANALOG = 4  # The amplifier sees so many samples for each.
EXCERPT = 2**19  # Samples whose peaks and spectrum are measured.
ACLR_DB = 35
COMMON_BACKOFF_DB = 6
FREQUENCY = 1e-3

# Within the default prefix of ofdm_tx.
SHORT_ECHOES = radio.echoes(64)


@dataclass(frozen=True)
class Signal:
    """Packets on the air, with a power of 1 in their payload."""

    samples: Samples
    packets: int
    share: float  # Of the bins, which carriers take.
    sending_ms: float  # CPU time for a packet.
    count_intact: Callable[..., int]  # Takes samples, and the blocks before the receiver.

    def bits_per_sample(self) -> float:
        return 8 * PACKET_BYTES * self.packets / len(self.samples)


def cpu_ms(job: Callable[[], object], count: int) -> float:
    """For each of `count` packets, and the best of three. No other thread may be at work."""
    spans = []
    for _ in range(3):
        start = time.process_time()
        job()
        spans.append(time.process_time() - start)
    return 1e3 * min(spans) / count


def our_signal(sent: link, count: int, seed: int) -> Signal:
    packets = random_packets([PACKET_BYTES] * count, seed)
    return Signal(
        samples_of(loaded(sent, packets)) / np.float32(payload_power(sent) ** 0.5),
        count,
        sent.reference_power,
        cpu_ms(lambda: samples_of(loaded(sent, packets)), count),
        lambda *arguments: len(receive(sent, *arguments)),
    )


def their_signal(fft_size: int, bits: int, count: int, seed: int) -> Signal:
    packets = random_packets([PACKET_BYTES] * count, seed)
    samples = gnuradio_ofdm.send(fft_size, bits, packets)
    return Signal(
        samples / np.sqrt(np.mean(np.abs(samples[samples != 0]) ** 2)),
        count,
        gnuradio_ofdm.occupied_share(fft_size),
        cpu_ms(lambda: gnuradio_ofdm.send(fft_size, bits, packets), count),
        lambda *arguments: gnuradio_ofdm.bytes_received(fft_size, bits, *arguments) // PACKET_BYTES,
    )


def papr_db(signal: Signal) -> float:
    """The peak that one stretch of 256 samples in a hundred exceeds, over the payload's power."""
    probe = papr_probe(symbol_samples=256 * ANALOG, interpolation=1)
    stream(SampleSource([signal.samples[:EXCERPT]]), radio.interpolator(ANALOG), probe)
    return probe.papr_db(0.01) + 10 * math.log10(probe.mean_power())


def amplifier(backoff_db: float) -> gr.block:
    return sspa(amplifier="rapp", input_backoff_db=backoff_db, reference_power=1)


def leakage_db(analog: Samples, share: float, backoff_db: float) -> float:
    """The ACLR to a neighbor of the same width, one sample rate away."""
    size = 256 * ANALOG
    amplified = through(analog, amplifier(backoff_db))
    segments = amplified[: len(amplified) // size * size].reshape(-1, size) * np.hanning(size)
    density = np.fft.fftshift(np.mean(np.abs(np.fft.fft(segments)) ** 2, axis=0))
    channel = Band(0, share / ANALOG)
    return decibels(channel.power(density) / channel.moved(1 / ANALOG).power(density))


def least_backoff_db(analog: Samples, share: float) -> float:
    return least_that(lambda level: leakage_db(analog, share, level) >= ACLR_DB, 0, 16, 0.05)


def needed_snr_db(
    signal: Signal, samples: Samples, path: radio.Path, seed: int, start: float
) -> Estimate:
    """`samples` are the signal's, perhaps amplified. The SNR counts the power that they have."""
    power = np.mean(np.abs(samples) ** 2) / np.mean(np.abs(signal.samples) ** 2) / signal.share
    arrived = through(np.pad(samples, (0, 256)), *path.blocks())

    def lost_at(snr_db: float) -> int:
        noise = radio.noise(float(power) * 10 ** (-snr_db / 10), seed)
        return signal.packets - signal.count_intact(arrived, noise)

    # An uncoded link's curve is the flatter.
    return threshold(lost_at, signal.packets, start, 0.4 if start < 12 else 1)


def against_an_amplifier(signal: Signal, seed: int, start: float) -> Figures:
    analog = through(signal.samples[: EXCERPT // 4], radio.interpolator(ANALOG))
    backoff_db = least_backoff_db(analog, signal.share)
    chain = radio.interpolator(ANALOG), amplifier(backoff_db), radio.decimator(ANALOG)
    amplified = through(signal.samples, *chain)
    flat, echoing = radio.Path(FREQUENCY), radio.Path(FREQUENCY, taps=SHORT_ECHOES)
    linear = needed_snr_db(signal, signal.samples, flat, seed, start)
    start = linear.value if math.isfinite(linear.value) else start
    clean = through(signal.samples, radio.noise(1e-3, seed))
    exact = {
        "papr_db": papr_db(signal),
        "aclr_db": leakage_db(analog, signal.share, COMMON_BACKOFF_DB),
        "backoff_db": backoff_db,
        "bits_per_sample": signal.bits_per_sample(),
        "sending_ms": signal.sending_ms,
        "receiving_ms": cpu_ms(lambda: signal.count_intact(clean), signal.packets),
    }
    return {name: Estimate.exact(value) for name, value in exact.items()} | {
        "linear_snr_db": linear,
        "snr_db": needed_snr_db(signal, amplified, flat, seed, start),
        "echo_snr_db": needed_snr_db(signal, amplified, echoing, seed, start + 2),
    }


def as_a_preset(sent: link, count: int, seed: int, start: float, **settings: object) -> Figures:
    """The budget is the Eb/N0 at the peak power, which is what a transmitter's amplifier limits."""
    signal = our_signal(sent, count, seed)
    snr_db = modem_threshold(sent, radio.worst_path(sent), count, seed, start, **settings)
    peak_db, bits = papr_db(signal), signal.bits_per_sample()
    return {
        "papr_db": Estimate.exact(peak_db),
        "bits_per_sample": Estimate.exact(bits),
        "snr_db": snr_db,
        "budget_db": snr_db + Estimate.exact(peak_db + 10 * math.log10(signal.share / bits)),
        "sending_ms": Estimate.exact(signal.sending_ms),
    }
