import pytest
from playwright.sync_api import expect

from tests import world as worlds
from tests.browser.steps import answer_box, follow, hand_in_sheet, press, reading, sign_in, task, upload
from tests.stack import fresh_settings, serving
from tests.world import CASES, right_answers

pytestmark = pytest.mark.slow


def test_an_upload_is_graded_by_a_worker_and_survives_a_restart(tmp_path, new_page):
    with fresh_settings(tmp_path / "data", "postgres") as settings:
        worlds.populate(settings)
        with serving(settings) as stack:
            page = sign_in(new_page(stack.url), "student")
            follow(page, "KUKA KR 10")
            expect(page.locator("math").first).to_be_visible()
            upload(page, "answers.mat", (CASES / "formats/octave_v7.mat").read_bytes())
            hand_in_sheet(page)
            for name in ("T", "J_skew"):
                expect(task(page, name).locator(".badge.correct")).to_be_visible()
            expect(task(page, "J_num")).to_contain_text("Missing")
        with serving(settings) as stack:
            page.goto(f"{stack.url}/submissions/1")  # with the cookie from before
            expect(page.locator(".score")).to_contain_text("4 / 10")
            instructor = sign_in(new_page(stack.url), "instructor")
            follow(instructor, "Robotics")
            follow(instructor, "Gradebook")
            expect(instructor.get_by_role("row", name="Test student")).to_contain_text("4")


def test_the_result_arrives_without_a_reload(world, portal, new_page):
    page = sign_in(new_page(portal), "student")
    receipt = world.store()
    page.goto(f"/submissions/{receipt}")
    expect(page.get_by_text("Grading…")).to_be_visible()
    page.evaluate("window.samePage = true")
    world.grade(receipt)
    expect(page.locator(".score")).to_contain_text("10 / 10")
    assert page.evaluate("window.samePage")


def test_a_student_on_a_phone_confirms_mends_and_asks(world, portal, new_page):
    page = sign_in(new_page(portal, viewport={"width": 375, "height": 700}), "student")
    follow(page, "KUKA KR 10")
    upload(page, "a.json", right_answers(pose="T"))
    hand_in_sheet(page)
    expect(page.locator('[data-part="message"]')).to_contain_text("We are unsure how to read T")
    press(page, "Yes, this is my answer for T")
    answer_box(page, "rank_probe").fill("5 6 5 5")
    expect(reading(page, "rank_probe")).to_contain_text("We read this as")
    hand_in_sheet(page)
    follow(page, "Change your answer for rank_probe")
    answer_box(page, "rank_probe").fill("5 6 5 6")
    expect(task(page, "rank_probe")).to_contain_text("Your new answer has not been marked")
    expect(task(page, "T").locator(".badge.correct")).to_be_visible()
    hand_in_sheet(page)
    expect(page.locator(".score")).to_contain_text("3 / 10")

    page.get_by_text("Ask for a regrade").click()
    page.get_by_label("Which task").fill("Please look at q_elbow.")
    press(page, "Send the request")
    expect(page.get_by_text("Staff have not answered this request yet.")).to_be_visible()

    world.close_yesterday(solutions_released=True)
    page.goto("/assignments/1")
    follow(page, "Worked solution")
    expect(page.locator("body")).to_contain_text("0.7679")
    follow(page, "Back to the assignment")
    expect(page.get_by_role("heading", name="This assignment is closed")).to_be_visible()


def test_a_student_hands_in_by_keyboard_alone(portal, new_page):
    def tab_to(locator):
        expect(locator).to_be_visible()
        for _ in range(80):
            page.keyboard.press("Tab")
            if locator.evaluate("element => element === document.activeElement"):
                return
        pytest.fail("Tab never reached it")

    page = sign_in(new_page(portal), "student")
    tab_to(page.get_by_role("link", name="KUKA KR 10"))
    page.keyboard.press("Enter")
    tab_to(page.get_by_label("Or paste a whole Command Window"))
    page.keyboard.insert_text((CASES / "mistakes/transposed.txt").read_text())
    tab_to(page.get_by_role("button", name="Fill in my answers"))
    page.keyboard.press("Enter")
    expect(reading(page, "J_skew")).to_contain_text("pasted.txt")
    tab_to(page.get_by_role("button", name="Hand in"))
    page.keyboard.press("Enter")
    expect(task(page, "J_skew")).to_contain_text("transpose", ignore_case=True)
