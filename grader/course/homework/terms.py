"""Loads each student's terms: the homework's rules, with their extension, accommodation and disclosure."""

from collections.abc import Collection, Sequence

from sqlalchemy import Integer, bindparam, or_, select
from sqlalchemy.orm import Session

from grader.course.homework.deadlines import Terms
from grader.course.models.homework import Accommodation, Disclosure, Extension, Homework

# Rows that the session has loaded before may have changed while it waited for a lock.
_AFRESH = {"populate_existing": True}
# This runs for every upload, so it is one query, built once.
_USER = bindparam("user", type_=Integer)
_OF_ONE_USER = (
    select(Homework.id, Extension, Accommodation, Disclosure.at)
    .outerjoin(Extension, (Extension.homework_id == Homework.id) & (Extension.user_id == _USER))
    .outerjoin(Accommodation, (Accommodation.course_id == Homework.course_id) & (Accommodation.user_id == _USER))
    .outerjoin(Disclosure, (Disclosure.homework_id == Homework.id) & (Disclosure.user_id == _USER))
    .where(Homework.id.in_(bindparam("homework")))
    .execution_options(**_AFRESH)
)


class ClassTerms:
    """The terms in some homework of the users with these ids or, by default, of everyone."""

    def __init__(self, session: Session, homework: Sequence[Homework], user_ids: Collection[int] | None = None) -> None:
        self._usual = {one.id: Terms(one) for one in homework}
        # By a homework's id and a user's, for the students whose terms are not the usual ones.
        self._own: dict[tuple[int, int], Terms] = {}
        if user_ids is not None and len(user_ids) == 1:
            self._load_one_user(session, *user_ids)
        elif user_ids is None or user_ids:
            self._load_everyone(session, homework)

    def of(self, homework: Homework, user_id: int) -> Terms:
        """One student's terms in one of the homework."""
        return self._own.get((homework.id, user_id)) or self._usual[homework.id]

    def _load_one_user(self, session: Session, user_id: int) -> None:
        rows = session.execute(_OF_ONE_USER, {"homework": list(self._usual), "user": user_id})
        for homework_id, extension, accommodation, disclosed_at in rows:
            rules = self._usual[homework_id].homework
            self._own[homework_id, user_id] = Terms(rules, extension, accommodation, disclosed_at)

    def _load_everyone(self, session: Session, homework: Sequence[Homework]) -> None:
        extended = select(Extension).where(Extension.homework_id.in_(self._usual))
        accommodated = select(Accommodation).where(Accommodation.course_id.in_({one.course_id for one in homework}))
        # Released solutions close a homework anyway, so most of a class's disclosures change nothing.
        changes_something = or_(
            Disclosure.homework_id.in_([one.id for one in homework if not one.solutions_released]),
            Disclosure.user_id.in_(extended.with_only_columns(Extension.user_id)),
            Disclosure.user_id.in_(accommodated.with_only_columns(Accommodation.user_id)),
        )
        disclosed = select(Disclosure.homework_id, Disclosure.user_id, Disclosure.at)
        disclosed = disclosed.where(Disclosure.homework_id.in_(self._usual), changes_something)

        extensions = {
            (one.homework_id, one.user_id): one for one in session.scalars(extended, execution_options=_AFRESH)
        }
        disclosed_at = {(one.homework_id, one.user_id): one.at for one in session.execute(disclosed)}
        accommodations = {}
        for accommodation in session.scalars(accommodated, execution_options=_AFRESH):
            for one in homework:
                if one.course_id == accommodation.course_id:
                    accommodations[one.id, accommodation.user_id] = accommodation
        for key in {*extensions, *accommodations, *disclosed_at}:
            rules = self._usual[key[0]].homework
            self._own[key] = Terms(rules, extensions.get(key), accommodations.get(key), disclosed_at.get(key))


def terms_of(session: Session, homework: Homework, user_id: int) -> Terms:
    """One student's terms in one homework."""
    return ClassTerms(session, [homework], [user_id]).of(homework, user_id)
