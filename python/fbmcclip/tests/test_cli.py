# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `fbmcclip`, run as a user runs it."""

import json
import os
import re
import resource
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from support import wait_until
from test_public_names import check_keys

SMALL = "--fft-size 64 --carriers 48 --cyclic-prefix 8 --frame-symbols 4"
POINT_KEYS = {"ebn0_db", "bits", "bit_errors", "ber", "ber_interval", "frames", "frame_errors"}
SIGNATURES = {".png": b"\x89PNG", ".svg": b"<?xml", ".pdf": b"%PDF"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fbmcclip(line, **environment):
    command = ["fbmcclip", *shlex.split(line)]
    return subprocess.run(
        command, capture_output=True, text=True, env={**os.environ, **environment}, timeout=100
    )


def output_of(line, **environment):
    done = fbmcclip(line, **environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


def json_of(line, plot=None, **environment):
    """Standard output must be one JSON object and nothing else."""
    flags = f" --json --plot {plot}" if plot else " --json"
    result = json.loads(output_of(line + flags, **environment), parse_constant=pytest.fail)
    assert os.listdir() == ([plot] if plot else [])
    if plot:
        picture = Path(plot).read_bytes()
        assert picture.startswith(SIGNATURES[Path(plot).suffix]) and len(picture) > 5000
    return result


def errors_of(result):
    return [point["bit_errors"] for point in result["points"]]


def test_demo():
    result = json_of("demo", "demo.png")
    check_keys("demo", result)
    for td_db in result["td_db"].values():
        assert td_db["backoff_only"] > td_db["predistortion"] > td_db["clipping"] > td_db["repair"]
        assert td_db["single_carrier"] < td_db["clipping"]
    presets = result["presets"]
    assert list(presets) == ["bnc-ofdm", "bnc-smt"]
    for shown in presets.values():
        rate = {name: curve[-2]["ber"] for name, curve in shown["ber"].items()}
        assert max(rate["gamp"], rate["unclipped"]) < rate["bnc"] < rate["plain"]
        papr_db = {name: peaks["papr_db"]["1e-3"] for name, peaks in shown["peaks"].items()}
        assert papr_db["clip-filter"] < papr_db["none"] - 4
        assert shown["spectra"]["clip-filter"]["guard_db"] < shown["spectra"]["clip"]["guard_db"]
        assert list(shown["speed"]) == ["bnc", "gamp"]


def test_ber_counts_and_shows_frame_errors():
    line = "ber --preset turbo-dar --code ldpc --method gamp --ebn0 2:5:0.5 --max-bits 2e6 --fer"
    result = json_of(line + " --min-errors 20", "fer.png")
    for point in result["points"]:
        low, high = point["fer_interval"]
        assert low <= point["fer"] == point["frame_errors"] / point["frames"] <= high
        assert point["frame_errors"] == 20 or point["bits"] >= 2e6
    level = result["crossings"][0]["fer_ebn0_db"]["1e-1"]
    assert all((point["fer"] > 0.1) == (point["ebn0_db"] < level) for point in result["points"])
    assert f"reaches 1e-1 at {level:.2f} dB" in fbmcclip(line + " --min-errors 20").stdout


def test_ber_stops_on_errors_or_on_bits():
    result = json_of(
        "ber --preset bnc-smt --method bnc --iterations 3 --channel awgn --ebn0 7:8:1,20 "
        "--min-errors 600 --max-bits 3e6 --seed 1", "ber.svg"
    )
    *noisy, clean = result["points"]
    assert [point["ebn0_db"] for point in result["points"]] == [7, 8, 20]
    for point in result["points"]:
        assert POINT_KEYS <= set(point)
        assert point["bits"] == point["frames"] * 24574
        assert point["ber"] == pytest.approx(point["bit_errors"] / point["bits"])
        assert point["ber_interval"][0] <= point["ber"] < point["ber_interval"][1]
    assert all(600 <= point["bit_errors"] < 700 and point["bits"] < 3e6 for point in noisy)
    assert (clean["bit_errors"], clean["frames"]) == (0, 123)
    assert result["crossings"][0]["ebn0_db"] == {"1e-3": pytest.approx(7.2, abs=0.2), "1e-4": None}


def test_methods_meet_the_same_data_and_noise_at_each_iteration():
    result = json_of(
        "ber --preset turbo-dar --method plain,bnc,gamp --iterations 2 --each-iteration "
        "--channel stvfs --cyclic-prefix 12 --ebn0 8 --min-errors 1e9 --max-bits 3e5"
    )
    errors = {(at["method"], at["iterations"]): at["bit_errors"] for at in result["points"]}
    assert list(errors) == [("plain", 0), *((m, i) for m in ("bnc", "gamp") for i in range(3))]
    assert errors["plain", 0] == errors["bnc", 0] == errors["gamp", 0]
    assert errors["plain", 0] > errors["bnc", 1] > errors["bnc", 2] > errors["gamp", 2] > 0


def test_plain_iterates_where_it_cancels_interference():
    line = (
        "ber --preset turbo-dar --reduction none --channel-taps 1,0,0,0,0,0,0,0.7j --ebn0 14 "
        "--method plain --iterations 2 --each-iteration --max-bits 1e5 --interference cancel"
    )
    first, _, last = errors_of(json_of(f"{line} --min-errors 1e9"))
    assert last < first
    assert re.findall(r"^plain (\d) +14 ", output_of(line), re.M) == ["0", "1", "2"]


def test_a_sweep_runs_every_combination():
    (alone,) = json_of(f"ber {SMALL} --ebn0 6 --clip-db 2 --channel-taps 1,0.9j")["points"]
    result = json_of(
        f"ber {SMALL} --ebn0 6 --method plain,bnc --sweep Clip-dB=-2:2:4 "
        "--sweep 'channel_taps=1;1,0.9j'", "sweep.png"
    )
    rates = {
        (at["settings"]["clip_db"], len(at["settings"]["channel_taps"]), at["method"]): at["ber"]
        for at in result["points"]
    }
    assert list(rates) == [(c, t, m) for c in (-2, 2) for t in (1, 2) for m in ("plain", "bnc")]
    assert rates[2, 1, "bnc"] < rates[2, 1, "plain"] < rates[-2, 1, "plain"] < rates[-2, 2, "plain"]
    assert alone["ber"] == rates[2, 2, "bnc"]


def test_the_seed_decides_the_counts():
    line = f"ber {SMALL} --ebn0 4,5,6 --channel-taps 1,0.5j --fading rayleigh --seed "
    first, again, other = (errors_of(json_of(line + seed)) for seed in "001")
    assert first == again != other


@pytest.mark.parametrize("preset", ["bnc-ofdm", "bnc-smt"])
def test_flat_fading_has_the_textbook_error_rate(preset):
    (point,) = json_of(
        f"ber --preset {preset} {SMALL} --cyclic-prefix 0 --constellation qpsk --code none "
        "--reduction none --fading rayleigh --ebn0 10 --min-errors 20000"
    )["points"]
    low, high = point["ber_interval"]
    assert high - low < 0.4 * point["ber"]
    assert point["ber"] == pytest.approx((1 - (10 / 11) ** 0.5) / 2, abs=high - low)


def test_papr():
    result = json_of("papr --preset bnc-ofdm --reduction clip --interpolation 1 --symbols 2000",
                     "papr.pdf")
    assert result["peak_db"] == pytest.approx({"1e-2": 1, "1e-3": 1}, abs=0.02)
    assert result["papr_db"] == pytest.approx({"1e-2": 2.45, "1e-3": 2.45}, abs=0.05)
    assert result["unclipped"]["papr_db"]["1e-2"] > 10


def test_psd_in_a_new_home(tmp_path_factory):
    # GNU Radio has things to log there, and it logs to standard output.
    home = str(tmp_path_factory.mktemp("home"))
    result = json_of(f"psd --preset bnc-smt {SMALL} --reduction clip", "psd.png", HOME=home)
    assert len(result["frequency_hz"]) == len(result["psd_db"]) == 256
    assert result["guard_db"] == pytest.approx(-15, abs=1)
    assert result["unclipped"]["guard_db"] < -60


def test_exit_chart():
    result = json_of(
        "exit-chart --preset turbo-dar --method dar,td-bicm --labeling mix --iterations 2 "
        "--ebn0 6,8 --bits 2e4 --points 3", "chart.png"
    )
    assert len(result["decoder"]["input"]) == len(result["decoder"]["output"]) == 5
    curves = {(curve["method"], curve["ebn0_db"]): curve for curve in result["detectors"]}
    assert list(curves) == [("dar", 6), ("dar", 8), ("td-bicm", 6), ("td-bicm", 8)]
    assert curves["td-bicm", 8]["output"] == sorted(curves["td-bicm", 8]["output"])
    assert len(curves["td-bicm", 8]["trajectory"]) == 3


def test_bench():
    result = json_of("bench --preset turbo-dar --method gamp", "bench.png", FBMCCLIP_SIMD="generic")
    assert result["simd_path"] == "generic"
    assert [row["block"] for row in result["results"]] == ["receiver", "transmitter"]
    for row in result["results"]:
        assert row["fft_times"] == pytest.approx(row["microseconds"] / row["fft_microseconds"])


@pytest.mark.parametrize("line, row", [
    (f"ber {SMALL} --ebn0 4 --method gamp", r"gamp +4 +\d\.\d\de-0\d +\S+ to \S+ "),
    (f"papr {SMALL} --symbols 500", r"clip-filter +\d\.\d\d +- +\d\.\d\d +-"),
    (f"psd {SMALL} --oversampling 4", r"clip-filter +-\d+\.\d +\d+\.\d"),
    (f"exit-chart {SMALL} --bits 1e4 --points 2", r"bnc +8 +0\.\d+ +0\.\d+ +0\.\d+/"),
    ("bench --preset turbo-dar --method dar", r"receiver, turbo-dar, dar, awgn +\d"),
])
def test_a_table_for_people(line, row):
    assert re.search(row, output_of(line))


def check_refusal(done, sentence):
    assert (done.returncode, done.stdout) == (2, "")
    assert re.fullmatch(f"fbmcclip: {sentence}.*\n", done.stderr)


@pytest.mark.parametrize("line, sentence", [
    ("ber --fft-size 1023", "fft_size must .*even"),
    ("papr --carriers 1,600", "carriers must .*-512 to 511"),
    ("psd --carriers 1:5,3", "carriers must .*(once|twice)"),
    ("bench --carriers 0", "carriers must .*1"),
    ("ber --cyclic-prefix 2000", "cyclic_prefix must .*1024"),
    ("exit-chart --clip-db nan", "clip_db must .*from .* to "),
    ("ber --preset wifi", "preset must .*bnc-smt"),
    ("ber --method bnc,magic", "method must .*turbo-dar"),
    ("ber --method dar", "method dar needs the reduction clip"),
    ("exit-chart --channel mars", "channel must .*802.22-b"),
    ("exit-chart --code none", "code must .*rsc"),
    ("ber --ebn0 8:6", "ebn0 must .*6:8:0.5"),
    ("ber --ebn0 1e6", "ebn0(_db)? must .*from .* to "),
    ("ber --min-errors 0", "min_errors must .*from 1"),
    ("ber --sweep clip-db", "sweep must be NAME=VALUES"),
    ("ber --sweep clipdb=1,2", "unknown setting 'clipdb'; the nearest is 'clip_db'"),
    ("ber --sweep clip-db=1,99", "clip_db must .*from .* to "),
    ("ber --sweep rounds=1:2:0.5", "rounds must .*whole"),
    ("ber --sweep rounds=1,2 --rounds 3", "rounds must be given once"),
    ("ber --sweep clip-db=0:9:0.01 --sweep rounds=1:32", "sweep must have at most 10000"),
    ("ber --workers 0", "workers must .*from 1"),
    ("ber --scheduler ''", "scheduler must be an address"),
    ("ber --out nowhere/sweep.json", "out must .*written"),
    ("ber --out sweep.csv", "out must .*ending in .json.*--plot.*--json"),
    ("demo --seed -1", "seed must .*from 0"),
    ("demo --plot demo.txt", "plot must .*png"),
    ("psd --plot nowhere/psd.png", "plot must .*written"),
    (f"ber {SMALL} --channel 802.22-c", "channel must .*64"),
    (f"exit-chart {SMALL} --channel 802.22-c", "channel must .*64"),
    (f"bench {SMALL} --channel 802.22-c", "channel must .*64"),
    ("ber --clip 3", "No such option.*--clip-db"),
])
def test_wrong_input_gets_one_sentence(line, sentence):
    check_refusal(fbmcclip(line), sentence)


def test_a_refusal_does_not_grow_with_the_list_that_it_quotes():
    done = fbmcclip("ber --ebn0 " + ":".join(map(str, range(3000))))
    check_refusal(done, "ebn0 must be numbers .* not '0:1:2:.*:2999'")
    assert len(done.stderr) < 1000


def test_a_wrong_vector_path_gets_one_sentence():
    check_refusal(fbmcclip("papr", FBMCCLIP_SIMD="mmx"), "FBMCCLIP_SIMD .*must .*generic")


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().split()
    return int(fields[13]) / os.sysconf("SC_CLK_TCK")


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="needs /proc")
@pytest.mark.parametrize("line", [
    "ber --ebn0 30 --max-bits 1e15",
    "exit-chart --method gamp --bits 1e8 --iterations 100",
])
def test_ctrl_c_ends_a_run_that_would_take_minutes(line):
    with subprocess.Popen(
        ["fbmcclip", *line.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A shell may ignore it.
    ) as process:
        try:
            wait_until(lambda: process.poll() is not None or cpu_seconds(process) > 1.5)
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=20)
        finally:
            process.kill()
    assert (process.returncode, output, errors.strip()) == (130, "", "fbmcclip: interrupted")


def test_ctrl_c_while_it_loads_prints_nothing():
    Path("sitecustomize.py").write_text(
        "import signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "sys.addaudithook(lambda event, about: event == 'import' and about[0] == 'numpy'\n"
        "                 and signal.raise_signal(signal.SIGINT))\n"
    )
    done = fbmcclip("papr", PYTHONPATH=f".:{os.environ.get('PYTHONPATH', '')}")
    assert (done.returncode, done.stderr) == (-signal.SIGINT, "")


@pytest.mark.parametrize("line, name", [
    ("send in x.cs8 --gap-samples 1000000", "x.cs8"),
    ("papr --symbols 100 --json", "standard output"),
])
def test_a_failed_write_names_its_file(line, name):
    Path("in").touch()
    Path("full").write_bytes(bytes(2**20))  # GNU Radio's buffers count as files, and need room.
    with open("full", "ab") as full:
        done = subprocess.run(
            ["fbmcclip", *line.split()], stdout=full, stderr=subprocess.PIPE, text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, 2**20)),
        )
    assert (done.returncode, done.stderr) == (1, f"fbmcclip: {name}: File too large\n")
    assert sorted(os.listdir()) == ["full", "in"]


def test_our_blocks_leave_gnuradios_saved_wisdom_alone(tmp_path):
    def wisdom_after(code):
        script = f"from gnuradio import fbmcclip, fft; {code}"
        environment = {**os.environ, "HOME": str(tmp_path)}
        subprocess.run([sys.executable, "-c", script], env=environment, check=True)
        (saved,) = (path for path in tmp_path.rglob("*fftw_wisdom") if path.is_file())
        return set(saved.read_text().splitlines())

    before = wisdom_after("fft.fft_vcc(96, True, [])")
    after = wisdom_after("fbmcclip.receiver(fbmcclip.link('turbo-dar')); fft.fft_vcc(80, True, [])")
    assert len(before) > 2 and before < after
