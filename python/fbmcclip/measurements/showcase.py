# SPDX-License-Identifier: GPL-3.0-or-later
"""What clipping wins and costs on the two presets of the BNC paper."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..fbmcclip_python import link
from ..lab.progress import Progress, no_progress, part_of
from ..lab.sweeps.ber import BerPoint, Experiment, measure_ber
from ..lab.timing import Speed, time_receiver
from .signals.papr import Peaks, measure_peaks
from .signals.spectrum import Spectrum, measure_spectrum

PRESETS = ("bnc-ofdm", "bnc-smt")
REPAIRS = ("bnc", "gamp")
STEPS_TOWARD = {"clip-filter": ["clip"]}
ITERATIONS = 3
EBN0_DB = (5.0, 6.0, 7.0, 8.0, 9.0)
PEAK_SYMBOLS = 20_000
SPECTRUM_SYMBOLS = 1000


@dataclass(frozen=True)
class Showcase:
    """Peaks and spectra by reduction; error rates and speeds by receiver."""

    peaks: dict[str, Peaks]
    spectra: dict[str, Spectrum]
    ber: dict[str, list[BerPoint]]
    speed: dict[str, Speed]


def reductions_of(sent: link) -> dict[str, link]:
    """The link, after the unclipped one and those that lead up to it."""
    names = ["none", *STEPS_TOWARD.get(sent.reduction, []), sent.reduction]
    return {name: sent.replace(reduction=name) for name in names}


def show(sent: link, seed: int, steps: Iterator[Progress]) -> Showcase:
    def curve(on: link, method: str) -> list[BerPoint]:
        experiment = Experiment(on, seed=seed, min_errors=500, max_bits=10**7)
        settings = {"method": method, "iterations": ITERATIONS}
        return measure_ber(experiment, [settings], EBN0_DB, next(steps))

    links = reductions_of(sent)
    return Showcase(
        peaks={
            name: measure_peaks(on, PEAK_SYMBOLS, seed=seed, progress=next(steps))
            for name, on in links.items()
        },
        spectra={name: measure_spectrum(on, SPECTRUM_SYMBOLS, seed) for name, on in links.items()},
        ber={
            "unclipped": curve(links["none"], "plain"),
            **{method: curve(sent, method) for method in ("plain", *REPAIRS)},
        },
        speed={
            method: time_receiver(
                sent, {"method": method, "iterations": ITERATIONS}, {}, seed, next(steps)
            )
            for method in REPAIRS
        },
    )


def show_presets(seed: int = 1, progress: Progress = no_progress) -> dict[str, Showcase]:
    count = len(PRESETS) * (5 + 2 * len(REPAIRS))
    steps = (part_of(progress, index, count) for index in range(count))
    return {preset: show(link(preset), seed, steps) for preset in PRESETS}
