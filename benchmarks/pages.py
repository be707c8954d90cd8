"""How fast the portal's pages answer for a class of 1,000 students, late in a term.

    python -m benchmarks.pages [embedded] [postgres]

Every GET route is fetched over HTTP from `kinegrade serve`: once to warm up, then five times. A route that does not
answer with a page fails the benchmark, unless it is listed here with the reason. Downloads are timed, with no target.
"""

import http.cookiejar
import re
import statistics
import sys
import tempfile
import time
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

from sqlalchemy import func, select

from benchmarks.late_in_term import BUSIEST, COURSE, stored_course
from grader.cli.storage import open_database
from grader.course.models import SubmittedFile
from grader.course.people import accounts
from grader.course.storage import backup
from grader.course.storage.database import engine_of
from tests.stack import fresh_settings, serving
from web import create_app

TARGET_MS = 100
PASSWORD = "a made-up password"
STAFF, STUDENT = "demo-instructor", "demo-student-1"
LEFT_OUT = {
    "/lti/": "needs an LMS",
    "/admin/lms/": "needs an LMS",
    "/login/sso": "needs a sign-on provider",
    "/access/": "needs an emailed link",
    "/assignments/<int:homework_id>/sheet/": "needs a filled answer sheet, which sheet_typing times",
    "/static/": "no page",
    "/healthz": "no page",
}
# The dearest ways to ask for a page, and the student's side of those that staff see too.
ALSO = {
    STAFF: """/courses/<course_id>/gradebook?sort=total /courses/<course_id>/gradebook?sort=5
        /courses/<course_id>/gradebook?only=late /courses/<course_id>/gradebook?section=Group+A&sort=total
        /courses/<course_id>/people?search=student /assignments/<homework_id>/dashboard?first=1
        /assignments/<homework_id>/students?diagnosis=transposed /courses/<course_id>/export/tasks
        /courses/<course_id>/assignments/new?builtin=rx90""",
    STUDENT: """/ /assignments/<homework_id> /assignments/<homework_id>/practice /submissions/<submission_id>
        /api/v1/courses/<course_id>/assignments""",
}


def prepare(session):
    """Returns what goes into the addresses, and each login's API token."""
    instructor, student = accounts.find_user(session, STAFF), accounts.find_user(session, STUDENT)
    instructor.is_admin = True
    tokens = {}
    for user in (instructor, student):
        accounts.set_password(session, user, PASSWORD)
        tokens[user.login] = accounts.create_token(session, user, "benchmark")
    report = session.get(SubmittedFile, session.scalar(select(func.max(SubmittedFile.id))))
    values = {"course_id": COURSE, "homework_id": BUSIEST, "assignment_id": BUSIEST, "user_id": student.id}
    return values | {"submission_id": report.submission_id, "file_id": report.id, "layout": "canvas"}, tokens


def addresses(settings, values):
    """Each login's."""
    rules = [rule.rule for rule in create_app(settings).url_map.iter_rules() if "GET" in rule.methods]
    listed = {login: paths.split() for login, paths in ALSO.items()}
    listed[STAFF] += [rule for rule in rules if not rule.startswith(tuple(LEFT_OUT))]

    def filled(rule):
        return re.sub(r"<(?:[^>]*:)?(\w+)>", lambda name: str(values.get(name[1], 1)), rule)

    return {login: sorted(map(filled, paths)) for login, paths in listed.items()}


def signed_in(url, login):
    cookies = urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar())
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), cookies)
    token = re.search(r'name="csrf_token" value="([^"]+)"', browser.open(f"{url}/login").read().decode())[1]
    form = {"csrf_token": token, "login": login, "password": PASSWORD}
    browser.open(f"{url}/login", urllib.parse.urlencode(form).encode())
    return browser


def fetch(browser, url, token):
    """The milliseconds that it took, with any redirect, and whether it is a download."""
    headers = {"Authorization": f"Bearer {token}"} if "/api/" in url else {}
    start = time.perf_counter()
    try:
        with browser.open(urllib.request.Request(url, headers=headers)) as response:
            response.read()
    except urllib.error.HTTPError as error:
        sys.exit(f"{url} answered {error.code}")
    milliseconds = 1000 * (time.perf_counter() - start)
    if "/login" in response.url and "/login" not in url:
        sys.exit(f"{url} led to {response.url}")
    return milliseconds, "attachment" in response.headers.get("Content-Disposition", "")


def time_pages(url, login, token, paths):
    """Each page's median."""
    browser, medians = signed_in(url, login), []
    for path in paths:
        first, is_download = fetch(browser, url + path, token)
        if is_download:
            print(f"  {login:<17}{path:<52}download {first:4.0f} ms", flush=True)
            continue
        times = [fetch(browser, url + path, token)[0] for _ in range(5)]
        medians.append(statistics.median(times))
        figures = f"median {medians[-1]:6.0f} ms, worst {max(times):4.0f}, first {first:4.0f}"
        print(f"  {login:<17}{path:<52}{figures}{'  SLOW' if medians[-1] > TARGET_MS else ''}", flush=True)
    return medians


def medians_on(kind):
    course = stored_course()
    with tempfile.TemporaryDirectory() as folder, fresh_settings(Path(folder, "data"), kind) as settings:
        with open_database(settings, create=True) as sessions:
            backup.restore(course, engine_of(sessions))
            with sessions.begin() as session:
                values, tokens = prepare(session)
        medians = []
        with serving(settings) as stack:
            for login, paths in addresses(settings, values).items():
                medians += time_pages(stack.url, login, tokens[login], paths)
        return medians


def main(kinds):
    """Fails if a page is slower than the target."""
    results = {kind: medians_on(kind) for kind in kinds}
    for kind, medians in results.items():
        in_time = sum(median <= TARGET_MS for median in medians)
        print(f"{kind}: {in_time} of {len(medians)} pages within {TARGET_MS} ms; slowest {max(medians):.0f} ms")
    return max(map(max, results.values())) > TARGET_MS


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ("embedded", "postgres")))
