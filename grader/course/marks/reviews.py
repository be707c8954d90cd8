"""Where people correct a whole mark: overrides, excusals and regrade requests."""

from collections.abc import Sequence

from sqlalchemy import exists, func, select, update
from sqlalchemy.orm import Session, contains_eager, joinedload

from grader.course import audit
from grader.course.actions.recording import staff_action
from grader.course.errors import CourseError
from grader.course.locks import lock
from grader.course.marks import by_hand, marking_list
from grader.course.marks.standing import Attempt
from grader.course.marks.standings import Standing, standing_of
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
    """Set the student's mark. With no score, end their override or excusal and go back to the calculated mark.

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
    _add(session, actor, homework, student, new)


def excuse(session: Session, actor: User, homework: Homework, student: User, reason: str) -> None:
    """Leave the homework out of the student's total. The next override, or its withdrawal, ends that."""
    _add(session, actor, homework, student, Override(excused=True, reason=reason))


def _add(session: Session, actor: User, homework: Homework, student: User, new: Override) -> None:
    if not new.reason.strip():
        raise CourseError("Give a reason. The student will see it.")
    if new.excused:
        what, outcome = "Excused by staff", "excused"
    elif new.score is None:
        what, outcome = "Staff went back to the calculated mark", "calculated mark"
    else:
        what, outcome = "Set by staff", f"{new.score:g}"
    with staff_action(session, actor, homework, f"{what}: {new.reason}", user_ids=[student.id]) as effects:
        before = standing_of(session, homework, student.id)
        if before.override and not (before.is_excused and new.excused):
            ended = override_in_words(before)
            effects.notes.append(f"This ends {student.name}'s {ended}, which was given for: “{before.override.reason}”")
        new.homework_id, new.user_id, new.author = homework.id, student.id, actor
        session.add(new)
        was = "no mark" if before.score is None else f"{before.score:g}"
        summary = f"“{homework.title}” for {student.login}: {'excused' if before.is_excused else was} → {outcome}."
        audit.record(session, actor, homework.course_id, "override", f"{summary} {new.reason}")


def override_in_words(standing: Standing) -> str:
    """What is in force for a student: "excusal", "override of 7" or the like, or nothing."""
    if standing.override is None:
        return ""
    return "excusal" if standing.override.score is None else f"override of {standing.override.score:g}"


def overrides_of(session: Session, homework_id: int, user_id: int) -> Sequence[Override]:
    """A student's overrides, excusals and their withdrawals, newest first."""
    query = select(Override).filter_by(homework_id=homework_id, user_id=user_id).options(joinedload(Override.author))
    return session.scalars(query.order_by(Override.id.desc())).all()


def override_stamp(session: Session, homework: Homework, user_id: int) -> str:
    """A value that changes with each override of this student's mark, and with the homework's points."""
    newest_id = session.scalar(select(func.max(Override.id)).filter_by(homework_id=homework.id, user_id=user_id))
    return f"{newest_id or 0}/{homework.max_score}"


def check_stamp(session: Session, homework: Homework, user_id: int, stamp: str) -> None:
    """Refuse an override from someone who has not seen the last one, or the present points."""
    lock(session, homework)
    if stamp != override_stamp(session, homework, user_id):
        raise CourseError(
            "Nothing was saved: this mark was overridden, or the points were edited, while you had it open. "
            "Check the mark on this page, and save again if yours should replace it."
        )


def requests_on(session: Session, submission: Submission) -> Sequence[RegradeRequest]:
    """The regrade requests about one submission, oldest first."""
    query = select(RegradeRequest).filter_by(submission_id=submission.id)
    return session.scalars(query.order_by(RegradeRequest.id)).all()


def ask(session: Session, submission: Submission, question: str) -> None:
    """The author of a submission asks the staff to look at it again."""
    if any(request.answer is None for request in requests_on(session, submission)):
        raise CourseError("You have asked about this submission already. Wait for the answer.")
    session.add(RegradeRequest(submission=submission, question=question))
    summary = f"{submission.user.login} asked for a regrade in “{submission.homework.title}”"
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

    Either way, a later and better attempt still counts.
    """
    submission, homework = request.submission, request.submission.homework
    reason = "Answer to a regrade request"
    with staff_action(session, actor, homework, reason, user_ids=[submission.user_id]) as effects:
        unanswered = update(RegradeRequest).where(RegradeRequest.id == request.id, RegradeRequest.answer.is_(None))
        answered = unanswered.values(answer=reply, answered_at=now(), answered_by_id=actor.id, is_unread=True)
        if session.scalar(answered.returning(RegradeRequest.id)) is None:
            raise CourseError("A colleague has answered this request already. You can still change the mark by hand.")
        if new_score is not None and task:
            effects.notes += _give_points(session, actor, submission, task, new_score)
        elif new_score is not None:
            effects.notes.append(f"This sets the mark for the whole assignment to {new_score:g}.")
            override(session, actor, homework, submission.user, new_score, reply, is_final=False, about=submission)
        summary = f"Answered the regrade request of {submission.user.login} on “{homework.title}”: {reply}"
        audit.record(session, actor, homework.course_id, "request", summary)


def _give_points(session: Session, actor: User, submission: Submission, task: str, points: float) -> list[str]:
    """Set one task's points, and keep its comment and rubric items. Returns what the preview should say."""
    before = marks_of(session, submission).tasks.get(task)
    entry = by_hand.Entry(task, points=points)
    if before and before.mark:
        item_ids, mark = [item.id for item in before.given_items], before.mark
        entry = by_hand.Entry(task, before.revision, points, item_ids, mark.comment, work_in=mark.submission_id)
    elif before and before.task.marked_by_hand:
        # A report that came in time is not late because the request is about a later submission.
        submissions = marking_list.submissions_in(session, submission.homework_id, submission.user_id)
        files = marking_list.files_in([one for one in submissions if one.id <= submission.id])
        entry = by_hand.Entry(task, points=points, work_in=marking_list.likely_work_in(before, files))
    old_points = "no mark" if before is None or before.points is None else f"{round(before.points, 4):g}"
    by_hand.save(session, actor, submission, [entry], seen_through=submission.id)
    after = marks_of(session, submission)
    standing, changed = after.standing, after.tasks[task].task
    notes = [f"{task} goes from {old_points} to {points:g}, out of {changed.points:g}."]
    if standing.is_overridden:
        notes.append(f"The student's {override_in_words(standing)} stays, and counts instead of these points.")
    elif standing.counted and not changed.marked_by_hand and not _is_in(session, standing.counted, submission, task):
        notes.append("Another of the student's attempts counts, and not this one.")
    return notes


def _is_in(session: Session, attempt: Attempt, submission: Submission, task: str) -> bool:
    """Whether an attempt has the submission's answer to a task, and so shares staff's points for it."""
    return session.get_one(Submission, attempt.submission_id).id_for_marks(task) == submission.id_for_marks(task)


def unread_answers(session: Session, user: User) -> Sequence[RegradeRequest]:
    """The answers that a student has not opened, in all their courses."""
    own = select(RegradeRequest).join(Submission).where(Submission.user_id == user.id, RegradeRequest.is_unread)
    # An answer may have been undone before it was read.
    own = own.where(RegradeRequest.answer.is_not(None), ~Submission.is_excluded)
    enrolled = (Enrolment.course_id == Homework.course_id, Enrolment.user_id == user.id, Enrolment.active)
    reachable = own.join(Homework).where(exists().where(*enrolled))
    with_homework = contains_eager(RegradeRequest.submission).contains_eager(Submission.homework)
    return session.scalars(reachable.options(with_homework).order_by(RegradeRequest.id)).all()


def note_read(requests: Sequence[RegradeRequest]) -> bool:
    """Mark as read the answers that their student has on screen. True if that leaves something to commit."""
    unread = [request for request in requests if request.is_unread]
    for request in unread:
        request.is_unread = False
    return bool(unread)


def requests_in(session: Session, course_id: int, *, offset: int, limit: int) -> Sequence[RegradeRequest]:
    """A course's regrade requests: the open ones first, and the oldest of those first."""
    submission = contains_eager(RegradeRequest.submission)
    query = (
        select(RegradeRequest)
        .join(Submission)
        .join(Homework)
        .where(Homework.course_id == course_id, ~Submission.is_excluded)
        .options(submission.joinedload(Submission.user), submission.contains_eager(Submission.homework))
        .order_by(RegradeRequest.answered_at.desc().nulls_first(), RegradeRequest.id)
    )
    return session.scalars(query.offset(offset).limit(limit)).all()


def open_request_count(session: Session, course_id: int) -> int:
    """How many requests wait for an answer."""
    query = select(func.count(RegradeRequest.id)).join(Submission).join(Homework).where(~Submission.is_excluded)
    return session.scalars(query.where(Homework.course_id == course_id, RegradeRequest.answer.is_(None))).one()
