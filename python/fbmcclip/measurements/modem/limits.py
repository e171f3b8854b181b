# SPDX-License-Identifier: GPL-3.0-or-later
"""How unsteady a radio and a channel may be before the modem loses a tenth of its packets.

Time counts symbols of `fft_size` samples, and frequency carrier spacings.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...fbmcclip_python import link
from ...lab.ends import through
from ...lab.estimate import Estimate
from ...recordings.datatypes import Samples
from . import radio
from .losses import bursts_of, threshold
from .packets import noise_power, receive

SNR_DB = 15
ECHO_GAIN = 0.5
ECHO_SYMBOLS = 0.04

Bursts = NDArray[np.complex64]  # One in each row.


def turned(bursts: Bursts, cycles: NDArray[np.float64]) -> Bursts:
    result: Bursts = bursts * np.exp(2j * np.pi * (cycles % 1).astype(np.float32))
    return result


def with_phase_noise(bursts: Bursts, size: int, linewidth: float, seed: int) -> Bursts:
    """A free-running oscillator's phase walks at random. Its line is this wide at -3 dB."""
    steps = np.random.default_rng(seed).standard_normal(bursts.shape)
    return turned(bursts, np.cumsum(steps, axis=1) * np.sqrt(linewidth / size / (2 * np.pi)))


def with_drift(bursts: Bursts, size: int, rate: float, _seed: int) -> Bursts:
    return turned(bursts, rate / 2 * (np.arange(bursts.shape[1]) / size) ** 2)


def with_doppler(bursts: Bursts, size: int, shift: float, seed: int) -> Bursts:
    """An echo whose frequency is off that of the direct path. A shift of both is a mere offset."""
    starts = np.random.default_rng(seed).random((len(bursts), 1))
    echo = ECHO_GAIN * np.roll(bursts, round(ECHO_SYMBOLS * size), axis=1)
    return bursts + turned(echo, starts + shift / size * np.arange(bursts.shape[1]))


# Each with the amount that the search starts from.
UNSTEADINESS: dict[str, tuple[Callable[[Bursts, int, float, int], Bursts], float]] = {
    "phase noise": (with_phase_noise, 1e-3),
    "drift": (with_drift, 1e-3),
    "doppler": (with_doppler, 5e-3),
}


def lost_of(sent: link, samples: Samples, count: int, seed: int) -> int:
    return count - len(receive(sent, samples, radio.noise(noise_power(sent, SNR_DB), seed)))


def most_borne(lost_at: Callable[[float], int], count: int, start: float) -> Estimate:
    halvings = threshold(lambda x: lost_at(start / 2**x), count, 0, 0.5)
    return (-halvings).map(lambda doublings: float(start * 2**doublings))


def most_unsteadiness(sent: link, kind: str, count: int, seed: int) -> Estimate:
    spoil, start = UNSTEADINESS[kind]
    bursts, size = bursts_of(sent, count, seed).reshape(count, -1), radio.size_of(sent)
    return most_borne(
        lambda amount: lost_of(sent, spoil(bursts, size, amount, seed).ravel(), count, seed),
        count,
        start,
    )


def longest_frame(sent: link, count: int, seed: int) -> Estimate:
    """In symbols, for packets of one frame at the greatest clock offset."""

    def lost_at(symbols: float) -> int:
        longer = sent.replace(frame_symbols=round(symbols))
        path = radio.Path(clock_ppm=radio.CLOCK_PPM)
        return lost_of(
            longer, through(bursts_of(longer, count, seed, 1), *path.blocks()), count, seed
        )

    return most_borne(lost_at, count, 32)
