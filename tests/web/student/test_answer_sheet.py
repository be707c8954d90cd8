"""The answer sheet's pages, as a browser without scripts uses them. tests/browser/ has what the scripts add."""

import io
import re
from datetime import timedelta

import pytest

from grader.course.models import now
from tests.web.pages import OpenForm
from tests.world import CASES, right_answers

pytestmark = pytest.mark.slow

PAGE = "/assignments/1"
SCRIPT = {"X-Requested-With": "fetch"}
RANKS = {"answer:rank_probe": "5 6 5 6"}


def sheet_form(visitor, page=PAGE):
    return OpenForm(visitor, page, "Your answers")


def hand_in(world, form):
    path, _, query = form.action.partition("?")
    response = form.visitor.client.post(f"{path}/hand-in?{query}", data=form.fields)
    if response.status_code == 303:
        world.grade(int(response.location.rpartition("/")[2]))
    return response


def card(page, name):
    return re.search(rf'id="task-{name}".*?</section>', page, re.DOTALL)[0]


def test_two_open_forms_keep_each_others_answers_and_a_refused_text_is_shown_again(world):
    student = world.visitor("student")
    first, second = sheet_form(student), sheet_form(student)
    assert first.send(**RANKS, **{"answer:q_wrist": "[1 1 1 1 1 1]"}).status_code == 303
    refused = second.send(**{"answer:q_wrist": "[2 2 2 2 2 2]", "answer:q_elbow": "[3 3 3 3 3 3]"})
    assert (refused.status_code, "changed in another tab" in refused.text) == (422, True)
    assert OpenForm(student, PAGE, "Your answers", refused.text).send().status_code == 303
    saved = sheet_form(student).fields
    texts = [saved[f"answer:{name}"] for name in ("rank_probe", "q_wrist", "q_elbow")]
    assert texts == ["5 6 5 6", "[2 2 2 2 2 2]", "[3 3 3 3 3 3]"]


def test_a_sheet_that_changed_in_another_tab_is_not_handed_in_unseen(world):
    student = world.visitor("student")
    sheet_form(student).send(**RANKS)
    older = sheet_form(student)
    sheet_form(student).send(**{"answer:q_wrist": "[1 1 1 1 1 1]"})
    assert "Nothing was handed in" in hand_in(world, older).text
    assert hand_in(world, sheet_form(student)).status_code == 303


def test_a_right_and_a_wrong_answer_look_alike_until_they_are_handed_in(world):
    student, pages = world.visitor("student"), []
    for text in ("5 6 5 6", "6 5 6 5"):
        sheet_form(student).send(**{"answer:rank_probe": text})
        pages.append(re.sub(r'value="[^"]*"|\d', "", student.get(PAGE).text))
    assert pages[0] == pages[1]


@pytest.mark.parametrize(
    ("feedback", "has_verdict", "has_diagnosis"), [("full", 1, 1), ("verdicts", 1, 0), ("score", 0, 0)]
)
def test_the_verdicts_beside_the_answers_follow_the_feedback_rules(world, feedback, has_verdict, has_diagnosis):
    world.set_rules(feedback=feedback)
    student = world.visitor("student")
    sheet_form(student).send(text=(CASES / "mistakes/transposed.txt").read_text())
    world.read_uploads()
    receipt = hand_in(world, sheet_form(student)).location
    for page in (PAGE, receipt):
        shown = card(student.get(page).text, "J_skew")
        assert (bool(re.search("badge (partial|wrong)", shown)), "diagnosis" in shown) == (has_verdict, has_diagnosis)
        assert "<mtable" in shown
        assert has_diagnosis or 'class="off"' not in shown


def test_the_wrong_entry_is_boxed_in_the_typeset_answer(world):
    student = world.visitor("student")
    typed = right_answers("T").decode()[6:-1].replace("0.32999739021623775", "0.7777")
    sheet_form(student).send(**{"answer:T": typed})
    hand_in(world, sheet_form(student))
    assert re.findall(r'<mtd class="off"[^>]*><mn>([^<]+)', student.get(PAGE).text) == ["0.7777"]


def test_a_sheet_that_was_not_handed_in_is_flagged_and_an_instructor_hands_it_in(world):
    student, instructor = world.visitor("student"), world.visitor("instructor")
    assert "Not handed in" not in student.get("/").text
    sheet_form(student).send(**RANKS)
    world.set_rules(due_at=now() - timedelta(minutes=2))
    assert "your instructor can hand them in for you" in student.get("/").text
    assert "Changes not handed in" in instructor.get(f"{PAGE}/dashboard").text
    [link] = re.findall(r'href="([^"#]+)#answers"', instructor.get(f"{PAGE}/unsent").text)
    assert "Hand in for" not in world.visitor("assistant").get(link).text
    receipt = OpenForm(instructor, link, "Hand in for Test student").send().location
    world.grade(int(receipt.rpartition("/")[2]))
    assert "task correct" in student.get(receipt).text
    assert "Not handed in" not in student.get("/").text


def test_staff_look_at_a_students_sheet_and_cannot_type_on_it(world):
    sheet_form(world.visitor("student")).send(files=(io.BytesIO(b"T = 1"), "mine.txt"))
    whose = f"?as={world.user('student').id}"
    instructor = world.visitor("instructor")
    assert instructor.get(f"{PAGE}/sheet/files/1{whose}").data == b"T = 1"
    assert instructor.post(f"{PAGE}/sheet{whose}", **RANKS).status_code == 404
    assert world.visitor("classmate").get(f"{PAGE}/sheet/files/1{whose}").status_code == 404


def test_a_page_of_one_account_saves_nothing_into_another(world):
    form = sheet_form(world.visitor("student"))
    classmate = world.visitor("classmate")
    fields = {"csrf_token": classmate.csrf_token(), "sheet": form.fields["sheet"], "text": "5 6 5 6"}
    reply = classmate.client.post(f"{PAGE}/sheet/answers/rank_probe", data=fields, headers=SCRIPT)
    assert (reply.status_code, "Someone else" in reply.json["error"]) == (422, True)
    assert sheet_form(classmate).fields["answer:rank_probe"] == ""


def test_practice_has_a_sheet_of_its_own_which_new_numbers_end(world):
    world.set_rules(allows_practice=True)
    student, practice = world.visitor("student"), f"{PAGE}/practice"
    student.post(f"{practice}/numbers")
    sheet_form(student, practice).send(**{"answer:T": "[1 0 0 9; 0 1 0 9; 0 0 1 9; 0 0 0 1]"})
    older = sheet_form(student, practice)
    hand_in(world, older)
    assert "badge wrong" in card(student.get(practice).text, "T")
    assert sheet_form(student).fields["answer:T"] == ""
    student.post(f"{practice}/numbers")
    refused = older.send(**{"answer:T": "my work"})
    assert (refused.status_code, "my work" in refused.text) == (422, True)


def test_what_a_student_types_stays_text(world):
    student, markup = world.visitor("student"), "</textarea><script>alert(1)</script>"
    sheet_form(student).send(**{"answer:T": markup}, text=f"{markup}\nq_wrist = [0 0 0 0 0 0]\n{markup}")
    world.read_uploads()
    receipt = hand_in(world, sheet_form(student)).location
    for page in (f"{PAGE}?values=q_wrist", receipt):
        text = student.get(page).text
        assert ("&lt;script&gt;" in text, "<script>" in text) == (True, False)


@pytest.mark.parametrize("fields", [{"cells": "[[1]]"}, {"cells": "{"}, {}])
def test_a_malformed_save_is_refused_and_empties_nothing(world, fields):
    student = world.visitor("student")
    sheet_form(student).send(**RANKS)
    assert student.post(f"{PAGE}/sheet/answers/rank_probe", **fields).status_code == 422
    assert sheet_form(student).fields["answer:rank_probe"] == "5 6 5 6"
