"""Right answers to an assignment's tasks, worked out for one student's numbers."""

import numpy as np

from grader.assignments.assignment import Assignment
from grader.kinds.base import Task
from grader.problem.problem import Problem, pose_problem
from grader.problem.setting import Variant
from reference.batch import Array


def solve(assignment: Assignment, variant: Variant) -> dict[str, Array]:
    """A right answer to each task as a student would hand it in, except for tasks that are marked by hand."""
    problem = pose_problem(assignment, variant)
    return {task.name: np.array(as_handed_in(task, problem)) for task in assignment.judged_tasks}


def as_handed_in(task: Task, problem: Problem) -> Array:
    """A right answer in the assignment's own units and order of a twist. An answer in words is an array of one text."""
    return np.asarray(task.answer_spec(problem).write(task.solve(problem), problem))


def solve_task(task: Task, problem: Problem) -> Array:
    """A right answer, in radians and with v before ω. The array is shared: do not change it."""
    return np.asarray(task.solve(problem))
