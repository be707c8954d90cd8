"""What a student is told besides the author's statement: the conventions, and what is special about their own arm."""

import json
from functools import lru_cache

import numpy as np

from grader.answers.array_spec import ArraySpec
from grader.answers.base import AnswerSpec
from grader.assignments.assignment import Assignment
from grader.problem.problem import pose_problem
from grader.problem.setting import Variant


def conventions_for(assignment: Assignment, variant: Variant) -> str:
    """The notes and conventions as a Markdown list, for the task page and the worked solution."""
    own = "".join(f"- {note}\n" for note in own_notes(assignment, variant))
    return own + assignment.conventions.markdown(has_robot=assignment.has_robot)


def prompts_for(assignment: Assignment, variant: Variant) -> dict[str, str]:
    """Each task's prompt in Markdown, with whatever its type of answer adds, such as a choice's options."""
    specs = _specs(assignment, variant)
    return {task.name: specs[task.name].full_prompt(task.prompt) for task in assignment.tasks}


def own_notes(assignment: Assignment, variant: Variant) -> list[str]:
    """The student's own arm where arms differ, which values are in degrees, and how some answers are laid out."""
    problem = pose_problem(assignment, variant)
    notes = []
    if assignment.robot.alternatives:
        product = " ".join(map(str, problem.chain.transforms))
        notes.append(f"Students' arms differ. From the base to the tool, yours is `{product}`.")
    in_degrees = names_in_degrees(assignment, variant)
    if in_degrees:
        notes.append(f"The angles and angular rates in {', '.join(f'`{name}`' for name in in_degrees)} are in degrees.")
    for spec in _specs(assignment, variant).values():
        notes += spec.notes
    return notes


def names_in_degrees(assignment: Assignment, variant: Variant) -> list[str]:
    """The parameters, inputs and answers that have an entry in degrees."""
    if not assignment.conventions.in_degrees:
        return []
    given = [name for name in assignment.givens.units if assignment.givens.is_angle(name).any()]
    specs = _specs(assignment, variant)
    return given + [name for name, spec in specs.items() if isinstance(spec, ArraySpec) and np.any(spec.angles)]


def _specs(assignment: Assignment, variant: Variant) -> dict[str, AnswerSpec]:
    return _specs_at(assignment, json.dumps(variant.inputs))


@lru_cache(maxsize=32)
def _specs_at(assignment: Assignment, numbers: str) -> dict[str, AnswerSpec]:
    """Each task's answer spec. One page asks for them several times, and a formula's takes an evaluation."""
    problem = pose_problem(assignment, Variant(0, json.loads(numbers)))
    return {task.name: task.answer_spec(problem) for task in assignment.tasks}
