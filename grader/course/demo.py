"""A made-up course whose submissions are really graded."""

import random
import secrets
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from sqlalchemy.orm import Session

from grader.assignments import Variant, builtin_text, draw_variant
from grader.course import accounts, courses, queue, reviews
from grader.course.database import Sessions
from grader.course.deadlines import from_wall_clock
from grader.course.demo_answers import made_up_file
from grader.course.errors import CourseError
from grader.course.homework import Rules, add_homework, assignment_of, homework_of, set_rules
from grader.course.models import Course, Homework, Role, Submission, User, now
from grader.course.submissions import submit
from grader.course.variants import variant_of

INSTRUCTOR = "demo-instructor"
# Assignment -> (days from today to its deadline, its share of the submissions).
_SCHEDULE = {
    "planar-2r": (-30, 1),
    "planar-3r": (-21, 2),
    "rrp": (-12, 3),
    "rv1a-jacobian": (-4, 4),
    "kr10-jacobian": (3, 7),
    "rx90": (10, 2),
    "rv1a-dynamics": (17, 2),
}
_LATE_DAYS = 2
_STUDENTS_WITH_PASSWORDS = 2


@dataclass(frozen=True)
class Login:
    role: Role
    login: str
    password: str


def exists(session: Session) -> bool:
    return accounts.find_user(session, INSTRUCTOR) is not None


def create(sessions: Sessions, students: int) -> tuple[int, list[Login]]:
    """The course's id, and its logins. The passwords are random."""
    with sessions.begin() as session:
        course = courses.create_course(session, None, "Robot Kinematics (demo)", "Europe/Paris")
        logins = [
            _login(session, course, INSTRUCTOR, "Demo Instructor", Role.INSTRUCTOR),
            _login(session, course, "demo-assistant", "Demo Assistant", Role.ASSISTANT),
        ]
        for index in range(1, students + 1):
            login, name = f"demo-student-{index}", f"Demo Student {index:0{len(str(students))}}"
            if index <= _STUDENTS_WITH_PASSWORDS:
                logins.append(_login(session, course, login, name, Role.STUDENT))
            else:
                _enrol(session, course, login, name, Role.STUDENT)
        for name, (days, _) in _SCHEDULE.items():
            due_at = from_wall_clock(datetime.combine(now().date() + timedelta(days), time(23, 59)), course.zone)
            rules = Rules(published=True, due_at=due_at, late_days=_LATE_DAYS, late_percent_per_day=10)
            set_rules(session, None, add_homework(session, None, course, builtin_text(name)), rules)
    return course.id, logins


def _enrol(session: Session, course: Course, login: str, name: str, role: Role) -> User:
    user = accounts.create_user(session, login, name, f"{login}@example.invalid")
    courses.enrol(session, None, course, user, role).section = f"Group {'ABCD'[user.id % 4]}"
    return user


def _login(session: Session, course: Course, login: str, name: str, role: Role) -> Login:
    password = secrets.token_hex(6)
    accounts.set_password(session, _enrol(session, course, login, name, role), password)
    return Login(role, login, password)


def hand_in(sessions: Sessions, course_id: int, submissions: int, advance: Callable[[], object] = lambda: None) -> None:
    """Submit and grade made-up work, oldest first, so that students improve from one attempt to the next."""
    dice = random.Random(0)
    with sessions() as session:
        students = [member.user for member in courses.students(session, course_id)]
        homework = list(homework_of(session, course_id))
        skill = {student.id: dice.uniform(0.35, 0.95) for student in students}
        chosen = dice.choices(homework, [share for _, share in _SCHEDULE.values()], k=submissions)
        plan = sorted(((_moment(one, dice), one, dice.choice(students)) for one in chosen), key=lambda item: item[0])
        attempts: Counter[tuple[int, int]] = Counter()
        for received_at, one, student in plan:
            chance = 1 - (1 - skill[student.id]) * 0.6 ** attempts[one.id, student.id]
            attempts[one.id, student.id] += 1
            upload = made_up_file(
                assignment_of(session, one), _numbers(session, one, student, students, dice), chance, dice
            )
            submission = submit(session, one, student, [upload], received_at=received_at)
            if dice.random() < 0.02:
                with suppress(CourseError):
                    reviews.ask(session, submission, "I think my last answer is right. Could you look at it again?")
            session.commit()
            _grade_back_then(sessions, submission)
            advance()
        for one in homework[:2]:
            one.solutions_released = True
        session.commit()


def _moment(homework: Homework, dice: random.Random) -> datetime:
    """Most work comes just before the deadline, and a little after it."""
    due_at = homework.due_at or now()
    if dice.random() < 0.08 and due_at + timedelta(_LATE_DAYS) < now():
        return due_at + timedelta(dice.uniform(0, _LATE_DAYS - 0.1))
    return min(due_at, now()) - timedelta(dice.expovariate(0.5) % 10)


def _numbers(
    session: Session, homework: Homework, student: User, students: Sequence[User], dice: random.Random
) -> Variant:
    """Nearly always the student's own; now and then the example's or a classmate's."""
    own = variant_of(session, homework, student.id, seed=student.id)
    if dice.random() < 0.03:
        return draw_variant(assignment_of(session, homework), 0)
    if dice.random() < 0.02:
        classmate = dice.choice(students)
        return variant_of(session, homework, classmate.id, seed=classmate.id)
    return own


def _grade_back_then(sessions: Sessions, submission: Submission) -> None:
    started = now()
    queue.process(sessions, submission.id)
    with sessions.begin() as session:
        session.get_one(Submission, submission.id).finished_at = submission.received_at + (now() - started)


def fill(sessions: Sessions, students: int, submissions: int) -> list[Login]:
    course_id, logins = create(sessions, students)
    hand_in(sessions, course_id, submissions)
    return logins
