# SPDX-License-Identifier: GPL-3.0-or-later
"""From the text of a flag to a value.

Text that is no number is passed on as it is. The module then refuses it, in words that say what
the setting accepts.
"""

import math
from collections.abc import Callable
from typing import Any

MAX_SWEEP_POINTS = 1000
MAX_CARRIERS = 32768


def quotient(text: str) -> float:
    """Such as 3/4."""
    numerator, denominator = text.split("/")
    return int(numerator) / int(denominator)


def number(text: str) -> Any:
    kinds: list[Callable[[str], float]] = [int, float, quotient]
    for kind in kinds:
        try:
            return kind(text)
        except (ValueError, ArithmeticError):
            pass
    return text


def items_of(text: str) -> list[str]:
    """A comma may end the list, which tells a list of one from a single value."""
    return [item.strip() for item in text.strip().removesuffix(",").split(",")]


def number_list(text: str) -> Any:
    """Real or complex numbers, such as 1,0,0.5-0.2j."""
    try:
        return [complex(item) for item in items_of(text)]
    except ValueError:
        return text


def name_or_list(text: str) -> Any:
    return number_list(text) if "," in text else text


def carriers(text: str) -> Any:
    """A count, or bins and ranges of bins with both ends included, such as -26:-1,1:26."""
    if "," not in text and ":" not in text:
        return number(text)
    bins: list[int] = []
    for item in items_of(text):
        ends = [number(end) for end in item.split(":")]
        if len(ends) > 2 or not all(isinstance(end, int) for end in ends) or ends[0] > ends[-1]:
            raise ValueError(
                f"carriers must be a count, or bins and rising ranges such as -26:-1,1:26, "
                f"not {item!r}"
            )
        if len(bins) + ends[-1] - ends[0] >= MAX_CARRIERS:
            raise ValueError(f"carriers must number at most {MAX_CARRIERS}, not {text[:40]!r}")
        bins.extend(range(ends[0], ends[-1] + 1))
    return bins


def sweep(name: str, text: str) -> list[float]:
    """Numbers, and ranges FIRST:LAST:STEP with both ends included."""
    values: list[float] = []
    for item in items_of(text):
        parts = [number(part) for part in item.split(":")]
        first, last, step = {1: [*parts, *parts, 1], 2: [*parts, 1]}.get(len(parts), parts)[:3]
        finite = all(not isinstance(part, str) and abs(part) < 1e300 for part in parts)
        if len(parts) > 3 or not finite or step <= 0 or last < first:
            raise ValueError(
                f"{name} must be numbers such as 6,7,8 or a rising range such as 6:8:0.5, "
                f"not {item!r}"
            )
        steps = (last - first) / step + 1e-9
        if len(values) + steps >= MAX_SWEEP_POINTS:
            raise ValueError(f"{name} must have at most {MAX_SWEEP_POINTS} points, not {item!r}")
        values.extend(float(round(first + i * step, 9)) for i in range(math.floor(steps) + 1))
    return values
