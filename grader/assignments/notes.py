"""What a student is told besides the author's statement: the conventions, and what is special about their own arm."""

import numpy as np

from grader.assignments.assignment import Assignment
from grader.problem.problem import pose_problem
from grader.problem.setting import Variant


def conventions_for(assignment: Assignment, variant: Variant) -> str:
    """The notes and conventions as a Markdown list, for the task page and the worked solution."""
    own = "".join(f"- {note}\n" for note in own_notes(assignment, variant))
    return own + assignment.conventions.markdown(has_robot=assignment.has_robot)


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
    for task in assignment.judged_tasks:
        notes += task.notes(problem)
    return notes


def names_in_degrees(assignment: Assignment, variant: Variant) -> list[str]:
    """The parameters, inputs and answers that have an entry in degrees."""
    if not assignment.conventions.in_degrees:
        return []
    problem = pose_problem(assignment, variant)
    given = [name for name in assignment.givens.units if assignment.givens.is_angle(name).any()]
    return given + [task.name for task in assignment.judged_tasks if np.any(task.answer_spec(problem).angles)]
