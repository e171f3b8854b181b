# SPDX-License-Identifier: GPL-3.0-or-later
"""The best way to predistort, clip and repair, for an amplifier and a limit on leakage."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, groupby, pairwise

from ...fbmcclip_python import link, properties_of
from ...lab.checks import check_amplifier
from ...lab.flowgraph import Settings, allows, linear
from ...lab.progress import Progress, no_progress, part_of
from ...lab.sweeps.ber import Experiment, check
from ...lab.timing import Speed, time_receiver, time_transmitter
from ...lab.workers import side_by_side
from .degradation import Goal
from .planner import OVERSAMPLING, RESOLUTION_DB, Effort, Planner, Trial

# Pairs of clip_oversampling and rounds, the cheapest first.
SHAPES = ((1, 1), (2, 1), (4, 1), (2, 2), (2, 4), (4, 4), (2, 8))
METHODS = ("plain", "bnc", "gamp")
STEPS = ("predistortion", "clipping", "repair")

WORTH_PREDISTORTING_DB = 0.2  # Its user must keep the model true, so it must win clearly.

SEARCH = Effort(errors=600, frames=50, spectrum_samples=1 << 20)
FINAL = Effort(errors=4000, frames=400, spectrum_samples=1 << 23)

# Rarer losses take too long for the search, and rank the ways much as this does.
SEARCH_FER = 0.1


@dataclass(frozen=True)
class Winner(Trial):
    transmitter_cpu: Speed
    receiver_cpu: Speed


@dataclass(frozen=True)
class Plan:
    """Each step adds predistortion, clipping or repair to the one before, if that pays."""

    backoff_only: Winner
    predistorted: Winner
    unchanged_receiver: Winner
    best: Winner
    gain_db: float  # Of the best over back-off alone,
    won_db: dict[str, float]  # and of each step.
    tried: list[Trial]


def better(best: Trial, trials: list[Trial]) -> Trial:
    winner = min(trials, key=lambda trial: trial.td_db, default=best)
    return winner if winner.td_db < best.td_db - RESOLUTION_DB else best


def search_shapes(
    shared: Planner, start: Trial, shapes: Sequence[tuple[int, int]], progress: Progress
) -> list[Trial]:
    """Each method begins a shape at its best level so far."""
    done = 0
    planner, tried = shared.fork(lambda: progress(done / len(shapes))), list[Trial]()
    best = dict.fromkeys(methods_for(start.link), start)
    for done, (oversampling, rounds) in enumerate(shapes):
        shaped = start.link.replace(
            reduction="clip-filter", clip_oversampling=oversampling, rounds=rounds
        )
        for method in best:
            trials = list(planner.descend(shaped, method, best[method]))
            best[method] = better(best[method], trials)
            tried += trials
    return tried


def methods_for(sent: link) -> list[str]:
    methods = [method for method in METHODS if allows(sent, method)]
    has_checks = properties_of("code", sent.code)["has_checks"]  # A weaker repair then wins little.
    return [methods[0], methods[-1]] if has_checks else methods


def cost_of(trial: Trial) -> int:
    return SHAPES.index((trial.link.clip_oversampling, trial.link.rounds))


def search(planner: Planner, start: Trial, progress: Progress) -> tuple[Trial, Trial, list[Trial]]:
    """The best with the plain receiver, the best with any, and all that were tried."""
    base = start.link
    least_oversampling = 2 if properties_of("waveform", base.waveform)["needs_oversampling"] else 1
    shapes = [shape for shape in SHAPES if shape[0] >= least_oversampling]
    # Always two lanes, so that the result does not depend on the number of cores.
    lanes = [shapes[::2], shapes[1::2]]
    results = side_by_side(partial(search_shapes, planner, start), lanes, progress)
    tried = sorted(chain(*results), key=cost_of)
    best: dict[str, Trial] = {}
    for method in methods_for(base):
        found = start
        for _, trials in groupby((trial for trial in tried if trial.method == method), cost_of):
            found = better(found, list(trials))
        best[method] = found
    for method, found in best.items():
        levels = [found.link.clip_db + step for step in (-0.5, 0.5) if found is not start]
        links = [found.link.replace(clip_db=level) for level in levels]
        links += [base] if method != "plain" else []
        more = list(filter(None, (planner.attempt(sent, method, found.td_db) for sent in links)))
        best[method] = better(found, more)
        tried += more
    return best["plain"], better(best["plain"], list(best.values())), tried


def confirm(shared: Planner, found: Trial, progress: Progress) -> Trial:
    """The search picks whatever was lucky, so a winner is measured again on other data."""
    planner = shared.fork(lambda: progress(0))
    planner.last_backoff_db = found.link.input_backoff_db
    planner.last_loss_db = found.td_db - found.obo_db
    trial = planner.attempt(found.link, found.method)
    if trial is None:
        raise ValueError(
            f"aclr_db or {planner.goal.name} must be easier: this link only just meets them"
        )
    progress(1)
    return trial


def timed(trial: Trial, settings: Settings, channel: Settings) -> Winner:
    air = {name: value for name, value in channel.items() if name != "fading"}
    receiver = {**settings, "method": trial.method}
    return Winner(
        **vars(trial),
        transmitter_cpu=time_transmitter(trial.link),
        receiver_cpu=time_receiver(trial.link, receiver, air, ebn0_db=trial.ebn0_db),
    )


def make_plan(
    experiment: Experiment,
    settings: Settings,
    goal: Goal,
    aclr_db: float,
    progress: Progress = no_progress,
    may_predistort: bool = False,
) -> Plan:
    """`settings` are the receiver's, but for the method.

    A link's own predistortion stays. With `may_predistort`, one without gets it where that pays.
    """
    given = experiment.link
    check_amplifier(given, "limiter")
    if not (isinstance(aclr_db, (int, float)) and 0 < aclr_db <= 120):
        raise ValueError(f"aclr_db must be above 0 and at most 120, not {aclr_db!r}")
    base = given.replace(reduction="none", oversampling=max(given.oversampling, OVERSAMPLING))
    experiment = replace(experiment, link=base.replace(predistortion="none"))
    check(experiment, [settings], [])
    rough = replace(goal, fer=goal.fer and max(goal.fer, SEARCH_FER))
    planner = Planner(experiment, settings, rough, aclr_db, SEARCH)
    alone = planner.attempt(experiment.link, "plain")
    if alone is None:
        most_db = planner.aclr_db(linear(base))
        raise ValueError(
            f"aclr_db must be below {most_db:.1f}, not {aclr_db:g}: that is all that this "
            f"{base.waveform} link has even with a linear amplifier"
            if most_db < aclr_db
            else f"aclr_db must be higher than {aclr_db:g}: at so little back-off, this link does "
            f"not reach {goal.name}"
        )
    straight = alone
    if base.predistortion != "none":
        straight = planner.attempt(base, "plain") or alone
    elif may_predistort:
        trial = planner.attempt(base.replace(predistortion="digital"), "plain")
        straight = trial if trial and trial.td_db < alone.td_db - WORTH_PREDISTORTING_DB else alone
    unchanged, best, tried = search(planner, straight, lambda share: progress(0.75 * share))

    fresh = Planner(replace(experiment, seed=experiment.seed + 1), settings, goal, aclr_db, FINAL)
    found = [alone, straight, unchanged, best]
    distinct = list(dict.fromkeys(found))
    trials = side_by_side(partial(confirm, fresh), distinct, part_of(progress, 3, 4))
    confirmed = {each: timed(t, settings, experiment.channel) for each, t in zip(distinct, trials)}
    first, second, third, last = steps = [confirmed[each] for each in found]
    won_db = {name: a.td_db - b.td_db for name, (a, b) in zip(STEPS, pairwise(steps))}
    tried = [*dict.fromkeys([alone, straight]), *tried]
    return Plan(first, second, third, last, first.td_db - last.td_db, won_db, tried)
