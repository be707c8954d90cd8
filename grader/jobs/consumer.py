"""The Celery worker of one lane, which runs in a process that the watchdog has forked."""

import os
import signal
import socket
import sys
from typing import Any

from celery import bootsteps, platforms

from grader.jobs.broker import transport_options, verifying
from grader.jobs.lanes import Lane
from grader.jobs.overruns import EndOverruns
from grader.jobs.pulse import Pulse
from grader.jobs.tasks import app


class _EndWithWatchdog(bootsteps.StartStopStep):  # type: ignore[misc]
    """However the watchdog ends, even by SIGKILL, its lanes must not live on unwatched."""

    requires = ("celery.worker.components:Timer",)

    def start(self, worker: Any) -> None:
        worker.timer.call_repeatedly(1, self._check)

    def _check(self) -> None:
        if os.getppid() != app.conf.watchdog_id:
            os.kill(os.getpid(), signal.SIGKILL)


class _NoticeDeathsSoon(bootsteps.StartStopStep):  # type: ignore[misc]
    """Celery gives up a dead process's task only every five seconds, and takes no other in its place until then."""

    requires = ("celery.worker.components:Timer", "celery.worker.components:Pool")

    def start(self, worker: Any) -> None:
        worker.timer.call_repeatedly(0.25, worker.pool.maintain_pool)


def consume(lane: Lane, processes: int, broker_url: str, pulse: Pulse, watchdog_id: int) -> None:
    """Work until SIGTERM or SIGINT."""
    platforms.set_pdeathsig("SIGKILL")  # on Linux, this ends even a lane that is frozen
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    app.conf.update(
        broker_url=verifying(broker_url),
        broker_transport_options={
            **transport_options(5),
            "queue_order_strategy": lane.order,
            "health_check_interval": 5,
        },
        task_queues={queue.value: {"routing_key": queue.value} for queue in lane.queues},
        task_default_queue=lane.queues[0].value,
        task_seconds=lane.task_seconds,
        pulse=pulse,
        watchdog_id=watchdog_id,
    )
    app.steps["worker"].update([_EndWithWatchdog, _NoticeDeathsSoon, EndOverruns])
    worker = app.Worker(
        hostname=f"{lane.name}-{os.getpid()}@{socket.gethostname()}",
        concurrency=processes,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    sys.exit(worker.exitcode or 0)
