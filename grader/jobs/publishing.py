"""Tells the workers about committed rows."""

import logging
import threading
import time
import uuid
from typing import Any

from celery import Celery

from grader.course.settings import Settings
from grader.jobs.broker import Queue, transport_options, verifying

_log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 0.5
_REST_SECONDS = 3


class Publisher:
    """Never raises and never waits long: the sweeper sends again whatever did not arrive.

    Each method returns whether the broker took the message.
    """

    def __init__(self, settings: Settings) -> None:
        self._url = settings.broker_url and verifying(settings.broker_url)
        self._app = Celery(set_as_current=False)
        self._lock = threading.Lock()
        self._connection: Any = None
        self._producer: Any = None
        self._resting_until = 0.0

    def submission(self, submission_id: int) -> bool:
        return self.publish(Queue.SUBMISSION, submission_id)

    def sheet_upload(self, upload_id: int) -> bool:
        return self.publish(Queue.SHEET_UPLOAD, upload_id)

    def solution(self, solution_id: int) -> bool:
        return self.publish(Queue.SOLUTION, solution_id)

    def regrade(self, regrade_id: int) -> bool:
        return self.publish(Queue.REGRADE, regrade_id)

    def chore(self, name: str) -> bool:
        return self.publish(Queue.CHORE, name)

    def publish(self, queue: Queue, subject: int | str) -> bool:
        with self._lock:
            # After a failure the broker is left alone for a while, so that only one upload pays the timeout.
            if self._url is None or time.monotonic() < self._resting_until:
                return False
            try:
                self._send(queue, subject)
            except Exception as error:  # kombu passes on the errors of redis, of the socket and its own
                _log.warning(
                    "The broker did not accept %s %s. The sweeper will queue it later: %s", queue, subject, error
                )
                self._resting_until = time.monotonic() + _REST_SECONDS
                self._disconnect()
                return False
            return True

    def _send(self, queue: Queue, subject: int | str) -> None:
        if self._connection is None:
            options = {**transport_options(_TIMEOUT_SECONDS), "max_retries": 0}
            self._connection = self._app.connection_for_write(self._url, transport_options=options)
            self._producer = self._app.amqp.Producer(self._connection, auto_declare=False)
        # What `send_task` does, without its routing and its results, which take most of its time.
        message = self._app.amqp.create_task_message(str(uuid.uuid4()), queue.value, (subject,), ignore_result=True)
        self._producer.publish(
            message.body, routing_key=queue.value, headers=message.headers, serializer="json", **message.properties
        )

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.collect()
