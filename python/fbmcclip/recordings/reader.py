# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a recording of any kind. Whatever is wrong raises ValueError, with the file's name."""

from pathlib import Path

from ..text_file import check_regular, errors_at
from . import metadata, names
from .archive import open_archive
from .mistaken import check_no_container
from .recording import Extent, Recording

COMPRESSED = (".gz", ".xz", ".bz2", ".zst", ".zip")


def open_recording(
    path: Path,
    datatype: str | None = None,
    channel_index: int | None = None,
    recording: str | None = None,
) -> Recording:
    """`datatype` is for a raw file, and `recording` chooses among those of an archive."""
    with errors_at(path):
        if not path.exists() and Path(f"{path}{names.META}").exists():
            path = Path(f"{path}{names.META}")
        check_regular(path)
        size = path.stat().st_size
        if path.suffix.lower() in COMPRESSED:
            raise ValueError("it is compressed; unpack it first")
        if path.suffix.lower() == ".sigmf-collection":
            raise ValueError(f"it is a collection; name the {names.META} of one of its recordings")
        if recording is not None and not names.is_archive(path):
            raise ValueError("recording must be left out, as this is no SigMF archive")
        if not names.is_archive(path) and not names.is_pair(path):
            check_no_container(path)
            described = metadata.Metadata(names.raw_datatype(path, datatype))
            return Recording(path, Extent(0, size), described, channel_index)
        if datatype is not None:
            raise ValueError("datatype must be left out, as a SigMF recording names its own")
        if names.is_archive(path):
            return open_archive(path, recording, channel_index)
    return open_pair(path, channel_index)


def open_pair(path: Path, channel_index: int | None) -> Recording:
    meta_path = names.half_of(path, names.META)
    with errors_at(meta_path):
        check_half(meta_path, "metadata")
        with open(meta_path, "rb") as file:
            described = metadata.parse(file.read(metadata.MAX_BYTES + 1))
        data_path = names.half_of(path, names.DATA)
        if described.dataset:
            data_path = path.with_name(described.dataset)
            check_dataset(data_path, path)
        if described.metadata_only and not data_path.exists():
            raise ValueError("it comes without samples, as its core:metadata_only says")
    with errors_at(data_path):
        check_half(data_path, "data")
        dataset = Extent(0, data_path.stat().st_size)
        recording = Recording(data_path, dataset, described, channel_index)
    recording.paths.append(meta_path)
    return recording


def check_half(path: Path, half: str) -> None:
    if not path.exists():
        raise ValueError(f"the {half} half of the SigMF pair is missing")
    check_regular(path)


def check_dataset(named: Path, given: Path) -> None:
    if given.suffix.lower() == names.DATA and named != given:
        raise ValueError(f"its core:dataset is {named.name!r}, and not {given.name!r}")
    if named.exists() and named.resolve().parent != given.parent.resolve():
        raise ValueError(f"core:dataset {named.name!r} is a link out of the recording's folder")
