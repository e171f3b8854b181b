# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip plan"""

import itertools
from pathlib import Path
from typing import Any

import click

from ..fbmcclip_python import properties_of
from ..files.link_file import save_link
from ..files.text_file import output_name
from ..lab.checks import check_output
from ..lab.figures import save_one
from ..lab.settings import with_defaults
from ..lab.sweeps.ber import Experiment
from ..measurements.backoff.plan import Plan, Winner, make_plan
from ..measurements.backoff.planner import CHECKED_ITERATIONS
from ..plots.links import draw_plan
from . import options, output, streams

ITERATIONS = 5


def unused_name() -> str:
    names = (
        f"fbmcclip-plan{f'-{count}' if count > 1 else ''}.yaml" for count in itertools.count(1)
    )
    return next(name for name in names if not Path(name).exists())


def receiver_of(winner: Winner) -> str:
    return (
        f"{winner.method}, {winner.iterations} iterations" if winner.iterations else winner.method
    )


def column_of(winner: Winner) -> dict[str, str]:
    sent = winner.link
    clips = sent.reduction != "none"
    return {
        "Total degradation, dB": f"{winner.td_db:.2f}",
        "Output back-off, dB": f"{winner.obo_db:.2f}",
        "Input back-off, dB": f"{sent.input_backoff_db:.2f}",
        "ACLR, dB": f"{winner.aclr_db:.1f}",
        "Predistortion": sent.predistortion,
        "Clipping level, dB": f"{sent.clip_db:g}" if clips else "-",
        "Rounds": f"{sent.rounds} at {sent.clip_oversampling}x" if clips else "-",
        "Receiver": receiver_of(winner),
        "Transmitter's CPU, FFT times": f"{winner.transmitter_cpu.fft_times:.0f}",
        "Receiver's CPU, FFT times": f"{winner.receiver_cpu.fft_times:.0f}",
    }


def print_plan(title: str, found: Plan) -> None:
    steps = (found.backoff_only, found.predistorted, found.unchanged_receiver, found.best)
    columns = [column_of(each) for each in steps]
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    rows.insert(1, ["This step wins, dB", "", *(f"{won:.2f}" for won in found.won_db.values())])
    note = (
        f"Each step adds to those before it, and all win {found.gain_db:.2f} dB. Only the repair "
        "changes the receiver. These figures are from a fresh run, after a search of "
        f"{len(found.tried)} trials. CPU is for each symbol."
    )
    header = ["", "Back-off alone", *map(str.capitalize, found.won_db)]
    output.print_table(title, header, rows, note)


@click.command()
@options.flag("aclr_db", "The least ACLR that is allowed", "DB", default="45", show_default=True)
@options.goal_flags
@options.flag(
    "out",
    "Save the best link here  [default: fbmcclip-plan.yaml]",
    "FILE.yaml",
    streams.claimed("output", "--out"),
)
@options.flag(
    "iterations",
    f"Of a repairing receiver; for LDPC up to {CHECKED_ITERATIONS} by default",
    "N",
    default=str(ITERATIONS),
    show_default=True,
)
@options.setting_flags("receiver", but=["method", "iterations"])
@options.setting_flags("channel")
@options.link_flags
@options.common_flags
def plan(**flags: Any) -> None:
    """How to clip for your --amplifier and your limit on leakage, and what that wins.

    It searches the clipping level, the rounds, their oversampling, the back-off and the method.
    It predistorts where that pays, unless --predistortion says otherwise.
    """
    sent, air = options.link_of(flags), options.with_defaults("channel", flags)
    if options.is_default("iterations"):
        most = CHECKED_ITERATIONS if properties_of("code", sent.code)["has_checks"] else ITERATIONS
        flags["iterations"] = sent.receiver.get("iterations", most)
    given = options.given("receiver", flags)
    given.pop("method", None)  # A link file's: the search finds one anew.
    settings = with_defaults("receiver", given)
    goal = options.goal_of(flags)
    name = unused_name() if flags["out"] is None else flags["out"]
    path = check_output("out", name, [".yaml", ".yml"], ": it is a link file" + options.OTHER_FILES)
    with output.progress_bar("Trying ways to clip") as progress:
        experiment, is_free = Experiment(sent, air, flags["seed"]), flags["predistortion"] is None
        found = make_plan(experiment, settings, goal, flags["aclr_db"], progress, is_free)

    title = f"{options.title_of(flags, air)}, at an ACLR of {flags['aclr_db']:g} dB"
    if flags["as_json"]:
        setup = {"aclr_db": flags["aclr_db"], **goal.settings()}
        described = {"channel": air, "link_file": str(path), **options.description_of(flags)}
        output.print_json({**vars(found), **setup, **described})
    else:
        print_plan(f"Plan for {title}", found)
    chosen = given | {"method": found.best.method}
    chosen.pop("threads", None)
    save_link(found.best.link, path, f"The best link for {title}.", receiver=chosen)
    output.remark(f"\nThe best link is in {output_name(path)}")
    if flags["plot"]:
        save_one(flags["plot"], draw_plan, found, title)
