"""Short digests of everything that a verdict depends on. A stored verdict holds for as long as they stay the same.

Whether an answer is right depends on its own task and the tasks that it follows. Why it is wrong depends on the
student's other answers too, since those may bear a hypothesis out or contradict it. Neither depends on a field that is
marked `Unjudged`: points, credit and wording.
"""

import json
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from grader.answers.base import DEFAULT_TOLERANCE, digest_of
from grader.assignments import Assignment, Problem, Variant
from grader.assignments.variants import example_problem
from grader.marking.student import own_states
from grader.problem.fields import Section, Unjudged
from grader.problem.setting import Setting

# Stored with every grade. Raise it whenever a change to reading or marking could change a score or a stored verdict.
GRADER_VERSION = "3"


class _Digests(NamedTuple):
    """The parts that are the same for every student."""

    # What is given, and what is wanted from reading.
    setting: str
    # Each task's judged fields with those of the tasks that it follows.
    tasks: dict[str, str]
    # The same without the task's own tolerance, which is stored beside its verdict.
    apart_from_tolerance: dict[str, str]
    # The same without any tolerance: what a right answer stands for.
    questions: dict[str, str]
    # What only diagnoses look at.
    background: str
    prompts: str


def task_fingerprints(assignment: Assignment, variant: Variant, assigned: Mapping[str, str]) -> dict[str, str]:
    """A fingerprint of what decides each task's verdict, apart from its own tolerance."""
    digests = _digests(assignment)
    common = _digest(GRADER_VERSION, digests.setting, variant.inputs, dict(assigned))
    return {name: digest_of(f"{common}{own}".encode()) for name, own in digests.apart_from_tolerance.items()}


def context_fingerprint(assignment: Assignment, outcomes: Mapping[str, str], narrowed: Collection[str] = ()) -> str:
    """A fingerprint of what the diagnoses of the wrong answers depend on, given how each task came out.

    `narrowed` are the tasks that were diagnosed at the usual tolerance, and not at their own.
    """
    if "wrong" not in outcomes.values():
        return ""
    digests = _digests(assignment)
    answers = []
    for name in digests.tasks:
        if outcomes[name] == "wrong" and name in narrowed:
            answers.append(("wrong", _digest(digests.apart_from_tolerance[name], DEFAULT_TOLERANCE)))
        elif outcomes[name] == "wrong":
            answers.append(("wrong", digests.tasks[name]))
        elif outcomes[name] == "correct":
            answers.append(("correct", digests.questions[name]))
    return _digest(digests.background, answers)


def prompts_fingerprint(assignment: Assignment) -> str:
    """The prompts decide no score, but their words rank the candidates for an answer that was not found."""
    return _digests(assignment).prompts


@lru_cache(maxsize=64)
def _digests(assignment: Assignment) -> _Digests:
    example = example_problem(assignment)
    tasks: dict[str, str] = {}
    apart_from_tolerance: dict[str, str] = {}
    questions: dict[str, str] = {}
    for task in assignment.judged_tasks:
        fields = _judged(task) | {"tolerance": None}
        apart_from_tolerance[task.name] = _digest(fields, [tasks[name] for name in task.follows])
        tasks[task.name] = _digest(apart_from_tolerance[task.name], task.tolerance)
        questions[task.name] = _digest(fields, [questions[name] for name in task.follows])
    given = {name: _judged(getattr(assignment, name)) for name in Setting.model_fields}
    wanted = _wanted(assignment, example) if example else tasks
    is_partly_by_hand = len(tasks) < len(assignment.tasks)
    setting = _digest(given, wanted, own_states(assignment), is_partly_by_hand)
    background = _digest(example and _numbers(example), assignment.configurations)
    prompts = _digest([task.prompt for task in assignment.judged_tasks])
    return _Digests(setting, tasks, apart_from_tolerance, questions, background, prompts)


def _wanted(assignment: Assignment, problem: Problem) -> list[Any]:
    """Answers compete for the values in the files, so each depends on the names and shapes of all."""
    return [(task.name, task.aliases, task.kind, task.answer_spec(problem).shape) for task in assignment.judged_tasks]


def _numbers(problem: Problem) -> dict[str, Any]:
    return problem.chain.parameters | {name: value.tolist() for name, value in problem.inputs.items()}


def _judged(value: Any) -> Any:
    """Part of an assignment as plain data, without the fields that are marked `Unjudged`."""
    if isinstance(value, Section):
        names = [name for name, field in type(value).model_fields.items() if Unjudged not in field.metadata]
        return {name: _judged(getattr(value, name)) for name in names}
    if isinstance(value, dict):
        # As pairs, because the order of the parameters shows in messages.
        return [(key, _judged(item)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_judged(item) for item in value]
    return value


def _digest(*parts: Any) -> str:
    return digest_of(json.dumps(parts, sort_keys=True).encode())
