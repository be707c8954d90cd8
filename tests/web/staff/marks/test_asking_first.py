"""The forms for rubrics, common mistakes, requests and overrides show what they would do before they do it."""

import html
import re

import numpy as np
import pytest

from grader.course.marks import reviews
from grader.course.models import Submission
from tests.course.marks.desk import BOTH, JACOBIAN, POSE, wrong

pytestmark = pytest.mark.slow


def confirm(visitor, preview):
    assert "Nothing is saved yet" in preview.text
    form = preview.text.partition('<form class="card"')[2]
    fields = {name: html.unescape(value) for name, value in re.findall(r'name="([^"]+)" value="([^"]*)"', form)}
    return visitor.post(preview.request.path, True, **fields)


def test_a_rubric_change_waits_for_its_confirmation(desk):
    desk.mark(desk.hand_in(POSE), "sketch", "Axes")
    assistant = desk.world.visitor("assistant")
    removal = {"item": "1", "based_on": "1", "ask_first": "remove"}
    for fields, before, after in (({"start": "full_marks", "ask_first": ""}, 5, 6), (removal, 6, 6)):
        preview = assistant.post("/assignments/1/rubric", task="sketch", **fields)
        assert desk.score() == before
        assert ("Undo" in confirm(assistant, preview).text, desk.score()) == (True, after)
    assert desk.marks(1).tasks["sketch"].given_items == []


def test_one_mistake_is_credited_in_all_its_tasks_at_once(desk):
    nonsense = {"T": np.arange(16).reshape(4, 4) * 0.37 + 5, "J_skew": np.arange(36).reshape(6, 6) * 0.37 + 5}
    for login, answers in (("ada", nonsense), ("bo", {"J_skew": nonsense["J_skew"]}), ("cy", {"J_skew": JACOBIAN.T})):
        desk.enrol(login)
        desk.hand_in(wrong(**answers), login)
    assistant = desk.world.visitor("assistant")
    assert "/assignments/1/causes?cause=transposed" in assistant.get("/assignments/1/dashboard").text
    assert "Give to 2 students" in assistant.get("/assignments/1/causes?cause=cause_not_found").text
    fields = {"T-task": "T", "T-points": "0.5", "J_skew-task": "J_skew", "J_skew-points": "1", "ask_first": ""}
    preview = assistant.post("/assignments/1/causes", cause="cause_not_found", text="A fair try", **fields)
    assert ("to 2 students: Ada, Bo" in preview.text, desk.score("ada")) == (True, 0)
    assert "given to 2 students" in confirm(assistant, preview).text
    assert [desk.score(login) for login in ("ada", "bo", "cy")] == [1.5, 3, 2]
    desk.undo("common mistake")
    assert [desk.score(login) for login in ("ada", "bo", "cy")] == [0, 2, 2]


def test_an_answer_to_a_request_assumes_nothing(desk):
    submission = desk.hand_in(BOTH)
    with desk.acting() as (session, actor, homework):
        reviews.ask(session, session.get(Submission, submission), "Why?")
        reviews.excuse(session, actor, homework, desk.world.user("student"), "Ill")
    assistant = desk.world.visitor("assistant")
    [preset] = re.findall(r'<option selected value="([^"]*)"', assistant.get("/submissions/1").text)

    def answer(**fields):
        return assistant.post("/requests/1", reply="Agreed", score="3", ask_first="", **fields)

    assert "Choose the task" in answer(task=preset).text
    assert "would end the excusal" in answer(task="").text
    assert "excusal stays" in answer(task="sketch").text
    preview = answer(task="", ends_override="y")
    assert ("This ends" in preview.text, desk.standing().is_excused) == (True, True)
    confirm(assistant, preview)
    assert desk.score() == 3
    desk.undo("regrade request")
    with desk.acting("student") as (session, student, _):
        assert (desk.standing().is_excused, reviews.unread_answers(session, student)) == (True, [])
    assistant.post("/requests/1", reply="From a program", score="2")
    assert desk.score() == 2


def test_an_excusal_ends_only_on_purpose(desk):
    desk.hand_in(BOTH)
    assistant, url = (
        desk.world.visitor("assistant"),
        f"/assignments/1/students/{desk.world.user('student').id}/override",
    )
    assistant.post(url, excused="y", reason="Ill")
    for fields in ({}, {"score": "3"}):
        assert "End their excusal”" in assistant.post(url, reason="A note", ask_first="", **fields).text
    preview = assistant.post(url, reason="Recovered", ends_override="y", ask_first="")
    assert ("This ends" in preview.text, desk.standing().is_excused) == (True, True)
    confirm(assistant, preview)
    assert desk.score() == 4
