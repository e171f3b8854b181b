# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates over any settings, on many cores, saved as they come."""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from ...fbmcclip_python import link as Link
from ...files.drafts import SAVING
from ...files.text_file import STANDARD, FilePath, is_standard
from ..checks import check_output
from ..flowgraph import Settings, linear
from ..pool import open_workers
from ..progress import no_progress
from ..settings import check_name
from .batch import Point, flat_settings, point_of
from .ber import BerPoint, share_done, summarize
from .counting import Tally, count_errors
from .file import SweepFile

MAX_POINTS = 10_000

# Pauses. A sweep of many points takes longer ones, as saving and reporting then cost more.
SAVING_SECONDS = 1
REPORTING_SECONDS = 0.005
POINTS_FOR_A_PAUSE = 200

Sweep = Mapping[str, Iterable[Any]] | Sequence[Settings]


def listed(name: str, values: Any) -> list[Any]:
    is_list = isinstance(values, Iterable) and not isinstance(values, (str, Mapping))
    items = list(itertools.islice(values, MAX_POINTS + 1)) if is_list else []
    if not items:
        raise ValueError(f"{name} must be swept over a list of values, not {values!r}")
    return items


def check_size(points: int) -> None:
    if points > MAX_POINTS:
        raise ValueError(f"sweep must have at most {MAX_POINTS} points, Eb/N0 included")


def cases_of(sweep: Sweep) -> list[Settings]:
    """Every combination of a mapping's values, or else the cases as they are listed."""
    if not isinstance(sweep, Mapping):
        cases = listed("sweep", sweep)
        if not all(isinstance(case, Mapping) for case in cases):
            raise ValueError("sweep must map settings to their values, or be a list of dicts")
        return cases
    columns = {check_name(name): listed(name, values) for name, values in sweep.items()}
    check_size(math.prod(map(len, columns.values())))
    return [dict(zip(columns, values)) for values in itertools.product(*columns.values())]


def checked_points(
    sent: Link, cases: Sequence[Settings], ebn0_db: Sequence[float], seed: int
) -> list[Point]:
    if not isinstance(sent, Link):
        raise ValueError(f"link must be a link, such as fbmcclip.link('bnc-smt'), not {sent!r}")
    check_size(len(cases) * len(ebn0_db))
    unclipped = linear(sent)
    for level in ebn0_db:
        unclipped.noise_power(level)
    curves = [point_of(sent, case, 0, seed) for case in cases]
    for curve in curves:
        curve.check()
    return [replace(curve, ebn0_db=float(level)) for curve in curves for level in ebn0_db]


def seldom(action: Callable[[], None], pause_seconds: float) -> Callable[[], None]:
    due = -math.inf

    def act_if_due() -> None:
        nonlocal due
        if time.monotonic() >= due:
            action()
            due = time.monotonic() + pause_seconds

    return act_if_due


def sweep_ber(
    link: Link,
    ebn0_db: float | Iterable[float],
    sweep: Sweep | None = None,
    *,
    min_errors: float = 1000,
    min_frame_errors: float = 0,
    max_bits: float = 1e8,
    seed: int = 1,
    out: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] = no_progress,
    **settings: Any,
) -> list[BerPoint]:
    """Measures bit and frame errors at each Eb/N0, for each case of `sweep` in turn.

    `sweep` maps settings of link, channel or receiver to their values, and all combinations are
    run. It may also be a list of cases, each a dict of settings. `settings` hold for all cases.

    A point ends once it has both `min_errors` and `min_frame_errors`, or at `max_bits`.
    `out`, a .json file, is saved as it goes, and the same call resumes from it, with a warning if
    another version of the module has counted there.
    With "-", the counts go to standard output once, at the end.
    The work runs on `workers` local cores, by default all, or on the Dask cluster of `scheduler`;
    the counts are the same. `progress` is told the share that is done.

    Wrong input raises ValueError before any work. A full disk or a lost cluster raises OSError.
    """
    cases = cases_of({} if sweep is None else sweep)
    names = list(dict.fromkeys(name for case in cases for name in case))
    levels = listed("ebn0_db", [ebn0_db] if isinstance(ebn0_db, Real) else ebn0_db)
    points = checked_points(link, [{**settings, **case} for case in cases], levels, seed)
    if out is not None:
        check_output("out", out, [".json"])
    file = SweepFile(None if is_standard(out) else out, points[0], names)
    entries = [file.entry_of(point) for point in points]
    work = {  # A point that is asked for twice is measured once.
        id(entry): (entry, Tally(point, min_errors, max_bits, entry.counts, min_frame_errors))
        for entry, point in zip(entries, points)
    }
    tallies = [tally for _, tally in work.values()]
    pauses = math.ceil(len(file.entries) / POINTS_FOR_A_PAUSE)

    def save() -> None:
        for entry, tally in work.values():
            entry.counts = tally.counts
        file.save()

    save_if_due = seldom(save, pauses * SAVING_SECONDS)
    report_if_due = seldom(lambda: progress(share_done(tallies)), pauses * REPORTING_SECONDS)

    def on_news() -> None:
        save_if_due()
        report_if_due()

    with open_workers(workers, scheduler) as pool:
        try:
            on_news()  # A file that cannot be written shows at once.
            count_errors(tallies, pool, on_news)
        finally:
            with SAVING:
                save()
            if is_standard(out):
                file.write(STANDARD)
    progress(1)

    def result(point: Point, tally: Tally) -> BerPoint:
        own = flat_settings(point)
        swept = {name: own.get(name) for name in names}
        return summarize(point.ebn0_db, point.channel, point.receiver, tally.counts, swept)

    return [result(point, work[id(entry)][1]) for point, entry in zip(points, entries)]
