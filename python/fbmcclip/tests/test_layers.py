# SPDX-License-Identifier: GPL-3.0-or-later
"""A folder includes and imports only from the layers below it, and no files form a cycle."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path, PurePosixPath

import pytest

PACKAGE = Path(__file__).resolve().parents[1]
PACKAGE_NAME = ["gnuradio", "fbmcclip"]
KERNEL = PACKAGE.parents[1] / "lib" / "kernel"

KERNEL_LAYERS = [
    ["base"],
    ["simd"],
    ["dsp"],
    ["coding", "mapping", "waveform", "amplifier", "channel"],
    ["reduction", "reduction/crest", "equalizer", "linearization"],
    ["model"],
    ["repair", "sync"],
    ["repair/methods"],  # The table of methods names them, and includes none.
    ["link"],
    ["chain", "burst"],
    ["measure", "arq"],
]

# From the bottom up. `reproduce` loads a paper by its name, as it does a user's file.
PYTHON_LAYERS = [
    ["bindings"],
    ["files"],
    ["recordings"],
    ["lab"],
    ["lab/sweeps", "tunnel"],
    ["measurements/signals", "measurements/sfn"],
    ["measurements/backoff", "measurements/recorded"],
    ["measurements", "measurements/modem", "measurements/preparation", "measurements/two_way"],
    ["bench", "plots", "reproduce"],
    ["."],  # The public names.
    ["reproduce/papers"],
    ["cli"],
]


def folder_of(file):
    return str(PurePosixPath(file).parent)


def faults_of(layers, edges):
    """`layers` lists folders from the bottom up. `edges` has each file, and the files it uses.

    Two folders of one layer may not use each other, so no folders can form a cycle.
    """
    height = {folder: index for index, layer in enumerate(layers) for folder in layer}
    folders = {folder_of(file) for file in set(edges).union(*edges.values())}
    faults = [f"{folder} is in no layer" for folder in folders - set(height)]
    faults += [f"{folder} has no files" for folder in set(height) - folders]
    for file, used_files in edges.items():
        for used in used_files:
            own, other = folder_of(file), folder_of(used)
            if own != other and {own, other} <= set(height) and height[other] >= height[own]:
                faults.append(f"{file} uses {used}, which is not below it")
    try:
        TopologicalSorter(edges).prepare()
    except CycleError as error:
        faults.append(f"cycle among {', '.join(sorted(set(error.args[1])))}")
    return sorted(faults)


def names_imported_by(source, folder):
    """Each as its parts below the package. Imports in functions and for typing count too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            start = [*PACKAGE_NAME, *folder.parts, ""][:-level] if level else []
            for alias in node.names:
                parts = start + ".".join(filter(None, [module, alias.name])).split(".")
                if parts[:2] == PACKAGE_NAME:
                    yield parts[2:]


def file_of(parts, package):
    """The module that has this name, or defines it."""
    if parts[:1] == ["fbmcclip_python"]:
        return "bindings/module.cc"
    for file in (Path(*parts, "__init__.py"), Path("/".join(parts) + ".py")):
        if (package / file).is_file():
            return file.as_posix()
    return file_of(parts[:-1], package)


def imports_in(package):
    files = [path.relative_to(package) for path in package.rglob("*.py")]
    return {
        file.as_posix(): {
            file_of(parts, package)
            for parts in names_imported_by((package / file).read_text("utf-8"), file.parent)
        }
        for file in files
        if file.parts[0] != "tests"
    }


def kernel_sources():
    return {
        path.relative_to(KERNEL).as_posix(): path.read_text("utf-8")
        for path in KERNEL.rglob("*.[ch]")
    }


def kernel_includes():
    return {
        file: set(re.findall('^#include "(.*)"', text, re.MULTILINE))
        for file, text in kernel_sources().items()
    }


def test_the_kernel_is_in_layers():
    assert faults_of(KERNEL_LAYERS, kernel_includes()) == []


def test_at_most_a_fifth_of_the_kernel_knows_the_link():
    sources, includes = kernel_sources(), kernel_includes()
    knowing = set()
    for file in TopologicalSorter(includes).static_order():
        if re.search(r"\bfbmcclip_link", sources[file]) or includes[file] & knowing:
            knowing.add(file)
    assert "link/link.h" in knowing and len(knowing) <= len(sources) / 5
    assert {folder_of(file) for file in knowing} == {"link", "chain", "burst", "measure", "arq"}


def test_the_python_package_is_in_layers():
    assert faults_of(PYTHON_LAYERS, imports_in(PACKAGE)) == []


UPWARD = "low/a.py uses high/c.py, which is not below it"


@pytest.mark.parametrize("file, source, fault", [
    ("low/a.py", "from ..high.c import name", UPWARD),
    ("low/a.py", "def later():\n    from ..high import c", UPWARD),
    ("low/a.py", "import gnuradio.fbmcclip.high.c", UPWARD),
    ("low/a.py", "from gnuradio.fbmcclip.high import c", UPWARD),
    ("low/a.py", "from .. import link", "low/a.py uses __init__.py, which is not below it"),
    ("low/a.py", "from gnuradio import fbmcclip",
     "low/a.py uses __init__.py, which is not below it"),
    ("beside/d.py", "from ..high import c", "beside/d.py uses high/c.py, which is not below it"),
    ("low/a.py", "from . import b", "cycle among low/a.py, low/b.py"),
    ("low/new/e.py", "", "low/new is in no layer"),
    ("beside/d.py", None, "beside has no files"),
])
def test_a_fault_is_found(tmp_path, file, source, fault):
    sound = {
        "__init__.py": "",
        "low/a.py": "",
        "low/b.py": "from .a import name",
        "high/c.py": "import math",
        "beside/d.py": "from ..low import b",
    }
    for name, text in (sound | {file: source}).items():
        if text is not None:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
    assert faults_of([["low"], ["high", "beside"], ["."]], imports_in(tmp_path)) == [fault]
