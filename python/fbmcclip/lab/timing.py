# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed, as CPU time in units of one FFT that is timed in the same run."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio import blocks, gr

from ..fbmcclip_python import (
    _fft_time,
    channel,
    link,
    properties_of,
    rcfbd,
    receiver,
    sspa,
    transmitter,
)
from .flowgraph import Settings, first_taps, random_signal, run, with_unit_energy
from .progress import Progress, no_progress

EBN0_DB = 9
WINDOWS = 8
WINDOW_SECONDS = 0.1
LOOPED_SAMPLES = 1 << 16
VARYING_FRAMES = 20  # For a receiver that stops early, and so takes its own time for each frame.


@dataclass(frozen=True)
class Speed:
    """The CPU time of a block's thread, which includes what the scheduler spends on it."""

    fft_times: float  # For each symbol.
    microseconds: float  # For each symbol.
    megasamples_per_second: float  # On one core, oversampling included.
    fft_microseconds: float
    flowgraph_fft_times: float  # With the source and the sink.
    elapsed_microseconds: float  # For each symbol, by the clock.


def thread_clock(block: gr.block) -> Callable[[], float]:
    """Of a running block. Where there are no Linux threads to find, that of the process."""
    # GNU Radio names a thread after its block, and shortens the name before the number if it must.
    name = re.compile(rf"{block.name()[:4]}\D*{block.unique_id()}\n")
    for task in Path("/proc/self/task").glob("*"):
        with suppress(OSError):  # The thread has ended.
            if name.fullmatch((task / "comm").read_text()):
                # The clock's number, as pthread_getcpuclockid makes it.
                return partial(time.clock_gettime, ~int(task.name) << 3 | 6)
    return time.process_time


class Seconds(NamedTuple):
    """For each item. Each is the best of several windows, as the FFT's time is."""

    own: float  # CPU time of the block's thread,
    total: float  # and of all.
    elapsed: float


def seconds_per_item(graph: gr.top_block, block: gr.block, progress: Progress) -> Seconds:
    """Counts the block's output, or the input of a sink."""
    items = partial(block.nitems_read if is_sink(block) else block.nitems_written, 0)

    def await_items() -> int:
        """They come in frames, so a window starts and ends just after one."""
        before = items()
        while (count := int(items())) == before:
            time.sleep(0.001)
        return count

    graph.start()
    try:
        await_items()
        own_time, readings = thread_clock(block), []
        for window in range(WINDOWS + 1):
            readings.append((await_items(), own_time(), time.process_time(), time.perf_counter()))
            time.sleep(WINDOW_SECONDS)
            progress(window / WINDOWS)
    finally:
        graph.stop()
        graph.wait()
    counts, *clocks = np.diff(readings, axis=0).T
    return Seconds(*(float(min(clock / counts)) for clock in clocks))


def time_block(
    source: gr.block, block: gr.block, symbol: tuple[float, int], progress: Progress
) -> Speed:
    """`symbol` tells how many items come out for a symbol, and how many samples that is."""
    items, samples = symbol
    source.set_min_output_buffer(0, 8 * LOOPED_SAMPLES // max(item_size(source), 8))
    graph = gr.top_block()
    graph.connect(source, block, *([] if is_sink(block) else [blocks.null_sink(item_size(block))]))
    fft_seconds = _fft_time()
    own, total, elapsed = (items * seconds for seconds in seconds_per_item(graph, block, progress))
    fft_seconds = min(fft_seconds, _fft_time())
    return Speed(
        fft_times=own / fft_seconds,
        microseconds=1e6 * own,
        megasamples_per_second=1e-6 * samples / own,
        fft_microseconds=1e6 * fft_seconds,
        flowgraph_fft_times=total / fft_seconds,
        elapsed_microseconds=1e6 * elapsed,
    )


def is_sink(block: gr.block) -> bool:
    return bool(block.output_signature().max_streams() == 0)


def item_size(block: gr.block) -> int:
    return int(block.output_signature().sizeof_stream_item(0))


def time_transmitter(sent: link, seed: int = 1, progress: Progress = no_progress) -> Speed:
    bits = np.random.default_rng(seed).integers(0, 2, LOOPED_SAMPLES + 1)
    source = blocks.vector_source_b(bits.tolist(), repeat=True)
    return time_block(source, transmitter(sent), (sent.symbol_samples,) * 2, progress)


def time_sspa(sent: link, seed: int = 1, progress: Progress = no_progress) -> Speed:
    """For 1024 samples of a Gaussian signal, in place of a symbol."""
    parts = np.random.default_rng(seed).normal(0, np.sqrt(sent.reference_power / 2), LOOPED_SAMPLES)
    source = blocks.vector_source_c(parts.view(complex).tolist(), repeat=True)
    return time_block(source, sspa(sent), (1024, 1024), progress)


def time_rcfbd(sent: link, seed: int = 1, progress: Progress = no_progress) -> Speed:
    points = np.random.default_rng(seed).choice(sent.points, 32 * sent.fft_size)
    source = blocks.vector_source_c(points.tolist(), repeat=True, vlen=sent.fft_size)
    return time_block(source, rcfbd(sent), (1, sent.fft_size), progress)


def own_ffts_microseconds(sent: link) -> float:
    """What the transforms of a symbol's rounds of clipping cost by themselves."""
    return 2e6 * sent.rounds * _fft_time(sent.fft_size * sent.clip_oversampling)


def time_receiver(
    sent: link,
    settings: Settings,
    air: Settings,
    seed: int = 1,
    progress: Progress = no_progress,
    gain: float = 1,
    ebn0_db: float = EBN0_DB,
) -> Speed:
    """With the channel and the noise power known, on a recording of whole frames in a loop.

    The recording is multiplied by `gain`, of which the receiver is not told.
    """
    air = {**with_unit_energy(air), "seed": seed}
    power = sent.noise_power(ebn0_db)
    block = receiver(sent, noise_power=power, channel_taps=first_taps(sent, air), **settings)

    frames = 2 * -(-LOOPED_SAMPLES // (2 * sent.frame_samples))  # SMT's phases repeat after two.
    if properties_of("code", sent.code)["has_checks"]:
        frames = max(frames, VARYING_FRAMES)
    graph, recording = gr.top_block(), blocks.vector_sink_c()
    signal = random_signal(graph, sent, frames * sent.frame_samples, seed)
    graph.connect(signal, channel(sent, noise_power=power, **air), recording)
    run(graph)
    changes = [tag for tag in recording.tags() if str(tag.key) == "channel_taps"]
    samples = (gain * np.array(recording.data())).tolist()
    source = blocks.vector_source_c(samples, True, 1, changes if len(changes) > 1 else [])
    speed = time_block(
        source, block, (sent.info_bits / sent.frame_symbols, sent.symbol_samples), progress
    )
    return speed if settings.get("threads", 1) == 1 else of_all_threads(speed)


def of_all_threads(speed: Speed) -> Speed:
    share = speed.flowgraph_fft_times / speed.fft_times
    return replace(
        speed,
        fft_times=speed.flowgraph_fft_times,
        microseconds=share * speed.microseconds,
        megasamples_per_second=speed.megasamples_per_second / share,
    )
