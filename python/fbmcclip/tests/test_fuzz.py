# SPDX-License-Identifier: GPL-3.0-or-later
"""Damaged files are read, or refused with a ValueError that names them: nothing else may happen.

With FBMCCLIP_FUZZ_SECONDS, each test goes on with new seeds for that long.
"""

import copy
import gzip
import io
import itertools
import json
import lzma
import math
import os
import tarfile
import time
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from gnuradio import fbmcclip
from gnuradio.fbmcclip.recordings import framing
from gnuradio.fbmcclip.recordings.assembly import Assembly
from gnuradio.fbmcclip.recordings.reader import open_recording
from gnuradio.fbmcclip.recordings.spares import Spares
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st
from recording_support import chunk, folder, format_chunk, meta_text, riff  # noqa: F401
from support import small_link

SECONDS = float(os.environ.get("FBMCCLIP_FUZZ_SECONDS", 0))
EXAMPLES = 500 if SECONDS else 60
pytestmark = pytest.mark.timeout(120 + 3 * SECONDS)

LINK = small_link(
    "bnc-smt", carriers=[-3, 1, 2], constellation=[1, 1j, -1, -1j], frame_symbols=8,
    amplifier=[(0.5, 0.5, 0), (1, 0.9, 5)],
)
SETTINGS = fbmcclip.describe_settings("link")
NAMES = sorted({name for setting in SETTINGS for name in setting["choices"] or []})
EDGES = [0, 1, -1, 2, 16, 2**31, 2**32, 2**53, 2**63 - 1, 2**63, 2**64, 10**400, -(10**400)]
TOKENS = [
    *(word.encode() for word in "nan inf 1e999 1e-320 null ~ 0x10 1_0 1j ٣ ² dB rad x.csv".split()),
    *(bytes([byte]) for byte in b"\0\n\r\t \"',;:.-#[]{}&*!|>?\\/\xff"),
    *(str(number).encode() for number in EDGES),
    b"9" * 5000, b"[" * 5000, b"\\ud800", b"\\0", b"\xef\xbb\xbf", b"\n---\n",
]

numbers = st.sampled_from(EDGES) | st.integers(-70, 70) | st.floats()
texts = st.sampled_from(NAMES + ["", "\0", "\ud800", "x" * 5000]) | st.text(max_size=5)
values = st.recursive(
    st.none() | st.booleans() | numbers | texts,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(texts, inner, max_size=2),
    max_leaves=8,
)


def fuzz(check, *strategies):
    deadline = time.monotonic() + SECONDS
    options = settings(
        max_examples=EXAMPLES, deadline=None, database=None, suppress_health_check=HealthCheck.all()
    )
    for rounds in itertools.count(1):
        seed(rounds)(options(given(st.tuples(*strategies))(lambda case: check(*case))))()
        if time.monotonic() >= deadline:
            print(f"up to {rounds * EXAMPLES} examples")
            return


@st.composite
def spliced(draw, data):
    """The bytes, with some stretches replaced."""
    random = draw(st.randoms(use_true_random=True))  # Hypothesis would favor the file's start.
    for _ in range(draw(st.integers(1, 3))):
        start = random.randint(0, len(data))
        end = start + draw(st.sampled_from([0, 1, 2, 5, 20, len(data)]))
        data = data[:start] + draw(st.sampled_from(TOKENS) | st.binary(max_size=4)) + data[end:]
    return data


def places_in(tree):
    keys = tree if isinstance(tree, dict) else range(len(tree)) if isinstance(tree, list) else []
    for key in keys:
        yield tree, key
        yield from places_in(tree[key])


@st.composite
def edited(draw, tree):
    """The JSON document, with some values replaced or taken out."""
    tree, random = copy.deepcopy(tree), draw(st.randoms(use_true_random=True))
    for _ in range(draw(st.integers(1, 2))):
        parent, key = random.choice(list(places_in(tree)))
        parent[key] = draw(numbers | values)
        if random.random() < 0.1:
            del parent[key]
    return json.dumps(tree).encode()


def damaged_json(text):
    return edited(json.loads(text)) | spliced(text.encode())


def read_or_refused(read, name, data):
    """Returns what was read, or None."""
    Path(name).write_bytes(data)
    try:
        return read(Path(name))
    except ValueError as error:
        assert str(error).startswith(Path(name).stem) and len(str(error)) < 1000
        return None


def test_link_settings():
    def check(preset, given):
        try:
            link = fbmcclip.link(preset, **given)
        except (ValueError, TypeError) as error:
            assert any(setting["name"] in str(error)[:40] for setting in SETTINGS)
        else:
            assert fbmcclip.link(**link.settings()).settings() == link.settings()

    keys = st.sampled_from([setting["name"] for setting in SETTINGS])
    anything = values | st.lists(numbers | st.complex_numbers()) | st.binary(max_size=4)
    presets = st.sampled_from(["bnc-smt", "rcfbd", "sat-tdma5"])
    fuzz(check, presets, st.dictionaries(keys, anything, max_size=2))


def test_link_files():
    def check(data):
        if link := read_or_refused(fbmcclip.load_link, "x.yaml", data):
            fbmcclip.save_link(link, "again.yaml")
            assert fbmcclip.load_link("again.yaml").settings() == link.settings()

    fbmcclip.save_link(LINK, "x.yaml")
    as_json = json.dumps(LINK.settings(), default=lambda z: [z.real, z.imag])  # Which is YAML too.
    fuzz(check, spliced(Path("x.yaml").read_bytes()) | damaged_json(as_json))


@pytest.mark.filterwarnings("ignore:.*noisy")
def test_amplifier_tables():
    def check(data):
        if rows := read_or_refused(fbmcclip.read_amplifier, "x.csv", data):
            assert all(math.isfinite(number) for row in rows for number in row)
            assert all(0 < low[0] < high[0] for low, high in itertools.pairwise(rows))

    tables = [
        "Pin (dBm), Pout (dBm), Phase (deg)\n-10, 10, 0\n-5, 14.8, 1.5\n0, 18, 6\n",
        '# Bench 2\n"Input\nlevel";Gain;Phase\nmW;dB;rad\n0,1;20;0\n0,5;19,5;0,1\n1;18;0,2\n',
        "Vin\tVout\n0\t0\n1e-1\t1\n2e-1\t1.9\n",
        "Vin Vout\n" + "".join(f"{n} {min(n, 20) * (1 + n % 2 / 20):.2f}\n" for n in range(1, 30)),
    ]
    encoded = [table.encode() for table in tables] + [tables[0].encode("utf-16")]
    fuzz(check, st.one_of(map(spliced, encoded)))


def read_all(path):
    recording = open_recording(path, channel_index=0)
    assert sum(map(len, recording.read())) == recording.samples > 0
    recording.damage()
    return recording


def test_recordings():
    def check(name, data):
        if recording := read_or_refused(read_all, name, data):
            try:
                recording.metadata.link()
            except ValueError as error:
                assert str(error).startswith("fbmcclip:link: ")

    samples = bytes(range(256))
    Path("x.sigmf-data").write_bytes(samples)
    stored = json.loads(json.dumps(LINK.settings(), default=lambda z: [z.real, z.imag]))
    fields = dict(
        captures=[
            dict(sample_start=2, header_bytes=4, frequency=1e9, global_index=7, datetime="x"),
            dict(sample_start=9, header_bytes=8, global_index=20),
        ],
        annotations=[dict(sample_start=3, sample_count=4)],
        datatype="ci16_le", sample_rate=1e6, num_channels=2, offset=2, trailing_bytes=4,
        sha512="0" * 128, dataset="x.sigmf-data", metadata_only=False,
        extensions=[dict(name="fbmcclip", version="1.0.0", optional=True)],
    )
    bare, linked = meta_text(**fields), meta_text(**fields, **{"fbmcclip:link": stored})
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for name, content in ("x/x.sigmf-meta", bare.encode()), ("x/x.sigmf-data", samples):
            member = tarfile.TarInfo(name)
            member.size, member.pax_headers = len(content), {"size": str(len(content))}
            tar.addfile(member, io.BytesIO(content))
        used = tar.offset + 1024
    pairs = st.tuples(st.just("x.sigmf-meta"), damaged_json(bare) | damaged_json(linked))
    archives = st.tuples(st.just("x.sigmf"), spliced(archive.getvalue()[:used]))
    fuzz(lambda case: check(*case), pairs | archives)


@st.composite
def overwritten(draw, data):
    """The bytes, with a few changed in place, so that the offsets in them stay right."""
    data, random = bytearray(data), draw(st.randoms(use_true_random=True))
    for _ in range(draw(st.integers(1, 3))):
        data[random.randrange(len(data))] = random.choice([0, 1, 255, random.randrange(256)])
    return bytes(data)


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped_pair(file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr(zipfile.ZipInfo("x.sigmf-meta"), meta_text(), zipfile.ZIP_DEFLATED)
        zipped.writestr(zipfile.ZipInfo("x.sigmf-data"), bytes(16))


STAMPED = chunk(b"kiwi", bytes(range(10))) + chunk(b"data", bytes(12))
OTHER_FORMATS = {
    "x.wav": [
        riff(format_chunk(bits=24), STAMPED, STAMPED, chunk(b"LIST", b"odd")),
        riff(
            chunk(b"ds64", bytes(8) + b"\x10" + bytes(19)),
            format_chunk(0xFFFE, 32, extension=bytes(8) + b"\3" + bytes(15)),
            chunk(b"data", bytes(16), 2**32 - 1), name=b"RF64",
        ),
    ],
    "x.npy": [
        written(lambda file: np.save(file, array))
        for array in (np.ones(4, "c8"), np.ones((2, 5), "i2"), np.ones((2, 3), "c16"))
    ],
    "x.csv": [
        b"I,Q\n0.5,-1e-3\n1,2\n", b"# A\n1 2\n3 4\n", b"(1+2j)\n3-4i\n",
        'n;"Q\n(V)";I\n1;0,5;"2"\n2;1;3\n'.encode("utf-16"),
    ],
    "x.cf32.gz": [gzip.compress(bytes(range(64)), mtime=0), lzma.compress(bytes(range(64)))],
    "x.sigmf.zip": [written(zipped_pair)],
}


@pytest.mark.parametrize("name", OTHER_FORMATS)
def test_recordings_in_other_formats(name):
    def check(data):
        read_or_refused(read_all, name, data)

    files = OTHER_FORMATS[name]
    assert all(read_or_refused(read_all, name, data) for data in files)
    fuzz(check, st.one_of(*map(spliced, files), *map(overwritten, files)))


def test_file_transfers():
    def check(packets):
        with closing(Assembly()) as assembly:
            for packet in packets:
                assembly.add(packet)
            for transfer in assembly.transfers():
                assembly.restore(transfer)
                outcome = assembly.save(transfer, Path("x"), overwrite=True, max_filler=1000)
                saved = outcome.file.read_bytes()
                outcome.file.unlink()
                assert len(saved) <= 1000 + sum(map(len, packets))
                assert not outcome.whole or saved == content

    content = bytes(range(40))
    transfer = framing.transfer_of(io.BytesIO(content))
    good = list(framing.packets_of(io.BytesIO(content), transfer, framing.HEADER_BYTES + 16))
    with Spares(transfer, framing.HEADER_BYTES + 16, 50).made_of(io.BytesIO(content)) as spares:
        good += spares
    sizes = st.integers(0, 60) | st.sampled_from([size for size in EDGES if 0 <= size < 2**64])
    headers = st.builds(
        framing.HEADER.pack, st.just(framing.MAGIC), st.integers(0, 3), st.just(transfer.digest),
        st.just(transfer.length) | sizes, sizes,
    )
    counts = st.integers(0, 5) | st.sampled_from([255, 256, 1023, 1024, 2**31, 2**32 - 1])
    headers |= st.builds(
        framing.SPARE_HEADER.pack, st.just(framing.MAGIC), st.just(2), st.just(transfer.digest),
        st.just(transfer.length) | sizes, counts, counts,
    )
    bodies = st.binary(max_size=20) | st.binary(min_size=16, max_size=16)
    forged = st.builds(bytes.__add__, headers, bodies)
    fuzz(check, st.lists(st.sampled_from(good) | forged | st.one_of(map(spliced, good))))


def test_saved_sweeps():
    def check(data):
        for point in read_or_refused(fbmcclip.load_sweep, "x.json", data) or []:
            assert 0 <= point.ber <= 1 and math.isfinite(point.ebn0_db)

    link = small_link("bnc-ofdm")
    fbmcclip.sweep_ber(link, 4, {"clip_db": [2, 3]}, max_bits=1000, out="x.json", workers=1)
    fuzz(check, damaged_json(Path("x.json").read_text()))
