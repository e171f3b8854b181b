# SPDX-License-Identifier: GPL-3.0-or-later
"""The total degradation of one way to send, at the least back-off that meets a limit on leakage."""

import math
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace

from ...fbmcclip_python import link, properties_of
from ...lab.flowgraph import Settings
from ...lab.settings import iterates
from ...lab.sweeps.batch import fades
from ...lab.sweeps.ber import Experiment
from ...lab.units import decibels
from ..signals.spectrum import measure_spectrum
from .degradation import Goal, linear_ebn0, measure_td, output_backoff_db

OVERSAMPLING = 4  # At least. The amplifier's spill into the next channel must not fold back.
CHECKED_ITERATIONS = 20  # For a code that says when a frame is done, so that most take few.
LEVELS_DB = (-10, 10)

# The search's figures are good to about this. A dearer way must win by more.
RESOLUTION_DB = 0.05
NEAR_DB = 0.5  # A way that loses by more gets no figure, as hopeless frames take the longest.
BACKOFF_RANGE_DB = (-20.0, 60.0)
STEEPEST_ACLR = 4  # About what a dB of back-off wins in a limiter, in dB.
USUAL_FRAME_BITS = 32768


@dataclass(frozen=True)
class Effort:
    errors: int  # Of bits, for a bit error rate.
    frames: int  # For a frame error rate.
    spectrum_samples: int

    def errors_for(self, goal: Goal, experiment: Experiment) -> int:
        if goal.fer is None:
            return self.errors
        # Without fading, longer frames differ less from each other.
        length = 1 if fades(experiment.channel) else experiment.link.coded_bits / USUAL_FRAME_BITS
        return max(round(self.frames * goal.fer / max(length, 1)), 2)


@dataclass(frozen=True)
class Trial:
    td_db: float
    obo_db: float
    aclr_db: float
    method: str
    iterations: int
    link: link
    ebn0_db: float


class Planner:
    """Measures ways to clip on one link, with one seed and one effort."""

    def __init__(
        self,
        experiment: Experiment,
        settings: Settings,
        goal: Goal,
        limit_db: float,
        effort: Effort,
    ) -> None:
        self.experiment = replace(experiment, min_errors=effort.errors_for(goal, experiment))
        self.settings, self.goal, self.limit_db, self.effort = settings, goal, limit_db, effort
        self.linear_db = linear_ebn0(self.experiment, settings, goal)
        self.backed_off: dict[link, tuple[link, float]] = {}
        self.last_backoff_db, self.last_loss_db = 7.0, 0.2

    def fork(self, heartbeat: Callable[[], None]) -> "Planner":
        """One for another thread, which shares what is known of the linear link."""
        other = copy(self)
        other.experiment = replace(self.experiment, heartbeat=heartbeat)
        other.backed_off = {}
        return other

    def aclr_db(self, sent: link) -> float:
        self.experiment.heartbeat()
        symbols = max(self.effort.spectrum_samples // sent.symbol_samples, 16)
        return measure_spectrum(sent, symbols, self.experiment.seed).aclr_db or 0

    def back_off(self, sent: link) -> tuple[link, float]:
        """The link at the least back-off that meets the limit, and its ACLR there."""
        if sent not in self.backed_off:
            last = next(reversed(self.backed_off), sent)
            if "none" not in (last.reduction, sent.reduction):  # The peaks follow the level.
                self.last_backoff_db += 0.8 * (sent.clip_db - last.clip_db)
            self.backed_off[sent] = self.search_backoff(sent)
            self.last_backoff_db = self.backed_off[sent][0].input_backoff_db
        return self.backed_off[sent]

    def search_backoff(self, sent: link) -> tuple[link, float]:
        least, most = BACKOFF_RANGE_DB
        low = high = None  # Each a back-off, and by how much its ACLR exceeds the limit.
        level, step = self.last_backoff_db, 0.25
        while True:
            margin = self.aclr_db(sent.replace(input_backoff_db=level)) - self.limit_db
            low, high = (low, (level, margin)) if margin >= 0 else ((level, margin), high)
            if high and (high[1] < 0.1 or high[0] == least or (low and high[0] - low[0] < 0.02)):
                return sent.replace(input_backoff_db=high[0]), self.limit_db + high[1]
            if low and high:
                share = min(max((0.05 - low[1]) / (high[1] - low[1]), 0.1), 0.9)
                level = round(low[0] + share * (high[0] - low[0]), 3)
            elif level >= most:
                return sent.replace(input_backoff_db=most), self.limit_db + margin
            else:
                step = max(step, abs(margin) / STEEPEST_ACLR)
                level, step = min(max(level + (step if low else -step), least), most), 2 * step

    def attempt(self, sent: link, method: str, to_beat_db: float = math.inf) -> Trial | None:
        """None if it misses the limit or the error rate, or is far from `to_beat_db`."""
        sent, aclr_db = self.back_off(sent)
        most_won_db = 2 if properties_of("method", method)["beats_linear"] else 0
        if aclr_db < self.limit_db or output_backoff_db(sent) - most_won_db > to_beat_db:
            return None
        settings = {**self.settings, "method": method}
        on = replace(self.experiment, link=sent)
        most_db = to_beat_db + NEAR_DB
        point = measure_td(on, settings, self.goal, self.linear_db, self.last_loss_db, most_db)
        if point.td_db is None or point.ebn0_db is None:
            return None
        self.last_loss_db = min(point.td_db - point.obo_db, 1)
        iterations = int(settings["iterations"]) if iterates(settings) else 0
        return Trial(point.td_db, point.obo_db, aclr_db, method, iterations, sent, point.ebn0_db)

    def descend(self, shaped: link, method: str, start: Trial) -> Iterator[Trial]:
        """Moves the clipping level from that of `start` for as long as that pays."""
        # The higher the SNR that the link needs, the less distortion it bears.
        snr_db = self.linear_db + decibels(shaped.info_bits / shaped.frame_points)
        first = round(start.link.clip_db if start.link.reduction != "none" else snr_db / 3)
        first = min(max(first, min(LEVELS_DB)), max(LEVELS_DB))
        least = math.inf
        for direction in (-1, 1):
            level = first + (direction > 0)
            while min(LEVELS_DB) <= level <= max(LEVELS_DB):
                to_beat_db = min(least, start.td_db + 1)  # The first level may be far off.
                trial = self.attempt(shaped.replace(clip_db=level), method, to_beat_db)
                yield from [trial] if trial else []
                if trial is None or trial.td_db > least - RESOLUTION_DB / 2:
                    break
                least, level = trial.td_db, level + direction
            if direction < 0 and level < first - 1:
                return
