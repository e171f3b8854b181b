# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip receive"""

import math
import re
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from .. import link
from ..lab.flowgraph import Settings
from ..lab.recorded import resampling
from ..lab.recorded.transfer import listen
from ..recordings.assembly import Assembly, Outcome, bytes_in
from ..recordings.framing import Transfer
from ..recordings.mistaken import wrong_type
from ..recordings.recording import Recording
from ..recordings.target import check_target
from ..text_file import MIB, errors_at
from . import options, output
from . import recording_options as shared

# A partial file may hold this many zeros for missing bytes, and one more for each sample.
FILLER_BYTES = 16 * MIB

MAX_HELD_SAMPLES = 2**21  # At about 140 bytes each.

SAME_RATE = 1e-5  # The receiver follows a clock that is off by this share.

NOT_FOR_BURSTS = ["method", "iterations", "training_frames", "threads"]


@click.command()
@click.argument("path", metavar="IN", type=shared.PATH)
@click.argument("file", type=shared.PATH)
@shared.input_flags
@options.flag("transfer", "Which file, if there are several: the start of its SHA-256", "HEX", str)
@shared.overwrite_flag
@options.flag("method", "How the clipping is repaired  [default: what suits the link]", "NAME", str)
@options.flag("iterations", "The most corrections of a burst", "N")
@options.setting_flags("receiver", but=NOT_FOR_BURSTS)
@options.link_flags
@options.json_flag
def receive(path: Path, file: Path, **flags: Any) -> None:
    """Recovers FILE from a recording of what `send` made.

    The link is that of a SigMF recording, or else modem-smt; flags change it. If bytes are
    missing, it names them, keeps the rest as FILE.partial and exits 1.
    """
    recording, rate = shared.recording_of(path, flags)
    with errors_at(path):
        own = None if shared.names_a_link(flags) else link_in(recording)
    sent, settings = shared.modem_link(flags, own), options.given("receiver", flags)
    wanted = flags["transfer"] or ""
    if not re.fullmatch("[0-9a-fA-F]{0,64}", wanted):
        raise ValueError(f"transfer must be hexadecimal digits, not {wanted!r}")
    check_target(file, flags["overwrite"], [path, *recording.paths])

    with closing(Assembly()) as assembly:
        counts = hear(recording, rate, sent, settings, assembly)
        if damage := recording.damage():  # The file has its own digest, so it is safe to go on.
            output.warn(f"{path}: {damage}")
        transfer = choose(assembly, wanted[:32])
        filler = FILLER_BYTES + recording.samples
        outcome = assembly.save(transfer, file, flags["overwrite"], filler) if transfer else None
    counts["foreign"] = assembly.foreign + assembly.newer

    if flags["as_json"]:
        output.print_json({**result_of(transfer, outcome), "bursts": counts, "link": sent})
    elif transfer and outcome:
        print_result(transfer, outcome, counts)
    if not transfer or not outcome:
        mistaken = None if counts["seen"] else wrong_type(recording)
        raise click.ClickException(f"{path}: {mistaken or why_nothing(counts, assembly.newer)}")
    if not outcome.whole:
        raise click.ClickException(why_not_whole(transfer, outcome))


def link_in(recording: Recording) -> link | None:
    """A valid link can cost gigabytes, which only the user may ask for."""
    own = recording.metadata.link()
    if own is None:
        return None
    symbols = own.frame_symbols + own.rounds * own.overlap
    held = symbols * own.fft_size * own.oversampling * own.clip_oversampling
    if held > MAX_HELD_SAMPLES:
        raise ValueError(
            f"its link would hold {held} samples at once, and a recording may ask for "
            f"{MAX_HELD_SAMPLES}; to use it, give it as --preset and flags, or as --link"
        )
    return own


def hear(
    recording: Recording, rate: float | None, sent: link, settings: Settings, assembly: Assembly
) -> dict[str, int]:
    """At another rate than the link's, either the sender ran at that rate too or it did not."""

    def attempt(ratio: float) -> dict[str, int]:
        with output.progress_bar("Receiving") as progress:
            return listen(recording, sent, settings, ratio, assembly, progress)

    own_rate = sent.sample_rate * sent.oversampling
    if rate is None or math.isclose(rate, own_rate, rel_tol=SAME_RATE):
        return attempt(1)
    rates = f"the recording's rate is {shared.hertz(rate)}, and the link's {shared.hertz(own_rate)}"
    as_it_is = f"taking it to have been sent at {shared.hertz(rate)} too"
    if not resampling.can_resample(sent, rate / own_rate):
        output.warn(f"{rates}, too far apart to resample; {as_it_is}")
        return attempt(1)
    output.warn(f"{rates}; resampling")
    first = attempt(rate / own_rate)
    if first["received"]:
        return first
    output.warn(f"that gave no packet; {as_it_is}")
    return max(first, attempt(1), key=lambda counts: (counts["received"], counts["seen"]))


def choose(assembly: Assembly, wanted: str) -> Transfer | None:
    matches = assembly.transfers(wanted)
    if len({transfer.name for transfer in matches}) == 1:
        return matches[0]
    if not (found := matches or assembly.transfers()):
        return None
    listed = ", ".join(
        f"{at.name} ({at.length - bytes_in(assembly.missing(at))} of {at.length} bytes)"
        for at in found
    )
    raise ValueError(f"choose a file of the recording with --transfer: {listed}")


def result_of(transfer: Transfer | None, outcome: Outcome | None) -> dict[str, Any]:
    return {
        "whole": bool(outcome and outcome.whole),
        "file": outcome and str(outcome.file),
        "transfer": transfer and transfer.name,
        "bytes": transfer and transfer.length,
        "missing": outcome and outcome.missing,
    }


def print_result(transfer: Transfer, outcome: Outcome, counts: dict[str, int]) -> None:
    rows = [
        ["Bytes", str(transfer.length)],
        ["Bytes missing", str(bytes_in(outcome.missing))],
        *([f"Bursts {name}", str(count)] for name, count in counts.items()),
    ]
    state = "whole" if outcome.whole else "NOT whole"
    title = f"Wrote {click.format_filename(outcome.file)}: {state}"
    output.print_table(title, ["Transfer", transfer.name], rows)


def why_nothing(counts: dict[str, int], newer: int) -> str:
    if newer:
        return f"{newer} packets are of a newer format, and need a newer gr-fbmcclip"
    if counts["received"]:
        return f"none of its {counts['received']} packets is from `fbmcclip send`"
    if counts["seen"]:
        return (
            f"none of its {counts['seen']} bursts could be decoded: the signal is too weak, "
            "or the link is not the sender's"
        )
    return "no burst was found; check the link, the sample rate and the sample type"


def why_not_whole(transfer: Transfer, outcome: Outcome) -> str:
    cause = "all bytes arrived, but they do not match the file's SHA-256"
    if outcome.missing:
        ranges = ", ".join(f"{first}-{last}" for first, last in outcome.missing)
        cause = f"{bytes_in(outcome.missing)} of {transfer.length} bytes are missing: {ranges}"
    layout = "back to back" if outcome.packed else "with zeros in the gaps"
    return f"{cause}; what arrived is in {outcome.file}" + (
        f", {layout}" if outcome.missing else ""
    )
