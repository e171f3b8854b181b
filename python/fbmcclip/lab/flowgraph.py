# SPDX-License-Identifier: GPL-3.0-or-later
"""What the lab's flowgraphs share: seeded data, the channel, and running with progress."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pmt
from gnuradio import analog, blocks, gr

from .. import channel, link, receiver, sspa, transmitter

Settings = Mapping[str, Any]

# Is told now and then what share of the work is done.
Progress = Callable[[float], None]


def no_progress(_: float) -> None:
    pass


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """Reports one of `count` equal jobs as a share of them all."""
    return lambda share: progress((index + share) / count)


def check_count(name: str, value: Any, least: int, most: float) -> int:
    if not (isinstance(value, (int, float)) and least <= value <= most and value == int(value)):
        raise ValueError(f"{name} must be a whole number from {least} to {most:g}, not {value!r}")
    return int(value)


def random_bits(graph: gr.top_block, seed: int) -> gr.block:
    """Adds an endless source of bits, and returns its last block."""
    channel(seed=seed)  # Refuses a wrong seed.
    # GNU Radio takes a seed of 31 bits, and reads the clock for 0.
    own_seed = int(np.random.default_rng(int(seed)).integers(1, 2**31))
    bits = blocks.unpack_k_bits_bb(8)
    graph.connect(analog.random_uniform_source_b(0, 256, own_seed), bits)
    return bits


def sending_blocks(sent: link, length_tag_key: str = "") -> list[gr.block]:
    """The transmitter, and the amplifier if the link has one."""
    kinds = [transmitter] if sent.amplifier == "none" else [transmitter, sspa]
    return [kind(sent, length_tag_key=length_tag_key) for kind in kinds]


def random_signal(
    graph: gr.top_block, sent: link, samples: int, seed: int, amplified: bool = True
) -> gr.block:
    """Adds a transmitter that sends so many samples, and returns its last block."""
    head = blocks.head(gr.sizeof_gr_complex, samples)
    chain = sending_blocks(sent) if amplified else [transmitter(sent)]
    graph.connect(random_bits(graph, seed), *chain, head)
    return head


def allows(sent: link, method: str) -> bool:
    try:
        receiver(sent, method)
    except ValueError:
        return False
    return True


def linear(sent: link) -> link:
    return sent.replace(reduction="none", amplifier="none", predistortion="none")


def with_unit_energy(settings: Settings) -> dict[str, Any]:
    """Scales the user's taps as the profiles are, so that Eb/N0 holds at the receiver too."""
    taps = settings.get("channel_taps")
    if taps is None:
        return dict(settings)
    channel(channel_taps=taps)  # Refuses wrong taps.
    return {**settings, "channel_taps": np.asarray(taps) / np.linalg.norm(taps)}


def first_taps(sent: link, settings: Settings) -> list[complex]:
    """The taps that a channel starts with. Refuses a profile that no receiver could follow."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c([0]), channel(sent, **settings), sink)
    graph.run()
    tags = {pmt.symbol_to_string(tag.key): tag.value for tag in sink.tags()}
    taps = list(pmt.c32vector_elements(tags["channel_taps"]))
    most = sent.fft_size * sent.oversampling
    if len(taps) > most and settings.get("channel_taps") is None:
        raise ValueError(
            f"channel must span at most {most} samples at this fft_size, but "
            f"{settings['channel']} spans {len(taps)} at this sample_rate"
        )
    return taps


def run(graph: gr.top_block, done: Callable[[], float], progress: Progress) -> None:
    """Runs a flowgraph to its end. Ctrl-C stops it, and is passed on."""
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    graph.start()
    threading.Thread(target=wait).start()
    try:
        while not ended.wait(0.1):
            progress(min(done(), 1))
    finally:
        graph.stop()
        ended.wait()
    progress(1)
