# SPDX-License-Identifier: GPL-3.0-or-later
"""`-` in place of a file."""

import json
import os
import pty
import random
import shlex
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner
from gnuradio import fbmcclip
from gnuradio.fbmcclip import cli
from gnuradio.fbmcclip.measurements.backoff import plan

from manual_support import ROOT
from recording_support import command, folder  # noqa: F401
from test_public_names import SLOW_RUNS, SMALL

DATA = random.Random(1).randbytes(7000)
TABLE = b"Pin (dBm),Pout (dBm)\n-20,0\n-10,10\n-5,14\n0,15\n"
PAPR = f"papr {SMALL} --symbols 100"
BER = f"ber {SMALL} --ebn0 5 --max-bits 1000 --workers 1"


def piped(line, data=b"", stdout=subprocess.PIPE):
    words = ["fbmcclip", *shlex.split(line)]
    return subprocess.run(words, input=data, stdout=stdout, stderr=subprocess.PIPE, timeout=100)


def samples_of(data):
    Path("in").write_bytes(data)
    command("send in x.cf32")
    samples = Path("x.cf32").read_bytes()
    for name in "in", "x.cf32":
        os.remove(name)
    return samples


@pytest.fixture
def terminal():
    screen, device = pty.openpty()
    yield screen, device
    os.close(screen)
    os.close(device)


@pytest.mark.parametrize("data, flags", [(DATA, ""), (b"", "--datatype ci8")], ids=["f", "i"])
def test_a_file_passes_through_a_pipeline(data, flags):
    line = f"fbmcclip send - - {flags} | fbmcclip receive - - {flags} --json"
    done = subprocess.run(line, shell=True, input=data, capture_output=True)
    assert (done.returncode, done.stdout, os.listdir()) == (0, data, [])
    *table, result = done.stderr.decode().splitlines()
    assert table[0] == "Wrote standard output" and json.loads(result)["file"] == "-"


def test_a_pipe_is_measured_as_its_file_is():
    Path("x.cf32").write_bytes(samples := samples_of(DATA))
    result = json.loads(piped("measure - --json", samples).stdout)
    from_file = command("measure x.cf32").result
    for key in "samples", "mean_dbfs", "highest_papr_db", "psd_db":
        assert result[key] == pytest.approx(from_file[key], abs=1e-4)
    done = piped("measure - --plot -", samples)
    assert done.stdout.startswith(b"\x89PNG") and done.stdout.endswith(b"IEND\xaeB`\x82")
    assert done.stderr.startswith(b"standard input: ") and os.listdir() == ["x.cf32"]


def test_a_file_of_that_name_needs_its_folder():
    Path("-").write_bytes(DATA)
    command("send ./- x.cf32")
    os.replace("x.cf32", "-")
    command("receive ./- out --datatype cf32_le")
    command("send out x.cf32")
    command("receive x.cf32 ./- --overwrite")
    assert Path("-").read_bytes() == DATA
    Path("-").write_text("clip_db: 4.5")
    assert command(f"{PAPR} --link ./-").result["link"]["clip_db"] == 4.5
    Path("-").write_bytes(TABLE)
    assert len(command(f"{PAPR} --amplifier ./-").result["link"]["amplifier"]) >= 4


def test_a_file_that_is_not_whole_stays_out_of_the_pipe_and_is_kept():
    samples = samples_of(DATA)
    done = piped("receive - -", samples[: len(samples) // 16 * 8])
    (kept,) = Path().iterdir()
    assert (done.returncode, done.stdout) == (1, b"") and kept.name.encode() in done.stderr
    assert kept.read_bytes() == DATA[:2928].ljust(len(DATA), b"\0")


def test_a_link_and_an_amplifier_come_from_standard_input():
    result = json.loads(piped(f"{BER} --link - --json", b"clip_db: 4.5\n").stdout)
    assert (result["link"]["clip_db"], result["preset"]) == (4.5, "standard input")
    Path("amp.csv").write_bytes(TABLE)
    for flags in "--amplifier {}", "--sweep amplifier=rapp,{}":
        result = json.loads(piped(f"{BER} {flags.format('-')} --json", TABLE).stdout)
        from_file = command(f"{BER} {flags.format('amp.csv')}").result
        assert result["link"] == from_file["link"]
        assert [at["ber"] for at in result["points"]] == [at["ber"] for at in from_file["points"]]


def test_a_sweep_goes_to_standard_output_once():
    done = piped(f"{BER} --out - --json")
    assert not os.listdir()
    Path("saved.json").write_bytes(done.stdout)
    (point,) = fbmcclip.load_sweep("saved.json")
    assert point.bits == json.loads(done.stderr)["points"][0]["bits"] > 0


def test_a_plan_goes_to_standard_output(monkeypatch):
    monkeypatch.setattr(plan, "SHAPES", plan.SHAPES[:1])
    for name in "SEARCH", "FINAL":
        monkeypatch.setattr(plan, name, plan.Effort(errors=50, frames=4, spectrum_samples=1 << 15))
    ran = CliRunner(mix_stderr=False).invoke(cli.fbmcclip, SLOW_RUNS["plan"] + " --out -")
    assert ran.exit_code == 0 and "Back-off alone" in ran.stderr and not os.listdir()
    Path("link.yaml").write_bytes(ran.stdout_bytes)
    assert fbmcclip.load_link("link.yaml").fft_size == 16


def test_an_experiment_comes_from_standard_input():
    script = (ROOT / "examples/own_experiment.py").read_bytes()
    assert json.loads(piped("reproduce - --quick --workers 1 --json", script).stdout)["verdicts"]


@pytest.mark.parametrize("line, cause", [
    ("send - x.cf32 --link -", "--link and FILE cannot both be -"),
    ("receive - x --amplifier -", "--amplifier and IN cannot both be -"),
    ("papr --link - --amplifier -", "one standard input"),
    ("ber --link - --sweep amplifier=-,rapp", "one standard input"),
    ("ber --out - --plot -", "one standard output"),
    ("plan --plot - --out -", "one standard output"),
    ("reproduce --out -", "out must be a folder"),
    ("papr --link -", "standard input: a link file has lines"),
    ("measure -", "standard input: it holds no samples"),
])
def test_where_a_dash_makes_no_sense(line, cause):
    with pytest.raises(ValueError, match=cause):
        command(line)
    assert not os.listdir()


@pytest.mark.parametrize("line", ["send - -", f"{PAPR} --plot -", "receive - -"])
def test_a_terminal_gets_no_binary_data(line, terminal):
    screen, device = terminal
    done = piped(line, samples_of(DATA), stdout=device)
    assert done.returncode == 2 and b"standard output is a terminal" in done.stderr
    os.write(device, b"end")
    assert os.read(screen, 99) == b"end"
    assert [path.read_bytes() for path in Path().iterdir()] == [DATA] * line.startswith("receive")


def test_a_terminal_gets_a_received_text(terminal):
    screen, device = terminal
    done = piped("receive - -", samples_of("Grüße".encode()), stdout=device)
    assert done.returncode == 0
    assert os.read(screen, 99).decode() == "Grüße"


@pytest.mark.parametrize("line, files", [
    ("send - -", []),
    ("receive - -", []),
    (f"{BER} --out -", []),
    (f"{PAPR} --plot x.svg", ["x.svg"]),
])
def test_a_closed_pipe_ends_quietly_and_costs_no_file(line, files):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        done = piped(line, samples_of(DATA), stdout=closed)
    assert (done.returncode, done.stderr, os.listdir()) == (0 if files else 1, b"", files)
