"""Finds answers that fit a classmate's numbers or arm rather than the student's own."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Select, bindparam, delete, func, or_, select
from sqlalchemy.orm import Session, contains_eager, joinedload

from grader.assignments import Assignment, Variant
from grader.course.models import ClassmateMatch, Submission, Telltale
from grader.marking import telltale_answers, telltale_formulas
from grader.marking.copy_fingerprints import fingerprints_of_builds
from grader.marking.report import Report

# A four-decimal paste is off by 5e-5; anything looser would let a large class match by chance.
_TOLERANCE = 1e-4
# Fewer numbers than this can agree by chance too.
_MIN_ENTRIES = 4
# Keeps a task's telltale for formulas apart from the one for numbers, and says which one matched.
_AS_FORMULA = " (formula)"
# A formula whose lengths are symbols tells only how an arm is built. Many students share a build, so few are named.
_BY_BUILD = " (formula for an arm of that build: weaker evidence)"
_MOST_NAMED_BY_BUILD = 3


def store_telltales(session: Session, homework_id: int, user_id: int, assignment: Assignment, variant: Variant) -> None:
    """Keep a few of the student's right answers, by which a classmate's copy of their work is known."""
    session.execute(delete(Telltale).where(Telltale.homework_id == homework_id, Telltale.user_id == user_id))
    telltales = telltale_answers(assignment, variant)
    for task, value in telltale_formulas(assignment, variant).items():
        telltales[task + _AS_FORMULA] = value
    for task, value in fingerprints_of_builds(assignment, variant).items():
        telltales[task + _BY_BUILD] = value
    for task, answer in telltales.items():
        entries = np.asarray(answer, dtype="<f8").ravel()
        norm = float(np.linalg.norm(entries))
        session.add(Telltale(homework_id=homework_id, user_id=user_id, task=task, norm=norm, entries=entries.tobytes()))


def _wrong_answers(report: Report) -> dict[str, NDArray[np.float64]]:
    """By the name of the telltale to compare each with."""
    answers: dict[str, NDArray[np.float64]] = {}
    for task in report.tasks:
        if task.status not in ("wrong", "partial") or task.answer is None:
            continue
        if task.answer.is_formula:
            names = [task.name + _AS_FORMULA, task.name + _BY_BUILD]
            entries = np.array(task.answer.at_probe or (), dtype=float)
        else:
            names, entries = [task.name], np.array(task.answer.rows, dtype=float).ravel()
        if entries.size and np.all(np.abs(entries) < 1e12):
            answers |= dict.fromkeys(names, entries)
    return answers


@lru_cache(maxsize=32)
def _near_any_of(count: int) -> Select[int, str, bytes]:
    """Classmates' telltales in any of so many ranges of the norm. It runs for most uploads, so it is built once."""
    near = []
    for number in range(count):
        in_range = Telltale.norm.between(bindparam(f"low{number}"), bindparam(f"high{number}"))
        near.append((Telltale.task == bindparam(f"task{number}")) & in_range)
    others = (Telltale.homework_id == bindparam("homework"), Telltale.user_id != bindparam("user"))
    return select(Telltale.user_id, Telltale.task, Telltale.entries).where(*others, or_(*near))


def flag_matches(session: Session, submission: Submission, report: Report) -> None:
    """Note each classmate for whom some of the submission's wrong answers would be right."""
    answers = _wrong_answers(report)
    if not answers:
        return
    wanted: dict[str, object] = {"homework": submission.homework_id, "user": submission.user_id}
    for number, (task, entries) in enumerate(answers.items()):
        norm = float(np.linalg.norm(entries))
        slack = _TOLERANCE * entries.size**0.5
        wanted |= {f"task{number}": task, f"low{number}": norm - slack, f"high{number}": norm + slack}
    matched: dict[int, list[str]] = defaultdict(list)
    for user_id, task, stored in session.execute(_near_any_of(len(answers)), wanted):
        theirs = np.frombuffer(stored, dtype="<f8")
        if theirs.size == answers[task].size and np.allclose(answers[task], theirs, rtol=0, atol=_TOLERANCE):
            matched[user_id].append(task)
    telling = {user_id: tasks for user_id, tasks in matched.items() if _are_enough(tasks, answers)}
    for user_id, tasks in _strongest(telling).items():
        session.add(ClassmateMatch(submission_id=submission.id, classmate_id=user_id, tasks=", ".join(sorted(tasks))))


def _are_enough(tasks: Sequence[str], answers: dict[str, NDArray[np.float64]]) -> bool:
    return sum(answers[task].size for task in tasks) >= _MIN_ENTRIES


def _strongest(matched: dict[int, list[str]]) -> dict[int, list[str]]:
    """The classmates whose own numbers are in the answers or, if there is none, a few whose build is."""
    by_numbers = {}
    for user_id, tasks in matched.items():
        own_tasks = [task for task in tasks if not task.endswith(_BY_BUILD)]
        if own_tasks:
            by_numbers[user_id] = own_tasks
    return by_numbers or {user_id: matched[user_id] for user_id in sorted(matched)[:_MOST_NAMED_BY_BUILD]}


def matches_in(session: Session, homework_id: int, submission_id: int | None = None) -> Sequence[ClassmateMatch]:
    """The flags of a homework, or of one submission in it. Newest first."""
    query = (
        select(ClassmateMatch).join(Submission).where(Submission.homework_id == homework_id, ~Submission.is_excluded)
    )
    if submission_id is not None:
        query = query.where(Submission.id == submission_id)
    people = (
        contains_eager(ClassmateMatch.submission).joinedload(Submission.user),
        joinedload(ClassmateMatch.classmate),
    )
    return session.scalars(query.options(*people).order_by(ClassmateMatch.id.desc())).all()


def flagged_student_count(session: Session, homework_id: int) -> int:
    """How many students have a flag."""
    query = select(func.count(Submission.user_id.distinct())).join(ClassmateMatch)
    return session.scalars(query.where(Submission.homework_id == homework_id, ~Submission.is_excluded)).one()
