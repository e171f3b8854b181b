# SPDX-License-Identifier: GPL-3.0-or-later
"""`fbmcclip send` and `fbmcclip receive`."""

import hashlib
import json
import os
import random
import subprocess
import sys
import time
from contextlib import closing
from operator import length_hint
from pathlib import Path

import numpy as np
import pytest
from gnuradio import fbmcclip
from gnuradio.fbmcclip.measurements.recorded import transfer
from gnuradio.fbmcclip.recordings import framing
from gnuradio.fbmcclip.recordings.assembly import Assembly
from gnuradio.fbmcclip.recordings.reader import open_recording
from gnuradio.fbmcclip.recordings.writer import Writer

from recording_support import command, folder, peak_megabytes, write_pair  # noqa: F401
from support import random_noise

DATA = random.Random(1).randbytes(7000)
LINK = fbmcclip.link("modem-smt")


def packet(data, first, end, length=None, version=1):
    """As the manual describes it."""
    numbers = (length or len(data)).to_bytes(8, "big") + first.to_bytes(8, "big")
    digest = hashlib.sha256(data).digest()[:16]
    return b"FCF" + bytes([version]) + digest + numbers + data[first:end]


def packets(data, step=1000):
    return [packet(data, first, first + step) for first in range(0, len(data), step)]


def record(payloads):
    with Writer(Path("x.cf32"), LINK).open(overwrite=True) as append:
        transmitter = fbmcclip.burst_transmitter(LINK)
        transfer.transmit(transmitter, iter(payloads), 1500, len(payloads), append)


def send(out, data=DATA):
    Path("in").write_bytes(data)
    return command(f"send in {out}").result


def assert_received(line, data=DATA):
    ran = command(f"receive {line} out --overwrite")
    assert ran.status == 0 and ran.result["whole"], ran.stderr
    assert Path("out").read_bytes() == data
    return ran


@pytest.mark.parametrize("out, flags", [
    ("x.sigmf --preset modem-ofdm --datatype cu16_be", ""),
    ("x.sigmf-meta --oversampling 2 --interleaver-seed 5 --gap-samples 999", ""),
    ("x.cfile", ""),
    ("x.cs16 --packet-bytes 65535", ""),
    ("x.cs8 --preset modem-ofdm", "--preset modem-ofdm"),
    ("x.cs8 --full-scale 0.0625", ""),
    ("x.cu8 --packet-bytes 700", "--method bnc --iterations 2"),
])
def test_a_file_comes_back(out, flags):
    sent = send(out)
    ran = assert_received(f"{out.split()[0]} {flags}")
    assert ran.result["bursts"]["received"] == sent["packets"] and not ran.stderr
    assert ran.result["transfer"] == sent["transfer"] == hashlib.sha256(DATA).hexdigest()[:32]
    assert sorted(os.listdir()) == sorted(["in", "out", *sent["files"]])


@pytest.mark.parametrize("size, count", [(0, 1), (1, 1), (1464, 1), (1465, 2)])
def test_short_files(size, count):
    assert send("x.cf32", DATA[:size])["packets"] == count
    assert_received("x.cf32", DATA[:size])


def test_the_packets_are_as_the_manual_has_them():
    Path("in").write_bytes(DATA)
    with open("in", "rb") as file:
        known = framing.transfer_of(file)
        assert list(framing.packets_of(file, known, 1036)) == packets(DATA)
        Path("in").write_bytes(DATA[::-1])
        with pytest.raises(ValueError, match="changed while"):
            list(framing.packets_of(file, known, 1036))


@pytest.mark.parametrize("preset", ["modem-ofdm", "modem-smt"])
def test_integers_fill_their_range_and_do_not_clip(preset):
    send(f"x.cs8 --preset {preset}")
    send(f"x.cf32 --preset {preset} --full-scale {127 / 128}")
    stored, exact = np.fromfile("x.cs8", "i1"), np.fromfile("x.cf32", "f4")
    assert np.abs(stored - 128 * exact).max() < 0.501
    assert np.abs(stored).max() > 100  # Within 2 dB of the top.


def test_missing_bytes_are_named_and_no_old_file_is_lost():
    record([packets(DATA)[index] for index in (1, 2, 5)])
    for name in "out", "out.partial":
        Path(name).write_text("old")
    line = ["fbmcclip", "receive", "x.cf32", "out", "--overwrite"]
    done = subprocess.run(line, capture_output=True, text=True)
    assert done.returncode == 1 and "NOT whole" in done.stdout
    assert "0-999, 3000-4999, 6000-6999" in done.stderr and "out.2.partial" in done.stderr
    gap = bytes(1000)
    kept = gap + DATA[1000:3000] + 2 * gap + DATA[5000:6000] + gap
    assert Path("out.2.partial").read_bytes() == kept
    assert Path("out").read_text() == Path("out.partial").read_text() == "old"


def test_the_message_does_not_grow_with_the_gaps():
    record(packets(DATA, 10)[::2])
    ran = command("receive x.cf32 out")
    assert "10-19, 30-39, " in ran.stderr and "190-199 and 340 more" in ran.stderr
    assert len(ran.stderr) < 250 and len(ran.result["missing"]) == 350


def test_repeated_overlapping_and_foreign_packets_in_any_order():
    foreign = [b"?", DATA[:100], packet(DATA, 0, 10, length=5), packet(DATA, 0, 10, version=3)]
    mixed = 2 * packets(DATA)[2:] + packets(DATA, 777)[:3] + foreign
    random.Random(2).shuffle(mixed)
    record(mixed)
    assert assert_received("x.cf32").result["bursts"]["foreign"] == 4


def test_any_pieces_give_the_right_gaps_and_bytes():
    chance = random.Random(3)
    for trial in range(100):
        data, known = chance.randbytes(60), np.zeros(60, bool)
        with closing(Assembly()) as assembly:
            for _ in range(chance.randrange(1, 30)):
                first = chance.randrange(60)
                end = first + chance.randrange(20)
                assembly.add(packet(data, first, end))
                known[first:end] = True
            outcome = assembly.save(*assembly.transfers(), Path(str(trial)), False, 60)
        edges = np.flatnonzero(np.diff(np.r_[True, known, True])).reshape(-1, 2)
        assert outcome.missing == [(first, end - 1) for first, end in edges]
        assert outcome.whole == known.all() == Path(str(trial)).exists()
        assert outcome.file.read_bytes() == (np.frombuffer(data, "u1") * known).tobytes()


def test_damage_that_passed_the_crc_is_caught():
    record([packets(DATA)[0][:-4] + b"oops", *packets(DATA)[1:]])
    ran = command("receive x.cf32 out")
    assert ran.status == 1 and "SHA-256" in ran.stderr
    assert sorted(os.listdir()) == ["out.partial", "x.cf32"]


def test_one_of_two_files_must_be_chosen():
    other = DATA[::-1]
    record(packets(DATA) + packets(other)[1:])
    with pytest.raises(ValueError, match="--transfer: .*7000 of 7000.*6000 of 7000"):
        command("receive x.cf32 out")
    assert_received(f"x.cf32 --transfer {hashlib.sha256(DATA).hexdigest()}")
    ran = command(f"receive x.cf32 other --transfer {hashlib.sha256(other).hexdigest()[:4]}")
    assert ran.status == 1 and ran.result["missing"] == [[0, 999]]


def test_a_huge_length_takes_no_room():
    record([packet(DATA, 2**61, 0, length=2**62) + b"abc"])
    ran = command("receive x.cf32 out")
    assert ran.status == 1 and ran.result["missing"] == [[0, 2**61 - 1], [2**61 + 3, 2**62 - 1]]
    assert Path("out.pieces").read_bytes() == b"abc"


@pytest.mark.parametrize("payloads, cause", [
    ([], "no burst"), ([b"Hello"], "none of its 1 packets"), ([b"FCF\3"], "newer format"),
])
def test_a_recording_without_a_file(payloads, cause):
    if payloads:
        record(payloads)
    else:
        random_noise(50000).tofile("x.cf32")
    ran = command("receive x.cf32 out")
    assert ran.status == 1 and cause in ran.stderr and os.listdir() == ["x.cf32"]


def test_doubles_that_pass_for_floats_are_named():
    random_noise(5000).astype(complex).tofile("x.cf32")
    ran = command("receive x.cf32 out")
    assert ran.status == 1 and "do not look like cf32_le" in ran.stderr


def test_a_cut_off_archive_gives_what_it_has():
    send("x.sigmf")
    os.truncate("x.sigmf", os.path.getsize("x.sigmf") // 2 + 1)
    ran = command("receive x.sigmf out")
    assert ran.status == 1 and "cut off" in ran.stderr
    assert ran.result["missing"] == [[2 * 1464, 6999]]


@pytest.mark.parametrize("ratio", [0.96, 1.2, 2.5])
def test_a_recording_at_another_rate_is_resampled(ratio):
    send("x.cf32")
    samples = np.fromfile("x.cf32", np.complex64)
    spectrum = np.fft.fft(samples, -(-len(samples) // 1000) * 1000)
    wider = np.zeros(round(len(spectrum) * ratio), complex)
    half = min(len(wider), len(spectrum)) // 2
    wider[:half], wider[-half:] = spectrum[:half], spectrum[-half:]
    rate = ratio * LINK.sample_rate * LINK.oversampling
    write_pair(np.fft.ifft(wider).astype(np.complex64).data, sample_rate=rate)
    assert assert_received("x").stderr.endswith("; resampling\n")


@pytest.mark.parametrize("ratio", [0.1, 2, 1e4])
def test_both_radios_may_run_at_another_rate(ratio):
    rate = ratio * send("x.sigmf-meta")["recording_rate"]
    meta = json.loads(Path("x.sigmf-meta").read_text())
    meta["global"]["core:sample_rate"] = rate
    Path("x.sigmf-meta").write_text(json.dumps(meta))
    assert "taking it to have been sent at" in assert_received("x").stderr


@pytest.mark.parametrize("line, cause", [
    ("send in x.sigmf-data", "--overwrite"),
    ("send x.sigmf-meta x.sigmf-data --overwrite", "the input too"),
    ("send absent y.cf32", "absent: No such file"),
    ("send . y.cf32", "not a regular file"),
    ("send in absent/y.cf32", "folder is missing"),
    ("send in y.mp3", "unknown extension"),
    ("send in y.cs8 --datatype cu8", "extension does not stand for"),
    ("send in y.cf32 --packet-bytes 36", "packet_bytes"),
    ("send in y.cf32 --full-scale 2", "full_scale"),
    ("send in y.cs8 --full-scale 0.003", "full_scale must be at least 0.0625 for ci8"),
    ("send in y.sigmf --datatype cu16_le --full-scale 1e-5", "full_scale must be at least"),
    ("send in y.cf32 --gap-samples -1", "gap_samples"),
    ("receive x in", "--overwrite"),
    ("receive x x.sigmf-data --overwrite", "the input too"),
    ("receive x out --transfer %", "hexadecimal"),
    ("receive x out --method none", "method"),
])
def test_wrong_input_changes_no_file(line, cause):
    Path("in").write_bytes(DATA)
    write_pair(bytes(80))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(ValueError, match=cause):
        command(line)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_full_disk_ends_the_flowgraph():
    def fail(_):
        raise OSError("full")

    transmitter = fbmcclip.burst_transmitter(LINK)
    with pytest.raises(OSError, match="full"):
        transfer.transmit(transmitter, iter(2000 * [DATA]), len(DATA), 2000, fail)


def test_a_slow_disk_holds_the_recording_back_and_loses_no_packet(monkeypatch):
    count = send("x.cf32 --packet-bytes 56")["packets"]
    recording = open_recording(Path("x.cf32"))
    pieces = list(recording.read())
    unread = iter(pieces)
    recording.read = lambda: unread

    class Stalling(Assembly):
        def add(self, packet):
            if not self.packets:
                time.sleep(1.5)
                assert length_hint(unread) > len(pieces) / 2
            super().add(packet)

    monkeypatch.setattr(transfer, "QUEUE_PACKETS", 4)
    with closing(Stalling()) as assembly:
        transfer.listen(recording, LINK, {}, transfer.Tuning(), assembly)
        assert assembly.packets == count


def test_a_recording_cannot_ask_for_a_huge_receiver():
    huge = LINK.replace(fft_size=8192, clip_oversampling=16, rounds=3)
    write_pair(bytes(80), **{"fbmcclip:link": huge.settings()})
    with pytest.raises(ValueError, match="samples at once"):
        command("receive x out")
    assert "no burst" in command("receive x out --preset modem-smt").stderr


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_does_not_grow_with_the_file():
    peaks = []
    for size in 200_000, 2_000_000:  # The longer has over 100 MB of samples as floats.
        Path("in").write_bytes(random.Random(4).randbytes(size))
        lines = "send in x.cs8 --overwrite", "receive x.cs8 out --overwrite"
        peaks.append([peak_megabytes(line) for line in lines])
        assert Path("out").read_bytes() == Path("in").read_bytes()
    assert np.diff(peaks, axis=0).max() < 8
