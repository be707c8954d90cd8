"""Every route, as every role. A new route fails here until its row says who may use it."""

import io
import re
import zipfile

import pytest

from grader.course.bulk import importing
from grader.course.bulk.lms_zip import LmsZip
from grader.course.marks import reviews
from grader.course.models import Course, Homework, Submission
from grader.course.models.lms import LmsCourse, LmsPlatform
from grader.course.regrades import runs
from grader.course.sheets import uploading
from grader.course.sheets.opening import open_sheet
from grader.reading import Upload
from tests.world import COURSE, HOMEWORK, MEMBERS, RIGHT

pytestmark = pytest.mark.slow

# Every address names something of the first course, or of "student" in it.
ADMIN = {"admin"}
INSTRUCTORS = ADMIN | {"instructor"}
STAFF = INSTRUCTORS | {"assistant"}
OWNER = {"student"}
CLASS = STAFF | OWNER | {"classmate"}
SIGNED_IN = ADMIN | set(MEMBERS)
EVERYONE = SIGNED_IN | {"anonymous"}
# A session is worth nothing here. These need what an LMS has signed.
BY_LMS = set()
# These are closed until single sign-on has its settings. Its own tests cover them then.
NOT_SET_UP = set()

ALLOWED = {
    "GET /static/<filename>": EVERYONE,
    "GET /healthz": EVERYONE,
    "GET /healthz/web": EVERYONE,
    "GET /metrics": set(),  # it has a token of its own
    "GET POST /login": EVERYONE,
    "GET POST /forgot": EVERYONE,
    "GET POST /access/<token>": EVERYONE,
    "POST /logout": SIGNED_IN,
    "GET /": SIGNED_IN,
    "GET /account": SIGNED_IN,
    "POST /account/password": SIGNED_IN,
    "POST /account/tokens": SIGNED_IN,
    "POST /account/tokens/<token_id>/revoke": OWNER,
    "GET POST /assignments/<homework_id>": CLASS,
    "GET /assignments/<homework_id>/kit": CLASS,
    "GET /assignments/<homework_id>/solution": STAFF,  # not released
    "GET /submissions/<submission_id>": STAFF | OWNER,
    "GET /submissions/<submission_id>/result": STAFF | OWNER,
    "GET /files/<file_id>": STAFF | OWNER,
    "POST /submissions/<submission_id>/again": OWNER,
    "POST /submissions/<submission_id>/requests": OWNER,
    "POST /submissions/<submission_id>/choices": STAFF,
    "POST /requests/<request_id>": STAFF,
    "GET /assignments/<homework_id>/dashboard": STAFF,
    "GET /assignments/<homework_id>/flags": STAFF,
    "GET /assignments/<homework_id>/students": STAFF,
    "GET /assignments/<homework_id>/students/<user_id>": STAFF,
    "POST /assignments/<homework_id>/students/<user_id>/override": STAFF,
    "POST /assignments/<homework_id>/students/<user_id>/extension": INSTRUCTORS,
    "GET POST /assignments/<homework_id>/edit": INSTRUCTORS,
    "GET POST /assignments/<homework_id>/rules": INSTRUCTORS,
    "POST /assignments/<homework_id>/delete": INSTRUCTORS,
    "GET /assignments/<homework_id>/versions/<number>": INSTRUCTORS,
    "GET /courses/<course_id>": STAFF,
    "GET /courses/<course_id>/gradebook": STAFF,
    "GET /courses/<course_id>/requests": STAFF,
    "GET /courses/<course_id>/changes": STAFF,
    "POST /changes/<action_id>/undo": INSTRUCTORS,  # an assistant may undo only their own
    "GET /courses/<course_id>/audit": INSTRUCTORS,
    "GET /courses/<course_id>/export/<layout>": INSTRUCTORS,
    "GET POST /courses/<course_id>/assignments/new": INSTRUCTORS,
    "GET POST /courses/<course_id>/people": INSTRUCTORS,
    "GET POST /courses/<course_id>/people/<user_id>": INSTRUCTORS,
    "POST /courses/<course_id>/people/<user_id>/link": INSTRUCTORS,
    "POST /courses/<course_id>/invitations": INSTRUCTORS,
    "GET POST /courses/<course_id>/roster": INSTRUCTORS,
    "GET POST /courses/<course_id>/settings": INSTRUCTORS,
    "GET POST /courses/<course_id>/regrades": INSTRUCTORS,
    "GET /regrades/<regrade_id>": INSTRUCTORS,
    "GET /regrades/<regrade_id>/progress": INSTRUCTORS,
    "POST /regrades/<regrade_id>/<step>": INSTRUCTORS,
    "GET POST /regrades": ADMIN,
    "GET POST /admin/courses/new": ADMIN,
    "GET /admin/audit": ADMIN,
    "POST /courses/<course_id>/people/<user_id>/details": INSTRUCTORS,
    "GET POST /courses/<course_id>/people/<user_id>/merge": INSTRUCTORS,
    "GET POST /courses/<course_id>/people/<user_id>/erase": INSTRUCTORS,
    "GET /login/sso": NOT_SET_UP,
    "GET /login/sso/callback": NOT_SET_UP,
    "GET POST /login/sso/link": NOT_SET_UP,
    "POST /access/<token>/sso": NOT_SET_UP,
    "GET /assignments/<homework_id>/files": STAFF,
    "GET /assignments/<homework_id>/submissions.zip": STAFF,
    "GET POST /assignments/<homework_id>/extensions": INSTRUCTORS,
    "GET POST /assignments/<homework_id>/students/<user_id>/upload": INSTRUCTORS,
    "POST /assignments/<homework_id>/import": INSTRUCTORS,
    "GET POST /imports/<zip_id>/marks": INSTRUCTORS,
    "GET POST /imports/<zip_id>": INSTRUCTORS,
    "GET /courses/<course_id>/accommodations": INSTRUCTORS,
    "POST /courses/<course_id>/accommodations/<user_id>": INSTRUCTORS,
    "GET POST /courses/<course_id>/copy": INSTRUCTORS,
    "POST /courses/<course_id>/archive": INSTRUCTORS,
    "GET POST /assignments/<homework_id>/practice": CLASS,
    "POST /assignments/<homework_id>/practice/numbers": CLASS,
    "GET /assignments/<homework_id>/practice/kit": CLASS,
    "GET POST /assignments/<homework_id>/sheet": CLASS,
    "POST /assignments/<homework_id>/sheet/hand-in": CLASS,
    "POST /assignments/<homework_id>/sheet/answers/<name>": CLASS,
    "GET /assignments/<homework_id>/sheet/answers/<name>/<kind>": CLASS,
    "GET /assignments/<homework_id>/sheet/files/<file_id>": OWNER,
    "GET /assignments/<homework_id>/sheet/files/<file_id>/picture": OWNER,
    "GET /assignments/<homework_id>/sheet/values/<value_id>/crop": OWNER,
    "GET /assignments/<homework_id>/unsent": STAFF,
    "POST /assignments/<homework_id>/students/<user_id>/sheet": INSTRUCTORS,
    "GET /assignments/<homework_id>/marking": STAFF,
    "GET /assignments/<homework_id>/marking/next": STAFF,
    "GET POST /assignments/<homework_id>/marking/<user_id>": STAFF,
    "GET POST /assignments/<homework_id>/rubric": STAFF,
    "GET POST /assignments/<homework_id>/causes": STAFF,
    "GET /files/<file_id>/view": STAFF,
    "GET /files/<file_id>/picture": STAFF,
    "GET /courses/<course_id>/lms": STAFF,
    "POST /courses/<course_id>/lms/<action>": INSTRUCTORS,
    "GET POST /admin/lms": ADMIN,
    "POST /admin/lms/keys": ADMIN,
    "GET POST /admin/lms/<platform_id>": ADMIN,
    "POST /admin/lms/<platform_id>/test": ADMIN,
    "POST /admin/lms/<platform_id>/remove": ADMIN,
    "GET /lti/jwks": EVERYONE,
    "GET POST /lti/login": BY_LMS,
    "POST /lti/launch": BY_LMS,
    "GET POST /lti/land": BY_LMS,
    "POST /lti/link": BY_LMS,
    "POST /lti/pick": BY_LMS,
    "GET /lti/register": BY_LMS,
    "GET /api/v1/openapi.json": EVERYONE,
    "GET /api/v1/courses": SIGNED_IN,
    "GET /api/v1/courses/<course_id>/assignments": CLASS,
    "GET /api/v1/courses/<course_id>/gradebook": STAFF,
    "GET /api/v1/assignments/<assignment_id>": CLASS,
    "POST /api/v1/assignments/<assignment_id>/submissions": CLASS,
    "GET POST /api/v1/assignments/<assignment_id>/sheet": CLASS,
    "POST /api/v1/assignments/<assignment_id>/sheet/hand-in": CLASS,
    "GET /api/v1/submissions/<submission_id>": STAFF | OWNER,
}
ROUTES = {(method, row.split()[-1]): roles for row, roles in ALLOWED.items() for method in row.split()[:-1]}


def address(world, rule):
    values = {
        "filename": "portal.js",
        "layout": "csv",
        "step": "cancel",
        "name": "T",
        "kind": "values",
        "action": "sync",
        "user_id": world.user("student").id,
    }
    return re.sub(r"<(\w+)>", lambda name: str(values.get(name[1], 1)), rule)


@pytest.fixture
def busy_world(world):
    world.token("student")
    world.set_rules(allows_practice=True)
    submission_id = world.hand_in().id
    with world.sessions.begin() as session:
        reviews.ask(session, session.get(Submission, submission_id), "Why?")
        runs.start(session, None, course=session.get(Course, COURSE))
        # On plain http and not listed as private, so testing the link calls nothing.
        urls = dict.fromkeys(("issuer", "login_url", "token_url", "keys_url"), "http://127.0.0.1")
        platform = LmsPlatform(name="An LMS", client_id="1", deployment_ids="1", **urls)
        session.add(LmsCourse(course_id=COURSE, platform=platform, deployment_id="1", context_id="1", title="There"))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("Test student_2_assignsubmission_file/answers.json", RIGHT)
    with world.sessions() as session:
        importing.stage(session, world.user("instructor"), session.get(Homework, HOMEWORK), LmsZip(packed))
        session.commit()
    with world.sessions.begin() as session:
        sheet = open_sheet(session, session.get(Homework, HOMEWORK), world.user("student"))
        uploading.add_upload(session, sheet, [Upload("answers.json", RIGHT)])
    world.read_uploads()
    return world


def test_every_route_is_listed(world):
    routes = {
        (method, re.sub(r"<[^>]*:", "<", rule.rule))
        for rule in world.app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    assert routes == set(ROUTES)


def is_let_in(world, login, method, rule):
    visitor = world.visitor(None if login == "anonymous" else login)
    headers = {"X-Forwarded-For": "192.0.2.1"}  # not the operator, who may read the metrics on the machine itself
    if rule.startswith("/api/") and login != "anonymous":
        headers["Authorization"] = f"Bearer {world.token(login)}"
    form = {"csrf_token": visitor.csrf_token(), "login": "someone"} if method == "POST" else None
    response = visitor.client.open(address(world, rule), method=method, data=form, headers=headers)
    if ROUTES[method, rule] is BY_LMS:
        return response.status_code != 400
    assert response.status_code not in (400, 405, 429, 500), (method, rule)
    is_turned_away = response.status_code == 302 and response.location.startswith("/login")
    return rule == "/login" or not (is_turned_away or response.status_code in (401, 403, 404))


@pytest.mark.parametrize("login", sorted(EVERYONE))
def test_each_role_reaches_exactly_its_routes(busy_world, login):
    reached = {route for route in ROUTES if is_let_in(busy_world, login, *route)}
    assert reached == {route for route, roles in ROUTES.items() if login in roles}


def test_every_form_needs_its_csrf_token(busy_world):
    client = busy_world.visitor("admin").client
    forms = [rule for method, rule in ROUTES if method == "POST" and not rule.startswith("/api/")]
    assert {client.post(address(busy_world, rule)).status_code for rule in forms} == {400}


def test_staff_cannot_name_a_user_from_outside_the_course(world):
    outsider, instructor = world.user("other-student").id, world.visitor("instructor")
    for method, rule in ROUTES:
        if "<user_id>" in rule:
            url = address(world, rule.replace("<user_id>", str(outsider)))
            assert (instructor.post(url) if method == "POST" else instructor.get(url)).status_code == 404
