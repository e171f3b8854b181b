# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of docs/modem.md for the presets of air format 2."""

from gnuradio import fbmcclip

from ...measurements.modem import declared, modes
from ..paper import Claim, Paper, at_least, at_most
from .modem import TableSpecs, tables_of

LINKS = {name: fbmcclip.link(name) for name in ("radio-ofdm", "radio-smt")}
OLD_PRESETS = {"radio-ofdm": "modem-ofdm", "radio-smt": "modem-smt"}
UP_TO_64_QAM = 10

MODES = {
    f"{name}, mode {mode}": declared.mode_figures(
        sent=modes.in_mode(link, mode), packets=200, near_db=2.1 * mode - 3
    )
    for name, link in LINKS.items()
    for mode in range(len(fbmcclip.modes()))
}

# The SNR, the mode, whether there is an amplifier, and the bits a sample that are aimed at.
POINTS = [(-1, 0, False, 0.15), (10, 5, False, 1.3), (28, 12, False, 3.8), (28, 11, True, 3.4)]
GOODPUTS = {
    f"{name}, {snr_db} dB{', rapp' * amplified}": (
        declared.mode_goodput(
            sent=modes.in_mode(link, mode), snr_db=snr_db, bursts=30, amplified=amplified
        ),
        least,
    )
    for name, link in LINKS.items()
    for snr_db, mode, amplified, least in POINTS
}
TROUBLES = {name: declared.mode_trouble(sent=link, packets=500) for name, link in LINKS.items()}

# The carriers outside the band from which on it counts, and the most that may leak there.
MASKS = {"radio-ofdm": (14, -40), "radio-smt": (4, -50)}
LEAKAGES = {
    f"{name}, mode {mode}": (
        declared.mode_leakage(sent=modes.in_mode(link, mode), carriers=MASKS[name][0]),
        MASKS[name][1],
    )
    for name, link in LINKS.items()
    for mode in (0, 5, 13)
}
ALARMS = {
    f"{name}, {source}": declared.mode_alarms(sent=link, samples=1e8, source=source)
    for name, link in LINKS.items()
    for source in ("noise", "tone", OLD_PRESETS[name])
}

TABLES: TableSpecs = [
    (
        "modes",
        "The SNR at which a tenth of the 1500-byte packets is lost, with every impairment.",
        MODES,
        {
            "Bits a sample": "bits_per_sample",
            "Peak (dB)": "peak_db",
            "No echoes (dB)": "flat",
            "Echoes (dB)": "echoes",
            "True timing and channel (dB)": "ideal",
        },
        [
            Claim(f"{row}: what the radios cost", of("echoes") - of("ideal"), at_most(0.7))
            for row, of in MODES.items()
            if int(row.split()[-1]) < UP_TO_64_QAM
        ],
    ),
    (
        "goodput",
        "What arrives of long bursts, with every impairment. The receiver is not told of rapp.",
        {row: of for row, (of, _) in GOODPUTS.items()},
        {"Bits a sample": "goodput"},
        [Claim(row, of("goodput"), at_least(least), "") for row, (of, least) in GOODPUTS.items()],
    ),
    (
        "troubles",
        "The share of packets in percent that each alone costs mode 5 at 15 dB and 1 MS/s.",
        TROUBLES,
        {kind.capitalize(): kind for kind in modes.TROUBLES},
        [
            Claim(f"{row}: {kind}", of(kind), at_most(10), "%")
            for row, of in TROUBLES.items()
            for kind in modes.TROUBLES
        ],
    ),
    (
        "leakage",
        "The highest density of whole bursts outside the band, and the preamble's peak over"
        " the payload's.",
        {row: of for row, (of, _) in LEAKAGES.items()},
        {"40 bytes (dB)": "short", "1500 bytes (dB)": "long", "Preamble (dB)": "preamble"},
        [Claim(f"{row}: leakage", of("short"), at_most(db)) for row, (of, db) in LEAKAGES.items()],
    ),
    (
        "false-alarms",
        "What 1e8 samples without a burst of air format 2 give.",
        ALARMS,
        {"Headers": "seen", "Packets": "received"},
        [Claim(f"{row}: no packet", of("received"), at_most(0), "") for row, of in ALARMS.items()],
    ),
]

PAPER = Paper("radio", "The packet modem between cheap radios", tables_of(TABLES))
