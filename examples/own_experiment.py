# SPDX-License-Identifier: GPL-3.0-or-later
"""An experiment to copy and change: fbmcclip reproduce own_experiment.py --out results"""

from gnuradio import fbmcclip
from gnuradio.fbmcclip import experiment as ex

clipped = fbmcclip.link("bnc-smt", clip_db=2)
unclipped = clipped.replace(reduction="none")

ebn0_db = range(5, 11)
errors = {
    "unclipped": ex.ber_curve(unclipped, ebn0_db, method="plain"),
    "plain": ex.ber_curve(clipped, ebn0_db, method="plain"),
    "bnc": ex.ber_curve(clipped, ebn0_db, method="bnc", iterations=2),
}
peaks = {"unclipped": ex.peak_curve(unclipped), "clipped": ex.peak_curve(clipped)}

loss = errors["bnc"].reaches(1e-3) - errors["unclipped"].reaches(1e-3)
gain = peaks["unclipped"].reaches(1e-3) - peaks["clipped"].reaches(1e-3)

PAPER = ex.Paper(
    "own",
    "FBMC, clipped at 2 dB",
    [
        ex.Figure(
            "trade",
            "What clipping costs, and what it wins.",
            {"Errors": errors, "Peaks": peaks},
            [
                ex.Claim(
                    "Two iterations leave little loss at a BER of 1e-3", loss, ex.at_most(0.5)
                ),
                ex.Claim("The peaks fall by 6 dB", gain, ex.about(6, within=0.5)),
            ],
        )
    ],
)
