"""What must hold for each registered kind."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

from grader.answers.array_spec import ArraySpec, spec_of
from grader.assignments import build_kit, pose_problem, solve
from grader.kinds.registry import KINDS
from grader.marking import grade
from grader.marking.validation import as_upload
from grader.reading import Numbers
from grader.rendering.worksheet import Worksheet
from tests.kinds.examples import example_of

AUTOMATIC = [name for name, kind in KINDS.items() if not kind.marked_by_hand]


def has_another_type_of_answer(kind):
    """Whether the kind's answer is no array."""
    assignment, variant, task = example_of(kind)
    return not isinstance(task.answer_spec(pose_problem(assignment, variant)), ArraySpec)


def result_with(kind, change):
    """The result of the kind's task when its right answer is changed, and the other answers are right."""
    assignment, variant, task = example_of(kind)
    answers = solve(assignment, variant)
    answers[task.name] = change(answers[task.name])
    report = grade(assignment, variant, [as_upload(answers)])
    return next(result for result in report.tasks if result.name == task.name)


@pytest.mark.parametrize("kind", AUTOMATIC)
def test_the_solvers_answer_has_the_declared_shape(kind):
    if has_another_type_of_answer(kind):
        return
    assignment, variant, task = example_of(kind)
    problem = pose_problem(assignment, variant)
    spec, shape = task.answer_spec(problem), task.solve(problem).shape
    assert all(declared in (side, None) for declared, side in zip(spec.shape, shape, strict=True))
    assert spec.fits(shape)


@pytest.mark.parametrize("kind", AUTOMATIC)
def test_the_solvers_answer_passes_at_four_decimals(kind):
    assert result_with(kind, lambda answer: answer.round(4) if answer.dtype == float else answer).status == "correct"


@pytest.mark.parametrize("kind", AUTOMATIC)
@pytest.mark.parametrize(
    "spoil",
    [
        lambda answer: np.random.default_rng(0).uniform(2, 5, answer.shape),
        lambda answer: np.full(answer.shape, 1e300),
        lambda answer: np.ones((13, 11)),
        lambda answer: np.ones((2, 3, 5)),
    ],
    ids=["garbage", "huge", "wrong shape", "three axes"],
)
def test_nonsense_earns_nothing_and_is_told_why(kind, spoil):
    result = result_with(kind, spoil)
    assert (result.status, result.score) == ("unreadable" if has_another_type_of_answer(kind) else "wrong", 0)
    assert result.message or result.diagnoses


@pytest.mark.parametrize("kind", AUTOMATIC)
def test_checking_runs_no_code_of_diagnosis(kind):
    """Such code would be outside the one call that cannot cost a grade."""
    assignment, variant, task = example_of(kind)
    problem, answer, files = pose_problem(assignment, variant), solve(assignment, variant)[task.name], set()
    spec = spec_of(task, problem)
    spoiled = [answer + 0.05, answer.T, np.atleast_1d(answer)[1:]] if answer.dtype == float else []
    sys.setprofile(lambda frame, event, argument: files.add(frame.f_code.co_filename))
    try:
        for given in [Numbers(np.nan_to_num(one)) for one in spoiled if one.size]:
            task.check(spec.parse(given, task, problem))
    finally:
        sys.setprofile(None)
    assert [file for file in files if "/grader/diagnosis/" in file] == []


@pytest.mark.parametrize("kind", KINDS)
def test_the_kit_has_a_blank_unless_it_is_marked_by_hand(kind):
    assignment, variant, task = example_of(kind)
    has_blank = f"\n{task.name} = None" in build_kit(assignment, variant)["answers.py"].decode()
    assert has_blank != task.marked_by_hand


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_it_has_a_worked_solution(kind):
    assignment, variant, task = example_of(kind)
    assert "<p>" in "".join(task.working(Worksheet(pose_problem(assignment, variant))))


def test_the_manual_lists_it():
    page = (Path(__file__).parents[2] / "docs/assignments.md").read_text(encoding="utf-8")
    first_cells = " ".join(re.findall(r"^\| ([^|]*) \|", page, re.MULTILINE))
    assert [kind for kind in KINDS if f"`{kind}`" not in first_cells] == []
