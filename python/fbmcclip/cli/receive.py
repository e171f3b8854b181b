# SPDX-License-Identifier: GPL-3.0-or-later
"""fbmcclip receive"""

import math
import re
import sys
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from ..fbmcclip_python import burst_receiver, link
from ..files.amplifier_file import MODEL_SUFFIXES, save_amplifier
from ..files.drafts import free_name
from ..files.text_file import MIB, errors_at, input_name, is_standard, output_name, write_output
from ..lab.checks import abridged, check_output
from ..lab.flowgraph import Settings
from ..measurements.recorded import resampling
from ..measurements.recorded.transfer import Tuning, listen
from ..recordings.assembly import Assembly, Outcome, bytes_in
from ..recordings.framing import Transfer
from ..recordings.mistaken import wrong_type
from ..recordings.recording import Recording
from ..recordings.target import check_target
from . import options, output, recording_options as shared, streams
from .diagnosis import what_is_there
from .listening import Reception
from .radio import Radio, radio_flags, radio_of

# A partial file may hold this many zeros for missing bytes, and one more for each sample.
FILLER_BYTES = 16 * MIB

MAX_HELD_SAMPLES = 2**21  # At about 140 bytes each.

SAME_RATE = 1e-5  # The receiver follows a clock that is off by this share.

NOT_FOR_BURSTS = ["method", "iterations", "training_frames", "threads"]


def model_path(text: str) -> Path:
    path = streams.claimed("output", "--save-amplifier")(text)
    return check_output("save_amplifier", path, MODEL_SUFFIXES)


@click.command()
@click.argument("path", metavar="[IN]", type=shared.PATH, required=False)
@click.argument("file", metavar="FILE", type=shared.PATH, required=False)
@radio_flags("")
@options.flag("timeout", "With --radio: give up after so long without a new packet", "SECONDS")
@shared.input_flags
@options.flag("transfer", "Which file, if there are several: the start of its SHA-256", "HEX", str)
@options.flag("center", "The signal's distance from the recording's center  [default: 0]", "HZ")
@shared.overwrite_flag
@options.flag("save_amplifier", "Save a model of the sender's amplifier", "FILE.yaml", model_path)
@options.flag("method", "How the clipping is repaired  [default: what suits the link]", "NAME", str)
@options.flag("iterations", "The most corrections of a burst", "N")
@options.setting_flags("receiver", but=NOT_FOR_BURSTS)
@options.link_flags
@options.json_flag
def receive(path: Path | None, file: Path | None, **flags: Any) -> None:
    """Recovers FILE from what `send` made: from a recording IN, or from a radio.

    The link is that of a SigMF recording, or else modem-smt; flags change it. If bytes are
    missing, it names them, keeps the rest as FILE.partial and exits 1. In a recording, a mirrored
    spectrum, or swapped I and Q, is found by itself. IN and FILE may be -, for standard input and
    output. With --radio and --frequency in place of IN, it listens until a file is whole.
    """
    radio = radio_of(flags)
    if not re.fullmatch("[0-9a-fA-F]{0,64}", wanted := flags["transfer"] or ""):
        raise ValueError(f"transfer must be hexadecimal digits, not {wanted!r}")
    with closing(Assembly()) as assembly:
        if radio and path and not file:
            from_radio(radio, path, flags, assembly, wanted[:32])
        elif path and file and not radio:
            from_recording(path, file, flags, assembly, wanted[:32])
        else:
            raise click.UsageError("give either IN and FILE, or FILE and --radio")


@dataclass(frozen=True)
class Heard:
    sent: link
    receiver: burst_receiver
    mirrored: bool
    samples: int
    transfer: Transfer | None


def settings_of(flags: dict[str, Any]) -> Settings:
    settings = options.given("receiver", flags)
    if flags["save_amplifier"] and not settings.setdefault("learn_amplifier", True):
        raise ValueError("learn_amplifier must not be off when save_amplifier is given")
    return settings


def from_recording(
    path: Path, file: Path, flags: dict[str, Any], assembly: Assembly, wanted: str
) -> None:
    if flags["timeout"] is not None:
        raise ValueError("timeout must be left out without --radio")
    streams.claimed("input", "IN")(path)
    streams.claimed("output", "FILE")(file)
    recording, rate = shared.recording_of(path, flags)
    with errors_at(path):
        own = None if shared.names_a_link(flags) else link_in(recording)
    sent, settings = shared.modem_link(flags, own), settings_of(flags)
    half_rate = (rate or sent.sample_rate * sent.oversampling) / 2
    center = shared.number_of(flags, "center", -half_rate, half_rate) or 0
    check_target(file, flags["overwrite"], [path, *recording.paths])

    receiver, mirrored = hear(recording, rate, center, sent, settings, assembly)
    counts = receiver.counts()
    if damage := recording.damage():  # The file has its own digest, so it is safe to go on.
        output.warn(f"{input_name(path)}: {damage}")
    heard = Heard(sent, receiver, mirrored, recording.samples, choose(assembly, wanted))
    conclude(heard, assembly, file, flags)
    if not heard.transfer:
        mistaken = None if counts["seen"] else wrong_type(recording)
        cause = mistaken or why_nothing(counts, assembly.newer)
        if not mistaken and not counts["received"]:
            cause += f": {what_is_there(recording, sent, rate, center)}"
        raise click.ClickException(f"{input_name(path)}: {cause}")


def from_radio(
    radio: Radio, file: Path, flags: dict[str, Any], assembly: Assembly, wanted: str
) -> None:
    """What was on the air is gone, so of several files it keeps the best without asking."""
    streams.claimed("output", "FILE")(file)
    sent, settings = shared.modem_link(flags), settings_of(flags)
    reception = Reception(flags, sent, settings, assembly, wanted)
    check_target(file, flags["overwrite"], [])

    counts = reception.run(radio)
    transfer = reception.whole or next(iter(assembly.transfers(wanted)), None)
    samples = round(reception.listener.seconds * reception.listener.rate)
    heard = Heard(sent, reception.listener.receiver, False, samples, transfer)
    conclude(heard, assembly, file, flags)
    if not transfer:
        cause = why_nothing(counts, assembly.newer)
        if others := assembly.transfers():
            cause = f"no packet is of that file, but of {', '.join(at.name for at in others)}"
        elif not counts["received"]:
            cause += "; check the frequency, the gain, and that the link is the sender's"
        raise click.ClickException(f"the radio {radio.device}: {cause}")


def conclude(heard: Heard, assembly: Assembly, file: Path, flags: dict[str, Any]) -> None:
    """Saves and reports. It fails for a file that is not whole, but not if there is none."""
    transfer, outcome, restored = heard.transfer, None, 0
    if transfer:
        assembly.restore(transfer)
        restored, filler = assembly.restored[transfer], FILLER_BYTES + heard.samples
        outcome = deliver(assembly, transfer, file, flags["overwrite"], filler)
    counts = {**heard.receiver.counts(), "foreign": assembly.not_understood}
    amplifier = heard.receiver.learned_amplifier() if flags["save_amplifier"] else None
    if amplifier:
        comment = "Learned over the air. An input of 1 is the sender's full scale."
        save_amplifier(amplifier, flags["save_amplifier"], comment)

    if flags["as_json"]:
        more = {"bursts": counts, "mirrored": heard.mirrored, "link": heard.sent}
        output.print_json({**result_of(transfer, outcome), "restored_packets": restored, **more})
    elif transfer and outcome:
        print_result(transfer, outcome, counts, restored)
    if not transfer or not outcome:
        return
    if not outcome.whole:
        raise click.ClickException(why_not_whole(transfer, outcome))
    if is_standard(file) and not is_standard(outcome.file):
        raise ValueError(
            "FILE is -, but standard output is a terminal, and the file is not text; "
            f"it is in {outcome.file}"
        )
    if flags["save_amplifier"] and not amplifier:
        raise click.ClickException(
            "the file is whole, but no amplifier was saved, as the sender's seems linear; drive "
            "it harder, send a longer file, or raise the SNR"
        )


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
    recording: Recording,
    rate: float | None,
    center_hz: float,
    sent: link,
    settings: Settings,
    assembly: Assembly,
) -> tuple[burst_receiver, bool]:
    """Tries tunings until one gives a packet. Returns the receiver, and whether it was mirrored."""
    own_rate = sent.sample_rate * sent.oversampling
    full = rate or own_rate
    ratios, center = ratios_of(sent, full), center_hz / full
    # A mirror in the recorder also moves the signal to the other side, and one in the sender not.
    views = dict.fromkeys([(center, False), (-center, True), (center, True)])
    best = None
    for tuning in (Tuning(ratio, *view) for view in views for ratio in ratios):
        title = "Trying the mirror image" if tuning.mirrored else "Receiving"
        with output.progress_bar(title) as progress:
            receiver = listen(recording, sent, settings, tuning, assembly, progress)
        if not receiver.counts()["received"]:
            best = max(best or receiver, receiver, key=lambda tried: tried.counts()["seen"])
            continue
        if tuning.ratio != ratios[0]:
            output.warn(f"that gave no packet; {as_it_is(full)}")
        if tuning.mirrored:
            moved = f", with the signal at {shared.hertz(-center_hz)}" * (tuning.center != center)
            output.warn(f"the spectrum is mirrored, or I and Q are swapped{moved}; undoing that")
        return receiver, tuning.mirrored
    return best or receiver, False


def as_it_is(rate: float) -> str:
    return f"taking it to have been sent at {shared.hertz(rate)} too"


def ratios_of(sent: link, rate: float) -> list[float]:
    """At another rate than the link's, either the sender ran at that rate too or it did not."""
    own_rate = sent.sample_rate * sent.oversampling
    if math.isclose(rate, own_rate, rel_tol=SAME_RATE):
        return [1]
    rates = f"the recording's rate is {shared.hertz(rate)}, and the link's {shared.hertz(own_rate)}"
    if not resampling.can_resample(sent, rate / own_rate):
        output.warn(f"{rates}, too far apart to resample; {as_it_is(rate)}")
        return [1]
    output.warn(f"{rates}; resampling")
    return [rate / own_rate, 1]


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


def deliver(
    assembly: Assembly, transfer: Transfer, file: Path, overwrite: bool, filler: int
) -> Outcome:
    """What standard output cannot take is kept as a file, as a pipe's recording is gone by now."""
    if not is_standard(file):
        return assembly.save(transfer, file, overwrite, filler)
    kept = Path(f"received-{transfer.name[:8]}")
    if not assembly.is_whole(transfer):
        return assembly.save(transfer, kept, False, filler)
    if sys.stdout.isatty() and not assembly.is_text(transfer):
        return assembly.save(transfer, free_name(kept, ".bin"), False, filler)
    write_output(data for _, data in assembly.pieces(transfer))
    return Outcome(file, whole=True, missing=[], packed=False)


def result_of(transfer: Transfer | None, outcome: Outcome | None) -> dict[str, Any]:
    return {
        "whole": bool(outcome and outcome.whole),
        "file": outcome and str(outcome.file),
        "transfer": transfer and transfer.name,
        "bytes": transfer and transfer.length,
        "missing": outcome and outcome.missing,
    }


def print_result(
    transfer: Transfer, outcome: Outcome, counts: dict[str, int], restored: int
) -> None:
    rows = [
        ["Bytes", str(transfer.length)],
        ["Bytes missing", str(bytes_in(outcome.missing))],
        *([f"Bursts {name}", str(count)] for name, count in counts.items()),
        *([["Packets restored from spares", str(restored)]] if restored else []),
    ]
    state = "whole" if outcome.whole else "NOT whole"
    title = f"Wrote {click.format_filename(output_name(outcome.file))}: {state}"
    output.print_table(title, ["Transfer", transfer.name], rows)


def why_nothing(counts: dict[str, int], newer: int) -> str:
    if newer:
        return f"{newer} packets are of a newer format, and need a newer gr-fbmcclip"
    if counts["received"]:
        return f"none of its {counts['received']} packets is from `fbmcclip send`"
    if counts["seen"]:
        return f"none of its {counts['seen']} bursts could be decoded"
    return "no burst was found"


def why_not_whole(transfer: Transfer, outcome: Outcome) -> str:
    cause = "all bytes arrived, but they do not match the file's SHA-256"
    if outcome.missing:
        ranges = abridged([f"{first}-{last}" for first, last in outcome.missing])
        cause = f"{bytes_in(outcome.missing)} of {transfer.length} bytes are missing: {ranges}"
    layout = "back to back" if outcome.packed else "with zeros in the gaps"
    return f"{cause}; what arrived is in {outcome.file}" + (
        f", {layout}" if outcome.missing else ""
    )
