"""Runs independent tasks side by side, on this machine or on any executor."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from queue import Empty, SimpleQueue
from typing import TypeVar

from maintopt.common.errors import refusal
from maintopt.common.files import scratch_folder
from maintopt.common.progress import muted, progress

Task = TypeVar("Task")
Done = TypeVar("Done")
# About what it takes to start the processes.
_WORTH_SHARING_SECONDS = 4.0
_SECONDS_BETWEEN_LOOKS = 0.5


class Watched(Executor):
    """An executor whose tasks would wait for ever if it lost all of its workers."""

    def require_workers(self) -> None:
        raise NotImplementedError


def each_done(
    work: Callable[[Task], Done],
    tasks: Sequence[Task],
    noun: str,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[tuple[int, Done], None, None]:
    """Each task's position and result, in any order. By default, quick work stays here."""
    first = 0
    if executor is None:
        started = time.monotonic()
        while first < len(tasks) and _stays_here(
            workers, first, len(tasks), time.monotonic() - started
        ):
            progress.info("%d of %d %s done", first, len(tasks), noun)
            with muted():
                result = work(tasks[first])
            yield first, result
            first += 1
    if first == len(tasks):
        return
    with _running_on(executor, workers, len(tasks) - first) as pool:
        with _ctrl_c_held_back():
            futures = {pool.submit(work, tasks[n]): n for n in range(first, len(tasks))}
        try:
            for count, future in enumerate(_as_completed(futures, pool), start=first + 1):
                progress.info("%d of %d %s done", count, len(tasks), noun)
                yield futures[future], future.result()
        finally:
            # A pool of our own is killed instead, and does not expect its tasks to be cancelled.
            for future in futures if executor else ():
                future.cancel()


def _as_completed(futures: Collection[Future[Done]], pool: Executor) -> Iterator[Future[Done]]:
    finished, left = SimpleQueue[Future[Done]](), len(futures)
    for future in futures:
        future.add_done_callback(finished.put)
    while left:
        try:
            yield finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
            left -= 1
        except Empty:
            if isinstance(pool, Watched):
                pool.require_workers()


def _stays_here(workers: int | None, done: int, total: int, seconds: float) -> bool:
    if workers is not None:
        return workers == 1
    return (
        total - done < 2
        or seconds * (total - done) <= _WORTH_SHARING_SECONDS * done
        or seconds < 0.3
    )


@contextmanager
def _running_on(executor: Executor | None, workers: int | None, tasks: int) -> Iterator[Executor]:
    if executor:
        yield executor
        return
    # Unlike the standard pool, loky's works from a notebook, and from a script with no main guard.
    from loky import BrokenProcessPool, ProcessPoolExecutor, cpu_count

    size = min(workers or cpu_count(), tasks)
    one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    # A worker that is killed leaves its temporary files, so they go in a folder of ours.
    with scratch_folder() as folder:
        env = {**one_thread, "TMPDIR": str(folder)}
        pool = ProcessPoolExecutor(size, initializer=_start_worker, initargs=[os.getpid()], env=env)
        try:
            yield pool
        except BrokenProcessPool:
            raise refusal(
                "A worker process died, perhaps for want of memory.", "Use fewer --workers."
            ) from None
        finally:
            pool.shutdown(kill_workers=True)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Workers inherit the mask, so that Ctrl-C cannot end one in a traceback while it starts."""
    if sys.platform == "win32":
        yield
        return
    # Python's tracker of shared resources would clear the mask as it starts.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent: int) -> None:
    _leave_ctrl_c_to_the_parent()
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed outright cannot end its workers."""
    import psutil

    with suppress(psutil.Error):
        watched = psutil.Process(parent)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    for solver in psutil.Process().children():
        with suppress(psutil.Error):
            solver.kill()
    os._exit(1)


def _leave_ctrl_c_to_the_parent() -> None:
    # Unlike an ignored or blocked signal, a handler is not passed on to a solver's process.
    signal.signal(signal.SIGINT, lambda *_: None)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
