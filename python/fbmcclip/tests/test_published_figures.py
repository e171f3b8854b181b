# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates, peaks and leakage, against the textbook and an independent model of the paper."""

import math

import numpy as np
import pytest
from gnuradio import blocks, fbmcclip, gr

from support import PRESETS, db, error_rate, mean_power, random_bits, run, source_for

# Eb/N0 in dB for a BER of 1e-3 on the links of Kollár and Horváth (2012), with three iterations.
COLUMNS = ["unclipped", "plain", "bnc"]
TABLE = {
    ("bnc-ofdm", "awgn"): (7.51, 9.55, 7.74),
    ("bnc-smt", "awgn"): (7.02, 9.08, 7.22),
    ("bnc-ofdm", "802.22-b"): (9.46, 11.70, 9.69),
    ("bnc-smt", "802.22-b"): (9.00, 11.35, 9.17),
    ("bnc-ofdm", "802.22-c"): (8.95, 11.53, 9.20),
    ("bnc-smt", "802.22-c"): (8.16, 10.58, 8.41),
}


def check_ebn0_for_one_error_in_1000(published_db, link, channel, **receiver):
    """Interpolates between two points, whose errors must pin the result to 0.04 dB."""
    step_db = 0.3
    low, high = (
        error_rate(link, published_db + offset, 8e6, channel, feedback="extrinsic", **receiver)
        for offset in (-step_db, step_db)
    )
    db_per_neper = 2 * step_db / math.log(low.value / high.value)
    measured_db = published_db - step_db + db_per_neper * math.log(low.value / 1e-3)
    assert db_per_neper * high.deviation / high.value < 0.04
    assert measured_db == pytest.approx(published_db, abs=0.15)


@pytest.mark.parametrize("preset, channel", TABLE)
@pytest.mark.parametrize("column", COLUMNS)
def test_the_bnc_table(preset, channel, column):
    check_ebn0_for_one_error_in_1000(
        TABLE[preset, channel][COLUMNS.index(column)],
        fbmcclip.link(preset, reduction="none" if column == "unclipped" else "clip-filter"),
        channel,
        method="bnc" if column == "bnc" else "plain",
        equalizer="spreading-phase" if preset == "bnc-smt" else "one-tap",
    )


@pytest.mark.parametrize("channel, published_db", [("802.22-b", 9.08), ("802.22-c", 8.24)])
def test_bnc_with_the_mmse_equalizer(channel, published_db):
    link = fbmcclip.link("bnc-smt")
    check_ebn0_for_one_error_in_1000(published_db, link, channel, equalizer="spreading-mmse")


def gray_qam_error_rate(points, ebn0_db):
    """Exact, from Cho and Yoon (2002)."""
    side = math.isqrt(points)
    axis_bits = side.bit_length() - 1
    distance = math.sqrt(3 * axis_bits * 10 ** (ebn0_db / 10) / (points - 1))
    total = 0
    for bit in range(axis_bits):
        for i in range(side - (side >> bit + 1)):
            share = i * 2**bit / side
            weight = (-1) ** int(share) * (2**bit - int(share + 0.5))
            total += weight * math.erfc((2 * i + 1) * distance)
    return total / (side * axis_bits)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("constellation, ebn0_db",
                         [("qpsk", 6), ("16qam", 10), ("64qam", 14), ("256qam", 18)])
def test_uncoded_qam_has_the_textbook_error_rate(preset, constellation, ebn0_db):
    link = fbmcclip.link(
        preset, constellation=constellation, code="none", reduction="none", cyclic_prefix=0
    )
    expected, bits = gray_qam_error_rate(len(link.points), ebn0_db), 4e6
    deviation = math.sqrt(expected / bits)
    assert error_rate(link, ebn0_db, bits).value == pytest.approx(expected, abs=4 * deviation)


# Unclipped, the mean count of peaks above a level x among 768 carriers is 768 sqrt(pi x / 3) e^-x
# for each symbol (Rice's formula), which is 1e-3 at 11.7 dB.
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("reduction, at_samples_db, between_them_db",
                         [("none", 11.4, 11.7), ("clip", 2.45, 6.9), ("clip-filter", 5.8, 6.8)])
def test_the_papr_of_one_symbol_in_1000(preset, reduction, at_samples_db, between_them_db):
    # The 30 highest of these peaks place the level to 18% in probability, or 0.06 dB.
    link, symbols = fbmcclip.link(preset, reduction=reduction), 30_000
    transmitter = fbmcclip.transmitter(link)
    head = blocks.head(gr.sizeof_gr_complex, symbols * link.symbol_samples)
    probes = [fbmcclip.papr_probe(link, interpolation=factor) for factor in (1, 4)]
    graph = gr.top_block()
    graph.connect(source_for(transmitter, random_bits(100_003), repeat=True), transmitter, head)
    for probe in probes:
        graph.connect(head, probe)
    graph.run()
    measured = [probe.papr_db(1e-3) for probe in probes]
    assert measured == pytest.approx([at_samples_db, between_them_db], abs=0.15)


@pytest.mark.parametrize("preset, reduction, least_db, most_db", [
    ("bnc-ofdm", "none", -32, -28),
    ("bnc-ofdm", "clip", -16, -14),
    ("bnc-ofdm", "clip-filter", -32, -28),
    ("bnc-smt", "none", -np.inf, -100),
    ("bnc-smt", "clip", -16, -14),
    ("bnc-smt", "clip-filter", -np.inf, -100),
])
def test_the_power_in_the_guard_band(preset, reduction, least_db, most_db):
    link, size = fbmcclip.link(preset, reduction=reduction), 4096
    samples = run(random_bits(10 * link.info_bits), fbmcclip.transmitter(link))
    segments = samples[:len(samples) // size * size].reshape(-1, size)
    spectrum = mean_power(np.fft.fft(segments * np.kaiser(size, 20)), axis=0)
    carrier = np.abs(np.fft.fftfreq(size, 1 / link.fft_size))
    level_db = db(spectrum[carrier > 420].mean() / spectrum[carrier < 384].mean())
    assert least_db < level_db < most_db
