"""Where people correct a whole mark: overrides, excusals and regrade requests."""

from collections.abc import Sequence

from sqlalchemy import exists, func, select, update
from sqlalchemy.orm import Session, contains_eager, joinedload

from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.locks import lock
from grader.course.marks import by_hand
from grader.course.marks.standings import standing_of
from grader.course.marks.submission_marks import marks_of
from grader.course.models import Enrolment, Homework, Override, RegradeRequest, Submission, User, now


def override(
    session: Session,
    actor: User,
    homework: Homework,
    student: User,
    score: float | None,
    reason: str,
    *,
    is_final: bool = True,
    about: Submission | None = None,
) -> None:
    """Set the student's mark, or with no score go back to the computed one.

    Unless it is final, a better mark that the student earns afterwards takes its place: after the submission that it
    is `about`, or else after their newest.
    """
    lock(session, homework)
    if score is not None and not 0 <= score <= homework.max_score:
        raise CourseError(f"The mark must be from 0 to {homework.max_score:g}.")
    new = Override(score=score, out_of=homework.max_score, reason=reason)
    if score is not None and not is_final:
        standing = standing_of(session, homework, student.id)
        # A raise gives way to any better mark, one from a regrade too. A cut must stand over the work so far.
        is_raise = score >= (standing.earned or 0.0)
        newest_covered_id = about.id if about else standing.newest_finished_id
        new.covers_through = 0 if is_raise else newest_covered_id
    _add(session, actor, homework, student, new, "computed mark" if score is None else f"{score:g}")


def excuse(session: Session, actor: User, homework: Homework, student: User, reason: str) -> None:
    """Leave the homework out of the student's total. The next override, or its withdrawal, ends that."""
    _add(session, actor, homework, student, Override(excused=True, reason=reason), "excused")


def _add(session: Session, actor: User, homework: Homework, student: User, new: Override, outcome: str) -> None:
    if not new.reason.strip():
        raise CourseError("Give a reason. The student will see it.")
    lock(session, homework)
    before = standing_of(session, homework, student.id)
    was = "no mark" if before.score is None else f"{before.score:g}"
    if before.is_excused:
        was = "excused"
    new.homework_id, new.user_id, new.author = homework.id, student.id, actor
    with staff_action(session, actor, homework, f"Set by staff: {new.reason}", user_ids=[student.id]):
        session.add(new)
    summary = f"“{homework.title}” for {student.login}: {was} → {outcome}. {new.reason}"
    audit.record(session, actor, homework.course_id, "override", summary)


def overrides_of(session: Session, homework_id: int, user_id: int) -> Sequence[Override]:
    """Newest first, withdrawals too."""
    query = select(Override).filter_by(homework_id=homework_id, user_id=user_id).options(joinedload(Override.author))
    return session.scalars(query.order_by(Override.id.desc())).all()


def override_stamp(session: Session, homework: Homework, user_id: int) -> str:
    """Changes with each override of this student's mark, and with the homework's points."""
    newest_id = session.scalar(select(func.max(Override.id)).filter_by(homework_id=homework.id, user_id=user_id))
    return f"{newest_id or 0}/{homework.max_score}"


def check_stamp(session: Session, homework: Homework, user_id: int, stamp: str) -> None:
    """Refuse an override from someone who has not seen the last one, or the present points."""
    lock(session, homework)
    if stamp != override_stamp(session, homework, user_id):
        raise CourseError(
            "Nothing was saved: this mark was overridden, or the points were edited, while you had it open. "
            "Look at it as it stands, and save again if yours should replace it."
        )


def requests_on(session: Session, submission: Submission) -> Sequence[RegradeRequest]:
    """Oldest first."""
    query = select(RegradeRequest).filter_by(submission_id=submission.id)
    return session.scalars(query.order_by(RegradeRequest.id)).all()


def ask(session: Session, submission: Submission, question: str) -> None:
    """The author of a submission asks the staff to look at it again."""
    if any(request.answer is None for request in requests_on(session, submission)):
        raise CourseError("You have asked about this submission already. Wait for the answer.")
    session.add(RegradeRequest(submission=submission, question=question))
    summary = f"{submission.user.login} asked for a regrade of submission {submission.id}"
    audit.record(session, submission.user, submission.homework.course_id, "request", summary)


def answer(
    session: Session,
    actor: User,
    request: RegradeRequest,
    reply: str,
    new_score: float | None = None,
    *,
    task: str | None = None,
) -> None:
    """Answer a request. A new score is for the task if one is named, or else for the whole homework.

    Neither holds back a later and better attempt.
    """
    submission, reason = request.submission, "Answer to a regrade request"
    with staff_action(session, actor, submission.homework, reason, user_ids=[submission.user_id]):
        _answer(session, actor, request, reply, new_score, task)


def _answer(
    session: Session, actor: User, request: RegradeRequest, reply: str, new_score: float | None, task: str | None
) -> None:
    unanswered = update(RegradeRequest).where(RegradeRequest.id == request.id, RegradeRequest.answer.is_(None))
    answered = unanswered.values(answer=reply, answered_at=now(), answered_by_id=actor.id, is_unread=True)
    if session.scalar(answered.returning(RegradeRequest.id)) is None:
        raise CourseError("A colleague has answered this request already. You can still change the mark by hand.")
    submission = request.submission
    if new_score is not None and task:
        _give_points(session, actor, submission, task, new_score)
    elif new_score is not None:
        override(
            session, actor, submission.homework, submission.user, new_score, reply, is_final=False, about=submission
        )
    summary = f"Answered {submission.user.login} on submission {submission.id}: {reply}"
    audit.record(session, actor, submission.homework.course_id, "request", summary)


def _give_points(session: Session, actor: User, submission: Submission, task: str, points: float) -> None:
    """Whatever else the task's mark has stays."""
    line = marks_of(session, submission).tasks.get(task)
    entry = by_hand.Entry(task, points=points)
    if line and line.mark:
        item_ids = [item.id for item in line.given_items]
        entry = by_hand.Entry(task, line.revision, points, item_ids, line.mark.comment, work_in=line.mark.submission_id)
    by_hand.save(session, actor, submission, [entry], seen_through=submission.id)


def unread_answers(session: Session, user: User) -> Sequence[RegradeRequest]:
    """The answers that a student has not opened, in all their courses."""
    own = select(RegradeRequest).join(Submission).where(Submission.user_id == user.id, RegradeRequest.is_unread)
    enrolled = (Enrolment.course_id == Homework.course_id, Enrolment.user_id == user.id, Enrolment.active)
    reachable = own.join(Homework).where(exists().where(*enrolled))
    with_homework = contains_eager(RegradeRequest.submission).contains_eager(Submission.homework)
    return session.scalars(reachable.options(with_homework).order_by(RegradeRequest.id)).all()


def note_read(requests: Sequence[RegradeRequest]) -> bool:
    """Their author has these on screen. True if that leaves something to commit."""
    unread = [request for request in requests if request.is_unread]
    for request in unread:
        request.is_unread = False
    return bool(unread)


def requests_in(session: Session, course_id: int, *, offset: int, limit: int) -> Sequence[RegradeRequest]:
    """Open ones first, oldest first."""
    submission = contains_eager(RegradeRequest.submission)
    query = (
        select(RegradeRequest)
        .join(Submission)
        .join(Homework)
        .where(Homework.course_id == course_id)
        .options(submission.joinedload(Submission.user), submission.contains_eager(Submission.homework))
        .order_by(RegradeRequest.answered_at.desc().nulls_first(), RegradeRequest.id)
    )
    return session.scalars(query.offset(offset).limit(limit)).all()


def open_request_count(session: Session, course_id: int) -> int:
    """How many requests wait for an answer."""
    query = select(func.count(RegradeRequest.id)).join(Submission).join(Homework)
    return session.scalars(query.where(Homework.course_id == course_id, RegradeRequest.answer.is_(None))).one()
