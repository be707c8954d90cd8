"""Finds the students whose numbers an edit changes, for its preview. Their numbers change when they next look."""

import time
from collections.abc import Iterator

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from grader.assignments import AssignmentError
from grader.course.homework.comparing import difference
from grader.course.homework.refitting import changed_names
from grader.course.homework.variants import in_version
from grader.course.homework.versions import Versions
from grader.course.models import StoredVariant
from grader.course.models.regrades import RegradePart

# For each student, by their id, the names of their numbers that change.
ChangedNumbers = dict[int, list[str]]


def untried_part(session: Session, regrade_id: int) -> RegradePart | None:
    """A part of the regrade in which some students' numbers have yet to be tried on the new version."""
    return session.scalar(select(RegradePart).filter_by(regrade_id=regrade_id, are_numbers_tried=False).limit(1))


def try_some(session: Session, part: RegradePart, seconds: float) -> None:
    """Go on through the class for so long, and store what was found. A draw can be slow, so workers do this."""
    deadline = time.monotonic() + seconds
    found, last_id, is_done = dict(part.changed_numbers), part.numbers_tried_through, True
    for stored, names in _tried(session, part, part.old_version, part.new_version, after_id=last_id):
        last_id = stored.id
        if names:
            found[str(stored.user_id)] = names
        if time.monotonic() > deadline:
            is_done = False
            break
    # If another worker has got further meanwhile, its findings stand.
    unchanged = update(RegradePart).filter_by(id=part.id, numbers_tried_through=part.numbers_tried_through)
    session.execute(unchanged.values(changed_numbers=found, numbers_tried_through=last_id, are_numbers_tried=is_done))


def on_apply(session: Session, part: RegradePart) -> ChangedNumbers:
    """What the workers found, and the same for students who first looked after that."""
    found = {int(user_id): names for user_id, names in part.changed_numbers.items()}
    later = _tried(session, part, part.old_version, part.new_version, after_id=part.numbers_tried_through)
    return found | {stored.user_id: names for stored, names in later if names}


def on_undo(session: Session, part: RegradePart) -> ChangedNumbers:
    """The students who have seen numbers that going back to the old version would change."""
    return {stored.user_id: names for stored, names in _tried(session, part, None, part.old_version) if names}


def _tried(
    session: Session, part: RegradePart, source: int | None, target: int, *, after_id: int = 0
) -> Iterator[tuple[StoredVariant, list[str]]]:
    """Each student, and what changes from one version to another. A `source` of None is the one they last saw."""
    versions = Versions(session, part.homework_id)
    if source and difference(versions[source], versions[target]).is_none:
        return
    seen = select(StoredVariant).filter_by(homework_id=part.homework_id, provisional=False)
    for stored in session.scalars(seen.where(StoredVariant.id > after_id).order_by(StoredVariant.id)).all():
        yield stored, _changed(stored, source or stored.version, target, versions)


def _changed(stored: StoredVariant, source: int, target: int, versions: Versions) -> list[str]:
    try:
        return changed_names(in_version(stored, source, versions), in_version(stored, target, versions))
    except AssignmentError as error:
        return [f"none can be drawn: {error}"]
