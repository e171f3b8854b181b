#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""How hard can an FBMC link clip? Sweeps the level on all cores, and resumes if it is stopped."""

from gnuradio import fbmcclip

LEVELS_DB = [-2, 0, 2, 4]
METHODS = ["bnc", "gamp"]


def main() -> None:
    points = fbmcclip.sweep_ber(
        fbmcclip.link("bnc-smt"),
        ebn0_db=[6, 7, 8, 9],
        sweep={"clip_db": LEVELS_DB, "method": METHODS},
        iterations=5,
        min_errors=500,
        max_bits=1e6,
        out="sweep_clipping.json",
        # scheduler="tcp://my-cluster:8786",
    )

    print("Eb/N0 in dB for a BER of 1e-3\nclip_db", *(f"{method:>7}" for method in METHODS))
    for level in LEVELS_DB:
        cases = [{"clip_db": level, "method": method} for method in METHODS]
        curves = [[point for point in points if point.settings == case] for case in cases]
        needed = [fbmcclip.required_ebn0(curve, 1e-3) for curve in curves]
        print(f"{level:7}", *("      -" if db is None else f"{db:7.2f}" for db in needed))


if __name__ == "__main__":
    main()
