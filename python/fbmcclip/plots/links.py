# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots of what is measured on a link."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING

import numpy as np

from ..lab.figures import MARKERS, SPARE_COLORS, as_text, colors_for, draw_rates, finish
from ..lab.sweeps.ber import BerPoint, rate_of
from ..lab.timing import Speed
from ..measurements.backoff.degradation import Degradation
from ..measurements.backoff.ladder import STEPS, Ladder
from ..measurements.backoff.plan import Plan
from ..measurements.exit_chart import ExitChart
from ..measurements.signals.papr import Peaks
from ..measurements.signals.spectrum import Spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_ber(
    axes: Axes,
    curves: Mapping[str, Sequence[BerPoint]],
    title: str,
    against: str = "",
    of_frames: bool = False,
) -> None:
    """Against Eb/N0, or a swept setting."""
    colors = colors_for(list(curves))
    for index, (name, points) in enumerate(curves.items()):
        rows = sorted(
            (at.settings.get(against, at.ebn0_db), *astuple(rate_of(at, of_frames)))
            for at in points
        )
        marker = MARKERS[index // len(SPARE_COLORS) % len(MARKERS)]
        draw_rates(axes, rows, color=colors[name], marker=marker, label=name)
    finish(axes, title, against or "Eb/N0, dB", f"{'Frame' if of_frames else 'Bit'} error rate")


def draw_peaks(axes: Axes, results: Mapping[str, Peaks], title: str) -> None:
    colors = colors_for(list(results))
    for name, peaks in results.items():
        shares = np.array(peaks.ccdf["probability"])
        shown = np.where(shares > 0, shares, np.nan)
        axes.semilogy(peaks.ccdf["papr_db"], shown, color=colors[name], label=name)
    finish(axes, title, "Peak over mean power, dB", "Share of symbols above")


def draw_spectra(axes: Axes, results: Mapping[str, Spectrum], title: str) -> None:
    colors = colors_for(list(results))
    for name, spectrum in results.items():
        megahertz = np.array(spectrum.frequency_hz) / 1e6
        # The others lie on top of the unclipped spectrum, which is wider so that it shows.
        width = 2.5 if name == "none" else 0.8
        axes.plot(megahertz, spectrum.psd_db, linewidth=width, color=colors[name], label=name)
    finish(axes, title, "Frequency, MHz", "Power density over the passband's, dB")


def draw_exit_chart(axes: Axes, chart: ExitChart, title: str) -> None:
    """The decoder's curve has its axes swapped, so the loop climbs between the two like a stair."""
    names = [f"{curve.method}, {curve.ebn0_db:g} dB" for curve in chart.detectors]
    colors = colors_for(names)
    axes.plot(chart.decoder.output, chart.decoder.input, color="black", label="decoder")
    for name, curve in zip(names, chart.detectors):
        axes.plot(curve.input, curve.output, marker=".", color=colors[name], label=name)
        axes.step(*curve.stair(), "--", where="pre", linewidth=1, color=colors[name])
    axes.plot([], [], "--", linewidth=1, color="0.45", label="measured trajectory")
    axes.set(xlim=(-0.01, 1.01), ylim=(0, 1.01))
    finish(axes, title, "Information from the decoder, bits", "Information into the decoder, bits")


def draw_degradation(axes: Axes, results: Mapping[str, Degradation], title: str) -> None:
    colors = colors_for(list(results))
    for name, curve in results.items():
        reached = [point for point in curve.points if point.td_db is not None]
        backoffs, totals = [at.obo_db for at in reached], [at.td_db for at in reached]
        axes.plot(backoffs, totals, marker=".", color=colors[name], label=name)
        if curve.best:
            axes.plot(curve.best.obo_db, curve.best.td_db, "o", color=colors[name])
    axes.axline((5, 5), slope=1, color="0.45", linewidth=0.8, label="no SNR lost")
    finish(axes, title, "Output back-off, dB", "Total degradation, dB")


def draw_efficiency(axes: Axes, lines: Mapping[str, Sequence[Degradation]], title: str) -> None:
    """A line for each waveform and method, through its constellations."""
    colors = colors_for(list(lines))
    for name, curves in lines.items():
        points = sorted((at.efficiency, at.energy_db) for at in curves if at.energy_db is not None)
        rates, energies = [rate for rate, _ in points], [energy for _, energy in points]
        axes.plot(energies, rates, marker="o", color=colors[name], label=name)
    finish(axes, title, "Es/N0 plus total degradation, dB", "Spectral efficiency, bit/s/Hz")


def draw_plan(axes: Axes, plan: Plan, title: str) -> None:
    for method in dict.fromkeys(trial.method for trial in plan.tried):
        trials = [trial for trial in plan.tried if trial.method == method]
        backoffs, totals = [at.obo_db for at in trials], [at.td_db for at in trials]
        axes.plot(backoffs, totals, ".", color=colors_for([method])[method], label=method)
    steps = {  # Where a step wins nothing, the earlier one keeps the label.
        plan.best.td_db: ("repair", plan.best),
        plan.unchanged_receiver.td_db: ("clipping", plan.unchanged_receiver),
        plan.predistorted.td_db: ("predistortion", plan.predistorted),
        plan.backoff_only.td_db: ("back-off alone", plan.backoff_only),
    }
    for name, winner in steps.values():
        place = winner.obo_db, winner.td_db
        axes.plot(*place, "o", color="black", fillstyle="none", markersize=10)
        axes.annotate(name, place, xytext=(0, -18), textcoords="offset points", ha="center")
    axes.margins(0.12)
    finish(axes, title, "Output back-off at the ACLR limit, dB", "Total degradation, dB")


def draw_speeds(axes: Axes, results: Mapping[str, Speed], title: str) -> None:
    bars = axes.barh(list(results), [speed.fft_times for speed in results.values()], height=0.5)
    rates = [f"{speed.megasamples_per_second:.1f} MS/s" for speed in results.values()]
    axes.bar_label(bars, rates, padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.4, y=0.15)
    axes.set(title=as_text(title), xlabel="CPU time for a symbol, in FFT times")


def draw_ladders(axes: Axes, ladders: Mapping[str, Ladder], title: str) -> None:
    colors = ("0.45", "tab:orange", "tab:blue", "tab:green", "tab:purple")
    width = 1 / (len(STEPS) + 1)
    for index, ((step, label), color) in enumerate(zip(STEPS.items(), colors)):
        places = np.arange(len(ladders)) + width * (index - len(STEPS) // 2)
        totals = [ladder[step].td_db for ladder in ladders.values()]
        axes.bar_label(axes.bar(places, totals, width, color=color, label=label), fmt="%.1f")
    axes.set_xticks(range(len(ladders)), list(ladders))
    axes.margins(y=0.45)
    finish(axes, title, "", "Power lost against an ideal amplifier, dB")
    axes.grid(False, axis="x")
