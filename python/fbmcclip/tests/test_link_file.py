# SPDX-License-Identifier: GPL-3.0-or-later
"""A saved link comes back the same, and a typed one is read as it was meant or refused."""

import errno
import os
import pickle

import numpy as np
import pytest
import yaml
from gnuradio import fbmcclip as fc

from support import random_noise, run

PLAIN = "preset: bnc-smt\nclip_db: 0.001\nframe_symbols: 10\nconstellation: qpsk\n"
LINK = fc.link("bnc-smt", clip_db=0.001, frame_symbols=10, constellation="qpsk")

LEFT_OUT = {"code_rate": None, "air_format": 1}  # Older versions would refuse them.


@pytest.fixture
def path(tmp_path):
    return tmp_path / "link.yaml"


@pytest.fixture
def load(path):
    def load(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return fc.load_link(path)

    return load


@pytest.mark.parametrize("preset", fc.presets())
def test_every_setting_is_saved(path, preset):
    link = fc.link(preset, interleaver_seed=2**53 - 1, clip_db=1e-7)
    fc.save_link(link, path)
    saved = yaml.safe_load(path.read_text())
    has_modes = preset.startswith("radio-")
    assert has_modes or not saved.keys() & LEFT_OUT.keys()
    assert LEFT_OUT | saved == {"format": 4 if has_modes else 1, **link.settings()}
    assert fc.load_link(path).settings() == link.settings()


def test_lists_come_back_exactly(path):
    link = LINK.replace(
        fft_size=16,
        carriers=[-2, 1, 3],
        pulse=np.hanning(65),
        constellation=[1 + 0.5j, -1 - 0.5j, 0.3j, -0.7],
    )
    fc.save_link(link, path)
    assert "carriers: [-2, 1, 3]\n" in path.read_text()
    assert "constellation: [[" in path.read_text()
    assert fc.load_link(path).settings() == link.settings()


def test_amplifier_table_is_found_beside_the_file_and_saved_by_value(load, path):
    table = path.with_name("My_Amp.CSV")
    table.write_text("Vin,Vout,Phase (deg)\n0.5,0.5,0\n1,0.75,2\n2,1,8\n")
    link = load(PLAIN + "Amplifier: My_Amp.CSV")
    assert link.settings() == LINK.replace(amplifier=fc.read_amplifier(table)).settings()
    table.unlink()
    with pytest.raises(ValueError, match="link.yaml: line 5: .*My_Amp.CSV: "):
        fc.load_link(path)
    fc.save_link(link, path)
    assert fc.load_link(path).settings() == link.settings()


@pytest.mark.parametrize("end", ["\n", "\r", "\r\n", "\x85", "\u2028", "\0", "\x1b", "\udc80"])
def test_comment_stays_a_comment(path, end):
    fc.save_link(LINK, path, comment=f"Für 45 dB{end}rounds: 7{end}---")
    assert path.read_text("utf-8").startswith("# Für 45 dB")
    assert fc.load_link(path).settings() == LINK.settings()


def test_full_disk_leaves_the_old_file(path, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left")

    path.write_text(PLAIN)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(ValueError, match="link.yaml: No space left"):
        fc.save_link(LINK, path)
    assert path.read_text() == PLAIN
    assert list(path.parent.iterdir()) == [path]


def test_saving_keeps_a_symbolic_link_and_the_permissions(path):
    path.touch(0o600)
    alias = path.with_name("alias.yaml")
    alias.symlink_to(path)
    fc.save_link(LINK, alias)
    assert alias.is_symlink() and path.stat().st_mode & 0o777 == 0o600
    assert fc.load_link(path).settings() == LINK.settings()


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.upper(),
        PLAIN.replace("_", "-"),
        PLAIN.replace("-", "_"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(" ", "\t"),
        PLAIN.replace("0.001", "1e-3"),
        PLAIN.replace(": 10", ": 010"),
        "---\n# A remark\n\n" + PLAIN + "Format: 1  # and another\nsample_rate: 8e6",
    ],
)
def test_spellings(load, text):
    assert load(text).settings() == LINK.settings()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(load, encoding):
    assert load("# 25 °C\n" + PLAIN, encoding).settings() == LINK.settings()


def test_preset_is_optional(load):
    assert load("rounds: 3").settings() == fc.link(rounds=3).settings()


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "a link file has lines of 'key: value'"),
        ("future: 1\nformat: 5", "line 2: format 5 needs a newer"),
        ("format: one", "line 1: format must be from 1 to 4"),
        (PLAIN + "Clip-dB: 2", "line 5: clip_db was already given on line 2"),
        ("fftsize: 64", "line 1: unknown key 'fftsize'; the nearest is 'fft_size'"),
        ("notes: 1", "line 1: unknown key 'notes'$"),
        ("threads: 2", "line 1: threads belongs to one run, and not in a link file"),
        ("method: best", "method must be one of plain, bnc"),
        ("code: ldpc\ncode_rate:", "line 2: code_rate has no value"),
        ("reduction: rcfbd\nmethod: gamp", "method gamp needs a transmitter that only clips"),
        ("iterations:", "line 1: iterations has no value"),
        ("channel: awgn", "line 1: channel belongs to one run"),
        ("constellation: [1, 1j, -1, -1j]", r"line 1: .*\[real, imaginary\], not '1j'"),
        ("clip_db:", "line 1: clip_db has no value"),
        ("clip_db: 1,5", "clip_db must be a number"),
        ("clip_db: nan", "clip_db must be"),
        ("preset: [1]", "line 1: preset must be a name"),
        ("preset: other", "preset must be"),
        ("constellation: [[1, 0], [1, x]]", "constellation must be"),
        ("pulse: {name: rrc}", "line 1: .* no keys of its own"),
        ("[a]: 1", "line 1: a key must be a name"),
        ("rounds: &a 1\noverlap: *a", "line 2: .* no YAML alias or tag"),
        ("rounds: !!python/name:os.name", "line 1: .* no YAML alias or tag"),
        ("pulse: [[[[1]]]]", "line 1: nested deeper"),
        ("rounds: 1\n  overlap: 4", "line 2: not valid YAML"),
        ("rounds: 1\n---\nrounds: 2", "line 2: not valid YAML"),
        ("rounds: \x1b", "not valid YAML"),
    ],
)
def test_refusals(load, text, message):
    with pytest.raises(ValueError, match="link.yaml: " + message):
        load(text)


def test_size_limit(path):
    path.touch()
    os.truncate(path, 2**24 + 1)
    with pytest.raises(ValueError, match="link.yaml: .* limit of 16 MiB"):
        fc.load_link(path)


def test_missing_file_and_folder(path):
    with pytest.raises(ValueError, match="link.yaml: "):
        fc.load_link(path)
    with pytest.raises(ValueError, match="link.yaml/inner.yaml: "):
        fc.save_link(LINK, path / "inner.yaml")


RECEIVER = {"method": "gamp", "iterations": 5, "demapping": "max-log"}


def test_the_receiver_is_saved_and_stays_with_its_link(path):
    fc.save_link(LINK, path, receiver=RECEIVER)
    saved = yaml.safe_load(path.read_text())
    assert LEFT_OUT | saved == {"format": 2, **LINK.settings(), **RECEIVER}
    link = fc.load_link(path)
    fc.save_link(link.replace(clip_db=2), path)
    assert link == LINK and fc.load_link(path).clip_db == 2
    for each in link, fc.load_link(path), pickle.loads(pickle.dumps(link)):
        assert each.receiver == RECEIVER
    fc.save_link(link, path, receiver={})
    assert fc.load_link(path).receiver == LINK.receiver == {}


@pytest.mark.parametrize("given", [{}, {"method": "bnc"}, {"iterations": 3, "demapping": "exact"}])
def test_a_receiver_takes_the_files_settings_below_its_own(load, given):
    link = load(PLAIN + "Method: GAMP\niterations: 5\ndemapping: max_log\n")
    samples = random_noise(LINK.frame_samples + LINK.tail_samples)

    def points(link, **settings):
        return run(samples, fc.receiver(link, noise_power=0.1, **settings), port=1)

    assert np.allclose(points(link, **given), points(LINK, **RECEIVER | given), atol=1e-4)
    assert not np.allclose(points(link, **given), points(LINK, **given), atol=1e-2)


def test_a_burst_receiver_takes_them_too(load):
    link = load("preset: modem-ofdm\nmethod: gamp\n").replace(reduction="rcfbd")
    with pytest.raises(ValueError, match="method gamp needs"):
        fc.burst_receiver(link)
    fc.burst_receiver(link, method="bnc")


def test_a_receiver_that_cannot_be_loaded_is_not_saved(path):
    for receiver in {"threads": 2}, {"method": "dar"}:
        with pytest.raises(ValueError, match="must hold only|needs the reduction clip"):
            fc.save_link(LINK, path, receiver=receiver)
    assert not path.exists()


def test_a_receiver_in_the_comment_of_an_old_plan_is_pointed_out(load):
    with pytest.warns(UserWarning, match="add 'method: gamp' and 'iterations: 5' to use it"):
        assert load("# The best link.\n# Receiver: gamp, 5 iterations.\n" + PLAIN).receiver == {}
