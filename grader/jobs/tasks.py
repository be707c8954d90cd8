"""The Celery app. A task may arrive twice, late or never: the database decides whether there is anything to do."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

from celery import Celery, signals
from redis import RedisError

from grader.course.homework import worked_solutions
from grader.course.regrades import batches
from grader.course.settings import Settings
from grader.course.sheets import queue as sheet_queue
from grader.course.storage import postgres
from grader.course.storage.database import STORAGE_ERRORS, Sessions, connect, session_factory
from grader.course.submissions import claims, queue, tries
from grader.jobs import chores, logs
from grader.jobs.broker import Broker, Queue
from grader.jobs.publishing import Publisher

_log = logging.getLogger(__name__)

app = Celery("kinegrade")
app.conf.update(
    task_ignore_result=True,
    # A process takes a message only when it is free.
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_enable_prefetch_count_reduction=False,
    broker_transport="grader.jobs.transport:Transport",
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    broker_channel_error_retry=True,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_enable_remote_control=False,
    worker_lost_wait=0.2,
    worker_max_memory_per_child=1 << 20,  # KiB
)


@dataclass(frozen=True)
class _Connections:
    settings: Settings
    sessions: Sessions
    broker: Broker
    publisher: Publisher


@cache
def _connections() -> _Connections:
    """Made at a process's first task, so no connection crosses a fork."""
    settings = Settings()
    # A process that freezes in a transaction must not keep its rows locked for longer than a task may take.
    engine = connect(settings, idle_transaction_seconds=app.conf.task_seconds)
    return _Connections(settings, session_factory(engine), Broker(str(settings.broker_url)), Publisher(settings))


@contextmanager
def _working_on(what: str) -> Iterator[_Connections]:
    """Keep the watchdog informed, and leave to the sweeper whatever an outage interrupts."""
    try:
        with app.conf.pulse.task():
            yield _connections()
    except (*STORAGE_ERRORS, OSError, RedisError) as error:
        _log.warning("%s could not be finished, and will be tried again: %s", what, logs.cause(error))


def _was_redelivered(task: Any) -> bool:
    """Whether the message has come again, as it does when the process that held it has died."""
    return bool(task.request.delivery_info.get("redelivered"))


def grade_submission(task: Any, submission_id: int) -> None:
    """Grade the submission at the front of the queue. Students take turns, so it may not be `submission_id`."""
    limits = tries.SLOW if task.name == Queue.SLOW_SUBMISSION else tries.QUICK
    with _working_on("A submission") as connections, postgres.patience(limits.patience_seconds):
        if _was_redelivered(task):
            with connections.sessions.begin() as session:
                claims.note_crash(session, task.request.id)
            connections.publisher.publish(Queue.SLOW_SUBMISSION, submission_id)
        set_aside_id = queue.process_next(connections.sessions, limits, holder=task.request.id)
        if set_aside_id is not None:
            connections.publisher.publish(Queue.SLOW_SUBMISSION, set_aside_id)


def read_sheet_upload(task: Any, _upload_id: int) -> None:
    """The message earns one turn, as a submission's does. If its process dies, the sweeper sends another."""
    limits = tries.SLOW if task.name == Queue.SLOW_SHEET_UPLOAD else tries.QUICK
    with _working_on("An upload to a sheet") as links, postgres.patience(limits.patience_seconds):
        following = sheet_queue.read_next(links.sessions, limits, holder=task.request.id)
        if following:
            links.publisher.publish(Queue.SLOW_SHEET_UPLOAD if following.is_slow else Queue.SHEET_UPLOAD, following.id)


def advance_regrade(task: Any, regrade_id: int) -> None:
    """Do one short batch and go to the back of the queue, so that uploads never wait long."""
    own_queue = Queue(task.name)
    limits = tries.SLOW if own_queue == Queue.SLOW_REGRADE else tries.QUICK
    with _working_on(f"Regrade {regrade_id}") as connections, postgres.patience(limits.patience_seconds):
        if _was_redelivered(task):
            with connections.sessions.begin() as session:
                batches.note_crash(session, regrade_id, task.request.id)
        batch = batches.claim(connections.sessions, regrade_id, holder=task.request.id, queues=[limits])
        if batch is None:
            return
        try:
            if connections.broker.backlog(own_queue) == 0:
                connections.publisher.publish(own_queue, regrade_id)  # for any process that is idle
        finally:
            batches.work_through(connections.sessions, batch)
        connections.publisher.publish(own_queue, regrade_id)


def build_solution(solution_id: int) -> None:
    """Build one student's worked solution."""
    with _working_on(f"Solution {solution_id}") as connections, connections.sessions.begin() as session:
        worked_solutions.build(session, solution_id)


def do_chore(name: str) -> None:
    """Do one round and go to the back of the queue, so that chores take turns."""
    with _working_on(f"The chore “{name}”") as connections:
        if chores.do_round(connections.sessions, connections.settings, name):
            connections.publisher.chore(name)


def _keep_own_logging(**_details: object) -> None:
    logs.configure(Settings())


# Only tasks that count their crashes may come back after killing a process. Any other would do so for ever.
app.task(grade_submission, name=Queue.SUBMISSION.value, bind=True, reject_on_worker_lost=True)
app.task(grade_submission, name=Queue.SLOW_SUBMISSION.value, bind=True, reject_on_worker_lost=True)
app.task(advance_regrade, name=Queue.REGRADE.value, bind=True, reject_on_worker_lost=True)
app.task(advance_regrade, name=Queue.SLOW_REGRADE.value, bind=True, reject_on_worker_lost=True)
app.task(read_sheet_upload, name=Queue.SHEET_UPLOAD.value, bind=True)
app.task(read_sheet_upload, name=Queue.SLOW_SHEET_UPLOAD.value, bind=True)
app.task(build_solution, name=Queue.SOLUTION.value)
app.task(do_chore, name=Queue.CHORE.value, time_limit=chores.ROUND_SECONDS)
signals.setup_logging.connect(_keep_own_logging)
