# SPDX-License-Identifier: GPL-3.0-or-later
"""`burst_padder` keeps the streaming rules, as far as a block can whose zeros depend on time."""

import numpy as np
import pytest
from gnuradio import blocks, fbmcclip, gr

from support import Flowgraph, PacedSource, Tag, random_noise, run_streams, wait_until

RATE, LEAD = 2e5, 4000
LENGTHS = [1, 9000, 2, 300]
STARTS = np.cumsum([0, *LENGTHS])
SAMPLES = random_noise(STARTS[-1])

LENGTH_TAGS = [Tag(int(at), "packet_len", size) for at, size in zip(STARTS, LENGTHS)]
END_TAGS = [Tag(int(at) - 1, "tx_eob", True) for at in STARTS[1:]]


def throttled(padder):
    return padder, blocks.throttle(gr.sizeof_gr_complex, RATE)


def assert_whole_bursts(items):
    places = np.flatnonzero(items)
    assert np.array_equal(items[places], SAMPLES)
    assert set(np.flatnonzero(np.diff(places) > 1) + 1) <= set(STARTS)
    return places


@pytest.mark.parametrize("tags", [LENGTH_TAGS, END_TAGS])
def test_zeros_come_between_bursts_and_never_inside_one(tags):
    padder = fbmcclip.burst_padder(RATE, flush_samples=777)
    source = PacedSource(padder, SAMPLES, [*tags, Tag(5000, "mark", 1), Tag(1, "tx_sob", True)])
    graph = Flowgraph(source, *throttled(padder))
    graph.start()
    for start, end in zip(STARTS[:-2], STARTS[1:]):
        source.release((start + end) // 2)
        source.release(end)
        enough = padder.nitems_written(0) + 1000
        wait_until(lambda: padder.nitems_written(0) > enough)
    source.release()
    graph.wait()
    (stream,) = graph.take_streams()
    places = assert_whole_bursts(stream.items)
    assert np.count_nonzero(np.diff(places) > 1) == len(LENGTHS) - 1
    assert places[0] >= LEAD and len(stream.items) - 1 - places[-1] >= 777
    assert stream.tags == [Tag(places[5000], "mark", 1)]


@pytest.mark.parametrize("most", [1, 7, 4096])
def test_any_cut_gives_the_same_bursts(most):
    padder = fbmcclip.burst_padder(RATE, flush_samples=0, length_tag_key="")
    padder.set_max_noutput_items(most)
    (stream,) = run_streams(SAMPLES, *throttled(padder), tags=END_TAGS)
    assert_whole_bursts(stream.items)


def test_a_burst_without_an_end_is_flushed_and_a_second_run_is_the_same(capfd):
    padder = fbmcclip.burst_padder(RATE, flush_samples=50)
    spoiled = np.r_[SAMPLES, np.nan, np.inf].astype(np.complex64)
    tags = [Tag(0, "packet_len", "long"), Tag(0, "tx_time", 1.0), Tag(9, "tx_time", 2.0)]
    for _ in range(2):
        (stream,) = run_streams(spoiled, *throttled(padder), tags=tags)
        first = np.flatnonzero(stream.items)[0]
        np.testing.assert_array_equal(stream.items[first:][:len(spoiled)], spoiled)
        rest = stream.items[first + len(spoiled):]
        assert len(rest) >= 50 and not rest.any()
        assert first >= LEAD and not stream.tags
    assert "".join(capfd.readouterr()).count("cannot keep a tx_time") == 1


def test_a_sink_that_keeps_no_pace_gets_an_end_too():
    padder, graph = fbmcclip.burst_padder(1, flush_samples=5), gr.top_block()
    graph.connect(blocks.vector_source_c(SAMPLES), padder, blocks.null_sink(gr.sizeof_gr_complex))
    graph.run()
    assert padder.nitems_written(0) >= len(SAMPLES) + 2**24 + 5


@pytest.mark.parametrize("name, value", [
    ("sample_rate", 0), ("sample_rate", float("nan")), ("flush_samples", -1),
])
def test_a_wrong_setting_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        fbmcclip.burst_padder(**{"sample_rate": RATE, name: value})
