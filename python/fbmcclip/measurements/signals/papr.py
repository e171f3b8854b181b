# SPDX-License-Identifier: GPL-3.0-or-later
"""Peak power, as it reaches the amplifier."""

from dataclasses import dataclass

from gnuradio import gr

from ...fbmcclip_python import link, papr_probe
from ...lab.checks import check_count
from ...lab.flowgraph import run
from ...lab.progress import Progress, no_progress
from .source import sent_signal

PROBABILITIES = ("1e-2", "1e-3")
STEPS_PER_DB = 20


@dataclass(frozen=True)
class Peaks:
    """Levels by probability; None where there were too few symbols to tell."""

    symbols: int
    peak_db: dict[str, float | None]  # Over the mean power of the unclipped signal.
    papr_db: dict[str, float | None]  # Over the signal's own mean power.
    ccdf: dict[str, list[float]]


def measure_peaks(
    sent: link,
    symbols: int,
    interpolation: int | None = None,
    seed: int = 1,
    progress: Progress = no_progress,
    packet_bytes: int = 0,
) -> Peaks:
    symbols = check_count("symbols", symbols, 1, 1e9)
    probe = papr_probe(sent, interpolation=interpolation)
    graph = gr.top_block()
    samples = symbols * sent.symbol_samples
    graph.connect(sent_signal(graph, sent, samples, seed, packet_bytes, amplified=False), probe)
    run(graph, lambda: probe.symbols() / symbols, progress)

    resolved = {name for name in PROBABILITIES if float(name) * symbols >= 1}
    levels = [step / STEPS_PER_DB for step in range(int(STEPS_PER_DB * probe.papr_db(0)) + 1)]
    return Peaks(
        symbols=probe.symbols(),
        peak_db={p: probe.peak_db(float(p)) if p in resolved else None for p in PROBABILITIES},
        papr_db={p: probe.papr_db(float(p)) if p in resolved else None for p in PROBABILITIES},
        ccdf={"papr_db": levels, "probability": [probe.ccdf(level) for level in levels]},
    )
