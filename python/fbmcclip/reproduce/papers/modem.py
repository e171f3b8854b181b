# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of docs/first-modem.md. `near_db` is where a search for an SNR starts."""

from collections.abc import Callable

from gnuradio import fbmcclip

from ...lab.quantities import Quantity
from ...measurements.modem import declared
from ..paper import Claim, Paper, Table, at_most

Rows = dict[str, Callable[[str], Quantity]]

# Each table's name, caption, rows, figures by the titles of their columns, and claims.
TableSpecs = list[tuple[str, str, Rows, dict[str, str], list[Claim]]]

LINKS = {name: fbmcclip.link(name) for name in ("modem-ofdm", "modem-smt")}
SMT = LINKS["modem-smt"]

# Each with the SNR that it roughly needs, and its method.
VARIANTS = {
    "modem-smt": (SMT, 9, None),
    "modem-ofdm": (LINKS["modem-ofdm"], 9, None),
    "method bnc": (SMT, 10.5, "bnc"),
    "method plain": (SMT, 13, "plain"),
    "no clipping": (SMT.replace(reduction="none"), 9, None),
    "clip_db -1": (SMT.replace(clip_db=-1), 9.5, None),
    "clip_db 3": (SMT.replace(clip_db=3), 9, None),
    "clip_oversampling 1": (SMT.replace(clip_oversampling=1), 9, None),
    "clip_db 3, 3 rounds": (SMT.replace(clip_db=3, rounds=3), 10.5, None),
    "16qam, rsc": (SMT.replace(constellation="16qam", code="rsc"), 12.5, None),
    "16qam": (SMT.replace(constellation="16qam"), 5.5, None),
    "qpsk": (SMT.replace(constellation="qpsk"), 1, None),
    "fft_size 128": (SMT.replace(fft_size=128, carriers=96, frame_symbols=16), 9, None),
    "fft_size 512": (SMT.replace(fft_size=512, carriers=384, frame_symbols=4), 9, None),
}

ARRIVALS = {
    f"{name}, {how}": declared.modem_arrivals(sent=link, packets=10_000, gap_samples=gap)
    for name, link in LINKS.items()
    for how, gap in (("back to back", 0), ("with gaps", 1237))
}
ALARMS = {
    f"{name}, {what}": declared.modem_alarms(sent=link, samples=1e8, tone=what == "tone")
    for name, link in LINKS.items()
    for what in ("noise", "tone")
}
LOSSES = {
    f"{name}, {how}": declared.modem_loss(sent=link, packets=400, echoes=echoes, near_db=near_db)
    for name, link in LINKS.items()
    for how, echoes, near_db in (("flat", False, 7.3), ("echoes", True, 9))
}
LIMITS = {name: declared.modem_limits(sent=link, packets=100) for name, link in LINKS.items()}
PRESETS = {
    name: declared.modem_preset(sent=link, packets=150, near_db=near_db, method=method)
    for name, (link, near_db, method) in VARIANTS.items()
}
MODEMS = {
    **{
        name: declared.modem_amplified(sent=link, packets=150, near_db=7.3)
        for name, link in LINKS.items()
    },
    **{
        f"ofdm_tx {size}, {name}": declared.ofdm_amplified(
            fft_size=size, bits=bits, packets=150, near_db=near_db
        )
        for size, name, bits, near_db in (
            (64, "BPSK", 1, 15),
            (64, "QPSK", 2, 20),
            (256, "QPSK", 2, 20),
        )
    },
}

SIGNAL = {"PAPR (dB)": "papr_db", "Bits a sample": "bits_per_sample"}
TABLES: TableSpecs = [
    (
        "arrivals",
        "Packets of 1 to 4096 bytes, with every impairment, at an SNR of 25 dB.",
        ARRIVALS,
        {"Sent": "sent", "Lost or out of order": "lost"},
        [Claim(f"{row}: none is lost", of("lost"), at_most(0), "") for row, of in ARRIVALS.items()],
    ),
    (
        "false-alarms",
        "What 1e8 samples without a burst give.",
        ALARMS,
        {"Headers": "seen", "Packets": "received"},
        [Claim(f"{row}: no packet", of("received"), at_most(0), "") for row, of in ALARMS.items()],
    ),
    (
        "synchronization",
        "The SNR at which a tenth of the 1500-byte packets is lost, with every impairment.",
        LOSSES,
        {"Modem (dB)": "modem", "True timing and channel (dB)": "ideal"},
        [
            Claim(f"{row}: what estimating costs", of("modem") - of("ideal"), at_most(1))
            for row, of in LOSSES.items()
        ],
    ),
    (
        "limits",
        "What costs a tenth of the packets at an SNR of 15 dB, in carrier spacings and symbols.",
        LIMITS,
        {"Linewidth": "phase noise", "Drift": "drift", "Doppler": "doppler", "Frame": "frame"},
        [],
    ),
    (
        "presets",
        "modem-smt and its variants with every impairment. The budget is Eb/N0 at the peak power.",
        PRESETS,
        {**SIGNAL, "SNR (dB)": "snr_db", "Budget (dB)": "budget_db", "Sending (ms)": "sending_ms"},
        [],
    ),
    (
        "gnuradio",
        "Against GNU Radio's OFDM, each into a Rapp amplifier at its back-off for 35 dB of ACLR.",
        MODEMS,
        {
            **SIGNAL,
            "ACLR at a back-off of 6 dB": "aclr_db",
            "Back-off (dB)": "backoff_db",
            "SNR, no amplifier (dB)": "linear_snr_db",
            "SNR (dB)": "snr_db",
            "SNR, echoes (dB)": "echo_snr_db",
            "Sending (ms)": "sending_ms",
            "Receiving (ms)": "receiving_ms",
        },
        [],
    ),
]


def tables_of(specs: TableSpecs) -> list[Table]:
    return [
        Table(
            name,
            caption,
            {row: {title: of(key) for title, key in columns.items()} for row, of in rows.items()},
            claims,
        )
        for name, caption, rows, columns, claims in specs
    ]


PAPER = Paper("modem", "The packet modem", tables_of(TABLES))
