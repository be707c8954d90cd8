"""Tasks that staff mark."""

import pytest

from grader.assignments import AssignmentError, draw_variant, parse_assignment, solve
from grader.marking import grade, inspect, self_check
from grader.marking.validation import as_upload
from grader.reading import Upload
from grader.solutions import solution_page
from tests.kinds.examples import BY_HAND

ASSIGNMENT = parse_assignment(BY_HAND)
VARIANT = draw_variant(ASSIGNMENT, 0)
PICTURE = Upload("sketch.png", b"\x89PNG\r\n\x1a\n" + bytes(40))


def summary(report):
    return [(task.status, task.score, task.max_score) for task in report.tasks]


def test_it_is_pending_and_worth_its_rubric():
    report = grade(ASSIGNMENT, VARIANT, [as_upload(solve(ASSIGNMENT, VARIANT))])
    assert summary(report) == [("correct", 1, 1), ("pending", 0, 3)]
    assert self_check(ASSIGNMENT, 2) == []


@pytest.mark.parametrize("mark", [grade, inspect])
def test_a_picture_alone_is_work_to_mark(mark):
    report = mark(ASSIGNMENT, VARIANT, [PICTURE])
    assert summary(report) == [("missing", 0, 1), ("pending", 0, 3)]
    assert "sketch.png" in report.notes[0]


@pytest.mark.parametrize("mark", [grade, inspect])
def test_nothing_is_read_where_every_task_is_marked_by_hand(mark):
    assignment = parse_assignment(BY_HAND.replace("  - {name: p, kind: position, space: xy}\n", ""))
    report = mark(assignment, VARIANT, [PICTURE])
    assert (summary(report), report.notes) == ([("pending", 0, 3)], ())


def test_a_rubric_may_hold_only_deductions():
    text = BY_HAND.replace("points: ", "points: -").replace("kind: manual", "kind: manual\n    points: 5")
    assert parse_assignment(text).max_score == 6


@pytest.mark.parametrize(
    ("edit", "words"),
    [("kind: manual\n    points: 5", "adds up to 3, and `points` is 5"), ("kind: pose", "Only a task of kind manual")],
)
def test_a_rubric_that_does_not_fit_is_refused(edit, words):
    with pytest.raises(AssignmentError, match=words):
        parse_assignment(BY_HAND.replace("kind: manual", edit))


@pytest.mark.slow
def test_the_worked_solution_shows_the_rubric_and_no_answer():
    page = solution_page(ASSIGNMENT, VARIANT)
    assert "The axes are labelled" in page
    assert page.count('<div class="answer">') == 1
