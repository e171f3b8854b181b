# SPDX-License-Identifier: GPL-3.0-or-later
"""Results go to standard output, and progress to standard error."""

import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click
import rich.progress
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .. import __version__
from ..lab.progress import Progress, no_progress
from ..lab.settings import plain_data


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    console = Console(stderr=True)
    if not console.is_terminal:  # Even a disabled bar would leave an empty line.
        yield no_progress
        return
    with rich.progress.Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share: bar.update(task, completed=share)


def warn(message: str) -> None:
    click.echo(f"fbmcclip: {message}", err=True)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Python's warnings become one line each, without the place in the source."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        yield


def print_json(result: dict[str, Any]) -> None:
    click.echo(json.dumps({**result, "version": __version__}, default=plain_data, allow_nan=False))


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], note: str = ""
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(header):
        table.add_column(Text(name), justify="right" if index else "left", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(highlight=False, markup=False)
    console.print(title + "\n", style="bold")
    # A narrow terminal wraps the lines, but no figure is cut short.
    Console(width=1000).print(table)
    if note:
        console.print("\n" + note, style="dim")


def decibels(value: float | None, digits: int = 1) -> str:
    return "-" if value is None else f"{value:.{digits}f}"
