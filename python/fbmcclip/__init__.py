# SPDX-License-Identifier: GPL-3.0-or-later
"""Clipped OFDM and FBMC/OQAM (SMT), repaired at the receiver.

    from gnuradio import fbmcclip

    link = fbmcclip.link("bnc-smt", clip_db=1.0)
    tx = fbmcclip.transmitter(link)
    rx = fbmcclip.receiver(link, method="bnc", iterations=3)

A wrong setting raises ValueError, with a message that names it and what is accepted.
"""

import importlib
import typing

from .fbmcclip_python import (
    MAX_PACKET_BYTES,
    __version__,
    amplifier_learner,
    ber_sink,
    burst_padder,
    burst_receiver,
    burst_transmitter,
    channel,
    clip_filter,
    clipper,
    crest_reducer,
    decoder,
    describe_settings,
    encoder,
    linearizer,
    link,
    llr_demapper,
    mapper,
    modes,
    ofdm_analysis,
    ofdm_synthesis,
    papr_probe,
    predistorter,
    presets,
    rcfbd,
    receiver,
    scfdma_analysis,
    scfdma_synthesis,
    signal_meter,
    simd_path,
    smt_analysis,
    smt_synthesis,
    sspa,
    tdma_analysis,
    tdma_synthesis,
    transceiver,
    transmitter,
)

# A flowgraph needs only the blocks. These load on first use, and with them PyYAML or the lab.
_MODULE_OF = {
    "read_amplifier": ".files.amplifier_file",
    "save_amplifier": ".files.amplifier_file",
    "keep_last_good": ".live",
    "load_link": ".files.link_file",
    "save_link": ".files.link_file",
    "BerPoint": ".lab.sweeps.ber",
    "required_ebn0": ".lab.sweeps.ber",
    "load_sweep": ".lab.sweeps.file",
    "sweep_ber": ".lab.sweeps.sweep",
}

if typing.TYPE_CHECKING:
    from .files.amplifier_file import read_amplifier, save_amplifier
    from .files.link_file import load_link, save_link
    from .lab.sweeps.ber import BerPoint, required_ebn0
    from .lab.sweeps.file import load_sweep
    from .lab.sweeps.sweep import sweep_ber
    from .live import keep_last_good
else:

    def __getattr__(name):
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULE_OF[name], __name__), name)

    def __dir__():
        return [*globals(), *_MODULE_OF]


__all__ = [
    "MAX_PACKET_BYTES",
    "BerPoint",
    "__version__",
    "amplifier_learner",
    "ber_sink",
    "burst_padder",
    "burst_receiver",
    "burst_transmitter",
    "channel",
    "clip_filter",
    "clipper",
    "crest_reducer",
    "decoder",
    "describe_settings",
    "encoder",
    "keep_last_good",
    "linearizer",
    "link",
    "llr_demapper",
    "load_link",
    "load_sweep",
    "mapper",
    "modes",
    "ofdm_analysis",
    "ofdm_synthesis",
    "papr_probe",
    "predistorter",
    "presets",
    "rcfbd",
    "read_amplifier",
    "receiver",
    "required_ebn0",
    "save_amplifier",
    "save_link",
    "scfdma_analysis",
    "scfdma_synthesis",
    "signal_meter",
    "simd_path",
    "smt_analysis",
    "smt_synthesis",
    "sspa",
    "sweep_ber",
    "tdma_analysis",
    "tdma_synthesis",
    "transceiver",
    "transmitter",
]
