# SPDX-License-Identifier: GPL-3.0-or-later
"""The plot of a fitted amplifier: AM/AM, AM/PM and the spectra, on the samples it was scored on."""

from pathlib import Path

import numpy as np

from ..lab import figures
from ..lab.figures import Axes
from ..lab.units import in_units
from ..measurements.recorded.comparison import SMOOTH_BINS, spectra_of
from ..measurements.recorded.fitting import Fit, Score
from ..recordings.datatypes import Samples

CLOUD_POINTS = 20_000
PHASE_FROM = 0.15  # Of the largest input. The phase of smaller ones does not set the axis.
SHOWN_DB = 90


def as_captured(score: Score) -> Samples:
    """The model's output within the band that was captured, so that the two clouds compare."""
    frequencies, (low, high) = np.fft.fftfreq(len(score.modeled), 1), score.seen_band
    is_seen = (low <= frequencies) & (frequencies <= high)
    return np.fft.ifft(np.fft.fft(score.modeled) * is_seen).astype(np.complex64)


def draw_curves(amplitude: Axes, phase: Axes, fit: Fit) -> None:
    curve, score = fit.curve, fit.score
    shown = np.flatnonzero(score.sent)
    shown = shown[::len(shown) // CLOUD_POINTS + 1]
    sent = score.sent[shown]
    inputs = np.abs(sent)
    steady = sent * np.interp(inputs, curve.inputs, curve.gains)
    scale = np.vdot(steady, steady) / np.vdot(steady, score.received[shown])
    for label, samples, color, size in (
        ("captured", score.received, "tab:red", 3),
        ("model", as_captured(score), "tab:blue", 1),
    ):
        gains = scale * samples[shown] / sent
        dots = {"s": size, "color": color, "alpha": 0.4, "linewidths": 0, "rasterized": True}
        amplitude.scatter(inputs, inputs * np.abs(gains), **dots)
        phase.scatter(inputs, np.angle(gains, deg=True), **dots)
        for axes in amplitude, phase:
            axes.plot([], [], ".", color=color, label=label)

    amplitude.plot(curve.inputs, curve.inputs * np.abs(curve.gains), "k", label="steady input")
    amplitude.plot(*2 * [[0, curve.saturation]], "--", color="0.45", label="linear")
    degrees = np.angle(curve.gains, deg=True)
    phase.plot(curve.inputs, degrees, "k", label="steady input")
    is_large = inputs > PHASE_FROM * inputs.max()
    cloud = np.angle(scale * score.received[shown] / sent, deg=True)[is_large]
    limits = np.r_[np.quantile(cloud, [0.005, 0.995]), degrees]
    phase.set_ylim(limits.min() - 2, limits.max() + 2)
    figures.finish(amplitude, "AM/AM", "Input amplitude", "Output over the small-signal gain")
    figures.finish(phase, "AM/PM", "Input amplitude", "Phase, degrees")


def draw_spectra(axes: Axes, score: Score, sample_rate: float | None) -> None:
    scale, unit = in_units(sample_rate) if sample_rate else (1, "share of the sample rate")
    top = spectra_of(score.sent, score.sent, SMOOTH_BINS).power().max()
    for label, samples, color in (
        ("sent", score.sent, "0.45"),
        ("captured", score.received, "tab:red"),
        ("the model's error", score.received - score.modeled, "tab:blue"),
    ):
        density = spectra_of(samples, samples, SMOOTH_BINS).power() / top
        frequencies = (np.arange(len(density)) / len(density) - 0.5) * scale
        level_db = 10 * np.log10(density.clip(10 ** (-SHOWN_DB / 10)))
        axes.plot(frequencies, level_db, color=color, linewidth=0.8, label=label)
    low, high = score.seen_band
    if high - low < 1:
        axes.axvspan(-0.5 * scale, low * scale, color="0.9", label="not captured")
        axes.axvspan(high * scale, 0.5 * scale, color="0.9")
    title = f"Spectra: NMSE {score.nmse_db:.1f} dB"
    figures.finish(axes, title, f"Frequency, {unit}", "Power density, dB")


def save_fit(path: Path, title: str, fit: Fit) -> None:
    figure = figures.new_figure(14, 4.6)
    figure.suptitle(figures.as_text(title))
    amplitude, phase, spectra = figure.subplots(1, 3, width_ratios=[2, 2, 3])
    draw_curves(amplitude, phase, fit)
    draw_spectra(spectra, fit.score, fit.model["sample_rate"])
    figures.save(figure, path)
