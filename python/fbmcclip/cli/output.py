# SPDX-License-Identifier: GPL-3.0-or-later
"""Reports go to standard output unless that has data, and progress to standard error."""

import json
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import click
import rich.progress
from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from ..fbmcclip_python import __version__
from ..lab.progress import Progress, no_progress
from ..lab.settings import plain_data
from .streams import output_has_data

MAX_MESSAGE = 1200  # Characters.


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    console = Console(stderr=True)
    if not console.is_terminal:  # Even a disabled bar would leave an empty line.
        yield no_progress
        return
    with rich.progress.Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share: bar.update(task, completed=share)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """On a terminal, each line takes the place of the one before."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield remark
        return
    with Live(console=console, auto_refresh=False, redirect_stdout=False) as live:
        yield lambda line: live.update(Text(line), refresh=True)


def remark(text: str) -> None:
    with suppress(OSError):  # The terminal or the pipe may be gone.
        click.echo(text, err=True)


def warn(message: str) -> None:
    if len(message) > MAX_MESSAGE:  # Such as one that quotes a long list.
        head, tail = message[: MAX_MESSAGE // 2], message[len(message) - MAX_MESSAGE // 4:]
        message = f"{head} ... {tail}"
    remark(f"fbmcclip: {message}")


def report(text: str) -> None:
    """If its reader has left, as `head` does, the command goes on to save its files."""
    with suppress(BrokenPipeError):
        click.echo(text, err=output_has_data(), color=True)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Python's warnings become one line each, without the place in the source, and come once."""
    warn_once = cache(warn)
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
        yield


def print_json(result: dict[str, Any]) -> None:
    report(json.dumps({**result, "version": __version__}, default=plain_data, allow_nan=False))


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], note: str = ""
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(header):
        table.add_column(Text(name), justify="right" if index else "left", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(stderr=output_has_data(), highlight=False, markup=False)
    # A narrow terminal wraps the lines, but no figure is cut short.
    wide = Console(stderr=output_has_data(), width=1000)
    parts = [rendered(console, title + "\n", "bold"), rendered(wide, table)]
    if note:
        parts.append(rendered(console, "\n" + note, "dim"))
    report("".join(parts).removesuffix("\n"))


def rendered(console: Console, content: str | Table, style: str | None = None) -> str:
    with console.capture() as captured:
        console.print(content, style=style)
    return captured.get()


def decibels(value: float | None, digits: int = 1) -> str:
    return "-" if value is None else f"{value:.{digits}f}"
