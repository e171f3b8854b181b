# SPDX-License-Identifier: GPL-3.0-or-later
"""The tables and formulas of latency in docs/receiver.md, against blocks that are fed by hand."""

import math

import numpy as np
import pytest
from gnuradio import fbmcclip

from burst_support import LINKS, bursts
from manual_support import code_spans, tables
from support import Flowgraph, PacedSource, random_noise, small_link, wait_until

STREAM_ROWS, BURST_ROWS = tables("receiver", "Latency")[1:]
STREAM_TABLE = {preset: row[1:] for row in STREAM_ROWS for preset in code_spans(row[0])}


def has_output(receiver, samples, count):
    """Once it has been given so many samples of a stream that goes on."""
    is_sink = isinstance(receiver, fbmcclip.burst_receiver)
    source = PacedSource(receiver, samples)
    source.released = count
    graph = Flowgraph(source, receiver, outputs=0 if is_sink else 1)
    graph.start()
    wait_until(lambda: receiver.nitems_read(0) >= count - is_sink)  # A sink leaves one unread.
    graph.stop()
    graph.wait()
    return bool(receiver.counts()["received"] if is_sink else receiver.nitems_written(0))


def check_stream(link, latency, **settings):
    samples = random_noise(latency + 1)
    for count in (latency - 1, latency):
        receiver = fbmcclip.receiver(link, **settings)
        assert has_output(receiver, samples, count) == (count == latency)


def check_burst(link, burst, latency, **settings):
    samples = np.pad(burst, (0, link.symbol_samples))
    assert not has_output(fbmcclip.burst_receiver(link, **settings), samples, latency - 3)
    assert has_output(fbmcclip.burst_receiver(link, **settings), samples, latency + 2)


def samples_in(link, samples, milliseconds):
    count = int(samples.replace(",", ""))
    assert f"{1e3 * count / (link.sample_rate * link.oversampling):.2f}" == milliseconds
    return count


@pytest.mark.parametrize("preset", fbmcclip.presets())
def test_table_of_the_receiver(preset):
    link = fbmcclip.link(preset)
    check_stream(link, samples_in(link, *STREAM_TABLE[preset]))


@pytest.mark.parametrize(
    "preset, changes, settings, delay",
    [
        ("bnc-ofdm", {}, {"threads": 3}, 0),
        ("bnc-ofdm", {}, {"channel_taps": [0, 0, 1, 0.5]}, 2),
        ("bnc-smt", {}, {"method": "plain", "iterations": 0}, 0),
        ("bnc-smt", {}, {"method": "gamp", "threads": 2}, 0),
        ("bnc-smt", {}, {"channel_taps": [0.5, 0, 0, 1]}, 3),
        ("bnc-smt", {"oversampling": 2}, {"equalizer": "three-tap"}, 0),
        ("bnc-smt", {"frame_symbols": 1}, {}, 0),
        ("bnc-smt", {"frame_symbols": 3, "rounds": 3}, {}, 0),
        ("bnc-smt", {"amplifier": "rapp"}, {}, 0),
    ],
)
def test_formula_of_the_receiver(preset, changes, settings, delay):
    link = small_link(preset, **changes)
    nonlinearities = link.rounds + (link.amplifier != "none")
    reach = math.ceil(link.tail_samples / link.symbol_samples) * min(nonlinearities, 2)
    frames = 1 + math.ceil(reach / link.frame_symbols) + 2 * settings.get("threads", 0)
    margin = link.symbol_samples // 2 if "equalizer" in settings else 0
    check_stream(link, frames * link.frame_samples + link.tail_samples + delay + margin, **settings)


@pytest.mark.parametrize("preset, size, samples, milliseconds", BURST_ROWS)
def test_table_of_the_burst_receiver(preset, size, samples, milliseconds):
    link = fbmcclip.link(preset.strip("`"))
    (burst,) = bursts(link, [bytes(int(size))])
    check_burst(link, burst, samples_in(link, samples, milliseconds))


@pytest.mark.parametrize(
    "name, equalizer",
    [("64-ofdm", "auto"), ("oversampled", "auto"), ("off-center", "auto"), ("64-smt", "three-tap")],
)
def test_formula_of_the_burst_receiver(name, equalizer):
    link = LINKS[name]
    (burst,) = bursts(link, [bytes(100)])
    skirt = math.ceil(3 * link.fft_size * link.oversampling / len(link.bins))
    margin = link.symbol_samples // 2 if equalizer == "three-tap" else 0
    latency = len(burst) - 40 * link.oversampling + 20 + skirt + margin
    check_burst(link, burst, latency, equalizer=equalizer)
