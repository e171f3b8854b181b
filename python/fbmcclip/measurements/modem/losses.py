# SPDX-License-Identifier: GPL-3.0-or-later
"""How many packets the modem loses, and where it starts to lose a tenth."""

from collections.abc import Callable

import numpy as np
from gnuradio import blocks, gr

from ...fbmcclip_python import ber_sink, burst_receiver, channel, link, receiver, transmitter
from ...lab.ends import SampleSource, samples_of, through
from ...lab.estimate import Estimate, crossing
from ...lab.flowgraph import random_bits, run
from ...lab.interval import ber_interval
from ...recordings.datatypes import Samples
from . import radio
from .packets import loaded, noise_power, packets_of, payload_power, random_packets, receive

PACKET_BYTES = 1500
LOSS = 0.1
CRC_BYTES = 4
MOST_POINTS = 24


def loss_of(lost: int, count: int) -> Estimate:
    """Each packet is a frame of one bit."""
    counts = dict.fromkeys(["bit_errors", "squared_errors", "frame_errors"], lost)
    low, high = ber_interval({**counts, "bits": count, "frames": count}, fading=True)
    return Estimate(max(lost, 0.5) / count, low, high)  # Half a packet keeps the logarithm finite.


def threshold(lost_at: Callable[[float], int], count: int, start: float, step: float) -> Estimate:
    """Where the loss of `count` packets falls through LOSS. Walks until both sides are sure."""
    curve = {0: loss_of(lost_at(start), count)}
    while len(curve) < MOST_POINTS:
        first, last = min(curve), max(curve)
        if curve[first].low > LOSS > curve[last].high:
            break
        index = last + 1 if curve[last].high >= LOSS else first - 1
        curve[index] = loss_of(lost_at(start + index * step), count)
    return crossing([(start + index * step, curve[index]) for index in sorted(curve)], LOSS)


def bursts_of(sent: link, count: int, seed: int, size: int = PACKET_BYTES) -> Samples:
    return samples_of(loaded(sent, random_packets([size] * count, seed)))


def modem_threshold(
    sent: link, path: radio.Path, count: int, seed: int, start: float, **settings: object
) -> Estimate:
    """The SNR for LOSS along the path, and through a cheap tuner."""
    arrived = through(bursts_of(sent, count, seed), *path.blocks())

    def lost_at(snr_db: float) -> int:
        noise = radio.noise(noise_power(sent, snr_db), seed)
        tuner = radio.cheap_tuner(payload_power(sent))
        return count - len(receive(sent, arrived, noise, *tuner, **settings))

    return threshold(lost_at, count, start, 0.3)


def ideal_threshold(sent: link, path: radio.Path, count: int, seed: int, start: float) -> Estimate:
    """The same for as many frames to `receiver`, which is told the timing, taps and noise."""
    iterations = 5 if sent.air_format == 1 else 8  # As many as the modem makes.
    bits = sent.info_bits * -(-PACKET_BYTES // (sent.info_bits // 8 - CRC_BYTES))

    def lost_at(snr_db: float) -> int:
        graph, errors = gr.top_block(), ber_sink(sent, frame_bits=bits)
        head = blocks.head(1, count * bits)
        power = noise_power(sent, snr_db)
        between = channel(sent, noise_power=power, channel_taps=path.taps, seed=seed)
        repair = receiver(sent, "gamp", iterations)
        graph.connect(random_bits(graph, seed), head, (errors, 0))
        graph.connect(head, transmitter(sent), between, repair, (errors, 1))
        run(graph)
        return errors.counts()["frame_errors"]

    return threshold(lost_at, count, start, 0.3)


def arrivals(sent: link, count: int, gap_samples: int, seed: int, snr_db: float = 25) -> int:
    """Of packets of 1 to 4096 bytes along the worst path, those that are intact and in order."""
    sizes = [1, 4096, *np.random.default_rng(seed).integers(1, 4097, count - 2)]
    packets = random_packets(sizes, seed)
    found = packets_of(
        loaded(sent, packets, gap_samples=gap_samples),
        *radio.worst_path(sent, 1, -1).blocks(),
        radio.noise(noise_power(sent, snr_db), seed),
        *radio.cheap_tuner(payload_power(sent)),
        burst_receiver(sent),
    )
    waiting = iter(packets)
    return sum(packet.data in waiting for packet in found)


def false_alarms(sent: link, samples: int, tone: bool, seed: int) -> dict[str, int]:
    """The receiver's counts after noise, or after a tone 40 dB above noise."""
    period = np.exp(2j * np.pi * 12345 / 2**17 * np.arange(2**17)).astype(np.complex64) * tone
    source = SampleSource([period] * -(-samples // len(period)))
    listener = burst_receiver(sent)
    packets_of(source, radio.noise(1e-4, seed), listener)
    return listener.counts()
