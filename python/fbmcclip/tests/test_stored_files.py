# SPDX-License-Identifier: GPL-3.0-or-later
"""What users have stored must open in every later version. The files in stored/ never change."""

import io
import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from gnuradio import fbmcclip
from gnuradio.fbmcclip.recordings import framing
from gnuradio.fbmcclip.recordings.assembly import Assembly

from recording_support import command, folder  # noqa: F401
from support import run

STORED = Path(__file__).resolve().parent / "stored"
SENT = bytes(i * i % 251 for i in range(600))
PRESETS = ["modem-ofdm", "modem-smt", "radio-ofdm", "radio-smt"]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_recording_gives_its_file(preset):
    assert command(f"receive '{STORED / preset}.sigmf-meta' out").status == 0
    assert Path("out").read_bytes() == SENT


@pytest.mark.parametrize("preset", PRESETS)
def test_the_preset_still_reads_its_bare_samples(preset):
    shutil.copy(STORED / f"{preset}.sigmf-data", "bare.cs8")
    assert command(f"receive --preset {preset} bare.cs8 out").status == 0
    assert Path("out").read_bytes() == SENT


def test_a_link_file_gives_its_link():
    amplifier = [(0.5, 0.49, 1), (1, 0.85, 6), (2, 1, 10)]
    link = fbmcclip.link("bnc-smt", clip_db=-1.5, amplifier=amplifier, carriers=range(-20, 21))
    assert fbmcclip.load_link(STORED / "link.yaml") == link


def test_a_link_file_of_format_2_gives_its_receiver():
    link = fbmcclip.load_link(STORED / "link-2.yaml")
    assert link == fbmcclip.link("bnc-smt", clip_db=-4, clip_oversampling=2, amplifier="limiter")
    assert link.receiver == {"method": "gamp", "iterations": 5}


def test_a_link_file_of_format_4_gives_a_receiver_that_learns():
    link = fbmcclip.load_link(STORED / "link-4.yaml")
    assert link == fbmcclip.link("bnc-ofdm", code="ldpc", code_rate=0.75)
    assert link.receiver == {"method": "gamp", "learn_amplifier": True}


def test_a_sweep_opens_and_goes_on():
    stored = fbmcclip.load_sweep(STORED / "sweep.json")
    assert len(stored) == 8 and all(point.bit_errors >= 50 for point in stored)
    shutil.copy(STORED / "sweep.json", ".")
    command(
        "ber --preset turbo-dar --method plain,bnc --ebn0 5,6,7 --sweep clip-db=0,2 "
        "--min-errors 50 --workers 1 --out sweep.json"
    )
    extended = fbmcclip.load_sweep("sweep.json")
    assert len(extended) == 12 and all(point in extended for point in stored)


def test_a_fitted_model_gives_its_output_and_a_link_file_of_format_3_holds_it():
    model = fbmcclip.read_amplifier(STORED / "amplifier.yaml")
    assert (model["sample_rate"], model["max_input"], model["band"]) == (4e6, 2, [-0.125, 0.125])
    # An input of 1 is at the center of spline 5, whose neighbors count 1/6 each.
    main, echo = 1 - (16 + 1 / 3) / 128 + 4j / 64, 4j / 256
    linear_gain = run(np.full(99, 1e-3), fbmcclip.sspa(amplifier=model))[50] / 1e-3
    output = run(np.ones(99), fbmcclip.sspa(amplifier=model))[50]
    taps, smallest = 0.0625j - 0.03125, 1 - 1 / 6 / 128 + 1j / 6 / 64
    assert output / linear_gain == pytest.approx((main + echo + taps) / (smallest + taps), abs=1e-4)
    settings = dict(sample_rate=1e6, oversampling=4, amplifier=model, predistortion="digital")
    assert fbmcclip.load_link(STORED / "link-3.yaml") == fbmcclip.link("bnc-smt", **settings)


def test_a_recording_and_a_sweep_with_a_fitted_model_open():
    received = command(f"receive '{STORED / 'fitted.sigmf-meta'}' out").result
    assert received["link"]["amplifier"] == fbmcclip.read_amplifier(STORED / "amplifier.yaml")
    assert Path("out").read_bytes() == SENT
    (point,) = fbmcclip.load_sweep(STORED / "sweep-fitted.json")
    assert point.bit_errors >= 50


def test_an_ldpc_link_file_and_its_recording_open():
    """Its frames have two codewords."""
    link = fbmcclip.load_link(STORED / "link-ldpc.yaml")
    assert link == fbmcclip.link("modem-ofdm", code="ldpc", code_rate=0.3, frame_symbols=12)
    assert command(f"receive '{STORED / 'ldpc.sigmf-meta'}' out").status == 0
    assert Path("out").read_bytes() == SENT


def test_spare_packets_give_their_file():
    """The recording lacks two of its three data packets."""
    result = command(f"receive '{STORED / 'spares.sigmf-meta'}' out").result
    assert result["restored_packets"] == 2 and Path("out").read_bytes() == SENT


def test_spare_packets_of_large_groups_give_their_file():
    """Packets of 37 bytes: the spares of two groups, whose weights are pseudorandom."""
    stored = (STORED / "spares.packets").read_bytes()
    transfer = framing.transfer_of(io.BytesIO(SENT))
    with closing(Assembly()) as assembly:
        for packet in list(framing.packets_of(io.BytesIO(SENT), transfer, 37))[12:]:
            assembly.add(packet)
        for start in range(0, len(stored), 37):
            assembly.add(stored[start:start + 37])
        assert assembly.first_whole("") == transfer and assembly.restored[transfer] == 12


def test_a_link_file_of_air_format_2_gives_its_mode():
    link = fbmcclip.link("radio-smt", **fbmcclip.modes()[9])
    assert fbmcclip.load_link(STORED / "link-radio.yaml") == link
