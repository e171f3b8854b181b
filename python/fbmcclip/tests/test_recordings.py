# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF and raw recordings, against files made by hand and by other tools."""

import bz2
import gzip
import hashlib
import io
import json
import lzma
import os
import random
import struct
import subprocess
import tarfile
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, fbmcclip, gr
from gnuradio.fbmcclip.recordings import archive, source
from gnuradio.fbmcclip.recordings.datatypes import NAMES, datatype_of
from gnuradio.fbmcclip.recordings.reader import open_recording
from gnuradio.fbmcclip.recordings.writer import Writer

from recording_support import folder, meta_text, opened, samples_of, write_pair  # noqa: F401
from support import random_noise

LINK = fbmcclip.link("bnc-smt", oversampling=2)
SAMPLES = random_noise(1000, 0.02)

# How -1, 0.5, 0 and -0.25 are stored, with the code of `struct`.
STORED = {
    "f32": ("f", [-1, 0.5, 0, -0.25]),
    "f64": ("d", [-1, 0.5, 0, -0.25]),
    "i32": ("i", [-2**31, 2**30, 0, -2**29]),
    "u32": ("I", [0, 3 * 2**30, 2**31, 3 * 2**29]),
    "i16": ("h", [-32768, 16384, 0, -8192]),
    "u16": ("H", [0, 49152, 32768, 24576]),
    "i8": ("b", [-128, 64, 0, -32]),
    "u8": ("B", [0, 192, 128, 96]),
}
VALUES = np.array([-1 + 0.5j, 0 - 0.25j], np.complex64)


def stored(name):
    kind, _, order = name[1:].partition("_")
    code, numbers = STORED[kind]
    return struct.pack(f"{'>' if order == 'be' else '<'}4{code}", *numbers)


def write(path, datatype=None, link=LINK, overwrite=False):
    with Writer(Path(path), link, datatype).open(overwrite) as append:
        append(SAMPLES[:300])
        append(SAMPLES[300:])


def write_tar(files, form=tarfile.PAX_FORMAT):
    with tarfile.open("x.sigmf", "w", format=form) as tar:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return Path("x.sigmf")


def cut(path, size):
    os.truncate(path, size % os.path.getsize(path))


@pytest.mark.parametrize("name", NAMES)
def test_every_complex_type(name):
    assert len(NAMES) == 14
    assert np.array_equal(samples_of(write_pair(stored(name), datatype=name)), VALUES)
    datatype = datatype_of(name)
    assert datatype.encode(VALUES) == stored(name)
    if datatype.is_integer:  # Too much does not wrap around, and the least step is kept.
        edge = np.array([1.5 - 1.5j, 1 / datatype.unit], np.complex64)
        expected = np.array([datatype.largest - 1j, 1 / datatype.unit], np.complex64)
        assert np.array_equal(datatype.decode(datatype.encode(edge)), expected)


@pytest.mark.parametrize("path, name", [
    ("x.cf32", "cf32_le"), ("x.cfile", "cf32_le"), ("x.cs16", "ci16_le"), ("X.CS8", "ci8"),
    ("x.cu8", "cu8"),
])
def test_raw_files(path, name):
    Path(path).write_bytes(stored(name))
    assert np.array_equal(samples_of(path), VALUES)
    os.rename(path, "x.iq")
    assert np.array_equal(samples_of("x.iq", datatype=name), VALUES)


def test_what_gnuradio_records():
    graph = gr.top_block()
    sink = blocks.sigmf_sink_minimal(gr.sizeof_gr_complex, "x", 2e6, 1e8, "", "", "", True)
    graph.connect(blocks.vector_source_c(SAMPLES), sink)
    graph.run()
    graph.disconnect_all()
    del graph, sink
    for name in "x", "x.sigmf-meta", "x.sigmf-data":
        assert np.array_equal(samples_of(name), SAMPLES)
    assert open_recording(Path("x")).metadata.sample_rate == 2e6


@pytest.mark.parametrize("offset, first", [(0, 0), (7000, 7000), (7000, 0)])
def test_headers_trailer_channels_and_unknown_keys(offset, first):
    both = np.stack([SAMPLES, -SAMPLES], axis=1)
    data = b"abc" + both[:500].tobytes() + b"defgh" + both[500:].tobytes() + b"trailer"
    captures = [
        {"sample_start": first, "header_bytes": 3, "other:gain": [1]},
        {"sample_start": first + 500.0, "header_bytes": 5},
    ]
    path = write_pair(
        data, dataset="my take.dat", captures=captures, trailing_bytes=7, num_channels=2,
        offset=offset, sha512=hashlib.sha512(data).hexdigest().upper(), **{"other:key": {}},
        extensions=[{"name": "other", "version": "3.0.0", "optional": True}],
        annotations=[{"sample_start": first + 900, "sample_count": 100}],
    )
    assert np.array_equal(samples_of(path, channel_index=1), -SAMPLES)
    assert open_recording(path, channel_index=0).damage() is None
    for index in None, 2, "a":
        with pytest.raises(ValueError, match="channel.index"):
            open_recording(path, channel_index=index)


def test_a_header_stands_where_its_capture_starts():
    data = SAMPLES[:10].tobytes() + b"?" + SAMPLES[10:].tobytes()
    path = write_pair(data, dataset="x.dat", captures=[{"sample_start": 10, "header_bytes": 1}])
    assert np.array_equal(samples_of(path), SAMPLES)


def test_retuning_and_lost_samples_break_a_stretch():
    recording = open_recording(write_pair(SAMPLES.data, captures=[
        {"sample_start": 0, "frequency": 1e8},
        {"sample_start": 100, "frequency": 1e8, "global_index": 100, "datetime": "2020"},
        {"sample_start": 200, "frequency": 1e8, "global_index": 900},
        {"sample_start": 500, "frequency": 2e8},
    ]))
    assert list(map(recording.length_of, recording.stretches)) == [200, 300, 500]


def test_timestamps_that_keep_pace_with_the_samples_break_nothing():
    stamps = ["00:59.9999", "01:00.000", "01:00.000100400", "01:00.000202", "01:61"]
    recording = open_recording(write_pair(SAMPLES.data, sample_rate=1e6, captures=[
        {"sample_start": 100 * index, "datetime": f"2020-01-01T00:{stamp}Z"}
        for index, stamp in enumerate(stamps)
    ]))
    assert list(map(recording.length_of, recording.stretches)) == [300, 100, 600]


def stretches_of(rate, starts, digits, cut_to=round, lost=lambda start: 0, padded_to=0):
    """Of a recording whose stamps are true but for their digits. `lost` counts missing samples."""
    def stamp(start):
        steps = cut_to((0.123456789 + (start + lost(start)) / rate) * 10**digits)
        seconds, rest = divmod(steps, 10**digits)
        whole = (datetime(2024, 12, 31, 23, 59, 59) + timedelta(seconds=seconds)).isoformat()
        fraction = f"{rest:0{digits}}".rstrip("0").ljust(padded_to, "0")
        return f"{whole}.{fraction}".rstrip(".") + "Z"

    captures = [{"sample_start": start, "datetime": stamp(start)} for start in starts]
    path = write_pair(b"", datatype="ci8", sample_rate=rate, captures=captures)
    os.truncate("x.sigmf-data", 2 * (starts[-1] + starts.step))
    recording = open_recording(path)
    return [recording.length_of(stretch) // starts.step for stretch in recording.stretches]


@pytest.mark.parametrize("cut_to", [round, int])
@pytest.mark.parametrize("rate, digits", [(2.4e6, 6), (61.44e6, 6), (2.4e6, 3), (48e3, 0)])
def test_rounded_timestamps_break_nothing(rate, digits, cut_to):
    assert stretches_of(rate, range(0, 61 * 16384, 16384), digits, cut_to) == [61]


@pytest.mark.parametrize("digits, padded_to", [(3, 6), (3, 9), (6, 9)])
def test_zeros_that_pad_all_timestamps_are_no_precision(digits, padded_to):
    assert stretches_of(2.4e6, range(0, 61 * 16384, 16384), digits, padded_to=padded_to) == [61]


@pytest.mark.parametrize("digits, length, gap", [
    (6, 16384, 6), (6, 16384, -6), (9, 16384, 1), (3, 16384, 5000), (3, 24000, 2400),
])
def test_a_gap_shows_among_rounded_timestamps(digits, length, gap):
    starts = range(0, 61 * length, length)
    assert stretches_of(2.4e6, starts, digits, lost=lambda at: gap * (at >= starts[20])) == [20, 41]


def test_gaps_below_the_precision_of_the_timestamps_show_as_they_add_up():
    assert len(stretches_of(2.4e6, range(0, 61 * 16384, 16384), 3, lost=lambda at: at // 32)) > 8


def test_a_timestamp_is_held_against_the_last_one_in_any_zone():
    stamps = ["T00:00:00.0000Z", None, "T01:00:00.0002+01:00", None, "T00:00:00.0006Z"]
    recording = open_recording(write_pair(SAMPLES.data, sample_rate=1e6, captures=[
        {"sample_start": 100 * index, "datetime": stamp and f"2020-01-01{stamp}"}
        for index, stamp in enumerate(stamps)
    ]))
    assert list(map(recording.length_of, recording.stretches)) == [400, 600]


@pytest.mark.parametrize("datatype, bits, code, unit", [
    ("ci32_le", 24, "<4i", 2**23), ("ci16_le", 16, "<4h", 2**15), ("ci16_le", 24, "<4h", 2**15),
])
def test_sdrangel_tells_how_many_bits_it_uses(datatype, bits, code, unit):
    data = struct.pack(code, -unit, unit // 2, 0, -unit // 4)
    path = write_pair(data, datatype=datatype, **{"sdrangel:rx_bits": bits})
    assert np.array_equal(samples_of(path), VALUES)
    assert open_recording(path).metadata.datatype.largest == 1 - 1 / unit


@pytest.mark.parametrize("name", ["{}.raw", "pass 2 {} (1).RAW", "{}.cf32", "{}.raw.gz"])
def test_gqrx_names_the_type_and_the_rate(name):
    name = name.format("gqrx_20240506_070809_437500000_1800000_fc")
    pack = gzip.compress if name.endswith(".gz") else bytes
    assert np.array_equal(opened(name, pack(SAMPLES.data))[0], SAMPLES)
    assert open_recording(name).metadata.sample_rate == 1.8e6


def test_a_name_of_gqrx_is_written_only_where_it_is_true():
    write(name := "gqrx_20240506_070809_437500000_16000000_fc.raw")
    assert np.array_equal(samples_of(name), SAMPLES)
    with pytest.raises(ValueError, match="another rate"):
        write(name.replace("_16", "_17"))


def test_a_matching_checksum_overrules_a_capture_beyond_the_end():
    path = write_pair(SAMPLES.data, sha512=hashlib.sha512(SAMPLES.data).hexdigest(),
                      captures=[{"sample_start": 0}, {"sample_start": 2000}])
    assert open_recording(path).damage() is None
    assert np.array_equal(samples_of(path), SAMPLES)


def test_a_rate_that_sigmf_cannot_hold_is_not_written():
    with pytest.raises(ValueError, match="at most 1e.12"):
        write("x.sigmf", link=LINK.replace(sample_rate=1e12))
    assert not os.listdir()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_metadata_as_editors_save_it(encoding):
    path = write_pair(SAMPLES.data)
    path.write_text(meta_text(author="X").replace("X", "Zoë"), encoding, newline="\r\n")
    assert np.array_equal(samples_of(path), SAMPLES)


@pytest.mark.parametrize("fields, cause", [
    ({"datatype": "ri16_le"}, "real-valued"),
    ({"datatype": "cf32"}, "byte order"),
    ({"datatype": "cf16_le"}, "must be one of"),
    ({"datatype": None}, "datatype is missing"),
    ({"version": "2.0.0"}, "newer"),
    ({"sample_rate": "1e6"}, "sample_rate must be a number"),
    ({"sample_rate": float("nan")}, "sample_rate must be a number"),
    ({"num_channels": 2**62}, "num_channels"),
    ({"num_channels": True}, "num_channels"),
    ({"trailing_bytes": -1}, "trailing_bytes"),
    ({"trailing_bytes": 2**62}, "cut off"),
    ({"sha512": "abc"}, "128 hexadecimal"),
    ({"captures": [{"sample_start": 5}, {"sample_start": 2}]}, "sorted"),
    ({"extensions": [{"name": "zip", "version": "1", "optional": False}]}, "extension 'zip'"),
    ({"dataset": "absent.dat"}, "absent.dat: the data half"),
    *(({"dataset": name}, "own folder") for name in ("../y.dat", "/y.dat", "a\\b", "..", "a\0")),
])
def test_wrong_metadata_is_refused_with_its_cause(fields, cause):
    path = write_pair(SAMPLES.data)
    path.write_text(meta_text(**fields))
    with pytest.raises(ValueError, match=cause):
        open_recording(path)


@pytest.mark.parametrize("text, cause", [
    ("", "cut off"), (meta_text()[:40], "cut off"), ("{,}", "line 1: not valid JSON"),
    ("[]", "no object 'global'"), ("[" * 100000, "nested"),
    ('{"global": {"core:datatype": "ci8", "core:datatype": "cu8"}}', "given twice"),
], ids=range(6))
def test_broken_json(text, cause):
    path = write_pair(SAMPLES.data)
    path.write_text(text)
    with pytest.raises(ValueError, match=f"x.sigmf-meta: .*{cause}"):
        open_recording(path)


@pytest.mark.parametrize("name, size, cause", [
    ("x.sigmf-data", 8, "x.sigmf-meta: the metadata half"),
    ("x.iq", 8, "unknown extension '.iq'"),
    ("x.raw", 8, "unknown extension '.raw'"),
    ("x.wav", 8, "lacks the header of a .wav file"),
    ("x.cf32", 0, "no samples"),
    ("x.sigmf", 2000, "not a tar file"),
    ("x.sigmf.gz", 8, "compressed"),
])
def test_files_that_are_no_recording(name, size, cause):
    Path(name).write_bytes(b"?" * size)
    with pytest.raises(ValueError, match=cause):
        open_recording(Path(name))


def test_a_dataset_may_not_link_out_of_its_folder():
    os.mkdir("inner")
    Path("private").write_bytes(SAMPLES.tobytes())
    Path("inner/x.dat").symlink_to("../private")
    Path("inner/x.sigmf-meta").write_text(meta_text(dataset="x.dat"))
    with pytest.raises(ValueError, match="out of the recording's folder"):
        open_recording(Path("inner/x.sigmf-meta"))


@pytest.mark.parametrize("fields, size, cause", [
    ({}, 803, "inside a sample"),
    ({"captures": [{"sample_start": 0}, {"sample_start": 500}]}, 800, "at least 4000 bytes"),
    ({"annotations": [{"sample_start": 90, "sample_count": 20}]}, 800, "annotations"),
    ({"sha512": hashlib.sha512(SAMPLES.data).hexdigest()}, 800, "sha512"),
])
def test_a_cut_off_dataset_is_told_and_can_be_read(fields, size, cause):
    path = write_pair(SAMPLES.tobytes()[:size], **fields)
    damage = open_recording(path).damage()
    assert "cut off" in damage and cause in damage
    assert np.array_equal(samples_of(path), SAMPLES[:100])


@pytest.mark.parametrize("form", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT, tarfile.USTAR_FORMAT])
def test_an_archive_of_several_recordings(form):
    path = write_tar({
        "README": b"Hello", "./a/._one.sigmf-meta": b"\0",
        "./a/one.sigmf-data": SAMPLES.tobytes(), "./a/one.sigmf-meta": meta_text().encode(),
        "b/c/two.sigmf-meta": meta_text(datatype="cu8", dataset="2.bin").encode(),
        "b/c/2.bin": stored("cu8"),
    }, form)
    assert np.array_equal(samples_of(path, recording="one"), SAMPLES)
    assert np.array_equal(samples_of(path, recording="b/c/two"), VALUES)
    with pytest.raises(ValueError, match="--recording: 'a/one', 'b/c/two'"):
        open_recording(path)
    assert os.listdir() == ["x.sigmf"]


def test_broken_archives():
    with pytest.raises(ValueError, match="lacks 'x.sigmf-data', the other half"):
        open_recording(write_tar({"x.sigmf-meta": meta_text().encode()}))
    path = write_tar({"x.sigmf-data": SAMPLES.tobytes(), "x.sigmf-meta": meta_text().encode()})
    cut(path, 5000)
    with pytest.raises(ValueError, match="cut off or damaged before a .sigmf-meta"):
        open_recording(path)
    claim = tarfile.TarInfo("x")
    claim.type, claim.size = tarfile.XHDTYPE, 2**32
    path.write_bytes(claim.tobuf(tarfile.USTAR_FORMAT))
    with pytest.raises(ValueError, match="headers"):
        open_recording(path)


def test_our_archive_can_be_read_when_cut_off():
    write("x.sigmf")
    cut("x.sigmf", open_recording(Path("x.sigmf")).dataset.start + 800)
    assert "800 of its 8000 bytes" in open_recording(Path("x.sigmf")).damage()
    assert np.array_equal(samples_of("x.sigmf"), SAMPLES[:100])


@pytest.mark.parametrize("suffix, pack", [
    (".gz", gzip.compress), (".xz", lzma.compress), (".bz2", bz2.compress), ("", gzip.compress),
])
def test_a_compressed_archive(suffix, pack):
    write("whole.sigmf")
    samples, damage = opened(f"x.sigmf{suffix}", pack(Path("whole.sigmf").read_bytes()))
    assert np.array_equal(samples, SAMPLES) and damage is None
    assert open_recording(f"x.sigmf{suffix}").metadata.link().settings() == LINK.settings()
    assert len(os.listdir()) == 2


def test_a_damaged_compressed_archive_is_told_and_can_be_read():
    tar = write_tar({"x.sigmf-meta": meta_text().encode(), "x.sigmf-data": SAMPLES.tobytes()})
    packed = gzip.compress(tar.read_bytes())
    samples, damage = opened("x.sigmf.gz", packed[:4000])
    assert "cut off" in damage and len(samples) > 400
    assert np.array_equal(samples, SAMPLES[:len(samples)])
    assert "CRC" in opened("x.sigmf.gz", packed[:-8] + bytes(8))[1]
    with pytest.raises(ValueError, match="cut off inside its compressed data"):
        opened("x.sigmf.gz", packed[:30])


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_a_zipped_archive(method):
    with zipfile.ZipFile("x.sigmf.zip", "w", method) as zipped:
        for name, samples in ("one", SAMPLES), ("two", VALUES):
            zipped.writestr(f"x/{name}.sigmf-data", samples.tobytes())
            zipped.writestr(f"x/{name}.sigmf-meta", meta_text())
    whole = Path("x.sigmf.zip").read_bytes()
    samples, damage = opened("x.sigmf.zip", whole, recording="one")
    assert np.array_equal(samples, SAMPLES) and damage is None
    assert np.array_equal(samples_of("x.sigmf.zip", recording="two"), VALUES)
    with pytest.raises(ValueError, match="zip directory is cut off"):
        opened("x.sigmf.zip", whole[:-30], recording="one")


def test_an_archive_that_would_unpack_past_the_limit_is_refused_by_its_header():
    claim = archive.header("x.sigmf-data", 16 * 2**30 + 512)
    with pytest.raises(ValueError, match="over 16 GiB"):
        opened("x.sigmf.gz", gzip.compress(claim + bytes(2**22)))


def test_unpacking_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(source, "MAX_SPOOL_BYTES", 8000)
    assert np.array_equal(opened("x.cf32.xz", lzma.compress(SAMPLES.data))[0], SAMPLES)
    with pytest.raises(ValueError, match="which is the limit"):
        opened("x.cf32.xz", lzma.compress(SAMPLES.tobytes() + bytes(8)))


@pytest.mark.parametrize("start, cause", [
    (b"\x28\xb5\x2f\xfd", "Zstandard"), (b"RIFX\0\0\0\0WAVE", "big-endian WAV"),
    (b"MATLAB 5.0 MAT-file", "MAT file"), (meta_text().encode(), "metadata half"),
], ids=range(4))
def test_other_containers_do_not_pass_for_raw_samples(start, cause):
    with pytest.raises(ValueError, match=cause):
        opened("x.cs16", start + bytes(400))


def test_a_mangled_archive_is_read_or_refused():
    write("x.sigmf")
    whole, chance = Path("x.sigmf").read_bytes(), random.Random(1)
    refused = 0
    for _ in range(500):
        data = bytearray(whole[:chance.choice([len(whole), chance.randrange(3000, 6000)])])
        data[chance.randrange(3000)] = chance.choice(b'019-e.[{"x \0\xff')
        Path("x.sigmf").write_bytes(data)
        try:
            recording = open_recording(Path("x.sigmf"))
            assert sum(map(len, recording.read())) == recording.samples <= len(SAMPLES)
            recording.metadata.link()
        except ValueError:
            refused += 1
    assert 100 < refused < 450


def test_what_we_write_unpacks_with_tar_and_follows_the_specification():
    write("täke.sigmf", "ci16_be")
    subprocess.run(["tar", "xf", "täke.sigmf"], check=True)
    data = Path("täke/täke.sigmf-data").read_bytes()
    assert np.array_equal(np.frombuffer(data, ">i2"), np.rint(SAMPLES.view("f4") * 32768))
    meta = json.loads(Path("täke/täke.sigmf-meta").read_bytes())
    assert list(meta) == ["global", "captures", "annotations"]
    assert meta["global"]["core:sha512"] == hashlib.sha512(data).hexdigest()
    assert meta["global"]["core:sample_rate"] == 16e6
    assert meta["global"]["core:extensions"] == [
        {"name": "fbmcclip", "version": "1.2.0", "optional": True}
    ]


def test_an_archive_header_has_room_for_any_size():
    header = archive.header("x" * 200, 2**40)
    assert len(header) == len(archive.header("x" * 200, 0))
    assert tarfile.open(fileobj=io.BytesIO(header)).next().size == 2**40


@pytest.mark.parametrize("path", ["x.sigmf", "x.sigmf-data"])
def test_a_recording_carries_its_link(path):
    link = LINK.replace(
        constellation=[1, 1j, -1j, -1], carriers=[-3, 1, 2], fft_size=16, oversampling=1,
        pulse=np.hanning(65), amplifier=[(0.5, 0.5, 0), (1, 0.9, 3), (2, 1, 9)],
    )
    write(path, link=link)
    recording = open_recording(Path(path))
    assert recording.metadata.link().settings() == link.settings()
    assert recording.damage() is None and np.array_equal(samples_of(path), SAMPLES)


@pytest.mark.parametrize("settings, version, cause", [
    ({"amplifier": "table.csv"}, "1.0.0", "amplifier must be one of"),
    ({"fft_size": 2**40}, "1.0.0", "fft_size"),
    ({"constellation": [[10**400, 0]]}, "1.0.0", "too large"),
    ({"pilots": 3}, "1.1.0", "unknown setting 'pilots'"),
    ({}, "2.0.0", "newer gr-fbmcclip"),
])
def test_a_wrong_link_is_refused_and_leaves_the_samples_readable(settings, version, cause):
    Path("table.csv").write_text("Vin,Vout\n1,1\n2,1.5\n")
    extensions = [{"name": "fbmcclip", "version": version, "optional": True}]
    path = write_pair(SAMPLES.data, extensions=extensions, **{"fbmcclip:link": settings})
    with pytest.raises(ValueError, match=cause):
        open_recording(path).metadata.link()
    assert np.array_equal(samples_of(path), SAMPLES)


def test_a_failed_write_changes_nothing():
    write("x.sigmf-meta")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(KeyboardInterrupt):
        with Writer(Path("x.sigmf-meta"), LINK).open(overwrite=True) as append:
            append(VALUES)
            raise KeyboardInterrupt
    with pytest.raises(FileExistsError):
        write("x.sigmf-meta", "ci8")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
