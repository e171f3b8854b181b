# SPDX-License-Identifier: GPL-3.0-or-later
"""What leaves an amplifier that only the far end can see."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...fbmcclip_python import link, signal_meter, sspa
from ...lab.ends import SampleSink, SampleSource, stream
from ...recordings.datatypes import Samples
from .adaptation import PACKET
from .pair import Pair

OVERSAMPLING = 4


@dataclass(frozen=True)
class Emission:
    aclr_db: float
    output_backoff_db: float
    peak_drive: float  # Of the whole run. The amplifier saturates at 1.
    mode: int


def emission(
    preset: str, snr_db: float, seconds: float, watched_seconds: float, seed: int = 1, **near: Any
) -> Emission:
    """Behind the default `rapp`, under full load and with two echoes, watched after `seconds`."""
    sent = link(preset, oversampling=OVERSAMPLING)
    taps = np.zeros(12 * OVERSAMPLING + 1, complex)
    taps[[0, 5 * OVERSAMPLING, -1]] = 1, 0.4j, -0.2
    amplifier = sspa(amplifier="rapp", reference_power=1, input_backoff_db=0)
    near = {"lead_samples": 8192 * OVERSAMPLING, **near}
    pair = Pair(sent, near, [amplifier], seed, channel_taps=taps / np.linalg.norm(taps))
    peaks: list[float] = []
    pieces: list[Samples] = []

    def watch(samples: Samples) -> None:
        if pair.seconds >= seconds:
            pieces.append(samples.copy())

    sinks = SampleSink(lambda samples: peaks.append(abs(samples).max())), SampleSink(watch)
    pair.graph.connect(pair.near, sinks[0])
    pair.graph.connect(amplifier, sinks[1])
    pair.set_snr_db(snr_db)
    pair.run(pair.saturate(seconds + watched_seconds, PACKET))

    output = np.concatenate(pieces)
    width = (np.ptp(sent.bins) + 1) / sent.fft_size / OVERSAMPLING
    meter = signal_meter(width, window_samples=len(output))
    stream(SampleSource([output]), meter)
    backoff_db = float(-10 * np.log10(np.mean(abs(output) ** 2)))
    return Emission(meter.aclr_db(), backoff_db, float(max(peaks)), pair.near.state()["mode"])
