# SPDX-License-Identifier: GPL-3.0-or-later
"""Holds the public names to the lists in public_names/.

A line there may never go or change, as programs and flowgraphs rely on it. After adding a name, run
this file as a script (./run python FILE), which only ever adds lines.
"""

import dataclasses
import inspect
import os
import re
import tempfile
from pathlib import Path

import click
import pytest
import yaml
from gnuradio import fbmcclip, gr
from gnuradio.fbmcclip import cli, experiment

from amplifier_support import stand_in
from recording_support import command, samples_of

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
HEADERS = ROOT / "include/gnuradio/fbmcclip"
SMALL = "--fft-size 64 --carriers 48 --cyclic-prefix 8 --frame-symbols 4"
# What a declaration's objects hold for `reproduce` itself.
WORKINGS = re.compile(
    r"experiment\.((Curve|Quantity|Verdict)\.__init__|\w+\.(needs|of|look|reading|judge|values))"
)


def code_of(path):
    text = re.sub(r"//.*|^#.*", "", path.read_text(), flags=re.M)
    return re.sub(r"\(\s", "(", " ".join(text.split()))


def c_names():
    """A member's place counts, as a program may fill a struct in order."""
    for path in HEADERS.glob("kernel/*.h"):
        code = code_of(path)
        yield from re.findall(r"#define (FBMCCLIP_\w+)", path.read_text())
        for kind, body, name in re.findall(r"typedef (struct|enum) \{(.*?)\} (\w+);", code):
            members = filter(None, map(str.strip, body.split(";" if kind == "struct" else ",")))
            yield from (f"{name}, {place}: {member}" for place, member in enumerate(members))
        for declaration in re.findall(r"[\w* ]+fbmcclip_\w+\([^;]*\)(?=;)", code):
            yield f"{path.name}: {declaration.strip()}"


def cpp_names():
    for path in HEADERS.glob("*.h"):
        public = code_of(path).partition("public:")[2].partition("private:")[0]
        for declaration in re.findall(r"[^;{}]*\w\((?:[^;{}]|\{\})*(?=[;{])", public):
            yield f"{path.stem}: {declaration.strip()}"


def parameters_of(function):
    """Each with its default and, if it can be given by position, its place."""
    try:
        text = str(inspect.signature(function).replace(return_annotation=inspect.Signature.empty))
    except ValueError:  # pybind11 gives the signature as the first line of the docstring.
        text = function.__doc__.partition(" -> ")[0]
    text = text.partition("(")[2].rpartition(")")[0]
    while re.search(r"\[[^\[\]]*\]|<[^<>]*>", text):
        text = re.sub(r"\[[^\[\]]*\]|<[^<>]*>", "", text)
    by_position = True
    for place, part in enumerate(filter(None, re.split(r", (?=[*a-z])", text))):
        by_position &= not part.startswith("*")
        name, default = re.match(r"[*\w]+", part)[0], part.partition("=")[2].strip()
        if name not in ("self", "*"):
            yield f"{f'{place}: ' if by_position else ''}{name}{f'={default}' if default else ''}"


def members_of(name, item):
    yield name
    if dataclasses.is_dataclass(item):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(item))
    if inspect.isclass(item):
        for member in dir(item):
            bases = gr.gr_python.block, gr.gr_python.hier_block2_pb
            is_inherited = any(hasattr(base, member) for base in bases) and member != "__init__"
            if (member == "__init__" or not member.startswith("_")) and not is_inherited:
                yield from members_of(f"{name}.{member}", getattr(item, member))
    elif callable(item):
        yield from (f"{name}({parameter})" for parameter in parameters_of(item))


def python_names():
    for prefix, module in (("", fbmcclip), ("experiment.", experiment)):
        for name in module.__all__:
            names = members_of(prefix + name, getattr(module, name))
            yield from (one for one in names if not WORKINGS.match(one))


def setting_names():
    for owner in ("link", "receiver", "channel"):
        for setting in fbmcclip.describe_settings(owner):
            yield f"{owner}.{setting['name']} = {setting['default']!r}"
            yield from (f"{owner}.{setting['name']}: {choice}" for choice in setting["choices"])
    base = fbmcclip.link().settings()
    for preset in fbmcclip.presets():
        own = fbmcclip.link(preset).settings()
        changes = (f"{name}={shortened(own[name])}" for name in own if own[name] != base[name])
        yield f"preset {preset}: {', '.join(changes)}".strip()


def shortened(value):
    return f"{len(value)} from {value[0]} to {value[-1]}" if isinstance(value, list) else value


def companion_names():
    for path in ROOT.glob("grc/*.block.yml"):
        block = yaml.safe_load(path.read_text())
        for parameter in block["parameters"]:
            yield f"{block['id']}: {parameter['id']} = {parameter.get('default')!r}"
        for side in ("inputs", "outputs"):
            for place, port in enumerate(block.get(side, [])):
                name = port["id"] if port.get("domain") == "message" else f"{place} {port['dtype']}"
                yield f"{block['id']}: {side} {name}"


def flag_names():
    for name, own in cli.fbmcclip.commands.items():
        arguments = [one for one in own.params if isinstance(one, click.Argument)]
        yield f"{name} {' '.join(one.name.upper() for one in arguments)}".strip()
        for option in own.params:
            if option not in arguments:
                default = "" if option.default in (None, False, ()) else f" = {option.default}"
                yield f"{name} {option.opts[0]}{default}"


def keys_of(value, path):
    """What a link holds is in the settings' list."""
    if isinstance(value, list) and value:
        yield from keys_of(value[0], f"{path}[]")
    for key, item in value.items() if isinstance(value, dict) else ():
        yield f"{path}.{key}"
        if key not in ("link", "receiver", "receivers", "channel"):
            yield from keys_of(item, f"{path}.{key}")


RUNS = {
    "ber": f"ber {SMALL} --ebn0 5 --min-errors 10 --workers 1",
    "papr": f"papr {SMALL} --symbols 1000",
    "psd": f"psd {SMALL} --oversampling 4 --symbols 100",
    "exit-chart": f"exit-chart {SMALL} --ebn0 6 --points 3 --bits 2000",
    "td": "td --preset sat-ofdma --method imi --backoffs 6 --min-errors 10",
    "sfn ber": "sfn ber --perfect --frames 18 --ebn0 6",
    "sfn ser": "sfn ser --frames 18 --ebn0 6",
    "sfn nir": "sfn nir --frames 5 --ebn0 6",
    "sfn histogram": "sfn histogram --symbols 100 --ebn0 6",
    "send": f"send '{HERE / 'stored/link.yaml'}' sent.sigmf",
    "receive": "receive sent.sigmf received",
    "measure": "measure sent.sigmf",
    "measure --reference": "measure sent.sigmf --reference sent.sigmf",
    "probe": "probe probe.sigmf --recording-rate 5e6 --bandwidth 1e6 --samples 16384",
    "fit": "fit probe.sigmf amplified.cf32",
    "prepare": "prepare sent.sigmf cut.sigmf --evm-percent 8",
    "prepare --amplifier": "prepare sent.sigmf driven.sigmf --amplifier rapp --evm-percent 8",
    "reproduce": f"reproduce '{ROOT / 'examples/own_experiment.py'}' --quick --workers 1 --out own",
    "bench": "bench --group simulation",
    "bench --preset": "bench --preset turbo-dar --method plain",
}


# These take long, so the tests that run them anyway call check_keys.
SLOW_RUNS = {
    "demo": "demo",
    "plan": "plan --preset bnc-smt --fft-size 16 --carriers 12 --amplifier limiter --aclr-db 25 "
    "--target-ber 0.1 --iterations 1",
}


def json_names(runs=RUNS):
    for name, line in runs.items():
        if name == "fit":
            stand_in(2 * samples_of("probe.sigmf")).astype("complex64").tofile("amplified.cf32")
        yield from keys_of(command(line).result, f"{name}: ")


def check_keys(name, result):
    listed = {line for line in pinned("json-slow")[1] if line.startswith(f"{name}: ")}
    assert set(keys_of(result, f"{name}: ")) == listed


LISTS = {
    "c": c_names,
    "cpp": cpp_names,
    "python": python_names,
    "settings": setting_names,
    "companion": companion_names,
    "flags": flag_names,
    "json": json_names,
}


def pinned(kind):
    path = HERE / f"public_names/{kind}.txt"
    return path, set(path.read_text().splitlines() if path.exists() else ())


@pytest.mark.parametrize("kind", LISTS)
def test_no_name_is_gone_and_each_is_listed(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    present, (path, listed) = set(LISTS[kind]()), pinned(kind)
    assert not listed - present, "these have gone or changed"
    assert not present - listed, f"these are new, and belong in {path.name}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for kind, names in {**LISTS, "json-slow": lambda: json_names(SLOW_RUNS)}.items():
            path, listed = pinned(kind)
            path.write_text("".join(f"{line}\n" for line in sorted(listed | set(names()))))
