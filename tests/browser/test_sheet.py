"""Typing on the answer sheet, and that nothing typed is lost."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from grader.course.models import now
from tests.browser.report import ANSWERS, printout, report_pdf
from tests.browser.steps import (
    answer_box,
    follow,
    hand_in_sheet,
    paste,
    press,
    reading,
    sign_in,
    task,
    upload,
    wait_until_saved,
)
from tests.world import PASSWORD

pytestmark = pytest.mark.slow

SHEET = "/assignments/1"


@pytest.fixture
def page(portal, new_page):
    page = sign_in(new_page(portal), "student")
    page.goto(SHEET)
    wait_until_saved(page)
    return page


def copy_from_the_report(page, name):
    """Opens the report beside the answer, and types the matrix into the grid."""
    press(page, f"Copy from my pages and pictures for {name}")
    expect(task(page, name).get_by_role("img", name="report.pdf, page 1").first).not_to_have_js_property(
        "naturalWidth", 0
    )
    task(page, name).get_by_role("button", name="Grid").click()
    expect(page.get_by_label(f"{name}, row 1, column 1")).to_be_focused()
    for entry in ANSWERS[name].flat:
        page.keyboard.insert_text(f"{entry:g}")
        page.keyboard.press("Enter")
    wait_until_saved(page)


def choose(page, name, label):
    task(page, name).locator('[data-panel="values"]').click()
    found = task(page, name).locator(".values > li").filter(has=page.locator("code", has_text=label))
    found.scroll_into_view_if_needed()
    expect(found.locator("img.crop")).not_to_have_js_property("naturalWidth", 0)
    found.get_by_role("button", name="Use this").click()
    expect(task(page, name)).to_have_attribute("data-state", "read")
    expect(reading(page, name)).to_contain_text(f"From {label} in report.pdf")


def test_a_report_with_pictures_and_own_names_gets_full_marks_in_one_attempt(world, page):
    world.set_rules(max_attempts=1)
    upload(page, "report.pdf", report_pdf())
    for name, label in (("J_skew", "Jac"), ("rank_probe", "rk")):
        expect(reading(page, name)).to_contain_text(f"From {label} in report.pdf")
        press(page, f"Yes, this is my answer for {name}")
        expect(reading(page, name)).to_be_focused()
    for name, label in (("q_wrist", "sing1"), ("q_elbow", "sing2"), ("q_shoulder", "sing3")):
        choose(page, name, label)
    for name in ("T", "J_num"):
        copy_from_the_report(page, name)
    expect(page.locator("#cost")).to_have_text("This uses attempt 1 of 1, your last.")
    expect(page.locator("#sheet .badge")).to_have_count(0)
    hand_in_sheet(page)
    expect(page.locator(".score")).to_contain_text("10 / 10")
    expect(task(page, "J_skew")).to_contain_text("From Jac in report.pdf, page 1")
    follow(page, "Back to your answers")
    expect(page.locator("#sheet .badge.correct")).to_have_count(7)


def test_a_grid_takes_a_printout_and_spreadsheet_cells(page):
    def cell(row, column):
        return page.get_by_label(f"T, row {row}, column {column}")

    task(page, "T").get_by_role("button", name="Grid").click()
    paste(cell(2, 2), printout("T", ANSWERS["T"] / 10).replace("=\n", "=\n\n   1.0e+01 *\n"))
    expect(cell(4, 4)).to_have_value("1")
    paste(cell(1, 3), "7\t8\r\n9\t0,5\r\n")
    expect(reading(page, "T").locator("mtd").nth(7)).to_have_text("0.5")
    expect(reading(page, "T").locator("mtd").nth(2)).to_have_text("7")
    page.keyboard.press("ArrowDown")
    expect(cell(2, 3)).to_be_focused()
    page.keyboard.press("Delete")
    expect(reading(page, "T")).to_contain_text("We cannot read this answer yet")


def test_two_tabs_keep_each_others_answers_and_ask_about_the_same_one(page):
    other = page.context.new_page()
    other.goto(SHEET)
    wait_until_saved(other)
    # This tab hears of nothing that the other one saves.
    page.route("**/sheet?*", lambda route: route.abort())
    answer_box(other, "q_wrist").fill("[1 1 1 1 1 1]")
    answer_box(other, "q_elbow").fill("[2 2 2 2 2 2]")
    wait_until_saved(other)
    answer_box(page, "q_wrist").fill("[3 3 3 3 3 3]")
    expect(page.locator('[data-part="saved"]')).to_have_text("Not saved: q_wrist")
    expect(answer_box(page, "q_wrist")).to_have_value("[3 3 3 3 3 3]")
    page.unroute("**/sheet?*")
    press(page, "Save what I typed here")
    wait_until_saved(page)
    expect(answer_box(page, "q_elbow")).to_have_value("[2 2 2 2 2 2]")
    other.reload()
    expect(answer_box(other, "q_wrist")).to_have_value("[3 3 3 3 3 3]")


def test_typing_outlives_a_lost_connection_an_expired_sign_in_and_the_deadline(world, page):
    page.context.set_offline(True)
    answer_box(page, "q_wrist").fill("[0 0 0 0 0 0]")
    expect(page.get_by_text("We cannot reach the server.")).to_be_visible()
    expect(page.locator('[data-part="saved"]')).to_have_text("Not saved yet")
    page.context.set_offline(False)
    wait_until_saved(page)

    page.context.clear_cookies()
    answer_box(page, "rank_probe").fill("5 6 5 6")
    follow(page, "Sign in again")
    page.get_by_label("Login or email").fill("student")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(reading(page, "rank_probe")).to_contain_text("We read this as")
    expect(page.locator("#cost")).not_to_contain_text("rank_probe")

    world.set_rules(due_at=now() - timedelta(minutes=2), late_days=1, late_percent_per_day=50)
    hand_in_sheet(page)
    expect(page.get_by_text("the cost of handing in has just changed")).to_be_visible()
    expect(page.locator("#cost")).to_contain_text("takes off 50 %")
    hand_in_sheet(page)
    expect(page.locator(".score")).to_contain_text("1 / 10")


def test_the_sheet_works_without_scripts(portal, new_page):
    page = sign_in(new_page(portal, java_script_enabled=False), "student")
    page.goto(SHEET)
    answer_box(page, "rank_probe").fill("5 6 5 6")
    page.locator("#text").fill(printout("T", ANSWERS["T"]) + printout("T", ANSWERS["T"].T))
    press(page, "Hand in")
    expect(page.get_by_text("Your changes are saved, but not handed in.")).to_be_visible()
    expect(page.locator("#text")).to_be_empty()
    task(page, "T").locator('[data-panel="values"]').click()
    task(page, "T").get_by_role("button", name="Use this value: T (value 1 of 2)").click()
    press(page, "Hand in")
    expect(page.locator(".score")).to_contain_text("3 / 10")
