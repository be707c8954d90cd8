"""Ends tasks that have run for too long, without blaming a task for an overloaded machine.

Celery's own time limit goes by the wall clock, so it kills good work that is only waiting for a core. Here a task is
charged for the processor time that it uses, and for the time in which it sleeps or is frozen.
"""

import logging
import os
import signal
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from celery import bootsteps
from celery.worker import state

_LOOK_SECONDS = 1

_log = logging.getLogger(__name__)


class Activity(NamedTuple):
    """What a process and its children are doing."""

    processor_seconds: float
    # One of them is running, or waiting for a core.
    is_runnable: bool


def activity_of(process_id: int) -> Activity:
    """Only Linux tells. Elsewhere every process seems asleep, and so its task goes by the wall clock."""
    seconds, is_runnable = 0.0, False
    with suppress(OSError):
        fields = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
        is_runnable = fields[0] == "R"
        # In user and kernel mode: its own time, and that of its children that have ended.
        seconds = sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")
        for child_id in Path(f"/proc/{process_id}/task/{process_id}/children").read_text().split():
            child = activity_of(int(child_id))
            seconds += child.processor_seconds
            is_runnable = is_runnable or child.is_runnable
    return Activity(seconds, is_runnable)


@dataclass
class TaskClock:
    """The time that one task is charged for."""

    last_seen: Activity
    seconds: float = 0.0

    def advance(self, activity: Activity) -> None:
        """Call this at each look. Looks are counted, so time in which the whole machine stood still is free."""
        if activity.is_runnable:
            self.seconds += max(0.0, activity.processor_seconds - self.last_seen.processor_seconds)
        else:
            self.seconds += _LOOK_SECONDS
        self.last_seen = activity


class EndOverruns(bootsteps.StartStopStep):  # type: ignore[misc]
    """Runs in a lane's main process. It kills the process of a task whose clock passes the lane's `task_seconds`."""

    requires = ("celery.worker.components:Timer", "celery.worker.components:Pool")

    def start(self, worker: Any) -> None:
        """Look at the running tasks every second."""
        self._clocks: dict[Any, TaskClock] = {}
        worker.timer.call_repeatedly(_LOOK_SECONDS, self._look, (worker,))

    def _look(self, worker: Any) -> None:
        earlier, self._clocks = self._clocks, {}
        for request in list(state.active_requests):
            activity = activity_of(request.worker_pid)
            if request not in earlier:
                self._clocks[request] = TaskClock(activity)
                continue
            clock = self._clocks[request] = earlier[request]
            clock.advance(activity)
            if clock.seconds > worker.app.conf.task_seconds:
                _log.error("A %s task worked or hung for %d s. Killing its process.", request.name, clock.seconds)
                request.terminate(worker.pool, signal.SIGKILL)
            elif activity.is_runnable:
                worker.app.conf.pulse.keep_busy()
