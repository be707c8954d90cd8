"""A worker's three lanes. Each has processes of its own, so that long work is never in the way of short work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy.orm import Session

from grader.course.regrades import batches
from grader.course.sheets import queue as sheet_queue
from grader.course.submissions import claims, tries
from grader.jobs import chores
from grader.jobs.broker import Queue

_MOST_IN_A_SWEEP = 1000


@dataclass(frozen=True)
class Lane:
    """A group of worker processes, and the queues that they serve."""

    name: str
    queues: tuple[Queue, ...]
    # Kombu's name for how the next queue is chosen. With "priority", it is the first that has a message.
    order: str
    # A task that works or hangs for longer has its process killed. Waiting for a core does not count.
    task_seconds: int
    # For each process that `kinegrade worker` was asked for.
    share: float
    fewest_processes: int = 1

    def processes(self, asked_for: int) -> int:
        return max(self.fewest_processes, math.ceil(self.share * asked_for))


QUICK = Lane("quick", (Queue.SUBMISSION, Queue.SHEET_UPLOAD, Queue.REGRADE), "priority", task_seconds=20, share=1)
_SLOW_QUEUES = (Queue.SLOW_SUBMISSION, Queue.SLOW_SHEET_UPLOAD, Queue.SLOW_REGRADE)
SLOW = Lane("slow", _SLOW_QUEUES, "round_robin", task_seconds=90, share=0.5)
# A chore may spend its time waiting for another server, so one process would not be enough.
SIDE = Lane("side", (Queue.CHORE, Queue.SOLUTION), "round_robin", task_seconds=120, share=0.5, fewest_processes=2)
LANES = (QUICK, SLOW, SIDE)


def waiting(session: Session, queue: Queue) -> Sequence[int | str]:
    """What the database says is to be done in this queue and is not claimed, as the arguments of its task."""
    match queue:
        case Queue.SUBMISSION:
            return claims.waiting(session, tries.QUICK, limit=_MOST_IN_A_SWEEP)
        case Queue.SLOW_SUBMISSION:
            return claims.waiting(session, tries.SLOW, limit=_MOST_IN_A_SWEEP)
        case Queue.SHEET_UPLOAD:
            return sheet_queue.waiting(session, tries.QUICK, limit=_MOST_IN_A_SWEEP)
        case Queue.SLOW_SHEET_UPLOAD:
            return sheet_queue.waiting(session, tries.SLOW, limit=_MOST_IN_A_SWEEP)
        case Queue.REGRADE:
            return batches.waiting(session, tries.QUICK)
        case Queue.SLOW_REGRADE:
            return batches.waiting(session, tries.SLOW)
        case Queue.CHORE:
            return chores.due(session)
        case Queue.SOLUTION:
            return ()  # the page that waits for one asks again by itself
