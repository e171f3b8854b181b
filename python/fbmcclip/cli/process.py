# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command does to its own process: signals, and standard output."""

import io
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from rich.console import Console

from ..files.drafts import abandon_drafts, naming
from ..files.text_file import STANDARD_OUTPUT
from . import output

INTERRUPTED = "interrupted", 130

# A command has this long to end by itself. A block cannot be stopped inside a frame.
GRACE_SECONDS = 1

SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP

LAST_WORD = threading.Lock()


class Results(io.FileIO):
    """After a failure it discards the rest, which Python would try to write again as it exits."""

    def write(self, data: Any) -> int:
        try:
            with naming(STANDARD_OUTPUT):
                return super().write(data)
        except OSError:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
            raise


def reserve_stdout() -> None:
    """GNU Radio logs to standard output, which is for results. This sends its lines to stderr."""
    if sys.stdout is None:
        raise OSError("standard output is closed")
    sys.stdout.flush()
    results = io.BufferedWriter(Results(os.dup(1), "w"))
    sys.stdout = io.TextIOWrapper(
        results, sys.stdout.encoding, errors="replace", line_buffering=results.isatty()
    )
    os.dup2(2, 1)


def fail(message: str, status: int) -> NoReturn:
    if LAST_WORD.acquire(blocking=False):
        output.warn(message)
    sys.exit(status)


def end_after_grace(signals: int) -> None:
    """`signals` gets a byte at each, also while the main thread is too busy to handle it."""
    os.read(signals, 1)
    time.sleep(GRACE_SECONDS)
    abandon_drafts()
    try:
        if (console := Console(stderr=True)).is_terminal:
            console.show_cursor()  # The progress bar hides it.
            console.line()
        fail(*INTERRUPTED)
    finally:
        os._exit(INTERRUPTED[1])


def interrupt(*_: object) -> NoReturn:
    # A terminal and its shell each send a hang-up, and the second must not stop the clean-up.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    raise KeyboardInterrupt


def interrupt_on_signals() -> None:
    """So that commands clean up. A signal that is ignored, as under nohup, stays so."""
    signals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)
    threading.Thread(target=end_after_grace, args=[signals], daemon=True).start()
    for number in SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)


@contextmanager
def signal_as_request() -> Iterator[threading.Event]:
    """For what runs until the user ends it: the first signal only sets the event.

    The command then has all the time that it needs to save. A second signal interrupts it.
    """
    requested, wakeup = threading.Event(), signal.set_wakeup_fd(-1)
    handlers = {number: signal.getsignal(number) for number in SIGNALS}

    def restore() -> None:
        signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)
        for number, handler in handlers.items():
            signal.signal(number, handler)

    def request(number: int, _frame: object) -> None:
        if number == signal.SIGHUP:  # It comes twice.
            handlers[signal.SIGHUP] = signal.SIG_IGN
        restore()
        requested.set()

    for number, handler in handlers.items():
        if handler != signal.SIG_IGN:
            signal.signal(number, request)
    try:
        yield requested
    finally:
        restore()
