import pytest

from grader.course.errors import CourseError
from grader.course.homework import editing
from grader.course.marks import rubrics
from tests.course.marks.desk import POSE, Desk, assignment_text
from tests.world import HOMEWORK


@pytest.fixture
def marked(desk):
    """The sketches: Axes (3); Axes with half a point taken off by hand (2.5); Labels (1)."""
    submissions = []
    for login, item, points in (("ada", "Axes", None), ("bo", "Axes", 2.5), ("cy", "Labels", None)):
        desk.enrol(login)
        submissions.append(desk.hand_in(POSE, login))
        desk.mark(submissions[-1], "sketch", item, points=points)
    return lambda: [desk.score(login) - 2 for login in ("ada", "bo", "cy")]


def rubric(desk, homework_id=HOMEWORK):
    with desk.acting() as (session, *_):
        return [(item.text, item.points) for item in rubrics.rubrics_of(session, homework_id)["sketch"]]


def test_a_change_reaches_everyone_who_has_the_item(desk, marked):
    assert marked() == [3, 2.5, 1]
    desk.change_item("sketch", "Axes", "The z axes", 2)
    assert marked() == [2, 1.5, 1]
    assert desk.result(1).tasks[2]["by_hand"]["rubric"] == [{"text": "The z axes", "points": 2}]
    desk.change_item("sketch", "The z axes")
    assert marked() == [0, 0, 1]


def test_an_edit_of_something_else_keeps_what_staff_changed(desk):
    desk.change_item("sketch", "Axes", "The z axes", 2)
    desk.change_item("sketch", "Labels")
    desk.edit(pose=3)
    assert rubric(desk) == [("The z axes", 2)]


def test_a_rubric_of_deductions_starts_from_full_marks(world):
    desk = Desk(world, rubric="[{text: No labels, points: -1}, {text: No axes, points: -4}]")
    submission = desk.hand_in(POSE)
    for items, points in ((["No labels"], 3), (["No labels", "No axes"], 0)):
        desk.mark(submission, "sketch", *items)
        assert desk.score() == 2 + points


def test_an_edit_may_not_lose_a_marked_task(desk, marked):
    with pytest.raises(CourseError, match="sketch has marks made by hand"):
        desk.edit(assignment_text().replace("name: sketch", "name: drawing"))
    assert marked() == [3, 2.5, 1]


def test_a_copy_has_the_rubric_as_staff_left_it(desk):
    desk.mark(desk.hand_in(POSE), "sketch", new_item=("Untidy", -1))
    with desk.acting() as (session, actor, homework):
        target = editing.add_homework(session, actor, homework.course, assignment_text())
        rubrics.copy(session, homework, target)
    assert rubric(desk, target.id) == [("Axes", 3), ("Labels", 1), ("Untidy", -1)]


DEDUCTIONS = "[{text: No labels, points: -1}, {text: No axes, points: -2}]"


def test_a_bonus_does_not_change_where_a_rubric_of_deductions_starts(world):
    desk = Desk(world, rubric=DEDUCTIONS)
    desk.enrol("ada")
    desk.mark(desk.hand_in(POSE), "sketch", "No axes", new_item=("Neat", 1))
    desk.mark(desk.hand_in(POSE, "ada"), "sketch", "No labels")
    assert (desk.score(), desk.score("ada")) == (2 + 4 - 2 + 1, 2 + 4 - 1)


def test_a_new_start_moves_marks_from_items_but_not_typed_ones_and_can_be_undone(desk, marked):
    with desk.acting() as (session, actor, homework):
        rubrics.set_start(session, actor, homework, desk.marks(1).tasks["sketch"].task, is_full_marks=True)
    assert marked() == [4, 2.5, 4]
    desk.undo("starts from full marks")
    assert (marked(), desk.marks(1).tasks["sketch"].starts_from_full_marks) == ([3, 2.5, 1], False)


def test_undoing_a_mark_takes_back_its_new_item_unless_others_have_it(world):
    desk = Desk(world, rubric="[]")
    first = desk.hand_in(POSE)
    desk.enrol("ada")
    desk.mark(first, "sketch", new_item=("Untidy", -1))
    desk.mark(desk.hand_in(POSE, "ada"), "sketch", "Untidy")
    assert "1 student has been given it since" in desk.undo("Marked by hand")[0]
    assert (desk.score(), desk.score("ada"), desk.marks(first).tasks["sketch"].start) == (2, 2 + 3, 4)
    desk.mark(first, "T", new_item=("Not shown", -1))
    assert desk.undo("Marked by hand: T") == []
    assert (desk.score(), desk.marks(first).tasks["T"].rubric) == (2, [])
