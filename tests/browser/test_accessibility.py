import pytest
from axe_playwright_python.sync_playwright import Axe

from tests import world as worlds
from tests.browser.steps import sign_in
from tests.world import CASES, right_answers

PAGES = {
    None: "/login /forgot /nowhere",
    "student": "/ /account /assignments/1 /submissions/1 /submissions/2 /submissions/3",
    "admin": """/ /admin/audit /admin/courses/new /courses/1 /courses/1/gradebook /courses/1/requests /courses/1/audit
        /courses/1/people /courses/1/people/2 /courses/1/roster /courses/1/regrades /courses/1/assignments/new
        /assignments/1/dashboard /assignments/1/students /assignments/1/students/2 /assignments/1/flags
        /assignments/1/rules /assignments/1/edit /assignments/1?as=2 /submissions/4""",
}


@pytest.mark.parametrize("width", [1280, 360])
def test_no_page_has_a_serious_finding_or_scrolls_sideways(stack, new_page, width):
    with worlds.opened(stack.settings) as world:
        world.hand_in((CASES / "mistakes/joint_sign.txt").read_bytes(), name="pasted.txt")
        world.hand_in(right_answers("T", other="J_skew"), is_check=True)
        world.hand_in(b"")
        world.hand_in(login="classmate")
        world.visitor("classmate").post("/submissions/4/requests", question="Why?")
    findings = []
    for login, urls in PAGES.items():
        page = new_page(stack.url, viewport={"width": width, "height": 800})
        if login:
            sign_in(page, login)
        for url in urls.split():
            assert page.goto(url).ok or url == "/nowhere"
            # Preloading fetches the style sheets again, which the content policy forbids.
            violations = Axe().run(page, options={"preload": False}).response["violations"]
            serious = [found for found in violations if found["impact"] in ("serious", "critical")]
            findings += [(url, found["id"], found["nodes"][0]["html"][:120]) for found in serious]
            if page.evaluate("document.documentElement.scrollWidth") > width:
                findings.append((url, "scrolls sideways"))
    assert findings == []
