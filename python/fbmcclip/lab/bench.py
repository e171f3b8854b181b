# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed, as CPU time in units of one FFT that is timed in the same run."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, gr

from .. import channel, link, receiver, transmitter
from ..fbmcclip_python import _fft_time
from .flowgraph import Progress, Settings, first_taps, no_progress, random_signal, with_unit_energy

EBN0_DB = 9
WINDOWS = 8
WINDOW_SECONDS = 0.1
LOOPED_SAMPLES = 1 << 16


@dataclass(frozen=True)
class Speed:
    """The CPU time of a whole flowgraph: the block, its source and its sink."""

    fft_times: float  # For each symbol.
    microseconds: float  # For each symbol.
    megasamples_per_second: float  # On one core, oversampling included.
    fft_microseconds: float


def seconds_per_item(graph: gr.top_block, items: Callable[[], int], progress: Progress) -> float:
    """The best of several windows of a running flowgraph, as for the FFT that it is compared to."""

    def next_step(after: int) -> tuple[float, int]:
        """Output comes in frames, so a window starts and ends just after one."""
        while (count := items()) <= after:
            time.sleep(0.002)
        return time.process_time(), count

    costs = []
    graph.start()
    try:
        start, first = next_step(0)
        for window in range(WINDOWS):
            time.sleep(WINDOW_SECONDS)
            end, last = next_step(items())
            costs.append((end - start) / (last - first))
            start, first = end, last
            progress((window + 1) / WINDOWS)
    finally:
        graph.stop()
        graph.wait()
    return min(costs)


def time_block(
    sent: link, source: gr.block, block: gr.block, frame_items: int, progress: Progress
) -> Speed:
    """`frame_items` come out of the block for each frame."""
    item_size = block.output_signature().sizeof_stream_item(0)
    source.set_min_output_buffer(0, LOOPED_SAMPLES)
    graph = gr.top_block()
    graph.connect(source, block, blocks.null_sink(item_size))
    fft_seconds = _fft_time()
    seconds = seconds_per_item(graph, lambda: int(block.nitems_written(0)), progress)
    symbol_seconds = seconds * frame_items / sent.frame_symbols
    fft_seconds = min(fft_seconds, _fft_time())
    return Speed(
        fft_times=symbol_seconds / fft_seconds,
        microseconds=1e6 * symbol_seconds,
        megasamples_per_second=1e-6 * sent.symbol_samples / symbol_seconds,
        fft_microseconds=1e6 * fft_seconds,
    )


def time_transmitter(sent: link, seed: int = 1, progress: Progress = no_progress) -> Speed:
    bits = np.random.default_rng(seed).integers(0, 2, LOOPED_SAMPLES + 1)
    source = blocks.vector_source_b(bits.tolist(), repeat=True)
    return time_block(sent, source, transmitter(sent), sent.frame_samples, progress)


def time_receiver(
    sent: link, settings: Settings, air: Settings, seed: int = 1, progress: Progress = no_progress
) -> Speed:
    """With the channel and the noise power known, on a recording of whole frames in a loop."""
    air = {**with_unit_energy(air), "seed": seed}
    noise_power = sent.noise_power(EBN0_DB)
    block = receiver(sent, noise_power=noise_power, channel_taps=first_taps(sent, air), **settings)

    frames = 2 * -(-LOOPED_SAMPLES // (2 * sent.frame_samples))  # SMT's phases repeat after two.
    graph, recording = gr.top_block(), blocks.vector_sink_c()
    signal = random_signal(graph, sent, frames * sent.frame_samples, seed)
    graph.connect(signal, channel(sent, noise_power=noise_power, **air), recording)
    graph.run()
    source = blocks.vector_source_c(recording.data(), repeat=True)
    return time_block(sent, source, block, sent.info_bits, progress)
