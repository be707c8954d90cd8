"""Opens files in a process of their own, under limits: for the readers written in C, and for the marker's viewer.

The process is started on first use and kept, so an ordinary file costs one round trip through a pipe. It is a plain
subprocess because a Celery worker's children may not use multiprocessing. Nothing here needs a POSIX system.
"""

import atexit
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from grader.reading.errors import ReadError
from grader.reading.isolation import wire
from grader.reading.isolation.jobs import JOBS, Kind
from grader.reading.limits import Total
from grader.reading.saved.tree import Stored

__all__ = ["Kind", "ReaderBug", "isolated"]

# The process gets none of the server's secrets, and loads no HDF5 plugin.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "HDF5_PLUGIN_PRELOAD": "::"}
# Python does not start on Windows without SYSTEMROOT.
_INHERITED = ("PATH", "HOME", "LD_LIBRARY_PATH", "PYTHONHOME", "SYSTEMROOT", "USERPROFILE", "TEMP")
# Exit statuses. Where there is no timer's signal, the watchdog exits with 1.
_OUT_OF_TIME = (-signal.SIGPROF,) if hasattr(signal, "setitimer") else (1,)
_KILLED_FROM_OUTSIDE = (-9, -15)


class ReaderBug(RuntimeError):
    """One of our readers failed, through no fault of the file. The message is the traceback, and quotes no file."""


class IsolatedReader:
    """The near end of the pipe to the isolated process."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.process: subprocess.Popen[bytes] | None = None

    def prepare(self, kind: Kind) -> None:
        """Let the process load its library now, beside whatever the caller does next."""
        with self._lock:
            self.process = self.process or _start(kind)

    def read(self, kind: Kind, data: bytes) -> Stored:
        """The contents of a file, within what is left of the submission's limits."""
        Total.NATIVE_TIME.spend(1)
        remaining = {total.name: max(1, total.remaining()) for total in Total}
        request = wire.pack({"format": kind, "remaining": remaining}, data)
        with self._lock:
            reply, body = self._ask(kind, request)
        _spend_time(reply["seconds"])
        unpacked_before = Total.UNPACKED.limit - Total.UNPACKED.remaining()
        Total.UNPACKED.spend(max(0, reply["unpacked"] - unpacked_before))
        if "error" in reply:
            raise ReadError(reply["error"])
        if "fault" in reply:
            raise ReaderBug(reply["fault"])
        return wire.decode(reply["tree"], body)

    def _ask(self, kind: Kind, request: bytes) -> tuple[dict[str, Any], bytes]:
        """A file is blamed only if it kills a fresh process: an earlier file may have hurt this one."""
        for _ in range(2):
            was_fresh, started = self.process is None, time.monotonic()
            answer = self._exchange(kind, request)
            if answer:
                return answer
            status = self.stop()
            if status in _OUT_OF_TIME or (was_fresh and status not in _KILLED_FROM_OUTSIDE):
                break
        _spend_time(time.monotonic() - started)
        job = JOBS[kind]
        raise ReadError(f"This {job.noun} is damaged or too large: its reader crashed or ran out of time. {job.advice}")

    def _exchange(self, kind: Kind, request: bytes) -> tuple[dict[str, Any], bytes] | None:
        """The reply, or None if the process died. A process that cannot be started is an OSError."""
        process = self.process = self.process or _start()
        assert process.stdin is not None and process.stdout is not None
        try:
            process.stdin.write(request)
            process.stdin.flush()
            return wire.unpack(process.stdout.read)
        except (EOFError, OSError, ValueError):
            return None
        # An interruption, such as a task's time limit, must not leave this reply for the next file.
        except BaseException as interruption:
            self.stop()
            if not isinstance(interruption, KeyboardInterrupt | SystemExit):
                with suppress(OSError):
                    self.process = _start(kind)
            raise

    def stop(self) -> int | None:
        """End the process, and give its exit status. The next file starts another."""
        process, self.process = self.process, None
        if process is None:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.wait()

    def forget(self) -> None:
        """A forked child must not share its parent's pipes."""
        self._lock, self.process = threading.Lock(), None


def _spend_time(seconds: float) -> None:
    Total.NATIVE_TIME.spend(min(int(1000 * seconds), Total.NATIVE_TIME.remaining()))


def _start(*kinds: Kind) -> subprocess.Popen[bytes]:
    inherited = {name: os.environ[name] for name in _INHERITED if name in os.environ}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "grader.reading.isolation.process", *kinds],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**inherited, **_ENVIRONMENT, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )


isolated = IsolatedReader()
atexit.register(isolated.stop)
# Windows has no fork.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=isolated.forget)
