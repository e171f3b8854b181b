# SPDX-License-Identifier: GPL-3.0-or-later
"""Holds the manual's links, and the names and messages that it quotes, to the product."""

import re

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fbmcclip
from gnuradio.fbmcclip import cli

from manual_support import PAGES, ROOT, code_spans, prose, tables
from support import Flowgraph, Tag, random_noise, run, wait_until

SMT = fbmcclip.link("bnc-smt")


def targets(page):
    """Each of its links, as a file and an anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        name, _, anchor = target.partition("#")
        yield (PAGES[page].parent / name).resolve() if name else PAGES[page], anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in targets(page):
        assert path.exists(), path
        assert not anchor or anchor in anchors(path.stem), (path, anchor)


def test_readme_lists_every_page_and_every_picture_is_shown():
    assert set(ROOT.glob("docs/*.md")) <= {path for path, _ in targets("README")}
    assert set(ROOT.glob("docs/images/*")) <= {path for page in PAGES for path, _ in targets(page)}


def test_paths_of_the_architecture_exist():
    paths = [span for span in code_spans(prose("architecture")) if re.fullmatch(r"\w+/\S*", span)]
    homes = [ROOT, ROOT / "lib/kernel", ROOT / "python/fbmcclip"]
    for path in paths:
        assert "NAME" in path or any((home / path).exists() for home in homes), path


@pytest.mark.parametrize(
    "owner, page", [("link", "link"), ("receiver", "receiver"), ("channel", "blocks")]
)
def test_every_setting_and_choice_is_on_its_page(owner, page):
    named = set(code_spans(prose(page))) | {"cancel"}  # That one stands as a keyword's value.
    for setting in fbmcclip.describe_settings(owner):
        assert {setting["name"], *setting["choices"]} <= named


def test_every_command_has_a_row_with_its_own_flags():
    rows = dict(re.findall(r"^\| \[?`([\w-]+)`(.*)", prose("command-line").split("\n## ")[0], re.M))
    assert set(rows) == set(cli.fbmcclip.commands)
    owners = ("link", "receiver", "channel")
    shared = {row["name"] for owner in owners for row in fbmcclip.describe_settings(owner)}
    shared |= {"preset", "link", "mode", "plot", "json"}
    shared = {f"--{name.replace('_', '-')}" for name in shared}
    for name, row in rows.items():
        flags = {one.opts[0] for one in cli.fbmcclip.commands[name].params} - shared
        assert set(re.findall(r"--[\w-]+", row)) == {one for one in flags if one[0] == "-"}, name


def test_json_keys_are_public_names():
    public = "".join(path.read_text() for path in ROOT.glob("python/*/tests/public_names/json*"))
    for commands, keys in tables("command-line", "JSON")[0]:
        lines = re.findall(rf"^{code_spans(commands)[0]}: (.*)", public, re.MULTILINE)
        named = {span for span in code_spans(keys) if re.fullmatch(r"[\w-]+", span)}
        assert named <= set(re.findall(r"[\w-]+", " ".join(lines))), commands


def messages(heading):
    return [code_spans(row[0])[0] for row in tables("troubleshooting", heading)[0]]


def test_refusals_are_quoted_truly():
    mistakes = [
        lambda: SMT.replace(fft_size=256),
        lambda: fbmcclip.receiver(fbmcclip.link("rcfbd"), method="gamp"),
        lambda: fbmcclip.receiver(SMT, method="turbo-dar"),
        lambda: fbmcclip.receiver("bnc-smt"),
        lambda: fbmcclip.clipper(clip_db=3),
        lambda: fbmcclip.burst_receiver(fbmcclip.link("turbo-dar")),
    ]
    for mistake, message in zip(mistakes, messages("Refused settings"), strict=True):
        with pytest.raises(ValueError, match=re.escape(message)):
            mistake()


def test_warnings_are_quoted_truly(capfd):
    samples = random_noise(30000)
    run(samples, fbmcclip.receiver(SMT), tags=[Tag(0, "channel_taps", np.ones(2000, np.complex64))])
    run(samples, fbmcclip.receiver(SMT, length_tag_key="packet_len"))
    fbmcclip.transmitter(SMT).set_link(SMT.replace(rounds=2))
    transmitter = fbmcclip.burst_transmitter(fbmcclip.link("modem-smt"))
    transmitter._post(pmt.intern("pdus"), pmt.intern("TEST"))
    graph = Flowgraph(transmitter, blocks.copy(8))
    graph.start()
    wait_until(lambda: transmitter.counts()["refused"])
    graph.stop()
    graph.wait()
    logged = "".join(capfd.readouterr())
    for message in messages("Warnings while it runs"):
        assert message in logged
