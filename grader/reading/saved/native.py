"""The isolated process: it reads files with scipy and h5py until its input is closed."""

import resource
import signal
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from grader.reading.errors import ReadError, damaged
from grader.reading.limits import Total, counting
from grader.reading.saved import wire

_READERS = {"mat4": ("mat", "read_mat4"), "mat5": ("mat", "read_mat5"), "hdf5": ("hdf5", "read_hdf5")}
_WORKING_MEMORY = 600_000_000


def _limit_memory() -> None:
    """Allow what the libraries have mapped so far, and room for the largest file within the limits."""
    with suppress(OSError, ValueError):
        mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (mapped + _WORKING_MEMORY, resource.getrlimit(resource.RLIMIT_AS)[1]))


def _reader(kind: str) -> Any:
    module, function = _READERS[kind]
    return getattr(import_module(f"grader.reading.saved.{module}"), function)


def _answer(request: dict[str, Any], data: bytes) -> bytes:
    reader = _reader(request["format"])
    _limit_memory()
    spent = {total: total.limit - request["remaining"][total.name] for total in Total}
    body = bytearray()
    try:
        with counting(spent):
            reply = {"tree": wire.encode(reader(data), body)}
    except ReadError as error:
        reply = {"error": str(error)}
    # Both libraries report a malformed file through many types of error.
    except Exception:
        reply = {"error": str(damaged("MAT-file"))}
    return wire.pack({**reply, "unpacked": spent[Total.UNPACKED]}, bytes(body))


def serve() -> None:
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for kind in sys.argv[1:]:
        _reader(kind)
    with suppress(EOFError, BrokenPipeError):
        while True:
            request, data = wire.unpack(sys.stdin.buffer.read)
            # The alarm kills this process even inside native code, and even if its parent has gone.
            signal.setitimer(signal.ITIMER_REAL, request["remaining"][Total.NATIVE_TIME.name] / 1000)
            reply = _answer(request, data)
            signal.setitimer(signal.ITIMER_REAL, 0)
            sys.stdout.buffer.write(reply)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve()
