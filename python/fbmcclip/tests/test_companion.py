# SPDX-License-Identifier: GPL-3.0-or-later
"""The block definitions and the examples, through Companion's own validator and generator."""

import ast
import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
import yaml
from gnuradio import digital, fbmcclip, gr
from gnuradio.grc.core import Constants
from gnuradio.grc.core.platform import Platform

from manual_support import ROOT, tables
from radio_support import device, needs_device
from support import random_noise, run

BLOCKS = sorted(name for name in fbmcclip.__all__ if hasattr(getattr(fbmcclip, name), "alias"))
CLASSES = {name: getattr(fbmcclip, name) for name in [*BLOCKS, "link"]}

# For each setter, the value of its variable at the start and after a change.
CHANGES = {
    "method": ("plain", "bnc"),
    "iterations": (1, 2),
    "noise_power": (0.5, 0.25),
    "channel_taps": (None, [1, 0.5j]),
    "channel": ("802.22-b", "awgn"),
    "fading": ("none", "rayleigh"),
    "sites": (19, 7),
    "radius_km": (1.0, 0.5),
    "shadowing_db": (8.0, 4.0),
    "doppler_hz": (0.0, 50.0),
    "frequency_offset_hz": (0.0, -1e5),
    "clock_offset_ppm": (0.0, 100.0),
    "phase_noise_deg": (0.0, 1.0),
    "linewidth_hz": (0.0, 100.0),
    "iq_image_db": (None, -25.0),
    "dc_db": (0.0, None),
    "tone_db": (-10.0, 0.0),
    "tone_hz": (0.0, 1e5),
    "sample_bits": (0, 8),
    "clip_db": (3.0, 4.0),
    "reference_power": (2.0, 3.0),
    "bound": (0.5, 0.25),
    "input_backoff_db": (3.0, 4.0),
    "full_scale": (1.0, 0.5),
    "gap_samples": (0, 100),
    "mode": (None, None),  # The link has none. test_packet_loopback moves it.
    "shared_symbols": (512, 0),
    "queue_seconds": (None, 0.1),
}

# The link settings that a block takes as keywords of its own.
OVERRIDES = {
    "sspa": "amplifier input_backoff_db rapp_smoothness rapp_phase_deg saleh_phase_deg "
    "saleh_phase_knee",
    "rcfbd": "fft_size carriers constellation reduction clip_db bound rounds clip_oversampling "
    "schedule",
    "linearizer": "rapp_smoothness rapp_phase_deg saleh_phase_deg saleh_phase_knee",
}

# By the first word of a block's name, a preset for the blocks that bnc-ofdm does not suit.
PRESETS = {
    "smt": "bnc-smt",
    "scfdma": "sat-scfdma",
    "tdma": "sat-tdma20",
    "predistorter": "sat-ofdma",
}


def definition(name):
    return yaml.safe_load((ROOT / "grc" / f"fbmcclip_{name}.block.yml").read_text())


def parameters(name):
    return {parameter["id"]: parameter for parameter in definition(name)["parameters"]}


def meaning(parameter, text):
    """The Python value of a default or an option."""
    return text if parameter["dtype"] in ("string", "file_open") else ast.literal_eval(text)


def options(parameter):
    values = (meaning(parameter, text) for text in parameter.get("options", []))
    return [value for value in values if value]


def described(name):
    if name == "burst_receiver":
        own = ("method", "iterations", "noise_power", "channel_taps", "training_frames", "threads")
        return {key: row for key, row in described("receiver").items() if key not in own}
    has_table = name in ("link", "receiver", "channel")
    return {row["name"]: row for row in fbmcclip.describe_settings(name)} if has_table else {}


def keywords(name):
    """A block's keywords with their defaults. pybind11 tells them in the docstring only."""
    signature = CLASSES[name].__init__.__doc__.splitlines()[0]
    found = re.findall(r"(\w+): object(?: = ([^,)]+))?", signature)
    return (
        {key: ast.literal_eval(default) if default else ... for key, default in found}
        | {key: row["default"] for key, row in described(name).items()}
        | dict.fromkeys(OVERRIDES.get(name, "").split())
    )


LINKED_BLOCKS = [name for name in BLOCKS if hasattr(CLASSES[name], "set_link")]


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    companion = Platform(
        version=gr.version(),
        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()),
        prefs=gr.prefs(),
    )
    with mock.patch.object(Constants, "CACHE_FILE", str(tmp_path_factory.mktemp("grc") / "cache")):
        companion.build_library()
    return companion


class Canvas:
    """A flowgraph that is put together as in Companion's window."""

    def __init__(self, platform, folder):
        self.platform = platform
        self.folder = folder
        self.graph = platform.make_flow_graph()
        self.graph.options_block.params["id"].set_value("top")
        self.graph.options_block.params["generate_options"].set_value("no_gui")

    def add(self, key, name, **settings):
        block = self.graph.new_block(key)
        for setting, value in {"id": name, **settings}.items():
            block.params[setting].set_value(value)
        return block

    def add_wired(self, name, **settings):
        """Adds one of our blocks as `tested`, with all of its ports connected."""
        block = self.add(f"fbmcclip_{name}", "tested", **settings)
        self.graph.rewrite()  # Evaluates the ports' vector lengths.
        for i, port in enumerate(block.sinks):
            if port.domain == "message":
                source = self.add("pdu_random_pdu", f"source_{i}")
            else:
                kind = {"type": port.dtype, "vlen": port.vlen}
                source = self.add("blocks_null_source", f"source_{i}", **kind)
            self.graph.connect(source.sources[0], port)
        for i, port in enumerate(port for port in block.sources if port.domain == "stream"):
            sink = self.add("blocks_null_sink", f"sink_{i}", type=port.dtype, vlen=port.vlen)
            self.graph.connect(port, sink.sinks[0])
        return block

    def errors(self, element):
        self.graph.rewrite()
        self.graph.validate()
        return "\n".join(element.get_error_messages())

    def generate(self):
        assert self.errors(self.graph) == ""
        generator = self.platform.Generator(self.graph, str(self.folder))
        generator.write()
        return generator.file_path

    def instantiate(self):
        return runpy.run_path(self.generate())["top"]()


@pytest.fixture
def canvas(platform, tmp_path):
    return Canvas(platform, tmp_path)


def test_every_public_class_has_a_definition():
    files = {path.name for path in (ROOT / "grc").glob("*.block.yml")}
    assert files == {f"fbmcclip_{name}.block.yml" for name in CLASSES}


@pytest.mark.parametrize("name", BLOCKS)
def test_parameters_are_the_keywords_with_their_defaults(name):
    shown, wanted = parameters(name), keywords(name)
    shown.pop("from_link", None)
    assert set(shown) == set(wanted)
    for key, default in wanted.items():
        if default is not ...:
            assert meaning(shown[key], shown[key]["default"]) == default, key


@pytest.mark.parametrize("name", BLOCKS)
def test_make_passes_each_parameter_to_its_own_keyword(name):
    make = definition(name)["templates"]["make"]
    assert make.startswith(f"fbmcclip.{name}(")
    passed = re.findall(r"(\w+)=\$\{(\w+)", make)
    links = ("link", "from_link")
    assert sorted(passed) == sorted((key, key) for key in set(parameters(name)) - set(links))


@pytest.mark.parametrize("name", BLOCKS)
def test_documentation_gives_rates_and_tags(name):
    text = definition(name)["documentation"]
    assert "\nRate: " in text and "\nTags: " in text


def test_receiver_documents_every_method():
    listed = re.findall(r"^- ([\w-]+): ", definition("receiver")["documentation"], re.MULTILINE)
    assert sorted(listed) == sorted(described("receiver")["method"]["choices"])


def test_link_offers_every_setting_and_leaves_it_to_the_preset():
    shown = parameters("link")
    assert options(shown.pop("preset")) == fbmcclip.presets()
    assert set(shown) == {"link_file", *described("link")}
    assert {meaning(parameter, parameter["default"]) for parameter in shown.values()} == {None, ""}


@pytest.mark.parametrize(
    "name, owner",
    [
        ("link", "link"),
        ("receiver", "receiver"),
        ("burst_receiver", "receiver"),
        ("channel", "channel"),
        ("llr_demapper", "receiver"),
        ("sspa", "link"),
    ],
)
def test_drop_downs_hold_the_choices_of_the_kernels(name, owner):
    shown, table = parameters(name), described(owner)
    if name == "llr_demapper":  # It has no equalizer and no decoder, and so fewer variances.
        for variance in options(shown.pop("variance")):
            fbmcclip.llr_demapper(fbmcclip.link(), variance=variance)
    for key in set(shown) & set(table):
        if table[key]["kind"] == "switch":
            assert shown[key]["options"] == ["None", "True", "False"], key
        else:
            assert options(shown[key]) == table[key]["choices"], key


@pytest.mark.parametrize("name", LINKED_BLOCKS)
def test_generated_code_makes_the_block_and_calls_every_setter(canvas, name):
    setters = {key[4:] for key in vars(CLASSES[name]) if key.startswith("set_")}
    # Variables are named as the keywords are, which is where Companion's substitutions go wrong.
    for key in setters:
        canvas.add("variable", key, value=repr(CHANGES[key][0]))
    canvas.add("variable", "link_level", value=1)
    preset = PRESETS.get(name.split("_")[0], "bnc-ofdm")
    canvas.add("fbmcclip_link", "link", preset=preset, clip_db="link_level")
    canvas.add_wired(name, link="link", **{key: key for key in setters})
    top = canvas.instantiate()
    assert isinstance(top.tested, CLASSES[name])
    top.start()  # Checks the number and the item sizes of the ports.
    top.stop()
    top.wait()

    top.tested = mock.Mock(wraps=top.tested)
    top.set_link_level(2)
    calls = [mock.call.set_link(fbmcclip.link(preset, clip_db=2))]
    for key in sorted(setters):
        getattr(top, f"set_{key}")(CHANGES[key][1])
        calls.append(getattr(mock.call, f"set_{key}")(CHANGES[key][1]))
    assert top.tested.mock_calls == calls


@pytest.mark.parametrize("name", LINKED_BLOCKS)
def test_no_slider_can_end_the_flowgraph(canvas, name, capfd):
    setters = sorted(key[4:] for key in vars(CLASSES[name]) if key.startswith("set_"))
    for key in setters:
        canvas.add("variable", key, value=repr(CHANGES[key][0]))
    canvas.add("variable", "link_level", value=1)
    preset = PRESETS.get(name.split("_")[0], "bnc-ofdm")
    canvas.add("fbmcclip_link", "link", preset=preset, clip_db="link_level")
    canvas.add_wired(name, link="link", **{key: key for key in setters})
    top = canvas.instantiate()
    top.set_link_level(2)
    top.set_link_level(100)
    assert top.link == fbmcclip.link(preset, clip_db=2)
    for key in setters:
        getattr(top, f"set_{key}")(-10**9)
    refused = re.findall(r"(\w+) must be .*the last good value stays", "".join(capfd.readouterr()))
    assert refused == ["clip_db", *setters]


@pytest.mark.parametrize("name", ["receiver", "burst_receiver"])
@pytest.mark.parametrize("from_link", [True, False])
def test_a_link_file_brings_its_receiver(canvas, name, from_link):
    path = canvas.folder / "plan.yaml"
    fbmcclip.save_link(fbmcclip.link("modem-smt"), path, receiver={"method": "plain"})
    canvas.add("variable", "clip_db", value=2)
    canvas.add("fbmcclip_link", "link", link_file=str(path), clip_db="clip_db")
    canvas.add("variable", "passes", value=2)
    block = canvas.add_wired(
        name, link="link", method="'bnc'", iterations="passes", from_link=str(from_link)
    )
    with mock.patch.object(fbmcclip, name, wraps=CLASSES[name]) as make:
        top = canvas.instantiate()
    assert make.call_args.args[0].receiver == {"method": "plain"}
    assert make.call_args.kwargs.get("method") == (None if from_link else "bnc")
    assert block.params["method"].hide == ("all" if from_link else "none")
    top.set_clip_db(3)
    assert top.link == fbmcclip.link("modem-smt", clip_db=3)
    top.tested = mock.Mock(wraps=top.tested)
    top.set_passes(4)
    assert top.tested.set_iterations.called != from_link


@pytest.mark.parametrize("target", ["evm_percent", "papr_db"])
def test_crest_reducer_follows_its_sliders_and_survives_them(canvas, target, capfd):
    sliders = {key: key for key in (target, "reference_power")}
    for key in sliders:
        canvas.add("variable", key, value="6")
    block = canvas.add_wired("crest_reducer", bands="[(1e6, 3e6)]", **sliders)
    assert "bands must lie within" in canvas.errors(block)
    block.params["sample_rate"].set_value("10e6")
    top = canvas.instantiate()
    top.tested = mock.Mock(wraps=top.tested)
    for key in sliders:
        getattr(top, f"set_{key}")(7)
        getattr(top.tested, f"set_{key}").assert_called_once_with(7)
        getattr(top, f"set_{key}")(-1000)
    refused = re.findall(r"(\w+) must be .*the last good value stays", "".join(capfd.readouterr()))
    assert refused == list(sliders)


@pytest.mark.parametrize(
    "key, start, moved, setter",
    [
        ("output_backoff_db", 8, 7, "set_output_backoff_db"),
        ("reference_power", 1, 2, "set_reference_power"),
        ("amplifier", "rapp", "saleh", "set_amplifier"),
        ("rapp_smoothness", 2, 3, "set_amplifier"),
        ("rapp_phase_deg", 10, 0, "set_amplifier"),
        ("saleh_phase_deg", 20, 0, "set_amplifier"),
        ("saleh_phase_knee", 2, 1, "set_amplifier"),
    ],
)
def test_linearizer_follows_its_sliders_and_survives_them(canvas, capfd, key, start, moved, setter):
    fixed = {"amplifier": "saleh" if "saleh" in key else "rapp", "output_backoff_db": 8}
    canvas.add("variable", key, value=repr(start))
    canvas.add_wired("linearizer", **{name: repr(at) for name, at in fixed.items()} | {key: key})
    top = canvas.instantiate()
    top.disconnect_all()
    block, top.tested = top.tested, mock.Mock(wraps=top.tested)
    slide = getattr(top, f"set_{key}")
    slide(moved)
    getattr(top.tested, setter).assert_called_once()
    bad_values = [-1000, float("nan"), "nonesuch"]
    for value in bad_values:
        slide(value)
    assert "".join(capfd.readouterr()).count("the last good value stays") == len(bad_values)
    samples = random_noise(10_000)
    wanted = run(samples, fbmcclip.linearizer(**fixed | {key: moved}))
    assert run(samples, block)[5000:] == pytest.approx(wanted[5000:], abs=1e-5)  # After the fade.


@pytest.mark.parametrize(
    "name, setting, value",
    [
        ("linearizer", "amplifier", "nonesuch"),
        ("linearizer", "output_backoff_db", -1000),
        ("linearizer", "reference_power", 0),
        ("linearizer", "max_drive", -1),
        ("amplifier_learner", "sample_rate", -1),
        ("amplifier_learner", "window_samples", 1),
        ("amplifier_learner", "max_delay_samples", -1),
        ("amplifier_learner", "pause_samples", -1),
    ],
)
def test_predistortion_shows_the_message_of_the_module(canvas, name, setting, value):
    block = canvas.add_wired(name, **{setting: repr(value)})
    assert refusal(CLASSES[name], **{setting: value}) in canvas.errors(block)
    block.params[setting].set_value(block.params[setting].default)
    assert canvas.errors(block) == ""


def test_clipper_without_a_level_follows_the_link(canvas):
    canvas.add("fbmcclip_link", "link")
    canvas.add_wired("clipper", link="link", clip_db="", reference_power="")
    top = canvas.instantiate()
    top.tested = mock.Mock(wraps=top.tested)
    top.set_link(top.link.replace(clip_db=5))
    top.tested.set_link.assert_called_once_with(top.link)


@pytest.mark.parametrize(
    "name, settings",
    [
        ("sspa", {"amplifier": "saleh", "saleh_phase_deg": 0, "reference_power": 2}),
        ("rcfbd", {"fft_size": 64, "carriers": [-2, 1, 3], "constellation": "qpsk", "bound": 0}),
    ],
)
def test_block_works_from_its_own_settings(canvas, name, settings):
    block = canvas.add_wired(name, **{key: repr(value) for key, value in settings.items()})
    with mock.patch.object(fbmcclip, name, wraps=CLASSES[name]) as make:
        top = canvas.instantiate()
    assert make.call_args.args == (None,)
    assert settings.items() <= make.call_args.kwargs.items()
    top.start()
    top.stop()
    top.wait()

    missing = next(iter(settings))
    block.params[missing].set_value("None")
    assert re.search(f"{missing}.* must be given", canvas.errors(block))


def test_rcfbd_takes_every_choice_that_it_offers():
    for key, parameter in parameters("rcfbd").items():
        for choice in options(parameter):
            fbmcclip.rcfbd(fbmcclip.link("rcfbd"), **{key: choice})


def test_link_takes_an_amplifier_as_a_file_or_as_rows(canvas):
    table = canvas.folder / "measured.csv"
    table.write_text("Pin (dBm),Pout (dBm),Phase (deg)\n-20,0,0\n-10,9.5,2\n0,14,9\n")
    rows = [(0.1, 0.1, 0), (1, 0.9, 2), (2, 1.2, 9)]
    canvas.add("fbmcclip_link", "link", amplifier=repr(str(table)))
    canvas.add("fbmcclip_link", "other", amplifier=rows)
    canvas.add_wired("sspa", link="link")
    top = canvas.instantiate()
    assert top.link == fbmcclip.link(amplifier=table)
    assert top.other == fbmcclip.link(amplifier=rows)


def test_signal_meter_runs_with_every_port_and_shows_a_refusal(canvas):
    block = canvas.add_wired("signal_meter", bandwidth="9e6", sample_rate="40e6")
    top = canvas.instantiate()
    top.start()
    top.stop()
    top.wait()
    block.params["sample_rate"].set_value("1")
    assert refusal(fbmcclip.signal_meter, 9e6) in canvas.errors(block)


def test_predistorter_asks_for_an_amplifier(canvas):
    canvas.add("fbmcclip_link", "link")
    message = refusal(fbmcclip.predistorter, fbmcclip.link())
    assert message in canvas.errors(canvas.add_wired("predistorter", link="link"))


@pytest.mark.parametrize("name", ["channel", "receiver", "llr_demapper"])
def test_noise_power_follows_both_ebn0_and_the_link(canvas, name):
    canvas.add("variable", "clip_db", value=1)
    canvas.add("variable", "ebn0_db", value=8)
    canvas.add("fbmcclip_link", "link", clip_db="clip_db")
    canvas.add_wired(name, link="link", noise_power="link.noise_power(ebn0_db)")
    top = canvas.instantiate()
    top.tested = mock.Mock(wraps=top.tested)
    top.set_ebn0_db(5)
    top.set_clip_db(4)
    powers = [call.args[0] for call in top.tested.set_noise_power.call_args_list]
    assert powers == pytest.approx([fbmcclip.link(clip_db=db).noise_power(5) for db in (1, 4)])


def test_link_takes_lists_and_a_constellation_object(canvas):
    pulse = [0.5, 1.0, 1.0, 0.5] * 8
    canvas.add("variable_constellation", "psk", type="8psk")
    canvas.add("variable", "taps", value=pulse)
    canvas.add("import", "import_numpy", imports="import numpy")
    settings = {"waveform": "smt", "fft_size": 16, "overlap": 2, "cyclic_prefix": 0}
    lists = {"carriers": "numpy.arange(-3, 5)", "pulse": "taps", "constellation": "psk"}
    canvas.add("fbmcclip_link", "link", **settings, **lists)
    canvas.add_wired("transmitter", link="link")
    points = digital.constellation_8psk().points()
    wanted = fbmcclip.link(**settings, carriers=range(-3, 5), pulse=pulse, constellation=points)
    assert canvas.instantiate().link == wanted
    assert canvas.graph.evaluate("link") == wanted


def refusal(make, *arguments, **settings):
    with pytest.raises(ValueError) as caught:
        make(*arguments, **settings)
    return str(caught.value)


def typed(value):
    return "float('nan')" if value != value else value


@pytest.mark.parametrize(
    "setting, value",
    [
        ("preset", "nonesuch"),
        ("waveform", "nonesuch"),
        ("fft_size", 1023),
        ("carriers", [1, 600]),
        ("carriers", [1, 2, 2]),
        ("carriers", []),
        ("carriers", 0),
        ("cyclic_prefix", 2000),
        ("clip_db", float("nan")),
        ("constellation", [1, 1j, -1]),
        ("bound", -1),
        ("schedule", "nonesuch"),
        ("amplifier", [[1, 2]]),
        ("input_backoff_db", 100),
    ],
)
def test_bad_link_shows_the_message_of_the_module(canvas, setting, value):
    message = refusal(fbmcclip.link, **{setting: value})
    assert setting in message
    assert message in canvas.errors(canvas.add("fbmcclip_link", "link", **{setting: typed(value)}))


@pytest.mark.parametrize(
    "name, setting, value",
    [
        ("receiver", "method", "nonesuch"),
        ("receiver", "iterations", -1),
        ("receiver", "noise_power", float("nan")),
        ("receiver", "channel_taps", [[1]]),
        ("receiver", "equalizer", "spreading-mmse"),
        ("receiver", "demapping", "nonesuch"),
        ("receiver", "feedback", "nonesuch"),
        ("receiver", "tolerance", 2),
        ("receiver", "shrinkage", "nonesuch"),
        ("receiver", "training_frames", -1),
        ("receiver", "timing", "nonesuch"),
        ("receiver", "variance", "nonesuch"),
        ("receiver", "interference", "nonesuch"),
        ("receiver", "decoder_iterations", 0),
        ("receiver", "extrinsic_scale", 2),
        ("burst_receiver", "iterations", -1),
        ("burst_receiver", "equalizer", "spreading-mmse"),
        ("burst_transmitter", "full_scale", 0),
        ("burst_transmitter", "gap_samples", -1),
        ("burst_transmitter", "queue_seconds", 0),
        ("channel", "sites", 0),
        ("channel", "radius_km", 0),
        ("channel", "shadowing_db", -1),
        ("llr_demapper", "noise_power", [1, 2]),
        ("llr_demapper", "variance", "rddm"),
        ("sspa", "input_backoff_db", 100),
        ("sspa", "rapp_smoothness", 0),
        ("sspa", "reference_power", 0),
        ("rcfbd", "bound", -1),
        ("rcfbd", "rounds", 0),
        ("rcfbd", "skip_symbols", -1),
        ("channel", "channel", "nonesuch"),
        ("channel", "noise_power", -1),
        ("channel", "fading", "nonesuch"),
        ("channel", "seed", -1),
        ("llr_demapper", "noise_power", -1),
        ("llr_demapper", "demapping", "nonesuch"),
        ("clipper", "clip_db", float("nan")),
        ("clipper", "reference_power", 0),
        ("ber_sink", "frame_bits", 0),
        ("ber_sink", "window_frames", -1),
        ("papr_probe", "symbol_samples", 0),
        ("papr_probe", "interpolation", 0),
    ],
)
def test_bad_block_shows_the_message_of_the_module(canvas, name, setting, value):
    message = refusal(CLASSES[name], fbmcclip.link(), **{setting: value})
    assert setting in message
    canvas.add("fbmcclip_link", "link")
    block = canvas.add_wired(name, link="link", **{setting: typed(value)})
    assert message in canvas.errors(block)
    block.params[setting].set_value(block.params[setting].default)
    assert canvas.errors(block) == ""


@pytest.mark.parametrize("name", LINKED_BLOCKS)
def test_what_is_no_link_is_refused(canvas, name):
    errors = canvas.errors(canvas.add_wired(name, link="'bnc-ofdm'"))
    assert "link must be a link" in errors or "isinstance(link, fbmcclip.link)" in errors


@pytest.mark.parametrize("stage", ["synthesis", "analysis"])
@pytest.mark.parametrize(
    "waveform, other",
    [("ofdm", "bnc-smt"), ("smt", "bnc-ofdm"), ("scfdma", "sat-ofdma"), ("tdma", "sat-scfdma")],
)
def test_stage_refuses_the_other_waveform(canvas, stage, waveform, other):
    canvas.add("fbmcclip_link", "link", preset=other)
    block = canvas.add_wired(f"{waveform}_{stage}", link="link")
    assert f"link.waveform == '{waveform}'" in canvas.errors(block)


def output_of(command, home, expected="method dar "):
    """`expected` starts the one warning allowed. An example offers dar, to show that it is poor."""
    # Qt and GNU Radio keep files in the home folder. `timeout` ends the X server too.
    folders = {"HOME": str(home), "XDG_CONFIG_HOME": str(home), "XDG_RUNTIME_DIR": str(home)}
    done = subprocess.run(
        ["timeout", "100", *map(str, command)],
        env=os.environ | folders,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert not re.search(f"Traceback|:error:|:warning:(?! {expected})", done.stdout + done.stderr)
    return done.stdout.splitlines()


def generated(canvas, name):
    canvas.graph = canvas.platform.make_flow_graph(str(ROOT / "examples" / f"{name}.grc"))
    return canvas.generate()


def drive(canvas, driver, *arguments, **warning):
    command = [sys.executable, Path(__file__).with_name(driver), *arguments]
    lines = output_of(["xvfb-run", "--auto-servernum", *command], canvas.folder, **warning)
    return json.loads(lines[-1])


def run_example(canvas, name, steps, *variables):
    return drive(canvas, "drive_example.py", generated(canvas, name), json.dumps(steps), *variables)


def test_every_example_has_a_test_and_a_line_in_the_manual():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    tests = "".join(file.read_text() for file in Path(__file__).parent.glob("test_*.py"))
    for path in [*(ROOT / "examples").glob("*.grc"), *(ROOT / "examples").glob("*.py")]:
        assert path.name in manual
        assert f'"{path.stem}"' in tests or f'"{path.name}"' in tests


@pytest.mark.parametrize("name", ["ofdm_transceiver", "smt_transceiver"])
def test_transceiver_follows_its_controls(canvas, name):
    steps = [{"ebn0_db": 8}, {"iterations": 0}, {"clip_db": 12}, {"profile": "802.22-b"}]
    readings = run_example(canvas, name, steps)
    clipped, _, unclipped, echoes = (reading["plain_ber"]["ber"] for reading in readings)
    repaired, unrepaired, _, _ = (reading["bnc_ber"]["ber"] for reading in readings)
    assert 1e-3 < clipped < 2e-2
    assert repaired < clipped / 3
    assert unrepaired == pytest.approx(clipped, rel=0.4)
    assert unclipped < clipped / 3
    assert echoes > 3 * unclipped


def test_first_link_has_the_settings_and_the_error_rates_of_its_page(canvas):
    steps = [{}, {"clip_db": -2}, {"iterations": 3}]
    readings = run_example(canvas, "first_link", steps)
    for reading, row in zip(readings, tables("first-link", "3. Run it")[0], strict=True):
        assert reading["ber"]["ber"] == pytest.approx(float(row[2]), rel=0.2, abs=1e-4)
    rows = tables("first-link", "1. Place the blocks")[0]
    assert len(rows) == len(canvas.graph.blocks)
    for name, settings in rows:
        wanted = set(re.findall(r"(?:^|; )(.+?): `(.+?)`", settings))
        assert any(
            name.replace("**", "").startswith(block.label)
            and wanted <= {(one.name, str(one.value)) for one in block.params.values()}
            for block in canvas.graph.blocks
        ), name


def bers(readings, *sinks):
    return ([reading[f"{sink}_ber"]["ber"] for sink in sinks] for reading in readings)


def test_receivers_side_by_side_rank_and_follow_their_controls(canvas):
    steps = [{}, {"iterations": 0}, {"clip_db": 12}, {"profile": "802.22-b"}, {"ebn0_db": 20}]
    readings = run_example(canvas, "receivers_side_by_side", steps)
    (plain, bnc, gamp), idle, unclipped, echoes, quiet = bers(readings, "plain", "bnc", "gamp")
    assert 5e-3 < plain < 2e-2
    assert 2 * gamp < bnc < plain / 10
    assert idle == pytest.approx([plain] * 3, rel=0.4)
    assert 0 < min(unclipped) and max(unclipped) < plain / 10
    assert min(echoes) > 3 * max(unclipped)
    assert max(quiet) < min(echoes) / 10


def test_turbo_dar_switches_among_its_methods(canvas):
    # The BER of each method over that of the uncorrected receiver, at 6 dB.
    ratios = {
        "dar": (1.2, 3),
        "hard-turbo-dar": (0.6, 1.1),
        "turbo-dar": (0.25, 0.7),
        "bicm-id": (0.7, 1.3),
        "td-bicm": (0.25, 0.7),
        "bnc": (0.15, 0.55),
        "gamp": (0.02, 0.25),
    }
    steps = [{}, {"ebn0_db": 6}, *({"method": method} for method in ratios)]
    steps += [{"iterations": 0}, {"clip_db": 12}]
    readings = run_example(canvas, "turbo_dar", steps)
    start, noisy, *switched, idle, unclipped = bers(readings, "plain", "chosen")
    assert start[1] < start[0] / 3
    assert noisy[0] > 2 * start[0]
    for (method, (low, high)), (plain, chosen) in zip(ratios.items(), switched):
        assert low < chosen / plain < high, method
    assert idle == pytest.approx([noisy[0]] * 2, rel=0.4)
    assert max(unclipped) < noisy[0] / 2


def test_rcfbd_trades_peaks_for_errors(canvas):
    steps = [{}, {"ebn0_db": 30}, {"bound": 0.1}, {"clip_db": 8}]
    readings = run_example(canvas, "rcf_against_rcfbd", steps)
    (rcf, rcfbd), quiet, _, _ = bers(readings, "rcf", "rcfbd")
    assert 2e-3 < rcf < 1e-2
    assert 0 < rcfbd < rcf / 10
    assert quiet[0] > rcf / 4 and quiet[1] < rcfbd / 2
    (rcf, rcfbd), _, tight, soft = (
        [reading[f"{name}_papr"]["papr_db"] for name in ("rcf", "rcfbd")] for reading in readings
    )
    assert 5 < rcf < rcfbd < 7.2
    assert tight[0] == pytest.approx(rcf, abs=0.3) and tight[1] > rcfbd + 2
    assert soft[0] > rcf + 2


def test_satellite_link_is_repaired_and_follows_its_controls(canvas):
    steps = [{}, {"iterations": 0}, {"input_backoff_db": 10}, {"ebn0_db": 8}]
    readings = run_example(canvas, "satellite_return_link", steps)
    (warped, repaired), idle, linear, noisy = bers(readings, "plain", "imi")
    assert 4e-4 < warped < 2e-3
    assert repaired < warped / 20
    assert warped / 4 < idle[1] < 1.5 * warped
    assert max(linear) < warped / 20
    assert noisy == pytest.approx([1.3e-2] * 2, rel=0.2)


def test_the_network_feeds_both_waveforms_and_its_plots(canvas):
    wide = {"radius_km": 2, "sites": 37, "shadowing_db": 4, "profile": "sfn-veha", "ebn0_db": 35}
    readings = run_example(canvas, "single_frequency_network", [{"ebn0_db": 0}, wide])
    noisy, quiet = bers(readings, "ofdm", "smt")
    assert min(noisy) > 0.05
    assert quiet == [0, 0]
    assert readings[1]["response"]["vectors"] > 0 and readings[1]["variances"]["vectors"] > 0


def test_packet_loopback_reports_what_its_sliders_do(canvas):
    moved = dict(mode=2, snr_db=12, frequency_hz=-120000, clock_ppm=-100, echo=0.6, dc_db=0)
    steps = json.dumps([{}, moved | {"tone_db": 0}, {"snr_db": -2}, {}])
    readings = drive(canvas, "drive_modem.py", generated(canvas, "packet_loopback"), steps)
    for reading, wanted in zip(readings, ([5, 20, 60000, 50], [2, 12, -120000, -100])):
        shown = map(float, re.findall(r"[-+\d.]+", reading["words"]))
        for value, truth, margin in zip(shown, wanted, (0, 1, 10, 12)):
            assert abs(value - truth) <= margin, reading["words"]
    start, other, noisy, later = (reading["counts"] for reading in readings)
    assert 0 < start["seen"] == start["received"] < other["received"] - 4
    assert later["received"] == noisy["received"] and later["damaged"] > noisy["damaged"]


def test_the_two_way_link_follows_its_slider_and_fits_a_small_screen(canvas):
    steps = json.dumps([{"snr_db": 33}, {"snr_db": 8}])
    high, low = drive(canvas, "drive_modem.py", generated(canvas, "two_way_link"), steps)
    assert high["mode"] >= 11 and low["mode"] <= 5
    assert high["size"][0] <= 1366 and high["size"][1] <= 720


@needs_device
def test_the_radio_examples_pass_packets_and_send_only_at_a_named_frequency(canvas):
    names = "soapy_transmitter", "soapy_receiver", "usrp_transmitter"
    scripts = [generated(canvas, name) for name in names]
    radio = device(air=canvas.folder / "air", buffer=32768)
    assert drive(canvas, "drive_modem.py", *scripts, radio) == {
        "refusals": 2,
        "packets": ["Hello\n", "data"],
        "usrp": 2 * ["tx_sob", "tx_eob"],
    }


def test_stages_make_a_signal_that_the_receiver_decodes(canvas):
    hard, soft = run_example(canvas, "transmitter_from_stages", [{}, {"clip_db": 6}])
    assert hard["ber"]["ber"] == soft["ber"]["ber"] == 0
    assert hard["papr_before"]["papr_db"] == pytest.approx(11, abs=0.7)
    assert hard["papr_after"]["papr_db"] == pytest.approx(6.5, abs=0.5)
    assert soft["papr_after"]["papr_db"] > hard["papr_after"]["papr_db"] + 1


def test_gnuradio_ofdm_is_clipped_relative_to_its_measured_power(canvas):
    hard, soft = run_example(canvas, "clip_gnuradio_ofdm", [{}, {"clip_db": 12}], "reference_power")
    assert hard["reference_power"] == pytest.approx(hard["papr_before"]["mean_power"], rel=0.1)
    assert hard["papr_after"]["papr_db"] < hard["papr_before"]["papr_db"] - 1.5
    assert soft["papr_after"]["papr_db"] == pytest.approx(soft["papr_before"]["papr_db"], abs=1)


def run_predistortion(canvas, name, steps, expected):
    script = generated(canvas, name)
    return drive(canvas, "drive_predistortion.py", script, json.dumps(steps), expected=expected)


def test_dvbt_is_cleaner_at_the_same_power_and_counts_its_packets(canvas):
    steps = [{}, {"output_backoff_db": 9, "evm_percent": 15}]
    # gr-dtv's item sizes draw warnings.
    start, harsh = run_predistortion(canvas, "dvbt_linearized", steps, "allocate_buffer")
    for branch in "untreated", "treated":
        assert start[branch]["backoff_db"] == pytest.approx(6.7, abs=0.2)
        assert harsh[branch]["backoff_db"] == pytest.approx(9, abs=0.2)
    assert start["untreated"]["aclr_db"] < 35 and start["treated"]["aclr_db"] > 45
    assert start["treated"]["evm_percent"] < 4.5 and harsh["treated"]["evm_percent"] > 12
    assert "packets good, 0 lost" in start["words"] and "ACLR" in start["words"]
    assert re.search("packets good, [1-9]", harsh["words"])


def test_adaptive_predistortion_follows_the_amplifier_and_outlasts_its_feedback(canvas):
    steps = [{}, {"saturation_db": -1}, {"connected": 0}, {"connected": 1}]
    readings = run_predistortion(canvas, "adaptive_predistortion", steps, "the last good model")
    for reading in readings:
        assert reading["untreated"]["aclr_db"] < 37 and reading["treated"]["aclr_db"] > 50
    assert ["No new model" in reading["words"] for reading in readings] == [0, 0, 1, 0]


@pytest.mark.parametrize("name", ["ber_of_a_link"])
def test_script_shows_the_repair(tmp_path, name):
    rows = output_of([sys.executable, ROOT / "examples" / f"{name}.py"], tmp_path)[1:]
    assert len(rows) == 3
    for row in rows:
        _, unclipped, clipped, repaired = map(float, row.split())
        assert 0 < unclipped < repaired < clipped / 2


@pytest.mark.parametrize("name", ["thirty_two_users"])
def test_script_repairs_every_user(tmp_path, name):
    *users, total = output_of([sys.executable, ROOT / "examples" / f"{name}.py"], tmp_path)[1:]
    assert len(users) == 32
    for row in users:
        _, plain, repaired = map(float, row.split())
        assert repaired < plain < 2e-3
    plain, repaired = map(float, total.split()[1:])
    assert 0 < repaired < plain / 3
