# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the highest drive that keeps the limits, on an excerpt of the signal."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from ...lab.ends import through
from ...lab.progress import Progress
from ...recordings.datatypes import Samples
from ..backoff.bisection import least_that
from .chain import Chain, Recipe
from .limits import Limits
from .tally import BurstPower, Figures

# A level is the mean power before the linearizer, in dB below the amplifier's saturation.
LEAST_LEVEL_DB = -1
STEPS_DB = range(0, 45, 4)
WITHIN_DB = 0.02
MOST_COMPRESSION_DB = 10

LEAST_CUT_PERCENT, MOST_CUT_PERCENT = 0.5, 25  # The crest reducer's range.
SPLITS = 7  # Halvings of that range.


@dataclass(frozen=True)
class Trial:
    recipe: Recipe
    figures: Figures

    @property
    def backoff_db(self) -> float:
        return self.figures.output_backoff_db or 0


@dataclass(frozen=True)
class Steps:
    """A step is None if it cannot keep the limits, or was not asked for."""

    backoff_only: Trial | None
    predistorted: Trial | None
    peaks_cut: Trial | None
    chosen: Trial | None


@dataclass(frozen=True)
class Margin:
    drive_db: float = 0  # The leakage keeps its limits at a drive that is higher by this.
    evm_share: float = 0  # Of the EVM's limit stays unspent.


class Search:
    """With `backoff_db`, the drive is fixed, and only the depth of the cut is sought."""

    def __init__(
        self,
        chain: Chain,
        excerpt: Samples,
        limits: Limits,
        backoff_db: float | None,
        margin: Margin,
    ) -> None:
        self.chain, self.backoff_db, self.margin = chain, backoff_db, margin
        evm_percent = limits.evm_percent and limits.evm_percent * (1 - margin.evm_share)
        self.limits = replace(limits, evm_percent=evm_percent)
        self.leakage_limits = replace(limits, evm_percent=None)
        self.reference = through(excerpt, *chain.interpolating())
        self.tried: list[Trial] = []

    def trials_of(self, recipe: Recipe) -> Callable[[float], Trial]:
        """By their level."""
        chain, power = self.chain, BurstPower(self.chain.squelch)
        assert chain.amplifier
        cut = through(self.reference, *chain.cutting(recipe))
        power.add(self.reference, cut)
        saturating_gain = chain.amplifier.saturation / math.sqrt(power.mean())

        @cache
        def trial_at(level_db: float) -> Trial:
            driven = replace(recipe, gain=saturating_gain * 10 ** (-level_db / 20))
            amplified = through(cut, *chain.driving(driven), *chain.amplifying())
            self.tried.append(Trial(driven, chain.figures_of(self.reference, amplified)))
            return self.tried[-1]

        return trial_at

    def drive(self, recipe: Recipe) -> tuple[Trial | None, bool]:
        """And whether the EVM stands in the way of more."""
        trial_at = self.trials_of(recipe)

        def least_level(limits: Limits, start_db: float) -> float | None:
            def keeps(level_db: float) -> bool:
                return not limits.missed(trial_at(level_db).figures)

            enough = next(filter(keeps, (start_db + step for step in STEPS_DB)), None)
            if enough is None or enough == start_db:
                return enough
            return least_that(keeps, enough - STEPS_DB.step, enough, WITHIN_DB)

        if self.backoff_db is None:
            first_db = least_level(self.leakage_limits, LEAST_LEVEL_DB)
        else:
            earlier = self.tried.copy()
            first_db = level_for(self.backoff_db, trial_at)
            self.tried[:] = earlier + ([] if first_db is None else [trial_at(first_db)])
        if first_db is None:
            return None, False
        first = trial_at(first_db := first_db + self.margin.drive_db)
        level_db = least_level(self.limits, first_db) if self.backoff_db is None else first_db
        is_evm_missed = "evm_percent" in self.limits.missed(first.figures)
        return None if level_db is None else trial_at(level_db), is_evm_missed

    def split(self, total_percent: float) -> Trial | None:
        """A deeper cut lowers the leakage, and leaves saturation less of the EVM."""
        low, high, found = LEAST_CUT_PERCENT, min(total_percent, MOST_CUT_PERCENT), []
        for _ in range(SPLITS if low < high else 0):
            middle = (low + high) / 2
            trial, is_too_deep = self.drive(Recipe(evm_percent=middle))
            low, high = (low, middle) if is_too_deep else (middle, high)
            found.append(trial)
        return self.best_of(found)

    def best_of(self, trials: list[Trial | None]) -> Trial | None:
        """At a fixed back-off, the last that keeps the limits: it is the most deeply cut."""
        kept = [trial for trial in trials if trial and not self.limits.missed(trial.figures)]
        if self.backoff_db is not None:
            return kept[-1] if kept else None
        return min(kept, key=lambda trial: trial.backoff_db) if kept else None

    def steps(self, papr_db: float | None, done: Progress) -> Steps:
        alone, _ = self.drive(Recipe(predistorts=False))
        done(0.1)
        self.tried.clear()  # The output is always predistorted.
        predistorted, _ = self.drive(Recipe())
        done(0.2)
        if papr_db is not None:
            self.tried.clear()
            cut, _ = self.drive(Recipe(papr_db=papr_db))
            return Steps(alone, predistorted, cut, self.best_of([cut]))
        cut = self.split(self.limits.evm_percent) if self.limits.evm_percent else None
        return Steps(alone, predistorted, cut, self.best_of([predistorted, cut]))


def level_for(backoff_db: float, trial_at: Callable[[float], Trial]) -> float | None:
    """Compression takes some of the power, so the level must make up for it."""
    def is_enough(level_db: float) -> bool:
        return trial_at(level_db).backoff_db >= backoff_db

    if abs(trial_at(backoff_db).backoff_db - backoff_db) < WITHIN_DB:
        return backoff_db
    low, high = backoff_db - MOST_COMPRESSION_DB, backoff_db + MOST_COMPRESSION_DB
    level_db = least_that(is_enough, low, high, WITHIN_DB)
    return level_db if abs(trial_at(level_db).backoff_db - backoff_db) < 2 * WITHIN_DB else None
