# SPDX-License-Identifier: GPL-3.0-or-later
"""The SigMF archive, a tar file. It is read and written in place, and never unpacked."""

import io
import tarfile
import time
from pathlib import Path, PurePosixPath
from reprlib import repr as shown

from ..text_file import MIB, errors_at
from . import metadata, names
from .recording import Extent, Recording

MAX_HEADER_BYTES = 2**16
MAX_INDEX_BYTES = 16 * MIB  # All headers together: room for 10,000 files.

Members = dict[PurePosixPath, tarfile.TarInfo]


class HeaderReader(io.FileIO):
    """`tarfile` would read as much as a header claims, and as many headers as there are."""

    budget = MAX_INDEX_BYTES

    def read(self, size: int = -1, /) -> bytes:
        self.budget -= size
        if not 0 <= size <= MAX_HEADER_BYTES or self.budget < 0:
            raise ValueError("its tar headers are damaged, too long or too many")
        return super().read(size)


def list_members(path: Path) -> tuple[Members, bool]:
    """And whether the list broke off."""
    members: Members = {}
    try:
        with HeaderReader(path) as file, tarfile.open(fileobj=file, mode="r:") as archive:
            for member in archive:
                members[PurePosixPath(member.name)] = member
            file.seek(archive.offset)
            return members, file.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE)
    except (tarfile.TarError, RecursionError, OverflowError, IndexError):
        if not members:
            raise ValueError(
                "not a tar file, as a SigMF archive is: it is cut off, damaged or compressed"
            ) from None
        return members, True


def choose(members: Members, wanted: str | None) -> PurePosixPath | None:
    # macOS stores the attributes of a file x as a file ._x.
    found = [at for at in members if at.suffix == names.META and not at.name.startswith("._")]
    by_path = [at for at in found if wanted == str(at.with_suffix(""))]
    chosen = by_path or [at for at in found if wanted in (None, at.stem)]
    if found and len(chosen) != 1:
        listed = ", ".join(repr(str(at.with_suffix(""))[:200]) for at in found[:20])
        raise ValueError(f"choose one of its {len(found)} recordings with --recording: {listed}")
    return chosen[0] if chosen else None


def open_archive(path: Path, wanted: str | None, channel_index: int | None) -> Recording:
    members, broke_off = list_members(path)
    lacks = "it is cut off or damaged before" if broke_off else "it lacks"
    file_size = path.stat().st_size

    def extent_of(name: PurePosixPath) -> Extent:
        if name not in members:
            raise ValueError(f"{lacks} {shown(name.name)}, the other half of the pair")
        member = members[name]
        if not member.isreg() or member.issparse() or member.size < 0:
            raise ValueError(f"{shown(name.name)} is a link or sparse; unpack the archive first")
        return Extent(member.offset_data, min(member.size, file_size - member.offset_data))

    if (meta_name := choose(members, wanted)) is None:
        raise ValueError(f"{lacks} a {names.META} file")
    text = extent_of(meta_name)
    with open(path, "rb") as file, errors_at(shown(meta_name.name)):
        file.seek(text.start)
        described = metadata.parse(file.read(min(text.size, metadata.MAX_BYTES + 1)))

    data_name = meta_name.with_name(described.dataset or meta_name.stem + names.DATA)
    dataset = extent_of(data_name)
    recording = Recording(path, dataset, described, channel_index)
    if dataset.size < (size := members[data_name].size):
        recording.cut_off = f"it is cut off: it has {dataset.size} of its {size} bytes of data"
    return recording


def padding(size: int) -> bytes:
    return bytes(-size % tarfile.BLOCKSIZE)


def header(name: str, size: int) -> bytes:
    """Its length does not depend on the size, so it can be written again when that is known."""
    member = tarfile.TarInfo(name)
    member.size, member.mtime = size, int(time.time())
    member.pax_headers = {"size": f"{size:020}"}
    return member.tobuf(tarfile.PAX_FORMAT)


def opening(stem: str, meta: bytes, data_size: int) -> bytes:
    """All before the samples. The metadata is first, so that a cut-off archive can be read."""
    base = f"{stem}/{stem}" if stem.strip(".") else "recording/recording"
    described = header(base + names.META, len(meta)) + meta + padding(len(meta))
    return described + header(base + names.DATA, data_size)


def closing(data_size: int) -> bytes:
    return padding(data_size) + bytes(2 * tarfile.BLOCKSIZE)
