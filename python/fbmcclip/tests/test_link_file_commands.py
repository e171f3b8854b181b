# SPDX-License-Identifier: GPL-3.0-or-later
"""Every command takes the receiver of a link file, below its own flags."""

from pathlib import Path

import pytest
from gnuradio import fbmcclip

from recording_support import command, folder  # noqa: F401
from support import small_link

RECEIVER = {"method": "gamp", "iterations": 2, "demapping": "max-log"}


@pytest.fixture(autouse=True)
def link_file(folder):  # noqa: F811
    link = small_link("bnc-ofdm", amplifier="limiter", input_backoff_db=6)
    fbmcclip.save_link(link, "link.yaml", receiver=RECEIVER)


def receivers_in(result):
    """Wherever a command's JSON has them."""
    if isinstance(result, dict) and set(RECEIVER) <= set(result):
        yield {name: result[name] for name in RECEIVER}
    elif isinstance(result, (dict, list)):
        for item in result.values() if isinstance(result, dict) else result:
            yield from receivers_in(item)


@pytest.mark.parametrize("line", [
    "ber --ebn0 5 --max-bits 1",
    "exit-chart --ebn0 6 --points 3 --bits 2000",
    "td --backoffs 6 --min-errors 10 --target-ber 1e-2",
    "sfn ber --frames 18 --ebn0 6 --channel sfn-veha --sample-rate 1e6",
    "bench",
])
def test_a_command_takes_it(line):
    found = list(receivers_in(command(f"{line} --link link.yaml").result))
    assert found and all(receiver == RECEIVER for receiver in found)


def test_flags_and_sweeps_go_before_it():
    result = command("ber --link link.yaml --max-bits 1 --method bnc --sweep iterations=0,1").result
    wanted = [RECEIVER | {"method": "bnc", "iterations": count} for count in (0, 1)]
    assert list(receivers_in(result["receivers"])) == wanted


def test_receive_takes_it():
    Path("sent").write_text("text")
    Path("modem.yaml").write_text("preset: modem-ofdm\nmethod: gamp\n")
    assert command("send sent air.cf32 --link modem.yaml").status == 0
    with pytest.raises(ValueError, match="gamp"):
        command("receive air.cf32 copy --link modem.yaml --reduction rcfbd")
    line = "receive air.cf32 copy --link modem.yaml --reduction rcfbd --method bnc"
    assert command(line).status == 0


def test_a_sweep_in_python_takes_it():
    def errors(link, **settings):
        (point,) = fbmcclip.sweep_ber(link, [4], max_bits=20_000, workers=1, **settings)
        return point.bit_errors

    link = fbmcclip.load_link("link.yaml")
    bare = fbmcclip.link(**link.settings())
    assert errors(link) == errors(bare, **RECEIVER) != errors(bare)
