# SPDX-License-Identifier: GPL-3.0-or-later
"""A figure or a table as a picture, and as rows for a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple
from itertools import chain
from typing import Any

import numpy as np

from ..lab import figures
from ..lab.figures import Axes
from ..lab.quantities import Curve, Results
from .paper import Figure, Table
from .wording import in_words

PALETTE = [f"tab:{name}" for name in "red blue green orange purple brown cyan pink olive".split()]
DASHES = ["-", "--", ":", "-."]

# The references of a plot are gray.
GRAYS = {"unclipped", "ideal", "decoder", "Gaussian model"}


def styles_of(figure: Figure) -> dict[str, dict[str, Any]]:
    """By label. One label looks the same in all panels."""
    labels = [label for curves in figure.panels.values() for label in curves]
    split = {label: label.rpartition(": ") for label in labels}
    groups = list(dict.fromkeys(group for group, _, _ in split.values() if group))
    names = list(dict.fromkeys(name for _, _, name in split.values() if name not in GRAYS))
    styles = {}
    for label, (group, _, name) in split.items():
        dashes = groups.index(group) if group else 0
        styles[label] = {
            "label": figures.as_text(label),
            "color": "0.35" if name in GRAYS else PALETTE[names.index(name) % len(PALETTE)],
            "linestyle": DASHES[dashes % len(DASHES)],
            "marker": figures.MARKERS[dashes % len(figures.MARKERS)],
            "linewidth": 1.3,
        }
    return styles


def draw_curve(axes: Axes, curve: Curve, results: Results, style: dict[str, Any]) -> None:
    columns = curve.of(results)
    x, y, low, high = (np.array(columns[name]) for name in ("x", "y", "low", "high"))
    unmarked = style | {"marker": ""}
    if curve.look == "rates":
        figures.draw_rates(axes, np.transpose([x, y, low, high]).tolist(), **style)
    elif curve.look == "tail":
        axes.semilogy(x, y, **unmarked)
        axes.set_ylim(high[-1], 1.5)  # Down to a handful of symbols.
        axes.fill_between(x, low, high, where=y > 0, color=style["color"], alpha=0.12, linewidth=0)
    elif curve.look == "marks":
        axes.errorbar(x, y, np.abs([low - y, high - y]), markersize=3, elinewidth=0.8, **style)
    elif curve.look == "bars":
        axes.bar(x, y, x[1] - x[0], color=style["color"], alpha=0.35, label=style["label"])
    elif curve.look == "cloud":
        dots = {"linestyle": "", "marker": ".", "markersize": 2, "markeredgewidth": 0}
        axes.plot(x, y, rasterized=True, **style | dots)
        axes.set_aspect("equal")
        axes.locator_params(nbins=5)
    else:
        axes.plot(x, y, drawstyle="steps-pre" if curve.look == "steps" else "default", **unmarked)


def draw_figure(figure: Figure, results: Results) -> figures.Figure:
    count, styles = len(figure.panels), styles_of(figure)
    across = 2 if count == 4 else min(count, 3)
    down = math.ceil(count / across)
    has_shared_legend = len(styles) > (8 if count == 1 else 4)  # It would hide the curves.
    groups = {label.rpartition(": ")[0] for label in styles}
    columns = min(max(len(groups), 2), 4)
    height = 4.4 * down + has_shared_legend * (0.1 + 0.2 * math.ceil(len(styles) / columns))
    picture = figures.new_figure([7.5, 11.5, 14][across - 1], height)
    drawn: list[Axes] = []
    for index, (title, curves) in enumerate(figure.panels.items()):
        first = next(iter(curves.values()))
        axes = picture.add_subplot(down, across, index + 1)
        for label, curve in curves.items():
            draw_curve(axes, curve, results, styles[label])
        figures.finish(axes, title, first.x_name, first.y_name)
        if has_shared_legend or len(curves) == 1:
            axes.get_legend().remove()
        drawn.append(axes)
    if has_shared_legend:
        add_legend_below(picture, drawn, styles, columns, 4.4 * down / height)
    return picture


def add_legend_below(
    picture: figures.Figure,
    drawn: Sequence[Axes],
    labels: Iterable[str],
    columns: int,
    share_of_plots: float,
) -> None:
    handles = {
        label: handle for axes in drawn for handle, label in zip(*axes.get_legend_handles_labels())
    }
    entries = {text: handles[text] for text in map(figures.as_text, labels) if text in handles}
    picture.get_layout_engine().set(rect=(0, 1 - share_of_plots, 1, share_of_plots))
    style = {"fontsize": "small", "frameon": False, "borderaxespad": 0, "handlelength": 3.5}
    picture.legend(entries.values(), entries, loc="lower center", ncols=columns, **style)


def cells_of(table: Table, results: Results) -> tuple[list[str], dict[str, list[tuple[str, str]]]]:
    """The names of the columns, and each row's values and intervals."""
    names = list(dict.fromkeys(name for cells in table.rows.values() for name in cells))
    return names, {
        row: [in_words(cells[name].of(results)) if name in cells else ("", "") for name in names]
        for row, cells in table.rows.items()
    }


def draw_table(table: Table, results: Results) -> figures.Figure:
    names, rows = cells_of(table, results)
    lines = [["", *names], *([row, *map("\n".join, cells)] for row, cells in rows.items())]
    lengths = [[max(map(len, cell.split("\n"))) for cell in line] for line in lines]
    widths = 0.085 * np.max(lengths, axis=0) + 0.3
    picture = figures.new_figure(widths.sum(), 0.5 * len(lines))
    axes = picture.add_subplot()
    axes.set_axis_off()
    texts = [[figures.as_text(cell.strip()) for cell in line] for line in lines]
    grid = axes.table(texts, cellLoc="center", colWidths=widths / widths.sum(), bbox=(0, 0, 1, 1))
    grid.auto_set_font_size(False)
    for cell in grid.get_celld().values():
        cell.set_edgecolor("0.8")
    return picture


def as_csv(rows: Sequence[Mapping[str, Any]], first_names: Iterable[str]) -> bytes:
    """A spreadsheet would run text that starts like a formula, so that gets a quote in front."""

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            is_formula = value.lstrip().startswith(tuple("=+-@")) or value.startswith(tuple("\t\r"))
            return f"'{value}" if is_formula else value
        return "" if value is None or math.isnan(value) else f"{value:.9g}"

    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(chain(first_names, *rows))))
    writer.writeheader()
    writer.writerows({name: cell(value) for name, value in row.items()} for row in rows)
    # Without the mark, a spreadsheet misreads what is not ASCII.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def data_csv(figure: Figure | Table, results: Results) -> bytes:
    """It has a header even if no curve has a point."""
    names = [] if isinstance(figure, Table) else "panel curve x_name y_name x y low high".split()
    return as_csv(list(data_rows(figure, results)), names)


def data_rows(figure: Figure | Table, results: Results) -> Iterable[dict[str, Any]]:
    if isinstance(figure, Table):
        for row, cells in figure.rows.items():
            for column, cell in cells.items():
                ends = zip(["value", "low", "high"], astuple(cell.of(results)))
                yield {"row": row, "column": column, **dict(ends)}
        return
    for title, curves in figure.panels.items():
        for label, curve in curves.items():
            names = {"panel": title, "curve": label, "x_name": curve.x_name, "y_name": curve.y_name}
            columns = curve.of(results)
            for values in zip(*columns.values()):
                yield names | dict(zip(columns, values))
