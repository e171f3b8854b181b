# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands out the batches of some points, and adds up what comes back.

A point takes its batches in order, and ends with the first frame that meets the goal. So its
counts depend neither on who ran them, nor on how often it was interrupted.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future

from ..checks import check_count
from ..workers import Workers
from .batch import Batch, Counts, Point, count_batch, fades

# Before this many, a point neither shows how its errors cluster nor has met enough fades.
MIN_FRAMES = 10
MIN_FADING_FRAMES = 200


class Tally:
    """A point on its way to both `min_errors` and `min_frame_errors`, or to `max_bits`."""

    def __init__(
        self,
        point: Point,
        min_errors: float,
        max_bits: float,
        counts: Counts = Counts(),
        min_frame_errors: float = 0,
    ) -> None:
        self.point, self.counts = point, counts
        self.min_errors = check_count("min_errors", min_errors, 1, 1e15)
        self.min_frame_errors = check_count("min_frame_errors", min_frame_errors, 0, 1e15)
        self.min_frames = MIN_FADING_FRAMES if fades(point.channel) else MIN_FRAMES
        self.max_frames = -(-check_count("max_bits", max_bits, 1, 1e15) // point.link.info_bits)
        self.next_frame = counts.frames  # The first that is not yet handed out.
        self.early: dict[int, tuple[Batch, Counts]] = {}  # By their first frames.

    def share_done(self, counts: Counts) -> float:
        to_goal = min(counts.bit_errors / self.min_errors, counts.frames / self.min_frames)
        if self.min_frame_errors:
            to_goal = min(to_goal, counts.frame_errors / self.min_frame_errors)
        return min(max(to_goal, counts.frames / self.max_frames), 1)

    @property
    def is_done(self) -> bool:
        return self.share_done(self.counts) == 1

    def frames_to_hand_out(self) -> int:
        """As far as the errors so far can tell."""
        share = self.share_done(self.counts)
        expected = math.ceil(self.counts.frames / share) if share else 1
        return min(expected, self.max_frames) - self.next_frame

    def batch_at(self, frame: int) -> Batch:
        size = self.point.batch_frames
        return Batch(
            self.point,
            first_frame=frame,
            frames=min(size - frame % size, self.max_frames - frame),
            min_errors=max(self.min_errors - self.counts.bit_errors, 0),
            min_frames=max(self.min_frames - frame, 0),
            min_frame_errors=max(self.min_frame_errors - self.counts.frame_errors, 0),
        )

    def next_batch(self) -> Batch:
        batch = self.batch_at(self.next_frame)
        self.next_frame += batch.frames
        return batch

    def add(self, batch: Batch, counts: Counts) -> Batch | None:
        """Returns a batch to run again: one that ran ahead, and so could not know where to end."""
        self.early[batch.first_frame] = batch, counts
        while not self.is_done and self.counts.frames in self.early:
            batch, counts = self.early.pop(self.counts.frames)
            exact = self.batch_at(batch.first_frame)
            if exact.is_met_by(counts) and batch != exact:
                return exact
            self.counts += counts
        return None


def count_errors(tallies: Sequence[Tally], workers: Workers, on_news: Callable[[], None]) -> None:
    """Brings all to their goals. `on_news` is called whenever counts may have grown."""
    waiting = deque(tally for tally in tallies if not tally.is_done)
    started: list[Tally] = []
    running: dict[Future[Counts], tuple[Tally, Batch]] = {}

    def submit(tally: Tally, batch: Batch) -> None:
        running[workers.submit(count_batch, batch)] = tally, batch

    def neediest() -> Tally | None:
        """A point runs several batches at once only when no other point waits."""
        for tally in started:
            if tally.next_frame == tally.counts.frames:
                return tally
        if waiting:
            started.append(waiting.popleft())
            return started[-1]
        tally = max(started, key=Tally.frames_to_hand_out)
        return tally if tally.frames_to_hand_out() > 0 else None

    while waiting or started:
        while len(running) < workers.capacity() and (tally := neediest()):
            submit(tally, tally.next_batch())
        for future in workers.finished(running):
            tally, batch = running.pop(future)
            if again := tally.add(batch, workers.result(future)):
                submit(tally, again)
        started[:] = [tally for tally in started if not tally.is_done]
        on_news()
