# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of the manual share: its pages, taken apart."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def code_blocks(page):
    """Each as its language and its text."""
    return FENCED.findall(PAGES[page].read_text())


def prose(page):
    return FENCED.sub("", PAGES[page].read_text())


def code_spans(text):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", text)]


def tables(page, heading):
    """Those of a section, each as rows of cells, without its header."""
    section = prose(page).split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return [
        [[cell.strip() for cell in re.split(r"(?<!\\)\|", row)[1:-1]] for row in rows[2:]]
        for rows in map(str.splitlines, re.findall(r"(?:^\|.*\n)+", section, re.MULTILINE))
    ]
