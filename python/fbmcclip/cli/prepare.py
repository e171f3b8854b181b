# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip prepare"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..files.text_file import errors_at, input_name, is_standard
from ..lab.checks import check_count
from ..lab.settings import DESCRIPTIONS
from ..measurements.preparation.chain import Chain, bins_for
from ..measurements.preparation.choice import Unreachable, choose
from ..measurements.preparation.source import Signal, piped_signal, recorded_signal
from ..measurements.preparation.tally import WINDOW_SAMPLES, Squelch
from ..measurements.recorded.activity import BLOCK
from ..measurements.recorded.leakage import SPACING_PER_WIDTH
from ..recordings.datatypes import Samples
from ..recordings.metadata import MAX_HZ
from ..recordings.mistaken import wrong_type
from ..recordings.pipe import Pipe, open_standard_input
from ..recordings.recording import Recording
from ..recordings.target import check_target
from ..recordings.writer import Append, Writer
from . import options, output, prepare_report, prepare_settings as settings
from . import recording_options as shared, streams

MAX_INTERPOLATION = 64


@click.command()
@click.argument("path", metavar="IN", type=shared.PATH)
@click.argument("out", type=shared.PATH)
@shared.input_flags
@options.flag("bandwidth", "The signal's width  [default: estimated]", "HZ")
@options.flag("center", "Its distance from the recording's center  [default: 0]", "HZ")
@click.option("--band", metavar="LOW:HIGH", multiple=True, help="In Hz, once for each band")
@options.flag("interpolation", "Raise the rate so many times", "N", default="1", show_default=True)
@options.flag("evm_percent", "The EVM to spend; with --amplifier, the most at its output", "X")
@options.flag("papr_db", "Cut the peaks to this, in dB over the mean", "DB")
@options.flag(
    "amplifier",
    "Predistort for a model from fit, a CSV table, limiter, rapp or saleh",
    "NAME|FILE",
    streams.claimed("input", "--amplifier"),
)
@options.setting_flags("link", but=[name for name in DESCRIPTIONS if name not in settings.SHAPE])
@options.flag("max_drive", "The highest amplitude in OUT  [default: as measured]", "X")
@options.flag("aclr_db", "The least ACLR at the amplifier's output; needs --spacing", "DB")
@options.flag("spacing", f"From channel to channel  [default: {SPACING_PER_WIDTH} widths]", "HZ")
@options.flag("shoulder_db", "The least that the shoulders lie below the band's density", "DB")
@options.flag(
    "shoulder_offset",
    "A shoulder is the mean density from 0.6 to 1.4 times this beyond the band's edge  "
    "[default: 6.57% of the width, as DVB-T's 500 kHz]",
    "HZ",
)
@options.flag("output_backoff_db", "A fixed back-off, in place of the least that will do", "DB")
@options.flag(
    "out_datatype", "Of OUT as SigMF, WAV or -  [default: cf32_le; ci16_le for WAV]", "NAME", str
)
@click.option("--allow-damaged", is_flag=True, help="Prepare a cut-off or damaged recording too")
@shared.overwrite_flag
@options.json_flag
def prepare(path: Path, out: Path, **flags: Any) -> None:
    """Cuts a recording's peaks, and predistorts it for an amplifier.

    With --amplifier, it finds the highest drive that keeps --aclr-db, --shoulder-db and
    --evm-percent, and OUT has the scale of what the model was fitted to. Without, OUT keeps the
    scale of IN. OUT is aligned with IN.

    IN is any recording that measure reads, and OUT any that send writes. Either may be -. Raw
    samples on a pipe may be endless: the drive is chosen on their first part. If the sample rate is
    unknown, frequencies are shares of it.
    """
    streams.claimed("input", "IN")(path)
    streams.claimed("output", "OUT", "samples")(out)
    factor = check_count("interpolation", flags["interpolation"], 1, MAX_INTERPOLATION)
    goal = settings.goal_of(flags)
    source, rate = source_of(path, flags)
    writer = writer_of(out, rate and rate * factor, flags["out_datatype"])
    inputs = [path, *(source.paths if isinstance(source, Recording) else [])]
    for target in writer.paths:
        check_target(target, flags["overwrite"], inputs)
    amplifier = settings.amplifier_of(flags, writer.datatype, rate)

    with errors_at(path):
        signal = signal_of(source, WINDOW_SAMPLES // factor, flags["allow_damaged"])
    channels = settings.channels_of(flags, rate, signal.excerpt)
    protected = settings.protected_by(goal.limits, channels, factor)
    squelch = Squelch(signal.threshold, BLOCK * factor)
    bins = bins_for(channels, len(signal.excerpt) * factor)
    chain = Chain(channels, protected, factor, amplifier, writer.datatype, squelch, bins)
    try:
        with output.progress_bar("Choosing the drive") as progress:
            choice = choose(chain, signal, goal, progress)
    except Unreachable as error:
        raise ValueError(f"{error}; nothing was written") from None
    if signal.length is None and choice.steps and not flags["as_json"]:
        output.remark(prepare_report.first_word(choice.steps))

    with writer.open(flags["overwrite"]) as append, output.progress_bar("Preparing") as progress:
        take = without_clipping(writer, append)
        outcome = chain.prepare(signal.pieces(progress), choice.recipe, take)

    notes = prepare_report.notes_on(chain, signal, goal, outcome, flags, rate)
    if isinstance(source, Pipe) and source.spare_bytes:
        notes.append(f"IN ended inside a sample, whose {source.spare_bytes} bytes were dropped.")
    result = prepare_report.result_of(writer, chain, choice, outcome, rate, notes)
    if flags["as_json"]:
        output.print_json(result)
    else:
        prepare_report.print_result(result, goal)


def source_of(path: Path, flags: dict[str, Any]) -> tuple[Recording | Pipe, float | None]:
    if not is_standard(path):
        return shared.recording_of(path, flags)
    rate = shared.number_of(flags, "recording_rate", 1e-9, MAX_HZ)
    source = open_standard_input(
        path, flags["datatype"], flags["channel_index"], flags["recording"]
    )
    return source, rate or (None if isinstance(source, Pipe) else source.metadata.sample_rate)


def writer_of(out: Path, rate: float | None, datatype: str | None) -> Writer:
    try:
        return Writer(out, rate, datatype)
    except ValueError as error:
        raise ValueError(str(error).replace("--datatype", "--out-datatype")) from None


def signal_of(source: Recording | Pipe, excerpt_samples: int, allows_damage: bool) -> Signal:
    if isinstance(source, Pipe):
        return piped_signal(source.read(), excerpt_samples)
    name = input_name(source.path)

    def check(damage: str | None) -> None:
        if damage and not allows_damage:
            raise ValueError(f"{damage}; --allow-damaged prepares what is there")
        if damage:
            output.warn(f"{name}: {damage}")

    check(source.damage() or wrong_type(source))
    signal = recorded_signal(source, excerpt_samples)
    if count := signal.not_finite:
        check(f"it is damaged, or of another type: {count} of its samples are not finite")
    return signal


def without_clipping(writer: Writer, append: Append) -> Callable[[Samples], None]:
    def checked(samples: Samples) -> None:
        if (highest := np.abs(samples.view(np.float32)).max(initial=0)) > 1:
            raise ValueError(
                f"OUT would clip: a sample reaches {highest:.4g}, and {writer.datatype.name} ends "
                "at 1; write floats, such as .cf32, or lower the level of IN"
            )
        append(samples)

    return checked if writer.datatype.is_integer else append
