# SPDX-License-Identifier: GPL-3.0-or-later
"""Total degradation: an amplifier's output back-off, plus the SNR that its distortion costs."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any

from ...fbmcclip_python import link, properties_of
from ...lab.checks import check_amplifier
from ...lab.estimate import Estimate, logarithm
from ...lab.flowgraph import Settings, linear, relative_power
from ...lab.progress import Progress, no_progress, part_of
from ...lab.sweeps.ber import BerPoint, Experiment, check, measure_point, rate_of
from ...lab.units import decibels

SNR_PLACES = ("output", "input")

# A link that needs this much more than a linear one is taken to have an error floor.
MOST_LOSS_DB = 10

# Over a bracket this narrow, the logarithm of an error rate is a straight line to 0.01 dB. A strong
# code's waterfall bends within that, so the rates at its ends must be close too.
WIDEST_BRACKET_DB = 0.6
WIDEST_RATIO = 10
NARROWEST_BRACKET_DB = 0.06
REFINING_STEPS_DB = (0.5, 0.25)

# The linear link enters every figure, so it gets this many times their errors.
REFERENCE_EFFORT = 4


@dataclass(frozen=True)
class Goal:
    ber: float = 1e-3

    # Where the signal's power is taken: as it is sent, or at the amplifier's input times its
    # linear gain. The second counts compression twice, as the satellite paper does.
    snr_at: str = "output"

    fer: float | None = None  # In place of `ber`.

    def __post_init__(self) -> None:
        if not (isinstance(self.ber, (int, float)) and 1e-7 <= self.ber <= 0.1):
            raise ValueError(f"target_ber must be from 1e-7 to 0.1, not {self.ber!r}")
        if not (self.fer is None or isinstance(self.fer, (int, float)) and 1e-4 <= self.fer <= 0.5):
            raise ValueError(f"target_fer must be from 1e-4 to 0.5, not {self.fer!r}")
        if self.snr_at not in SNR_PLACES:
            raise ValueError(f"snr_at must be one of {', '.join(SNR_PLACES)}, not {self.snr_at!r}")

    @property
    def name(self) -> str:
        return "target_fer" if self.fer else "target_ber"

    @property
    def rate(self) -> float:
        return self.fer or self.ber

    def rate_at(self, point: BerPoint) -> Estimate:
        return rate_of(point, of_frames=self.fer is not None)

    def settings(self) -> dict[str, Any]:
        return {"target_ber": None, "target_fer": None, self.name: self.rate, "snr_at": self.snr_at}

    def bound(self, experiment: Experiment) -> Experiment:
        """`min_errors` are of bits or frames. Far below the rate, only a point's side matters."""
        errors = experiment.min_errors
        if self.fer is None:
            return replace(experiment, max_bits=math.ceil(3 * errors / self.ber))
        # Around the rate, all points count the same frames, so that their errors fall in order.
        frames = math.ceil(errors / self.fer)
        return replace(
            experiment, min_frame_errors=2 * errors, max_bits=frames * experiment.link.info_bits
        )

    def __str__(self) -> str:
        return f"a {'frame' if self.fer else 'bit'} error rate of {self.rate:g}"


@dataclass(frozen=True)
class TdPoint:
    """Without `td_db` and `ebn0_db` where the link does not reach the error rate."""

    input_backoff_db: float
    obo_db: float
    td_db: float | None
    ebn0_db: float | None
    td_interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Degradation:
    points: list[TdPoint]
    best: TdPoint | None
    linear_ebn0_db: float
    efficiency: float  # Information bits a second for each hertz.
    energy_db: float | None  # The linear link's Es/N0, plus the least total degradation.


def interpolate(low: BerPoint, high: BerPoint, goal: Goal) -> Estimate:
    """The Eb/N0 for a rate between these two, with their intervals carried along the slope."""
    if high.ber == 0:
        return Estimate(high.ebn0_db, low.ebn0_db, high.ebn0_db)
    above, below = (goal.rate_at(point).map(logarithm) for point in (low, high))
    db_per_neper = (high.ebn0_db - low.ebn0_db) / (above.value - below.value)
    share = (above.value - math.log(goal.rate)) / (above.value - below.value)
    ends = zip(astuple(above), astuple(below))
    rates = Estimate(*((1 - share) * first + share * second for first, second in ends))
    level = low.ebn0_db + share * (high.ebn0_db - low.ebn0_db)
    return rates.map(lambda rate: level + db_per_neper * (rate - rates.value))


def find_ebn0(
    experiment: Experiment, settings: Settings, goal: Goal, start_db: float, most_db: float
) -> Estimate | None:
    """The Eb/N0 for this error rate, if that is at most `most_db`."""
    bounded = goal.bound(experiment)
    low: BerPoint | None = None
    high: BerPoint | None = None
    level, step = min(start_db, most_db), 0.2 if goal.fer else 0.4
    while True:
        point = measure_point(bounded, settings, level)
        low, high = (point, high) if goal.rate_at(point).value >= goal.rate else (low, point)
        if low and high:
            width = high.ebn0_db - low.ebn0_db
            are_close = goal.rate_at(low).value <= WIDEST_RATIO * goal.rate_at(high).value
            if width <= (WIDEST_BRACKET_DB if are_close else NARROWEST_BRACKET_DB):
                return interpolate(low, high, goal)
            level = low.ebn0_db + width / 2
        elif low and level >= most_db:
            return None
        else:
            step *= 2 if goal.rate_at(point).value == 1 else 1
            level, step = min(level + (step if low else -step), most_db), 2 * step


def has_roll_off(sent: link) -> bool:
    """One that reaches beyond the sample rate, as TDMA's does."""
    return bool(properties_of("waveform", sent.waveform)["needs_oversampling"])


def linear_ebn0(experiment: Experiment, settings: Settings, goal: Goal) -> float:
    """What the link needs without clipping and amplifier, with the best such code."""
    ideal = linear(experiment.link)
    ideal = ideal.replace(code=properties_of("code", ideal.code)["when_linear"])
    if has_roll_off(ideal):  # What its shortened pulses lose counts as degradation.
        ideal = ideal.replace(waveform="scfdma", cyclic_prefix=0)
    careful = replace(experiment, link=ideal, min_errors=REFERENCE_EFFORT * experiment.min_errors)
    plain = {**settings, "method": "plain"}
    level = find_ebn0(replace(careful, min_errors=1), plain, goal, 8, 60) if goal.fer else None
    level = find_ebn0(careful, plain, goal, level.value if level else 8, 60)
    if level is None:
        raise ValueError(f"{goal.name} must be one that the linear link reaches, not {goal.rate:g}")
    return level.value


def output_backoff_db(sent: link) -> float:
    return sent.input_backoff_db - decibels(relative_power(sent))


def measure_td(
    experiment: Experiment,
    settings: Settings,
    goal: Goal,
    linear_db: float,
    loss_db: float = 0.2,
    most_td_db: float = math.inf,
) -> TdPoint:
    """At the link's own back-off. The search starts from a loss of `loss_db`.

    It gives no figure where that would be above `most_td_db`.
    """
    sent = experiment.link
    obo_db = output_backoff_db(sent)
    most_db = linear_db + min(MOST_LOSS_DB, most_td_db - obo_db)
    level = find_ebn0(experiment, settings, goal, linear_db + loss_db, most_db)
    if level is None:
        return TdPoint(sent.input_backoff_db, obo_db, None, None)
    needed_db = level.value
    if goal.snr_at == "input":
        before = sent.replace(amplifier="none", predistortion="none")
        needed_db += decibels(relative_power(before) / relative_power(sent))
    td_db, widening = obo_db + needed_db - linear_db, math.sqrt(1 + 1 / REFERENCE_EFFORT)
    low, high = (td_db + widening * (end - level.value) for end in (level.low, level.high))
    return TdPoint(sent.input_backoff_db, obo_db, td_db, needed_db, (low, high))


def spectral_efficiency(sent: link, guard_band: float) -> float:
    """Beyond its carriers, a waveform occupies its roll-off, or else a guard band."""
    excess = sent.roll_off if has_roll_off(sent) else guard_band
    bandwidth = len(sent.bins) / (sent.fft_size * sent.oversampling) * (1 + excess)
    return sent.info_bits / sent.frame_samples / bandwidth


def least_of(points: Sequence[TdPoint]) -> TdPoint | None:
    reached = {point.td_db: point for point in points if point.td_db is not None}
    return reached[min(reached)] if reached else None


def measure_degradation(
    experiment: Experiment,
    settings: Settings,
    goal: Goal,
    backoffs_db: Sequence[float],
    guard_band: float = 0.05,
    progress: Progress = no_progress,
) -> Degradation:
    """At these input back-offs, and then more closely around the best of them."""
    sent = experiment.link
    check_amplifier(sent, "rapp")
    if not (isinstance(guard_band, (int, float)) and 0 <= guard_band <= 1):
        raise ValueError(f"guard_band must be from 0 to 1, not {guard_band!r}")
    links = {level: sent.replace(input_backoff_db=level) for level in backoffs_db}
    check(experiment, [settings], [])
    linear_db = linear_ebn0(experiment, settings, goal)
    points: dict[float, TdPoint] = {}
    steps = len(links) + 2 * len(REFINING_STEPS_DB)

    def add(level: float) -> None:
        """Starts from the loss at the nearest back-off so far."""
        near = min(points.values(), key=lambda at: abs(at.input_backoff_db - level), default=None)
        loss_db = 0.2 if near is None else (near.ebn0_db or math.inf) - linear_db
        on = replace(experiment, link=sent.replace(input_backoff_db=level))
        points[level] = measure_td(on, settings, goal, linear_db, min(loss_db, MOST_LOSS_DB))
        part_of(progress, len(points) - 1, steps)(1)

    for level in sorted(links, reverse=True):
        add(level)
    for step in REFINING_STEPS_DB:
        best = least_of(list(points.values()))
        for level in [best.input_backoff_db + step, best.input_backoff_db - step] if best else []:
            if min(links) < level < max(links) and level not in points:
                add(level)

    ordered = [points[level] for level in sorted(points)]
    best = least_of(ordered)
    linear_es_db = linear_db + decibels(sent.info_bits / sent.frame_points)
    energy_db = None if best is None or best.td_db is None else linear_es_db + best.td_db
    return Degradation(ordered, best, linear_db, spectral_efficiency(sent, guard_band), energy_db)
