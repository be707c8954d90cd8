"""How one student's attempts, marks by hand, lateness and override make their mark. No database access."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from grader.course.homework.deadlines import Terms
from grader.course.marks.mark import Mark
from grader.course.models import Counted, Feedback, State
from grader.course.submissions.repeats import COSTS_ATTEMPT


class Attempt(NamedTuple):
    """One submission that is no mere check."""

    submission_id: int
    received_at: datetime
    state: str
    grade_id: int | None
    # The points of the automatically marked tasks, with the staff's adjustments, before any late penalty.
    raw_score: float | None
    # False for one that holds only work for the staff to read, such as a drawing.
    has_answers: bool
    # The earlier submission with the same answers, whose attempt this one shares.
    repeat_of: int | None

    @property
    def first_id(self) -> int:
        """The id of the submission that first held these answers."""
        return self.repeat_of or self.submission_id


class ManualMark(NamedTuple):
    """The points for a manual task, before any late penalty."""

    points: float
    # When the work that was marked came in.
    received_at: datetime
    # The id of the newest submission that the marker saw, or that holds nothing new for them.
    seen_through: int


class SetMark(NamedTuple):
    """The override in force. One with no score excuses the student."""

    score: float | None
    reason: str
    # Submissions with a higher id may beat it. None: it stands over them all.
    covers_through: int | None


@dataclass(slots=True)
class Standing:
    """One student in one homework: their stored mark, and all that it is calculated from."""

    mark: Mark
    terms: Terms
    attempts: Sequence[Attempt]  # oldest first
    override: SetMark | None
    # The homework's manual tasks, and the marks that some of them have.
    manual_tasks: Sequence[str]
    manual_marks: Mapping[str, ManualMark]
    # Mostly false, which spares a gradebook thousands of questions about penalties.
    _has_late_work: bool = field(init=False)

    def __post_init__(self) -> None:
        self._has_late_work = bool(self.attempts and self.terms.days_late(self.attempts[-1].received_at))

    @property
    def score(self) -> float | None:
        """The stored mark, or what there is of it while part is pending. None if there is none, or it is excused."""
        return self.mark.score

    def calculate_mark(self) -> Mark:
        """What the mark should be, for `store_marks` to store."""
        counted = self.counted
        graded_ids = (attempt.submission_id for attempt in self.attempts if attempt.grade_id)
        return Mark(
            score=self.calculate_score(),
            out_of=self.terms.homework.max_score,
            is_excused=self.is_excused,
            is_overridden=self.is_overridden,
            is_held_down=self.is_held_down,
            days_late=self.days_late,
            pending_names=" ".join(self.pending_tasks),
            counted_id=counted.submission_id if counted else None,
            first_graded_id=next(graded_ids, None),
            newest_finished_id=self.newest_finished_id,
        )

    def calculate_score(self) -> float | None:
        """The score that these attempts, marks by hand and override give. Pages show `score` instead."""
        if self.override is None:
            return self.earned
        rival = self._beats_override()
        return self.score_of(rival) if rival else self.override.score

    @property
    def earned(self) -> float | None:
        """The mark that there would be without an override."""
        counted = self._counted_among(self.attempts)
        if counted:
            return self.score_of(counted)
        return round(self._manual_points(), 4) if self.manual_marks else None

    @property
    def is_excused(self) -> bool:
        """Whether the homework is left out of this student's total."""
        return self.override is not None and self.override.score is None

    @property
    def is_overridden(self) -> bool:
        """Whether an override decides the mark: there is one, and no attempt that may beat it has."""
        return self.override is not None and self._beats_override() is None

    @property
    def is_held_down(self) -> bool:
        """Whether the mark would be higher without its override."""
        if self.override is None or self.is_excused:
            return False
        return (self.earned or 0.0) > (self.calculate_score() or 0.0)

    @property
    def pending_tasks(self) -> list[str]:
        """The manual tasks that wait for a marker: unmarked, or with new work since they were marked."""
        if not self.manual_tasks or (self.override and self.override.covers_through is None):
            return []
        newest_id = self.newest_finished_id
        pending = []
        for task in self.manual_tasks:
            mark = self.manual_marks.get(task)
            seen_through = mark.seen_through if mark else 0
            if seen_through < newest_id:
                pending.append(task)
        return pending

    @property
    def is_pending(self) -> bool:
        """Whether part of the mark waits for a marker."""
        return bool(self.pending_tasks)

    def is_shown(self, at: datetime) -> bool:
        """Whether the homework's rules let the student see their mark."""
        return self.terms.feedback(at) != Feedback.NONE

    @property
    def newest_finished_id(self) -> int:
        """The id of the newest submission that the grader is done with, or 0."""
        newest_id = 0
        for attempt in self.attempts:
            if attempt.submission_id > newest_id and attempt.state != State.QUEUED:
                newest_id = attempt.submission_id
        return newest_id

    def attempt(self, submission_id: int) -> Attempt | None:
        """The attempt that a submission is. A check is none."""
        return next((attempt for attempt in self.attempts if attempt.submission_id == submission_id), None)

    @property
    def counted(self) -> Attempt | None:
        """The attempt whose answers count."""
        return self._beats_override() or self._counted_among(self.attempts)

    def score_of(self, attempt: Attempt) -> float:
        """The mark if this attempt counts. Each part loses the penalty of the submission that it came in."""
        score = self._graded_points(attempt)
        return round(score + self._manual_points(), 4) if self.manual_marks else score

    @property
    def days_late(self) -> int:
        """The lateness of the latest work that is in the mark."""
        if not self._has_late_work:
            return 0
        moments = [mark.received_at for mark in self.manual_marks.values()]
        counted = self.counted
        if counted:
            moments.append(counted.received_at)
        return self.terms.days_late(max(moments)) if moments else 0

    @property
    def attempts_used(self) -> int:
        """Those that are graded or waiting. The same answers sent again use none."""
        return len({attempt.first_id for attempt in self.attempts if attempt.state in COSTS_ATTEMPT})

    @property
    def attempts_left(self) -> int | None:
        """None when there is no limit."""
        limit = self.terms.max_attempts
        return None if limit is None else max(0, limit - self.attempts_used)

    def _beats_override(self) -> Attempt | None:
        if self.override is None:
            return None
        score, _, covers_through = self.override
        if score is None or covers_through is None:
            return None
        rival = self._counted_among([one for one in self.attempts if one.first_id > covers_through])
        return rival if rival and self.score_of(rival) > score else None

    def _counted_among(self, attempts: Sequence[Attempt]) -> Attempt | None:
        # Most students have one attempt or none, and a gradebook asks this thousands of times.
        if len(attempts) <= 1:
            return attempts[0] if attempts and attempts[0].grade_id is not None else None
        newest_first = [attempt for attempt in reversed(attempts) if attempt.grade_id is not None]
        if newest_first and self.terms.homework.counted == Counted.LAST:
            # A drawing that is sent on its own does not push out the answers that came before it.
            last = next((attempt for attempt in newest_first if attempt.has_answers), newest_first[0])
            newest_first = [attempt for attempt in newest_first if attempt.first_id == last.first_id]
        return max(newest_first, key=self._graded_points, default=None)

    def _graded_points(self, attempt: Attempt) -> float:
        points = attempt.raw_score or 0.0
        return self.terms.after_penalty(points, attempt.received_at) if self._has_late_work else points

    def _manual_points(self) -> float:
        total = 0.0
        for mark in self.manual_marks.values():
            total += self.terms.after_penalty(mark.points, mark.received_at) if self._has_late_work else mark.points
        return total
