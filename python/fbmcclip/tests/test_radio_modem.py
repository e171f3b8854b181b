# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 2 between cheap radios. `fbmcclip reproduce radio` measures the same at full size."""

import dataclasses
import itertools
import math

import numpy as np
import pmt
import pytest
from burst_support import RADIOS, SMT as OLD_SMT, bursts, data_of
from gnuradio import fbmcclip
from gnuradio.fbmcclip import burst_receiver, burst_transmitter
from gnuradio.fbmcclip.experiment import reproduce
from gnuradio.fbmcclip.lab.ends import SampleSource, end, samples_of, through
from gnuradio.fbmcclip.lab.flowgraph import relative_power
from gnuradio.fbmcclip.measurements.modem import losses, modes, radio
from gnuradio.fbmcclip.measurements.modem.modes import air, impairments, in_mode, padded
from gnuradio.fbmcclip.measurements.modem.packets import (
    loaded,
    packets_of,
    random_packets,
    receive,
)
from gnuradio.fbmcclip.reproduce.command import find_paper
from manual_support import tables
from support import Flowgraph, db, mean_power, random_noise, run

OFDM, SMT = RADIOS.values()
radios = pytest.mark.parametrize("link", RADIOS.values(), ids=RADIOS)
MODES = range(len(fbmcclip.modes()))


def number(text):
    return float(text.replace("−", "-"))


# The manual's SNRs with echoes, which are the higher of the two presets'.
THRESHOLDS = [max(map(number, row[-2:])) for row in tables("modem", "Modes")[0]]


def pdu(data, **about):
    return pmt.cons(pmt.to_pmt(about), pmt.init_u8vector(len(data), list(data)))


def sent_for(link, pdus, **settings):
    """An array for each burst, and the transmitter's counts."""
    transmitter = burst_transmitter(link, **settings)
    for message in pdus:
        transmitter._post(pmt.intern("pdus"), message)
    end(transmitter)
    graph = Flowgraph(transmitter, fbmcclip.sspa(link))
    graph.run()
    (stream,) = graph.take_streams()
    return np.split(stream.items, sorted(stream.tagged("tx_sob"))[1:]), transmitter.counts()


@radios
def test_each_mode_bears_every_impairment_a_decibel_above_its_threshold(link):
    """At a loss of a tenth, as at the threshold itself, 4 of 8 bursts fail once in 200 seeds."""
    groups = [random_packets([700, 300, 1200], seed) for seed in range(8)]
    receiver = burst_receiver(link)
    for mode in MODES:
        own = in_mode(link, mode)
        faults = impairments(own, sign=1 if mode % 2 else -1)
        samples = SampleSource([padded(samples_of(loaded(link, one, mode=mode))) for one in groups])
        found = packets_of(samples, air(own, THRESHOLDS[mode] + 1, mode, **faults), receiver)
        arrived = set(data_of(found))
        assert arrived <= set().union(*groups) and sum(map(arrived.issuperset, groups)) > 4, mode
        assert {(p.about["mode"], p.about["clip_db"]) for p in found} == {(mode, own.clip_db)}


def test_modes_rise_in_rate_and_lie_close():
    links = [in_mode(OFDM, mode) for mode in MODES]
    rates = [link.info_bits for link in links]
    assert len(rates) >= 10 and rates == sorted(set(rates))
    assert 0 < min(np.diff(THRESHOLDS)) and max(np.diff(THRESHOLDS)) <= 3


@pytest.mark.parametrize(
    "link, offset",
    [
        (OFDM.replace(oversampling=2), 0.3),
        (SMT.replace(oversampling=4), -0.39),
        (SMT.replace(carriers=range(-10, 90)), -0.4),
        (OFDM.replace(fft_size=1024, carriers=768, cyclic_prefix=160, frame_symbols=8), 0.12),
    ],
)
def test_any_offset_that_leaves_the_carriers_in_the_band(link, offset):
    packets, hertz = random_packets([900] * 3), offset * link.sample_rate * link.oversampling
    samples = padded(np.concatenate(bursts(link, packets, shared_symbols=0)))
    found = receive(link, samples, air(link, 14, 1, frequency_offset_hz=hertz, dc_db=0))
    assert data_of(found) == packets
    assert [p.about["frequency_offset_hz"] for p in found] == pytest.approx([hertz] * 3, abs=10)


@radios
def test_the_header_is_sturdier_than_the_lowest_mode(link):
    own, receiver = in_mode(link, 0), burst_receiver(link)
    samples = SampleSource([modes.lone_bursts(own, 40, 1, size=100)])
    packets_of(samples, air(own, -4.6, 1), receiver)
    assert receiver.counts()["seen"] >= 36 and receiver.counts()["received"] <= 8


def test_estimating_costs_under_the_goal_in_a_middle_mode():
    ideal = losses.ideal_threshold(OFDM, radio.Path(taps=radio.echoes(256)), 60, 1, 9.2)
    cost = modes.threshold_between_radios(OFDM, True, 60, 1, 9.5) - ideal
    assert -0.5 < cost.low and cost.value < 0.7


@radios
@pytest.mark.parametrize("kind", ["linewidth", "moving echo", "carrier"])
def test_each_trouble_alone_costs_under_a_tenth(link, kind):
    """Of 60 packets, a loss of 2% takes 6 or more once in 800 seeds."""
    assert modes.lost_to(kind, link, 60, 1) < 6


@radios
@pytest.mark.parametrize("mishap", ["+12 dB", "-30 dB", 1, 6, 296, 4001, 20_000, "NaN"])
def test_a_mishap_costs_only_the_frames_that_it_touches(link, mishap):
    packets = random_packets([100] * 130)
    (burst,) = bursts(link, packets)
    (later,) = bursts(link, [b"later"])
    faults = impairments(link)
    samples, start = through(padded(np.append(burst, later)), air(link, 15, 1, **faults)), 21_000
    lost = mishap if isinstance(mishap, int) else 0
    if mishap == "NaN":
        samples[start:start + 500] = np.nan
    elif not lost:
        samples[start:] *= 10 ** (number(mishap.split()[0]) / 20)
    found = data_of(receive(link, np.delete(samples, slice(start, start + lost))))

    # A packet is safe if it lies a frame and a pulse away, and one packet's length more.
    places = 3000 + (len(burst) - 2000) * (np.arange(len(packets)) + 0.5) / len(packets)
    reach = link.frame_samples + link.tail_samples + len(burst) / len(packets)
    safe = itertools.compress(packets, (places < start - reach) | (places > start + lost + reach))
    assert set(safe) <= set(found)
    assert found == [packet for packet in [*packets, b"later"] if packet in found]
    assert found[-1] == b"later"


@radios
@pytest.mark.parametrize("how", ["cut", "silence", "overload"])
def test_a_burst_that_ends_early_hides_no_later_one(link, how):
    packets = random_packets([4000, 600, 600])
    first, *others = bursts(link, packets, shared_symbols=0)
    overload = np.pad(random_noise(9000, 1e6), (0, 300))
    rest = {"cut": [], "silence": np.zeros(9000), "overload": overload}[how]
    samples = np.concatenate([first[:12_000], rest, *others]).astype(np.complex64)
    receiver = burst_receiver(link)
    found = packets_of(SampleSource([samples]), air(link, 20, 1), receiver)
    assert data_of(found) == packets[1:]
    assert receiver.counts() == {"seen": 3, "received": 2, "damaged": 1, "lost": 0}


def test_a_carrier_that_starts_within_a_burst_is_removed():
    packets = random_packets([300] * 40)
    (burst,) = bursts(OFDM, packets)
    burst[20_000:] += 0.7 * np.exp(0.9j * np.arange(len(burst) - 20_000))
    found = data_of(receive(OFDM, burst, air(OFDM, 15, 1)))
    assert found[:9] == packets[:9] and found[-20:] == packets[-20:]


@radios
def test_bursts_are_clean_and_their_preamble_is_no_peak(link):
    carriers, most = {"ofdm": (14, -40), "smt": (4, -50)}[link.waveform]
    for mode in (0, 13):
        own = in_mode(link, mode)
        assert modes.leakage_db(own, carriers, 40, 1) < most < modes.leakage_db(own, 0, 40, 1)
    for mode in MODES:
        (burst,) = bursts(link.replace(oversampling=2), [bytes(40)], mode=mode)
        assert np.abs(burst[:2100]).max() <= np.abs(burst[2200:]).max()


@radios
@pytest.mark.parametrize("source", ["noise", "tone", "modem-ofdm", "modem-smt"])
def test_no_packet_comes_from_anything_else(link, source):
    assert modes.false_alarms(link, source, 2 * 10**6, 1)["received"] == 0


def test_the_first_format_takes_these_bursts_for_another_version():
    receiver = burst_receiver(OLD_SMT)
    assert packets_of(SampleSource(bursts(SMT, [b"new"])), receiver) == []
    assert receiver.counts()["damaged"] == 1


def test_metadata_chooses_the_mode_and_only_like_packets_share_a_burst():
    pdus = [pdu(b"a"), pdu(b"b", mode=3), pdu(b"c", mode=9), pdu(b"d", mode=9.0)]
    pdus += [pdu(b"e", mode=9, tx_time=2.0), pdu(b"f", mode=9)]
    pdus += [pdu(b"x", mode=wrong) for wrong in (14, -1, 2.5, "high")]
    sent, counts = sent_for(OFDM, pdus, mode=3)
    assert counts == {"queued": 0, "sent": 6, "refused": 4}
    found = [[(p.data, p.about["mode"]) for p in receive(OFDM, burst)] for burst in sent]
    assert found == [[(b"a", 3), (b"b", 3)], [(b"c", 9), (b"d", 9)], [(b"e", 9), (b"f", 9)]]


def test_a_burst_is_shared_up_to_its_symbols_and_255_packets():
    assert [len(burst) for burst in bursts(OFDM, [bytes(40)] * 2, shared_symbols=0)] == [2344] * 2
    longest = max(map(len, bursts(OFDM, random_packets([333] * 20), shared_symbols=50)))
    assert 2048 + 43 * 296 < longest <= 2048 + 50 * 296
    packets = random_packets([1] * 300)
    sent = bursts(OFDM, packets)
    found = receive(OFDM, np.concatenate(sent))
    assert len(sent) == 2 and data_of(found) == packets
    assert [packet.about["sequence"] for packet in found] == list(range(300))


def test_the_largest_packet_fits_the_lowest_mode():
    packets = random_packets([fbmcclip.MAX_PACKET_BYTES])
    assert data_of(receive(OFDM, samples_of(loaded(OFDM, packets, mode=0)))) == packets


@radios
def test_every_mode_fills_the_full_scale(link):
    sent, _ = sent_for(link, [pdu(bytes(3000), mode=mode) for mode in MODES], full_scale=0.5)
    assert all(0.44 < np.abs(burst).max() <= 0.5 for burst in sent)
    assert db(mean_power(sent[0]) / mean_power(sent[-1])) > 2


@radios
@pytest.mark.parametrize("mode, spare_db", [(1, 6), (5, 2), (9, 5)])
def test_metadata_has_the_evm_and_what_was_to_spare(link, mode, spare_db):
    """The EVM is that of Bussgang's distortion and the noise, which the stream's points show."""
    own = in_mode(link, mode)
    snr_db = number(tables("modem", "Modes")[0][mode][-3]) - 0.3 + spare_db
    samples = modes.lone_bursts(own, 10, 1, size=own.info_bits // 9)  # One frame, nearly full.
    found = receive(link, samples, air(own, snr_db, 1))
    bits = np.random.default_rng(1).integers(0, 2, 8 * own.info_bits).astype(np.uint8)
    clean = run(bits, fbmcclip.transmitter(own.replace(reduction="none")))
    cut = run(bits, fbmcclip.transmitter(own))
    signal = abs(np.vdot(clean, cut)) ** 2 / np.vdot(clean, clean).real ** 2
    error = relative_power(own) * (1 + 10 ** (-snr_db / 10)) - signal
    evm = np.mean([packet.about["evm_percent"] for packet in found])
    assert evm == pytest.approx(100 * math.sqrt(error / signal), rel=0.08)
    assert np.mean([p.about["margin_db"] for p in found]) == pytest.approx(spare_db, abs=0.6)


def test_the_margin_counts_the_echoes():
    samples = modes.lone_bursts(OFDM, 10, 1)
    found = receive(OFDM, samples, air(OFDM, THRESHOLDS[5] + 3, 1, channel_taps=radio.echoes(256)))
    assert np.mean([p.about["margin_db"] for p in found]) == pytest.approx(3, abs=0.6)


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda: burst_transmitter(OFDM, mode=14), "mode must be a whole number from 0 to 13"),
        (lambda: burst_transmitter(OLD_SMT, mode=1), "mode must be left out"),
        (lambda: burst_transmitter(OFDM.replace(clip_db=3)), "must be those of a mode"),
        (lambda: burst_receiver(OFDM.replace(frame_symbols=4)), "must be from 8 to 28"),
        (lambda: burst_receiver(OFDM.replace(carriers=range(-40, 40, 2))), "must be at least 64"),
        (lambda: burst_receiver(OFDM, "imi-centroid"), "method must be one that guesses softly"),
        (lambda: burst_receiver(OFDM).set_method("imi"), "method must be one that guesses softly"),
        (lambda: burst_receiver(OFDM, variance="ddm"), "variance must be exact or noise-only"),
    ],
)
def test_what_cannot_work_is_refused(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


def test_a_row_of_the_manuals_tables_is_measured(tmp_path):
    paper = find_paper("radio")
    chosen = [
        dataclasses.replace(table, rows=dict([*table.rows.items()][1:2]), claims=table.claims[1:2])
        for table in paper.figures
        if table.name in ("leakage", "false-alarms")
    ]
    verdicts = reproduce(dataclasses.replace(paper, figures=chosen), out=tmp_path, quick=True)
    assert [verdict.verdict for verdict in verdicts] == ["reproduced"] * 2
