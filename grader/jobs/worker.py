"""Runs a Celery worker that reports its heartbeat."""

import gc
import logging
import os
import socket
import warnings
from typing import Any

from celery import bootsteps
from celery.exceptions import SecurityWarning

from grader.course.settings import Settings
from grader.jobs.broker import BEAT_SECONDS, Broker, Service
from grader.jobs.tasks import app

_log = logging.getLogger(__name__)


class _Heartbeat(bootsteps.StartStopStep):  # type: ignore[misc]
    """Beats from the loop that takes messages, so a worker that has stopped taking them falls silent."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer_entry: Any = None

    def start(self, consumer: Any) -> None:
        broker = Broker(app.conf.broker_url)
        broker.beat(Service.WORKER)
        self._timer_entry = consumer.timer.call_repeatedly(BEAT_SECONDS, broker.beat, (Service.WORKER,))

    def stop(self, consumer: Any) -> None:
        if self._timer_entry:
            self._timer_entry.cancel()

    shutdown = stop


def run(settings: Settings, processes: int) -> int:
    """Work until SIGTERM or SIGINT, and return the exit status."""
    if os.geteuid() == 0:
        _log.warning("Students' files are opened as root. For a real course, run Kinegrade as a user of its own.")
        warnings.simplefilter("ignore", SecurityWarning)  # Celery's advises an option that Kinegrade does not have
    os.environ.update(settings.as_environment())
    app.conf.broker_url = settings.broker_url
    app.steps["consumer"].add(_Heartbeat)
    worker = app.Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        concurrency=processes,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    gc.freeze()  # the collector then leaves the libraries' objects alone, and the forks keep sharing their memory
    worker.start()
    return int(worker.exitcode or 0)
