"""Publishes again whatever the broker has lost or never got. Several sweepers may run at once."""

import logging
from threading import Event

from redis import RedisError

from grader.course.storage import postgres
from grader.course.storage.database import STORAGE_ERRORS, Sessions
from grader.jobs import lanes, logs
from grader.jobs.broker import BEAT_SECONDS, Broker, Queue, Service
from grader.jobs.publishing import Publisher

_log = logging.getLogger(__name__)
_PATIENCE_SECONDS = 10


def sweep(sessions: Sessions, broker: Broker, publisher: Publisher) -> None:
    """Publish as many messages as each queue is short of, so that a long queue is not published over and over."""
    for queue in Queue:
        with postgres.patience(_PATIENCE_SECONDS), sessions() as session:
            waiting = lanes.waiting(session, queue)
        unannounced = waiting[broker.backlog(queue) :]
        for subject in unannounced:
            publisher.publish(queue, subject)
        if unannounced:
            _log.debug("Published waiting work", extra=logs.fields(queue=queue, count=len(unannounced)))


def run(sessions: Sessions, broker: Broker, publisher: Publisher, stop: Event) -> None:
    """Sweep every few seconds until `stop` is set."""
    in_trouble = False
    while not stop.is_set():
        try:
            sweep(sessions, broker, publisher)
        except (*STORAGE_ERRORS, RedisError) as error:
            if not in_trouble:
                _log.warning(
                    "The sweeper cannot reach the database or the broker, and keeps trying: %s", logs.cause(error)
                )
            in_trouble = True
        else:
            if in_trouble:
                _log.info("The sweeper can reach the database and the broker again")
            in_trouble = False
            broker.beat(Service.SWEEPER)
        stop.wait(BEAT_SECONDS)
