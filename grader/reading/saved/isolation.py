"""Keep scipy's and HDF5's native readers, which a malformed file can crash, in a process of their own.

The process is started on first use and kept, so an ordinary file costs one round trip through a pipe. It is a plain
subprocess because a Celery worker's children may not use multiprocessing.
"""

import atexit
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any, Literal

from grader.reading.errors import ReadError
from grader.reading.limits import Total
from grader.reading.saved import wire
from grader.reading.saved.tree import Stored

Kind = Literal["mat4", "mat5", "hdf5"]

_CRASHED = (
    "This MAT-file is damaged or too large: its reader crashed or ran out of time. "
    "Save only the answers, as in save('answers.mat', 'T', 'J'), and upload the new file."
)
# The process gets none of the server's secrets, and loads no HDF5 plugin.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "HDF5_PLUGIN_PRELOAD": "::"}
_INHERITED = ("PATH", "HOME", "LD_LIBRARY_PATH", "PYTHONHOME")


class IsolatedReader:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.process: subprocess.Popen[bytes] | None = None

    def prepare(self, kind: Kind) -> None:
        """Let the process load its library now, beside whatever the caller does next."""
        with self._lock:
            self.process = self.process or _start(kind)

    def read(self, kind: Kind, data: bytes) -> Stored:
        Total.NATIVE_TIME.spend(1)
        remaining = {total.name: max(1, total.remaining()) for total in Total}
        with self._lock:
            started = time.monotonic()
            try:
                reply, body = self._exchange(wire.pack({"format": kind, "remaining": remaining}, data))
            finally:
                Total.NATIVE_TIME.spend(min(int(1000 * (time.monotonic() - started)), Total.NATIVE_TIME.remaining()))
        Total.UNPACKED.spend(max(0, Total.UNPACKED.remaining() - Total.UNPACKED.limit + reply["unpacked"]))
        if "error" in reply:
            raise ReadError(reply["error"])
        return wire.decode(reply["tree"], body)

    def _exchange(self, request: bytes) -> tuple[dict[str, Any], bytes]:
        is_reused = self.process is not None
        process = self.process = self.process or _start()
        assert process.stdin is not None and process.stdout is not None
        try:
            process.stdin.write(request)
            process.stdin.flush()
            return wire.unpack(process.stdout.read)
        except (EOFError, OSError, ValueError):
            is_out_of_time = self.stop() == -signal.SIGALRM
        # An interruption, such as a task's time limit, must not leave this reply for the next file.
        except BaseException:
            self.stop()
            raise
        # A file is blamed only if it kills a fresh process: an earlier file may have hurt this one.
        if is_reused and not is_out_of_time:
            return self._exchange(request)
        raise ReadError(_CRASHED)

    def stop(self) -> int | None:
        process, self.process = self.process, None
        if process is None:
            return None
        with suppress(OSError), process:
            process.kill()
        return process.wait()

    def forget(self) -> None:
        """A forked child must not share its parent's pipes."""
        self._lock, self.process = threading.Lock(), None


def _start(*kinds: Kind) -> subprocess.Popen[bytes]:
    inherited = {name: os.environ[name] for name in _INHERITED if name in os.environ}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "grader.reading.saved.native", *kinds],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**inherited, **_ENVIRONMENT, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )


isolated = IsolatedReader()
os.register_at_fork(after_in_child=isolated.forget)
atexit.register(isolated.stop)
