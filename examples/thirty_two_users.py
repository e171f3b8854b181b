#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""An SC-FDMA return link: 32 users of 64 localized carriers in 2048, each with its own amplifier.

A user's receiver cancels the distortion of that user's amplifier. What the neighbours' amplifiers
spill onto its carriers remains.
"""

from gnuradio import analog, blocks, fbmcclip, gr

USERS = 32
CARRIERS = 64
FFT_SIZE = USERS * CARRIERS
INPUT_BACKOFF_DB = 3.0
EBN0_DB = 15.0
FRAMES = 4
RECEIVERS = (("plain", 0), ("imi-centroid", 2))


def link_of(user: int) -> fbmcclip.link:
    first = user * CARRIERS - FFT_SIZE // 2
    return fbmcclip.link(
        "sat-scfdma",
        fft_size=FFT_SIZE,
        carriers=range(first, first + CARRIERS),
        oversampling=2,  # Else one edge of the band would spill onto the other.
        input_backoff_db=INPUT_BACKOFF_DB,
    )


def measure_bers(links: list[fbmcclip.link]) -> list[list[float]]:
    """Sends all users at once. Gives the BER of each of them with each of the receivers."""
    flowgraph = gr.top_block()
    air = blocks.add_cc()
    channel = fbmcclip.channel(links[0], "awgn", noise_power=links[0].noise_power(EBN0_DB))
    flowgraph.connect(air, channel)

    sinks = []
    for user, link in enumerate(links):
        source = analog.random_uniform_source_b(minimum=0, maximum=2, seed=1 + user)
        bits = blocks.head(gr.sizeof_char, FRAMES * link.info_bits)
        amplifier = fbmcclip.sspa(link)
        flowgraph.connect(source, bits, fbmcclip.transmitter(link), amplifier, (air, user))
        sinks.append([fbmcclip.ber_sink(link) for _ in RECEIVERS])
        for (method, iterations), errors in zip(RECEIVERS, sinks[user]):
            receiver = fbmcclip.receiver(link, method=method, iterations=iterations)
            flowgraph.connect(bits, (errors, 0))
            flowgraph.connect(channel, receiver, (errors, 1))
    flowgraph.run()
    return [[errors.ber() for errors in row] for row in sinks]


def main() -> None:
    bers = measure_bers([link_of(user) for user in range(USERS)])
    means = [sum(column) / USERS for column in zip(*bers)]

    print("User", *(f"{method:>13}" for method, _ in RECEIVERS))
    for name, rates in (*enumerate(bers), ("all", means)):
        print(f"{name:>4}", *(f"{rate:13.1e}" for rate in rates))


if __name__ == "__main__":
    main()
