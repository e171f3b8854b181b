# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `fbmcclip`."""

import os
import signal
import sys
from typing import NoReturn

import click
from gnuradio import gr

from .. import __version__, simd_path
from ..fbmcclip_python import fftw_version, volk_version
from . import bench, ber, demo, exit_chart, measure, papr, plan, psd, receive, reproduce, send
from . import sfn, td

COMMANDS = [
    demo.demo,
    # Recordings
    send.send,
    receive.receive,
    measure.measure,
    # Simulated links
    ber.ber,
    papr.papr,
    psd.psd,
    exit_chart.exit_chart,
    td.td,
    plan.plan,
    sfn.sfn,
    # The module itself
    reproduce.reproduce,
    bench.bench,
]

VERSIONS = f"""fbmcclip {__version__}
Vector path: {simd_path()}
GNU Radio: {gr.version()}
VOLK: {volk_version}
FFTW: {fftw_version}"""


class OrderedGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=OrderedGroup, commands=COMMANDS)
@click.version_option(
    __version__, message=VERSIONS, help="Show the versions and the vector path, and exit."
)
def fbmcclip() -> None:
    """Measures clipped OFDM and FBMC/OQAM links, on flowgraphs of the module's own blocks."""


def fail(message: str, status: int) -> NoReturn:
    click.echo(f"fbmcclip: {message}", err=True)
    sys.exit(status)


def reserve_stdout() -> None:
    """GNU Radio logs to standard output, which is for results. This sends its lines to stderr."""
    sys.stdout.flush()
    sys.stdout = open(os.dup(1), "w", encoding=sys.stdout.encoding, errors="replace")
    os.dup2(2, 1)


def main() -> None:
    reserve_stdout()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that commands clean up.
    try:
        fbmcclip.main(prog_name="fbmcclip", standalone_mode=False)
    except click.ClickException as error:
        fail(error.format_message(), error.exit_code)
    except ValueError as error:
        fail(str(error), 2)
    except click.Abort:
        fail("interrupted", 130)
    except MemoryError:
        fail("not enough memory for this link", 1)
    except OSError as error:
        fail(str(error), 1)
