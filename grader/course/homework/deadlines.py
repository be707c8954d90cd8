"""What a homework's rules mean for one student at one moment. No database access."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from grader.course.errors import CourseError
from grader.course.models.homework import Accommodation, Extension, Feedback, Homework

# Deadlines are given to the minute, and that minute counts: 23:59:40 is in time for 23:59.
_MINUTE = timedelta(minutes=1)


def local_time(moment: datetime, zone: ZoneInfo, *, seconds: bool = False) -> str:
    """A moment as people read it: "Fri 4 Dec 2026, 23:59 CET"."""
    local = moment.astimezone(zone)
    clock = f"{local:%H:%M:%S}" if seconds else f"{local:%H:%M}"
    return f"{local:%a} {local.day} {local:%b %Y}, {clock} {local:%Z}"


def days_after(moment: datetime, days: int, zone: ZoneInfo) -> datetime:
    """Days go by the zone's clocks, so one that holds a daylight-saving change has 23 or 25 hours."""
    if days == 0:
        return moment
    return (moment.astimezone(zone) + timedelta(days=days)).astimezone(UTC)


def from_wall_clock(wall: datetime, zone: ZoneInfo) -> datetime:
    """The instant at which the course's clocks show `wall`, refused if they skip it or show it twice."""
    if not 2000 <= wall.year <= 2200:
        raise CourseError(f"The year {wall.year} looks like a typing mistake. Give one from 2000 to 2200.")
    first, second = (wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first != second:
        trouble = "comes twice" if first < second else "does not exist"
        raise CourseError(f"{wall:%Y-%m-%d %H:%M} {trouble} in {zone.key}: the clocks change then. Pick another hour.")
    return first


@dataclass(frozen=True)
class Terms:
    """A homework's rules, with whatever is different for one student."""

    homework: Homework
    extension: Extension | None = None
    accommodation: Accommodation | None = None
    # When the student was first shown their answers.
    disclosed_at: datetime | None = None

    @cached_property
    def due_at(self) -> datetime | None:
        """The latest of the class's due time, the extension's and the accommodation's."""
        common = self.homework.due_at
        if common is None:
            return None
        due_times = [common]
        if self.extension and self.extension.due_at:
            due_times.append(self.extension.due_at)
        if self.accommodation:
            due_times.append(self._days_after(common, self.accommodation.extra_days))
        return max(due_times)

    @property
    def is_extended(self) -> bool:
        """Whether this student's due time is later than the class's."""
        return self.due_at != self.homework.due_at

    @property
    def closes_at(self) -> datetime | None:
        """The last minute in which late work is taken."""
        return self.due_at and self._days_after(self.due_at, self.homework.late_days)

    @property
    def max_attempts(self) -> int | None:
        """None is no limit."""
        if self.homework.max_attempts is None:
            return None
        extra = sum(granted.extra_attempts for granted in (self.extension, self.accommodation) if granted)
        return self.homework.max_attempts + extra

    @property
    def grants_more(self) -> bool:
        """Whether this student has more time or attempts than the class."""
        return self.is_extended or self.max_attempts != self.homework.max_attempts

    def _days_after(self, moment: datetime, days: int) -> datetime:
        return days_after(moment, days, self.homework.course.zone)

    @cached_property
    def _late_from(self) -> datetime | None:
        return self.due_at and self.due_at + _MINUTE

    def days_late(self, received_at: datetime) -> int:
        """Each day that has begun counts."""
        if self._late_from is None or received_at < self._late_from:
            return 0
        due_at = self._late_from - _MINUTE
        # Start a day short, since the days may differ in length.
        days = max(1, (received_at - due_at).days - 1)
        while received_at >= self._days_after(due_at, days) + _MINUTE:
            days += 1
        return days

    def penalty_percent(self, received_at: datetime) -> float:
        """The share of its score that work received then loses."""
        days = self.days_late(received_at)
        return min(100.0, days * self.homework.late_percent_per_day) if days else 0.0

    def after_penalty(self, score: float, received_at: datetime) -> float:
        """What is left of a score."""
        percent = self.penalty_percent(received_at)
        return round(score * (1 - percent / 100), 4) if percent else score

    def has_opened(self, at: datetime) -> bool:
        """Whether students may see the homework."""
        return self.homework.published and (self.homework.opens_at is None or self.homework.opens_at <= at)

    def has_closed(self, at: datetime) -> bool:
        """Whether the student can hand in no more."""
        if self.homework.course.archived_at:
            return True
        if self.disclosed_at and self.disclosed_at <= at:
            return True
        # Releasing the solutions closes the homework, but not for a student whose extension is still running.
        if self.homework.solutions_released and not self.is_extended:
            return True
        return self.closes_at is not None and at >= self.closes_at + _MINUTE

    def shows_solution(self, at: datetime) -> bool:
        """Whether the student may open their worked solution."""
        return self.homework.solutions_released and self.has_closed(at)

    def feedback(self, at: datetime) -> Feedback:
        """How much of a report the student is shown."""
        if self.homework.feedback_after_close and not self.has_closed(at):
            return Feedback.NONE
        return Feedback(self.homework.feedback)

    def offers_practice(self, at: datetime) -> bool:
        """While feedback is held back or cut down, practice would give what those rules withhold."""
        if not self.homework.allows_practice or self.homework.course.archived_at:
            return False
        return self.has_closed(at) or self.feedback(at) == Feedback.FULL
