# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip sfn"""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from ..fbmcclip_python import link, receiver
from ..lab.figures import save_one
from ..lab.flowgraph import Settings
from ..lab.progress import Progress, part_of
from ..lab.sweeps.ber import BerPoint, required_ebn0
from ..measurements.sfn.fades import draw_fades
from ..measurements.sfn.fading import measure_faded_ber, measure_nir, measure_symbol_errors
from ..measurements.sfn.interference import Interference, measure_interference
from ..measurements.sfn.receivers import DECIDING, EQUALIZING, check_used, reduced
from ..plots.links import draw_ber
from ..plots.networks import draw_nir, draw_symbol_errors, save_interference
from . import options, output, parsing

Result = TypeVar("Result")

PRESET = "sfn-smt"
COMPARED = ("equalizer", "timing", "variance", "interference")

# Each frame is a burst of its own, and is decoded alone.
NOT_FOR_FRAMES = ["training_frames", "threads", "learn_amplifier"]

# Of the receiver's settings; ber uses them all.
USED = {"ser": DECIDING, "nir": EQUALIZING, "histogram": EQUALIZING}

# The flags that only some measurements take.
TAKEN_BY = {
    "perfect": ["ber"],
    "frames": ["ber", "ser", "nir"],
    "symbols": ["histogram"],
    "carrier": ["histogram"],
}


@dataclass(frozen=True)
class Job:
    sent: link
    air: Settings
    receivers: Mapping[str, Settings]  # By a name that tells them apart.
    flags: Mapping[str, Any]
    title: str

    def for_each(self, measure: Callable[[Settings, Progress], Result]) -> dict[str, Result]:
        with output.progress_bar("Measuring") as progress:
            return {
                name: measure(settings, part_of(progress, index, len(self.receivers)))
                for index, (name, settings) in enumerate(self.receivers.items())
            }


@dataclass(frozen=True)
class Report:
    results: Mapping[str, Mapping[str, Any]]  # For JSON, by receiver.
    header: list[str]
    rows: list[list[str]]
    note: str
    save_plot: Callable[[Path], None]


def report_ber(job: Job) -> Report:
    levels, perfect = job.flags["ebn0"] or [8, 10, 12, 14], job.flags["perfect"]
    fades = draw_fades(job.sent, job.air, job.flags["frames"], job.flags["seed"])
    curves: dict[str, list[BerPoint]] = job.for_each(
        lambda settings, told: measure_faded_ber(job.sent, settings, fades, levels, perfect, told)
    )
    crossings = {name: required_ebn0(curve, 1e-3) for name, curve in curves.items()}
    title = job.title + (", with perfect cancellation" if perfect else "")
    return Report(
        {
            name: {"points": curve, "ebn0_db": {"1e-3": crossings[name]}, "perfect": perfect}
            for name, curve in curves.items()
        },
        ["Eb/N0, dB", "BER of the bound" if perfect else "BER", "95% interval"],
        [
            [name, f"{at.ebn0_db:g}", f"{at.ber:.2e}", "{:.1e} to {:.1e}".format(*at.ber_interval)]
            for name, curve in curves.items()
            for at in curve
        ],
        "\n".join(
            f"{name} reaches 1e-3 at {level:.2f} dB."
            for name, level in crossings.items()
            if level is not None
        ),
        lambda path: save_one(path, draw_ber, curves, title),
    )


def report_ser(job: Job) -> Report:
    levels = job.flags["ebn0"] or [4, 8, 12, 16]
    fades = draw_fades(job.sent, job.air, job.flags["frames"], job.flags["seed"])
    curves = job.for_each(
        lambda settings, told: measure_symbol_errors(job.sent, settings, fades, levels, told)
    )
    return Report(
        {name: {"points": curve} for name, curve in curves.items()},
        ["Eb/N0, dB", "SER before", "after"],
        [
            [name, f"{at.ebn0_db:g}", f"{at.before:.2e}", f"{at.after:.2e}"]
            for name, curve in curves.items()
            for at in curve
        ],
        "Before: the nearest points. After: encoded again after one turbo iteration.",
        lambda path: save_one(path, draw_symbol_errors, curves, job.title),
    )


def report_nir(job: Job) -> Report:
    levels, count, seed = job.flags["ebn0"] or [0, 10, 20], job.flags["frames"], job.flags["seed"]
    curves = job.for_each(
        lambda settings, told: measure_nir(job.sent, settings, job.air, levels, count, seed, told)
    )
    return Report(
        {name: {"points": curve} for name, curve in curves.items()},
        ["Eb/N0, dB", "Noise over interference, dB", "Channels"],
        [
            [name, f"{at.ebn0_db:g}", output.decibels(at.nir_db), f"{100 * at.finite_share:.4g}%"]
            for name, curve in curves.items()
            for at in curve
        ],
        "The mean is over this share of the channels. The others have a carrier without "
        "interference, and so an infinite ratio.",
        lambda path: save_one(path, draw_nir, curves, job.title),
    )


def report_histogram(job: Job) -> Report:
    level, *others = job.flags["ebn0"] or [10]
    if others:
        raise ValueError(f"ebn0 must be one number for a histogram, not {1 + len(others)}")
    rest = job.flags["carrier"], job.flags["symbols"], job.flags["seed"]
    results: dict[str, Interference] = job.for_each(
        lambda settings, told: measure_interference(job.sent, settings, job.air, level, *rest, told)
    )
    return Report(
        {name: {**asdict(each), "power_ratio": each.power_ratio} for name, each in results.items()},
        ["Measured over predicted power", "Carrier", "Its kurtosis"],
        [
            [name, f"{each.power_ratio:.3f}", str(each.carrier), f"{each.kurtosis:.2f}"]
            for name, each in results.items()
        ],
        "A Gaussian has a kurtosis of 3. --plot and --json give the histogram.",
        lambda path: save_interference(results, f"{job.title}, {level:g} dB", path),
    )


REPORTS = {"ber": report_ber, "ser": report_ser, "nir": report_nir, "histogram": report_histogram}


def check_flags(measurement: str, flags: dict[str, Any]) -> None:
    source_of = click.get_current_context().get_parameter_source
    for name, takers in TAKEN_BY.items():
        if measurement not in takers and source_of(name) is not ParameterSource.DEFAULT:
            raise ValueError(
                f"{name} must be left out for {measurement}: it is for {', '.join(takers)}"
            )
    if measurement in USED:
        check_used(flags, USED[measurement], measurement)


def receivers_of(measurement: str, flags: dict[str, Any], sent: link) -> dict[str, Settings]:
    """Every combination of the choices, named by those that vary, or else by its equalizer."""
    choices = {
        name: dict.fromkeys(parsing.items_of(flags[name])) for name in COMPARED if flags[name]
    }
    naming = [name for name in choices if len(choices[name]) > 1] or ["equalizer"]
    receivers: dict[str, Settings] = {}
    for chosen in product(*choices.values()):
        settings = options.with_defaults("receiver", flags | dict(zip(choices, chosen)))
        if measurement in USED:
            settings = reduced(settings, USED[measurement])
        receiver(sent, **settings)
        receivers[" ".join(settings[name] for name in naming)] = settings
    return receivers


@click.command()
@click.argument("measurement", type=click.Choice(list(REPORTS)), default="ber")
@options.ebn0_flag(None)
@click.option("--perfect", is_flag=True, help="ber: the bound, with all interference taken away")
@options.flag("frames", "ber, ser, nir: for each point", "N", default="1800", show_default=True)
@options.flag("symbols", "histogram: on each carrier", "N", default="2e4", show_default=True)
@options.flag("carrier", "histogram: a signed bin; else the one with the most interference", "N")
@options.flag(
    "channel", "The multipath profile", "NAME", str, default="sfn-vehb", show_default=True
)
@options.setting_flags("channel", but=["channel"])
@options.setting_flags("receiver", but=NOT_FOR_FRAMES)
@options.link_flags
@options.common_flags
def sfn(measurement: str, **flags: Any) -> None:
    """Errors and interference in a single-frequency network, or on another fading channel.

    \b
    ber        Bit error rates, from a sample of channels that dwells on the weak ones
    ser        Symbol error rates before and after the first turbo iteration
    nir        The ratio of noise to interference
    histogram  Noise and interference on one channel, against their Gaussian model

    The preset is sfn-smt unless you name another. --equalizer, --timing, --variance and
    --interference each take a list, and all combinations meet the same channels. Of the
    receiver's flags, nir and histogram take only --equalizer and --timing, and ser also
    --demapping and --extrinsic-scale.
    """
    if flags["link"] is None and flags["preset"] is None:
        flags["preset"] = PRESET
    check_flags(measurement, flags)
    sent, air = options.link_of(flags), options.with_defaults("channel", flags)
    receivers = receivers_of(measurement, flags, sent)
    job = Job(sent, air, receivers, flags, options.title_of(flags, air))
    report = REPORTS[measurement](job)
    if flags["as_json"]:
        results = [
            {"receiver": job.receivers[name], **each} for name, each in report.results.items()
        ]
        output.print_json({"results": results, "channel": air, **options.description_of(flags)})
    else:
        output.print_table(job.title, ["Receiver", *report.header], report.rows, report.note)
    if flags["plot"]:
        report.save_plot(flags["plot"])
