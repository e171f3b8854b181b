# SPDX-License-Identifier: GPL-3.0-or-later
"""The speeds of the LDPC decoder and of the demapper, as blocks."""

import numpy as np
from gnuradio import blocks

from ..fbmcclip_python import decoder, link, llr_demapper
from ..lab.progress import no_progress
from ..lab.timing import LOOPED_SAMPLES, Speed, time_block

LAST_DECODING = 8  # Times `decoder_iterations`.


def time_ldpc_iteration(seed: int) -> Speed:
    """On one codeword of 8448 bits at the rate 1/2. Its LLRs are noise, so it never stops early."""
    sent, iterations = link(code="ldpc", constellation="qpsk", frame_symbols=11), 25
    llrs = np.random.default_rng(seed).normal(size=sent.coded_bits)
    source = blocks.vector_source_f(llrs.tolist(), repeat=True)
    bits = sent.info_bits / (LAST_DECODING * iterations)
    block = decoder(sent, decoder_iterations=iterations)
    return time_block(source, block, (bits, sent.coded_bits), no_progress)


def time_demapper(constellation: str, demapping: str, seed: int) -> Speed:
    """For 1024 bits."""
    sent = link(constellation=constellation)
    noise_power = 1 / len(sent.points)
    generator = np.random.default_rng(seed)
    noise = generator.normal(0, np.sqrt(noise_power / 2), LOOPED_SAMPLES).view(complex)
    points = generator.choice(sent.points, len(noise)) + noise
    source = blocks.vector_source_c(points.tolist(), repeat=True)
    return time_block(source, llr_demapper(sent, noise_power, demapping), (1024, 1024), no_progress)
