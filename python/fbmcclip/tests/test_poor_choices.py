# SPDX-License-Identifier: GPL-3.0-or-later
"""No receiver is worse than `plain` in silence: it is mended, or it warns."""

import subprocess
import sys

import pytest
from gnuradio import fbmcclip

from support import error_rate, margin

BITS = 400_000


@pytest.mark.parametrize("preset", ["bnc-ofdm", "bnc-smt"])
@pytest.mark.parametrize("points, ebn0_db", [([0, 1], 4), ([0, 1, 3, 2], 8)], ids=str)
def test_repairs_win_on_a_constellation_with_a_mean(preset, points, ebn0_db):
    link = fbmcclip.link(preset, constellation=points, clip_db=-2)
    plain = error_rate(link, ebn0_db, BITS, method="plain")
    for method in "bnc", "gamp":
        repaired = error_rate(link, ebn0_db, BITS, method=method)
        assert repaired.value < plain.value - margin(plain, repaired), method


@pytest.mark.parametrize("method", ["plain", "bnc", "turbo-dar", "imi-centroid"])
def test_a_mean_that_the_clipper_takes_away_costs_nothing(method):
    """On all carriers it is one pulse a symbol. The rest is BPSK at half the power."""
    keyed = fbmcclip.link("turbo-dar", constellation=[0, 1], fft_size=1024, carriers=1024,
                          frame_symbols=4, clip_db=-1)
    bpsk = keyed.replace(constellation=[-1, 1], clip_db=2.01)
    with_mean, without = (error_rate(link, 3, BITS, method=method) for link in (keyed, bpsk))
    assert with_mean.value == pytest.approx(without.value, abs=margin(with_mean, without))


def logged_by(*lines):
    """In a process of its own, as each warning comes only once in one."""
    program = "\n".join(["from gnuradio.fbmcclip import *", *lines])
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return (done.stdout + done.stderr).splitlines()


def test_a_poor_choice_warns_once_and_names_a_better_one():
    poor = {
        "receiver(link('bnc-ofdm'), 'imi')": "take bnc",
        "burst_receiver(link('modem-smt'), 'imi-centroid')": "take bnc",
        "receiver(link('turbo-dar')).set_method('dar')": "take bnc",
        "receiver(link('turbo-dar', waveform='scfdma'), 'turbo-dar')": "take bnc",
        "receiver(link('turbo-dar', labeling='mix'), 'turbo-dar')": "take td-bicm",
        "receiver(link('sat-tdma20', constellation=[0, 1]), 'bnc')": "take imi-centroid",
        "receiver(link(code='ldpc', constellation='qpsk'), 'bnc')": "take gamp, or plain",
        "burst_receiver(link('modem-smt'), variance='rddm')": "take exact, or else ddm",
    }
    lines = logged_by(*poor, *poor)
    assert [line.rpartition("; ")[2] for line in lines] == list(poor.values())


def test_a_method_is_quiet_where_it_belongs():
    assert not logged_by(
        "receiver(link('sat-tdma20'), 'imi-centroid')",
        "receiver(link('turbo-dar'), 'turbo-dar')",
        "receiver(link('turbo-dar', labeling='mix'), 'td-bicm')",
        "receiver(link('turbo-dar', code='none'), 'dar')",
        "receiver(link('bnc-ofdm'), 'imi', iterations=0)",
        "receiver(link('bnc-ofdm', reduction='none'), 'imi')",
        "[receiver(link(preset)) for preset in presets()]",
    )
