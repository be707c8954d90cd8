"""The limits on one try at grading, shared by uploads and regrades. Only a file's own faults count against it.

Every file first gets a short try in the quick queue. One that needs longer moves to the slow queue, whose processes
nobody else waits for. There its limit is in processor time, which a frozen or overloaded machine does not use up.
"""

import errno
import logging
import math
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from types import FrameType

from grader.course.storage.database import STORAGE_ERRORS
from grader.reading.isolation import ReaderBug

# Tries that were seen to kill their process.
MAX_CRASHES = 3
# Tries that were never heard of again. That is seldom the file's doing, but one might take a whole machine down.
MAX_TRIES = 10

_TICK_SECONDS = 0.1
_RENEWALS_IN_A_LEASE = 4
_SCHEDULER_FIGURES = Path("/proc/self/schedstat")
_MACHINE_TROUBLE = {errno.ENOSPC, errno.EIO, errno.EROFS, errno.ENOMEM, errno.EMFILE, errno.ENFILE, errno.EAGAIN}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TimeLimits:
    """The time limits of the quick queue or of the slow one."""

    is_slow: bool
    processor_seconds: float
    # For work that another process does, such as reading a PDF. Waiting for a free core does not count.
    clock_seconds: float
    # Of processor time. For code that is stuck where no signal handler runs.
    kill_after_seconds: float
    # A claim that has not been renewed for this long belongs to a process that has died.
    lease: timedelta

    @property
    def patience_seconds(self) -> float:
        """How long to wait for the database. A process that was killed while it waited would use up a try."""
        return self.lease.total_seconds() / 2


QUICK = TimeLimits(False, processor_seconds=1, clock_seconds=3, kill_after_seconds=2.5, lease=timedelta(seconds=10))
SLOW = TimeLimits(
    True, processor_seconds=20, clock_seconds=math.inf, kill_after_seconds=25, lease=timedelta(seconds=30)
)


class OutOfTime(BaseException):
    """Not an Exception, or a reader would catch it and blame the file."""


@contextmanager
def time_limit(limits: TimeLimits, renew_claim: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Raise OutOfTime in a block that runs too long. There is no limit on Windows, nor outside the main thread.

    On an overloaded machine the block may outlast its lease, so it is interrupted now and then to call `renew_claim`.
    """
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return
    processor_deadline = time.process_time() + limits.processor_seconds
    clock_deadline = _own_clock() + limits.clock_seconds
    renewal_seconds = limits.lease.total_seconds() / _RENEWALS_IN_A_LEASE
    next_renewal = time.monotonic() + renewal_seconds
    is_renewing = False

    def check(_signal: int, frame: FrameType | None) -> None:
        nonlocal next_renewal, is_renewing
        if is_renewing:
            return  # the timer goes on ticking while the database is asked
        if time.monotonic() > next_renewal:
            is_renewing = True
            renew_claim()
            next_renewal, is_renewing = time.monotonic() + renewal_seconds, False
        is_over = time.process_time() > processor_deadline or _own_clock() > clock_deadline
        if is_over and _may_interrupt(frame):
            raise OutOfTime

    previous = signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS, _TICK_SECONDS)
    signal.setitimer(signal.ITIMER_VIRTUAL, limits.kill_after_seconds)  # its signal has no handler, and so kills
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _own_clock() -> float:
    """It stands still while the process waits for a core, or a rush would send good files to the slow queue.

    Only Linux tells how long that is.
    """
    try:
        nanoseconds_waited = int(_SCHEDULER_FIGURES.read_bytes().split()[1])
    except OSError:
        nanoseconds_waited = 0
    return time.monotonic() - nanoseconds_waited / 1e9


def _may_interrupt(frame: FrameType | None) -> bool:
    """Not while the timers are being stopped, nor in an import: half a library would fail every later file."""
    if frame is None or frame.f_globals.get("__name__") in (__name__, "contextlib"):
        return False
    return not any(caller.f_code.co_name == "_find_and_load" for caller, _ in traceback.walk_stack(frame))


def is_outage(error: BaseException) -> bool:
    """Whether the storage or the machine has failed, which says nothing about the files."""
    return isinstance(error, STORAGE_ERRORS) or (isinstance(error, OSError) and error.errno in _MACHINE_TROUBLE)


def why_give_up(tries: int, crashes: int) -> str | None:
    """A sentence for people, if the try that has just been claimed is one too many."""
    if crashes >= MAX_CRASHES:
        return f"The grader stopped {MAX_CRASHES} times while it was working on these files."
    if tries > MAX_TRIES:
        return f"The grader stopped {MAX_TRIES} times while it was working on these files."
    return None


def report_failure(submission_id: int, error: BaseException, *, subject: str = "submission") -> str:
    """Log where the grader failed, and return a sentence for people. The error's own text may quote the files."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    if isinstance(error, ReaderBug):
        frames += f"In the isolated process: {error}"
    _log.error("The grader failed on %s %d with %s\n%s", subject, submission_id, type(error).__name__, frames)
    if isinstance(error, OutOfTime):
        return f"Grading these files took over {SLOW.processor_seconds} seconds."
    return f"The grader failed on these files ({type(error).__name__})."
