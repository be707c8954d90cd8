"""An instructor changes the late penalty, sees who would lose points, confirms, and then takes it back."""

from datetime import timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from grader.course.models import now
from tests.browser.steps import sign_in

pytestmark = pytest.mark.slow


def serious_faults(page):
    found = Axe().run(page).response["violations"]
    return [fault["id"] for fault in found if fault["impact"] in ("serious", "critical")]


def test_a_late_penalty_is_previewed_confirmed_and_undone(world, portal, new_page):
    world.set_rules(due_at=now() - timedelta(hours=1), late_days=2)
    world.hand_in()
    page = new_page(portal)
    sign_in(page, "instructor")
    page.goto("/assignments/1/rules")
    page.locator("#late_percent_per_day").fill("25")
    page.locator("#late_days").fill("3")
    page.keyboard.press("Enter")
    expect(page.get_by_role("row", name="10 / 10 7.5 / 10")).to_be_visible()
    assert serious_faults(page) == []

    page.get_by_role("button", name="Confirm and save").click()
    page.get_by_role("link", name="Undo…").click()
    expect(page.get_by_role("heading", name="Changes")).to_be_visible()
    assert serious_faults(page) == []
    page.get_by_role("button", name="Undo").first.click()
    page.get_by_role("button", name="Confirm and save").click()
    expect(page.get_by_text("The change is undone.")).to_be_visible()

    page.goto(f"/assignments/1/students/{world.user('student').id}")
    expect(page.locator("#mark-history li")).to_have_count(3)
    expect(page.locator("#mark-history li").first).to_contain_text("10 / 10")
    assert serious_faults(page) == []
