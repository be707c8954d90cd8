"""What a new version of the assignment file does to rubric items, and to the marks that have them."""

import random
from contextlib import contextmanager

import pytest

from grader.assignments import AssignmentError, parse_assignment
from grader.course.errors import CourseError
from grader.course.marks import rubric_edits, rubrics
from grader.course.marks.rubric_matching import match
from grader.course.models.marks import RubricItem
from grader.kinds.base import Criterion
from tests.course.marks.desk import POSE, assignment_text
from tests.world import HOMEWORK

SWAPPED = "[{text: Labels., points: 1}, {text: Axes., points: 3}]"


def test_no_edit_pairs_an_item_with_another():
    """Each item is known by its points here, which an edit leaves alone."""
    for seed in range(300):
        chance = random.Random(seed)
        items, criteria, sure = [], [], set()
        for number in range(6):
            item_id = chance.choice([None, f"id{number}"])
            text = f"Item {number}"
            items.append(RubricItem(text=text, file_text=text, file_points=number, file_id=item_id, removed=False))
            new_text = chance.choice([text, text, f"Item {number + 1}.", None])
            if new_text:
                criteria.append(Criterion(text=new_text, points=number, id=item_id))
                sure |= {number} if item_id or new_text == text else set()
        criteria.append(Criterion(text="Added", points=9))
        chance.shuffle(criteria)
        pairs = {
            (criteria[position].points, item.file_points) for position, item in match(items, criteria).certain.items()
        }
        assert pairs == {(number, number) for number in sure}


@contextmanager
def trying(desk, **changes):
    """A transaction that is rolled back, and the arguments that an edit's functions begin with."""
    with desk.acting() as (session, _, homework):
        yield session, homework, parse_assignment(assignment_text(**changes))
        session.rollback()


def points_after(desk, answers, options=None, **changes):
    with trying(desk, **changes) as edit:
        rubric_edits.follow_version(*edit, answers, **options or {})
        return [mark.points for mark in sorted(rubrics.marks_on(edit[0], HOMEWORK, "sketch"), key=lambda one: one.id)]


@pytest.fixture
def desk(desk):
    """The sketches: Axes (3); Axes with half a point taken off by hand (2.5); Labels (1)."""
    for login, item, points in (("ada", "Axes", None), ("bo", "Axes", 2.5), ("cy", "Labels", None)):
        desk.enrol(login)
        desk.mark(desk.hand_in(POSE, login), "sketch", item, points=points)
    return desk


def test_a_reworded_item_is_asked_about_and_follows_the_answer(desk):
    with trying(desk, rubric=SWAPPED) as edit:
        asked = rubric_edits.questions(*edit)
    assert [(one.text, one.students, one.guess) for one in asked] == [("Axes", 2, "1"), ("Labels", 1, "0")]
    axes, labels = (question.field_name for question in asked)
    assert points_after(desk, {axes: "1", labels: "0"}, rubric=SWAPPED) == [3, 2.5, 1]
    assert points_after(desk, {axes: "0", labels: "remove"}, rubric=SWAPPED) == [1, 0.5, 0]
    assert points_after(desk, {}, rubric=SWAPPED) == [3, 2.5, 1]
    with pytest.raises(CourseError, match="only one old item"):
        points_after(desk, {axes: "0", labels: "0"}, rubric=SWAPPED)


def test_marks_follow_the_file_only_if_someone_was_asked(desk):
    doubled = {"sketch": 8, "rubric": "[{text: Labels, points: 2}, {text: Axes, points: 6}]"}
    from_full = {"rubric": "[{text: Axes, points: 3}, {text: Labels, points: 1}], rubric_start: full_marks"}
    assert points_after(desk, {}, **doubled) == [6, 5.5, 2]
    assert points_after(desk, {}, {"scale_from": parse_assignment(assignment_text())}, **doubled) == [6, 5, 2]
    assert points_after(desk, {}, **from_full) == [4, 2.5, 4]
    for changes in (doubled, from_full, {"rubric": SWAPPED}, {"rubric": "[]"}):
        assert points_after(desk, None, **changes) == [3, 2.5, 1]
    assert points_after(desk, None, sketch=2, rubric="[]") == [2, 2, 1]


def test_an_item_with_an_id_needs_no_question(desk):
    desk.edit(rubric="[{id: a, text: Axes, points: 3}, {id: 2, text: Labels, points: 1}]")
    rewritten = "[{id: 2, text: Axes, points: 2}, {text: Untidy, points: -1}, {id: a, text: Frames, points: 2}]"
    with trying(desk, rubric=rewritten) as edit:
        assert rubric_edits.questions(*edit) == []
    assert points_after(desk, {}, rubric=rewritten) == [2, 1.5, 2]


def test_two_items_cannot_share_an_id():
    with pytest.raises(AssignmentError, match="an id of its own"):
        parse_assignment(assignment_text(rubric="[{id: a, text: Axes, points: 3}, {id: a, text: B, points: 1}]"))
