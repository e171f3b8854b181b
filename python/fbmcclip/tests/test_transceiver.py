# SPDX-License-Identifier: GPL-3.0-or-later
"""The transceiver, on samples. lib/tests/test_station.cc has its logic under losses.

Two of them keep each other's time, so no test depends on how fast the machine is.
"""

import struct
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fbmcclip, gr
from gnuradio.fbmcclip.lab.ends import PacketSink, SampleSink, SampleSource, samples_of, through
from gnuradio.fbmcclip.lab.flowgraph import run
from gnuradio.fbmcclip.measurements.modem.packets import loaded, random_packets, receive
from gnuradio.fbmcclip.measurements.two_way import adaptation
from gnuradio.fbmcclip.measurements.two_way.linearization import emission
from gnuradio.fbmcclip.measurements.two_way.pair import Pair

from support import wait_until

OFDM = fbmcclip.link("radio-ofdm")
STORED = Path(__file__).resolve().parent / "stored"
PATIENT = {"queue_seconds": 100}


def until(pair, condition, seconds=5):
    for _ in pair.wait(seconds):
        if condition():
            return
        yield
    raise AssertionError(f"in vain: {pair.near.counts()}, {pair.far.counts()}")


def trickle(pair, packets, side="near"):
    """Two at a time, which CoDel never drops."""
    end = getattr(pair, side)
    for at in range(0, len(packets), 2):
        due = end.counts()["sent"] + len(packets[at:at + 2])
        pair.send(packets[at:at + 2], side)
        yield from until(pair, lambda: end.counts()["sent"] == due)


@pytest.mark.parametrize("preset", ["radio-ofdm", "radio-smt"])
def test_pdus_pass_both_ways_between_cheap_radios(preset):
    radios = dict(frequency_offset_hz=9e3, phase_noise_deg=1, channel_taps=[1, 0, 0, 0.4j])
    pair = Pair(fbmcclip.link(preset), PATIENT, **radios)
    packets = random_packets([1, 4096, 1500, 40] * 4)

    def script():
        yield from trickle(pair, packets)
        yield from trickle(pair, packets[::-1], "far")
        yield from until(pair, lambda: pair.far.counts()["acknowledged"] == len(packets))
        yield from until(pair, lambda: pair.near.counts()["acknowledged"] == len(packets))

    pair.set_snr_db(18)
    pair.run(script())
    assert (pair.at_far, pair.at_near) == (packets, packets[::-1])


def test_it_outlasts_a_dropout_and_samples_that_are_no_numbers():
    gate = blocks.multiply_const_cc(1)
    pair, packets = Pair(OFDM, PATIENT, [gate]), random_packets([1500] * 12)

    def script():
        for at, gain in (0, 0), (4, np.nan), (8, 1e-4):
            yield from until(pair, lambda: pair.near.state()["connected"])
            gate.set_k(gain)
            pair.send(packets[at:at + 2])
            yield from until(pair, lambda: not pair.far.state()["connected"])
            gate.set_k(1)
            yield from until(pair, lambda: len(pair.at_far) == at + 2)
            yield from trickle(pair, packets[at + 2:at + 4])
        yield from until(pair, lambda: len(pair.at_far) == len(packets))

    pair.set_snr_db(20)
    pair.run(script())
    assert pair.at_far == packets


def test_the_mode_follows_the_snr_and_few_pdus_are_lost_at_it():
    """`fbmcclip bench --group two-way` compares that with the best fixed modes."""
    pair, modes = Pair(OFDM), []

    def script():
        for snr_db in 28, 0, 14:
            pair.set_snr_db(snr_db)
            yield from pair.saturate(0.4, adaptation.PACKET)
            before = pair.near.counts()
            yield from pair.saturate(0.5, adaptation.PACKET)
            more = {key: count - before[key] for key, count in pair.near.counts().items()}
            assert more["acknowledged"] > (more["sent"] + more["resent"]) / 2
            modes.append(pair.near.state()["mode"])

    pair.run(script())
    assert modes == pytest.approx([13, 1, 7], abs=1)


def test_the_far_end_linearizes_an_amplifier_within_the_drive_limit():
    """`fbmcclip bench --group far-feedback` has the figures."""
    found = emission("radio-smt", 20, 0.8, 0.1, full_scale=0.95, linearize=True, max_drive=0.98)
    assert 0.97 < found.peak_drive <= 0.98
    assert found.aclr_db > 41 and found.output_backoff_db < 6  # Untreated, it has about 36 dB.


def test_alone_it_calls_in_the_lowest_mode_and_ends_with_its_input():
    end = fbmcclip.transceiver(OFDM, full_scale=0.5, lead_samples=5000)
    samples = through(np.zeros(200_000, np.complex64), end)
    assert len(samples) == 205_000 and 0.4 < abs(samples).max() <= 0.5
    calls = receive(OFDM, samples)
    assert calls and {(call.about["mode"], call.data[0]) for call in calls} == {(0, 0xA2)}
    assert end.state() == {"connected": False, "mode": 0, "snr_db": None, "bit_rate": 0}


def test_it_goes_on_after_a_stop_and_after_an_unlock():
    near, far = fbmcclip.transceiver(OFDM, **PATIENT), fbmcclip.transceiver(OFDM)
    graph = gr.top_block()
    source = blocks.message_strobe(pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(1, [7])), 20)
    graph.connect(near, fbmcclip.channel(noise_power=1e-2), far)
    graph.connect(far, fbmcclip.channel(noise_power=1e-2), near)
    graph.msg_connect(source, "strobe", near, "pdus")
    for steps in [graph.start], [graph.lock, graph.unlock], [graph.stop, graph.wait, graph.start]:
        for step in steps:
            step()
        more = far.counts()["delivered"] + 3
        wait_until(lambda: far.counts()["delivered"] >= more)
    graph.stop()
    graph.wait()


def test_what_is_no_pdu_of_a_valid_size_is_refused(capfd):
    pair = Pair(OFDM)

    def script():
        yield from until(pair, lambda: pair.near.state()["connected"])
        pair.send([bytes(4097), b""])
        pair.director.message_port_pub(pmt.intern("near"), pmt.intern("text"))
        yield from until(pair, lambda: pair.near.counts()["refused"] == 3)

    pair.run(script())
    assert "a PDU must have 1 to 4096 bytes, not 4097" in "".join(capfd.readouterr())


@pytest.mark.parametrize("setting, value", [
    ("link", fbmcclip.link("modem-ofdm")),
    ("mode", 14),
    ("full_scale", 0),
    ("max_retries", -1),
    ("queue_seconds", float("nan")),
    ("lead_samples", 0),
    ("iterations", -1),
    ("linearize", "yes"),
])
def test_a_wrong_setting_is_named(setting, value):
    with pytest.raises(ValueError, match=f"^{setting} must"):
        fbmcclip.transceiver(**{"link": OFDM, setting: value})


def test_linearizing_needs_room_and_an_amplifier_that_is_not_named():
    with pytest.raises(ValueError, match="max_drive must be at least full_scale"):
        fbmcclip.transceiver(OFDM, linearize=True, max_drive=0.9)
    with pytest.raises(ValueError, match="amplifier must be none"):
        fbmcclip.transceiver(OFDM.replace(amplifier="rapp"), linearize=True)


def answer_to(frames):
    """Plays a far end. Its frames get the session of the transceiver that they go to."""
    end = fbmcclip.transceiver(OFDM, full_scale=0.5, linearize=True)
    heard, pieces = [], []

    def air():
        silence = np.zeros(4096, np.complex64)
        while not (calls := receive(OFDM, np.concatenate([silence, *pieces]))):
            yield silence
        session = calls[0].data[1:4]
        yield samples_of(loaded(OFDM, [frame[:4] + session + frame[7:] for frame in frames]))
        start = sum(map(len, pieces))
        for given in range(0, 600_000, len(silence)):
            wait_until(lambda: sum(map(len, pieces)) >= start + given)  # As a radio would.
            yield silence

    graph, sink = gr.top_block(), PacketSink(heard.append)
    source, out = SampleSource(air()), SampleSink(lambda piece: pieces.append(piece.copy()))
    graph.connect(source, end, out)
    graph.msg_connect(end, "pdus", sink, "pdus")
    run(graph)
    source.check()
    sink.drain()
    return end, heard, [packet.data for packet in receive(OFDM, np.concatenate(pieces))]


def test_the_stored_frames_are_understood_and_answered_as_the_manual_says():
    lines = (STORED / "two-way-frames.txt").read_text().splitlines()
    frames = [bytes.fromhex(line) for line in lines if not line.startswith("#")]
    end, heard, answers = answer_to(frames)
    assert heard == [b"one", b"two"]
    assert 1 <= end.state()["mode"] <= 3
    status = answers[-1]
    assert (status[0], status[4:7], status[23:]) == (0xA2, frames[0][1:4], b"\x40")
    _, _, echo, oldest, following, *_, expected = struct.unpack(">BHHHHBHBBH", status[7:23])
    assert (echo, oldest, following, expected) == (8, 0, 0, 1)
    assert (answers[0][20], status[20]) == (1, 2)  # The curve has led to a new revision.
    reports = [struct.unpack(">BHB", one[16:20]) for one in answers if one[16] != 0xFF]
    assert {(mode, steps > 11000, damaged) for mode, steps, damaged in reports} == {(5, True, 0)}
