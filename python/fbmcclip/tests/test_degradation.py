# SPDX-License-Identifier: GPL-3.0-or-later
"""Total degradation, and the search for the best way to clip."""

import json
import math
import subprocess
from dataclasses import replace

import pytest
from gnuradio import fbmcclip as fc
from gnuradio.fbmcclip.lab.sweeps.ber import Experiment
from gnuradio.fbmcclip.measurements.backoff.degradation import (
    Goal,
    find_ebn0,
    linear_ebn0,
    measure_td,
)
from gnuradio.fbmcclip.measurements.backoff.plan import SEARCH
from gnuradio.fbmcclip.measurements.backoff.planner import Planner
from gnuradio.fbmcclip.measurements.signals.spectrum import measure_spectrum

from test_public_names import check_keys

PLAIN = {"method": "plain", "iterations": 0}

# Gray 16-QAM reaches a bit error rate of 1e-3 here: 0.75 Q(sqrt(0.8 Eb/N0)).
QAM16_DB = 10.52

SMALL_SMT = "--preset bnc-smt --fft-size 64 --carriers 48 --frame-symbols 64"


def command(line, folder):
    return subprocess.run(["fbmcclip", *line.split()], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("preset", ["sat-ofdma", "sat-tdma5"])
def test_the_linear_link_needs_what_the_textbook_says(preset):
    assert 0.375 * math.erfc(math.sqrt(0.4 * 10 ** (QAM16_DB / 10))) == pytest.approx(1e-3, 0.01)
    # 4000 errors give the rate to 1.6%, which is 0.015 dB.
    needed_db = linear_ebn0(Experiment(fc.link(preset)), PLAIN, Goal())
    assert needed_db == pytest.approx(QAM16_DB, abs=0.05)


def test_the_level_for_a_frame_error_rate_is_that_of_independent_bits():
    link = fc.link("sat-ofdma", constellation="qpsk", frame_symbols=2)
    needed_db = linear_ebn0(Experiment(link, min_errors=100), PLAIN, Goal(fer=0.1))
    ber = math.erfc(math.sqrt(10 ** (needed_db / 10))) / 2
    assert 1 - (1 - ber) ** link.info_bits == pytest.approx(0.1, rel=0.15)  # 400 errors give 5%.


def test_a_code_for_the_repair_is_judged_against_the_standard_one():
    needed_db = [
        linear_ebn0(Experiment(fc.link(code=code), min_errors=1), PLAIN, Goal(fer=0.1))
        for code in ("ldpc", "ldpc-matched")
    ]
    assert needed_db[0] == needed_db[1]


def test_td_takes_a_frame_error_rate(tmp_path):
    line = f"td {SMALL_SMT} --code ldpc --amplifier limiter --backoffs 3 --target-fer 0.2 --json"
    result = json.loads(command(line, tmp_path).stdout)
    assert (result["target_fer"], result["target_ber"]) == (0.2, None)
    low, high = result["best"]["td_interval"]
    assert result["best"]["obo_db"] - 0.5 < low < result["best"]["td_db"] < high < low + 0.5


def test_an_error_floor_gives_no_figure():
    experiment = Experiment(fc.link("sat-ofdma", input_backoff_db=0))
    assert find_ebn0(experiment, PLAIN, Goal(), 10, 30) is None
    assert measure_td(experiment, PLAIN, Goal(), QAM16_DB).td_db is None


@pytest.mark.parametrize("preset, method, iterations, snr_at, backoff_db, expected_db", [
    ("sat-tdma20", "imi", 0, "input", 3.25, 5.23),
    ("sat-tdma20", "imi-centroid", 2, "input", 1.75, 4.54),
    ("sat-scfdma", "imi-centroid", 2, "input", 2.25, 4.87),
    ("sat-ofdma", "imi", 2, "input", 2, 5.13),
])
def test_the_least_degradation_is_that_of_a_numpy_model(
    preset, method, iterations, snr_at, backoff_db, expected_db
):
    experiment = Experiment(fc.link(preset, input_backoff_db=backoff_db), min_errors=1500)
    settings = {"method": method, "iterations": iterations}
    point = measure_td(experiment, settings, Goal(snr_at=snr_at), QAM16_DB, 1)
    assert point.td_db == pytest.approx(expected_db, abs=0.15)
    low, high = point.td_interval
    assert low < point.td_db < high < low + 0.3


def test_a_limiter_without_clipping_needs_the_back_off_of_a_numpy_model():
    link = fc.link("bnc-smt", reduction="none", oversampling=4, amplifier="limiter")
    effort = replace(SEARCH, errors=4000)  # For a deviation of 0.03 dB.
    trial = Planner(Experiment(link), PLAIN, Goal(), 45, effort).attempt(link, "plain")
    assert 45 <= trial.aclr_db < 45.2
    assert trial.obo_db == pytest.approx(7.33, abs=0.15)
    assert trial.td_db == pytest.approx(7.3, abs=0.15)


def test_td_reports_its_curve_and_the_least_point(tmp_path):
    line = "td --preset sat-ofdma --method imi --backoffs 0,3,6 --min-errors 200 --plot td.png"
    result = json.loads(command(line + " --json", tmp_path).stdout)
    reached = [point for point in result["points"] if point["td_db"] is not None]
    assert result["best"] == min(reached, key=lambda point: point["td_db"])
    assert len(result["points"]) > 3
    assert all(at["td_db"] > at["obo_db"] - 0.2 > at["input_backoff_db"] - 0.2 for at in reached)
    assert result["efficiency"] == pytest.approx(4 / 1.05)
    assert (tmp_path / "td.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.timeout(400)
def test_plan_saves_a_link_that_meets_the_limit_and_wins(tmp_path):
    (tmp_path / "fbmcclip-plan.yaml").write_text("mine")
    line = f"plan {SMALL_SMT} --amplifier rapp --aclr-db 40 --target-ber 1e-2 --iterations 2"
    result = json.loads(command(line + " --json --plot plan.svg", tmp_path).stdout)
    check_keys("plan", result)
    alone, best = result["backoff_only"], result["best"]
    assert best["td_db"] < result["unchanged_receiver"]["td_db"] < alone["td_db"]
    assert result["gain_db"] == alone["td_db"] - best["td_db"] > 2
    won_db = result["won_db"]
    assert list(won_db) == ["predistortion", "clipping", "repair"] and min(won_db.values()) > 0.3
    assert sum(won_db.values()) == pytest.approx(result["gain_db"])
    assert (alone["link"]["predistortion"], best["link"]["predistortion"]) == ("none", "digital")
    assert (alone["link"]["reduction"], result["unchanged_receiver"]["method"]) == ("none", "plain")

    assert (tmp_path / "fbmcclip-plan.yaml").read_text() == "mine"
    saved = fc.load_link(tmp_path / result["link_file"])
    assert saved.settings() == best["link"]
    assert measure_spectrum(saved, 20000, seed=7).aclr_db == pytest.approx(40, abs=0.3)
    measured = command(f"ber --link {result['link_file']} --max-bits 1 --json", tmp_path)
    assert json.loads(measured.stdout)["link"] == best["link"]
    (receiver,) = json.loads(measured.stdout)["receivers"]
    assert saved.receiver == {"method": best["method"], "iterations": 2}
    assert saved.receiver.items() <= receiver.items()


@pytest.mark.parametrize("line, message", [
    ("plan --preset bnc-ofdm --amplifier limiter --aclr-db 60", "aclr_db must be below 42."),
    ("plan --preset bnc-smt", "amplifier must be a model or a table"),
    ("plan --amplifier limiter --aclr-db nan", "aclr_db must be above 0"),
    ("plan --amplifier limiter --out nowhere/link.yaml", "out must be a file that can be written"),
    ("plan --amplifier limiter --out plan.json", "out must be a file ending in .yaml"),
    ("td --preset bnc-smt", "amplifier must be a model or a table"),
    ("td --preset sat-ofdma --snr-at middle", "snr_at must be one of output, input"),
    ("td --preset sat-ofdma --target-ber 2", "target_ber must be from"),
    ("td --preset sat-ofdma --target-fer 0", "target_fer must be from"),
    ("plan --amplifier rapp --target-fer 0.1 --target-ber 1e-3", "target_ber must be left out"),
    ("td --preset sat-ofdma --amplifier missing.csv", "missing.csv"),
    ("ber --preset bnc-smt --link link.yaml", "preset must be left out"),
])
def test_wrong_input_exits_2_with_one_sentence(line, message, tmp_path):
    result = command(line, tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith(f"fbmcclip: {message}") and result.stderr.count("\n") == 1
    assert not list(tmp_path.iterdir())
