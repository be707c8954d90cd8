"""How soon a typed answer is read back while a whole class types, and what a hand-in of the sheet then takes.

Each student is signed in to a fresh `kinegrade serve` on loopback, and sends what the sheet's page sends. They copy
their answers to kr10-jacobian entry by entry, and pause after each entry: once in every 1 to 3 seconds. A quarter of
them type formulas. After each answer they rest. Whenever a pause is long enough, the page asks for the whole sheet.
A reading is timed from the pause, so it includes the time for which the page waits. Pauses keep to their schedule,
however slow the replies are. The sender shares the service's cores.

Afterwards every student hands in their sheet, and then the same answers as a file, at the same rate.
"""

import json
import random
import re
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import click
import numpy as np
from sqlalchemy import select

from benchmarks.service import show
from benchmarks.uploads import processor_seconds
from grader.assignments import builtin_text, solve
from grader.cli.storage import open_database
from grader.course.homework import editing, variants
from grader.course.models import Role, State, Submission
from grader.course.people import accounts, courses
from grader.course.storage.database import Sessions
from grader.course.submissions import queue
from tests.ops.uploading import upload
from tests.stack import Stack, fresh_settings, serving, wait_for
from tests.world import PASSWORD, password_hash

_SCRIPTS = Path(__file__).parents[1] / "web/static/sheet"
_TARGET_SECONDS = 0.3
_BETWEEN_PAUSES = (1.0, 3.0)
_REST_SECONDS = 10
_WARM_UP_SECONDS = 10
_WARM_UP_HAND_INS = 10
_HAND_INS_A_SECOND = 20
_FORMULAS = ("cos(q1)*cos(q2 + q3)", "0.56*sin(q2)*cos(q1) + 0.025*cos(q1)", "-s1*c23", "d1 + 0.515*sin(q2+q3)")


def _setting_of_the_page(name: str) -> float:
    """One of the page's waits, in seconds."""
    scripts = "".join(path.read_text() for path in _SCRIPTS.glob("*.js"))
    found = re.search(rf"const {name} = ([\d_]+);", scripts)
    assert found, f"The sheet's scripts no longer set {name}"
    return int(found[1]) / 1000


@dataclass
class Student:
    """A browser, with the right answers to copy from."""

    login: str
    token: str
    answers: dict[str, np.ndarray]
    types_formulas: bool
    address: str = ""
    cookies: dict[str, str] = field(default_factory=dict)
    csrf_token: str = ""
    saves: int = 0
    connection: HTTPConnection | None = None

    def request(self, path: str, form: dict[str, object] | None = None, is_script: bool = True) -> str | None:
        """The reply, or None for an error. Like a browser, it tries again if the connection was closed."""
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        headers = {"Cookie": cookies, "Content-Type": "application/x-www-form-urlencoded"}
        headers |= {"X-Requested-With": "fetch"} if is_script else {}
        body = None if form is None else urlencode(form | {"csrf_token": self.csrf_token})
        for _ in range(2):
            self.connection = self.connection or HTTPConnection(self.address, timeout=60)
            try:
                self.connection.request("GET" if form is None else "POST", path, body, headers)
                response = self.connection.getresponse()
                text = response.read().decode()
            except (OSError, HTTPException):
                self.connection.close()
                continue
            for cookie in response.headers.get_all("Set-Cookie", []):
                name, _, value = cookie.partition(";")[0].partition("=")
                self.cookies[name] = value
            return text if response.status < 400 else None
        return None

    def sign_in(self, address: str) -> None:
        self.address = address
        self._take_csrf_token("/login")
        self.request("/login", {"login": self.login, "password": PASSWORD}, is_script=False)
        self._take_csrf_token("/assignments/1")

    def _take_csrf_token(self, path: str) -> None:
        found = re.search(r'name="csrf_token" value="([^"]+)"', self.request(path, is_script=False) or "")
        assert found, f"{path} has no form for {self.login}"
        self.csrf_token = found[1]

    def save(self, name: str, text: str) -> bool:
        self.saves += 1
        form: dict[str, object] = {"text": text, "writer": "benchmark", "sequence": self.saves}
        return self.request(f"/assignments/1/sheet/answers/{name}", form) is not None

    def texts(self, name: str) -> Iterator[str]:
        """What the answer's box holds at each pause. Only the last is a whole matrix."""
        text, rows = "[", np.atleast_2d(self.answers[name])
        for place, entry in enumerate(rows.flat, 1):
            text += _FORMULAS[place % len(_FORMULAS)].replace(" ", "") if self.types_formulas else f"{entry:.5f}"
            text += "]" if place == rows.size else ";\n" if place % rows.shape[1] == 0 else ", "
            yield text


def _make_class(sessions: Sessions, size: int) -> list[Student]:
    with sessions.begin() as session:
        course = courses.create_course(session, None, "Robotics", "UTC")
        homework = editing.add_homework(session, None, course, builtin_text("kr10-jacobian"))
        editing.set_rules(session, None, homework, editing.Rules(published=True, max_attempts=3))
        students = []
        for number in range(1, size + 1):
            user = accounts.create_user(session, f"student{number}", f"Student {number}")
            user.password_hash = password_hash()
            courses.enrol(session, None, course, user, Role.STUDENT)
            variant = variants.variant_of(session, homework, user.id, seed=number)
            answers = solve(editing.assignment_of(session, homework), variant)
            token = accounts.create_token(session, user, "benchmark")
            students.append(Student(user.login, token, answers, types_formulas=number % 4 == 0))
        return students


def _pauses(student: Student, chance: random.Random) -> Iterator[tuple[str, str, float]]:
    """Each pause's answer and text, and the time until the next. Students begin at different places."""
    passed_over = chance.randrange(sum(answer.size for answer in student.answers.values()))
    while True:
        for name in student.answers:
            for text in student.texts(name):
                passed_over -= 1
                if passed_over < 0:
                    yield name, text, _REST_SECONDS if text.endswith("]") else chance.uniform(*_BETWEEN_PAUSES)


def _type(student: Student, started: float, seconds: float) -> list[float | None]:
    """The wait for each reading after the warm-up, or None where there was an error."""
    wait, refresh = _setting_of_the_page("PAUSE_MS"), _setting_of_the_page("AFTER_TYPING_MS")
    chance = random.Random(student.login)
    paused_at, waits = started + chance.uniform(0, _BETWEEN_PAUSES[1]), []
    for name, text, gap in _pauses(student, chance):
        if paused_at > started + _WARM_UP_SECONDS + seconds:
            break
        time.sleep(max(0, paused_at + wait - time.time()))
        is_saved = student.save(name, text)
        if paused_at > started + _WARM_UP_SECONDS:
            waits.append(time.time() - paused_at if is_saved else None)
        paused_at += gap
        if time.time() + refresh < paused_at + wait:
            time.sleep(refresh)
            student.request("/assignments/1/sheet")
    return waits


def _measure_typing(stack: Stack, students: Sequence[Student], seconds: int) -> None:
    before, started = processor_seconds(stack), time.time()
    with ThreadPoolExecutor(len(students)) as browsers:
        results = [wait for waits in browsers.map(lambda one: _type(one, started, seconds), students) for wait in waits]
    spent, saves = processor_seconds(stack) - before, sum(student.saves for student in students)
    waits = [wait for wait in results if wait is not None]
    slow = statistics.quantiles(waits, n=20)[-1]
    show("  readings a second", f"{len(results) / seconds:.0f}")
    show("  errors", f"{len(results) - len(waits)} of {len(results):,}", "none", len(waits) == len(results))
    show("  the page's own wait after a pause", f"{1000 * _setting_of_the_page('PAUSE_MS'):.0f} ms")
    show("  median time from the pause to the reading", f"{1000 * statistics.median(waits):.0f} ms")
    show("  95th percentile", f"{1000 * slow:.0f} ms", "at most 300 ms", slow <= _TARGET_SECONDS)
    for where, total in spent.items():
        show(f"  processor time for each, in {where}", f"{1000 * total / saves:.1f} ms")


def _time_to_result(
    stack: Stack, sessions: Sessions, students: Sequence[Student], hand_in: Callable[[Student], object]
) -> tuple[float, float]:
    """The 95th percentile from the click to the stored result, and the service's processor time for each."""
    before, started = processor_seconds(stack), time.time()
    clicked_at = {student.login: started + place / _HAND_INS_A_SECOND for place, student in enumerate(students)}
    with ThreadPoolExecutor(len(students)) as browsers:
        for student in students:
            time.sleep(max(0, clicked_at[student.login] - time.time()))
            browsers.submit(hand_in, student)
    with sessions() as session:
        wait_for(lambda: queue.health(session).waiting == 0, "the queue to drain", 600)
        graded = [one for one in session.scalars(select(Submission)) if one.stored_at.timestamp() > started]
        assert [one.state for one in graded] == [State.GRADED] * len(students), "Some hand-ins were not graded"
        waits = [one.finished_at.timestamp() - clicked_at[one.user.login] for one in graded if one.finished_at]
    spent = processor_seconds(stack) - before
    in_service = sum(total for where, total in spent.items() if where not in ("the whole machine", "the sender"))
    return statistics.quantiles(waits, n=20)[-1], in_service / len(students)


def _measure_hand_ins(stack: Stack, sessions: Sessions, students: Sequence[Student]) -> None:
    def as_file(student: Student) -> None:
        answers = json.dumps({name: value.tolist() for name, value in student.answers.items()})
        upload(stack.url, 1, student.token, {"answers.json": answers.encode()})

    def as_sheet(student: Student) -> None:
        assert student.request("/assignments/1/sheet/hand-in", {})

    for student in students:
        student.types_formulas = False
        for name in student.answers:
            student.save(name, list(student.texts(name))[-1])
    # A few go first and are not counted, so that each process has loaded its libraries, as it has by a deadline.
    few, students = students[:_WARM_UP_HAND_INS], students[_WARM_UP_HAND_INS:]
    for hand_in in (as_sheet, as_file):
        _time_to_result(stack, sessions, few, hand_in)
    for title, hand_in in (("a sheet", as_sheet), ("a file", as_file)):
        slow, each = _time_to_result(stack, sessions, students, hand_in)
        show(f"  {title}: 95th percentile, from Hand in to the result", f"{slow:.2f} s", "at most 1 s", slow <= 1)
        show(f"  {title}: the service's processor time for each", f"{1000 * each:.1f} ms")


@click.command()
@click.option("--students", default=200, show_default=True)
@click.option("--seconds", default=30, show_default=True, help="How long the typing is measured.")
@click.option("--database", type=click.Choice(["postgres", "embedded"]), default="postgres", show_default=True)
def main(students: int, seconds: int, database: str) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        fresh_settings(Path(folder, "data"), database) as settings,
        open_database(settings, create=True) as sessions,
    ):
        typists = _make_class(sessions, students)
        with serving(settings) as stack:
            for student in typists:
                student.sign_in(urlsplit(stack.url).netloc)
            print(f"{students} students type for {seconds} s, on {database}")
            _measure_typing(stack, typists, seconds)
            print(f"Then they hand in, {_HAND_INS_A_SECOND} a second")
            _measure_hand_ins(stack, sessions, typists)


if __name__ == "__main__":
    main()
