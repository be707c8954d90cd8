"""The demo course with something on every page, and the addresses of those pages."""

import io
import re
import zipfile

from sqlalchemy import select

from grader.course import demo
from grader.course.bulk import importing
from grader.course.bulk.lms_zip import LmsZip
from grader.course.homework import practice
from grader.course.marks import reviews
from grader.course.models import Course, Homework, Submission, now
from grader.course.models.lms import LmsCourse, LmsPlatform
from grader.course.people import accounts
from grader.course.regrades import batches, runs
from grader.course.sheets import editing, files, handing_in, uploading
from grader.course.sheets.opening import open_sheet
from grader.course.submissions import intake, queue
from grader.reading import Upload
from tests.browser.report import ANSWERS, printout, report_pdf
from tests.world import PASSWORD, password_hash

STUDENT, ADMIN = "demo-student-1", "admin"
KR10, LAB = 5, 8
# These need a token, or something that an LMS or a sign-on provider has signed.
NOT_BY_ADDRESS = ("/api/", "/lti/", "/login/sso", "/metrics", "/static/")
# These give the sheet's script its parts and pictures, and are no pages.
SHEET_PARTS = "/assignments/<int:homework_id>/sheet"
ROSTER = b"Name,Email,Section\nKim Sample,kim@example.invalid,Lab A\n"


def furnish(world):
    """Returns what to fill into the routes' places, and the ids of the student's other submissions."""
    demo.fill(world.sessions, students=4, submissions=20)
    with world.sessions.begin() as session:
        admin, student = accounts.make_admin(session, ADMIN, "Test admin", None), accounts.find_user(session, STUDENT)
        admin.password_hash = student.password_hash = password_hash()
        course, lab = session.get(Course, 1), session.get(Homework, LAB)
        report = session.scalars(select(Submission).filter_by(homework_id=LAB, user_id=student.id)).one()
        reviews.ask(session, report, "Why is tau missing?")
        urls = dict.fromkeys(("issuer", "login_url", "token_url", "keys_url"), "http://127.0.0.1")
        platform = LmsPlatform(name="An LMS", client_id="1", deployment_ids="1", **urls)
        session.add(LmsCourse(course_id=1, platform=platform, deployment_id="1", context_id="1", title="There"))
        runs.start(session, None, homework=lab, course=course)
        others = _other_submissions(session, student)
        _fill_sheets(session, student)
        places = {"homework_id": LAB, "user_id": student.id, "submission_id": report.id, "file_id": report.files[0].id}
    for submission_id in others:
        queue.process(world.sessions, submission_id)
    world.read_uploads()
    with world.sessions.begin() as session:
        sheet = open_sheet(session, session.get(Homework, LAB), world.user(STUDENT))
        others.append(handing_in.hand_in(session, sheet, revision=None, received_at=now()).id)
        editing.type_answer(session, sheet, "tau", "[1 2 3]")
    queue.process(world.sessions, others[-1])
    while batch := batches.claim(world.sessions, 1, holder="tests"):
        batches.work_through(world.sessions, batch)
    with world.sessions() as session:
        importing.stage(session, world.user(ADMIN), session.get(Homework, LAB), _moodle_zip())
    return places | {"layout": "csv"}, others


def _other_submissions(session, student):
    """Wrong answers, a check, a file that cannot be read, and a practice run."""
    kr10 = session.get(Homework, KR10)
    practice.draw(session, kr10, student.id)
    numbers = practice.numbers_of(session, kr10, student.id)
    run = {"seed": numbers.seed, "inputs": numbers.inputs, "is_guarded": True}
    wrong = b"T = [1 0 0 0.5; 0 1 0 0.2; 0 0 1 0.7; 0 0 0 1]\nwrist = [0 0 0 0 0 0]"
    sent = [(wrong, {}), (wrong, {"is_check": True}), (b"", {}), (wrong, {"practice": run})]
    return [
        intake.submit(session, kr10, student, [Upload("pasted.txt", text)], received_at=now(), **options).id
        for text, options in sent
    ]


def _fill_sheets(session, student):
    """Answers that are typed, unreadable, unsure and offered a new value, and work for a marker."""
    kr10, lab = (open_sheet(session, session.get(Homework, one), student) for one in (KR10, LAB))
    editing.type_answer(session, kr10, "q_wrist", "[1 2 3 4 5 6]")
    editing.type_answer(session, kr10, "q_elbow", "[1 2")
    editing.type_answer(session, lab, "p", "[0.1234 0.5678]")
    editing.type_answer(session, lab, "tau", "[0.1234 0.5678]")
    editing.type_answer(session, lab, "drawing", "The second link has length $L_2$.")
    report = Upload("report.pdf", report_pdf())
    files.attach(session, lab, "drawing", [report])
    log = Upload("log.txt", (printout("pose", ANSWERS["T"]) + printout("q_wrist", ANSWERS["q_wrist"])).encode())
    uploading.add_upload(session, kr10, [report, log])


def _moodle_zip():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in ("Demo Student 3_3", "Nobody Known_4"):
            archive.writestr(f"{name}_assignsubmission_file/answers.txt", "p = [1 2]")
    return LmsZip(packed)


def addresses(world, places, others):
    """For each login, the pages to look at. A new route is among them by itself."""
    visitors = {None: world.visitor(), STUDENT: world.visitor(STUDENT), ADMIN: world.visitor(ADMIN)}
    pages = {
        None: ["/nowhere"],
        STUDENT: [
            f"/assignments/{KR10}?values=q_wrist&pictures=J_num",
            f"/assignments/{KR10}/practice",
            *(f"/submissions/{one}" for one in others),
        ],
        ADMIN: [
            "/",
            f"/assignments/{KR10}/dashboard",
            f"/assignments/{LAB}?as={places['user_id']}",
            f"/submissions/{places['submission_id']}",
            "/courses/1/assignments/new?builtin=planar-2r",
            f"/courses/1/accommodations?student={places['user_id']}",
        ],
    }
    for rule in world.app.url_map.iter_rules():
        if "GET" not in rule.methods or rule.rule.startswith((*NOT_BY_ADDRESS, SHEET_PARTS)):
            continue
        url = re.sub(r"<(?:[^>]*:)?(\w+)>", lambda place: str(places.get(place[1], 1)), rule.rule)
        login, response = _first_let_in(visitors, url)
        if response.mimetype == "text/html" and "<html" in response.text and response.status_code < 300:
            pages[login].append(url)
    return pages


def _first_let_in(visitors, url):
    for login, visitor in visitors.items():
        response = visitor.get(url)
        if response.status_code not in (401, 403, 404) and not (response.location or "").startswith("/login"):
            return login, response
    raise AssertionError(f"Nobody can open {url}. Give `furnish` what it needs.")


def visit_each(new_page, url, pages):
    """Yields a name and the browser's page, once for each of `pages` and for those that only a form leads to."""
    for login, urls in pages.items():
        page = new_page(url)
        if login:
            page.goto("/login")
            page.get_by_label("Login or email").fill(login)
            page.get_by_label("Password").fill(PASSWORD)
            with page.expect_navigation():
                page.keyboard.press("Enter")
        for address in urls:
            assert page.goto(address).ok or address == "/nowhere", address
            yield f"{login} {address}", page
        if login == STUDENT:
            page.goto(f"/assignments/{KR10}")
            page.context.set_offline(True)
            page.locator("#task-J_num").get_by_role("button", name="Grid").click()
            page.get_by_label("J_num, row 1, column 1").fill("1")
            page.get_by_text("We cannot reach the server.").wait_for()
            yield "a sheet with a grid, and no connection", page
    page.goto("/courses/1/roster")
    page.get_by_label("Class list").set_input_files({"name": "class.csv", "mimeType": "text/csv", "buffer": ROSTER})
    with page.expect_navigation():
        page.get_by_role("button", name="Preview").click()
    yield "the roster's preview", page
