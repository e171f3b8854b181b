# SPDX-License-Identifier: GPL-3.0-or-later
"""A 95% confidence interval for a bit error rate whose errors come in clusters.

A decoder that goes wrong spoils several bits, and a deep fade spoils thousands. Frames are
independent, so the scatter of their error counts tells how many independent bits the measurement
is worth. Wilson's interval is taken for that many.
"""

import math
from collections.abc import Mapping

NORMAL_QUANTILE = 1.959964

# Where the counts show no scatter, errors are taken to come this many at a time. The error events
# of the code rsc are about three bits long.
UNSEEN_CLUSTER_BITS = 8


def student_quantile(degrees: int) -> float:
    """Student's t at 97.5%: exact for 1 and 2 degrees of freedom, then within 1%."""
    if degrees <= 2:
        return math.tan(0.475 * math.pi) if degrees == 1 else 0.95 * math.sqrt(2 / 0.0975)
    z = NORMAL_QUANTILE
    terms = [
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    ]
    return math.fsum(term / degrees**power for power, term in enumerate(terms))


def ber_interval(counts: Mapping[str, int], fading: bool = False) -> tuple[float, float]:
    """From the counts of `ber_sink`, over whole frames."""
    bits, errors, frames = counts["bits"], counts["bit_errors"], counts["frames"]
    rate = errors / bits
    if frames > 1 and 0 < errors < bits:
        scatter = (counts["squared_errors"] - errors**2 / frames) * frames / (frames - 1)
        cluster = max(scatter / (errors * (1 - rate)), 1)
        # The scatter is known only from the frames that have errors.
        quantile = student_quantile(min(max(counts["frame_errors"], 3), frames - 1))
    else:
        cluster = max(bits / frames / 2, 1) if fading else UNSEEN_CLUSTER_BITS
        quantile = NORMAL_QUANTILE
    return wilson(rate, quantile**2 * cluster / bits)


def share_interval(count: int, trials: int) -> tuple[float, float]:
    """For independent trials."""
    return wilson(count / trials, NORMAL_QUANTILE**2 / trials)


def wilson(rate: float, weight: float) -> tuple[float, float]:
    """`weight` is the squared quantile over the number of independent trials."""
    center = rate + weight / 2
    spread = math.sqrt(weight * rate * (1 - rate) + weight**2 / 4)
    low, high = (center - spread) / (1 + weight), (center + spread) / (1 + weight)
    return (max(low, 0.0) if rate > 0 else 0.0), (min(high, 1.0) if rate < 1 else 1.0)
