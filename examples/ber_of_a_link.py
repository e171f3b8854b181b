#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures what clipping costs an FBMC/OQAM link, and how much of that the receiver wins back."""

from gnuradio import analog, fbmcclip, gr


def measure_ber(link: fbmcclip.link, method: str, ebn0_db: float) -> float:
    """Streams random bits over a noisy link until there are enough errors, or enough bits."""
    bits = analog.random_uniform_source_b(minimum=0, maximum=2, seed=1)
    transmitter = fbmcclip.transmitter(link)
    channel = fbmcclip.channel(link, "awgn", noise_power=link.noise_power(ebn0_db), seed=2)
    receiver = fbmcclip.receiver(link, method=method, iterations=3)
    errors = fbmcclip.ber_sink(link, min_errors=500, min_frames=10, max_bits=4_000_000)

    flowgraph = gr.top_block()
    flowgraph.connect(bits, (errors, 0))
    flowgraph.connect(bits, transmitter, channel, receiver, (errors, 1))
    flowgraph.run()
    return float(errors.ber())


def main() -> None:
    clipped = fbmcclip.link("bnc-smt", clip_db=1.0)
    unclipped = clipped.replace(reduction="none")
    cases = [(unclipped, "plain"), (clipped, "plain"), (clipped, "bnc")]

    print("Eb/N0 (dB)  unclipped    clipped   repaired")
    for ebn0_db in (6.0, 7.0, 8.0):
        rates = (measure_ber(link, method, ebn0_db) for link, method in cases)
        print(f"{ebn0_db:10.1f}", *(f"{rate:10.1e}" for rate in rates))


if __name__ == "__main__":
    main()
