# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests share: small links, seeded data, and flowgraphs that take and give arrays."""

import math
import threading
import time
from typing import NamedTuple

import numpy as np
import pmt
from gnuradio import blocks, fbmcclip, gr

PRESETS = ["bnc-ofdm", "bnc-smt"]

# By the size of an item.
DTYPES = {1: np.uint8, 4: np.float32, 8: np.complex64}
SOURCES = {1: blocks.vector_source_b, 4: blocks.vector_source_f, 8: blocks.vector_source_c}
SINKS = {1: blocks.vector_sink_b, 4: blocks.vector_sink_f, 8: blocks.vector_sink_c}


def small_link(preset, **settings):
    """A preset cut down to 48 of 64 carriers, and 4 symbols a frame."""
    link = fbmcclip.link(preset)
    prefix = link.cyclic_prefix // 16
    small = dict(fft_size=64, carriers=48, cyclic_prefix=prefix, frame_symbols=4)
    return link.replace(**{**small, **settings})


def random_bits(count, seed=1):
    return np.random.default_rng(seed).integers(0, 2, count, dtype=np.uint8)


def random_noise(count, power=1.0, seed=2):
    parts = np.random.default_rng(seed).normal(0, np.sqrt(power / 2), 2 * count)
    return parts.astype(np.float32).view(np.complex64)


def db(power):
    return 10 * np.log10(power)


def mean_power(samples, axis=None):
    return np.mean(np.abs(samples) ** 2, axis=axis, dtype=float)


def megabytes(kind):
    """This process's memory on Linux: "VmRSS" now, or "VmHWM" at its peak."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if kind in line) / 1024


class Tag(NamedTuple):
    offset: int
    key: str
    value: object  # A PMT, or what pmt.to_pmt takes.

    def for_gnuradio(self):
        tag = gr.tag_t()
        tag.offset, tag.key = self.offset, pmt.intern(self.key)
        tag.value = self.value if isinstance(self.value, pmt.pmt_base) else pmt.to_pmt(self.value)
        return tag


class Stream(NamedTuple):
    items: np.ndarray
    tags: list

    def tagged(self, key):
        """The values of the tags with this key, by offset."""
        return {tag.offset: tag.value for tag in self.tags if tag.key == key}


def layout(size):
    """The size of an item's elements, and the item's shape. Large items are complex vectors."""
    return (size, ()) if size in DTYPES else (8, (size // 8,))


def source_for(block, items, tags=(), port=0, repeat=False):
    """A vector source of the type that an input of the block takes."""
    size, shape = layout(block.input_signature().sizeof_stream_item(port))
    values = np.asarray(items, DTYPES[size]).ravel().tolist()
    return SOURCES[size](values, repeat, math.prod(shape), [tag.for_gnuradio() for tag in tags])


class Flowgraph(gr.top_block):
    """Blocks in series, with a vector sink on each of the first `outputs` ports of the last."""

    def __init__(self, *chain, outputs=1):
        super().__init__()
        self.chain = chain  # A block written in Python must outlive the flowgraph.
        self.connect(*chain)
        signature = chain[-1].output_signature()
        layouts = [layout(signature.sizeof_stream_item(port)) for port in range(outputs)]
        self.sinks = [SINKS[size](*shape) for size, shape in layouts]
        for port, sink in enumerate(self.sinks):
            self.connect((chain[-1], port), sink)

    def take_streams(self):
        """Empties the sinks."""
        streams = []
        for sink in self.sinks:
            size, shape = layout(sink.input_signature().sizeof_stream_item(0))
            tags = [Tag(t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()]
            streams.append(Stream(np.array(sink.data(), DTYPES[size]).reshape(-1, *shape), tags))
            sink.reset()
        return streams


def run_streams(items, *chain, tags=(), outputs=1):
    """Sends the items through the blocks, and returns a Stream for each output of the last."""
    graph = Flowgraph(source_for(chain[0], items, tags), *chain, outputs=outputs)
    graph.run()
    return graph.take_streams()


def run(items, *chain, tags=(), port=0):
    """The same, for the items of one output."""
    return run_streams(items, *chain, tags=tags, outputs=port + 1)[port].items


def wait_until(condition):
    """The limit on each test's time ends a wait that is in vain."""
    while not condition():
        time.sleep(1e-5)


class PacedSource(gr.sync_block):
    """Gives `reader` its items only as the test releases them, and ends after the last."""

    def __init__(self, reader, items, tags=()):
        size, shape = layout(reader.input_signature().sizeof_stream_item(0))
        super().__init__("paced_source", None, [np.dtype((DTYPES[size], shape))])
        self.reader, self.items, self.tags = reader, items, tags
        self.position = self.released = 0
        self.news = threading.Event()

    def release(self, end=None):
        """Releases the items before `end` and waits until they are read, or else releases all."""
        self.released = len(self.items) if end is None else end
        self.news.set()
        wait_until(lambda: end is None or self.reader.nitems_read(0) >= end)

    def work(self, _, outputs):
        start = self.position  # GNU Radio counts from 0 again after an unlock.
        if start == len(self.items):
            return -1
        if start >= self.released:
            self.news.wait(0.002)  # After a call that gives nothing, the scheduler waits longer.
        self.news.clear()
        piece = self.items[start:self.released][:len(outputs[0])]
        outputs[0][:len(piece)] = piece
        for tag in self.tags:
            if start <= tag.offset < start + len(piece):
                offset = self.nitems_written(0) + tag.offset - start
                self.add_item_tag(0, tag._replace(offset=offset).for_gnuradio())
        self.position += len(piece)
        return len(piece)


def stage(link, name):
    """The link's "synthesis" or "analysis" block."""
    return getattr(fbmcclip, f"{link.waveform}_{name}")(link)


def sent_points(link, bits):
    return run(bits, fbmcclip.encoder(link), fbmcclip.mapper(link))


def sending_chain(link):
    """The transmitter and, if the link has one, its amplifier."""
    amplifiers = [] if link.amplifier == "none" else [fbmcclip.sspa(link)]
    return [fbmcclip.transmitter(link), *amplifiers]


def count_errors(link, ebn0_db, bits, channel="awgn", data=None, hidden=(), **receiver):
    """The counts of the usual BER flowgraph, with the channel's tags in `hidden` taken away."""
    sender = sending_chain(link)
    data = random_bits(100_003) if data is None else data  # A prime, so that no two frames agree.
    source = source_for(sender[0], data, repeat=True)
    gates = [blocks.tag_gate(gr.sizeof_gr_complex) for _ in hidden]
    for gate, key in zip(gates, hidden):
        gate.set_single_key(key)
    sink = fbmcclip.ber_sink(link, max_bits=bits)
    graph = gr.top_block()
    graph.connect(
        source,
        *sender,
        fbmcclip.channel(link, channel, link.noise_power(ebn0_db)),
        *gates,
        fbmcclip.receiver(link, **receiver),
        (sink, 0),
    )
    graph.connect(source, (sink, 1))
    graph.run()
    return sink.counts()


class ErrorRate(NamedTuple):
    value: float
    deviation: float  # From the spread between frames, as errors come in clusters.


def margin(first, second):
    """What two error rates may differ by, by chance."""
    return 4 * math.hypot(first.deviation, second.deviation)


def error_rate(*args, **kwargs):
    """Takes the arguments of count_errors."""
    counts = count_errors(*args, **kwargs)
    variance = counts["squared_errors"] - counts["bit_errors"] ** 2 / counts["frames"]
    return ErrorRate(counts["bit_errors"] / counts["bits"], np.sqrt(variance) / counts["bits"])
