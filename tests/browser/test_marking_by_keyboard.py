"""Two assistants share a pile of drawings, and touch no mouse."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.steps import sign_in
from tests.course.marks.desk import TRANSPOSED, Desk, pdf

pytestmark = pytest.mark.slow

SCRIPTED_SVG = b"""<svg xmlns="http://www.w3.org/2000/svg" width="90" height="60">
<circle cx="40" cy="30" r="20"/><script>top.document.title = "ran"</script></svg>"""
DRAWINGS = {"ada": ("frames.pdf", pdf("white")), "bo": ("frames.svg", SCRIPTED_SVG), "cy": ("mine.pdf", pdf("red"))}


def wait_for_drawing_of(page, student):
    expect(page.get_by_role("heading", level=1)).to_contain_text(student)
    drawing = page.locator("[data-parts] img").first
    expect(drawing).to_have_js_property("complete", True)
    expect(drawing).not_to_have_js_property("naturalWidth", 0)


def press_keys(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_a_pile_is_marked_by_keyboard(world, portal, new_page):
    desk = Desk(world)
    for login, (name, drawing) in DRAWINGS.items():
        desk.enrol(login)
        desk.hand_in(TRANSPOSED, login)
        desk.hand_in(drawing, login, name)
    one, other = (sign_in(new_page(portal), login) for login in ("assistant", "instructor"))
    for page, student in ((one, "Ada"), (other, "Bo")):
        page.goto("/assignments/1/marking/next")
        wait_for_drawing_of(page, student)
    assert other.title().startswith("Marking Bo")
    # Preloading fetches the style sheets again, which the content policy forbids.
    violations = Axe().run(one, options={"preload": False}).response["violations"]
    assert [found["id"] for found in violations if found["impact"] in ("serious", "critical")] == []

    press_keys(one, "1", "c")
    one.keyboard.type("Label 2 frames")
    expect(one.locator('[data-line="sketch"] [data-total]')).to_have_text("3")
    press_keys(one, "Control+Enter")
    wait_for_drawing_of(one, "Cy")

    press_keys(other, "f", "t", "t", "p", "1", "Escape", "ArrowLeft")
    wait_for_drawing_of(other, "Ada")
    expect(other.get_by_label("Comment on sketch")).to_have_value("Label 2 frames")

    press_keys(one, "0", "Enter")
    expect(one.get_by_text("No work in this list is waiting to be marked by hand.")).to_be_visible()
    assert [desk.score(login) for login in DRAWINGS] == [2 + 3, 2 + 1 + 4, 2 + 0]
