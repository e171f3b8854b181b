# SPDX-License-Identifier: GPL-3.0-or-later
"""The rows of the benchmark, in groups, and the goals that they are held to."""

import math
import statistics
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

from ..fbmcclip_python import link, modes, presets, simd_path
from ..lab import timing
from ..lab.timing import Speed
from ..measurements.modem.modes import in_mode
from ..measurements.two_way import adaptation
from ..measurements.two_way.linearization import emission
from ..measurements.two_way.pair import Pair
from . import tunnels
from .bursts import rough_threshold_db, time_burst_receiver
from .crest_reduction import peer_fft_times, time_crest_reducer
from .decoding import time_demapper, time_ldpc_iteration
from .linearization import FIT_SAMPLES, polynomial_fft_times, time_linearizer, timed_fit
from .peers import in_new_process, races, receiver_speed
from .simulation import time_simulation

FFT_TIMES = "FFT times"

# The channel on which a preset is timed, where that is not awgn.
CHANNELS = {"bnc-smt": "802.22-b", "sfn-smt": "sfn-vehb", "sfn-ofdm": "sfn-vehb"}


@dataclass(frozen=True)
class Row:
    name: str
    value: float
    unit: str
    most: float | None = None
    least: float | None = None
    note: str = ""
    speed: Speed | None = None

    @property
    def holds(self) -> bool | None:
        if self.most is not None:
            return self.value <= self.most
        return None if self.least is None else self.value >= self.least


def speed_row(name: str, speed: Speed, most: float | None = None) -> Row:
    note = f"{speed.megasamples_per_second:.0f} MS/s"
    return Row(name, speed.fft_times, FFT_TIMES, most, note=note, speed=speed)


def receiver_row(preset: str, method: str, seed: int, most: float | None = None) -> Row:
    channel = CHANNELS.get(preset, "awgn")
    speed = timing.time_receiver(link(preset), {"method": method}, {"channel": channel}, seed)
    return speed_row(f"receiver, {preset}, {method}, {channel}", speed, most)


def receivers(seed: int) -> Iterator[Row]:
    for preset, most in (("bnc-ofdm", 40), ("bnc-smt", 110)):
        yield receiver_row(preset, "plain", seed)
        yield (bnc := receiver_row(preset, "bnc", seed, most))
        yield (gamp := receiver_row(preset, "gamp", seed))
        yield Row(f"gamp over bnc, {preset}", gamp.value / bnc.value, "times", 2)
    yield receiver_row("sfn-smt", "bnc", seed, 100)  # The channel is new in each frame.


def transmitters(seed: int) -> Iterator[Row]:
    for preset, most in (("bnc-ofdm", 12), ("bnc-smt", 20)):
        yield speed_row(f"transmitter, {preset}", timing.time_transmitter(link(preset), seed), most)


def stages(seed: int) -> Iterator[Row]:
    rcfbd = link("rcfbd")
    yield speed_row("rcfbd, 128 carriers, 8 rounds", speed := timing.time_rcfbd(rcfbd, seed))
    over_ffts = speed.microseconds / timing.own_ffts_microseconds(rcfbd)
    yield Row("rcfbd over its own FFTs", over_ffts, "times")
    for sent in (rcfbd, link("sat-ofdma")):
        yield speed_row(f"sspa, {sent.amplifier}, 1024 samples", timing.time_sspa(sent, seed))


def decoding(seed: int) -> Iterator[Row]:
    most = 10 if simd_path() == "avx512" else 16
    speed = time_ldpc_iteration(seed)
    yield Row("An LDPC iteration, K = 8448, rate 1/2", speed.fft_times, FFT_TIMES, most)
    for demapping in ("exact", "max-log"):
        base = time_demapper("16qam", demapping, seed).fft_times
        yield Row(f"llr_demapper, {demapping}, 16qam, 1024 bits", base, FFT_TIMES)
        for name in ("64qam", "256qam", "1024qam"):
            ratio = time_demapper(name, demapping, seed).fft_times / base
            yield Row(f"A bit of {name} over one of 16qam, {demapping}", ratio, "times", 1)


def crest_reduction(seed: int) -> Iterator[Row]:
    most = 6 if simd_path() == "avx512" else 9.6
    yield speed_row("crest_reducer, 1024 samples", ours := time_crest_reducer(seed), most)
    told = time_crest_reducer(seed, reference_power=1)
    yield speed_row("crest_reducer, told the power", told, most)
    yield speed_row("crest_reducer, interpolating by 4", time_crest_reducer(seed, 4), most)
    theirs = peer_fft_times(seed)
    note = f"{theirs / ours.flowgraph_fft_times:.0f} times our flowgraph's"
    yield Row("Clip and filter from GNU Radio's blocks", theirs, FFT_TIMES, note=note)


def linearization(seed: int) -> Iterator[Row]:
    model, seconds = timed_fit(seed)
    yield Row(f"Fitting {FIT_SAMPLES:,} samples", seconds, "s", 5)
    for kind, amplifier, goal in (("without", "rapp", 2), ("with", model, 20)):
        ours = time_linearizer(amplifier, seed)
        most = goal if simd_path() == "avx512" else 1.6 * goal
        yield speed_row(f"linearizer {kind} memory, 1024 samples", ours, most)
        theirs = polynomial_fft_times(kind == "with", seed)
        note = f"{theirs / ours.flowgraph_fft_times:.0f} times our flowgraph's"
        yield Row(f"GNU Radio's blocks, a polynomial {kind} memory", theirs, FFT_TIMES, note=note)


def modem(seed: int) -> Iterator[Row]:
    """The presets lose 10% of their packets at 9 dB on this path, where they iterate the most."""
    for preset in ("modem-ofdm", "modem-smt"):
        for snr_db in (20, 11, 10):
            speed, share = time_burst_receiver(link(preset), snr_db, seed)
            row = speed_row(f"burst_receiver, {preset}, {snr_db} dB, 1024 samples", speed, 200)
            yield replace(row, note=f"{row.note}, {share:.0%} arrive")
    speed, _ = time_burst_receiver(link("modem-smt"), None, seed)
    yield speed_row("burst_receiver, noise, 1024 samples", speed, 15)


def radio(seed: int) -> Iterator[Row]:
    """Each mode is timed 2 dB above the SNR at which it loses a tenth of its packets."""
    for preset, mode in product(("radio-ofdm", "radio-smt"), range(len(modes()))):
        sent = in_mode(link(preset), mode)
        snr_db = rough_threshold_db(sent, 2.3 * mode - 2, seed)
        speed, share = time_burst_receiver(sent, snr_db + 2, seed)
        name = f"burst_receiver, {preset}, mode {mode}, 1024 samples"
        row = speed_row(name, speed, 100 if simd_path() == "avx512" else 160)
        yield replace(row, note=f"{row.note}, {snr_db + 2:.1f} dB, {share:.0%} arrive")
    speed, _ = time_burst_receiver(link("radio-ofdm"), None, seed)
    yield speed_row("burst_receiver, radio-ofdm, noise, 1024 samples", speed, 20)


def two_way(seed: int) -> Iterator[Row]:
    """From 28 dB down to 0 and up again, by 2 dB each half second. It counts samples, not time."""
    snrs_db, seconds = [*range(28, 0, -2), *range(0, 29, 2)], 0.5
    sent = link("radio-ofdm")
    fixed = adaptation.best_fixed(sent, snrs_db, seconds, seed=seed)
    best = [fixed[snr_db][0] for snr_db in snrs_db]
    rates = adaptation.carried(Pair(sent, seed=seed), snrs_db, seconds, None)
    share, snr_db = min((rate / most, at) for rate, most, at in zip(rates, best, snrs_db))
    note = f"{statistics.mean(rates) / 1e6:.2f} Mb/s; {share:.0%} in the worst step, at {snr_db} dB"
    name = "transceiver over its best fixed modes"
    yield Row(name, 100 * sum(rates) / sum(best), "%", least=85, note=note)


def far_feedback(seed: int) -> Iterator[Row]:
    """An unnamed `rapp` with echoes, at 15 dB, after 4 s, which is under 200 bursts."""
    for name, linearize, seconds, least in ("plain", False, 0.2, None), ("linearized", True, 4, 45):
        found = emission("radio-smt", 15, seconds, 0.5, seed, full_scale=0.77, linearize=linearize)
        note = f"at a back-off of {found.output_backoff_db:.1f} dB, in mode {found.mode}"
        yield Row(f"ACLR of a transceiver, {name}", found.aclr_db, "dB", least=least, note=note)


def tunnel(_seed: int) -> Iterator[Row]:
    """By the clock, at 1 MS/s and 25 dB."""
    if not tunnels.has_rights():
        return
    with tunnels.two_hosts() as (near, far):
        rate, pings = tunnels.load_and_ping(near, far, 10)
    times = [1e3 * seconds for seconds in pings if seconds is not None] or [1e3]
    note = f"median {statistics.median(times):.0f} ms, {pings.count(None)} of {len(pings)} lost"
    yield Row("TCP through the tunnel", rate / 1e6, "Mb/s", least=2.5)
    yield Row("The slowest ping beside it", max(times), "ms", 150, note=note)


def simulation(seed: int) -> Iterator[Row]:
    speed = time_simulation(link("bnc-ofdm"), {"method": "bnc"}, {}, seed)
    yield speed_row("Whole simulation, bnc-ofdm, bnc", speed, 80)


def threads(seed: int) -> Iterator[Row]:
    """By the clock, so it needs two idle cores."""
    for preset, method in product(("bnc-ofdm", "bnc-smt"), ("bnc", "gamp")):
        air = {"channel": CHANNELS.get(preset, "awgn")}
        one, two = (
            timing.time_receiver(link(preset), {"method": method, "threads": count}, air, seed)
            for count in (1, 2)
        )
        lead = one.elapsed_microseconds / two.elapsed_microseconds
        yield Row(f"Two threads over one, {preset}, {method}", lead, "times as fast")


# For each race: how many times as fast as the fastest peer we must be, and the item that is timed.
# Without a goal, all peers are shown.
RACES: dict[str, tuple[int | None, str]] = {
    "filter-banks": (5, "sample"),
    "demapping": (50, "point"),
    "rsc": (100, "bit"),
    "turbo": (300, "bit"),
    "ldpc": (None, "bit"),
    "noise": (10, "sample"),
}


def peers(seed: int) -> Iterator[Row]:
    for name, (least, item) in RACES.items():
        for race in races(name, seed):
            ours, others = race["ours"][simd_path()], race["peers"]
            exact = [peer for peer in others if peer.endswith("exact")]
            fastest = (min(among, key=others.get) for among in (exact, others) if among)
            for peer in dict.fromkeys(fastest) if least else others:
                note = f"{1e9 * ours:.2f} against {1e9 * others[peer]:.0f} ns a {item}"
                lead = others[peer] / ours
                yield Row(f"{race['name']}: {peer}", lead, "times as fast", least=least, note=note)
    for result in races("turbo-loss", seed):
        yield Row("Turbo decoding: loss to unwindowed floats", result["loss_db"], "dB", 0.1)


def vector_paths(seed: int) -> Iterator[Row]:
    if simd_path() != "avx512":
        return
    for preset in ("bnc-ofdm", "bnc-smt"):
        job = (preset, "bnc", CHANNELS.get(preset, "awgn"), seed)
        narrow = in_new_process("receiver_speed", *job, FBMCCLIP_SIMD="avx2")
        ratio = narrow["fft_times"] / receiver_speed(*job)["fft_times"]
        yield Row(f"AVX2 over AVX-512: receiver, {preset}, bnc", ratio, "times", 1.7)
    for race in (race for name in RACES for race in races(name, seed)):
        ratio = race["ours"]["avx2"] / race["ours"]["avx512"]
        yield Row(f"AVX2 over AVX-512: {race['name']}", ratio, "times", 1.7)


def scaling(seed: int) -> Iterator[Row]:
    """Of bnc on bnc-ofdm."""
    base, smallest = link("bnc-ofdm"), None
    for size in (64, 256, 1024, 4096, 16384):
        sent = base.replace(fft_size=size, carriers=3 * size // 4, cyclic_prefix=size // 8)
        cost = timing.time_receiver(sent, {}, {}, seed).fft_times * 1024 / size
        most = smallest and smallest * math.log(size, 64)
        yield Row(f"receiver, {size} carriers, for 1152 samples", cost, FFT_TIMES, most)
        smallest = smallest or cost
    for symbols in (1, 4, 16, 64, 160):
        speed = timing.time_receiver(base.replace(frame_symbols=symbols), {}, {}, seed)
        yield speed_row(f"receiver, frames of {symbols}", speed)


def creation(_seed: int) -> Iterator[Row]:
    times = {preset: in_new_process("creation_seconds", preset) for preset in presets()}
    for turn, most in (("first", 1), ("later", 0.1)):
        seconds, preset = max((of[turn], preset) for preset, of in times.items())
        yield Row(f"Making a receiver, {turn}", seconds, "s", most, note=f"slowest: {preset}")


def silence(seed: int) -> Iterator[Row]:
    """At 1e-20 the squares of the samples are denormal, and at 1e-40 the samples themselves."""
    for preset in ("bnc-ofdm", "bnc-smt"):
        usual, *faint = (
            timing.time_receiver(link(preset), {}, {}, seed, gain=gain).fft_times
            for gain in (1, 0, 1e-20, 1e-40)
        )
        yield Row(f"Silence or tiny values over a signal, {preset}", max(faint) / usual, "times")


# Each takes the seed.
GROUPS: dict[str, Callable[[int], Iterable[Row]]] = {
    "receivers": receivers,
    "transmitters": transmitters,
    "stages": stages,
    "decoding": decoding,
    "crest-reduction": crest_reduction,
    "linearization": linearization,
    "modem": modem,
    "radio": radio,
    "two-way": two_way,
    "far-feedback": far_feedback,
    "tunnel": tunnel,
    "simulation": simulation,
    "threads": threads,
    "peers": peers,
    "vector-paths": vector_paths,
    "scaling": scaling,
    "creation": creation,
    "silence": silence,
}
