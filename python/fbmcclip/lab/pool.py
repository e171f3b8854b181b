# SPDX-License-Identifier: GPL-3.0-or-later
"""The choice between the local cores and a Dask cluster."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from .checks import check_count
from .cluster import Cluster
from .workers import LocalCores, Workers

MAX_WORKERS = 4096


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_workers(count: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    if scheduler is not None and count is not None:
        raise ValueError("workers must be left out with a scheduler, which has its own")
    count = local_cores() if count is None else check_count("workers", count, 1, MAX_WORKERS)
    workers = LocalCores(count) if scheduler is None else Cluster(scheduler)
    try:
        yield workers
    finally:
        workers.close()
