# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots of interference, and of what it does to decisions."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..lab.figures import Axes, as_text, colors_for, finish, new_figure, save
from ..measurements.sfn.fading import NoiseToInterference, SymbolErrorRates
from ..measurements.sfn.interference import Interference


def draw_nir(axes: Axes, curves: Mapping[str, Sequence[NoiseToInterference]], title: str) -> None:
    colors = colors_for(list(curves))
    for name, points in curves.items():
        levels, ratios = [at.ebn0_db for at in points], [at.nir_db for at in points]
        axes.plot(levels, np.array(ratios, float), marker="o", color=colors[name], label=name)
    finish(axes, title, "Eb/N0, dB", "Noise over interference, dB")


def draw_symbol_errors(
    axes: Axes, curves: Mapping[str, Sequence[SymbolErrorRates]], title: str
) -> None:
    colors = colors_for(list(curves))
    for name, points in curves.items():
        levels, color = [at.ebn0_db for at in points], colors[name]
        axes.plot(levels, [at.before for at in points], "o-", color=color, label=f"{name}, before")
        axes.plot(levels, [at.after for at in points], "s--", color=color, label=f"{name}, after")
    axes.set_yscale("log", nonpositive="mask")
    finish(axes, title, "Eb/N0, dB", "Symbol error rate around the first turbo iteration")


def draw_histogram(axes: Axes, result: Interference, title: str) -> None:
    width = result.error[1] - result.error[0]
    axes.bar(result.error, result.density, width, alpha=0.6, label="measured")
    axes.plot(result.error, result.gaussian_density, color="black", label="Gaussian model")
    finish(axes, title, f"Error of a real or imaginary part on carrier {result.carrier}", "Density")


def draw_variances(axes: Axes, result: Interference, title: str) -> None:
    predicted = np.add(result.noise_power, result.interference_power)
    for name, model in {"noise-only": result.noise_power, "exact": predicted}.items():
        axes.loglog(model, result.measured_power, ".", markersize=3, label=name)
    ends = predicted.min(), predicted.max()
    axes.plot(ends, ends, color="black", linewidth=0.8, label="equal")
    finish(axes, title, "A carrier's variance", "Its measured error power")


def save_interference(results: Mapping[str, Interference], title: str, path: Path) -> None:
    figure = new_figure(13, 4 * len(results))
    figure.suptitle(as_text(title))
    for (name, result), row in zip(
        results.items(), figure.subplots(len(results), 2, squeeze=False)
    ):
        draw_histogram(row[0], result, name)
        draw_variances(row[1], result, name)
    save(figure, path)
