"""Worked solutions for a student's own numbers: asked for by the portal, built by a worker, then kept."""

import zlib
from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.course.homework.variants import ensure_numbers, in_version
from grader.course.homework.versions import Versions
from grader.course.models import Homework, StoredVariant, WorkedSolution, now
from grader.course.storage.database import insert_if_absent
from grader.solutions import solution_page

_ASK_AGAIN_AFTER = timedelta(seconds=60)


def solution_of(session: Session, homework: Homework, user_id: int) -> WorkedSolution:
    key = {"homework_id": homework.id, "user_id": user_id, "version": homework.version}
    query = select(WorkedSolution).filter_by(**key)
    if solution := session.scalar(query):
        return solution
    ensure_numbers(session, homework, user_id, preview=True)
    insert_if_absent(session, WorkedSolution, **key)
    return session.scalars(query).one()


def request_build(solution: WorkedSolution) -> bool:
    """True when its id should be published: at first, and again if that message seems lost."""
    if solution.requested_at and now() - solution.requested_at < _ASK_AGAIN_AFTER:
        return False
    solution.requested_at = now()
    return True


def build(session: Session, solution_id: int) -> None:
    solution = session.get(WorkedSolution, solution_id)
    if solution is None or solution.compressed_page:
        return
    versions = Versions(session, solution.homework_id)
    own = select(StoredVariant).filter_by(homework_id=solution.homework_id, user_id=solution.user_id)
    if stored := session.scalar(own):
        page = solution_page(versions[solution.version], in_version(stored, solution.version, versions))
        solution.compressed_page = zlib.compress(page.encode())


def page_of(solution: WorkedSolution) -> str | None:
    return zlib.decompress(solution.compressed_page).decode() if solution.compressed_page else None
