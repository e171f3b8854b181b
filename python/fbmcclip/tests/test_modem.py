# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem between radios. `fbmcclip reproduce modem` measures the same at full size."""

import csv
import dataclasses
import itertools

import numpy as np
import pytest
from burst_support import LINKS, MODEMS, OFDM, SMT, bursts, data_of, noisy
from gnuradio.fbmcclip.experiment import reproduce
from gnuradio.fbmcclip.lab.ends import through
from gnuradio.fbmcclip.measurements.modem import comparison, limits, losses, radio
from gnuradio.fbmcclip.measurements.modem.packets import (
    noise_power,
    payload_power,
    random_packets,
    receive,
)
from gnuradio.fbmcclip.reproduce.command import find_paper
from support import db, mean_power, random_noise

modems = pytest.mark.parametrize("link", MODEMS.values(), ids=MODEMS)


def with_gaps(sent, seed=1):
    """The bursts at random times, some back to back, and where each starts."""
    generator = np.random.default_rng(seed)
    gaps = generator.integers(1, 3000, len(sent)) * (np.arange(len(sent)) % 3 < 2)
    ends = np.cumsum(gaps + [len(burst) for burst in sent])
    stream = np.concatenate([np.pad(burst, (gap, 0)) for burst, gap in zip(sent, gaps)])
    return stream, ends - [len(burst) for burst in sent]


@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_every_impairment_at_once_and_at_its_extreme(link):
    packets = random_packets([1, 4096, 379, 1500, 60, 2500])
    for seed, (frequency, clock) in enumerate(itertools.product((1, -1), (1, -1))):
        stream, _ = with_gaps(bursts(link, packets), seed)
        found = receive(
            link,
            stream,
            *radio.worst_path(link, frequency, clock).blocks(),
            radio.noise(noise_power(link, 35 if link.code == "none" else 22), seed),
            *radio.cheap_tuner(payload_power(link), gain_db=30 * frequency * clock),
        )
        assert data_of(found) == packets, (frequency, clock)


def test_cheap_tuner_has_8_bits_a_dc_offset_and_a_gain():
    tuned = through(random_noise(10**5, 4), *radio.cheap_tuner(4, gain_db=-30))
    assert db(mean_power(tuned) / 4) == pytest.approx(-30, abs=0.1)
    assert db(abs(tuned.mean()) ** 2 / mean_power(tuned)) == pytest.approx(-20, abs=0.6)
    assert 128 < len(np.unique(tuned.real)) <= 256


def delay_of(path):
    """Of the strongest path, with the radio's filters."""
    return np.abs(through(np.eye(1, 2000, 100, np.complex64)[0], *path.blocks())).argmax() - 100


@pytest.mark.parametrize("name", [*MODEMS, "oversampled", "rapp", "off-center"])
@pytest.mark.parametrize("carriers, ppm, snr_db", [(8, -40, 12), (-3.5, 25, 18), (0.01, 0, 20)])
def test_reports_agree_with_the_truth(name, carriers, ppm, snr_db):
    link, count = LINKS[name], 12
    stream, starts = with_gaps(bursts(link, random_packets([4096] * count)))
    path = radio.Path(carriers / radio.size_of(link), ppm)
    found = receive(link, stream, *path.blocks(), radio.noise(noise_power(link, snr_db)))
    about = {key: np.array([packet.about[key] for packet in found]) for key in found[0].about}
    assert list(about["sequence"]) == list(range(count))
    assert about["position"] == pytest.approx(starts / (1 + ppm * 1e-6) + delay_of(path), abs=1.1)
    spacing_hz = link.sample_rate / link.fft_size
    assert about["frequency_offset_hz"] / spacing_hz == pytest.approx(carriers, abs=1e-3)
    assert about["clock_offset_ppm"] == pytest.approx(ppm, abs=3)
    # The noise is measured on 400 to 1000 bins, and so to 0.2 dB.
    assert about["snr_db"] == pytest.approx(snr_db, abs=0.9)
    assert about["snr_db"].mean() == pytest.approx(snr_db, abs=0.3)
    assert set(about["clip_db"]) == {1}


@modems
def test_iterations_are_those_that_the_packet_needs(link):
    sent = np.concatenate(bursts(link, random_packets([300] * 40)))
    assert {packet.about["iterations"] for packet in receive(link, noisy(link, sent, 25))} == {0}
    weak = noisy(link, sent, 7.5)
    needed = [packet.about["iterations"] for packet in receive(link, weak)]
    assert len(set(needed)) > 1 and 1 <= np.median(needed) < max(needed) <= 5
    # A limit keeps the packets that needed no more, and a few that a second alignment saves.
    limited = [packet.about["iterations"] for packet in receive(link, weak, iterations=1)]
    assert max(limited) == 1 and sum(count <= 1 for count in needed) <= len(limited) < len(needed)


@modems
@pytest.mark.parametrize("gap_samples", [0, 1237])
def test_all_packets_arrive_in_order(link, gap_samples):
    assert losses.arrivals(link, 100, gap_samples, seed=2) == 100


@modems
@pytest.mark.parametrize("tone", [False, True])
def test_noise_or_a_tone_gives_no_packet(link, tone):
    assert losses.false_alarms(link, 3 * 10**6, tone, seed=2)["received"] == 0


@modems
def test_estimating_costs_less_than_a_decibel(link):
    arguments = link, radio.worst_path(link), 80, 2, 9
    cost = losses.modem_threshold(*arguments) - losses.ideal_threshold(*arguments)
    assert -0.5 < cost.low and cost.high < 1


def test_threshold_finds_a_known_crossing_from_either_side():
    for start in (0, 9):
        found = losses.threshold(lambda x: round(min(10 ** (6.2 - x), 1e4)), 10**4, start, 0.5)
        assert found.value == pytest.approx(3.2, abs=0.01) and found.low < 3.2 < found.high < 3.3


def spoiled(burst, how):
    middle = slice(len(burst) // 2, len(burst) // 2 + 2000)
    if how == "cut":
        return burst[:middle.start]
    if how == "cut in the preamble":
        return burst[:700]
    if how == "overload":
        burst[middle] = random_noise(2000, 1e6)
    elif how == "huge":
        burst[middle] = 3e38
    elif how == "NaN in the preamble":
        burst[:1500] = np.nan
    else:
        burst[middle] = {"NaN": np.nan, "infinity": np.inf, "silence": 0}[how]
    return burst


@modems
@pytest.mark.parametrize(
    "how",
    "NaN,NaN in the preamble,infinity,huge,silence,overload,cut,cut in the preamble".split(","),
)
def test_mishap_spoils_its_own_packet_only(link, how):
    packets = random_packets([1500] * 4)
    sent = [noisy(link, burst, 25, seed) for seed, burst in enumerate(bursts(link, packets))]
    sent[1] = spoiled(sent[1], how)
    assert data_of(receive(link, np.concatenate(sent))) == [packets[0], *packets[2:]]


@modems
@pytest.mark.parametrize("intruder_db", [0, 20])
def test_collision_spares_the_other_packets_and_a_much_stronger_intruder(link, intruder_db):
    packets, short = random_packets([4096] * 3), random_packets([500], seed=2)
    stream, (intruder,) = np.concatenate(bursts(link, packets)), bursts(link, short)
    stream[len(stream) // 2:][:len(intruder)] += 10 ** (intruder_db / 20) * intruder
    wanted = [packets[0], *short * (intruder_db > 0), packets[2]]
    assert data_of(receive(link, noisy(link, stream, 25))) == wanted


@modems
@pytest.mark.parametrize("gap", [0, 50, 700])
def test_neighbors_may_differ_by_60_db(link, gap):
    packets = random_packets([800] * 12)
    gains = itertools.cycle([1, 1000])
    sent = [np.pad(burst * gain, (0, gap)) for burst, gain in zip(bursts(link, packets), gains)]
    arrived = through(np.concatenate(sent), *radio.worst_path(link).blocks())
    assert data_of(receive(link, noisy(link, arrived, 20))) == packets


@modems
@pytest.mark.parametrize("kind, amount", zip(limits.UNSTEADINESS, [7.5e-4, 2.2e-4, 4.3e-3]))
def test_what_the_manual_calls_safe_is_borne_and_twenty_times_it_is_not(link, kind, amount):
    spoil, _ = limits.UNSTEADINESS[kind]
    sent = losses.bursts_of(link, 20, 2).reshape(20, -1)
    mild, harsh = (spoil(sent, link.fft_size, each, 2).ravel() for each in (amount, 20 * amount))
    assert limits.lost_of(link, mild, 20, 2) <= 1 and limits.lost_of(link, harsh, 20, 2) >= 10


def test_phase_noise_has_its_linewidth():
    """A Lorentzian line of width w keeps a correlation of exp(-pi w t)."""
    walks = limits.with_phase_noise(np.ones((4000, 201), np.complex64), 100, 0.1, 1)
    assert np.mean(walks[:, 200] / walks[:, 0]) == pytest.approx(np.exp(-np.pi * 0.2), abs=0.04)


def test_gnuradio_ofdm_works_in_the_comparison_and_needs_more():
    ours, theirs = comparison.our_signal(SMT, 20, 1), comparison.their_signal(64, 2, 20, 1)
    for signal, enough_db in ((ours, 9), (theirs, 25)):
        for snr_db, count in ((enough_db, 20), (enough_db - 10, 0)):
            noise = radio.noise(10 ** (-snr_db / 10) / signal.share)
            assert signal.count_intact(signal.samples, noise) == pytest.approx(count, abs=1)
    # One in a hundred of about 700 independent Gaussian samples: ln(700 / 0.01).
    assert comparison.papr_db(theirs) == pytest.approx(db(np.log(7e4)), abs=0.6)
    assert comparison.papr_db(ours) < 6.2


def test_other_waveform_gives_no_packet():
    assert receive(SMT, np.concatenate(bursts(OFDM, random_packets([100] * 5)))) == []


def test_first_row_of_each_of_the_manuals_tables_is_measured(tmp_path):
    paper = find_paper("modem")
    tables = [
        dataclasses.replace(table, rows=dict([*table.rows.items()][:1]), claims=table.claims[:1])
        for table in paper.figures
        if table.name != "limits"  # It takes the longest, and has a test above.
    ]
    verdicts = reproduce(dataclasses.replace(paper, figures=tables), out=tmp_path, quick=True)
    assert [verdict.verdict for verdict in verdicts] == ["reproduced"] * 3
    for table in tables:
        rows = csv.DictReader((tmp_path / "modem" / f"{table.name}.csv").open(encoding="utf-8-sig"))
        assert np.isfinite([float(row["value"]) for row in rows]).all()
