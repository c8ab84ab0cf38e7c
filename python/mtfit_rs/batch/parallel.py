"""An engine for many small events: batches of them, each inverted in parallel on Rayon.

Batches go to lanes, of which this process is one and each further MPI rank another. Outcomes come
back in the order of the tasks, whichever lane did them.
"""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from itertools import chain, islice
from typing import Protocol

from .. import inversion
from ..errors import InputError
from ..posterior import Posterior
from .options import Options
from .outcome import Outcome, Task
from .run import Run, one_by_one

# Short enough for results to appear steadily, and long enough to hide the hand-overs.
_BATCH_SECONDS = 0.2
_LARGEST_BATCH = 256
_SMALL_RUN_SAMPLES = 200_000
_NAP_SECONDS = 0.0005

_ByModel = list[list[Posterior | InputError]]


class Job(Protocol):
    """A batch that a lane has started."""

    def done(self) -> bool:
        """It does not wait. Once this is true, the lane is free."""

    def outcomes(self) -> Iterator[Outcome]:
        """Saved outcomes."""


class Lane(Protocol):
    def start(self, tasks: list[Task]) -> Job: ...


def in_batches(run: Run, tasks: Iterator[Task]) -> Iterator[Outcome]:
    """A lone event, or a long one, does better with all the threads and a progress bar."""
    first = list(islice(tasks, 2))
    if len(first) < 2 or not _batchable(run, first):
        return one_by_one(run, chain(first, tasks))
    return dispatch(chain(first, tasks), local_lanes(run), threads_of(run))


def threads_of(run: Run) -> int:
    from ..cluster.world import usable_cores

    return int(run.options.sampler.get("threads") or usable_cores())


def local_lanes(run: Run, background: bool = False) -> list[Lane]:
    """With a core to spare, one batch is read and saved while another is inverted."""
    if not background and threads_of(run) == 1:
        return [_Here(run, None)]
    return [_Here(run, threading.Lock())] * 2


def dispatch(tasks: Iterator[Task], lanes: Sequence[Lane], threads: int) -> Iterator[Outcome]:
    pending: deque[Job] = deque()
    running: list[tuple[Job, float, int] | None] = [None] * len(lanes)
    sizes = [threads] * len(lanes)
    remaining = True
    while remaining or pending:
        for index, lane in enumerate(lanes):
            if (current := running[index]) and current[0].done():
                sizes[index] = _next_size(current[2], time.perf_counter() - current[1], threads)
                running[index] = None
            # One slow batch must not let finished ones pile up without end behind it.
            if remaining and running[index] is None and len(pending) < 4 * len(lanes):
                if batch := list(islice(tasks, sizes[index])):
                    started = time.perf_counter()
                    pending.append(lane.start(batch))
                    running[index] = pending[-1], started, len(batch)
                remaining = bool(batch)
        if pending and pending[0].done():
            yield from pending.popleft().outcomes()
        elif pending:
            time.sleep(_NAP_SECONDS)


def _next_size(size: int, seconds: float, threads: int) -> int:
    wanted = min(size * _BATCH_SECONDS / max(seconds, 1e-6), 2 * size, _LARGEST_BATCH)
    return max(1, round(wanted / threads)) * threads


def _batchable(run: Run, tasks: list[Task]) -> bool:
    """Hooks, priors and checkpoints need Python's attention, and long runs store much."""
    if run.hooks or run.options.checkpoint or run.options.prior != Options.prior:
        return False
    if run.sampler is not inversion.run:
        return False
    if run.options.recover and any(
        run.files.checkpoint_path(task.stem, settings.model).exists()
        for task in tasks
        for settings in task.settings
    ):
        return False
    settings = tasks[0].settings[0]
    small = (settings.max_samples or _SMALL_RUN_SAMPLES + 1) <= _SMALL_RUN_SAMPLES
    return settings.algorithm == "adaptive" or (settings.algorithm == "iterate" and small)


class _Here:
    """With a lock, batches are inverted in the background, one at a time."""

    def __init__(self, run: Run, lock: threading.Lock | None) -> None:
        self._run, self._lock = run, lock

    def start(self, tasks: list[Task]) -> Job:
        if not _batchable(self._run, tasks):
            return _Finished([self._run.save(self._run.invert(task)) for task in tasks])
        batch = _Batch(self._run, tasks)
        if self._lock is None:
            batch.invert(threading.Lock())
        else:  # A daemon, so that Ctrl-C does not wait for it.
            threading.Thread(target=batch.invert, args=[self._lock], daemon=True).start()
        return batch


class _Batch:
    def __init__(self, run: Run, tasks: list[Task]) -> None:
        self._run, self._tasks = run, tasks
        self._posteriors: Future[_ByModel] = Future()

    def invert(self, lock: threading.Lock) -> None:
        events = [task.event for task in self._tasks]
        try:
            with lock:
                self._posteriors.set_result(
                    [inversion.run_many(events, settings) for settings in self._tasks[0].settings]
                )
        except BaseException as error:
            self._posteriors.set_exception(error)

    def done(self) -> bool:
        return self._posteriors.done()

    def outcomes(self) -> Iterator[Outcome]:
        for task, *posteriors in zip(self._tasks, *self._posteriors.result(), strict=True):
            yield self._run.save(self._run.outcome(task, posteriors))


class _Finished:
    def __init__(self, outcomes: list[Outcome]) -> None:
        self._outcomes = outcomes

    def done(self) -> bool:
        return True

    def outcomes(self) -> Iterator[Outcome]:
        return iter(self._outcomes)
