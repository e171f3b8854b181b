# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of the modem share: its links, and bursts as arrays."""

import numpy as np
from gnuradio import fbmcclip
from gnuradio.fbmcclip.lab.ends import through
from gnuradio.fbmcclip.measurements.modem import radio
from gnuradio.fbmcclip.measurements.modem.packets import loaded, noise_power
from support import Flowgraph

OFDM, SMT = fbmcclip.link("modem-ofdm"), fbmcclip.link("modem-smt")
MODEMS = {"modem-ofdm": OFDM, "modem-smt": SMT}
RADIOS = {name: fbmcclip.link(name) for name in ("radio-ofdm", "radio-smt")}
LINKS = MODEMS | {
    "bnc-ofdm": fbmcclip.link("bnc-ofdm"),
    "bnc-smt": fbmcclip.link("bnc-smt"),
    "rapp": SMT.replace(reduction="none", amplifier="rapp", input_backoff_db=1),
    "clipped-saleh": OFDM.replace(amplifier="saleh", input_backoff_db=6),
    "rcfbd": OFDM.replace(reduction="rcfbd", constellation="16qam", clip_db=4, rounds=4),
    "uncoded": OFDM.replace(code="none", constellation="qpsk", clip_db=5),
    "oversampled": SMT.replace(oversampling=2, carriers=256),
    "64-ofdm": OFDM.replace(fft_size=64, carriers=48, cyclic_prefix=8, constellation="16qam"),
    "64-smt": SMT.replace(fft_size=64, carriers=48, constellation="16qam"),
    "one-symbol-ofdm": OFDM.replace(frame_symbols=1),
    "one-symbol-smt": SMT.replace(frame_symbols=1),
    "off-center": SMT.replace(carriers=range(-10, 90)),
}


def bursts(link, packets, **settings):
    """An array for each burst, behind the link's amplifier."""
    graph = Flowgraph(loaded(link, packets, **settings), fbmcclip.sspa(link))
    graph.run()
    (stream,) = graph.take_streams()
    return np.split(stream.items, sorted(stream.tagged("tx_sob"))[1:])


def noisy(link, samples, snr_db, seed=1):
    return through(samples, radio.noise(noise_power(link, snr_db), seed))


def data_of(packets):
    return [packet.data for packet in packets]
