# SPDX-License-Identifier: GPL-3.0-or-later
"""A measured value with its 95% interval, and what follows from such values."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """An end is infinite where only a bound is known. The value is NaN where nothing is."""

    value: float
    low: float
    high: float

    @staticmethod
    def exact(value: float) -> "Estimate":
        return Estimate(value, value, value)

    def map(self, rising: Callable[[float], float]) -> "Estimate":
        return Estimate(rising(self.value), rising(self.low), rising(self.high))

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, -self.high, -self.low)

    def __add__(self, other: "Estimate") -> "Estimate":
        """As if independent. Curves share their noise, so a difference is surer than it says."""
        value = self.value + other.value
        if not math.isfinite(value):
            return Estimate(value, self.low + other.low, self.high + other.high)
        below = math.hypot(self.value - self.low, other.value - other.low)
        above = math.hypot(self.high - self.value, other.high - other.value)
        return Estimate(value, value - below, value + above)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + -other

    def __truediv__(self, other: "Estimate") -> "Estimate":
        """For values that are not negative."""
        return (self.map(logarithm) - other.map(logarithm)).map(math.exp)


UNKNOWN = Estimate(math.nan, -math.inf, math.inf)


def logarithm(value: float) -> float:
    return -math.inf if value <= 0 else math.log(value)


def crossing(curve: Sequence[tuple[float, Estimate]], rate: float) -> Estimate:
    """Where a rate first falls through `rate`, by a straight line in its logarithm.

    The interval reaches from where the lower ends do so to where the upper ends do. A curve that
    stays above the rate crosses at infinity.
    """
    places, rates = [x for x, _ in curve], [y for _, y in curve]

    def through(values: list[float], at_zero: float) -> float:
        """`at_zero` is the share of a step that is taken where the step ends at a rate of 0."""
        after = next((index for index, value in enumerate(values) if value < rate), None)
        if after is None or after == 0:
            return math.inf if after is None else -math.inf
        above, below = values[after - 1], values[after]
        share = math.log(above / rate) / math.log(above / below) if below > 0 else at_zero
        return places[after - 1] + share * (places[after] - places[after - 1])

    if not curve:
        return UNKNOWN
    return Estimate(
        through([y.value for y in rates], math.nan),
        min(through([y.low for y in rates], 0), places[-1]),
        max(through([y.high for y in rates], 1), places[0]),
    )
