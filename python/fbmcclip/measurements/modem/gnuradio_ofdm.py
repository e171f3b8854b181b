# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own `ofdm_tx` and `ofdm_rx`, set up for long packets."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr

from ...lab.ends import SampleSource, samples_of, stream
from ...lab.flowgraph import quiet_logs
from ...recordings.datatypes import Samples

LENGTH_KEY = "packet_length"
BUFFER_BYTES = 2**20
PILOT_SPACING = 24
GAP_SAMPLES = 32


class Roomy:
    """Each of their blocks takes a packet at once, and 1500 bytes overfill the usual buffers."""

    def connect(self, *points: Any) -> None:
        for point in points[:-1]:
            block, port = point if isinstance(point, tuple) else (point, 0)
            if isinstance(block, gr.block):
                size = block.output_signature().sizeof_stream_item(port)
                block.set_min_output_buffer(port, BUFFER_BYTES // max(size, 8))
        super().connect(*points)  # type: ignore[misc]


class Transmitter(Roomy, digital.ofdm_tx):  # type: ignore[misc]  # GNU Radio has no types.
    pass


class Receiver(Roomy, digital.ofdm_rx):  # type: ignore[misc]
    pass


def settings_for(fft_size: int, bits: int) -> dict[str, Any]:
    """With 64, their defaults. Else the modem's carriers and prefix, and a few pilots."""
    settings = {"bps_payload": bits, "scramble_bits": True, "packet_length_tag_key": LENGTH_KEY}
    if fft_size == 64:
        return settings
    bins = [each for each in range(-fft_size * 3 // 8, fft_size * 3 // 8 + 1) if each]
    pilots = [bins[index] for index in range(PILOT_SPACING // 2, len(bins), PILOT_SPACING)]
    return settings | {
        "fft_len": fft_size,
        "cp_len": fft_size // 8,
        "occupied_carriers": [[each for each in bins if each not in pilots]],
        "pilot_carriers": [pilots],
        "pilot_symbols": np.random.default_rng(1).choice([-1, 1], (127, len(pilots))).tolist(),
    }


def occupied_share(fft_size: int) -> float:
    return 52 / 64 if fft_size == 64 else 3 / 4


def send(fft_size: int, bits: int, packets: Sequence[bytes]) -> Samples:
    """Of one length. A gap precedes each, as without it some are lost at any SNR."""
    source = blocks.vector_source_b(list(b"".join(packets)))
    framer = blocks.stream_to_tagged_stream(1, 1, len(packets[0]), LENGTH_KEY)
    with quiet_logs():
        samples = samples_of(source, framer, Transmitter(**settings_for(fft_size, bits)))
    return np.pad(samples.reshape(len(packets), -1), ((0, 0), (GAP_SAMPLES, 0))).ravel()


def bytes_received(fft_size: int, bits: int, samples: Samples, *chain: gr.block) -> int:
    """Of the packets whose CRC holds. Silence follows the samples, or the last would be lost."""
    sink = blocks.vector_sink_b()
    source = SampleSource([samples, np.zeros(2**16, np.complex64)])
    with quiet_logs():  # It logs each header that it cannot read.
        receiver = Receiver(**settings_for(fft_size, bits))
    stream(source, *chain, receiver, sink)
    return len(sink.data())
