# SPDX-License-Identifier: GPL-3.0-or-later
"""`send --radio`, `receive --radio` and bursts at a driver, through gr-soapy itself."""

import json
import os
import random
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from gnuradio import blocks, fbmcclip, gr
from gnuradio.fbmcclip import cli
from gnuradio.fbmcclip.cli import radio
from gnuradio.fbmcclip.lab.ends import PacketSink, post

from radio_support import DRIVER, device, needs_device, settings_of
from recording_support import command, folder  # noqa: F401
from support import wait_until
from test_public_names import check_keys

pytestmark = needs_device

DATA = random.Random(1).randbytes(30000)
LINK = fbmcclip.link("modem-smt")
AIR = Path("air.cf32")


@pytest.fixture(autouse=True)
def as_a_hackrf(monkeypatch, folder):  # noqa: F811
    monkeypatch.setitem(radio.SINK_ARGUMENTS, DRIVER, radio.SINK_ARGUMENTS["hackrf"])
    Path("in").write_bytes(DATA)


def send(flags="", **arguments):
    """In real time, by which the padder judges when the last burst has left."""
    named = device(speed=1, **arguments)
    return command(f"send in --radio {named} --frequency 435e6 {flags}").result


def receive_line(flags="", **arguments):
    return f"receive out --radio {device(**arguments)} --frequency 435e6 {flags}".split()


def invoke(words):
    return CliRunner(mix_stderr=False).invoke(cli.fbmcclip, words, catch_exceptions=False)


def receive(flags="", **arguments):
    """The exit status, the JSON lines, and the messages."""
    ran = invoke([*receive_line(flags, **arguments), "--json"])
    return ran.exit_code, [json.loads(line) for line in ran.stdout.splitlines()], ran.stderr


def packets_on_air(samples=2**40):
    graph, packets = gr.top_block(), []
    receiver, sink = fbmcclip.burst_receiver(LINK), PacketSink(packets.append)
    graph.connect(blocks.file_source(8, str(AIR)), blocks.head(8, samples), receiver)
    graph.msg_connect(receiver, "pdus", sink, "pdus")
    graph.run()
    sink.drain()
    return packets


class Sender(gr.top_block):
    def __init__(self, padded, **arguments):
        super().__init__()
        named = radio.Radio(*radio.device_of(device(**arguments)), 435e6, None, None)
        padder, self.sink = radio.open_sink(named, 1e6)
        self.transmitter = fbmcclip.burst_transmitter(LINK)
        self.connect(self.transmitter, *[padder][:padded], self.sink)
        self.start()

    def hand_over(self, packet):
        count = self.transmitter.counts()["sent"] + 1
        post(self.transmitter, [packet])
        wait_until(lambda: self.transmitter.counts()["sent"] == count)

    def end(self):
        self.stop()
        self.wait()


@pytest.mark.parametrize("buffer", [131072, 32768, 1000])
def test_each_burst_reaches_the_air_without_waiting_for_the_next(buffer):
    sender, packets = Sender(True, buffer=buffer), [b"small", DATA[:20000], DATA[:1500]]
    moments = []
    for packet in packets:
        sender.hand_over(packet)
        # The driver's 3 buffers, the 4 on their way, one in the making, and GNU Radio's 2.
        through = sender.sink.nitems_read(0) + 8 * buffer + 3 * 8192
        wait_until(lambda: sender.sink.nitems_read(0) > through)
        moments.append(AIR.stat().st_size // 8)
    sender.end()
    assert [packets_on_air(moment) for moment in moments] == [packets[:1], packets[:2], packets]


def test_without_the_padder_that_driver_holds_a_burst_back_or_splits_it():
    sender = Sender(False, buffer=32768, strict=1)
    for packet in DATA[:6000], DATA[:6000], b"small":  # Of 35,272 samples, and of 4552.
        sender.hand_over(packet)
        wait_until(lambda: sender.sink.nitems_read(0) == sender.transmitter.nitems_written(0))
        time.sleep(0.02)  # At least four buffers. Any longer gives the same.
    sender.end()
    assert np.fromfile(AIR, np.complex64).any() and packets_on_air() == []


def test_a_file_goes_from_one_radio_to_the_other():
    link = "--preset radio-ofdm --oversampling 2"
    sent = send(f"{link} --mode 8 --gain 12 --antenna RX")
    tuned = {"rate": 2e6, "frequency": 435e6, "gain": 12, "antenna": "RX", "buffers": 3}
    assert tuned.items() <= settings_of("tx").items() and sent["gain"] == 12
    assert 0.5 < np.abs(np.fromfile(AIR, np.complex64)).max() <= 0.8

    status, (*lines, result), _ = receive(link, air_frequency=435e6 + 2000)
    assert status == 0 and Path("out").read_bytes() == DATA
    assert {"gain": 30, "automatic_gain": 0}.items() <= settings_of("rx").items()
    assert result["bursts"]["received"] == sent["packets"] and result["whole"]
    assert lines[-1]["frequency_offset_hz"] == pytest.approx(2000, abs=20)
    assert lines[-1]["snr_db"] > 25 and (lines[-1]["mode"], lines[-1]["percent"]) == (8, 100)
    check_keys("send --radio", sent)
    check_keys("receive --radio", lines[-1])


def test_the_end_of_a_file_outlasts_a_long_queue(monkeypatch):
    monkeypatch.delitem(radio.SINK_ARGUMENTS, DRIVER)
    send("--sample-rate 4e6")
    assert settings_of("tx")["buffers"] == 15 and len(packets_on_air()) == 21


def test_spares_make_up_for_an_underflow_and_an_overflow():
    """Each of the 42 bursts has the start of one or two buffers, so at most 21 are hit."""
    send("--spare-percent 50", buffer=8192, glitch_every=13)
    assert settings_of("tx")["gain"] == 0
    underflows = command("receive air.cf32 copy").result["restored_packets"]
    status, (*_, result), _ = receive(buffer=8192, glitch_every=15)
    assert status == 0 and Path("out").read_bytes() == DATA
    assert 0 < underflows < result["restored_packets"]


def test_a_receiver_may_be_tuned_aside_and_run_at_another_rate():
    command("send in air.cf32 --oversampling 3")
    ran = invoke(receive_line("--recording-rate 3e6 --center 700e3", air_frequency=435e6))
    assert ran.exit_code == 0 and Path("out").read_bytes() == DATA
    assert {"rate": 3e6, "frequency": 434.3e6}.items() <= settings_of("rx").items()
    assert "SNR" in ran.stderr and "21 received, 0 damaged, 0 lost, 100%" in ran.stderr


def record_half():
    command("send in air.cf32")
    os.truncate(AIR, AIR.stat().st_size // 16 * 8)


def assert_half_is_kept():
    kept = Path("out.partial").read_bytes()
    assert kept[:14000] == DATA[:14000] and len(kept) == len(DATA) and not Path("out").exists()


def test_a_timeout_keeps_what_arrived():
    record_half()
    status, (*lines, result), message = receive("--timeout 1.5")
    assert status == 1 and "bytes are missing" in message and not result["whole"]
    assert len(lines) > 1 and lines[-1]["seconds"] >= 1.5 and 45 < lines[-1]["percent"] < 50
    assert_half_is_kept()


def test_ctrl_c_keeps_what_arrived():
    record_half()
    line = ["fbmcclip", *receive_line(), "--json"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        while json.loads(run.stdout.readline())["percent"] < 47:
            pass
        run.send_signal(signal.SIGINT)
        assert "bytes are missing" in run.communicate()[1] and run.returncode == 1
    assert_half_is_kept()


def test_an_empty_band_and_another_file_are_told():
    status, (*_, last, _), message = receive("--timeout 1")
    assert status == 1 and "no burst was found; check the frequency" in message
    assert last["snr_db"] is None and last["level_dbfs"] == pytest.approx(-52.2, abs=0.5)
    name = command("send in air.cf32").result["transfer"]
    assert f"no packet is of that file, but of {name}" in receive("--timeout 1 --transfer 00")[2]


def test_a_radio_that_dies_ends_the_command(monkeypatch):
    monkeypatch.setattr(radio, "STALL_SECONDS", 0.3)
    ran = invoke(["send", "in", "--radio", device(dies_at=0), "--frequency", "435e6"])
    assert ran.exit_code == 1 and "has taken no samples" in ran.stderr
    status, _, message = receive(dies_at=0)
    assert status == 1 and "has given no samples" in message


@pytest.mark.parametrize("line, cause", [
    ("send in --radio RADIO", "needs --frequency"),
    ("send in --radio RADIO --frequency 435", "1 MHz to 6 GHz on this radio, not 435 Hz"),
    ("send in --radio RADIO --frequency nan", "frequency must be"),
    ("send in --radio RADIO --frequency 435e6 --gain 61", "0 dB to 60 dB on this radio"),
    ("send in --radio RADIO --frequency 435e6 --antenna A", "one of TX/RX, RX"),
    ("send in --radio RADIO --frequency 435e6 --sample-rate 5e5", "not at 500 kHz"),
    ("send in --radio RADIO --frequency 435e6 --datatype ci8", "datatype must be left out"),
    ("send absent --radio RADIO --frequency 435e6", "absent: No such file"),
    ("send in --radio serial=7 --frequency 435e6", "must name a driver"),
    ("send in x.cf32 --frequency 435e6", "frequency must be left out without --radio"),
    ("receive out --radio RADIO", "needs --frequency"),
    ("receive in --radio RADIO --frequency 435e6", "--overwrite"),
    ("receive out --radio RADIO --frequency 435e6 --recording-rate 1e5", "recording_rate"),
    ("receive out --radio RADIO --frequency 435e6 --channel-index 1", "channel_index"),
    ("receive in out --timeout 1", "timeout must be left out"),
])
def test_wrong_input_starts_no_stream(line, cause):
    with pytest.raises(ValueError, match=cause):
        command(line.replace("RADIO", device()))
    assert os.listdir() == ["in"]


@pytest.mark.parametrize("line, status, cause", [
    ("send in", 2, "either OUT or --radio"),
    (f"send in x.cf32 --radio {device()} --frequency 435e6", 2, "either OUT or --radio"),
    ("receive out", 2, "either IN and FILE"),
    ("send in --radio driver=nonesuch --frequency 435e6", 1, "install soapysdr-module-nonesuch"),
    ("receive out --radio unheard --frequency 435e6", 1, "no driver 'unheard'; install its"),
    (f"send in --radio {device(absent=1)} --frequency 435e6", 1, "soapysdr-tools"),
    (f"receive out --radio {device(deaf=1)} --frequency 435e6", 1, "cannot receive"),
])
def test_what_is_missing_is_named(line, status, cause, monkeypatch):
    monkeypatch.setattr(radio, "USUALLY_NAMED", "nonesuch")
    ran = invoke(line.split())
    assert ran.exit_code == status and cause in ran.stderr and os.listdir() == ["in"]
