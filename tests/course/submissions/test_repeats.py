import json

import pytest

from grader.assignments import builtin_text
from grader.course.errors import CourseError
from grader.course.marks.standings import standing_of
from grader.course.models import Homework, Submission
from grader.course.regrades import proposals
from tests.world import CASES, HOMEWORK, RIGHT, right_answers

EXAMPLE_Q = json.loads((CASES / "inputs/kr10-jacobian.json").read_text())["q"]


def standing(world):
    with world.sessions() as session:
        return standing_of(session, session.get(Homework, HOMEWORK), world.user("student").id)


def test_the_same_files_are_graded_again_and_use_no_attempt(each_world):
    each_world.set_rules(max_attempts=1)
    ids = [each_world.store(request_key=key) for key in "abc"]
    assert [each_world.grade(number).state for number in set(ids)] == ["graded"] * 3
    assert standing(each_world).attempts_used == 1
    with pytest.raises(CourseError, match="no attempts left"):
        each_world.store(right_answers("T"))


def test_the_same_answers_saved_anew_give_their_attempt_back(world):
    world.set_rules(max_attempts=2)
    world.hand_in()
    world.hand_in(json.dumps(json.loads(RIGHT) | {"saved": 1}, indent=3).encode(), name="answers (1).json")
    assert standing(world).attempts_left == 1
    changed = json.loads(RIGHT)
    changed["T"][0][3] += 1e-9
    world.hand_in(json.dumps(changed).encode())
    assert standing(world).attempts_left == 0


@pytest.mark.parametrize(("second", "used"), [("q1 + 0*q2", 1), (f"q1 + (q2 - ({EXAMPLE_Q[1]!r}))", 2)])
def test_formulas_are_the_same_answer_only_if_they_agree_elsewhere_too(world, second, used):
    world.set_rules(max_attempts=5)
    for formula in ("q1", second):
        world.hand_in(f"T = [{formula}, 0, 0, 0; 0 1 0 0; 0 0 1 0; 0 0 0 1]".encode(), name="a.txt")
    assert standing(world).attempts_used == used


@pytest.mark.parametrize(("counted", "used", "score"), [("best", 2, 10), ("last", 3, 2)])
def test_going_back_to_older_answers_is_an_attempt_only_where_the_last_counts(world, counted, used, score):
    world.set_rules(counted=counted, max_attempts=9)
    for data in (right_answers("T"), RIGHT, right_answers("T")):
        world.hand_in(data)
    assert (standing(world).attempts_used, standing(world).score) == (used, score)


def test_a_repeat_is_marked_by_the_newest_version(world):
    world.set_rules(max_attempts=1)
    world.hand_in(right_answers("T"))
    with world.sessions.begin() as session:
        text = builtin_text("kr10-jacobian").replace("points: 2", "points: 5", 1)
        proposals.edit_and_apply(session, None, session.get(Homework, HOMEWORK), text)
    world.hand_in(right_answers("T"))
    assert (standing(world).attempts_used, standing(world).score) == (1, 5)


def test_a_repeat_holds_the_attempt_when_the_grader_failed_on_the_first(world):
    world.set_rules(max_attempts=1)
    first, second = world.store(), world.store()
    with world.sessions.begin() as session:
        session.get(Submission, first).state = "failed"
    world.grade(second)
    with pytest.raises(CourseError, match="no attempts left"):
        world.store((CASES / "formats/window.txt").read_bytes())
