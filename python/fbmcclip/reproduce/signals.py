# SPDX-License-Identifier: GPL-3.0-or-later
"""The curves of a signal: its peaks, spectrum and power, and what distortion does to its points."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ..fbmcclip_python import encoder, link as Link, mapper, papr_probe, receiver, sspa
from ..lab.checks import Levels, check_amplifier, levels_of
from ..lab.ends import through
from ..lab.estimate import Estimate
from ..lab.flowgraph import random_bits, random_signal, run, sending_blocks
from ..lab.interval import share_interval
from ..lab.quantities import Curve, Measurement, Parts, Quantity, Run, columns_of, part_of
from ..measurements.backoff.bisection import least_that
from ..measurements.backoff.degradation import output_backoff_db
from ..measurements.signals.papr import STEPS_PER_DB, measure_peaks
from ..measurements.signals.spectrum import measure_spectrum
from .repeats import mean_rows, repeats_of

SPECTRUM_POINTS = 512
CLOUD_POINTS = 8000
BACKOFF = "Output back-off, dB"


def run_peaks(how: Run, sent: Link, symbols: float, interpolation: int | None) -> Parts:
    peaks = measure_peaks(
        sent, max(how.scaled(symbols), 100), interpolation, how.seed, how.progress
    )
    levels, shares = peaks.ccdf["papr_db"], peaks.ccdf["probability"]
    tail = list(zip([*levels, levels[-1] + 1 / STEPS_PER_DB], [*shares, 0]))
    first = max(sum(share > 0.99 for share in shares) - 10, 0)
    rows = [
        (level, Estimate(share, *share_interval(round(share * peaks.symbols), peaks.symbols)))
        for level, share in tail[first:]
    ]
    mean_db = (peaks.peak_db["1e-2"] or 0) - (peaks.papr_db["1e-2"] or 0)
    return {"papr": columns_of(rows), "peak": columns_of((x + mean_db, y) for x, y in rows)}


def peak_curve(
    link: Link, *, symbols: float = 2e5, interpolation: int | None = None, own_mean: bool = True
) -> Curve:
    """The share of symbols with a higher peak: over their own mean power, or the unclipped one."""
    arguments = {"sent": link, "symbols": symbols, "interpolation": interpolation}
    part, name = ("papr", "mean") if own_mean else ("peak", "unclipped mean")
    names = f"Peak over {name} power, dB", "Share of symbols above"
    return part_of(Measurement(run_peaks, arguments), part, "tail", *names)


def run_spectrum(how: Run, sent: Link, symbols: float) -> Parts:
    spectra = [
        measure_spectrum(sent, max(each.scaled(symbols), 4), each.seed, each.progress)
        for each in repeats_of(how)
    ]
    size = len(spectra[0].psd_db)
    group = max(count for count in range(1, size // SPECTRUM_POINTS + 2) if size % count == 0)
    places = np.reshape(spectra[0].frequency_hz, (-1, group)).mean(axis=1) / sent.sample_rate
    powers = [10 ** (np.reshape(each.psd_db, (-1, group)) / 10) for each in spectra]
    parts = {"psd": mean_rows(places, [10 * np.log10(power.mean(axis=1)) for power in powers])}
    for name in ("guard_db", "aclr_db"):
        levels = [[getattr(each, name)] for each in spectra]
        parts[name] = columns_of([]) if [None] in levels else mean_rows([0], levels)
    return parts


def spectrum_part(link: Link, part: str) -> Curve:
    symbols = max(2**24 // link.symbol_samples, 400)
    measurement = Measurement(run_spectrum, {"sent": link, "symbols": symbols})
    names = "Frequency over the sample rate", "Power density over the passband's, dB"
    return part_of(measurement, part, "line", *names)


def spectrum_curve(link: Link) -> Curve:
    """Power density behind the amplifier, if there is one."""
    return spectrum_part(link, "psd")


def guard_db(link: Link) -> Quantity:
    """The power density in the guard band, over the passband's."""
    return spectrum_part(link, "guard_db").at(0)


def aclr_db(link: Link) -> Quantity:
    """It needs an oversampling of 3 or more."""
    return spectrum_part(link, "aclr_db").at(0)


def run_power(how: Run, sent: Link) -> Parts:
    powers = []
    for each in repeats_of(how):
        graph, probe = gr.top_block(), papr_probe(sent, interpolation=1)
        samples = max(each.scaled(2**26), 16 * sent.frame_samples)
        graph.connect(random_signal(graph, sent, samples, each.seed), probe)
        run(graph, lambda: 0, each.progress)
        powers.append([probe.mean_power() / sent.reference_power])
    return {"power": mean_rows([0], powers)}


def sent_power(link: Link) -> Quantity:
    """The mean power behind the amplifier, over the unclipped one."""
    return part_of(Measurement(run_power, {"sent": link}), "power", "line", "", "").at(0)


def sent_and_received(how: Run, sent: Link, count: int) -> list[NDArray[np.complex128]]:
    """So many points, before the chain and after it, with no noise and no correction."""
    graph, sinks = gr.top_block(), [blocks.vector_sink_c(), blocks.vector_sink_c()]
    bits = blocks.head(gr.sizeof_char, -(-count // sent.frame_points) * sent.info_bits)
    listener = receiver(sent, "plain", noise_power=1e-9, shrinkage="none")
    graph.connect(random_bits(graph, how.seed), bits, encoder(sent), mapper(sent), sinks[0])
    graph.connect(bits, *sending_blocks(sent), listener, blocks.null_sink(gr.sizeof_char))
    graph.connect((listener, 1), sinks[1])
    run(graph, lambda: 0, how.progress)
    return [np.array(sink.data())[:count] for sink in sinks]


def at_output_backoff(sent: Link, obo_db: float) -> Link:
    check_amplifier(sent, "rapp")

    def is_enough(level: float) -> bool:
        return output_backoff_db(sent.replace(input_backoff_db=level)) > obo_db

    return sent.replace(input_backoff_db=least_that(is_enough, -20, obo_db + 3, 0.01))


def run_cloud(how: Run, sent: Link, obo_db: float | None) -> Parts:
    on = sent if obo_db is None else at_output_backoff(sent, obo_db)
    _, received = sent_and_received(how, on, CLOUD_POINTS)
    return {"cloud": columns_of((z.real, Estimate.exact(z.imag)) for z in np.round(received, 4))}


def received_points(link: Link, *, obo_db: float | None = None) -> Curve:
    """The constellation without noise or correction, at the link's back-off or this one."""
    measurement = Measurement(run_cloud, {"sent": link, "obo_db": obo_db})
    return part_of(measurement, "cloud", "cloud", "In phase", "Quadrature")


def radii_of(points: Any) -> Any:
    return np.round(np.abs(points), 3)


def run_warping(how: Run, sent: Link, backoffs: list[float]) -> Parts:
    """Each ring has its own gain K, and the variance of what is left beside K times its points."""
    links = [sent.replace(input_backoff_db=level) for level in backoffs]
    rings, repeats = np.unique(radii_of(sent.points)), repeats_of(how)
    count = len(repeats) * max(repeats[0].scaled(4e5), 100 * len(sent.points))
    measured = np.zeros((len(rings), 2, len(repeats), len(links)))
    for place, on in enumerate(links):
        before, after = (z.reshape(len(repeats), -1) for z in sent_and_received(how, on, count))
        for ring, repeat in np.ndindex(len(rings), len(repeats)):
            chosen = np.abs(np.abs(before[repeat]) - rings[ring]) < 1e-3
            x, y = before[repeat, chosen], after[repeat, chosen]
            gain = np.mean(y / x)
            measured[ring, :, repeat, place] = abs(gain), 10 * np.log10(np.var(y - gain * x))
    places = [output_backoff_db(on) for on in links]
    return {
        f"{name} {ring}": mean_rows(places, measured[ring, index])
        for ring in range(len(rings))
        for index, name in enumerate(["gain", "variance"])
    }


def warping_curves(link: Link, input_backoff_db: Levels) -> list[tuple[Curve, Curve]]:
    """For each ring of the constellation from the innermost: its gain, and its distortion."""
    backoffs = levels_of("input_backoff_db", input_backoff_db)
    measurement = Measurement(run_warping, {"sent": link, "backoffs": backoffs})
    return [
        (
            part_of(measurement, f"gain {ring}", "line", BACKOFF, "Gain of the centroids"),
            part_of(measurement, f"variance {ring}", "line", BACKOFF, "Distortion power, dB"),
        )
        for ring in range(len(np.unique(radii_of(link.points))))
    ]


def run_amplifier(_: Run, sent: Link) -> Parts:
    levels_db = np.linspace(-15, 10, 101)
    saturation = np.sqrt(sent.reference_power * 10 ** (sent.input_backoff_db / 10))
    drive = (saturation * 10 ** (levels_db / 20)).astype(np.complex64)
    out = through(drive, sspa(sent)).astype(complex) / saturation
    curves = {"amplitude": 20 * np.log10(np.abs(out)), "phase": np.angle(out, deg=True)}
    return {name: columns_of(zip(levels_db, map(Estimate.exact, y))) for name, y in curves.items()}


def amplifier_curves(link: Link) -> tuple[Curve, Curve]:
    """AM/AM and AM/PM."""
    measurement, drive = Measurement(run_amplifier, {"sent": link}), "Input over saturation, dB"
    return (
        part_of(measurement, "amplitude", "line", drive, "Output over saturation, dB"),
        part_of(measurement, "phase", "line", drive, "Phase, degrees"),
    )
