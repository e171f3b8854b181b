# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs that prepare a signal, and that measure what comes of it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ...fbmcclip_python import crest_reducer, papr_probe
from ...lab.ends import BUFFER_SAMPLES, SampleSink, SampleSource
from ...lab.flowgraph import run
from ...lab.units import decibels
from ...recordings.datatypes import Datatype, Samples
from .amplifier import Amplifier
from .channels import Channels, Pairs
from .tally import Abreast, BurstPower, Figures, Squelch, Tally

PEAK_SHARE = 1e-4  # Of the samples exceed the power that counts as the peak.
NEVER_CUT: dict[str, Any] = {"papr_db": 20, "reference_power": 1e20}

Take = Callable[[Samples], None]


@dataclass(frozen=True)
class Recipe:
    """The peaks are cut to an EVM or to a PAPR, or not at all. `gain` sets the drive."""

    evm_percent: float | None = None
    papr_db: float | None = None
    gain: float = 1
    predistorts: bool = True

    @property
    def cuts(self) -> bool:
        return self.evm_percent is not None or self.papr_db is not None


@dataclass(frozen=True)
class Outcome:
    """The peaks are those of the input and the output, and `figures` those behind the amplifier."""

    input_papr_db: float
    papr_db: float
    figures: Figures


class Rounding(gr.sync_block):  # type: ignore[misc]  # GNU Radio has no types.
    """As storing does, so that the figures include it."""

    def __init__(self, datatype: Datatype) -> None:
        super().__init__("rounding", [np.complex64], [np.complex64])
        self.set_min_output_buffer(0, BUFFER_SAMPLES)
        self.datatype = datatype

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        count = len(outputs[0])
        outputs[0][:] = self.datatype.decode(self.datatype.encode(inputs[0][:count]))
        return count


def flow(pieces: Iterable[Samples], stages: Sequence[tuple[list[gr.block], list[Any]]]) -> None:
    """Each stage is some blocks, and the sinks or functions that take what leaves them."""
    graph, source = gr.top_block(), SampleSource(pieces)
    last, checked = source, [source]
    for chain, takers in stages:
        for block in chain:
            graph.connect(last, block)
            last = block
        for taker in takers:
            if callable(taker):
                checked.append(taker := SampleSink(taker))
            graph.connect(last, taker)

    def check() -> float:
        """One sink that has failed does not end the other branches."""
        for end in checked:
            end.check()
        return 0

    try:
        run(graph, check)
    finally:
        graph.disconnect_all()
    check()


@dataclass(frozen=True)
class Chain:
    channels: Channels
    protected: Pairs  # Where a limit on the leakage applies.
    interpolation: int
    amplifier: Amplifier | None
    datatype: Datatype
    squelch: Squelch
    bins: int

    @property
    def saturation(self) -> float | None:
        return self.amplifier.saturation if self.amplifier else None

    def interpolating(self) -> list[gr.block]:
        if self.interpolation == 1:
            return []
        bands, factor = self.channels.edges(), self.interpolation
        return [crest_reducer(bands, sample_rate=1 / factor, interpolation=factor, **NEVER_CUT)]

    def cutting(self, recipe: Recipe) -> list[gr.block]:
        if not recipe.cuts:
            return []
        bands = self.channels.pulse_edges(self.protected)
        return [crest_reducer(bands, evm_percent=recipe.evm_percent, papr_db=recipe.papr_db)]

    def driving(self, recipe: Recipe) -> list[gr.block]:
        if not (amplifier := self.amplifier):
            return []
        last = amplifier.predistorter if recipe.predistorts else amplifier.limiter()
        return [blocks.multiply_const_cc(recipe.gain), last]

    def amplifying(self) -> list[gr.block]:
        """From the output on."""
        rounding = [Rounding(self.datatype)] if self.datatype.is_integer else []
        return rounding + ([self.amplifier.simulator()] if self.amplifier else [])

    def figures_of(self, reference: Samples, samples: Samples) -> Figures:
        tally = Tally(self.channels, self.squelch, self.bins)
        tally.add(reference, samples)
        return tally.figures(self.saturation)

    def rehearse(self, pieces: Iterable[Samples], recipe: Recipe) -> Figures:
        tally = Tally(self.channels, self.squelch, self.bins)
        streams = Abreast(2, tally.add)
        reference, amplified = streams.inputs
        rest = self.cutting(recipe) + self.driving(recipe) + self.amplifying()
        flow(pieces, [(self.interpolating(), [reference]), (rest, [amplified])])
        streams.finish()
        return tally.figures(self.saturation)

    def prepare(self, pieces: Iterable[Samples], recipe: Recipe, take: Take) -> Outcome:
        tally = Tally(self.channels, self.squelch, self.bins)
        powers = [BurstPower(self.squelch) for _ in range(2)]
        probes = [papr_probe(symbol_samples=1, interpolation=1) for _ in powers]

        def add(reference: Samples, output: Samples, amplified: Samples) -> None:
            powers[0].add(reference, reference)
            powers[1].add(reference, output)
            tally.add(reference, amplified)

        def papr_db(probe: papr_probe, power: BurstPower) -> float:
            share = PEAK_SHARE * power.samples / probe.symbols()
            return probe.peak_db(share) - decibels(power.mean())

        streams = Abreast(3, add)
        reference, output, amplified = streams.inputs
        flow(pieces, [
            (self.interpolating(), [reference, probes[0]]),
            (self.cutting(recipe) + self.driving(recipe), [output, probes[1], take]),
            (self.amplifying(), [amplified]),
        ])
        streams.finish()
        figures = tally.figures(self.saturation)
        return Outcome(papr_db(probes[0], powers[0]), papr_db(probes[1], powers[1]), figures)


def bins_for(channels: Channels, samples: int) -> int:
    """A short recording gets fewer, as a long segment would leave much of its ends out."""
    return min(channels.wanted_bins(), 1 << int(math.log2(samples / 4)))
