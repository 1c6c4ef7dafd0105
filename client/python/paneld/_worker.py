# SPDX-License-Identifier: MIT
"""The thread that owns a struct paneld. Every call into libpaneld is a job that runs there.

The program's own threads only wait on a lock, which is what makes the package safe:

- Ctrl-C ends any wait. libpaneld's requests ignore signals, and ctypes would swallow a KeyboardInterrupt that
  was raised in an event handler.
- One thread uses and frees the handles, so no order of calls can reach a freed one.
- Events are read, and surfaces are restored after a restart of the daemon, while the program sleeps.
"""

import atexit
import contextlib
import ctypes
import errno
import math
import os
import queue
import select
import signal
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from . import _errors, _library

T = TypeVar("T")

# How long a close() waits for a worker that is held up by the daemon. The worker then finishes by itself.
CLOSE_WAIT_SECONDS = 1.0
LONGEST_POLL_SECONDS = 86400.0
FAULT_SIGNALS = {signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE, signal.SIGILL}


class Retry(NamedTuple):
    """A step returns this to be run again after the next events, and at `deadline` at the latest."""

    deadline: float


def deadline_in(timeout: float | None) -> float:
    if timeout is None:
        return math.inf
    if math.isnan(timeout := _library.to_float(timeout)):
        raise _errors.invalid("the timeout is not a number")
    return time.monotonic() + timeout


class WakePipe:
    """A flag that poll() can wait for. It is closed with its last reference, so it is never stale."""

    def __init__(self) -> None:
        self.fd, self._write_fd = os.pipe2(os.O_CLOEXEC | os.O_NONBLOCK)
        for fd in self.fd, self._write_fd:
            weakref.finalize(self, os.close, fd).atexit = False

    def set(self) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self._write_fd, b"\0")

    def clear(self) -> None:
        with contextlib.suppress(BlockingIOError):
            while len(os.read(self.fd, 256)) == 256:
                continue


class Job(Generic[T]):
    def __init__(self, step: Callable[[], T | Retry], notify: Callable[[], object]) -> None:
        self.step = step
        self.notify = notify
        self.abandoned = False
        self.deadline = math.inf
        self._value: T
        self._error: Exception | None = None

    def attempt(self) -> bool:
        """Returns whether the job has ended."""
        if self.abandoned:
            return True
        try:
            result = self.step()
        except Exception as error:
            self.fail(error)
            return True
        if isinstance(result, Retry):
            self.deadline = result.deadline
            return False
        self._value = result
        self.notify()
        return True

    def fail(self, error: Exception) -> None:
        self._error = error
        self.notify()

    def result(self) -> T:
        if self._error:
            try:
                # The worker's frames would tell the user nothing.
                raise self._error.with_traceback(None) if isinstance(self._error, OSError) else self._error
            finally:
                self._error = None
        return self._value


class Worker:
    def __init__(self, on_event: Callable[[_library.Event], None]) -> None:
        self.library = _library.load()
        self.lost = False  # the daemon is gone, and reconnection is off
        self.stopping = False
        self._pid = os.getpid()
        self._jobs: queue.SimpleQueue[Job[Any]] = queue.SimpleQueue()
        self._wake = WakePipe()
        self.finished = False
        self._stalled = False
        self._handler = _library.Handler(lambda event, _data: on_event(event.contents))
        self._thread = threading.Thread(target=self._main, name="paneld", daemon=True)

        self.handle: int = self.library.paneld_new()
        if not self.handle:
            code = ctypes.get_errno()
            raise _errors.from_errno(code, f"cannot make a connection to paneld: {os.strerror(code)}")
        self.library.paneld_set_handler(self.handle, self._handler, None)
        self._thread.start()
        _running.add(self)

    # These are for the worker's thread, that is, for steps and the event handler.

    def call(self, name: str, *arguments: Any) -> Any:
        """Calls a function that returns a negative errno or NULL when it fails."""
        result_type, *types = _library.SIGNATURES[name]
        result = getattr(self.library, name)(*map(_library.to_c, arguments, types))
        if result_type is ctypes.c_int:
            if result < 0:
                raise _errors.from_errno(-result, self.last_error())
        elif not result:
            raise _errors.from_errno(ctypes.get_errno(), self.last_error())
        return result

    def last_error(self) -> str:
        return _library.read_text(self.library.paneld_error(self.handle))

    def _main(self) -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals() - FAULT_SIGNALS)
        waiting: list[Job[Any]] = []
        try:
            self._serve(waiting)
        finally:
            self.stopping = self.finished = True
            for job in waiting:
                self._jobs.put(job)
            self._fail_jobs()
            handle, self.handle = self.handle, 0  # A child that is forked now must not find a freed handle.
            self.library.paneld_free(handle)
            _running.discard(self)

    def _serve(self, waiting: list[Job[Any]]) -> None:
        library_fd = self.library.paneld_fd(self.handle)
        poller = select.poll()
        poller.register(self._wake.fd, select.POLLIN)
        poller.register(library_fd, select.POLLIN)

        while not self.stopping:
            pause = min((job.deadline for job in waiting), default=math.inf) - time.monotonic()
            ready = dict(poller.poll(1000 * min(max(pause, 0), LONGEST_POLL_SECONDS)))
            if woken := self._wake.fd in ready:
                self._wake.clear()
                waiting += self._take_jobs()

            # The jobs run after the dispatch, so that they see the events that earlier requests have read.
            self.lost = self.library.paneld_dispatch(self.handle, 0) == -errno.ENOTCONN
            waiting[:] = [job for job in waiting if not job.attempt()]
            self._stalled = False

            # The descriptor of a lost connection is always readable, and only a job can change that state.
            poller.modify(library_fd, 0 if self.lost and not woken else select.POLLIN)

    # These are for any thread.

    def _take_jobs(self) -> list[Job[Any]]:
        jobs = []
        with contextlib.suppress(queue.Empty):
            while True:
                jobs.append(self._jobs.get_nowait())
        return jobs

    def _fail_jobs(self) -> None:
        for job in self._take_jobs():
            job.fail(_errors.closed("connection"))

    def _submit(self, job: Job[Any]) -> None:
        if os.getpid() != self._pid:
            raise _errors.ClosedError(errno.EBADF, "a connection does not pass through fork(); connect again")
        if self.stopping:
            raise _errors.closed("connection")
        self._jobs.put(job)
        self._wake.set()
        if self.finished:
            self._fail_jobs()

    def _may_wait(self) -> bool:
        """The garbage collector can run a user's __del__() on the worker, which must not wait for itself."""
        return threading.current_thread() is not self._thread

    def run(self, step: Callable[[], T | Retry]) -> T:
        """Runs a step on the worker until it has a result, and returns that or raises what it raised."""
        if not self._may_wait():
            raise _errors.Error(errno.EDEADLK, "a __del__() method may call only close()")
        done = threading.Lock()
        done.acquire()
        job: Job[T] = Job(step, done.release)
        try:
            self._submit(job)
            done.acquire()
        finally:
            job.abandoned = True
        return job.result()

    async def run_async(self, step: Callable[[], T | Retry]) -> T:
        import asyncio  # It takes long to import on a small board, and most programs do not need it.

        loop, done = asyncio.get_running_loop(), asyncio.Event()

        def notify() -> None:
            with contextlib.suppress(RuntimeError):  # The loop has been closed.
                loop.call_soon_threadsafe(done.set)

        job: Job[T] = Job(step, notify)
        try:
            self._submit(job)
            await done.wait()
        finally:
            job.abandoned = True
        return job.result()

    def release(self, step: Callable[[], None], wait: bool = True) -> None:
        """Runs a step that frees a handle. A connection that has been closed has freed the handle already."""
        done = threading.Lock()
        done.acquire()
        with contextlib.suppress(_errors.ClosedError):
            self._submit(Job(step, done.release))
            if wait and self._may_wait() and not self._stalled:
                self._stalled = not done.acquire(timeout=CLOSE_WAIT_SECONDS)

    def stop(self) -> None:
        """Makes the worker free the connection and end. A forked child leaves both to its parent."""
        self.stopping = True
        if os.getpid() == self._pid:
            self._wake.set()

    def close(self) -> None:
        self.stop()
        if os.getpid() == self._pid and self._may_wait() and not self._stalled:
            self._thread.join(CLOSE_WAIT_SECONDS)
            self._stalled = self._thread.is_alive()


_running: set[Worker] = set()


def _disown_all() -> None:
    """A child's copy of a socket would keep its parent's surfaces and inhibitors after the parent's end."""
    while _running:
        worker = _running.pop()
        worker.library.paneld_disown(worker.handle)


os.register_at_fork(after_in_child=_disown_all)


@atexit.register
def _close_all() -> None:
    for worker in list(_running):
        worker.close()
