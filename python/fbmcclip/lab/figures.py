# SPDX-License-Identifier: GPL-3.0-or-later
"""What all plots share: colors, axes and saving. No window opens: a figure is only saved."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .saved import save_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:  # So that the plots can name them without loading Matplotlib.
    Axes = Figure = Any

Data = TypeVar("Data")

# The demo's colors: the unclipped signal is gray, the damage red, and its repair blue.
COLORS = {
    "none": "0.45",
    "unclipped": "0.45",
    "clip": "tab:red",
    "plain": "tab:red",
    "clip-filter": "tab:blue",
    "bnc": "tab:blue",
    "gamp": "tab:green",
}
SPARE_COLORS = [f"tab:{name}" for name in "orange purple brown pink olive cyan".split()]
MARKERS = "osD^xP*"


def colors_for(names: Sequence[str]) -> dict[str, str]:
    others = [name for name in names if name not in COLORS]
    spare = {name: SPARE_COLORS[index % len(SPARE_COLORS)] for index, name in enumerate(others)}
    return COLORS | spare


def as_text(text: str) -> str:
    """Matplotlib would read what stands between dollar signs as a formula."""
    return text.replace("$", r"\$")


def finish(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set(title=as_text(title), xlabel=as_text(x), ylabel=as_text(y))
    axes.grid(True, which="both", alpha=0.25)
    axes.legend(fontsize="small")


def draw_rates(axes: Axes, rows: Sequence[Sequence[float]], **style: Any) -> None:
    """Rows of x, a rate and its interval. A rate of 0 is a triangle at the top of its interval."""
    x, rate, low, high = np.reshape(rows, (-1, 4)).T
    seen = rate > 0
    bars = np.abs([low - rate, high - rate])[:, seen]
    axes.errorbar(x[seen], rate[seen], bars, markersize=4, elinewidth=0.8, **style)
    axes.plot(x[~seen], high[~seen], "v", color=style["color"], alpha=0.5)
    axes.set_yscale("log")


def new_figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure  # Takes half a second, which most commands need not pay.

    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def save(figure: Figure, path: Path) -> None:
    """Standard output has no extension, and gets a PNG."""
    figure.savefig(picture := io.BytesIO(), format=path.suffix[1:].lower() or "png")
    save_bytes(path, picture.getvalue())


def save_one(path: Path, draw: Callable[[Axes, Data, str], None], data: Data, title: str) -> None:
    figure = new_figure(7.5, 5)
    draw(figure.subplots(), data, title)
    save(figure, path)
