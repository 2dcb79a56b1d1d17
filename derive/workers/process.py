"""Runs an object in a separate process, so that a stuck native call can be ended by killing it."""

import faulthandler
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any

from derive.errors import InputError

MEMORY = 2 << 30  # bytes of address space, where the system can enforce it
_RECURSION = 8_000
_GRACE = 5  # a worker exits this many seconds after its time limit, even if its parent has died


class Stopped(Exception):
    """A call gave no result. The message says why."""


class OutOfTime(Stopped):
    pass


class Worker:
    """Calls methods of `module.Class(*args)` in a process, which is restarted if it has ended."""

    def __init__(self, factory: str, *args: object) -> None:
        self._setup = pickle.dumps((factory, args))
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _stop(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError, ValueError), process:
                pass  # closes the pipes, and waits

    def call(self, seconds: float, method: str, *args: object) -> Any:
        """Return the method's result.

        An `InputError` from the method is raised again here. Any other failure raises `Stopped`.
        """
        if self._closed or seconds <= 0:
            raise OutOfTime("time ran out")
        try:
            request = pickle.dumps((seconds, method, args))
        except RecursionError:
            raise Stopped("a formula is nested too deeply") from None
        if not self._process:
            self._process, request = _start(), self._setup + request
        process, late = self._process, threading.Event()
        assert process.stdin and process.stdout

        def expire() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), expire)
        timer.daemon = True
        timer.start()
        try:
            process.stdin.write(request)
            process.stdin.flush()
            error, result = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self._stop()
            if late.is_set():
                raise OutOfTime(f"time ran out after {seconds:.3g} s") from None
            raise Stopped(
                "the checking process ended unexpectedly; it may have run out of memory"
            ) from None
        finally:
            timer.cancel()
        if late.is_set():
            self._stop()
        if error:
            raise error
        return result


def _start() -> subprocess.Popen[bytes]:
    # A fixed hash seed makes every run search in the same order. -P keeps the user's folder,
    # which may contain any module, off the import path.
    home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    start = f"import sys; sys.path += {[home, *filter(None, sys.path)]!r}; "
    return subprocess.Popen(
        [sys.executable, "-P", "-c", start + "from derive.workers.process import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONHASHSEED": "0"},
    )


def serve() -> None:
    """The worker's main loop: answer calls until the parent closes the pipe."""
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not reach the replies
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl+C
    sys.setrecursionlimit(_RECURSION)
    gc.set_threshold(200_000)  # collect rarely: terms are many, and have no reference cycles
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    factory, arguments = pickle.load(requests)
    module, _, name = factory.rpartition(".")
    target = None
    while True:
        try:
            seconds, method, args = pickle.load(requests)
        except EOFError:
            return
        faulthandler.dump_traceback_later(min(seconds, 1e6) + _GRACE, exit=True)
        try:
            target = target or getattr(import_module(module), name)(*arguments)
            reply = pickle.dumps((None, getattr(target, method)(*args)))
        except InputError as error:
            reply = pickle.dumps((error, None))
        except MemoryError:
            reply = pickle.dumps((Stopped("memory ran out"), None))
        except Exception as error:
            cause = f"an internal error, which is a bug in derive: {type(error).__name__}: {error}"
            reply = pickle.dumps((Stopped(cause), None))
        faulthandler.cancel_dump_traceback_later()
        replies.write(reply)
        replies.flush()
