"""The project's one level of parallelism: a pool of threads over chunks of work.

Kernels release the GIL. Work is cut and seeded by chunk or by particle, never by thread, so no result
depends on the number of threads.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, Generic, TypeVar

from ecosemble.io.resuming import resumable

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Scratch = TypeVar("Scratch")


class Spares(Generic[Scratch]):
    """Scratch arrays that the threads take in turn, since making them anew for each chunk holds the GIL.

    No result may depend on which of them a thread gets.
    """

    def __init__(self, new: Callable[[], Scratch]) -> None:
        self._new, self._idle = new, list[Scratch]()

    @contextmanager
    def __call__(self) -> Iterator[Scratch]:
        try:
            scratch = self._idle.pop()
        except IndexError:
            scratch = self._new()
        yield scratch
        self._idle.append(scratch)


def available_threads() -> int:
    """The cores that this process may use, which on a cluster are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def chunks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def each_in_threads(
    work: Callable[[Task], Outcome], tasks: Iterable[Task], threads: int | None
) -> Iterator[Outcome]:
    """Yield the outcomes in the order of the tasks. Stopping early cancels the tasks not yet begun."""
    workers = threads or available_threads()
    if workers == 1:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(workers)
    try:
        yield from pool.map(work, tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def in_threads(work: Callable[[Task], Outcome], tasks: Iterable[Task], threads: int | None) -> list[Outcome]:
    return list(each_in_threads(work, tasks, threads))


def resumed_map(
    name: str,
    work: Callable[[Task], Outcome],
    tasks: Iterable[Task],
    threads: int | None = 1,
    on_each: Callable[[Task], object] = lambda _: None,
) -> list[Outcome]:
    """A map with checkpoints. A saved task is not run again, so `work` must not rely on side effects.

    `on_each` is called for every finished task, including those read from a checkpoint.
    """
    listed = list(tasks)
    with resumable(name, len(listed), start=list[Outcome]) as checkpoint:
        outcomes = checkpoint.state
        for task in listed[: len(outcomes)]:
            on_each(task)
        remaining: Any = each_in_threads(work, listed[len(outcomes) :], threads)
        with closing(remaining):
            for outcome in remaining:
                on_each(listed[len(outcomes)])
                outcomes.append(outcome)
                checkpoint.reached()
    return outcomes
