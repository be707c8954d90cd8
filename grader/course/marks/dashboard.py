"""How a class did in one homework, and which students stand behind each figure."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from pydantic_core import from_json
from sqlalchemy import Text, cast, select
from sqlalchemy.orm import Session

from grader.course.homework.editing import assignment_of
from grader.course.marks.class_list import Student, class_list
from grader.course.marks.hand_ins import HandIn, HandIns
from grader.course.marks.mark import Mark, Marks
from grader.course.marks.overview import Overview, overviews_of
from grader.course.models import GRADE_STANDS, Grade, Homework, State, StoredMark, Submission
from grader.course.people import search
from grader.course.submissions.repeats import COSTS_ATTEMPT

BANDS = 10
_DAYS_SHOWN = 28
# Stands in for a diagnosis code where a wrong answer has none.
UNEXPLAINED = "cause_not_found"
# How the codes of the `mistakes` in an assignment file begin.
_AUTHORS_CODES = "mistake_"


def causes_in(verdict: Sequence[str]) -> Sequence[str]:
    """Why an answer lost points, given its status and codes. Nothing for one that is right or was not read."""
    status, *codes = verdict
    if status not in ("wrong", "partial"):
        return ()
    return codes or (UNEXPLAINED,)


@dataclass(slots=True)
class Row:
    """One student, with the attempt that is looked at."""

    member: Student
    mark: Mark
    class_hand_ins: HandIns
    # The id of the submission that is looked at, and for each of its tasks [status, diagnosis code, ...].
    submission_id: int | None = None
    verdicts: dict[str, list[str]] = field(default_factory=dict)

    @property
    def hand_ins(self) -> Sequence[HandIn]:
        """The student's submissions, oldest first."""
        return self.class_hand_ins.of(self.member.user_id)

    @property
    def attempt(self) -> HandIn | None:
        """The submission that is looked at."""
        return next((one for one in self.hand_ins if one.submission_id == self.submission_id), None)

    @property
    def attempts_used(self) -> int:
        """How many attempts are graded or waiting. The same answers sent again use none."""
        return len({one.first_id for one in self.hand_ins if one.state in COSTS_ATTEMPT})

    @property
    def band(self) -> int | None:
        """Which tenth of the points the mark lies in, from 0."""
        if self.mark.score is None:
            return None
        share = self.mark.score / self.mark.out_of if self.mark.out_of else 0.0
        return min(BANDS - 1, int(BANDS * share + 1e-9))

    @property
    def codes(self) -> set[str]:
        """Every diagnosis in the attempt."""
        codes: set[str] = set()
        for verdict in self.verdicts.values():
            codes.update(verdict[1:])
        return codes

    @property
    def is_missing(self) -> bool:
        """Whether work is owed: nothing is handed in, and the student is not excused."""
        return not (self.attempts_used or self.mark.is_excused)

    def fails(self, task: str) -> bool:
        """Whether the grader gave the task less than full marks."""
        return task in self.verdicts and self.verdicts[task][0] != "correct"

    def has_cause(self, task: str, cause: str) -> bool:
        """Whether that is why the answer to this task is wrong."""
        return task in self.verdicts and cause in causes_in(self.verdicts[task])


@dataclass(frozen=True)
class Selection:
    """Which students to list. What is left unset does not narrow the list."""

    band: int | None = None
    task: str = ""
    diagnosis: str = ""
    day: date | None = None
    missing: bool = False
    failed: bool = False
    search: str = ""

    def admits(self, row: Row) -> bool:
        """Whether the student is listed."""
        if self.task and self.diagnosis and not row.has_cause(self.task, self.diagnosis):
            return False
        return (
            (self.band is None or row.band == self.band)
            and (not self.task or row.fails(self.task))
            and (not self.diagnosis or self.diagnosis in {*row.codes, UNEXPLAINED})
            and (self.day is None or any(one.day == self.day for one in row.hand_ins))
            and (not self.missing or row.is_missing)
            and (not self.failed or any(one.state == State.FAILED for one in row.hand_ins))
            and (not self.search or search.matches(row.member, self.search))
        )


@dataclass(frozen=True)
class TaskRate:
    """How many of the students with a grade got one task right."""

    name: str
    passed: int
    graded: int

    @property
    def share(self) -> float:
        """From 0 to 1."""
        return self.passed / self.graded if self.graded else 0.0


@dataclass(frozen=True)
class CommonMistake:
    """One diagnosis, with how many students got it and in which tasks."""

    code: str
    students: int
    tasks: Sequence[str]
    # For one of an author's own `mistakes`, its task: in another task the same code means something else.
    only_in: str | None


@dataclass(frozen=True)
class Dashboard:
    """The figures of one homework's dashboard."""

    overview: Overview
    bands: Sequence[int]
    tasks: Sequence[TaskRate]
    slips: Sequence[CommonMistake]
    uploads_by_day: dict[date, int]


def class_rows(session: Session, homework: Homework, *, first_attempts: bool = False) -> list[Row]:
    """A row for each student, with the attempt that counts or, to see what was hard before any feedback, the first."""
    students = class_list(session, homework.course_id)
    marks, hand_ins = Marks(session, [homework]), HandIns(session, homework)
    looked_at = StoredMark.first_graded_id if first_attempts else StoredMark.counted_id
    verdicts = select(StoredMark.user_id, Submission.id, cast(Grade.verdicts, Text))
    verdicts = verdicts.join_from(StoredMark, Submission, Submission.id == looked_at).join(Grade, GRADE_STANDS)
    homework_id = homework.id
    verdicts = verdicts.where(StoredMark.homework_id == homework_id)
    rows = {one.user_id: Row(one, marks.of(homework_id, one.user_id), hand_ins) for one in students}
    for user_id, submission_id, as_json in session.connection().execute(verdicts).all():
        if user_id in rows:
            # pydantic's parser is several times as quick as the one that the drivers use.
            rows[user_id].submission_id, rows[user_id].verdicts = submission_id, from_json(as_json)
    return list(rows.values())


def dashboard_of(session: Session, homework: Homework, rows: Sequence[Row]) -> Dashboard:
    """The figures for these rows. Manual tasks have no pass rate."""
    bands = Counter(row.band for row in rows)
    tasks = [task.name for task in assignment_of(session, homework).judged_tasks]
    by_day = HandIns(session, homework).count_by_day({row.member.user_id for row in rows})
    return Dashboard(
        overview=overviews_of(session, homework.course_id, [homework])[0],
        bands=[bands[band] for band in range(BANDS)],
        tasks=_pass_rates(tasks, rows),
        slips=_slips(rows),
        uploads_by_day=_latest_days(by_day),
    )


def _pass_rates(tasks: Sequence[str], rows: Sequence[Row]) -> list[TaskRate]:
    graded = Counter(task for row in rows for task in row.verdicts)
    passed = Counter(task for row in rows for task, verdict in row.verdicts.items() if verdict[0] == "correct")
    return [TaskRate(task, passed[task], graded[task]) for task in tasks]


def _slips(rows: Sequence[Row]) -> list[CommonMistake]:
    tasks: dict[tuple[str, str | None], set[str]] = defaultdict(set)
    students: dict[tuple[str, str | None], set[int]] = defaultdict(set)
    for student, row in enumerate(rows):
        for task, verdict in row.verdicts.items():
            for code in verdict[1:]:
                key = (code, task if code.startswith(_AUTHORS_CODES) else None)
                tasks[key].add(task)
                students[key].add(student)
    slips = [
        CommonMistake(code, len(students[code, task]), sorted(names), task) for (code, task), names in tasks.items()
    ]
    return sorted(slips, key=lambda slip: (-slip.students, slip.code, slip.tasks))


def _latest_days(counts: Counter[date]) -> dict[date, int]:
    """The last four weeks in which anything came, with the days on which nothing did."""
    if not counts:
        return {}
    last = max(counts)
    span = min(_DAYS_SHOWN - 1, (last - min(counts)).days)
    days = (last - timedelta(days=back) for back in range(span, -1, -1))
    return {day: counts[day] for day in days}
