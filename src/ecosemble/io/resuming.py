"""Loops that resume from a checkpoint after their job is killed. checkpoints.py stores the files.

Outside `keeping` (which `resumable_job` and `io.checkpoints.checkpoints` open) all of this does nothing.

A loop over independent tasks needs only `resumed_map`, from numerics/threads.py:

    rows = resumed_map("replicates", fit_replicate, range(20))

Any other loop keeps all that changes, its random streams too, in one object that can be pickled:

    began = clock()  # in place of time.perf_counter()
    with resumable("levels", seed, start=lambda: Chains(target, seed)) as checkpoint:
        chains = checkpoint.state  # new, or as it was at the last save
        chains.threads = threads  # which may differ from the killed run's
        while not chains.done:
            chains.next_level()
            checkpoint.reached()  # saves, if a save is due
    seconds = clock() - began  # with the killed run's time, up to its last save

Loops nest, and may follow one another. A saved state is found again by its labels and its place among the
loops, so the job must make the same calls each time. Loops in worker threads are not saved.
"""

import hashlib
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

State = TypeVar("State")

# A large state is saved less often, so that saving takes at most a twentieth of the time.
_WORK_PER_SAVE = 20


class Store(Protocol):
    def load(self, name: str) -> Any:
        """What was saved under this name, or None."""

    def save(self, name: str, value: Any) -> bool:
        """Save the state, and return whether that succeeded."""

    def remove(self, name: str) -> None: ...


@dataclass
class _Job:
    store: Store
    interval: float
    # The time that killed runs had spent on the checkpoints that this run resumed from.
    seconds: float = 0.0
    cpu_seconds: float = 0.0


class Checkpoint(Generic[State]):
    state: State

    def __init__(self, job: _Job | None, name: str) -> None:
        self._job, self._name, self._step = job, name, 0
        self._began = clock(), cpu_clock()
        self._next_save = time.perf_counter() + (job.interval if job else float("inf"))
        self._opened: Counter[Hashable] = Counter()  # the inner loops of this step, by their labels
        self._saved: set[str] = set()  # its own state, and those of finished inner loops

    @property
    def due(self) -> bool:
        """Whether `reached` would save."""
        return time.perf_counter() >= self._next_save

    def reached(self, *, long_step: bool = False) -> None:
        """Mark a point from which the loop could resume with the present `state`, and save it if due.

        `long_step` is for parallel tasks, which end close together: each is saved, even just after another.
        """
        self._next_step()
        if self._job is None:
            return
        if not (self.due or (long_step and clock() - self._began[0] >= self._job.interval)):
            return
        started = time.perf_counter()
        spent = clock() - self._began[0], cpu_clock() - self._began[1]
        if self._job.store.save(self._name, (self.state, self._step, *spent)):
            for name in self._saved - {self._name}:
                self._job.store.remove(name)
            self._saved = {self._name}
        now, interval = time.perf_counter(), self._job.interval
        self._next_save = now + (interval and max(interval, _WORK_PER_SAVE * (now - started)))

    def _next_step(self) -> None:
        self._step += 1
        self._opened.clear()

    def _inner(self, labels: tuple[Hashable, ...]) -> "Checkpoint[Any]":
        self._opened[labels] += 1
        place = repr((self._name, self._step, labels, self._opened[labels]))
        return Checkpoint(self._job, f"{labels[0]}-{hashlib.sha256(place.encode()).hexdigest()[:16]}")

    def _begin(self, start: Callable[[], State]) -> None:
        found = self._job.store.load(self._name) if self._job else None
        if self._job and found:
            self.state, self._step, seconds, cpu_seconds = found
            self._job.seconds += seconds
            self._job.cpu_seconds += cpu_seconds
            self._saved.add(self._name)
        else:
            self.state = start()
            self._next_step()


_innermost: ContextVar[Checkpoint[Any] | None] = ContextVar("checkpoint", default=None)


@contextmanager
def _inside(checkpoint: Checkpoint[Any]) -> Iterator[None]:
    token = _innermost.set(checkpoint)
    try:
        yield
    finally:
        _innermost.reset(token)


@contextmanager
def keeping(store: Store, interval: float) -> Iterator[None]:
    """Within this, each loop is saved once it has run for `interval` seconds since its last save."""
    with _inside(Checkpoint(_Job(store, interval), "")):
        yield


@contextmanager
def resumable(name: str, *labels: Hashable, start: Callable[[], State]) -> Iterator[Checkpoint[State]]:
    """`name` is one word. `labels`, such as the seed, tell this loop from others of that name."""
    outer = _innermost.get() or Checkpoint(None, "")
    checkpoint = outer._inner((name, *labels))
    try:
        with _inside(checkpoint):
            checkpoint._begin(start)
            yield checkpoint
    finally:
        outer._saved |= checkpoint._saved


def _running_job() -> _Job | None:
    innermost = _innermost.get()
    return innermost._job if innermost else None


def clock() -> float:
    """`time.perf_counter`, plus the time that killed runs had spent on the resumed checkpoints."""
    job = _running_job()
    return time.perf_counter() + (job.seconds if job else 0.0)


def cpu_clock() -> float:
    """The same for `time.process_time`."""
    job = _running_job()
    return time.process_time() + (job.cpu_seconds if job else 0.0)
