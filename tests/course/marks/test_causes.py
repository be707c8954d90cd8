import pytest

from grader.course.errors import CourseError
from grader.course.homework.editing import assignment_of
from grader.course.marks import causes
from tests.course.marks.desk import BOTH, NONSENSE, TRANSPOSED

LOGINS = ("ada", "bo", "cy", "dee")


@pytest.fixture
def desk(desk):
    for login, data in zip(LOGINS, (TRANSPOSED, TRANSPOSED, NONSENSE, BOTH), strict=True):
        desk.enrol(login)
        desk.hand_in(data, login)
    return desk


def groups(desk):
    with desk.acting() as (session, _, homework):
        found = causes.groups_of(session, homework)
        return [(one.task.name, one.cause, len(one.members), len(one.to_be_given)) for one in found]


def give(desk, points, based_on=0):
    with desk.acting() as (session, actor, homework):
        task = assignment_of(session, homework).tasks[1]
        return causes.give(session, actor, homework, task, "transposed", causes.Gift("Columns!", points, based_on))


def scores(desk):
    return [desk.score(login) for login in LOGINS]


def test_one_credit_serves_the_group_and_can_be_changed_or_taken_back(desk):
    assert groups(desk) == [("J_skew", "transposed", 2, 2), ("J_skew", "cause_not_found", 1, 1)]
    assert (give(desk, 1), scores(desk)) == (2, [3, 3, 2, 4])
    assert desk.result(1).tasks[1]["by_hand"]["rubric"] == [{"text": "Columns!", "points": 1}]
    assert (give(desk, 0.5, based_on=1), scores(desk)) == (0, [2.5, 2.5, 2, 4])
    with pytest.raises(CourseError, match="a colleague changed"):
        give(desk, 2, based_on=1)
    desk.change_item("J_skew", "Columns!")
    assert scores(desk) == [2, 2, 2, 4]


def test_those_who_come_later_are_counted_and_can_be_given_it_too(desk):
    give(desk, 1)
    desk.hand_in(TRANSPOSED)
    assert groups(desk)[0] == ("J_skew", "transposed", 3, 1)
    assert (give(desk, 1, based_on=1), desk.score(), groups(desk)[0][3]) == (1, 3, 0)
    assert "stays in the rubric" in desk.undo("common mistake")[0]
    assert (scores(desk), desk.score()) == ([2, 2, 2, 4], 3)


def test_an_answer_marked_by_itself_keeps_its_mark(desk):
    desk.mark(1, "J_skew", points=0.25)
    assert (give(desk, 1), scores(desk)) == (1, [2.25, 3, 2, 4])
    desk.mark(2, "J_skew")
    assert (give(desk, 1, based_on=1), scores(desk)) == (0, [2.25, 2, 2, 4])


def test_a_comment_does_not_keep_a_student_out_and_an_old_attempt_does_not_bring_one_in(desk):
    desk.mark(1, "J_skew", comment="See me")
    old_attempt = desk.hand_in(TRANSPOSED)
    desk.hand_in(BOTH)
    assert (groups(desk)[0][2:], give(desk, 1), scores(desk)) == ((2, 2), 2, [3, 3, 2, 4])
    assert desk.marks(1).tasks["J_skew"].mark.comment == "See me"
    assert desk.marks(old_attempt).tasks["J_skew"].mark is None


def test_undo_does_not_credit_one_mistake_twice(desk):
    give(desk, 1)
    desk.change_item("J_skew", "Columns!")
    give(desk, 0.5)
    with pytest.raises(CourseError, match="other credit since"):
        desk.undo("was removed")
    assert scores(desk) == [2.5, 2.5, 2, 4]
