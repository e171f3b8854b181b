# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the code blocks of the README and docs/, each page's in order and in a folder of its own."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from unittest import mock

import pytest
from click.testing import CliRunner
from gnuradio import blocks, fbmcclip, gr
from gnuradio.fbmcclip import cli, experiment
from gnuradio.fbmcclip.files.amplifier_file import save_amplifier
from gnuradio.fbmcclip.measurements.backoff import plan
from gnuradio.fbmcclip.reproduce.command import find_paper

from amplifier_support import captured, fitted, gaussian, stand_in
from manual_support import PAGES, ROOT, code_blocks, code_spans, prose
from recording_support import command, folder, samples_of  # noqa: F401

# Flags that go at the end of a command, and so override its own, to keep it short.
CUTS = {
    "ber": "--max-bits 2e4 --workers 1",
    "papr": "--symbols 1000",
    "psd": "--symbols 100",
    "exit-chart": "--bits 1e4 --points 3",
    "td": "--backoffs 8 --min-errors 10 --target-ber 1e-2",
    "plan": "--frame-symbols 4 --target-ber 0.1 --iterations 1",
    "sfn": "--frames 18 --ebn0 8",
    "reproduce": "--quick --workers 1",
}
SHORT_PAPER = "examples/own_experiment.py"  # In place of all five.
SHORT_GROUP = "simulation"  # In place of the benchmark's others.

# Lines that are only checked for their files, flags and options, and why.
NOT_RUN = {
    r"\./run (test|lint)\b": "would run the tests; test-arm64 also needs a cross-compiler",
    r"\./run (package|build)$": "would build in the folder that the tests run from",
    r"\./run grc\b": "waits for a user; test_companion.py runs every example",
    r"sudo ": "needs root; .ci/install/on-clean-debian runs it",
    r"cmake ": "builds everything again; test_install.py installs this build",
    r"cc .*pkg-config": "needs an install; test_install.py compiles this file against one",
    r"dask ": "needs a cluster; test_sweep.py makes one",
    r"build/lib/tests/|lib/tests/fuzz/run ": "is a long run of the kernels' tests",
    r".*fbmcclip reproduce modem ": "takes minutes, even with --quick",
    r"fbmcclip .* --radio ": "would use a real radio; test_on_air.py has one of its own",
}


def text_of(*patterns):
    return "".join(path.read_text() for pattern in patterns for path in ROOT.glob(pattern))


def words_of(line):
    return shlex.split(line, comments=True)


def check_flags(name, *words):
    flags = {flag for one in cli.fbmcclip.commands[name].params for flag in one.opts} | {"--help"}
    assert {word for word in words if word.startswith("--")} <= flags, (name, words)


def check_without_running(line):
    words = words_of(line.removeprefix("sudo "))
    program, *arguments = words
    if program == "./run" and arguments:
        assert re.search(rf"^{arguments[0]}\)", text_of("run"), re.MULTILINE), line
    elif program.startswith("build/"):
        assert (ROOT / f"{program.removeprefix('build/')}.cc").exists(), line
    elif program == "dask":
        usage = subprocess.check_output([program, arguments[0], "--help"], text=True)
        assert all(word in usage for word in arguments if word.startswith("--")), line
    elif program != "fbmcclip":
        is_system = shutil.which(program) or shutil.which(program, path="/sbin")
        assert is_system or (ROOT / program).exists(), line
    else:
        check_flags(*arguments)
    if "reproduce" in words:
        own = words[words.index("reproduce"):]
        check_flags(*own)
        find_paper(own[1])
    for path in re.findall(r"[ =]((?:examples|cmake|python|lib|\.ci)/\S+)", line):
        assert (ROOT / path).exists(), line
    for option in re.findall(r"-D(FBMCCLIP_\w+)", line):
        assert f"option({option} " in text_of("CMakeLists.txt"), line


def run_fbmcclip(name, *words):
    cuts = words_of(CUTS.get(name, ""))
    if "--target-fer" in words:
        cuts = [word.replace("--target-ber", "--target-fer") for word in cuts]
    if name == "reproduce" and words[0].startswith("--"):
        cuts.append(SHORT_PAPER)
    if name == "bench" and "--preset" not in words:
        (group,) = (one for one in cli.fbmcclip.commands[name].params if one.name == "group")
        named = words[words.index("--group") + 1].split(",") if "--group" in words else []
        assert set(named) <= set(re.findall(r"[\w-]+", group.help))
        cuts += ["--group", SHORT_GROUP]
    ran = CliRunner().invoke(cli.fbmcclip, [name, *words, *cuts], catch_exceptions=False)
    assert ran.exit_code == 0, ran.output
    for flag, value in zip(words, words[1:]):
        assert flag not in ("--plot", "--out") or Path(value).exists()


def run_shell(text, _):
    for line in text.splitlines():
        line = re.sub(r"\s+#.*", "", line)
        for name in re.findall(r"\b(FBMCCLIP_\w+)=\S+ (?!-)", line):
            assert name in text_of("lib/tests/*.*", "python/fbmcclip/tests/*.py", "lib/*/simd/*.c")
        line = re.sub(r"^(FBMCCLIP_\w+=\S+ )+", "", line)
        if line == "./run":
            run_fbmcclip("demo")
        elif any(re.match(pattern, line) for pattern in NOT_RUN):
            check_without_running(line)
        elif re.match(r"(\./run )?fbmcclip ", line):
            run_fbmcclip(*words_of(line.removeprefix("./run "))[1:])
        elif line:
            pytest.fail(f"no rule runs this line: {line}")


def run_python(text, names):
    def sweep_briefly(*arguments, sweep_ber=fbmcclip.sweep_ber, **settings):
        return sweep_ber(*arguments, **settings, max_bits=2e4)

    with mock.patch.object(fbmcclip, "sweep_ber", sweep_briefly):
        exec(text, names)
    if "PAPER" in names:
        assert experiment.reproduce(names.pop("PAPER"), out="own", quick=True, workers=1)


def read_link(text, _):
    Path("shown.yaml").write_text(text)
    fbmcclip.load_link("shown.yaml")


def read_table(text, _):
    Path("shown.csv").write_text(text)
    fbmcclip.link(amplifier="shown.csv")


def compare_with_recording(text, _):
    command("send photo.jpg shown.sigmf-meta")
    written = json.loads(Path("shown.sigmf-meta").read_text())["global"]
    assert json.loads(f"{{{text}}}").items() <= written.items()


def compare_with_tested_project(text, _):
    """test_install.py builds that one."""
    tested = re.split(r"[\s()]", text_of(".ci/install/c_program/CMakeLists.txt"))
    assert set(re.findall(r"[\w:-]*(?:fbmcclip|kernel)[\w-]*", text)) <= set(tested)


def accept_diagram(text, _):
    assert "─" in text, "only a diagram may be plain text"


RUNNERS = {
    "": run_shell,
    "python": run_python,
    "yaml": read_link,
    "csv": read_table,
    "json": compare_with_recording,
    "cmake": compare_with_tested_project,
    "text": accept_diagram,
}


@pytest.fixture(autouse=True)
def short_plan(monkeypatch):
    """No flag cuts its search."""
    monkeypatch.setattr(plan, "SHAPES", plan.SHAPES[:1])
    for name in ("SEARCH", "FINAL"):
        monkeypatch.setattr(plan, name, plan.Effort(errors=50, frames=4, spectrum_samples=1 << 17))


def lay_out_files(page):
    """What the pages take their reader to have."""
    Path("examples").symlink_to(ROOT / "examples")
    Path("photo.jpg").write_bytes(bytes(range(256)) * 20)
    Path("tables").mkdir()
    for name in ("amp.csv", "my_amplifier.csv", "tables/amp.csv"):
        Path(name).write_text("Pin (dBm),Pout (dBm)\n-20,0\n-10,10\n-5,14\n0,15\n")
    if page == "recordings":
        command("send photo.jpg rx.cu8 --preset modem-ofdm --sample-rate 2e6")
        command("send photo.jpg capture.cs16 --oversampling 4")
    if page == "linearize":
        command("probe played.cf32 --recording-rate 40e6 --bandwidth 9e6")
        played = samples_of("played.cf32")
        captured(stand_in(1.6 * played)).astype("complex64").tofile("capture.cf32")
        gaussian(2**16).astype("complex64").tofile("signal.cf32")
    if page == "prepare":
        gaussian(2**14).astype("complex64").tofile("signal.cf32")
        save_amplifier(fitted(), "amp.yaml")


def given_names():
    return {
        "fbmcclip": fbmcclip,
        "link": fbmcclip.link("bnc-smt"),
        "graph": gr.top_block(),
        "packet_source": fbmcclip.burst_receiver(fbmcclip.link("modem-smt")),
        "packet_sink": fbmcclip.burst_transmitter(fbmcclip.link("modem-smt")),
        "radio_source": blocks.null_source(gr.sizeof_gr_complex),
        "radio_sink": blocks.null_sink(gr.sizeof_gr_complex),
    }


@pytest.mark.parametrize("page", [page for page in PAGES if code_blocks(page)])
def test_code_blocks_run(page):
    lay_out_files(page)
    names = given_names()
    for language, text in code_blocks(page):
        assert language in RUNNERS, f"no rule runs a block of {language}"
        RUNNERS[language](text, names)


@pytest.mark.parametrize(
    "line",
    ["make all", "fbmcclip papr --nonesuch", "./run test-nonesuch", "./run grc examples/none.grc"],
)
def test_a_wrong_line_fails(line):
    with pytest.raises((AssertionError, pytest.fail.Exception)):
        run_shell(line, {})


@pytest.mark.parametrize("page", PAGES)
def test_commands_in_the_text_have_their_flags_and_files(page):
    assert "```" not in prose(page) and "~~~" not in prose(page)
    for span in code_spans(prose(page)):
        if span == "fbmcclip sweep":  # What a saved sweep calls itself.
            continue
        if found := re.match(r"(?:\./run )?fbmcclip ([a-z].*)", span):
            check_flags(*found[1].split())
        elif span.startswith("./run "):
            check_without_running(span.removesuffix(" …").removesuffix(" fbmcclip"))
