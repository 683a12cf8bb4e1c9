"""Run a few short tasks at once, on plain threads. Numba's own are unsafe under Dask."""

import os
from collections.abc import Callable, Sequence
from functools import cache
from queue import SimpleQueue
from threading import Thread
from typing import Any

import numpy as np


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usual_threads() -> int:
    """One for each core, or fewer if OMP_NUM_THREADS says so, as it does to NumPy."""
    limit = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    asked = int(limit) if limit.isdecimal() else 0
    return min(asked, available_cores()) or available_cores()


def side_by_side(tasks: Sequence[Callable[[], Any]], linger: Any = None) -> list[Any]:
    """Each task's result. This is done every millisecond, so futures would be too slow.

    Waking a thread is slow too. So before one sleeps, it calls `linger(bell)`, which must release
    the interpreter's lock, and return when `bell[0]` is set or a moment has passed.
    """
    replies = [_Mailbox() for _ in tasks[1:]]
    for number, (task, reply) in enumerate(zip(tasks[1:], replies, strict=True)):
        _inbox(os.getpid(), number).put((task, reply, linger))
    results = [tasks[0](), *(reply.get(linger) for reply in replies)]
    for result in results:
        if isinstance(result, Exception):
            raise result
    return results


class _Mailbox:
    """A queue with a bell, which only says when to look."""

    def __init__(self) -> None:
        self.queue: SimpleQueue[Any] = SimpleQueue()
        self.bell = np.zeros(2, np.int64)

    def put(self, item: Any) -> None:
        self.queue.put(item)
        self.bell[0] = 1

    def get(self, linger: Any) -> Any:
        self.bell[0] = 0
        if linger and self.queue.empty():
            linger(self.bell)
        return self.queue.get()


@cache
def _inbox(process: int, number: int) -> _Mailbox:
    """Start a thread. A forked process needs its own."""
    inbox = _Mailbox()

    def serve() -> None:
        linger = None
        while True:
            task, reply, linger = inbox.get(linger)
            try:
                reply.put(task())
            except Exception as error:
                reply.put(error)

    Thread(target=serve, daemon=True).start()
    return inbox
