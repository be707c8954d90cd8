"""What a lane's processes tell their watchdog. It goes through shared memory, which works when nothing else does."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.sharedctypes import RawValue

_BUSY_SECONDS = 10


class Pulse:
    """Make it before the processes fork."""

    def __init__(self, task_seconds: float) -> None:
        self._task_seconds = task_seconds
        self._last_progress = RawValue("d", 0.0)
        self._busy_until = RawValue("d", 0.0)

    @contextmanager
    def task(self) -> Iterator[None]:
        """A task that ends without an error is progress, even if it finds that there is nothing left to do."""
        self._busy_until.value = time.monotonic() + self._task_seconds
        try:
            yield
            self._last_progress.value = time.monotonic()
        finally:
            self._busy_until.value = 0.0

    def keep_busy(self) -> None:
        """A long task was just seen at work, so its lane has not stalled."""
        self._busy_until.value = max(self._busy_until.value, time.monotonic() + _BUSY_SECONDS)

    @property
    def last_progress(self) -> float:
        return float(self._last_progress.value)

    @property
    def is_busy(self) -> bool:
        """Whether a task has begun lately and not ended, or was seen at work a moment ago."""
        return bool(time.monotonic() < self._busy_until.value)
