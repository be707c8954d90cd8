"""The one call by which marking asks why answers are wrong. A fault in here never costs a grade."""

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from grader.answers.arrays import ArrayAnswer
from grader.answers.base import Answer
from grader.checking.verdict import Verdict
from grader.diagnosis.history import History
from grader.diagnosis.hooks import Diagnosable
from grader.problem.problem import Problem
from grader.reading import ReadError
from reference.batch import Array

_logger = logging.getLogger(__name__)


class Explanations(NamedTuple):
    """What diagnosis found in one submission."""

    # For each wrong answer, by the name of its task.
    verdicts: dict[str, Verdict]
    # The tasks whose diagnosis raised an error. Each keeps the verdict that checking gave it.
    failed: tuple[str, ...]


def explain(
    checked: Sequence[tuple[Answer, Verdict]],
    problem: Problem,
    example: Problem | None,
    configurations: Collection[str],
    spare: Mapping[str, Array],
    last: str | None = None,
) -> Explanations:
    """Why each wrong answer is wrong. `checked` has every answer of a submission, in the order of the tasks.

    The search stops after the task named `last`. The other arguments are described in `History`.
    """
    arrays = [(answer, seen) for answer, seen in checked if isinstance(answer, ArrayAnswer)]
    right = [answer for answer, seen in arrays if seen.correct]
    wrong = [answer for answer, seen in arrays if not seen.correct]
    history = History(problem, example, configurations, right=right, all_wrong=wrong, spare=spare)
    verdicts, failed = {}, []
    for answer, seen in checked:
        if seen.correct:
            continue
        name = answer.task.name
        try:
            verdicts[name] = _explained(answer, seen, history)
        except Exception:
            _logger.exception("The diagnosis of %s failed. It is marked wrong, with no cause given.", name)
            verdicts[name] = seen
            failed.append(name)
        if name == last:
            break
    return Explanations(verdicts, tuple(failed))


def _explained(answer: Answer, seen: Verdict, history: History) -> Verdict:
    found = seen if seen.settled else _diagnosed(answer, seen, history)
    # Only checking decides what is right.
    found = replace(found, correct=False) if found.correct else found
    return history.record(answer, found) if isinstance(answer, ArrayAnswer) else found


def _diagnosed(answer: Answer, seen: Verdict, history: History) -> Verdict:
    assert isinstance(answer.task, Diagnosable)
    try:
        return answer.task.diagnose(answer, seen, history)
    except ReadError:
        # An earlier formula has a symbol that means nothing here, so this answer cannot have been made from it.
        return seen
