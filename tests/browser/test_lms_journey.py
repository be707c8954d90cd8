"""From the LMS to the portal and back, with a real worker, in a browser that blocks third-party cookies."""

from urllib.parse import quote

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import world as worlds
from tests.browser.steps import follow, press, sign_in, upload
from tests.course.lms.platform import registration_url, running_lms
from tests.stack import fresh_settings, serving, wait_for
from tests.world import CASES

pytestmark = pytest.mark.slow


@pytest.fixture
def portal(tmp_path):
    with fresh_settings(tmp_path / "data", "embedded") as settings:
        settings.lti_private_hosts = "localhost"
        worlds.populate(settings)
        with serving(settings) as running:
            yield running


@pytest.fixture
def in_lms(new_page):
    """Opens the LMS's course page with an address in its frame. Returns the page and the frame."""

    def in_lms(lms, url):
        page = new_page(lms.url)
        blocked = {
            "enableThirdPartyCookieRestriction": True,
            "disableThirdPartyCookieMetadata": True,
            "disableThirdPartyCookieHeuristics": True,
        }
        page.context.new_cdp_session(page).send("Network.setCookieControls", blocked)
        page.goto(f"/course?frame={quote(url, safe='')}")
        return page, page.frame_locator("iframe")

    return in_lms


def assert_accessible(page):
    """Our own page, also where it stands in the LMS's frame."""
    violations = Axe().run(page.frames[-1], options={"preload": False}).response["violations"]
    assert [found["id"] for found in violations if found["impact"] in ("serious", "critical")] == []


def register(lms, admin, in_lms):
    admin.goto("/admin/lms")
    assert_accessible(admin)
    link = registration_url(admin.locator("#invitation").inner_text(), f"{lms.url}/configuration")
    page, frame = in_lms(lms, link)
    expect(frame.get_by_role("heading", name="Kinegrade is registered")).to_be_visible()
    expect(page).to_have_title("org.imsglobal.lti.close")
    admin.reload()
    admin.get_by_role("rowheader").get_by_role("link").click()
    press(admin, "Test the link")
    expect(admin.get_by_text("Can", exact=True)).to_have_count(6)
    assert_accessible(admin)


def link_and_pick(lms, instructor, in_lms):
    follow(instructor, "Robotics")
    follow(instructor, "LMS")
    assert_accessible(instructor)
    page, frame = in_lms(lms, "/start/instructor/pick")
    frame.get_by_label("Course code").fill(instructor.locator("#code").inner_text())
    assert_accessible(page)
    press(frame, "Link the course")
    frame.get_by_role("group", name="In Robotics").get_by_label("KUKA KR 10").check()
    assert_accessible(page)
    press(frame, "Use this")
    expect(frame.get_by_text("Activity 1 is added")).to_be_visible()


def open_from_frame(lms, subject, in_lms):
    page, frame = in_lms(lms, f"/start/{subject}/1")
    with page.context.expect_page() as opening:
        press(frame, "Open Kinegrade")
    assert_accessible(page)
    return opening.value


@pytest.mark.parametrize("flavour", ["moodle", "canvas"])
def test_a_course_is_run_from_the_lms(flavour, portal, new_page, in_lms):
    with running_lms(flavour) as lms:
        lms.add("instructor", "Instructor")
        for subject in ("student", "classmate", "newcomer"):
            lms.add(subject)
        register(lms, sign_in(new_page(portal.url), "admin"), in_lms)
        instructor = sign_in(new_page(portal.url), "instructor")
        link_and_pick(lms, instructor, in_lms)

        student = open_from_frame(lms, "student", in_lms)
        expect(student.get_by_role("heading", name="KUKA KR 10")).to_be_visible()
        lms.faults.extend([503, 409])
        upload(student, "answers.mat", (CASES / "formats/octave_v7.mat").read_bytes())
        press(student, "Hand in")
        expect(student.locator(".score")).to_contain_text("4 / 10")
        wait_for(lambda: lms.marks() == {"student": 4}, "the mark to reach the LMS", 120)
        instructor.reload()
        assert_accessible(instructor)

        follow(instructor, "People")
        # A worker reads the roster, and may do so only after it has sent the mark.
        wait_for(lambda: "Test newcomer" in instructor.reload().text(), "the roster to be read", 120)
        expect(instructor.get_by_role("row", name="Test student")).to_have_count(1)

        # In a tab of its own, a launch needs no click at all.
        newcomer = new_page(lms.url)
        newcomer.goto("/start/newcomer/1")
        expect(newcomer.get_by_role("heading", name="KUKA KR 10")).to_be_visible()
        expect(newcomer.get_by_role("navigation", name="Account")).to_contain_text("Test newcomer")
