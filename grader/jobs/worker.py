"""A worker: a watchdog, and under it a Celery worker for each lane.

Health means progress. A lane that makes none while work waits for it is replaced, whatever the cause.
"""

import gc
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
from grader.jobs.publishing import Publisher
from grader.jobs.pulse import Pulse

# Looks are counted, not seconds, so that time in which the whole machine stood still is not held against a lane.
_LOOKS_BEFORE_SILENCE = 3
_LOOKS_BEFORE_REPLACING = 8
_GRACE_SECONDS = 25
# Marking makes many short-lived objects. At Python's usual 700, the collector would run many times for each upload.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000

_log = logging.getLogger(__name__)


class _Crew:
    """The processes of one lane, and how they are doing."""

    def __init__(self, lane: lanes.Lane, processes: int, broker_url: str) -> None:
        self.lane = lane
        self.pulse = Pulse(lane.task_seconds)
        self.seen_progress = self.pulse.last_progress
        # Looks in a row that found work waiting, and the lane neither at a task nor any further.
        self.idle_looks = 0
        arguments = (lane, lane.processes(processes), broker_url, self.pulse, os.getpid())
        self.leader = multiprocessing.get_context("fork").Process(target=consume, args=arguments)
        self.leader.start()

    def kill(self) -> None:
        """Celery has the leader's children die with it."""
        self.leader.kill()
        self.leader.join()


class _Watchdog:
    def __init__(self, settings: Settings, processes: int) -> None:
        self._url, self._processes = str(settings.broker_url), processes
        self._sessions: Sessions = session_factory(connect(settings))
        self._broker = Broker(self._url)
        self._publisher = Publisher(settings)
        self._crews = [_Crew(lane, processes, self._url) for lane in lanes.LANES]

    def look(self) -> None:
        """Replace each lane that has ended or stalled, and beat only if all is well."""
        is_well = True
        for crew in list(self._crews):
            self._count_idle_looks(crew)
            if not crew.leader.is_alive():
                _log.error("The %s lane ended with status %s. Starting it again.", crew.lane.name, crew.leader.exitcode)
                self._replace(crew)
                is_well = False
            elif crew.idle_looks >= _LOOKS_BEFORE_REPLACING:
                _log.error("The %s lane makes no progress while work waits. Replacing it.", crew.lane.name)
                self._broker.note_replacement()
                self._replace(crew)
            if crew.idle_looks >= _LOOKS_BEFORE_SILENCE:
                is_well = False
        if is_well:
            self._broker.beat(Service.WORKER)

    def _count_idle_looks(self, crew: _Crew) -> None:
        if crew.pulse.last_progress != crew.seen_progress:
            crew.seen_progress, crew.idle_looks = crew.pulse.last_progress, 0
        elif not crew.pulse.is_busy:
            crew.idle_looks = crew.idle_looks + 1 if self._offer_work(crew.lane) else 0

    def _offer_work(self, lane: lanes.Lane) -> bool:
        """Whether work waits, the database answers and the broker holds a message. If so, the lane has no excuse."""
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

    def _replace(self, crew: _Crew) -> None:
        crew.kill()
        engine_of(self._sessions).dispose()  # an open connection must not cross a fork
        self._crews[self._crews.index(crew)] = _Crew(crew.lane, self._processes, self._url)

    def stop(self) -> None:
        """Let the lanes finish the tasks that they are at."""
        for crew in self._crews:
            crew.leader.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        for crew in self._crews:
            crew.leader.join(max(0, deadline - time.monotonic()))
            crew.kill()


def run(settings: Settings, processes: int, stop: Event) -> None:
    """Work until `stop` is set."""
    if os.geteuid() == 0:
        _log.warning("Students' files are opened as root. For a real course, run Kinegrade as a user of its own.")
        warnings.simplefilter("ignore", SecurityWarning)  # Celery's advises an option that Kinegrade does not have
    os.environ.update(settings.as_environment())
    gc.freeze()  # the collector then leaves the libraries' objects alone, and the forks keep sharing their memory
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    watchdog = _Watchdog(settings, processes)
    try:
        while not stop.is_set():
            watchdog.look()
            stop.wait(BEAT_SECONDS)
    finally:
        watchdog.stop()
