"""Chores: work that a feature wants done whenever its own rows say that some is due, such as mail to send.

To add one, write the two functions of a `Chore` and list it in `CHORES`. The sweeper notices within seconds that it
is due. To start it at once, call `Publisher.chore` after the commit.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from grader.course.bulk import importing
from grader.course.lms import chore as lms
from grader.course.models.base import now
from grader.course.models.work import ChoreLease
from grader.course.people import outbox, wiping
from grader.course.settings import Settings
from grader.course.sheets import uploading
from grader.course.storage.database import Sessions, insert_if_absent
from grader.course.submissions import quotas

# A round that takes longer is killed.
ROUND_SECONDS = 60
_REST_AFTER_ERROR = timedelta(seconds=30)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Chore:
    """A kind of background work, which is done in short rounds."""

    # One cheap query. It must be false while everything that is left waits for a later retry.
    is_due: Callable[[Session], bool]
    # Does a few seconds' worth and commits as it goes. It is called again for as long as the chore is due.
    do_round: Callable[[Sessions, Settings], object]


CHORES: dict[str, Chore] = {
    outbox.CHORE: Chore(outbox.is_due, outbox.send_due),
    "lms": Chore(lms.is_due, lms.do_round),
    "expired checks": Chore(quotas.has_expired_checks, quotas.delete_expired_checks),
    "old sheet uploads": Chore(uploading.has_old_uploads, uploading.delete_old_uploads),
    "erased people": Chore(wiping.is_due, wiping.wipe),
    "old zips": Chore(importing.has_old_zips, importing.discard_an_old_zip),
}


def due(session: Session) -> list[str]:
    """The names of the chores that have work to do, and that no process has claimed."""
    taken = set(session.scalars(select(ChoreLease.name).where(ChoreLease.ends_at > now())))
    return [name for name, chore in CHORES.items() if name not in taken and chore.is_due(session)]


def do_round(sessions: Sessions, settings: Settings, name: str) -> bool:
    """Do one round of a chore, unless another process has claimed it. Returns whether a further round should follow."""
    chore = CHORES.get(name)
    if chore is None or not _take_lease(sessions, name, chore):
        return False
    try:
        chore.do_round(sessions, settings)
    except Exception:
        _log.exception("The chore “%s” failed, and will be tried again", name)
        _end_lease(sessions, name, after=_REST_AFTER_ERROR)
        return False
    _end_lease(sessions, name, after=timedelta(0))
    return True


def _take_lease(sessions: Sessions, name: str, chore: Chore) -> bool:
    with sessions.begin() as session:
        if not chore.is_due(session):
            return False
        insert_if_absent(session, ChoreLease, name=name, ends_at=now())
        free = update(ChoreLease).where(ChoreLease.name == name, ChoreLease.ends_at <= now())
        taking = free.values(ends_at=now() + timedelta(seconds=ROUND_SECONDS))
        return session.scalar(taking.returning(ChoreLease.id)) is not None


def _end_lease(sessions: Sessions, name: str, *, after: timedelta) -> None:
    with sessions.begin() as session:
        session.execute(update(ChoreLease).where(ChoreLease.name == name).values(ends_at=now() + after))
