# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of the burst receiver."""

import numpy as np
from gnuradio import blocks

from ..fbmcclip_python import burst_receiver, link
from ..lab.ends import samples_of, through
from ..lab.progress import no_progress
from ..lab.timing import LOOPED_SAMPLES, Speed, time_block
from ..measurements.modem import radio
from ..measurements.modem.losses import PACKET_BYTES
from ..measurements.modem.packets import loaded, noise_power, random_packets

LOOPED_PACKETS = 40


def time_burst_receiver(sent: link, snr_db: float | None, seed: int = 1) -> tuple[Speed, float]:
    """For 1024 samples of back-to-back bursts between radios, or of noise if there is no SNR.

    Also returns the share of the bursts that arrived.
    """
    if snr_db is None:
        samples = through(np.zeros(8 * LOOPED_SAMPLES, np.complex64), radio.noise(1, seed))
    else:
        packets = random_packets([PACKET_BYTES] * LOOPED_PACKETS, seed)
        air = [*radio.worst_path(sent).blocks(), radio.noise(noise_power(sent, snr_db), seed)]
        samples = samples_of(loaded(sent, packets), *air)
    block = burst_receiver(sent)
    source = blocks.vector_source_c(samples.tolist(), repeat=True)
    speed = time_block(source, block, (1024, 1024), no_progress)
    bursts = block.nitems_read(0) / len(samples) * LOOPED_PACKETS
    return speed, block.counts()["received"] / bursts
