"""Keeps what was last judged of each submission, so that a regrade judges only what an edit has changed.

Verdicts carry fingerprints of all that they depend on. So any may be kept at any time, even those of a regrade that is
never applied: stale ones are noticed, and cost only time.
"""

from collections.abc import Mapping

from sqlalchemy import func, select, true
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from grader.course.models.work import StoredVerdicts
from grader.marking import Verdicts


def _replacing(adding: postgresql.Insert | sqlite.Insert) -> postgresql.Insert | sqlite.Insert:
    columns = {name: adding.excluded[name] for name in ("verdicts", "has_failed_diagnosis")}
    return adding.on_conflict_do_update(index_elements=["submission_id"], set_=columns)


_KEEPING = {
    "postgresql": _replacing(postgresql.insert(StoredVerdicts)),
    "sqlite": _replacing(sqlite.insert(StoredVerdicts)),
}


def keep(session: Session, by_submission: Mapping[int, Verdicts]) -> None:
    """Store them in place of any earlier ones."""
    # In order, so that two regrades of the same submissions cannot deadlock.
    rows = [_row(one, by_submission[one]) for one in sorted(by_submission)]
    if rows:
        connection = session.connection()
        connection.execute(_KEEPING[connection.dialect.name], rows)


def count_failed_diagnoses(session: Session) -> int:
    """How many submissions have a wrong answer whose diagnosis raised an error."""
    return session.scalars(select(func.count()).where(StoredVerdicts.has_failed_diagnosis == true())).one()


def _row(submission_id: int, verdicts: Verdicts) -> dict[str, object]:
    has_failed = bool(verdicts.failed_diagnoses)
    return {"submission_id": submission_id, "verdicts": verdicts.to_json(), "has_failed_diagnosis": has_failed}
