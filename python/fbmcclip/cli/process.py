# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command does to its own process: signals, and standard output."""

import io
import os
import signal
import sys
from typing import Any, NoReturn

from ..drafts import naming


class Results(io.FileIO):
    """After a failure it discards the rest, which Python would try to write again as it exits."""

    def write(self, data: Any) -> int:
        try:
            with naming("standard output"):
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


def interrupt(*_: object) -> NoReturn:
    # A terminal and its shell each send a hang-up, and the second must not stop the clean-up.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    raise KeyboardInterrupt


def interrupt_on_signals() -> None:
    """So that commands clean up. A signal that is ignored, as under nohup, stays so."""
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)
