"""The marking pages, driven as a browser without script would."""

import re
from html.parser import HTMLParser

import pytest

from tests.course.marks.desk import BOTH, POSE, TRANSPOSED, pdf, picture

pytestmark = pytest.mark.slow

SCRIPTED_SVG = b'<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'


class MarkingPage(HTMLParser):
    """A marking page, with the fields that its form would send."""

    def __init__(self, visitor, response):
        super().__init__()
        self.visitor, self.response, self.text, self.fields, self._open = visitor, response, response.text, {}, None
        self.feed(self.text.partition('<form id="marks"')[2].partition("</form>")[0])

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        if tag in ("textarea", "select"):
            self._open = attributes["name"]
        elif tag == "option" and "selected" in attributes:
            self.fields[self._open] = attributes["value"]
        elif tag == "input" and (attributes.get("type") != "checkbox" or "checked" in attributes):
            self.fields.setdefault(attributes.get("name", ""), []).append(attributes.get("value", ""))

    def handle_data(self, data):
        if self.lasttag == "textarea":
            self.fields.setdefault(self._open, data.removeprefix("\n").replace("\n", "\r\n"))

    def send(self, go="stay", **typed):
        fields = self.fields | {name.replace("__", "-"): value for name, value in typed.items()} | {"go": go}
        action = self.text.partition('<form id="marks"')[2].partition('action="')[2].partition('"')[0]
        return MarkingPage(self.visitor, self.visitor.post(action.replace("&amp;", "&"), follow=True, **fields))

    @property
    def student(self):
        return self.text.partition("<h1>")[2].partition(" <")[0]


def opened(visitor, path="next"):
    return MarkingPage(visitor, visitor.get(f"/assignments/1/marking/{path}", follow_redirects=True))


@pytest.fixture
def students(desk):
    """The ids of three students who have handed in."""
    user_ids = {}
    for login, section in (("ada", "A"), ("bo", "B"), ("cy", "A")):
        user_ids[login] = desk.enrol(login, section)
        desk.hand_in(TRANSPOSED, login)
    return user_ids


def test_a_marker_goes_through_the_students(desk, students):
    page = opened(desk.world.visitor("assistant"))
    assert (page.student, "Student 1 of 3" in page.text) == ("Ada", True)
    page = page.send("waiting", sketch__items="1", sketch__comment="Label\r\nthem", J_skew__points="1")
    assert (page.student, desk.score("ada")) == ("Bo", 2 + 1 + 3)
    page = page.send("previous").send("next").send("next", sketch__points="0")
    assert (page.student, desk.marks(1).tasks["sketch"].revision) == ("Cy", 1)
    page = page.send("waiting", sketch__new_text="Neat", sketch__new_points="0.5")
    assert ("No work in this list" in page.text, "3 of 3 done" in page.text, desk.score("cy")) == (True, True, 2.5)


def test_a_marker_can_keep_to_one_task_and_one_section(desk, students):
    page = opened(desk.world.visitor("assistant"), "next?task=sketch&section=A").send("waiting", sketch__points="4")
    assert (page.student, "J_skew-points" in page.fields) == ("Cy", False)


def test_two_markers_are_sent_to_different_students(desk, students):
    assistant, instructor = desk.world.visitor("assistant"), desk.world.visitor("instructor")
    first, second = opened(assistant), opened(instructor)
    assert (first.student, second.student, first.send("waiting", sketch__points="1").student) == ("Ada", "Bo", "Cy")
    assert "Test instructor has this student" in opened(assistant, students["bo"]).text


def test_a_marker_sees_a_colleagues_mark_before_replacing_it(desk, students):
    first, second = (opened(desk.world.visitor(login), students["ada"]) for login in ("assistant", "instructor"))
    first.send(sketch__points="1", sketch__comment="Too small", T__points="1")
    refused = second.send("waiting", sketch__points="3", sketch__comment="Fine")
    assert (refused.response.status_code, desk.score("ada")) == (422, 1 + 1)
    assert ("Test assistant gave 1" in refused.text, "Too small" in refused.text) == (True, True)
    assert (refused.fields["sketch-points"], refused.fields["sketch-comment"]) == (["3"], "Fine")
    refused.send()
    assert desk.score("ada") == 1 + 3


@pytest.mark.parametrize("meanwhile", ["override", "edit"])
def test_an_override_from_a_stale_page_is_shown_what_changed_first(desk, students, meanwhile):
    assistant, record = desk.world.visitor("assistant"), f"/assignments/1/students/{students['ada']}"

    def save_from(page):
        stamp = re.search(r'name="stamp"[^>]* value="([^"]+)"', page.text)[1]
        return assistant.post(f"{record}/override", score="7", reason="Mine", stamp=stamp)

    stale = assistant.get(record)
    if meanwhile == "edit":
        desk.edit(sketch=8, rubric="[]")
    else:
        desk.world.visitor("instructor").post(f"{record}/override", score="2", reason="Theirs")
    refusal = save_from(stale)
    assert ("Nothing was saved" in refusal.text, "Mine" in refusal.text, desk.score("ada")) == (True, True, 2)
    save_from(refusal)
    assert desk.score("ada") == 7


def test_markers_of_different_tasks_do_not_clash(desk, students):
    first, second = (opened(desk.world.visitor(login), students["ada"]) for login in ("assistant", "instructor"))
    first.send(sketch__points="3")
    second.send(J_skew__points="1")
    assert desk.score("ada") == 2 + 1 + 3


@pytest.mark.parametrize(("points", "says"), [("many", "must be a number"), ("9", "from 0 to 4")])
def test_a_refused_form_keeps_what_was_typed(desk, students, points, says):
    page = opened(desk.world.visitor("assistant")).send(sketch__points=points, T__comment="Good", T__points="1")
    assert (says in page.text, page.fields["T-comment"], desk.score("ada")) == (True, "Good", 2)


def test_points_typed_before_an_edit_are_not_taken_on_the_new_scale(desk, students):
    page = opened(desk.world.visitor("assistant"))
    desk.edit(sketch=40, rubric="[]")
    assert "edited meanwhile" in page.send(sketch__points="4").text


def test_work_handed_in_again_is_confirmed_only_on_purpose(desk):
    desk.mark(desk.hand_in(POSE), "sketch", "Axes")
    desk.hand_in(BOTH)
    page = opened(desk.world.visitor("assistant")).send()
    assert ("New work" in page.text, desk.standing().is_pending) == (True, True)
    page.send("waiting")
    assert (desk.score(), desk.standing().is_pending) == (7, False)


@pytest.mark.parametrize(("late_colour", "share"), [("white", 1), ("red", 0.75)])
def test_only_a_new_drawing_is_late(desk, late_colour, share):
    desk.hand_in(picture(), name="sketch.png", received_at=desk.charge_for_lateness())
    desk.hand_in(picture(late_colour), name="sketch.png")
    opened(desk.world.visitor("assistant")).send(sketch__points="4")
    assert desk.score() == 4 * share


def test_the_student_sees_what_is_pending_and_then_the_comment_as_text(desk):
    submission, student = desk.hand_in(POSE), desk.world.visitor("student")
    token = {"Authorization": f"Bearer {desk.world.token('student')}"}
    assert "still have to mark <code>sketch</code>" in student.get("/submissions/1").text
    assert student.get("/api/v1/assignments/1", headers=token).json["pending"] == ["sketch"]
    assert student.get("/api/v1/submissions/1", headers=token).json["tasks"][2]["status"] == "pending"
    desk.mark(submission, "sketch", "Axes", comment="<b>Label</b> them")
    page = student.get("/submissions/1").text
    assert ("&lt;b&gt;Label&lt;/b&gt; them" in page, "still have to mark" in page) == (True, False)
    shown = student.get("/api/v1/submissions/1", headers=token).json
    assert (shown["score"], shown["tasks"][2]["by_hand"]["rubric"]) == (5, [{"text": "Axes", "points": 3}])


def test_the_rubric_page_changes_an_item_once(desk):
    desk.mark(desk.hand_in(POSE), "sketch", "Axes")
    assistant, item = desk.world.visitor("assistant"), {"task": "sketch", "item": "1", "based_on": "1"}
    assert "1 student<" in assistant.post("/assignments/1/rubric", True, **item, text="Axes", points="2").text
    stale = assistant.post("/assignments/1/rubric", **item, text="From another tab", points="1")
    assert (stale.status_code, 'value="From another tab"' in stale.text, desk.score()) == (422, True, 2 + 2)


def test_a_group_is_given_credit_and_leads_to_its_students(desk, students):
    assistant = desk.world.visitor("assistant")
    group = {"task": "J_skew", "cause": "transposed", "text": "Columns are joints", "points": "1"}
    assert "given to 3 students" in assistant.post("/assignments/1/causes", True, **group).text
    for task, count in (("J_skew", 3), ("T", 0)):
        assert f"{count} students" in assistant.get(f"/assignments/1/students?task={task}&diagnosis=transposed").text


@pytest.mark.parametrize(
    ("name", "data", "served_as"),
    [
        ("a.svg", SCRIPTED_SVG, "image/svg+xml"),
        ("a.pdf", pdf("red"), "image/jpeg"),
        ("a.gif", b"GIF89a<script>alert(1)</script>", "image/gif"),
        ("a.html", b"<img src=x onerror=alert(1)>&lt;script>alert(1)&lt;/script>", None),
        ("<script>alert(1).png", b"<script>alert(1)</script>", None),
    ],
    ids=["svg", "pdf", "gif", "html", "misnamed"],
)
def test_an_upload_is_only_ever_shown_as_a_picture_or_as_text(desk, name, data, served_as):
    desk.hand_in(data, name=name)
    assistant = desk.world.visitor("assistant")
    for page in (assistant.get("/files/1/view").text, opened(assistant).text):
        assert ("<script>alert" in page, "<img src=x" in page) == (False, False)
    response = assistant.get("/files/1/picture")
    if served_as is None:
        assert response.status_code == 422
        return
    assert (response.mimetype, response.headers["X-Content-Type-Options"]) == (served_as, "nosniff")
    assert response.headers["Content-Security-Policy"].startswith("sandbox; default-src 'none'")
    assert ("attachment" in response.headers.get("Content-Disposition", "")) == (name == "a.svg")


def test_odd_addresses_are_no_server_error(desk):
    desk.hand_in(pdf("red"), name="a.pdf")
    assistant, student_id = desk.world.visitor("assistant"), desk.world.user("student").id
    expected = {
        "/files/1/picture?part=0": 404,
        "/files/1/picture?part=99999999999999999999": 404,
        "/files/1/picture?page=-1": 404,
        "/files/1/picture?page=2": 422,
        f"/assignments/1/marking/{student_id}?submission=99999999999999999999": 404,
        f"/assignments/1/marking/{student_id}?task=%00&section=%00": 200,
        f"/assignments/1/marking/{desk.world.user('classmate').id}": 303,
        "/courses/1/gradebook?sort=%00&only=x&section=none&down": 200,
    }
    assert {url: assistant.get(url).status_code for url in expected} == expected


def test_enter_on_a_paper_with_nothing_ticked_asks(desk, students):
    asked = opened(desk.world.visitor("assistant")).send("waiting", sketch__comment="Faultless")
    assert (asked.student, "No mark yet for sketch" in asked.text) == ("Ada", True)
    page = asked.send("full_marks")
    assert (page.student, desk.score("ada"), desk.marks(1).tasks["sketch"].mark.comment) == ("Bo", 6, "Faultless")
    page = page.send("waiting").send("skip")
    assert (page.student, "Bo has no mark yet" in page.text, desk.standing("bo").is_pending) == ("Cy", True, True)


def test_a_total_that_the_marker_has_not_seen_is_not_saved(desk):
    desk.hand_in(POSE)
    colleague = desk.world.visitor("instructor")
    page = opened(desk.world.visitor("assistant"))
    for change, total in (
        ({"item": "1", "based_on": "1", "text": "Axes", "points": "2"}, 2),
        ({"start": "full_marks"}, 4),
    ):
        colleague.post("/assignments/1/rubric", task="sketch", **change)
        page = page.send(sketch__items="1")
        assert ("changed while you had" in page.text, f"<span data-total>{total}<" in page.text) == (True, True)
    page = page.send(sketch__total_shown="3")
    assert ("the page showed 3" in page.text, desk.score()) == (True, 2)
    colleague.post("/assignments/1/rubric", task="sketch", text="A new item does no harm", points="-1")
    assert "sketch 4 / 4" in page.send().text
