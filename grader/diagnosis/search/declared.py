"""The hypotheses of the slips that bring their own test, as a `wrong_answers` or a `wrong_problem` function."""

from collections.abc import Iterator
from functools import cache

from grader.checking.verdict import Alteration
from grader.diagnosis.hooks import ValueQuestion
from grader.diagnosis.registry import known_slips
from grader.diagnosis.slip import COMMON, Slip, WrongAnswers
from grader.problem.problem import Problem


def declared_answers(task: ValueQuestion, problem: Problem) -> WrongAnswers:
    """The wrong answers that the slips' `wrong_answers` functions give for this task."""
    for slip in _slips_for(task.kind):
        if slip.wrong_answers:
            for answer in slip.wrong_answers(task, problem):
                yield slip.diagnosis(), answer


def declared_alterations(kind: str) -> Iterator[Alteration]:
    """The changes to a problem that the slips' `wrong_problem` functions make, for a task of this kind."""
    return (_alteration(slip) for slip in _slips_for(kind) if slip.wrong_problem)


def _slips_for(kind: str) -> list[Slip]:
    with_a_test = [slip for slip in known_slips().values() if slip.wrong_answers or slip.wrong_problem]
    return [slip for slip in with_a_test if kind in slip.kinds or not slip.kinds]


@cache
def _alteration(slip: Slip) -> Alteration:
    """Always the same object, so that a submission's answers are seen to share the slip."""
    assert slip.wrong_problem
    return Alteration(slip.diagnosis(), slip.wrong_problem, COMMON)
