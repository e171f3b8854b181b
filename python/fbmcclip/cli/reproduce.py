# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip reproduce"""

from pathlib import Path
from typing import Any

import click

from ..reproduce import command
from ..reproduce.paper import VERDICTS
from ..reproduce.report import REPORT, tally_of
from . import options, output, streams


@click.command(
    epilog=f"The papers are {', '.join(command.PAPERS)}. "
    "The names radio and modem give the figures of those presets of the packet modem."
)
@click.argument("papers", nargs=-1, metavar="[PAPER]...")
@options.flag("out", "The folder", "DIR", str, default="fbmcclip-results", show_default=True)
@click.option("--quick", is_flag=True, help="A tenth of the errors, and so wider intervals")
@options.worker_flags
@options.seed_flag
@options.json_flag
def reproduce(papers: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """The figures and tables of the papers, with a verdict on each claim.

    A PAPER is a name, or a Python file with an experiment of your own; without any, all five are
    run. The same command resumes, as each curve is saved when it ends.
    """
    papers = tuple(map(streams.claimed("input", "PAPER"), papers))
    with output.progress_bar("Measuring curves") as progress:
        found, verdicts = command.run_papers(papers, **flags, progress=progress)

    report = str(Path(flags["out"]) / REPORT)
    if as_json:
        how = {"quick": flags["quick"], "seed": flags["seed"]}
        output.print_json({"verdicts": verdicts, "report": report, **how})
    else:
        rows = [[paper.name, *tally_of(verdicts, paper.name)] for paper in found]
        header = ["Paper", *map(str.capitalize, VERDICTS)]
        output.print_table("Claims", header, rows, f"The report is {report}")
