# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of the burst receiver."""

import numpy as np
from gnuradio import blocks

from ..fbmcclip_python import burst_receiver, link
from ..lab.ends import samples_of, through
from ..lab.progress import no_progress
from ..lab.timing import LOOPED_SAMPLES, Speed, time_block
from ..measurements.modem import modes, radio
from ..measurements.modem.losses import PACKET_BYTES
from ..measurements.modem.packets import loaded, noise_power, random_packets, receive

LOOPED_PACKETS = 40
LOOPED_BURSTS = 2


def rough_threshold_db(sent: link, start_db: float, seed: int) -> float:
    """To a quarter of a dB, by the margin that the receiver reports with every impairment."""
    samples = modes.padded(modes.lone_bursts(sent, 8, seed, size=500))
    snr_db, faults = start_db + 2, modes.impairments(sent)
    found = receive(sent, samples, modes.air(sent, snr_db, seed, **faults))
    return snr_db - float(np.median([packet.about["margin_db"] for packet in found]))


def time_burst_receiver(sent: link, snr_db: float | None, seed: int = 1) -> tuple[Speed, float]:
    """For 1024 samples of back-to-back bursts between radios, or of noise if there is no SNR.

    Also returns the share of the packets that arrived.
    """
    count = LOOPED_PACKETS
    if snr_db is None:
        samples = through(np.zeros(8 * LOOPED_SAMPLES, np.complex64), radio.noise(1, seed))
    elif sent.air_format > 1:
        samples, count = modes.long_bursts(sent, LOOPED_BURSTS, seed)
        faults = modes.impairments(sent)
        samples = through(modes.padded(samples), modes.air(sent, snr_db, seed, **faults))
    else:
        air = [*radio.worst_path(sent).blocks(), radio.noise(noise_power(sent, snr_db), seed)]
        samples = samples_of(loaded(sent, random_packets([PACKET_BYTES] * count, seed)), *air)
    block = burst_receiver(sent)
    source = blocks.vector_source_c(samples.tolist(), repeat=True)
    speed = time_block(source, block, (1024, 1024), no_progress)
    return speed, block.counts()["received"] / (block.nitems_read(0) / len(samples) * count)
