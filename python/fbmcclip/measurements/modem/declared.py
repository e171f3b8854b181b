# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's measurements, as quantities that `fbmcclip reproduce` can run."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any

from ...fbmcclip_python import link
from ...lab.estimate import Estimate
from ...lab.quantities import Measurement, Parts, Quantity, Run, columns_of, rows_of
from . import comparison, limits, losses, modes, radio
from .comparison import Figures

# Each flowgraph uses several cores, and its CPU time can only be told while no other one runs.
ONE_AT_A_TIME = threading.Lock()

# Fewer could not show a loss that is surely below a tenth.
FEWEST_PACKETS = 50


def declare(measure: Callable[..., Figures]) -> Callable[..., Callable[[str], Quantity]]:
    """Calling the result with keywords gives a function from a figure's name to its quantity."""

    @wraps(measure)
    def job(run: Run, **arguments: Any) -> Parts:
        with ONE_AT_A_TIME:
            run.progress(0)
            figures = measure(run, **arguments)
        return {name: columns_of([(0, value)]) for name, value in figures.items()}

    def declared(**arguments: Any) -> Callable[[str], Quantity]:
        need = Measurement(job, arguments)
        return lambda name: Quantity((need,), lambda done: rows_of(done[need.name][name])[0][1])

    return declared


def scaled(run: Run, packets: int) -> int:
    return max(run.scaled(packets), FEWEST_PACKETS)


@declare
def modem_arrivals(run: Run, sent: link, packets: int, gap_samples: int) -> Figures:
    count = scaled(run, packets)
    lost = count - losses.arrivals(sent, count, gap_samples, run.seed)
    return {"sent": Estimate.exact(count), "lost": Estimate.exact(lost)}


@declare
def modem_alarms(run: Run, sent: link, samples: float, tone: bool) -> Figures:
    counts = losses.false_alarms(sent, run.scaled(samples), tone, run.seed)
    return {name: Estimate.exact(count) for name, count in counts.items()}


@declare
def modem_loss(run: Run, sent: link, packets: int, echoes: bool, near_db: float) -> Figures:
    worst = radio.worst_path(sent)
    path = worst if echoes else radio.Path(worst.frequency, worst.clock_ppm)
    arguments = sent, path, scaled(run, packets), run.seed, near_db
    return {
        "modem": losses.modem_threshold(*arguments),
        "ideal": losses.ideal_threshold(*arguments),
    }


@declare
def modem_limits(run: Run, sent: link, packets: int) -> Figures:
    count = scaled(run, packets)
    borne = {
        kind: limits.most_unsteadiness(sent, kind, count, run.seed) for kind in limits.UNSTEADINESS
    }
    return borne | {"frame": limits.longest_frame(sent, count, run.seed)}


@declare
def modem_preset(run: Run, sent: link, packets: int, near_db: float, method: str | None) -> Figures:
    return comparison.as_a_preset(sent, scaled(run, packets), run.seed, near_db, method=method)


@declare
def modem_amplified(run: Run, sent: link, packets: int, near_db: float) -> Figures:
    signal = comparison.our_signal(sent, scaled(run, packets), run.seed)
    return comparison.against_an_amplifier(signal, run.seed, near_db)


@declare
def ofdm_amplified(run: Run, fft_size: int, bits: int, packets: int, near_db: float) -> Figures:
    signal = comparison.their_signal(fft_size, bits, scaled(run, packets), run.seed)
    return comparison.against_an_amplifier(signal, run.seed, near_db)


@declare
def mode_figures(run: Run, sent: link, packets: int, near_db: float) -> Figures:
    count, echoes = scaled(run, packets), radio.Path(taps=radio.echoes(radio.size_of(sent)))
    ideal = losses.ideal_threshold(sent, echoes, count, run.seed, near_db + 2)
    return {
        "bits_per_sample": Estimate.exact(modes.bits_per_sample(sent)),
        "peak_db": Estimate.exact(modes.peaks_db(sent, run.seed)["payload"]),
        "flat": modes.threshold_between_radios(sent, False, count, run.seed, near_db + 0.3),
        "echoes": modes.threshold_between_radios(sent, True, count, run.seed, ideal.value + 0.3),
        "ideal": ideal,
    }


@declare
def mode_goodput(run: Run, sent: link, snr_db: float, bursts: int, amplified: bool) -> Figures:
    amplifier = sent.replace(amplifier="rapp", input_backoff_db=5) if amplified else None
    count = max(run.scaled(bursts), 2)
    return {"goodput": modes.goodput(sent, snr_db, count, run.seed, amplifier)}


@declare
def mode_trouble(run: Run, sent: link, packets: int) -> Figures:
    count = scaled(run, packets)
    lost = {kind: modes.lost_to(kind, sent, count, run.seed) for kind in modes.TROUBLES}
    return {kind: losses.loss_of(lost[kind], count).map(lambda x: 100 * x) for kind in lost}


@declare
def mode_leakage(run: Run, sent: link, carriers: int) -> Figures:
    sizes = {"short": 40, "long": losses.PACKET_BYTES}
    found = {name: modes.leakage_db(sent, carriers, size, run.seed) for name, size in sizes.items()}
    peaks = modes.peaks_db(sent, run.seed)
    found["preamble"] = peaks["preamble"] - peaks["payload"]
    return {name: Estimate.exact(value) for name, value in found.items()}


@declare
def mode_alarms(run: Run, sent: link, samples: float, source: str) -> Figures:
    counts = modes.false_alarms(sent, source, run.scaled(samples), run.seed)
    return {name: Estimate.exact(count) for name, count in counts.items()}
