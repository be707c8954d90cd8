"""Single sign-on against the Node package oidc-provider, and the pages on people."""

import os
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.steps import follow, press, sign_in
from tests.course.people.mailbox import mailbox_of
from tests.course.people.steps import add, import_roster, page_of, shown_link
from tests.stack import free_port, running, served, wait_for
from tests.web.auth.test_sign_on import use_provider
from tests.world import PASSWORD

pytestmark = pytest.mark.slow

PROVIDER = Path(__file__).parents[1] / "web/auth/provider"
BUTTON = "Sign in with your university"
ROSTER = """\
ID,Kürzel,Student Name,University Email,Status
1,mdove,"Dove, Mo",mo@example.invalid,Enrolled
2,nibis,"Ibis, Ned",ned@example.invalid,Withdrawn
"""


@pytest.fixture
def url(request, world, tmp_path):
    """The portal, on another site than its provider."""
    if not (shutil.which("node") and (PROVIDER / "node_modules").is_dir()):
        pytest.skip("needs Node, and `npm install` in tests/web/auth/provider")
    port, provider_port, log = free_port(), free_port(), tmp_path / "provider.log"
    use_provider(world, f"http://127.0.0.1:{provider_port}", f"http://localhost:{port}")
    callback = f"http://localhost:{port}/login/sso/callback"
    command = ("node", PROVIDER / "provider.js", str(provider_port), callback, request.param)
    with running(command, os.environ, log), served(world.app, port):
        wait_for(lambda: "listening" in log.read_text(), "the provider to start", 60)
        yield f"http://localhost:{port}"


def sign_in_at_the_provider(page, login):
    page.get_by_placeholder("Enter any login").fill(login)
    page.get_by_placeholder("and password").fill("any")
    press(page, "Sign-in")
    press(page, "Continue")


def check(page):
    """No serious finding, and no scrolling sideways on a phone."""
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360, page.url
    violations = Axe().run(page, options={"preload": False}).response["violations"]
    assert [found["id"] for found in violations if found["impact"] in ("serious", "critical")] == [], page.url


@pytest.mark.parametrize("url", ["id-token", "userinfo"], indirect=True)
def test_someone_on_a_roster_signs_on_and_arrives_where_they_were_going(world, url, new_page):
    import_roster(world, 1, "login,name,email\nmdove,Mo Dove,mo@example.invalid\n")
    page = new_page(url)
    page.goto("/account")
    follow(page, BUTTON)
    sign_in_at_the_provider(page, "mo")
    expect(page.locator("main")).to_contain_text("Mo Dove · mdove")
    expect(page.locator("main")).to_contain_text("You are signed in to Robotics")


@pytest.mark.parametrize("url", ["userinfo"], indirect=True)
def test_a_password_or_an_invitation_links_an_account(world, url, new_page):
    page = new_page(url)
    page.goto("/login")
    check(page)
    follow(page, BUTTON)
    sign_in_at_the_provider(page, "student")
    page.get_by_label("Password").fill(PASSWORD)
    check(page)
    press(page, "Link and sign in")
    expect(page.get_by_role("link", name="Test student")).to_be_visible()

    add(world, 1, "nibis", name="Ned Ibis")
    page = new_page(url)
    page.goto(shown_link(world, 1, "nibis"))
    check(page)
    press(page, BUTTON)
    sign_in_at_the_provider(page, "ned")
    expect(page.get_by_role("link", name="Ned Ibis")).to_be_visible()


def test_an_instructor_corrects_a_column_and_merges_a_duplicate(world, new_page):
    with mailbox_of(world) as mailbox, served(world.app) as url:
        page = sign_in(new_page(url), "instructor")
        page.goto("/courses/1/roster")
        page.get_by_label("Class list").set_input_files({"name": "a.csv", "mimeType": "", "buffer": ROSTER.encode()})
        press(page, "Preview")
        expect(page.locator("main")).to_contain_text("Ned Ibis is left out (Withdrawn)")
        page.get_by_label("Kürzel").select_option("Login")
        press(page, "Import")
        expect(page.get_by_role("row", name="Mo Dove")).to_contain_text("mdove")
        check(page)
        press(page, "Import")

        mailbox.replies = {"mo@example.invalid": "550 5.1.1 No such user"}
        press(page, "Mail invitations")
        expect(page.locator("main")).to_contain_text("1 waiting")
        mailbox.deliver()
        page.reload()
        expect(page.locator("main")).to_contain_text("No such user")
        check(page)

        add(world, 1, "m.dove", name="Mo Dove")
        page.goto(f"{page_of(world, 1, 'm.dove')}/erase")
        check(page)
        follow(page, "Mo Dove")
        follow(page, "Merge into another account")
        press(page, "Compare")
        expect(page.get_by_role("row", name="Stays Student")).to_contain_text("mdove")
        check(page)
        press(page, "Preview the merge")
        expect(page.locator("main")).to_contain_text("is final")
        press(page, "Confirm and save")
        expect(page.locator("main")).to_contain_text("m.dove is merged into mdove")
        check(page)
