# SPDX-License-Identifier: GPL-3.0-or-later
"""What each step wins in one amplifier under a strong code, and what a single carrier would."""

from dataclasses import dataclass
from functools import partial

from ...fbmcclip_python import link
from ...lab.flowgraph import linear
from ...lab.progress import Progress
from ...lab.sweeps.ber import Experiment
from ...lab.units import decibels
from ...lab.workers import side_by_side
from .degradation import Goal
from .planner import CHECKED_ITERATIONS, OVERSAMPLING, Effort, Planner, Trial

ACLR_DB = 45
GOAL = Goal(fer=0.1)
EFFORT = Effort(errors=0, frames=20, spectrum_samples=1 << 19)  # Good to about 0.2 dB.


@dataclass(frozen=True)
class Rate:
    """With the levels in dB and the rounds of clipping that `plan` finds for it."""

    constellation: str
    code_rate: float
    clipping: tuple[float, int]
    repair: tuple[float, int]
    single_carrier: tuple[float, int]


RATES = {
    "QPSK 1/2": Rate("qpsk", 1 / 2, (-3, 4), (-3, 4), (-4, 4)),
    "16-QAM 3/4": Rate("16qam", 3 / 4, (3, 2), (2, 4), (3, 4)),
    "256-QAM 5/6": Rate("256qam", 5 / 6, (7, 1), (4, 1), (6, 1)),
}

STEPS = {
    "backoff_only": "Back-off alone",
    "predistortion": "With predistortion",
    "clipping": "With clipping too",
    "repair": "With the repair too",
    "single_carrier": "SC-FDMA, predistorted and clipped",
}
Ladder = dict[str, Trial]


def clipped(sent: link, way: tuple[float, int]) -> link:
    return sent.replace(reduction="clip-filter", clip_db=way[0], rounds=way[1], clip_oversampling=2)


def climb(seed: int, rate: Rate, progress: Progress) -> Ladder:
    base = link(
        "bnc-smt",
        constellation=rate.constellation,
        code="ldpc",
        code_rate=rate.code_rate,
        reduction="none",
        oversampling=OVERSAMPLING,
        amplifier="rapp",
    )
    straight = base.replace(predistortion="digital")
    single = clipped(straight.replace(waveform="scfdma", cyclic_prefix=128), rate.single_carrier)
    ways = [
        (base, "plain"),
        (straight, "plain"),
        (clipped(straight, rate.clipping), "plain"),
        (clipped(straight, rate.repair), "gamp"),
        (single, "plain"),
    ]
    settings = {"iterations": CHECKED_ITERATIONS}
    reference = Experiment(base.replace(oversampling=1), seed=seed)  # The same, and quicker.
    planner = Planner(reference, settings, GOAL, ACLR_DB, EFFORT)
    ladder: Ladder = {}
    for name, (sent, method) in zip(STEPS, ways):
        if sent is single:  # Neither its prefix counts against it, nor its own side lobes.
            planner.linear_db += decibels(sent.frame_samples / base.frame_samples)
            lobes = 10 ** (-planner.aclr_db(linear(sent)) / 10)
            planner.limit_db = -decibels(lobes + 10 ** (-ACLR_DB / 10))
        own = planner.fork(lambda: progress(len(ladder) / len(STEPS)))
        if sent.reduction != "none":
            own.last_backoff_db = sent.clip_db + 0.5
        trial = own.attempt(sent, method)
        if trial is None:
            raise RuntimeError(f"the step {name} misses its limits with {rate.constellation}")
        ladder[name] = trial
    return ladder


def measure_ladders(seed: int, progress: Progress) -> dict[str, Ladder]:
    ladders = side_by_side(partial(climb, seed), list(RATES.values()), progress)
    return dict(zip(RATES, ladders))
