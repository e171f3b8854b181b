# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `fbmcclip`."""

import os
import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

import click

from .. import __version__


def commands() -> list[click.Command]:
    """A module here that has a function of its own name is a command."""
    names = [module.name for module in iter_modules(__path__)]
    found = (getattr(import_module(f".{name}", __name__), name, None) for name in names)
    return [command for command in found if isinstance(command, click.Command)]


@click.group(commands=commands())
@click.version_option(__version__, prog_name="fbmcclip")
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
