# SPDX-License-Identifier: GPL-3.0-or-later
"""Power spectral density, by averaged periodograms."""

from dataclasses import dataclass

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from ... import link
from ..checks import check_count
from ..flowgraph import random_signal, run
from ..progress import Progress, no_progress
from ..units import decibels
from .periodogram import Periodogram

BINS_PER_CARRIER = 4


@dataclass(frozen=True)
class Spectrum:
    """Powers are relative to the mean on the carriers. None where the link has no such band."""

    guard_db: float | None
    aclr_db: float | None
    frequency_hz: list[float]
    psd_db: list[float]


def guard_bins(sent: link) -> NDArray[np.int64]:
    """The middle half of the gap between the highest carrier and, wrapped around, the lowest."""
    first, last = sent.bins[-1] + 1, sent.bins[0] + sent.fft_size - 1
    margin = (last + 1 - first) // 4
    gap = np.arange(first + margin, last + 1 - margin, dtype=np.int64)
    return (gap + sent.fft_size // 2) % sent.fft_size - sent.fft_size // 2


def average_periodogram(
    sent: link, segments: int, seed: int, progress: Progress
) -> NDArray[np.float64]:
    """With DC in the middle."""
    size = BINS_PER_CARRIER * sent.fft_size * sent.oversampling
    graph, periodogram = gr.top_block(), Periodogram(size)
    graph.connect(random_signal(graph, sent, segments * size, seed), *periodogram.chain)
    run(graph, lambda: periodogram.total.count / segments, progress)
    return periodogram.mean()


def measure_spectrum(
    sent: link, symbols: int, seed: int = 1, progress: Progress = no_progress
) -> Spectrum:
    segments = check_count("symbols", symbols, BINS_PER_CARRIER, 1e6) // BINS_PER_CARRIER
    density = average_periodogram(sent, segments, seed, progress)
    size = len(density)

    def mean_on(bins: NDArray[np.int64]) -> float:
        around = np.arange(BINS_PER_CARRIER) - BINS_PER_CARRIER // 2
        return float(
            np.mean(density[(size // 2 + BINS_PER_CARRIER * bins[:, None] + around) % size])
        )

    carriers, guard = np.array(sent.bins), guard_bins(sent)
    passband = mean_on(carriers)
    has_neighbor = sent.oversampling >= 3  # Or the next channel would fold back into this one.
    spacing_hz = sent.sample_rate / (BINS_PER_CARRIER * sent.fft_size)
    return Spectrum(
        guard_db=decibels(mean_on(guard) / passband) if len(guard) else None,
        aclr_db=-decibels(mean_on(carriers + sent.fft_size) / passband) if has_neighbor else None,
        frequency_hz=[(index - size // 2) * spacing_hz for index in range(size)],
        psd_db=[decibels(power / passband) for power in density],
    )
