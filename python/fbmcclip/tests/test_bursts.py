# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst blocks as blocks: their messages, tags, counters, scale and settings."""

import numpy as np
import pmt
import pytest
from burst_support import LINKS, MODEMS, bursts, data_of, noisy
from gnuradio import blocks, fbmcclip, gr
from gnuradio.fbmcclip.lab.ends import SampleSource, end, post, samples_of, through
from gnuradio.fbmcclip.measurements.modem import radio
from gnuradio.fbmcclip.measurements.modem.packets import (
    Inbox,
    loaded,
    noise_power,
    packets_of,
    random_packets,
    receive,
)
from support import Flowgraph, db, mean_power, wait_until

LINK = fbmcclip.link("modem-smt")
PACKETS = random_packets([700, 1, 1500, 380])

modems = pytest.mark.parametrize("link", MODEMS.values(), ids=MODEMS)


def stream_of(transmitter, most_items=10**6):
    graph = Flowgraph(transmitter, blocks.copy(gr.sizeof_gr_complex))
    graph.run(most_items)
    return graph.take_streams()[0]


@modems
@pytest.mark.parametrize("gap, most_items", [(0, 10**6), (100, 10**6), (9000, 37)])
def test_tags_mark_each_burst_with_its_gap(link, gap, most_items):
    wanted = [np.pad(burst, (0, gap)) for burst in bursts(link, PACKETS)]
    stream = stream_of(loaded(link, PACKETS, gap_samples=gap), most_items)
    assert np.allclose(stream.items, np.concatenate(wanted), atol=1e-5)
    lengths = [len(burst) for burst in wanted]
    ends = np.cumsum(lengths)
    assert stream.tagged("packet_len") == dict(zip(ends - lengths, lengths))
    assert stream.tagged("tx_sob") == dict.fromkeys(ends - lengths, True)
    assert stream.tagged("tx_eob") == dict.fromkeys(ends - 1, True)
    assert len(stream.tags) == 3 * len(PACKETS)


@pytest.mark.parametrize("key, more", [("", set()), ("burst", {"burst"})])
def test_length_tag_has_the_key_that_is_asked_for(key, more):
    stream = stream_of(loaded(LINK, PACKETS, length_tag_key=key))
    assert {tag.key for tag in stream.tags} == {"tx_sob", "tx_eob"} | more


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
@pytest.mark.parametrize("full_scale", [0.25, 32767])
def test_peaks_come_close_to_full_scale_and_stay_below(link, full_scale):
    packets = [*random_packets([4096] * 4), bytes(4096), b"\xff" * 4096]
    peak = np.abs(samples_of(loaded(link, packets, full_scale=full_scale))).max()
    assert 0.8 * full_scale < peak < full_scale


@modems
def test_unscaled_payload_has_the_power_of_the_link(link):
    (burst,) = bursts(link, random_packets([20000]))
    wanted = link.reference_power * link.relative_power()
    assert mean_power(burst[3000:-3000]) == pytest.approx(wanted, rel=0.02)


@modems
@pytest.mark.parametrize("clip_db", [-6, 1, 3, 12])
def test_preamble_stays_below_the_clipping_level_between_its_samples_too(link, clip_db):
    (burst,) = bursts(link.replace(clip_db=clip_db), [b"x"])
    preamble = np.fft.fft(burst[:4 * link.fft_size])
    between = 8 * np.fft.ifft(np.insert(preamble, len(preamble) // 2, np.zeros(7 * len(preamble))))
    assert min(clip_db, 3) - 0.6 < db(np.abs(between).max() ** 2 / link.reference_power) < clip_db


def test_wrong_messages_are_refused_and_take_no_sequence_number():
    too_long = fbmcclip.MAX_PACKET_BYTES + 1
    vectors = [pmt.make_u8vector(0, 0), pmt.make_u8vector(too_long, 0), pmt.make_f32vector(4, 0)]
    wrong = [pmt.PMT_NIL, pmt.intern("a"), pmt.make_u8vector(4, 0), pmt.cons(pmt.PMT_T, pmt.PMT_T)]
    wrong += [pmt.cons(pmt.PMT_NIL, vector) for vector in vectors]
    good = random_packets([5, fbmcclip.MAX_PACKET_BYTES])
    transmitter = fbmcclip.burst_transmitter(LINK)
    post(transmitter, good[:1])
    for message in wrong:
        transmitter._post(pmt.intern("pdus"), message)
    post(transmitter, good[1:])
    end(transmitter)
    found = packets_of(transmitter, fbmcclip.burst_receiver(LINK))
    assert data_of(found) == good
    assert [packet.about["sequence"] for packet in found] == [0, 1]
    assert transmitter.counts() == {"queued": 0, "sent": 2, "refused": len(wrong)}


def test_queue_refuses_what_exceeds_64_mb():
    transmitter, posted = fbmcclip.burst_transmitter(LINK), 1100
    for _ in range(posted):
        transmitter._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(65535, 0)))
    graph = gr.top_block()
    graph.connect(transmitter, blocks.head(8, 100), blocks.null_sink(8))
    graph.run()
    counts = transmitter.counts()
    assert counts["queued"] == pytest.approx(1024, abs=3)
    assert sum(counts.values()) == posted


def test_queue_holds_its_seconds_of_the_oldest_packets_and_then_takes_more():
    packets, gap = random_packets(12 * [100]), 1000
    burst = fbmcclip.fbmcclip_python.burst_samples(LINK, 100) + gap
    seconds = 4.5 * burst / (LINK.sample_rate * LINK.oversampling)
    transmitter = fbmcclip.burst_transmitter(LINK, gap_samples=gap, queue_seconds=seconds)
    for some in packets[:6], packets[6:]:
        post(transmitter, some)
        end(transmitter)
        assert data_of(packets_of(transmitter, fbmcclip.burst_receiver(LINK))) == some[:5]
    assert transmitter.counts() == {"queued": 0, "sent": 10, "refused": 2}


@pytest.mark.parametrize("make", [fbmcclip.burst_transmitter, fbmcclip.burst_receiver])
@pytest.mark.parametrize(
    "settings, named",
    [
        ({"waveform": "scfdma"}, "waveform"),
        ({"fft_size": 32, "carriers": 24}, "fft_size"),
        ({"fft_size": 8192, "carriers": 4096, "oversampling": 2}, "oversampling"),
        ({"carriers": 20}, "carriers must span"),
        ({"carriers": 256}, "oversampling to 2"),
        ({"carriers": 64, "constellation": "qpsk", "code": "rsc", "frame_symbols": 1}, "CRC"),
    ],
)
def test_link_that_cannot_carry_bursts_is_refused(make, settings, named):
    link = LINK.replace(**settings)
    with pytest.raises(ValueError, match=named):
        make(link)


@pytest.mark.parametrize(
    "make, setting, value",
    [
        *((fbmcclip.burst_transmitter, "full_scale", v) for v in (0, -1, np.nan, np.inf, "1")),
        *((fbmcclip.burst_transmitter, "gap_samples", v) for v in (-1, 0.5, 10**12)),
        *((fbmcclip.burst_transmitter, "queue_seconds", v) for v in (0, np.nan, "1")),
        *((fbmcclip.burst_receiver, "method", v) for v in ("nonesuch", "turbo-dar", 3)),
        *((fbmcclip.burst_receiver, "iterations", v) for v in (-1, 1.5)),
        (fbmcclip.burst_receiver, "noise_power", 0.1),
        (fbmcclip.burst_receiver, "channel_taps", [1]),
        (fbmcclip.burst_receiver, "training_frames", 1),
        (fbmcclip.burst_receiver, "threads", 2),
        (fbmcclip.burst_receiver, "nonesuch", 1),
    ],
)
def test_wrong_setting_is_named(make, setting, value):
    with pytest.raises(ValueError, match=setting):
        make(LINK, **{setting: value})
    if setter := getattr(make(LINK), f"set_{setting}", None):
        with pytest.raises(ValueError, match=setting):
            setter(value)


@modems
def test_counters_tell_received_damaged_and_lost_apart(link):
    packets = random_packets([1500] * 8)
    sent = bursts(link, packets)
    sent[2][4000:8000] = 0
    receiver = fbmcclip.burst_receiver(link)
    found = packets_of(SampleSource([*sent[1:4], *sent[6:], sent[0]]), receiver)
    assert [packet.about["sequence"] for packet in found] == [1, 3, 6, 7, 0]
    assert data_of(found) == [packets[i] for i in (1, 3, 6, 7, 0)]
    assert receiver.counts() == {"seen": 6, "received": 5, "damaged": 1, "lost": 2}


@modems
def test_symbols_are_the_repaired_points_of_the_last_frame(link):
    graph, inbox, receiver = gr.top_block(), Inbox(), fbmcclip.burst_receiver(link)
    graph.connect(loaded(link, PACKETS), receiver)
    graph.msg_connect(receiver, "symbols", inbox, "pdus")
    graph.run()
    inbox.drain()
    assert [packet.about["sequence"] for packet in inbox.packets] == [0, 1, 2, 3]
    assert {packet.about["iterations"] for packet in inbox.packets} == {0}
    for packet in inbox.packets:
        points = np.frombuffer(packet.data, np.complex64)
        assert len(points) == link.frame_points
        assert db(mean_power(np.abs(points[:, None] - link.points).min(axis=1))) < -30


def listening(receiver, *chain):
    graph, inbox = gr.top_block(), Inbox()
    graph.connect(*chain, receiver)
    graph.msg_connect(receiver, "pdus", inbox, "pdus")
    return graph, inbox


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_packet_arrives_though_the_stream_pauses_after_its_burst(link):
    transmitter = fbmcclip.burst_transmitter(link, full_scale=None)
    amplifier = fbmcclip.sspa(link)
    graph, inbox = listening(fbmcclip.burst_receiver(link), transmitter, amplifier)
    graph.start()
    for count, packet in enumerate(PACKETS, 1):
        post(transmitter, [packet])
        wait_until(lambda: len(inbox.packets) == count)
    graph.stop()
    graph.wait()
    assert data_of(inbox.packets) == PACKETS


@modems
def test_cuts_of_the_stream_change_nothing(link):
    sent = np.pad(np.concatenate(bursts(link, PACKETS)), 300)
    samples = noisy(link, through(sent, *radio.worst_path(link).blocks()), 10.5)
    wanted = receive(link, samples)
    assert data_of(wanted) == PACKETS and any(packet.about["iterations"] for packet in wanted)
    for most_items in (1, 7, 1000):
        graph, inbox = listening(fbmcclip.burst_receiver(link), blocks.vector_source_c(samples))
        graph.run(most_items)
        inbox.drain()
        assert data_of(inbox.packets) == PACKETS
        for packet, other in zip(inbox.packets, wanted):
            assert packet.about == pytest.approx(other.about, rel=1e-4)


def test_transmitter_follows_its_setters_from_the_next_burst_on():
    transmitter, sink = fbmcclip.burst_transmitter(LINK), blocks.vector_sink_c()
    graph, inbox = listening(fbmcclip.burst_receiver(LINK), transmitter)
    graph.connect(transmitter, sink)
    changes = [
        lambda: None,
        lambda: transmitter.set_full_scale(0.1),
        lambda: transmitter.set_gap_samples(500),
        lambda: transmitter.set_link(LINK.replace(clip_db=6.04)),
        lambda: transmitter.set_link(LINK.replace(clip_db=6.04, fft_size=512)),  # Is ignored.
    ]
    graph.start()
    for count, change in enumerate(changes, 1):
        change()
        post(transmitter, PACKETS[2:3])
        wait_until(lambda: len(inbox.packets) == count)
    end(transmitter)
    graph.wait()
    starts = [packet.about["position"] for packet in inbox.packets]
    sent = np.split(np.array(sink.data()), starts[1:])
    assert [len(burst) - len(sent[0]) for burst in sent] == [0, 0, 500, 500, 500]
    assert [np.abs(burst).max() for burst in sent] == pytest.approx([1] + [0.1] * 4, rel=0.15)
    assert [packet.about["clip_db"] for packet in inbox.packets] == [1, 1, 1, 6, 6]
    assert mean_power(sent[3]) < mean_power(sent[2]) / 1.3


def test_receiver_follows_its_setters():
    link = LINK.replace(code="rsc", clip_db=0)  # Too hard to be decoded without a repair.
    transmitter = fbmcclip.burst_transmitter(link, full_scale=None, gap_samples=3000)
    receiver = fbmcclip.burst_receiver(link)
    graph, inbox = listening(receiver, transmitter, radio.noise(noise_power(link, 25)))
    graph.start()
    steps = [("gamp", 5), ("gamp", 0), ("gamp", 5), ("plain", 5), ("gamp", 5)]
    for count, (method, iterations) in enumerate(steps, 1):
        receiver.set_method(method)
        receiver.set_iterations(iterations)
        post(transmitter, PACKETS[2:3])
        wait_until(lambda: receiver.counts()["seen"] == count)
    end(transmitter)
    graph.wait()
    inbox.drain()
    assert [packet.about["sequence"] for packet in inbox.packets] == [0, 2, 4]


def test_receiver_follows_the_back_off_of_a_new_link():
    link = LINK.replace(code="rsc", reduction="none", amplifier="limiter", input_backoff_db=0)
    samples = noisy(link, samples_of(loaded(link, PACKETS[2:3]), fbmcclip.sspa(link)), 25)
    receiver = fbmcclip.burst_receiver(link.replace(input_backoff_db=20))
    assert packets_of(SampleSource([samples]), receiver) == []
    receiver.set_link(link)
    assert data_of(packets_of(SampleSource([samples]), receiver)) == PACKETS[2:3]


@modems
def test_restarted_receiver_begins_anew(link):
    samples = np.concatenate(bursts(link, PACKETS))
    receiver = fbmcclip.burst_receiver(link)
    first_half = SampleSource([samples[:len(samples) // 2]])
    assert data_of(packets_of(first_half, receiver)) == PACKETS[:2]
    again = packets_of(SampleSource([samples]), receiver)
    assert data_of(again) == PACKETS and again[0].about["position"] == 0
    assert receiver.counts() == {"seen": 4, "received": 4, "damaged": 0, "lost": 0}


def test_restarted_transmitter_sends_again_what_was_cut_off():
    packets = random_packets([60000, 10])
    transmitter = fbmcclip.burst_transmitter(LINK)
    post(transmitter, packets)
    assert len(samples_of(transmitter, blocks.head(gr.sizeof_gr_complex, 5000))) == 5000
    graph, inbox = listening(fbmcclip.burst_receiver(LINK), transmitter)
    graph.start()
    wait_until(lambda: len(inbox.packets) == 2)
    graph.stop()
    graph.wait()
    assert data_of(inbox.packets) == packets


@pytest.mark.parametrize("pause", [("lock", "unlock"), ("stop", "wait", "start")], ids=str)
def test_a_pause_in_the_gap_does_not_send_the_burst_again(pause):
    transmitter = fbmcclip.burst_transmitter(LINK, gap_samples=10**9)
    slowly = blocks.throttle(gr.sizeof_gr_complex, 1e6)
    graph, inbox = listening(fbmcclip.burst_receiver(LINK), transmitter, slowly)
    graph.start()
    post(transmitter, PACKETS[:1])
    for _ in range(3):
        wait_until(lambda: inbox.packets and slowly.nitems_written(0) > 50_000)
        for step in pause:
            getattr(graph, step)()
    wait_until(lambda: slowly.nitems_written(0) > 50_000)
    graph.stop()
    graph.wait()
    assert data_of(inbox.packets) == PACKETS[:1]


def test_the_rest_of_a_gap_keeps_its_length_and_end():
    transmitter = fbmcclip.burst_transmitter(LINK, gap_samples=10**6)
    post(transmitter, PACKETS[:1])
    samples_of(transmitter, blocks.head(gr.sizeof_gr_complex, 50_000))
    end(transmitter)
    rest = stream_of(transmitter)
    assert 0 < len(rest.items) < 10**6 and not rest.items.any()
    assert rest.tags == [(0, "packet_len", len(rest.items)), (len(rest.items) - 1, "tx_eob", True)]


def test_unlock_loses_only_the_bursts_between_the_blocks():
    *packets, last = random_packets([4096] * 30)
    transmitter = fbmcclip.burst_transmitter(LINK)
    receiver = fbmcclip.burst_receiver(LINK)
    graph, inbox = listening(receiver, transmitter)
    graph.start()
    post(transmitter, packets)
    wait_until(lambda: inbox.packets)
    graph.lock()
    graph.unlock()
    post(transmitter, [last])
    wait_until(lambda: inbox.packets[-1].data == last)
    graph.stop()
    graph.wait()
    assert len(set(packets) - set(data_of(inbox.packets))) <= 1  # A buffer is shorter than a burst.
    assert receiver.counts()["received"] >= len(packets)  # Those before the unlock too.
