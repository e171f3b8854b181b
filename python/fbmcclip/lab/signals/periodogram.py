# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that average the power spectra of a stream's segments."""

import numpy as np
from gnuradio import blocks, fft, gr
from numpy.typing import NDArray

from ..flowgraph import quiet_logs

# Side lobes below -140 dB, so that the window does not hide how little SMT leaks.
KAISER_BETA = 19


class RunningSum(gr.sync_block):  # type: ignore[misc]  # GNU Radio has no types.
    """Adds up periodograms. GNU Radio's `integrate` would buffer all of them first."""

    def __init__(self, size: int) -> None:
        super().__init__("running_sum", [(np.float32, size)], None)
        self.sum: NDArray[np.float64] = np.zeros(size)
        self.count = 0

    def work(self, inputs: list[NDArray[np.float32]], _outputs: object) -> int:
        self.sum += inputs[0].sum(axis=0)
        self.count += len(inputs[0])
        return len(inputs[0])


class Periodogram:
    """`chain` ends a flowgraph, and takes segments of `size` samples."""

    def __init__(self, size: int) -> None:
        with quiet_logs():  # A user's first transform logs an error about wisdom not yet saved.
            transform = fft.fft_vcc(size, True, np.kaiser(size, KAISER_BETA).tolist(), True)
        self.total = RunningSum(size)
        self.chain = [
            blocks.stream_to_vector(gr.sizeof_gr_complex, size),
            transform,
            blocks.complex_to_mag_squared(size),
            self.total,
        ]

    def mean(self) -> NDArray[np.float64]:
        """With DC in the middle."""
        return self.total.sum / max(self.total.count, 1)
