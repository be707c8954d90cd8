"""The isolated process: it reads one file after another until its input is closed."""

import faulthandler
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from grader.reading.errors import ReadError
from grader.reading.isolation import wire
from grader.reading.isolation.jobs import JOBS
from grader.reading.limits import Total, counting

_WORKING_MEMORY = 600_000_000


def _limit_memory() -> None:
    """Allow what the libraries have mapped so far, and room for the largest file. Only Linux can enforce this."""
    with suppress(ImportError, OSError, ValueError):
        import resource

        mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        _, ceiling = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (mapped + _WORKING_MEMORY, ceiling))


def _forbid_core_dumps() -> None:
    with suppress(ImportError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """End this process after so much time, even inside native code, and even if its parent has gone.

    It is processor time, so that a frozen or busy machine fails no file. Windows can only go by the clock.
    """
    has_timer = hasattr(signal, "setitimer")
    if has_timer:
        signal.setitimer(signal.ITIMER_PROF, seconds)
    else:
        faulthandler.dump_traceback_later(seconds, exit=True)
    yield
    if has_timer:
        signal.setitimer(signal.ITIMER_PROF, 0)
    else:
        faulthandler.cancel_dump_traceback_later()


def _answer(request: dict[str, Any], data: bytes) -> bytes:
    job = JOBS[request["format"]]
    reader = resolve_name(job.reader)
    _limit_memory()
    spent = {total: total.limit - request["remaining"][total.name] for total in Total}
    body = bytearray()
    started = time.process_time()
    with _time_limit(request["remaining"][Total.NATIVE_TIME.name] / 1000):
        try:
            with counting(spent):
                reply = {"tree": wire.encode(reader(data), body)}
        except ReadError as error:
            reply = {"error": str(error)}
        except MemoryError:
            reply = {"error": f"This {job.noun} is too large to open. {job.advice}"}
        except Exception as error:
            # Our own bug. The error's text is left out, since it may quote the file.
            reply = {"fault": "".join([type(error).__name__, "\n", *traceback.format_tb(error.__traceback__)])}
    costs = {"unpacked": spent[Total.UNPACKED], "seconds": time.process_time() - started}
    return wire.pack(reply | costs, bytes(body))


def serve() -> None:
    """Load the readers that the arguments name, then answer each request on standard input."""
    warnings.simplefilter("ignore")
    _forbid_core_dumps()
    for kind, job in JOBS.items():
        if kind in sys.argv[1:]:
            resolve_name(job.reader)
    with suppress(EOFError, BrokenPipeError):
        while True:
            request, data = wire.unpack(sys.stdin.buffer.read)
            sys.stdout.buffer.write(_answer(request, data))
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve()
