# SPDX-License-Identifier: GPL-3.0-or-later
"""What a declaration is made of: a paper, its figures and tables, and their claims."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..estimate import UNKNOWN, Estimate
from .values import Curve, Measurement, Quantity, Results, quantity_of

REPRODUCED, DIFFERS, UNCHECKED = VERDICTS = "reproduced", "differs", "cannot be checked"


@dataclass(frozen=True)
class Expected:
    """The values that agree with a paper, and how that reads.

    With `printed`, the number is the paper's own, and not a reading of its words.
    """

    low: float
    high: float
    text: str
    printed: bool


def about(value: float, within: float = 0.25, *, printed: bool = False) -> Expected:
    """The usual margin is for decibels that are read off a plot."""
    return Expected(value - within, value + within, f"{value:g} ± {within:g}", printed)


def at_least(value: float, *, printed: bool = False) -> Expected:
    return Expected(value, math.inf, f"at least {value:g}", printed)


def at_most(value: float, *, printed: bool = False) -> Expected:
    return Expected(-math.inf, value, f"at most {value:g}", printed)


@dataclass(frozen=True)
class Claim:
    """`text` says what is claimed and what is compared. `unchecked` is a reason not to judge it."""

    text: str
    ours: Quantity | float | None = None
    paper: Expected | None = None
    unit: str = "dB"
    note: str = ""
    unchecked: str = ""

    def __post_init__(self) -> None:
        is_whole = isinstance(self.ours, (Quantity, int, float)) and isinstance(
            self.paper, Expected
        )
        if not (is_whole or self.unchecked):
            raise ValueError(f"the claim {self.text!r} needs a quantity and what is expected of it")

    def judge(self, results: Results) -> tuple[Estimate, str, str]:
        """Our figure, the verdict and its reason."""
        ours = UNKNOWN if self.ours is None else quantity_of(self.ours).of(results)
        if self.unchecked or self.paper is None:
            return ours, UNCHECKED, self.unchecked
        if self.paper.low <= ours.low and ours.high <= self.paper.high:
            return ours, REPRODUCED, "All of our interval agrees."
        if ours.high < self.paper.low or ours.low > self.paper.high:
            side = "below" if ours.high < self.paper.low else "above"
            return ours, DIFFERS, f"All of our interval lies {side}."
        if math.isinf(ours.low) and math.isinf(ours.high):
            return ours, UNCHECKED, "Our curves do not reach far enough."
        return ours, UNCHECKED, "Our interval lies on both sides of the limit."


def check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9][\w-]{0,63}", name):
        raise ValueError(
            f"name must be letters, digits and dashes, as it names a file, not {name!r}"
        )


@dataclass(frozen=True)
class Figure:
    """`panels` has each plot's curves by their labels, under the plot's title.

    In a label "A: B", the dashes follow A and the color follows B.
    """

    name: str
    caption: str
    panels: Mapping[str, Mapping[str, Curve]]
    claims: Sequence[Claim] = ()

    def __post_init__(self) -> None:
        check_name(self.name)
        is_nested = all(isinstance(curves, Mapping) and curves for curves in self.panels.values())
        if not (self.panels and is_nested and all(isinstance(c, Curve) for c in self.values())):
            raise ValueError(f"{self.name} must have panels such as {{title: {{label: curve}}}}")

    def values(self) -> list[Curve]:
        return [curve for curves in self.panels.values() for curve in curves.values()]


@dataclass(frozen=True)
class Table:
    """`rows` has each row's quantities by their columns, under the row's name."""

    name: str
    caption: str
    rows: Mapping[str, Mapping[str, Quantity]]
    claims: Sequence[Claim] = ()

    def __post_init__(self) -> None:
        check_name(self.name)
        is_nested = all(isinstance(cells, Mapping) and cells for cells in self.rows.values())
        if not (self.rows and is_nested and all(isinstance(q, Quantity) for q in self.values())):
            raise ValueError(f"{self.name} must have rows such as {{row: {{column: quantity}}}}")

    def values(self) -> list[Quantity]:
        return [cell for cells in self.rows.values() for cell in cells.values()]


@dataclass(frozen=True)
class Paper:
    """`claims` are those that belong to no one figure."""

    name: str
    title: str
    figures: Sequence[Figure | Table]
    note: str = ""
    claims: Sequence[Claim] = ()

    def __post_init__(self) -> None:
        check_name(self.name)
        names = [figure.name.lower() for figure in self.figures]
        if len(set(names)) < len(names):
            raise ValueError(f"the figures of {self.name} must have different names")

    def needs(self) -> Iterator[Measurement]:
        claims = [*self.claims, *(claim for figure in self.figures for claim in figure.claims)]
        for figure in self.figures:
            for value in figure.values():
                yield from value.needs
        for claim in claims:
            yield from claim.ours.needs if isinstance(claim.ours, Quantity) else ()
