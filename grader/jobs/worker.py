"""A worker: a watchdog, and under it a Celery worker for each lane.

Health means progress. A lane that makes none while work waits for it is replaced, whatever the cause.
"""

import logging
import multiprocessing
import os
import time
import warnings
from threading import Event

from celery.exceptions import SecurityWarning
from redis import RedisError

from grader.course.settings import Settings
from grader.course.storage import postgres
from grader.course.storage.database import STORAGE_ERRORS, Sessions, connect, engine_of, session_factory
from grader.jobs import lanes
from grader.jobs.broker import BEAT_SECONDS, Broker, Service
from grader.jobs.consumer import consume
from grader.jobs.processes import collect_garbage_seldom
from grader.jobs.publishing import Publisher
from grader.jobs.pulse import Pulse

# The watchdog looks at each lane every few seconds. Looks are counted, not seconds,
# so that time in which the whole machine stood still is not held against a lane.
_LOOKS_BEFORE_SILENCE = 3
_LOOKS_BEFORE_REPLACING = 8
_GRACE_SECONDS = 25

_log = logging.getLogger(__name__)


class _RunningLane:
    """The processes of one lane, and how they are doing."""

    def __init__(self, lane: lanes.Lane, processes: int, broker_url: str) -> None:
        self.lane = lane
        self.pulse = Pulse(lane.task_seconds)
        self.seen_progress = self.pulse.last_progress
        # Looks in a row that found work waiting, and the lane idle, with no progress since the last look.
        self.idle_looks = 0
        arguments = (lane, lane.processes(processes), broker_url, self.pulse, os.getpid())
        self.main_process = multiprocessing.get_context("fork").Process(target=consume, args=arguments)
        self.main_process.start()

    def kill(self) -> None:
        """Celery has the main process's children die with it."""
        self.main_process.kill()
        self.main_process.join()


class _Watchdog:
    def __init__(self, settings: Settings, processes: int) -> None:
        self._url, self._processes = str(settings.broker_url), processes
        self._sessions: Sessions = session_factory(connect(settings))
        self._broker = Broker(self._url)
        self._publisher = Publisher(settings)
        self._running = [_RunningLane(lane, processes, self._url) for lane in lanes.LANES]

    def look(self) -> None:
        """Replace each lane that has ended or stalled, and beat only if all is well."""
        is_well = True
        for running in list(self._running):
            self._count_idle_looks(running)
            if not running.main_process.is_alive():
                _log.error(
                    "The %s lane ended with status %s. Starting it again.",
                    running.lane.name,
                    running.main_process.exitcode,
                )
                self._replace(running)
                is_well = False
            elif running.idle_looks >= _LOOKS_BEFORE_REPLACING:
                _log.error("The %s lane makes no progress while work waits. Replacing it.", running.lane.name)
                self._broker.note_replacement()
                self._replace(running)
            if running.idle_looks >= _LOOKS_BEFORE_SILENCE:
                is_well = False
        if is_well:
            self._broker.beat(Service.WORKER)

    def _count_idle_looks(self, running: _RunningLane) -> None:
        if running.pulse.last_progress != running.seen_progress:
            running.seen_progress, running.idle_looks = running.pulse.last_progress, 0
        elif not running.pulse.is_busy:
            running.idle_looks = running.idle_looks + 1 if self._offer_work(running.lane) else 0

    def _offer_work(self, lane: lanes.Lane) -> bool:
        """Whether work waits, the database answers and the broker holds a message. If so, the lane should be busy."""
        try:
            for queue in lane.queues:
                with postgres.patience(BEAT_SECONDS), self._sessions() as session:
                    waiting = lanes.waiting(session, queue)
                if self._broker.backlog(queue):
                    return True
                if waiting:
                    return self._publisher.publish(queue, waiting[0])
        except (*STORAGE_ERRORS, RedisError):
            return False
        return False

    def _replace(self, running: _RunningLane) -> None:
        running.kill()
        engine_of(self._sessions).dispose()  # an open connection must not cross a fork
        self._running[self._running.index(running)] = _RunningLane(running.lane, self._processes, self._url)

    def stop(self) -> None:
        """Let the lanes finish their current tasks."""
        for running in self._running:
            running.main_process.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        for running in self._running:
            running.main_process.join(max(0, deadline - time.monotonic()))
            running.kill()


def run(settings: Settings, processes: int, stop: Event) -> None:
    """Work until `stop` is set."""
    if os.geteuid() == 0:
        _log.warning("Students' files are opened as root. For a real course, run Kinegrade as a user of its own.")
        warnings.simplefilter("ignore", SecurityWarning)  # Celery's advises an option that Kinegrade does not have
    os.environ.update(settings.as_environment())
    collect_garbage_seldom()
    watchdog = _Watchdog(settings, processes)
    try:
        while not stop.is_set():
            watchdog.look()
            stop.wait(BEAT_SECONDS)
    finally:
        watchdog.stop()
