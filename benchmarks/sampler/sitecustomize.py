"""Loaded by every Python process of a job, to note how much processor time goes to the kernel."""

import os
import signal
import time

_log = os.open(os.environ["DERIVE_SAMPLES"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)
_last = time.process_time()


def _note(_, frame):
    """A line of seconds, after `kernel` if the innermost frame of derive is there. No imports."""
    global _last
    spent, _last = time.process_time() - _last, time.process_time()
    files = []
    while frame:
        files.append(frame.f_code.co_filename.replace(os.sep, "/"))
        frame = frame.f_back
    own = next((file for file in files if "/derive/" in file), None)
    if own and not any("importlib" in file for file in files):
        os.write(_log, f"{'kernel' if '/derive/kernel/' in own else 'other'} {spent}\n".encode())


signal.signal(signal.SIGPROF, _note)
signal.setitimer(signal.ITIMER_PROF, 0.002, 0.002)
__import__("atexit").register(signal.setitimer, signal.ITIMER_PROF, 0)
