# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs clang-tidy on every source of a build: tidy.py BUILD JOBS

Nearly all of its time on C++ goes into the libraries' headers. So the C++ files of a folder are
first checked as one text, and one by one only if that finds something.
"""

import json
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]

# What is built with one of these is also built without.
FOR_SANITIZERS = {"-fno-sanitize-recover=all", "-DALLOCATOR_IS_TAKEN"}


class Source(NamedTuple):
    path: Path
    flags: list[str]
    unit: str = ""  # Of a unity build, which has sorted out what can be one text.


def flags_for_clang(command: str) -> list[str]:
    """Clang can use neither GCC's precompiled headers nor one of its flags."""
    words = shlex.split(command)[1:-4]  # Without the compiler, and "-o OBJECT -c SOURCE".
    if "-Winvalid-pch" in words:
        words = words[: words.index("-Winvalid-pch")]
    return [word for word in words if word != "-fcx-limited-range"]


def differs_by_path(path: Path) -> bool:
    """Whether it has code, or brings in a header with code, that the other loops do not cover."""
    has_own_code = re.search(r"#if|(shorts|packed)\.h", path.read_text())
    return path.parent.name == "simd" or bool(has_own_code)


def sources_of(build: Path) -> list[Source]:
    sources = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        path, flags = Path(entry["file"]), flags_for_clang(entry["command"])
        if path.parent.name == "Unity":
            parts = re.findall('#include "(.*)"', path.read_text())
            sources += [Source(Path(part), flags, path.stem) for part in parts]
        elif build not in path.parents and not FOR_SANITIZERS.intersection(flags):
            is_wide = any(re.match("-DFC_PATH=avx", flag) for flag in flags)
            if not is_wide or differs_by_path(path):
                sources.append(Source(path, flags))
    return sources


def findings(source: Source, *options: str) -> str:
    command = ["clang-tidy", "-quiet", *options, str(source.path), "--", *source.flags]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.stdout + done.stderr if done.returncode != 0 else ""


def kept_apart(text: str, number: int) -> str:
    """Gives a file's unnamed namespaces a parent of their own, so that their names do not clash."""
    unnamed = re.compile(r"^namespace\n\{$.*?^\} // namespace$", re.MULTILINE | re.DOTALL)
    return unnamed.sub(lambda found: f"inline namespace file_{number} {{\n{found[0]}\n}}", text)


def findings_of_group(group: list[Source], scratch: Path) -> str:
    if len(group) > 1:
        folder = group[0].path.parent
        whole = scratch / f"{folder.name}{group[0].unit}.cc"
        texts = (kept_apart(source.path.read_text(), at) for at, source in enumerate(group))
        whole.write_text("\n".join(texts))
        flags = [f"-iquote{folder}", *group[-1].flags]
        if not (found := findings(Source(whole, flags), f"--config-file={ROOT / '.clang-tidy'}")):
            return ""
        print(f"Checking {folder} file by file, after: {found.splitlines()[0]}", flush=True)
    return "".join(map(findings, group))


def main(build: Path, jobs: int) -> int:
    scratch = build / "tidy"
    scratch.mkdir(exist_ok=True)
    folders: dict[tuple[Path, str], list[Source]] = defaultdict(list)
    alone = []
    for source in sources_of(build):
        if source.path.suffix == ".cc" and "int main(" not in source.path.read_text():
            folders[source.path.parent, source.unit].append(source)
        else:
            alone.append([source])
    with ThreadPoolExecutor(jobs) as pool:
        groups = [*folders.values(), *alone]
        found = "".join(pool.map(lambda group: findings_of_group(group, scratch), groups))
    print(found, end="")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), int(sys.argv[2])))
