"""The standings of a class or of one student, loaded in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy.orm import Session

from grader.course.homework.terms import ClassTerms
from grader.course.marks.mark import Key, Marks
from grader.course.marks.new_work import for_task, newest_work_for_a_marker
from grader.course.marks.points import Adjustment, TaskPoints, adjusted_score, task_points
from grader.course.marks.records import Records
from grader.course.marks.standing import Attempt, ManualMark, SetMark, Standing
from grader.course.models import Counted, Homework, State

__all__ = ["Attempt", "Standing", "Standings", "standing_of"]


class Standings:
    """The standings in some homework of one user, of those `among` a few or, by default, of everyone.

    To list a whole class's marks, `Marks` is many times quicker.
    """

    def __init__(
        self,
        session: Session,
        homework: Sequence[Homework],
        user_id: int | None = None,
        *,
        among: Collection[int] | None = None,
    ) -> None:
        user_ids = among if user_id is None else [user_id]
        self._homework = {one.id: one for one in homework}
        self.records = Records(session, list(self._homework), user_ids)
        outline = self.records.outline()
        self._points = {key: task_points(text) for key, text in outline.texts.items()}
        self._manual_tasks = {key: tuple(points.by_hand) for key, points in self._points.items()}
        self._terms = ClassTerms(session, homework, user_ids if outline.may_have_own_terms else ())
        # By submission, and then by task. A manual task's has its points and what the marker had seen.
        self._adjustments: dict[int, dict[str, Adjustment]] = defaultdict(dict)
        self._manual_points: dict[int, list[tuple[str, float, int, Sequence[int]]]] = defaultdict(list)
        self._attempts: dict[Key, list[Attempt]] = defaultdict(list)
        self._manual_marks: dict[Key, dict[str, ManualMark]] = defaultdict(dict)
        self._overrides: dict[Key, SetMark | None] = {}
        if outline.may_have_hand_marks:
            self._load_hand_marks()
        self._load_attempts()
        self._pass_over_work_sent_again()
        if outline.may_have_overrides:
            self._load_overrides()
        self.marks = Marks(session, homework, user_ids)

    def of(self, homework: Homework, user_id: int) -> Standing:
        """One student's standing in one of the homework."""
        key = (homework.id, user_id)
        return Standing(
            self.marks.of(*key),
            self._terms.of(homework, user_id),
            self._attempts.get(key, ()),
            self._overrides.get(key),
            self._manual_tasks[homework.id],
            self._manual_marks.get(key, {}),
        )

    def with_any_record(self) -> Iterator[tuple[Key, Standing]]:
        """The standing of each student who has a submission, an override or a stored mark."""
        for homework_id, user_id in sorted({*self._attempts, *self._overrides, *self.marks.stored}):
            yield (homework_id, user_id), self.of(self._homework[homework_id], user_id)

    def points(self, homework: Homework) -> TaskPoints:
        """What the homework's tasks are worth."""
        return self._points[homework.id]

    def adjustments(self, submission_id: int) -> Mapping[str, Adjustment]:
        """What staff gave the automatically marked tasks of a submission."""
        return self._adjustments.get(submission_id, {})

    def _load_hand_marks(self) -> None:
        for homework_id, submission_id, task, points, start, seen_through, unseen_ids in self.records.hand_marks():
            if task in self._manual_tasks[homework_id]:
                self._manual_points[submission_id].append((task, points, seen_through, unseen_ids or ()))
            else:
                self._adjustments[submission_id][task] = Adjustment(points, start)

    def _load_attempts(self) -> None:
        rows = self.records.attempts()
        self._carry_adjustments_forward(rows)
        task_scores = self._load_task_scores(rows)
        finished_ids = {row[2] for row in rows if row[4] != State.QUEUED} if self._manual_points else set()
        for homework_id, user_id, submission_id, received_at, state, repeat_of, _, grade_id, score in rows:
            key = (homework_id, user_id)
            scores = task_scores.get(grade_id)
            has_answers = scores != {}
            if scores is not None:
                adjustments = self.adjustments(submission_id)
                most = max(score, self._points[homework_id].most_with(adjustments))
                score = min(adjusted_score(score, scores, adjustments), most)
            attempt = Attempt(submission_id, received_at, state, grade_id, score, has_answers, repeat_of)
            self._attempts[key].append(attempt)
            for task, points, seen_through, unseen_ids in self._manual_points.get(submission_id, ()):
                for unseen_id in finished_ids.intersection(unseen_ids):
                    seen_through = min(seen_through, unseen_id - 1)
                self._manual_marks[key][task] = ManualMark(points, received_at, seen_through)

    def _carry_adjustments_forward(self, attempts: Sequence[Any]) -> None:
        """Staff's points stay with an answer that is handed in again. See `Submission.id_for_marks`."""
        as_stored = dict(self._adjustments)
        for _, _, submission_id, _, _, repeat_of, first_given_in, _, _ in attempts if as_stored else ():
            if repeat_of in as_stored:
                self._adjustments[submission_id] = as_stored[repeat_of]
            if first_given_in:
                kept = {task: as_stored.get(one, {}).get(task) for task, one in first_given_in.items()}
                carried = {task: adjustment for task, adjustment in kept.items() if adjustment is not None}
                if carried:
                    self._adjustments[submission_id] = {**self.adjustments(submission_id), **carried}

    def _load_task_scores(self, attempts: Sequence[Any]) -> dict[int, dict[str, float]]:
        """Only where the total does not say enough: staff adjusted a task, or the last attempt may hold no answer."""
        last_counts = [one.id for one in self._homework.values() if one.counted == Counted.LAST]
        may_hold_no_answer = {homework_id for homework_id in last_counts if self._manual_tasks[homework_id]}
        if not (self._adjustments or may_hold_no_answer):
            return {}
        grade_ids = []
        for homework_id, _, submission_id, _, _, _, _, grade_id, score in attempts:
            is_adjusted = submission_id in self._adjustments
            if grade_id and (is_adjusted or (score == 0 and homework_id in may_hold_no_answer)):
                grade_ids.append(grade_id)
        return self.records.task_scores(grade_ids)

    def _pass_over_work_sent_again(self) -> None:
        """A marker has as good as seen a later submission that holds nothing new for them."""
        handed_in_again = {}
        for key, marks in self._manual_marks.items():
            finished_ids = [one.submission_id for one in self._attempts[key] if one.state != State.QUEUED]
            if min(mark.seen_through for mark in marks.values()) < max(finished_ids, default=0):
                handed_in_again[key] = finished_ids
        files = defaultdict(list)
        for file in self.records.files([one for ids in handed_in_again.values() for one in ids]):
            files[file.submission_id].append(file)
        for key, finished_ids in handed_in_again.items():
            own_files = [file for one in finished_ids for file in files[one]]
            for task, mark in self._manual_marks[key].items():
                if newest_work_for_a_marker(for_task(own_files, task)) <= mark.seen_through:
                    self._manual_marks[key][task] = mark._replace(seen_through=max(finished_ids))

    def _load_overrides(self) -> None:
        for homework_id, user_id, score, covers_through, excused, reason in self.records.overrides():
            is_withdrawal = score is None and not excused
            self._overrides[homework_id, user_id] = None if is_withdrawal else SetMark(score, reason, covers_through)


def standing_of(session: Session, homework: Homework, user_id: int) -> Standing:
    """One student's standing in one homework."""
    return Standings(session, [homework], user_id).of(homework, user_id)
