"""How soon uploads are graded in a rush.

The students of a large course send some of their files again, through the HTTP API of a fresh `kinegrade serve` on
loopback. Uploads leave on a fixed schedule, whether or not earlier ones have been answered, and each is timed from its
scheduled moment to its stored result. The sender shares the service's cores. A few uploads go first and are not
counted, so that each process has loaded its libraries, as it has by a deadline.
"""

import json
import os
import random
import statistics
import time
from collections import Counter
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import click
from sqlalchemy import make_url, select

from benchmarks.service import Program, release_option, restored, show, stored_course, submissions_option
from grader.cli.storage import open_database
from grader.course.models import State, Submission
from grader.course.models.regrades import Regrade, Stage
from grader.course.people import accounts
from grader.course.regrades import runs
from grader.course.storage.database import Sessions
from grader.course.submissions import queue
from grader.course.submissions.intake import uploads_of
from grader.jobs.publishing import Publisher
from tests.ops.uploading import upload
from tests.stack import Stack, descendants_of, serving, wait_for

_SENDERS = 50
_WARM_UP_UPLOADS = 100
_WARM_UP_RATE = 20


@dataclass(frozen=True)
class Rush:
    title: str
    kind: str
    rate: int
    target_seconds: float | None
    is_regrading: bool = False


_RUSHES = {
    "deadline": Rush("PostgreSQL and Redis", "postgres", 50, 1),
    "steady": Rush("PostgreSQL and Redis", "postgres", 20, 1),
    "regrading": Rush("PostgreSQL and Redis, during a regrade", "postgres", 20, 2, is_regrading=True),
    "embedded": Rush("Embedded", "embedded", 10, None),
}


@dataclass(frozen=True)
class Request:
    homework_id: int
    token: str
    files: dict[str, bytes]


def _requests(sessions: Sessions, count: int) -> list[Request]:
    with sessions.begin() as session:
        chosen = random.Random(0).sample(session.scalars(select(Submission).order_by(Submission.id)).all(), count)
        tokens = {user.id: accounts.create_token(session, user, "benchmark") for user in {one.user for one in chosen}}
        # Under another name, a file is no repeat.
        files = [{f"new-{file.name}": file.data for file in uploads_of(session, one.id)} for one in chosen]
        return [Request(one.homework_id, tokens[one.user_id], own) for one, own in zip(chosen, files, strict=True)]


def _keep_regrading(stack: Stack, sessions: Sessions) -> None:
    with sessions.begin() as session:
        if session.scalar(select(Regrade.id).where(Regrade.stage == Stage.RUNNING)):
            return
        regrade_id = runs.start(session, None, afresh=True).id
    Publisher(stack.settings).regrade(regrade_id)


def _waits(stack: Stack, sessions: Sessions, requests: Sequence[Request], rate: int, is_regrading: bool) -> list[float]:
    """Send them, and time those that reach a result other than a failure."""
    started, replies = time.time(), []
    with ThreadPoolExecutor(_SENDERS) as senders:
        for index, one in enumerate(requests):
            if is_regrading and index % rate == 0:
                _keep_regrading(stack, sessions)
            due = started + index / rate
            time.sleep(max(0, due - time.time()))
            replies.append((due, senders.submit(upload, stack.url, one.homework_id, one.token, one.files)))
    answered = [(due, *reply.result()) for due, reply in replies]
    due_at = {json.loads(body)["id"]: due for due, status, body in answered if status == 201}
    with sessions() as session:
        wait_for(lambda: queue.health(session).waiting == 0, "the queue to drain", 600)
        done = session.scalars(select(Submission).where(Submission.id.in_(due_at), Submission.state != State.FAILED))
        return [one.finished_at.timestamp() - due_at[one.id] for one in done if one.finished_at]


def _part_of_service(process_id: int, stack: Stack, own_ids: Collection[int]) -> str | None:
    command = Path(f"/proc/{process_id}/cmdline").read_bytes()
    if b"redis-server" in command or b"valkey-server" in command:
        return "Redis"
    if process_id in own_ids:
        if b"reading.isolation" in command:
            return "the isolated readers"
        return "the portal" if b"web.server" in command else "the worker and the sweeper"
    database = make_url(stack.settings.database_url or "sqlite://").database
    return "PostgreSQL's connections" if database and f" {database} ".encode() in command else None


def processor_seconds(stack: Stack) -> Counter[str]:
    """So far, of the whole machine and of each part. A connection that has closed is only in the whole."""
    ticks = Counter({"the whole machine": sum(map(int, Path("/proc/stat").read_text().split()[1:4]))})
    own_ids = set(descendants_of(stack.process.pid))
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            part = _part_of_service(int(folder.name), stack, own_ids)
            if part:
                ticks[part] += sum(map(int, (folder / "stat").read_text().rpartition(")")[2].split()[11:13]))
    seconds = {name: count / os.sysconf("SC_CLK_TCK") for name, count in ticks.items()}
    return Counter(seconds | {"the sender": time.process_time()})


def measure(rush: Rush, course: Path, seconds: int) -> None:
    count = rush.rate * seconds
    with (
        restored(course, Program(), rush.kind) as settings,
        open_database(settings) as sessions,
        serving(settings) as stack,
    ):
        requests = _requests(sessions, count + _WARM_UP_UPLOADS)
        _waits(stack, sessions, requests[count:], _WARM_UP_RATE, is_regrading=False)
        before = processor_seconds(stack)
        waits = _waits(stack, sessions, requests[:count], rush.rate, rush.is_regrading)
        spent = processor_seconds(stack) - before
        locked = stack.log.read_text().count("database is locked")
    slow, target = statistics.quantiles(waits, n=20)[-1], rush.target_seconds
    print(f"{rush.title}: {rush.rate} uploads a second for {seconds} s")
    show("  errors", f"{count - len(waits)} of {count:,}", "none", len(waits) == count)
    show("  median wait for the result", f"{statistics.median(waits):.2f} s")
    show("  95th percentile", f"{slow:.2f} s", f"at most {target} s" if target else "", target and slow <= target)
    if rush.kind == "embedded":
        show("  “database is locked” in the log", str(locked), "none", locked == 0)
    if not rush.is_regrading:
        for where, total in spent.items():
            show(f"  processor time for each, in {where}", f"{1000 * total / count:.1f} ms")


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(_RUSHES)))
@submissions_option
@release_option
@click.option("--seconds", default=30, show_default=True, help="How long each rush lasts.")
def main(names: Sequence[str], submissions: int, release: str | None, seconds: int) -> None:
    """Time the named rushes, or all. --release only says which stored course to use."""
    course = stored_course(submissions, release)
    for name in names or _RUSHES:
        measure(_RUSHES[name], course, seconds)


if __name__ == "__main__":
    main()
