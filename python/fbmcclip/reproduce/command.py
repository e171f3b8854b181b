# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the papers, measures what they need, and writes the report."""

import shlex
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from ..files.text_file import MIB, FilePath, errors_at, input_name, is_standard, read_text
from ..lab.checks import check_seed
from ..lab.pool import open_workers
from ..lab.progress import no_progress
from .measuring import measure_all
from .paper import Paper
from .report import REPORT, Verdict, write_report

PAPERS = ("bnc", "turbo-dar", "rcfbd", "satellite", "sfn")
NAMES = (*PAPERS, "modem", "radio")  # The modem's figures are only measured when asked for.
QUICK_EFFORT = 0.1
SAVED = "saved.d"  # No paper's name has a dot.


def find_paper(wanted: Paper | FilePath) -> Paper:
    if isinstance(wanted, Paper):
        return wanted
    name = input_name(wanted)
    names: dict[str, Any] = {"__file__": name, "__name__": "experiment"}
    if name.lower().endswith(".py") or is_standard(wanted):
        with errors_at(name):
            exec(compile(read_text(wanted, MIB), name, "exec"), names)
    elif name.lower() in NAMES:
        names = vars(import_module(f".papers.{name.lower().replace('-', '_')}", __package__))
    else:
        raise ValueError(f"paper must be one of {', '.join(NAMES)}, or a .py file, not {name!r}")
    paper = names.get("PAPER")
    if not isinstance(paper, Paper):
        raise ValueError(f"{name}: an experiment must set PAPER to a Paper")
    return paper


def prepare(folder: Path, papers: Iterable[Paper]) -> None:
    ours = [REPORT, "verdicts.csv", *(paper.name for paper in papers)]
    taken = [name for name in ours if (folder / name).exists()]
    if taken and not (folder / SAVED).is_dir():
        raise ValueError(f"out must not hold a {taken[0]} of your own, but {folder} does")
    with errors_at(f"out must be a folder that can be written, not {folder}"):
        (folder / SAVED).mkdir(parents=True, exist_ok=True)


def reproduce(
    *papers: Paper | FilePath,
    out: FilePath,
    quick: bool = False,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] = no_progress,
) -> list[Verdict]:
    """Measures papers, writes their figures and report.html to `out`, and returns the verdicts.

    A paper is a name, a Paper, or a Python file that sets PAPER; without any, all five are run.
    The name "modem" gives the packet modem's figures. Each curve is saved in `out` as it ends, and
    never measured twice. `quick` takes a tenth of the errors. The other arguments are those
    of `sweep_ber`.
    """
    return run_papers(papers, out, quick, seed, workers, scheduler, progress)[1]


def run_papers(
    papers: Sequence[Paper | FilePath],
    out: FilePath,
    quick: bool,
    seed: int,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[float], None],
) -> tuple[list[Paper], list[Verdict]]:
    if is_standard(out):
        raise ValueError("out must be a folder, which standard output cannot be; ./- names one")
    seed, folder = check_seed(seed), Path(out)
    found = [find_paper(paper) for paper in papers or PAPERS]
    if len({paper.name.lower() for paper in found}) < len(found):
        raise ValueError("paper must be given once, and a copy needs a name of its own")
    needs = [need for paper in found for need in paper.needs()]
    with open_workers(workers, scheduler) as pool:
        prepare(folder, found)
        effort = QUICK_EFFORT if quick else 1
        results = measure_all(needs, folder / SAVED, seed, effort, pool, progress)
    names = [each.name if isinstance(each, Paper) else Path(each).name for each in papers]
    command = ["fbmcclip", "reproduce", *names, *["--quick"] * quick, "--seed", str(seed)]
    return found, write_report(folder, found, results, shlex.join(command))
