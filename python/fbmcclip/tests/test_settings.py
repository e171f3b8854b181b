# SPDX-License-Identifier: GPL-3.0-or-later
"""A wrong setting raises ValueError, which names the setting and what is accepted."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import digital
from gnuradio import fbmcclip as fc

from support import mean_power, run

from support import PRESETS, small_link

OFDM, SMT = small_link("bnc-ofdm"), small_link("bnc-smt")

OWNERS = {
    "link": SMT.replace,
    "receiver": lambda **settings: fc.receiver(SMT, **settings),
    "channel": lambda **settings: fc.channel(SMT, **settings),
}
SETTINGS = [
    pytest.param(make, setting, id=f"{owner}-{setting['name']}")
    for owner, make in OWNERS.items()
    for setting in fc.describe_settings(owner)
]


def refusal(make, *args, **settings):
    with pytest.raises(ValueError) as caught:
        make(*args, **settings)
    return str(caught.value)


@pytest.mark.parametrize("make, setting", SETTINGS)
def test_every_setting_refuses_nonsense(make, setting):
    nonsense = [math.nan, math.inf, -1e30, 10**400, True, 1j, "nonsense", "", "a\0", "é" * 99,
                "\ud800", b"x", object(), {1: 2}, [[1]], [math.nan] * 4, ["x"], [None], [1, [2]]]
    if setting["kind"] == "switch":
        nonsense.remove(True)
    for value in nonsense:
        assert refusal(make, **{setting["name"]: value}).startswith(f"{setting['name']} must ")


@pytest.mark.parametrize("make, setting", [
    each for each in SETTINGS if each.values[1]["range"] or each.values[1]["choices"]
])
def test_a_refusal_tells_the_range_or_the_choices(make, setting):
    limits = setting["range"] or ()
    accepted = setting["choices"] or [f"{limit:.16g}" for limit in limits]
    for value in [limits[0] - 1, 2 * limits[1] + 1] if limits else ["nonsense"]:
        message = refusal(make, **{setting["name"]: value})
        assert all(word in message for word in accepted), message


@pytest.mark.parametrize("link, settings, message", [
    (OFDM, dict(fft_size=65), "fft_size must be even"),
    (OFDM, dict(fft_size=64.5), "fft_size must be a whole number"),
    (OFDM, dict(carriers=0), "carriers must number from 1 to fft_size (64)"),
    (OFDM, dict(carriers=[]), "carriers must number from 1 to fft_size (64)"),
    (OFDM, dict(carriers=65), "carriers must number from 1 to fft_size (64)"),
    (OFDM, dict(carriers=[1, 32]), "carriers must be bins from -32 to 31"),
    (OFDM, dict(carriers=[1, 2, 1]), "carriers must list each bin once"),
    (OFDM, dict(carriers=[0.5]), "carriers must be a count, or a list of whole bins"),
    (OFDM, dict(cyclic_prefix=65), "cyclic_prefix must be"),
    (OFDM, dict(constellation=[1, 2, 3]), "constellation must have 2, 4, 8"),
    (OFDM, dict(constellation=[1, 1]), "constellation must have distinct points"),
    (OFDM, dict(constellation="qpsk", labeling="msp"), "labeling must be gray unless"),
    (OFDM, dict(carriers=1, frame_symbols=1), "frame_symbols must be at least 2"),
    (OFDM, dict(fft_size=32768, frame_symbols=65536), "frame_symbols must be at most"),
    (OFDM, dict(fftsize=64), "a setting must be one of waveform, sample_rate, fft_size"),
    (OFDM, dict(reduction="rcfbd", constellation="8psk"), "constellation must be qpsk or a square"),
    (OFDM, dict(reduction="rcfbd", constellation=[1, 1j, -1, -1j]), "constellation must be qpsk"),
    (OFDM, dict(reduction="rcfbd", amplifier="rapp", predistortion="static"), "predistortion must"),
    (OFDM, dict(predistortion="static"), "predistortion must be none on a link without"),
    (OFDM, dict(amplifier=[(1, 1, 0)]), "amplifier must be a name, or a table of 2 to"),
    (OFDM, dict(amplifier=[(2, 1, 0), (1, 1, 0)]), "amplifier must have rising inputs"),
    (OFDM, dict(amplifier=[(1, 1, 0), (2, 2, math.nan)]), "amplifier must"),
    (OFDM, dict(amplifier=[(1, 1, 0), (2, 1e9, 0)]), "amplifier must have gains from"),
    (OFDM, dict(waveform="tdma"), "carriers must equal fft_size (64) for tdma"),
    (OFDM, dict(waveform="tdma", carriers=64), "oversampling must be from 2 to 16 for tdma"),
    (OFDM, dict(waveform="tdma", carriers=64, oversampling=2), "clip_oversampling must be from 2"),
    (SMT, dict(reduction="rcfbd-momentum"), "waveform must be ofdm for the reduction rcfbd-mom"),
    (SMT, dict(pulse=np.ones(100)), "pulse must have overlap * fft_size = 256 taps"),
    (SMT, dict(pulse=np.zeros(256)), "pulse must have finite taps, with an energy"),
    (SMT, dict(overlap=9), "overlap must be from 2 to 8 with the pulse phydyas"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_link_refuses_settings_that_do_not_fit_together(link, settings, message):
    assert refusal(link.replace, **settings).startswith(message)


@pytest.mark.parametrize("call, message", [
    (lambda: fc.link("bnc"), "preset must be one of bnc-ofdm, bnc-smt"),
    (lambda: OFDM.noise_power(math.nan), "ebn0_db must be from"),
    (lambda: fc.transmitter(None), "link must be a link"),
    (lambda: fc.receiver("bnc-smt"), "link must be a link"),
    (lambda: fc.encoder(OFDM).set_link(None), "link must be a link"),
    (lambda: fc.mapper(OFDM, length_tag_key=3), "length_tag_key must be"),
    (lambda: fc.smt_synthesis(OFDM), "waveform must be smt"),
    (lambda: fc.ofdm_analysis(SMT), "waveform must be ofdm"),
    (lambda: fc.receiver(OFDM, equalizer="spreading-mmse"), "equalizer must be one that"),
    (lambda: fc.receiver(OFDM, channel_taps=np.ones(65)), "channel_taps must be at most 64"),
    (lambda: fc.receiver(OFDM.replace(code="none"), feedback="extrinsic"), "feedback must be"),
    (lambda: fc.receiver(OFDM).set_method("magic"), "method must be one of plain, bnc"),
    (lambda: fc.receiver(OFDM).set_iterations(-1), "iterations must be from 0"),
    (lambda: fc.receiver(OFDM).set_noise_power(math.nan), "noise_power must be from 0"),
    (lambda: fc.receiver(OFDM).set_channel_taps([0]), "channel_taps must be finite"),
    (lambda: fc.channel(None, "802.22-b"), "link must be given"),
    (lambda: fc.channel().set_fading("rayleigh"), "link must be given"),
    (lambda: fc.channel(OFDM, "802.22-b", channel_taps=[1]), "channel must be awgn when"),
    (lambda: fc.channel(OFDM.replace(sample_rate=1e12), "802.22-c"), "channel must span at most"),
    (lambda: fc.channel().set_noise_power(-1), "noise_power must be from 0"),
    (lambda: fc.llr_demapper(OFDM, -1), "noise_power must be from 0"),
    (lambda: fc.llr_demapper(OFDM, 1, "hard"), "demapping must be one of exact, max-log"),
    (lambda: fc.llr_demapper(OFDM, [1, 2]), "noise_power must be one number, or one for each of"),
    (lambda: fc.llr_demapper(OFDM, [math.nan] * 48), "noise_power must be"),
    (lambda: fc.llr_demapper(OFDM, "much"), "noise_power must be a number, or a list"),
    (lambda: fc.llr_demapper(OFDM).set_noise_power([]), "noise_power must be one number"),
    (lambda: fc.llr_demapper(OFDM, variance="rddm"), "variance must be one of exact, ddm"),
    (lambda: fc.receiver(fc.link("sat-scfdma"), variance="ddm"), "variance must be exact or"),
    (lambda: fc.receiver(OFDM.replace(code="none"), variance="rddm"), "variance must be exact,"),
    (lambda: fc.channel(OFDM, "sfn-vehb", fading="rayleigh"), "fading must be none"),
    (lambda: fc.channel(OFDM, "sfn-vehb").set_radius_km(1000), "channel must span at most"),
    (lambda: fc.clipper(reference_power=1), "clip_db must be given"),
    (lambda: fc.clipper(clip_db=1), "reference_power must be given"),
    (lambda: fc.clipper(OFDM, math.nan), "clip_db must be from"),
    (lambda: fc.clipper(OFDM).set_reference_power(0), "reference_power must be from"),
    (lambda: fc.crest_reducer(0.2), "evm_percent must be given, or papr_db"),
    (lambda: fc.crest_reducer(0.2, evm_percent=8, papr_db=6), "papr_db must be left out"),
    (lambda: fc.crest_reducer(9e6, papr_db=6), "bands must lie within 0.49 of 0"),
    (lambda: fc.crest_reducer(1e-3, papr_db=6), "bands must each be at least 0.002 wide"),
    (lambda: fc.crest_reducer([(0.2, 0.1)], papr_db=6), "bands must each have a low edge"),
    (lambda: fc.crest_reducer(math.nan, papr_db=6), "bands must each have a low edge"),
    (lambda: fc.crest_reducer((0.1, 0.2), papr_db=6), "bands must be a width around 0, or"),
    (lambda: fc.crest_reducer([], papr_db=6), "bands must be a width around 0, or"),
    (lambda: fc.crest_reducer([(0, 0.1)] * 17, papr_db=6), "bands must hold from 1 to 16"),
    (lambda: fc.crest_reducer(0.2, papr_db=6, sample_rate=0), "sample_rate must be from"),
    (lambda: fc.crest_reducer(0.2, papr_db=6, interpolation=0), "interpolation must be from"),
    (lambda: fc.crest_reducer(0.2, papr_db=6).set_evm_percent(0), "evm_percent must be from"),
    (lambda: fc.sspa(reference_power=1), "amplifier must be given"),
    (lambda: fc.sspa(amplifier="rapp"), "reference_power must be given"),
    (lambda: fc.sspa(OFDM, reference_power=0), "reference_power must be from"),
    (lambda: fc.sspa(OFDM).set_input_backoff_db(math.nan), "input_backoff_db must be from"),
    (lambda: fc.linearizer("rap"), "amplifier must be one of"),
    (lambda: fc.linearizer(max_drive=0), "max_drive must be from"),
    (lambda: fc.linearizer(max_drive=1e-4), "max_drive must be above a thousandth"),
    (lambda: fc.linearizer(clip_db=3), "a keyword must be one of linearizer's"),
    (lambda: fc.linearizer().set_output_backoff_db(math.nan), "output_backoff_db must be from"),
    (lambda: fc.amplifier_learner(window_samples=100), "window_samples must be from"),
    (lambda: fc.amplifier_learner(max_delay_samples=2**30), "max_delay_samples must be from"),
    (lambda: OFDM.replace(predistortion="digital"), "predistortion must be none"),
    (lambda: fc.predistorter(OFDM), "amplifier must be a model or a table"),
    (lambda: fc.rcfbd(fft_size=64), "fft_size, carriers and constellation must be given"),
    (lambda: fc.rcfbd(SMT), "waveform must be ofdm"),
    (lambda: fc.rcfbd(OFDM, constellation="8psk"), "constellation must be qpsk or a square QAM"),
    (lambda: fc.rcfbd(OFDM, shifted=1), "shifted must be True or False"),
    (lambda: fc.rcfbd(OFDM, skip_symbols=-1), "skip_symbols must be from 0"),
    (lambda: fc.rcfbd(OFDM).set_bound(-1), "bound must be from 0"),
    (lambda: fc.scfdma_synthesis(OFDM), "waveform must be scfdma"),
    (lambda: fc.tdma_analysis(OFDM), "waveform must be tdma"),
    (lambda: fc.ber_sink(frame_bits=0), "frame_bits must be from 1"),
    (lambda: fc.ber_sink(max_bits=-1), "max_bits must be from 0"),
    (lambda: fc.papr_probe(), "symbol_samples must be given"),
    (lambda: fc.papr_probe(OFDM, interpolation=0), "interpolation must be from 1"),
    (lambda: fc.papr_probe(OFDM).papr_db(2), "probability must be from 0 to 1"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_blocks_and_setters_refuse_wrong_settings(call, message):
    assert refusal(call).startswith(message)


def test_an_unknown_vector_path_is_refused(monkeypatch):
    monkeypatch.setenv("FBMCCLIP_SIMD", "mmx")
    program = "from gnuradio import fbmcclip; fbmcclip.link()"
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "ValueError: FBMCCLIP_SIMD on this CPU must be one of generic" in result.stderr


@pytest.mark.parametrize("preset, frame_samples, tail_samples",
                         [("bnc-ofdm", 16 * 1152, 0), ("bnc-smt", 16 * 1024, 3584)])
def test_the_sizes_of_the_presets(preset, frame_samples, tail_samples):
    link = fc.link(preset)
    assert (link.coded_bits, link.info_bits) == (16 * 768 * 4, 16 * 768 * 2 - 2)
    assert (link.frame_samples, link.tail_samples) == (frame_samples, tail_samples)
    assert link.reference_power == 0.75


@pytest.mark.parametrize("preset", PRESETS)
def test_a_link_is_an_immutable_value(preset):
    link = small_link(preset, carriers=[-3, 4, 9], pulse=np.hanning(257), constellation=[2, -2j])
    assert link == fc.link(**link.settings()) == pickle.loads(pickle.dumps(link))
    assert link != link.replace(clip_db=2)
    with pytest.raises(AttributeError):
        link.clip_db = 2


@pytest.mark.parametrize("preset", PRESETS)
def test_a_link_prints_as_its_nearest_preset(preset):
    link = fc.link(preset, interleaver_seed=7)
    assert repr(link) == f"link({preset!r}, interleaver_seed=7)"


CORNERS = [-1 - 1j, -1 + 1j, 1 + 1j, 1 - 1j]


@pytest.mark.parametrize("constellation", [
    digital.constellation_calcdist(CORNERS, [0, 1, 3, 2], 4, 1).base(),
    digital.constellation_calcdist(CORNERS, [1, 2, 3, 0], 4, 1),  # Not its own inverse.
    digital.constellation_qpsk(),  # It has a map, which is switched off.
    digital.constellation_dqpsk(),
    digital.psk_constellation(8),
    digital.constellation_16qam(),
])
def test_a_constellation_has_the_labels_that_gnuradios_modulator_gives_it(constellation):
    modulator = digital.generic_mod(constellation, differential=False)
    stages = [modulator.symbol_mapper] if modulator.pre_diff_code else []
    sent = run(range(constellation.arity()), *stages, modulator.chunks2symbols)
    points = fc.link(constellation=constellation).points
    assert points == pytest.approx(sent / np.sqrt(mean_power(sent)), abs=1e-6)


@pytest.mark.parametrize("symbol_map", [[0, 1, 1, 2], [0, 1, 2, 4], [0, 1, 2, -1]])
def test_a_symbol_map_must_name_each_point_once(symbol_map):
    with pytest.raises(ValueError, match="symbol map names each point once"):
        fc.link(constellation=digital.constellation_calcdist(CORNERS, symbol_map, 4, 1))
