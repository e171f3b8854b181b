# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `fbmcclip`."""

import click
from gnuradio import gr

from ..fbmcclip_python import __version__, fftw_version, simd_path, volk_version
from . import bench, ber, demo, exit_chart, measure, papr, plan, psd, receive, reproduce, send
from . import fit, prepare, probe, sfn, td, tunnel
from .output import plain_warnings
from .process import INTERRUPTED, fail, interrupt_on_signals, reserve_stdout

COMMANDS = [
    demo.demo,
    # Recordings
    send.send,
    receive.receive,
    measure.measure,
    probe.probe,
    fit.fit,
    prepare.prepare,
    # Between two radios
    tunnel.tunnel,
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
    """Measures clipped OFDM and FBMC/OQAM links, on flowgraphs of the module's own blocks.

    In place of a file, - means standard input or output. The report goes to standard output or, if
    that carries data, to standard error.
    """


def main() -> None:
    try:
        reserve_stdout()
        interrupt_on_signals()
        with plain_warnings():
            fbmcclip.main(prog_name="fbmcclip", standalone_mode=False)
    except click.ClickException as error:
        fail(error.format_message(), error.exit_code)
    except ValueError as error:
        fail(str(error), 2)
    except (click.Abort, KeyboardInterrupt):
        fail(*INTERRUPTED)
    except MemoryError:
        fail("not enough memory for this link", 1)
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
