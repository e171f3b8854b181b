# SPDX-License-Identifier: GPL-3.0-or-later
"""The rules that every block keeps, as one suite. A new block joins it with a line in CASES."""

import copy
import itertools
import math
from typing import Callable, NamedTuple

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import fbmcclip as fc
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

from amplifier_support import fitted
from support import (
    Flowgraph, PacedSource, Tag, random_bits, random_noise, run, small_link, source_for,
    wait_until
)


class Signal(NamedTuple):
    """What a port carries: its frame and tail on a link, and how to make some of it."""

    frame: Callable
    make: Callable = None  # Takes the link and a count of items.
    tail: Callable = lambda link: 0

    def length(self, link, frames):
        return frames * self.frame(link) + self.tail(link)


def noisy_samples(link, count):
    bits = random_bits((count - link.tail_samples) // link.frame_samples * link.info_bits)
    return run(bits, fc.transmitter(link)) + random_noise(count, 1e-3)


def vectors_of_points(link, count):
    labels = np.random.default_rng(3).integers(len(link.points), size=(count, link.fft_size))
    return np.array(link.points, np.complex64)[labels]


BITS = Signal(lambda link: link.info_bits, lambda _, count: random_bits(count))
CODED = Signal(lambda link: link.coded_bits, lambda _, count: random_bits(count))
LLRS = Signal(lambda link: link.coded_bits, lambda _, count: random_noise(count, 20).real)
POINTS = Signal(lambda link: link.frame_points, lambda _, count: random_noise(count))
SAMPLES = Signal(lambda link: link.frame_samples, noisy_samples, lambda link: link.tail_samples)
VECTORS = Signal(lambda link: link.frame_symbols, vectors_of_points)
PEAKS = Signal(lambda link: link.frame_symbols)
RATES = Signal(lambda link: 1)
UNFRAMED = Signal(lambda link: 1024, lambda _, count: random_noise(count))
BATCHES = Signal(lambda link: 4096, lambda _, count: random_noise(count))
DOUBLED = Signal(lambda link: 2048)

# What becomes of a last frame that lacks an item.
PADDED, DROPPED, UNCOUNTED, PASSED = "padded", "dropped", "uncounted", "passed"
MEASURED = "measured"  # Together with the end of the frame before it.


class Case:
    """A block, its link, its first input, its outputs, and what it does with a partial frame.

    `live` has a new value for each setter. `remembers` marks a block whose output rightly depends
    on all that went before, and `side` is the item size of a second input, which gets zeros.
    The rest are the block's settings.
    """

    def __init__(self, block, link, takes, gives, partial, live=(), remembers=False, side=None,
                 **settings):
        self.block, self.link, self.takes, self.gives = block, link, takes, gives
        self.partial, self.live, self.remembers, self.side = partial, dict(live), remembers, side
        self.settings = settings

    def __str__(self):
        name = self.link.amplifier if isinstance(self.link.amplifier, str) else "fitted"
        amplifier = [] if name == "none" else [name]
        return "-".join([self.block.__name__, self.link.waveform, *amplifier, *self.settings])

    def on(self, link):
        other = copy.copy(self)
        other.link = link
        return other

    @property
    def frame(self):
        return self.takes.frame(self.link)

    @property
    def spill(self):
        """How many frames a frame overlaps on each side."""
        return math.ceil(self.link.tail_samples / self.link.frame_samples)

    def make(self, **settings):
        return self.block(self.link, **self.settings, **settings)

    def input(self, frames):
        return self.takes.make(self.link, self.takes.length(self.link, frames))

    def flowgraph(self, source, block):
        graph = Flowgraph(source, block, outputs=len(self.gives))
        if self.side:
            graph.connect(blocks.null_source(self.side), (block, 1))
        return graph

    def run(self, items, block=None, tags=()):
        block = block or self.make()
        graph = self.flowgraph(source_for(block, items, tags), block)
        graph.run()
        return graph.take_streams()

    def paced(self, items, tags=()):
        block = self.make()
        source = PacedSource(block, items, tags)
        return self.flowgraph(source, block), source, block

    def frames(self, streams, start, stop=None):
        """Some frames of the first output; without `stop`, all the rest."""
        size = self.gives[0].frame(self.link)
        return streams[0].items[start * size:None if stop is None else stop * size]


class MeterCase(Case):
    """It takes no link. Its window is the link's frame, and its input its own reference."""

    def make(self):
        return self.block(0.25, window_samples=self.frame)

    def flowgraph(self, source, block):
        graph = super().flowgraph(source, block)
        graph.connect(source, (block, 1))
        return graph


class UnlinkedCase(Case):
    """A block that takes no link, and whose filters reach into the neighboring frames."""

    spill = 1

    def make(self, **settings):
        return self.block(**self.settings, **settings)


class RadioCase(Case):
    """A channel whose clock offset reaches into the neighboring frames."""

    spill = 1


OFDM, SMT = small_link("bnc-ofdm"), small_link("bnc-smt")
BOUNDED = small_link("rcfbd", oversampling=1, frame_symbols=8)
SCFDMA = small_link("sat-scfdma", oversampling=2, cyclic_prefix=4)
TDMA = small_link("sat-tdma20", oversampling=2, carriers=64)
ECHO = [1, 0, 0.05j]
LEVEL = dict(link=dict(clip_db=4))
CLIPPER = dict(LEVEL, clip_db=-1, reference_power=2)
RECEIVER = dict(LEVEL, method="plain", iterations=0, noise_power=0.5, channel_taps=[1.05])
BACKOFF = dict(link=dict(input_backoff_db=0))
SSPA = dict(BACKOFF, input_backoff_db=6, reference_power=2)
BOUND = dict(link=dict(bound=0.2))
RCFBD = dict(BOUND, clip_db=5, bound=0.8, reference_power=100)
DRIVE = dict(amplifier="saleh", output_backoff_db=12, reference_power=2)
MODEL = fitted()
WITH_MEMORY = SMT.replace(amplifier=MODEL, predistortion="digital", oversampling=2)
CREST = dict(evm_percent=3, papr_db=7, reference_power=2)
CHANNEL = dict(noise_power=0.5, channel_taps=[1j])
PROFILE = dict(channel="802.22-b", fading="rayleigh")
NETWORK = dict(sites=7, radius_km=0.5, shadowing_db=2)
MOTION = dict(doppler_hz=5e3, frequency_offset_hz=-1e6, clock_offset_ppm=300, phase_noise_deg=5,
              linewidth_hz=1e3, tone_hz=2e6)
TUNER = dict(iq_image_db=-20, dc_db=0, tone_db=-3, sample_bits=4, reference_power=2)

CASES = [
    Case(fc.transmitter, OFDM, BITS, [SAMPLES], PADDED, LEVEL),
    Case(fc.transmitter, SMT, BITS, [SAMPLES], PADDED, LEVEL),
    Case(fc.transmitter, BOUNDED, BITS, [SAMPLES], PADDED, BOUND),
    Case(fc.transmitter, TDMA.replace(predistortion="static"), BITS, [SAMPLES], PADDED, BACKOFF),
    Case(fc.receiver, SCFDMA, SAMPLES, [BITS, POINTS], DROPPED, BACKOFF, method="imi"),
    Case(fc.receiver, TDMA, SAMPLES, [BITS, POINTS], DROPPED, BACKOFF, method="imi-centroid"),
    Case(fc.receiver, OFDM, SAMPLES, [BITS, POINTS], DROPPED, RECEIVER),
    Case(fc.receiver, SMT, SAMPLES, [BITS, POINTS], DROPPED, RECEIVER, noise_power=1e-3),
    Case(fc.receiver, SMT, SAMPLES, [BITS, POINTS], DROPPED, channel_taps=ECHO),
    Case(fc.receiver, SMT, SAMPLES, [BITS, POINTS], DROPPED, equalizer="three-tap", variance="ddm",
         channel_taps=ECHO),
    Case(fc.receiver, SMT, SAMPLES, [BITS, POINTS], DROPPED, learn_amplifier=True),
    Case(fc.encoder, OFDM, BITS, [CODED], PADDED),
    Case(fc.decoder, OFDM, LLRS, [BITS, LLRS], DROPPED),
    Case(fc.decoder, OFDM.replace(code="ldpc"), LLRS, [BITS, LLRS], DROPPED),
    Case(fc.receiver, SMT.replace(code="ldpc", rounds=2), SAMPLES, [BITS, POINTS], DROPPED,
         method="gamp"),
    Case(fc.mapper, OFDM, CODED, [POINTS], PADDED),
    Case(fc.llr_demapper, OFDM, POINTS, [LLRS], PASSED, dict(noise_power=0.5)),
    Case(fc.llr_demapper, OFDM, POINTS, [LLRS], PASSED, side=gr.sizeof_float, demapping="max-log"),
    Case(fc.llr_demapper, OFDM, POINTS, [LLRS], DROPPED, side=gr.sizeof_float, variance="ddm"),
    Case(fc.ofdm_synthesis, OFDM, POINTS, [SAMPLES], PADDED),
    Case(fc.ofdm_analysis, OFDM, SAMPLES, [POINTS], DROPPED),
    Case(fc.smt_synthesis, SMT, POINTS, [SAMPLES], PADDED),
    Case(fc.smt_analysis, SMT, SAMPLES, [POINTS], DROPPED),
    Case(fc.scfdma_synthesis, SCFDMA, POINTS, [SAMPLES], PADDED),
    Case(fc.scfdma_analysis, SCFDMA, SAMPLES, [POINTS], DROPPED),
    Case(fc.tdma_synthesis, TDMA, POINTS, [SAMPLES], PADDED),
    Case(fc.tdma_analysis, TDMA, SAMPLES, [POINTS], DROPPED),
    Case(fc.predistorter, SCFDMA, POINTS, [POINTS], PADDED, BACKOFF),
    Case(fc.rcfbd, BOUNDED, VECTORS, [VECTORS], PASSED, RCFBD),
    Case(fc.sspa, SCFDMA, SAMPLES, [SAMPLES], PASSED, SSPA),
    Case(fc.sspa, SMT.replace(amplifier="limiter"), SAMPLES, [SAMPLES], PASSED, SSPA),
    UnlinkedCase(fc.linearizer, OFDM, BATCHES, [BATCHES], PASSED, DRIVE, amplifier=MODEL,
                 output_backoff_db=8),
    Case(fc.sspa, WITH_MEMORY, SAMPLES, [SAMPLES], PASSED),
    Case(fc.transmitter, WITH_MEMORY, BITS, [SAMPLES], PADDED),
    Case(fc.receiver, WITH_MEMORY, SAMPLES, [BITS, POINTS], DROPPED),
    Case(fc.clipper, OFDM, SAMPLES, [SAMPLES], PASSED, CLIPPER),
    Case(fc.clipper, SMT, SAMPLES, [SAMPLES], PASSED, CLIPPER),
    # test_crest_reducer.py has the rules for a level that follows the signal.
    UnlinkedCase(fc.crest_reducer, OFDM, UNFRAMED, [DOUBLED], PASSED, CREST, bands=0.9,
                 evm_percent=8, interpolation=2, reference_power=1),
    Case(fc.clip_filter, OFDM, SAMPLES, [SAMPLES], DROPPED, LEVEL),
    Case(fc.clip_filter, SMT, SAMPLES, [SAMPLES], DROPPED, LEVEL),
    Case(fc.channel, OFDM, SAMPLES, [SAMPLES], PASSED, CHANNEL, channel_taps=ECHO),
    Case(fc.channel, OFDM, SAMPLES, [SAMPLES], PASSED, PROFILE, True, noise_power=0.1),
    Case(fc.channel, SMT, SAMPLES, [SAMPLES], PASSED, remembers=True, fading="rayleigh"),
    Case(fc.channel, OFDM, SAMPLES, [SAMPLES], PASSED, NETWORK, True, channel="sfn-veha"),
    # These clocks lose no sample here. test_radios.py has the rules for those that do.
    RadioCase(fc.channel, OFDM, SAMPLES, [SAMPLES], PASSED, MOTION, True, channel_taps=ECHO,
              doppler_hz=1e3, frequency_offset_hz=1e5, clock_offset_ppm=1, phase_noise_deg=1,
              linewidth_hz=100, tone_db=-10, tone_hz=1e5, iq_image_db=-25),
    Case(fc.channel, OFDM, SAMPLES, [SAMPLES], PASSED, TUNER, dc_db=-10, sample_bits=8),
    Case(fc.papr_probe, OFDM, SAMPLES, [PEAKS], UNCOUNTED, remembers=True),
    MeterCase(fc.signal_meter, OFDM, SAMPLES, [RATES, RATES, RATES], MEASURED),
    Case(fc.ber_sink, OFDM, BITS, [RATES], UNCOUNTED, remembers=True, side=gr.sizeof_char),
]


def for_cases(applies=lambda case: True):
    return pytest.mark.parametrize("case", [case for case in CASES if applies(case)], ids=str)


for_setters = pytest.mark.parametrize(
    "case, name", [(case, name) for case in CASES for name in case.live], ids=str
)


def carries_tags(case):
    """An error rate belongs to two streams, and to no one item of either. The meter knows no
    bursts, and has its own test of tags."""
    return case.block not in (fc.ber_sink, fc.signal_meter)


def call_setter(case, block, name):
    value = case.live[name]
    getattr(block, f"set_{name}")(case.link.replace(**value) if name == "link" else value)


def test_every_block_and_setter_is_in_the_suite():
    types = {getattr(fc, name) for name in fc.__all__ if hasattr(getattr(fc, name), "nitems_read")}
    types -= {fc.burst_transmitter, fc.burst_receiver}  # test_bursts.py has the rules for packets.
    types -= {fc.burst_padder}  # Its zeros depend on time; test_burst_padder.py has its rules.
    types -= {fc.amplifier_learner}  # It has no stream out, and its rules in a file of its own.
    assert {case.block for case in CASES} == types
    for block in types:
        setters = {name[4:] for name in vars(block) if name.startswith("set_")}
        assert setters <= {name for case in CASES if case.block is block for name in case.live}


@for_cases()
@pytest.mark.parametrize("frames", [1, 5])
def test_a_finite_stream_ends_with_its_last_frame(case, frames, capfd):
    lengths = [len(stream.items) for stream in case.run(case.input(frames))]
    assert lengths == [signal.length(case.link, frames) for signal in case.gives]
    assert capfd.readouterr() == ("", "")


@for_cases()
def test_an_empty_stream_ends_with_nothing(case):
    assert not any(len(stream.items) for stream in case.run([]))


@for_cases()
@pytest.mark.parametrize("frame_symbols, cuts, room", [(1, [1], 1), (4, [7, 1, 300, 64], 13)],
                         ids=["single", "ragged"])
def test_the_cut_of_the_stream_does_not_matter(case, frame_symbols, cuts, room):
    case = case.on(case.link.replace(frame_symbols=frame_symbols))
    items = case.input(3)
    tags = [Tag(offset, "mark", offset) for offset in (0, 5, case.frame - 1, case.frame)]
    graph, source, _ = case.paced(items, tags)
    graph.start(room)
    for end in itertools.accumulate(itertools.cycle(cuts)):
        if end >= len(items):
            break
        source.release(end)
    source.release()
    graph.wait()
    assert_equal(graph.take_streams(), case.run(items, tags=tags))


@for_cases(lambda case: len(case.gives) > 1)
def test_an_optional_output_may_stay_open(case):
    items = case.input(3)
    assert_array_equal(run(items, case.make()), case.run(items)[0].items)


@for_cases(lambda case: case.partial == PADDED)
def test_a_partial_frame_is_padded_with_zeros(case):
    items = case.input(3)
    items[-3:] = 0
    assert_equal(case.run(items[:-3]), case.run(items))


@for_cases(lambda case: case.partial not in (PADDED, MEASURED))
def test_a_partial_frame_costs_no_other_and_is_dropped_only_with_a_warning(case, capfd):
    items = case.input(5)
    whole, partial = case.run(items), case.run(items[:-1])
    assert case.gives[0].length(case.link, 4) <= len(partial[0].items) < len(whole[0].items)
    assert_array_equal(case.frames(partial, 0, 4), case.frames(whole, 0, 4))
    assert ("dropped the last" in "".join(capfd.readouterr())) == (case.partial == DROPPED)


@for_cases()
def test_frames_may_be_larger_than_buffers(case):
    large = case.on(case.link.replace(frame_symbols=1000))
    assert large.link.info_bits > 65536  # The bytes in a buffer.
    lengths = [len(stream.items) for stream in large.run(large.input(2))]
    assert lengths == [signal.length(large.link, 2) for signal in large.gives]


@for_cases(carries_tags)
def test_tags_come_out_at_the_matching_position(case):
    halves = [0, 1, 2, 5, 7]
    tags = [Tag(half * case.frame // 2, "mark", half) for half in halves]
    for signal, stream in zip(case.gives, case.run(case.input(4), tags=tags)):
        size = signal.frame(case.link)
        assert stream.tagged("mark") == {half * size // 2: half for half in halves}


@for_cases(carries_tags)
def test_a_tag_on_the_last_item_of_a_burst_stays_in_the_burst(case):
    items = case.input(2)
    tags = [Tag(0, "length", len(items)), Tag(len(items) - 1, "end", True)]
    for stream in case.run(items, case.make(length_tag_key="length"), tags):
        assert len(stream.tagged("end")) == 1


@for_cases(carries_tags)
@pytest.mark.parametrize("key", ["", "length"])
def test_tx_eob_comes_out_on_the_very_last_item(case, key):
    items = case.input(2)[:-3 if case.partial == PADDED else None]
    tags = [Tag(0, "length", len(items)), Tag(len(items) - 1, "tx_eob", True)]
    for stream in case.run(items, case.make(length_tag_key=key), tags):
        assert stream.tagged("tx_eob") == {len(stream.items) - 1: True}


@for_cases(lambda case: case.takes.tail(case.link) and case.partial == DROPPED)
@pytest.mark.parametrize("room", [1, 1000])
def test_tags_on_the_tail_of_a_continuous_stream_come_out_as_on_a_burst(case, room):
    items = case.input(2)
    tags = [Tag(len(items) - case.link.tail_samples, "tail", 1), Tag(len(items) - 1, "end", 2)]
    graph, source, _ = case.paced(np.append(items, 0), tags)
    graph.start(room)
    source.release(len(items))  # The block cannot tell yet that nothing follows.
    source.items = items
    graph.wait()
    marked = [Tag(0, "length", len(items)), *tags]
    bursts = case.run(items, case.make(length_tag_key="length"), marked)
    for stream, burst in zip(graph.take_streams(), bursts):
        assert_array_equal(stream.items, burst.items)
        for key in ("tail", "end"):
            assert stream.tagged(key) == burst.tagged(key) != {}


@for_cases(carries_tags)
def test_each_burst_is_a_stream_of_its_own(case):
    frames = [2, 1, 3]
    bursts = [case.input(count) for count in frames]

    def length_tags(signal):
        lengths = [signal.length(case.link, count) for count in frames]
        return dict(zip(itertools.accumulate([0] + lengths), lengths))

    tags = [Tag(offset, "length", length) for offset, length in length_tags(case.takes).items()]
    together = case.run(np.concatenate(bursts), case.make(length_tag_key="length"), tags)
    alone = [case.run(burst) for burst in bursts]
    for port, stream in enumerate(together):
        expected = np.concatenate([streams[port].items for streams in alone])
        assert stream.tagged("length") == length_tags(case.gives[port])
        assert len(stream.items) == len(expected)
        assert case.remembers or np.array_equal(stream.items, expected)


@for_cases(lambda case: carries_tags(case) and not case.side)
def test_items_outside_any_burst_are_skipped_with_a_warning(case, capfd):
    def run_bursts(items, *tags):
        return case.run(items, case.make(length_tag_key="length"), tags)[0].items

    burst = case.input(2)
    stray = np.concatenate([burst[:9], burst, burst[:5]])
    tags = Tag(0, "length", -4), Tag(3, "length", "long"), Tag(9, "length", len(burst))
    assert_array_equal(run_bursts(stray, *tags), run_bursts(burst, Tag(0, "length", len(burst))))
    assert "no length tag covers" in "".join(capfd.readouterr())


@for_setters
def test_a_setter_takes_effect_at_the_next_frame(case, name):
    items = case.input(10)
    graph, source, block = case.paced(items)
    graph.start()
    source.release(4 * case.frame + case.frame // 2)
    call_setter(case, block, name)
    source.release()
    graph.wait()

    changed = case.make()
    call_setter(case, changed, name)
    old, new = case.run(items)[-1].items, case.run(items, changed)[-1].items
    out, size = graph.take_streams()[-1].items, case.gives[-1].frame(case.link)
    before, after = (5 - 2 * case.spill) * size, (5 + 3 * case.spill) * size
    assert_array_equal(out[:before], old[:before])
    assert not np.allclose(out[after:], old[after:], rtol=0, atol=1e-3)
    if not case.remembers:  # In SMT, a trace of each frame's guess goes on to the next.
        assert_allclose(out[after:], new[after:], rtol=0, atol=1e-4)


@for_setters
def test_a_setter_that_races_with_the_stream_and_changes_nothing_does_no_harm(case, name):
    items, calm, raced = case.input(60), case.make(), case.make()
    call_setter(case, calm, name)
    call_setter(case, raced, name)
    graph = case.flowgraph(source_for(raced, items), raced)
    graph.start(64)
    while raced.nitems_read(0) < len(items):
        call_setter(case, raced, name)
    graph.wait()
    for stream, expected in zip(graph.take_streams(), case.run(items, calm)):
        assert_array_equal(stream.items, expected.items)


@for_cases(lambda case: hasattr(case.block, "set_link"))
def test_a_link_that_changes_more_than_the_level_is_logged_and_ignored(case, capfd):
    items, block = case.input(2), case.make()
    block.set_link(case.link.replace(constellation="qpsk"))
    assert "constellation cannot change" in "".join(capfd.readouterr())
    assert_equal(case.run(items, block), case.run(items))


@for_cases()
def test_a_stopped_flowgraph_starts_afresh(case):
    items = case.input(5)
    graph, source, _ = case.paced(items)
    graph.start()
    source.release(2 * case.frame + 7)
    graph.stop()
    graph.wait()
    source.release()
    for _ in ("after a stop in mid-frame", "after the end of the stream"):
        source.position = 0
        graph.take_streams()
        graph.run()
        assert_array_equal(graph.take_streams()[0].items, case.run(items)[0].items)


@for_cases()
def test_an_unlocked_flowgraph_starts_afresh(case):
    """It must, as GNU Radio discards the items between the blocks."""
    items, cut = case.input(5), 2 * case.frame + 7
    graph, source, block = case.paced(np.concatenate([items[:cut], items]))
    graph.start()
    source.release(cut)
    graph.lock()
    graph.unlock()
    if case.partial == UNCOUNTED:  # A probe's counts go on.
        block.reset()
    source.release()
    graph.wait()
    expected = case.run(items)[0].items
    assert_array_equal(graph.take_streams()[0].items[-len(expected):], expected)


@pytest.mark.parametrize("block, count, frame", [
    (fc.ber_sink, lambda sink: sink.counts()["frames"], 1),
    (fc.papr_probe, lambda probe: probe.symbols(), OFDM.frame_symbols),
], ids=["ber_sink", "papr_probe"])
def test_counts_go_on_after_an_unlock_and_start_anew_after_a_stop(block, count, frame):
    case = next(case for case in CASES if case.block is block)
    graph, source, probe = case.paced(case.input(5))
    graph.start()
    source.release(2 * case.frame + case.frame // 2)
    graph.lock()
    graph.unlock()
    source.release()
    graph.wait()
    assert count(probe) >= 4 * frame
    source.position = 4 * case.frame
    graph.run()
    assert count(probe) == frame


@for_cases(lambda case: case.takes in (LLRS, POINTS, SAMPLES, VECTORS, UNFRAMED, BATCHES))
@pytest.mark.parametrize("factor", [np.nan, np.inf, 0, 1e3, 1e18, 3e37])
def test_bad_input_spoils_only_the_frames_that_it_touches(case, factor):
    items = case.input(9)
    clean = case.run(items)
    with np.errstate(all="ignore"):
        items[4 * case.frame + case.frame // 4:4 * case.frame + case.frame // 2] *= factor
    spoiled = case.run(items)

    first, after = 4 - case.spill, 5 + case.spill
    assert_array_equal(case.frames(spoiled, 0, first), case.frames(clean, 0, first))
    assert np.isfinite(case.frames(spoiled, after)).all()
    if case.gives != [PEAKS]:  # They are relative to the mean power so far.
        assert_array_equal(case.frames(spoiled, after), case.frames(clean, after))


def test_the_seed_decides_noise_and_fading():
    def output(seed):
        return run(np.ones(2000), fc.channel(OFDM, "802.22-b", 0.1, fading="rayleigh", seed=seed))

    assert_array_equal(output(7), output(7))
    assert not np.any(output(7) == output(8))


@pytest.mark.parametrize("link", [
    OFDM,
    fc.link("bnc-ofdm", frame_symbols=200),
    fc.link("bnc-smt", frame_symbols=200),
    fc.link("bnc-smt", frame_symbols=1, rounds=8, clip_db=6),
], ids=["small", "long-ofdm", "long-smt", "deep-smt"])
def test_one_source_can_feed_both_transmitter_and_ber_sink(link):
    bits = random_bits(max(5, 200_000 // link.info_bits) * link.info_bits)
    transmitter, sink = fc.transmitter(link), fc.ber_sink(link)
    source = source_for(transmitter, bits)
    graph = gr.top_block()
    graph.connect(source, transmitter, fc.receiver(link), (sink, 0))
    graph.connect(source, (sink, 1))
    graph.run()
    assert (sink.counts()["bits"], sink.counts()["bit_errors"]) == (len(bits), 0)


@pytest.mark.parametrize("link", [OFDM, SMT], ids=["ofdm", "smt"])
def test_the_ends_of_a_busy_link_agree_again_after_an_unlock(link):
    link = link.replace(clip_db=6)
    transmitter, sink = fc.transmitter(link), fc.ber_sink(link)
    source = source_for(transmitter, random_bits(10_007), repeat=True)
    graph = gr.top_block()
    graph.connect(source, transmitter, fc.receiver(link), (sink, 0))
    graph.connect(source, (sink, 1))
    graph.start()
    for _ in range(3):
        graph.lock()
        graph.unlock()
        sink.reset()
        wait_until(lambda: sink.counts()["frames"] >= 500)
    graph.stop()
    graph.wait()
    assert sink.counts()["bit_errors"] == 0
