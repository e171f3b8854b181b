# SPDX-License-Identifier: GPL-3.0-or-later
"""Memory, measured in a process of its own: this file, run as a script."""

import json
import subprocess
import sys

import pytest
from gnuradio import blocks, fbmcclip, gr

from support import PRESETS, megabytes, wait_until


def measure(preset):
    """The peak before the blocks are made, and after 200 and after 2000 frames."""
    peaks = [megabytes("VmHWM")]
    link = fbmcclip.link(preset)
    source, sink = blocks.null_source(gr.sizeof_char), fbmcclip.ber_sink(link)
    channel = fbmcclip.channel(link, "802.22-c", 0.01, fading="rayleigh")  # It tags every frame.
    graph = gr.top_block()
    graph.connect(source, fbmcclip.transmitter(link), channel, fbmcclip.receiver(link), (sink, 0))
    graph.connect(source, (sink, 1))
    graph.start()
    for frames in (200, 2000):
        wait_until(lambda: sink.counts()["frames"] >= frames)
        peaks.append(megabytes("VmHWM"))
    graph.stop()
    graph.wait()
    return peaks


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("preset", PRESETS)
def test_a_whole_link_takes_under_50_megabytes_and_does_not_grow(preset):
    before, early, late = json.loads(subprocess.check_output([sys.executable, __file__, preset]))
    assert late - before < 50
    assert late - early < 1  # Keeping each frame's tag of taps would take 4 MB.


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1])))
