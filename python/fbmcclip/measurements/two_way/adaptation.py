# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link carries as the SNR moves, against the best fixed mode at each SNR."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ...fbmcclip_python import link, modes
from .pair import Pair

PACKET = bytes(1500)
SETTLING_SECONDS = 0.15  # For the ends to meet, and the first PDUs to arrive.


def carried(pair: Pair, snrs_db: Sequence[float], seconds: float, mode: int | None) -> list[float]:
    """The bits a second that arrive at each SNR in turn. No time is left out between them."""
    rates: list[float] = []

    def script() -> Iterator[None]:
        yield from pair.saturate(SETTLING_SECONDS, PACKET)
        for snr_db in snrs_db:
            pair.set_snr_db(snr_db)
            start, before = pair.seconds, pair.far.counts()["delivered"]
            yield from pair.saturate(seconds, PACKET)
            packets = pair.far.counts()["delivered"] - before
            rates.append(8 * len(PACKET) * packets / (pair.seconds - start))

    pair.near.set_mode(mode)
    pair.set_snr_db(snrs_db[0])
    pair.run(script())
    return rates


def climb(rate_of: Callable[[int], float], start: int) -> tuple[float, int]:
    """The best rate and its mode. Rates rise with the mode until the losses begin."""
    rates: dict[int, float] = {}
    best = start
    while untried := {best - 1, best, best + 1} & set(range(len(modes()))) - set(rates):
        rates |= {mode: rate_of(mode) for mode in untried}
        best = max(sorted(rates), key=rates.__getitem__)
    return rates[best], best


def best_fixed(
    sent: link, snrs_db: Sequence[float], seconds: float, **air: Any
) -> dict[float, tuple[float, int]]:
    """For each SNR, what the same link carries there in its best mode, and that mode."""
    found, mode = {}, 0
    for snr_db in sorted(set(snrs_db)):
        found[snr_db] = _, mode = climb(
            lambda one: carried(Pair(sent, **air), [snr_db], seconds, one)[0], mode
        )
    return found
