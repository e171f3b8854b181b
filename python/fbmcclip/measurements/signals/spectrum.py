# SPDX-License-Identifier: GPL-3.0-or-later
"""Power spectral density, by averaged periodograms."""

from dataclasses import dataclass

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from ...fbmcclip_python import link
from ...lab.checks import check_count
from ...lab.flowgraph import run
from ...lab.progress import Progress, no_progress
from ...lab.units import decibels
from .periodogram import MAX_BINS, Density, Periodogram, is_blurred, is_limited
from .source import sent_signal

BINS_PER_CARRIER = 4  # Of the result. Where bands lie close, they are measured with more.
MAX_BINS_PER_CARRIER = 64


@dataclass(frozen=True)
class Spectrum:
    """Powers are relative to the mean on the carriers. None where the link has no such band."""

    guard_db: float | None
    aclr_db: float | None
    frequency_hz: list[float]
    psd_db: list[float]
    limited_by_method: list[str]  # The figures above that may show more leakage than there is.


def guard_bins(sent: link) -> NDArray[np.int64]:
    """The middle half of the gap between the highest carrier and, wrapped around, the lowest."""
    first, last = sent.bins[-1] + 1, sent.bins[0] + sent.fft_size - 1
    margin = (last + 1 - first) // 4
    gap = np.arange(first + margin, last + 1 - margin, dtype=np.int64)
    return (gap + sent.fft_size // 2) % sent.fft_size - sent.fft_size // 2


def bands_beside(sent: link) -> dict[str, NDArray[np.int64]]:
    """The places of carriers where leakage is measured, by the name of the figure."""
    bands = {"guard_db": guard_bins(sent)}
    if sent.oversampling >= 3:  # Or the next channel would fold back into this one.
        bands["aclr_db"] = np.array(sent.bins) + sent.fft_size
    return {name: band for name, band in bands.items() if len(band)}


def average_periodogram(
    sent: link, size: int, segments: int, seed: int, progress: Progress, packet_bytes: int
) -> Density:
    """With DC in the middle."""
    graph, periodogram = gr.top_block(), Periodogram(size)
    graph.connect(sent_signal(graph, sent, segments * size, seed, packet_bytes), *periodogram.chain)
    run(graph, lambda: periodogram.total.count / segments, progress)
    return periodogram.mean()


def moving_sum(values: Density, width: int) -> Density:
    """Around the circle. With an even width, the two bins at the ends count by half."""
    reach = width // 2
    box = (width / 2 + 0.5 - np.abs(np.arange(-reach, reach + 1))).clip(0, 1)
    return np.convolve(np.pad(values, reach, "wrap"), box, "valid")


def weights_of(carriers: NDArray[np.int64], bins_per_carrier: int, size: int) -> Density:
    centers = np.zeros(size)
    centers[(size // 2 + bins_per_carrier * carriers) % size] = 1
    return moving_sum(centers, bins_per_carrier)


def measure_spectrum(
    sent: link, symbols: int, seed: int = 1, progress: Progress = no_progress, packet_bytes: int = 0
) -> Spectrum:
    """Where the window carries power across the gap beside the carriers, it takes finer bins."""
    symbols = check_count("symbols", symbols, BINS_PER_CARRIER, 1e6)
    places = sent.fft_size * sent.oversampling
    finest = min(MAX_BINS_PER_CARRIER, symbols, MAX_BINS // places) // BINS_PER_CARRIER
    for merged in sorted({1, 1 << max(finest.bit_length() - 1, 0)}):
        bins = merged * BINS_PER_CARRIER
        size, segments = bins * places, symbols // bins
        density = average_periodogram(sent, size, segments, seed, progress, packet_bytes)
        bands = {key: weights_of(at, bins, len(density)) for key, at in bands_beside(sent).items()}
        if not any(is_blurred(density, band) for band in bands.values()):
            break

    def mean_on(band: Density) -> float:
        return float(np.average(density, weights=band))

    passband = mean_on(weights_of(np.array(sent.bins), bins, len(density)))
    level_db = {name: decibels(mean_on(band) / passband) for name, band in bands.items()}
    shown = moving_sum(density, merged)[::merged] / merged
    spacing_hz = sent.sample_rate / (BINS_PER_CARRIER * sent.fft_size)
    return Spectrum(
        guard_db=level_db.get("guard_db"),
        aclr_db=-level_db["aclr_db"] if "aclr_db" in bands else None,
        frequency_hz=((np.arange(len(shown)) - len(shown) // 2) * spacing_hz).tolist(),
        psd_db=(10 * np.log10(np.maximum(shown / passband, 1e-30))).tolist(),
        limited_by_method=[name for name, band in bands.items() if is_limited(density, band)],
    )
