# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's counts depend on its seed alone: not on workers, interruptions or how it grew."""

import errno
import json
import math
import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager

import numpy as np
import psutil
import pytest
from gnuradio import fbmcclip as fc
from gnuradio.fbmcclip.lab.cluster import Cluster, run_remotely
from gnuradio.fbmcclip.lab.pool import open_workers
from gnuradio.fbmcclip.lab.settings import DESCRIPTIONS
from gnuradio.fbmcclip.lab.sweeps import batch, counting, sweep
from gnuradio.fbmcclip.lab.workers import Workers

import test_cli
from support import small_link

LINK = small_link("bnc-ofdm")

# Four points of several batches each, which end on errors and on bits.
LONG_LINK = fc.link("bnc-ofdm", oversampling=4, reduction="none", code="none")
LONG = dict(ebn0_db=[12.2, 12.6, 12.8, 13.5], method="plain", min_errors=6000, max_bits=4e7)
LONG_COMMAND = (
    "fbmcclip ber --oversampling 4 --reduction none --code none --ebn0 12.2,12.6,12.8,13.5 "
    "--method plain --min-errors 6000 --max-bits 4e7 --json"
).split()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.json"


@pytest.fixture
def short_batches(monkeypatch):
    monkeypatch.setattr(batch, "BATCH_SAMPLES", 50 * LINK.frame_samples)


@pytest.fixture(scope="module")
def undisturbed():
    points = fc.sweep_ber(LONG_LINK, **LONG)
    assert min(point.frames for point in points) > batch.BATCH_SAMPLES / LONG_LINK.frame_samples
    return [vars(point) for point in points]


def check_same_counts(points, expected):
    """Another process may plan its transforms otherwise, and rounding may move a bit."""
    for point, other in zip(points, expected, strict=True):
        assert point["frames"] == pytest.approx(other["frames"], abs=1)
        if point["frames"] == other["frames"]:
            assert point["bit_errors"] == pytest.approx(other["bit_errors"], abs=2)


@pytest.mark.parametrize("link, settings", [
    (LINK, dict(method="gamp")),
    (small_link("bnc-smt"), dict(channel_taps=[1, 0.5j], fading="rayleigh")),
    (small_link("sat-scfdma"), dict(method="imi-centroid", training_frames=8)),
])
def test_the_counts_do_not_depend_on_the_workers(short_batches, link, settings):
    one, many = (
        fc.sweep_ber(link, [6, 15], min_errors=900, max_bits=2e5, workers=count, **settings)
        for count in (1, 7)
    )
    assert one == many
    assert one[1].frames > 100 and one[1].ber < one[0].ber / 3


def test_a_grown_sweep_has_the_counts_of_a_fresh_one(short_batches, path):
    fc.sweep_ber(LINK, [5, 7], min_errors=100, max_bits=3e4, out=path)
    fc.sweep_ber(LINK, [7, 9], {"clip_db": [1, 3]}, min_errors=150, max_bits=5e4, out=path)
    asked = (LINK, [5.0, 6, 7], {"clip_db": [3.0, 1], "method": ["bnc", "plain"]})
    grown = fc.sweep_ber(*asked, min_errors=300, max_bits=1e5, out=path)
    assert grown == fc.sweep_ber(*asked, min_errors=300, max_bits=1e5)
    saved = fc.load_sweep(path)
    assert [point for point in saved if point not in grown] == [p for p in saved if p.ebn0_db == 9]
    assert len(saved) == len(grown) + 2


def test_a_finished_sweep_is_not_run_again(path, monkeypatch):
    asked = LINK.replace(constellation=[1, 1j, -1j, -1]), 3, {"channel_taps": [[1, 0.3j], None]}
    first = fc.sweep_ber(*asked, min_errors=50, out=path)
    monkeypatch.delattr(counting, "count_batch")
    assert fc.sweep_ber(*asked, min_errors=50, out=path) == first
    saved = json.loads(path.read_text())
    assert (saved["format"], saved["version"], saved["seed"]) == (1, fc.__version__, 1)
    assert saved["link"]["fft_size"] == 64


def save_as_older(path):
    """As from a version that kept no list of versions, and lacked two settings."""
    saved = json.loads(path.read_text()) | {"version": "0.0.1"}
    del saved["versions"], saved["receiver"]["tolerance"], saved["link"]["interleaver_seed"]
    path.write_text(json.dumps(saved))


def test_a_sweep_of_another_version_resumes_and_names_all_that_counted(path):
    fc.sweep_ber(LINK, 3, min_errors=50, out=path)
    assert json.loads(path.read_text())["versions"] == [fc.__version__]
    save_as_older(path)
    with pytest.raises(ValueError, match="has tolerance 0.0, not 0.5"):
        fc.sweep_ber(LINK, 3, tolerance=0.5, out=path)
    both = ["0.0.1", fc.__version__]
    for errors, versions in (50, ["0.0.1"]), (5000, both), (9000, both):
        with pytest.warns(UserWarning, match="counts from gr-fbmcclip 0.0.1; resuming") as caught:
            points = fc.sweep_ber(LINK, 3, min_errors=errors, out=path)
        assert [warning.filename for warning in caught] == [__file__]
        assert points == fc.sweep_ber(LINK, 3, min_errors=errors)
        assert json.loads(path.read_text())["versions"] == versions


def test_the_command_tells_of_another_version_in_one_line(path):
    line = f"ber --preset turbo-dar --ebn0 3 --min-errors 10 --json --out '{path}'"
    assert test_cli.fbmcclip(line).stderr == ""
    save_as_older(path)
    done = test_cli.fbmcclip(line)
    told = f"fbmcclip: {path} has counts from gr-fbmcclip 0.0.1; resuming with {fc.__version__}\n"
    assert (done.returncode, done.stderr) == (0, told)


class Shuffling(Workers):
    """Finishes made-up batches in a random order."""

    def __init__(self, errors, rng):
        self.errors, self.rng, self.size, self.pending = errors, rng, rng.randint(1, 9), []

    def capacity(self):
        return self.size

    def submit(self, _, job):
        total = batch.Counts()
        for count in self.errors[job.first_frame:][:job.frames]:
            total += batch.Counts(LINK.info_bits, count, 1, count > 0, count**2)
            if total.bit_errors >= job.min_errors and total.frames >= job.min_frames:
                break
        self.pending.append((Future(), total))
        return self.pending[-1][0]

    def finished(self, _):
        future, total = self.pending.pop(self.rng.randrange(len(self.pending)))
        future.set_result(total)
        return {future}


def test_a_point_ends_with_the_first_frame_that_meets_its_goal(monkeypatch):
    rng = random.Random(1)
    for _ in range(300):
        monkeypatch.setattr(batch, "BATCH_SAMPLES", rng.randint(1, 12) * LINK.frame_samples)
        errors = [rng.choice([0, 0, 0, 0, 1, 3, 40]) for _ in range(rng.randint(1, 100))]
        workers, goals = Shuffling(errors, rng), [rng.randint(1, 400) for _ in range(3)]
        point = batch.Point(LINK, {}, {}, 0, 1)
        tallies = [counting.Tally(point, goal, len(errors) * LINK.info_bits) for goal in goals]
        counting.count_errors(tallies, workers, lambda: None)
        for tally, goal in zip(tallies, goals):
            frames = min(max(np.searchsorted(np.cumsum(errors), goal) + 1, 10), len(errors))
            assert (tally.counts.frames, tally.counts.bit_errors) == (frames, sum(errors[:frames]))


def test_batches_have_their_own_data_and_noise(short_batches):
    point = batch.Point(LINK, {}, {}, 3, 1)
    counts = [batch.count_batch(batch.Batch(point, 50 * n, 50, 0, 50)) for n in (0, 1, 2, 0)]
    assert len(set(counts)) == 3 and counts[0] == counts[3]


def test_every_setting_can_be_swept():
    for name, (_, row) in DESCRIPTIONS.items():
        value = LINK.settings().get(name, row["default"])
        (point,) = fc.sweep_ber(LINK, 0, {name: [value]}, max_bits=1)
        assert point.settings == {name: value}


@pytest.mark.parametrize("change, message", [
    (dict(seed=2), "seed 1, not 2"),
    (dict(clip_db=2), "clip_db 1.0, not 2.0"),
    (dict(method="plain"), "method 'bnc', not 'plain'"),
    (dict(channel_taps=[1, 1]), "channel_taps None, not"),
])
def test_the_file_of_another_experiment_is_refused(path, change, message):
    fc.sweep_ber(LINK, 3, {"rounds": [1, 2]}, max_bits=1, out=path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"sweep.json has {message}"):
        fc.sweep_ber(LINK, 3, {"rounds": [1, 2]}, max_bits=1, out=path, **change)
    assert path.read_bytes() == before


@pytest.mark.parametrize("spoil, message", [
    (lambda text: "my notes", "not a sweep"),
    (lambda text: "[1]", "not a sweep"),
    (lambda text: text[:-40], "damaged"),
    (lambda text: text.replace('"format": 1', '"format": 2'), "format 2 needs a newer"),
    (lambda text: text.replace('"versions": [', '"versions": [1,'), "versions must be"),
    (lambda text: text.replace('"frames": 1', '"frames": -1'), "frames must be"),
    (lambda text: text.replace('"bits"', '"bats"'), "damaged"),
    (lambda text: text.replace('"iterations": 3', '"iterations": Infinity'), "damaged"),
    (lambda text: text.replace('"ebn0_db": 3.0', '"ebn0_db": NaN'), "damaged"),
])
def test_any_other_file_is_refused(path, spoil, message):
    fc.sweep_ber(LINK, 3, max_bits=1, out=path)
    path.write_text(spoiled := spoil(path.read_text()))
    with pytest.raises(ValueError, match=message):
        fc.sweep_ber(LINK, 3, out=path)
    assert path.read_text() == spoiled


def test_a_full_disk_leaves_the_last_results(short_batches, path, monkeypatch):
    def fill_the_disk(share):
        def fail(descriptor):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        if share > 0.3:
            patch.setattr(os, "fsync", fail)

    asked = dict(link=LINK, ebn0_db=7, min_errors=1e9, max_bits=2e5, workers=1)
    monkeypatch.setattr(sweep, "POINTS_FOR_A_PAUSE", math.inf)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="sweep.json: No space left"):
        fc.sweep_ber(**asked, out=path, progress=fill_the_disk)
    (saved,) = fc.load_sweep(path)
    assert 0.3 < saved.bits / 2e5 < 0.5 and list(path.parent.iterdir()) == [path]
    assert fc.sweep_ber(**asked, out=path) == fc.sweep_ber(**asked)


def test_two_sweeps_do_not_overwrite_each_other(path):
    def rival(_):
        fc.sweep_ber(LINK, 4, max_bits=1, out=path)

    with pytest.raises(OSError, match="changed by another program"):
        fc.sweep_ber(LINK, 3, max_bits=1, out=path, progress=rival)
    assert [point.ebn0_db for point in fc.load_sweep(path)] == [4]


@contextmanager
def started(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, *processes):
    while not condition():
        assert all(process.poll() is None for process in processes)
        time.sleep(0.02)


def frames_in(path):
    return sum(point.frames for point in fc.load_sweep(path)) if path.exists() else 0


def test_a_sweep_resumes_after_ctrl_c_and_a_kill(path, undisturbed):
    command = [*LONG_COMMAND, "--out", path, "--workers", "1"]
    saving_often = (  # Or a fast machine would finish between two saves.
        "from gnuradio.fbmcclip import cli; from gnuradio.fbmcclip.lab.sweeps import sweep;"
        "sweep.SAVING_SECONDS = 0.01; cli.main()"
    )
    for end, status in [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)]:
        before = frames_in(path)
        with started(
            *(sys.executable, "-c", saving_often, *command[1:]),
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            wait_for(lambda: frames_in(path) > before, process)
            time.sleep(random.Random(int(end)).uniform(0, 0.05))
            family = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(end)
            assert process.wait(20) == status
        assert not family
        with pytest.raises(ProcessLookupError):
            os.killpg(process.pid, 0)
    assert 0 < frames_in(path) < sum(point["frames"] for point in undisturbed)
    finished = json.loads(subprocess.check_output(command[:-2]))
    check_same_counts(finished["points"], undisturbed)


def test_a_cluster_that_loses_a_worker_gives_the_counts_of_a_local_run(tmp_path, undisturbed):
    from distributed import LocalCluster

    def dask_worker(name):
        script = (
            "import asyncio, sys, distributed\n"
            "async def main():\n"
            "    async with distributed.Worker(sys.argv[1], name=sys.argv[2], nthreads=1,\n"
            "            host='127.0.0.1', dashboard_address='127.0.0.1:0', dashboard=False,\n"
            "            local_directory='.') as worker:\n"
            "        await worker.finished()\n"
            "asyncio.run(main())"
        )
        return started(sys.executable, "-c", script, address, name, cwd=tmp_path)

    def is_busy(name):
        workers = list(cluster.scheduler.workers.values())
        return any(worker.name == name and worker.processing for worker in workers)

    with ExitStack() as stack:
        cluster = LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0",
                               scheduler_kwargs={"dashboard": False})
        address = stack.enter_context(cluster).scheduler_address
        doomed, spared = (stack.enter_context(dask_worker(name)) for name in ("doomed", "spared"))
        wait_for(lambda: len(cluster.scheduler.workers) == 2, doomed, spared)
        shares = []

        def kill_a_worker(share):
            if share > 0 and not shares and is_busy("doomed"):
                doomed.kill()
                shares.append(share)

        points = fc.sweep_ber(LONG_LINK, **LONG, scheduler=address, progress=kill_a_worker)
        assert shares[0] < 0.8 and len(cluster.scheduler.workers) == 1
    check_same_counts(map(vars, points), undisturbed)


def work_until_stopped(_job, progress):
    while True:
        progress(0)
        time.sleep(0.01)


def test_a_job_ends_when_its_client_leaves():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, host="127.0.0.1",
                      protocol="tcp://", dashboard_address="127.0.0.1:0",
                      scheduler_kwargs={"dashboard": False}) as cluster:
        (worker,) = cluster.workers.values()
        with open_workers(scheduler=cluster.scheduler_address) as workers:
            workers.submit(work_until_stopped, None)
            wait_for(lambda: worker.active_threads)
        wait_for(lambda: not worker.active_threads)
        workers = Cluster(cluster.scheduler_address)
        workers.close()
        with pytest.raises(OSError, match="lost the scheduler"):
            workers.finished([Future()])


def test_a_worker_compares_versions_before_it_reads_the_job():
    with pytest.raises(ValueError, match=f"gr-fbmcclip {fc.__version__}, not 99.0"):
        run_remotely("99.0", b"a job of the future")


def test_a_secure_address_needs_certificates():
    with pytest.raises(ValueError, match="needs certificates"):
        fc.sweep_ber(LINK, 3, scheduler="tls://127.0.0.1:0")


def test_dask_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert fc.sweep_ber(LINK, 3, max_bits=1)[0].frames == 1
    with pytest.raises(ValueError, match="scheduler needs Dask"):
        fc.sweep_ber(LINK, 3, scheduler="inproc://unused")
