# SPDX-License-Identifier: GPL-3.0-or-later
"""How a long job tells how far it has come."""

from collections.abc import Callable

# Is told now and then what share of the work is done.
Progress = Callable[[float], None]


def no_progress(_: float) -> None:
    pass


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """Reports one of `count` equal jobs as a share of them all."""
    return lambda share: progress((index + share) / count)
