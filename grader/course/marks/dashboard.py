"""How a class did in one homework, and which students stand behind each figure."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from statistics import median

from sqlalchemy.orm import Session

from grader.course.homework.editing import assignment_of, homework_of
from grader.course.marks.standings import Attempt, Standing, Standings
from grader.course.models import Enrolment, Homework, State
from grader.course.people import courses, search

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


@dataclass(frozen=True)
class Row:
    """One student, with the attempt that is looked at."""

    member: Enrolment
    standing: Standing
    # Task -> [status, diagnosis code, ...] of that attempt.
    verdicts: dict[str, list[str]] = field(default_factory=dict)
    attempt: Attempt | None = None

    @property
    def band(self) -> int | None:
        """Which tenth of the points the mark lies in, from 0."""
        score = self.standing.score
        if score is None:
            return None
        share = score / self.standing.mark.out_of if self.standing.mark.out_of else 0.0
        return min(BANDS - 1, int(BANDS * share + 1e-9))

    @property
    def codes(self) -> set[str]:
        """Every diagnosis in the attempt."""
        codes: set[str] = set()
        for verdict in self.verdicts.values():
            codes.update(verdict[1:])
        return codes

    @property
    def days(self) -> list[date]:
        """When each submission came in, by the course's calendar."""
        zone = self.standing.terms.homework.course.zone
        return [attempt.received_at.astimezone(zone).date() for attempt in self.standing.attempts]

    @property
    def is_missing(self) -> bool:
        """Whether work is owed: nothing is handed in, and the student is not excused."""
        return not (self.standing.has_handed_in or self.standing.is_excused)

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
            and (self.day is None or self.day in row.days)
            and (not self.missing or row.is_missing)
            and (not self.failed or any(attempt.state == State.FAILED for attempt in row.standing.attempts))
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
class Slip:
    """One diagnosis, with how many students got it and in which tasks."""

    code: str
    students: int
    tasks: Sequence[str]
    # For one of an author's own `mistakes`, its task: in another task the same code means something else.
    only_in: str | None


@dataclass(frozen=True)
class Overview:
    """One homework in a few figures, most of them counts of students."""

    homework: Homework
    students: int
    handed_in: int
    missing: int
    pending: int
    median_score: float | None


@dataclass(frozen=True)
class Dashboard:
    """The figures of one homework's dashboard."""

    overview: Overview
    bands: Sequence[int]
    tasks: Sequence[TaskRate]
    slips: Sequence[Slip]
    uploads_by_day: dict[date, int]


def class_rows(session: Session, homework: Homework, *, first_attempts: bool = False) -> list[Row]:
    """With the verdicts of the attempt that counts or, to see what was hard before any feedback, of the first."""
    standings = Standings(session, [homework])
    chosen = []
    for member in courses.students(session, homework.course_id):
        standing = standings.of(homework, member.user_id)
        first = next((attempt for attempt in standing.attempts if attempt.grade_id), None)
        chosen.append((member, standing, first if first_attempts else standing.counted))
    verdicts = standings.records.verdicts([attempt.grade_id for *_, attempt in chosen if attempt and attempt.grade_id])
    return [
        Row(member, standing, verdicts[attempt.grade_id or 0] if attempt else {}, attempt)
        for member, standing, attempt in chosen
    ]


def dashboard_of(session: Session, homework: Homework, rows: Sequence[Row]) -> Dashboard:
    """The figures for these rows. Manual tasks have no pass rate."""
    bands = Counter(row.band for row in rows)
    return Dashboard(
        overview=_overview(homework, [row.standing for row in rows]),
        bands=[bands[band] for band in range(BANDS)],
        tasks=[_rate(task.name, rows) for task in assignment_of(session, homework).tasks if not task.marked_by_hand],
        slips=_slips(rows),
        uploads_by_day=_uploads_by_day(rows),
    )


def course_overview(session: Session, course_id: int) -> list[Overview]:
    """Each of the course's homework, drafts too."""
    homework = homework_of(session, course_id)
    standings = Standings(session, homework)
    students = courses.student_ids(session, course_id)
    return [_overview(one, [standings.of(one, student) for student in students]) for one in homework]


def _overview(homework: Homework, standings: Sequence[Standing]) -> Overview:
    scores = []
    handed_in = missing = pending = 0
    for standing in standings:
        score = standing.score
        if score is not None:
            scores.append(score)
        if standing.has_handed_in:
            handed_in += 1
        elif not standing.is_excused:
            missing += 1
        pending += standing.is_pending
    return Overview(homework, len(standings), handed_in, missing, pending, median(scores) if scores else None)


def _rate(task: str, rows: Sequence[Row]) -> TaskRate:
    graded = [row for row in rows if task in row.verdicts]
    return TaskRate(task, sum(not row.fails(task) for row in graded), len(graded))


def _slips(rows: Sequence[Row]) -> list[Slip]:
    tasks: dict[tuple[str, str | None], set[str]] = defaultdict(set)
    students: dict[tuple[str, str | None], set[int]] = defaultdict(set)
    for student, row in enumerate(rows):
        for task, verdict in row.verdicts.items():
            for code in verdict[1:]:
                key = (code, task if code.startswith(_AUTHORS_CODES) else None)
                tasks[key].add(task)
                students[key].add(student)
    slips = [Slip(code, len(students[code, task]), sorted(names), task) for (code, task), names in tasks.items()]
    return sorted(slips, key=lambda slip: (-slip.students, slip.code, slip.tasks))


def _uploads_by_day(rows: Sequence[Row]) -> dict[date, int]:
    counts = Counter(day for row in rows for day in row.days)
    if not counts:
        return {}
    last = max(counts)
    span = min(_DAYS_SHOWN - 1, (last - min(counts)).days)
    days = (last - timedelta(days=back) for back in range(span, -1, -1))
    return {day: counts[day] for day in days}
