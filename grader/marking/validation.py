"""Before an assignment is published: does it mark its own solver's answers as right?"""

import json
import math
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product

import numpy as np

from grader.answers.base import DEFAULT_TOLERANCE
from grader.assignments import Assignment, Problem, Variant, draw_variant, pose_problem, solve
from grader.assignments.blind_spots import blind_spots
from grader.assignments.file_warnings import find_file_warnings
from grader.assignments.solving import as_handed_in
from grader.assignments.variants import rejection_reason
from grader.checking.wording import listed
from grader.kinds.base import UndetectedMistake
from grader.marking.pipeline import grade
from grader.problem.errors import FieldError
from grader.reading import Upload
from reference.batch import Array

FAIR_CLASSMATE_SHARE = 0.6
MAX_SECONDS_A_SEED = 1.0
# An assignment with a simulation gets more time for each student, and is checked on fewer of them.
_SECONDS_A_COSTLY_SEED, _COSTLY_SEEDS = 5.0, 4
_SECONDS_TO_START = 3.0
# Below this, four decimals may be outside the usual tolerance.
_SMALL = 0.06
# Warnings look at no more seeds than this.
_MOST = 12


def self_check(assignment: Assignment, seeds: int | None = None) -> list[str]:
    """What stands in the way of publishing, at most one problem for each task. It tries 20 seeds unless told."""
    return [str(problem) for problem in find_problems(assignment, seeds or affordable_seeds(assignment, 20))]


def affordable_seeds(assignment: Assignment, usual: int) -> int:
    """How many students to draw for a check: fewer than usual if each needs a simulation."""
    return min(usual, _COSTLY_SEEDS) if _is_costly(assignment) else usual


def _is_costly(assignment: Assignment) -> bool:
    return any(task.traits.is_costly for task in assignment.tasks)


def _seconds_a_seed(assignment: Assignment) -> float:
    return _SECONDS_A_COSTLY_SEED if _is_costly(assignment) else MAX_SECONDS_A_SEED


def find_problems(assignment: Assignment, seeds: int) -> list[FieldError]:
    """The problems that `self_check` finds, each with its field in the file."""
    problems: dict[object, FieldError] = {}
    started = time.thread_time()
    for seed in range(seeds):
        deadline = started + _SECONDS_TO_START + _seconds_a_seed(assignment) * (seed + 1)
        try:
            for problem in _problems(assignment, draw_variant(assignment, seed), deadline):
                problems.setdefault(problem.path, problem)
        except FieldError as error:
            problems.setdefault(error.path, FieldError(error.path, f"{_with_numbers(seed)}: {error.problem}"))
            break
    return list(problems.values())


def _with_numbers(seed: int) -> str:
    """Says whose numbers show a problem, and how the author can see them."""
    return f"With one student's numbers (--seed {seed})" if seed else "With the example's numbers"


def find_warnings(assignment: Assignment, seeds: int = 20) -> list[FieldError]:
    """What an author should know of an assignment that passes the self-check. None of it stops publishing."""
    count = affordable_seeds(assignment, min(seeds, _MOST))
    problems = [pose_problem(assignment, draw_variant(assignment, seed)) for seed in range(1, count + 1)]
    return [
        *find_file_warnings(assignment, problems[0]),
        *_too_small(assignment, problems),
        *_hidden(assignment, problems),
    ]


def _too_small(assignment: Assignment, problems: Sequence[Problem]) -> Iterator[FieldError]:
    for index, task in enumerate(assignment.tasks):
        if any(task.is_too_small(problem) for problem in problems):
            yield FieldError(
                ("tasks", index),
                f"{task.name} can be so small that four decimals are not within the tolerance. Students are asked for "
                "five significant digits there, which the starter scripts give them.",
            )


def _hidden(assignment: Assignment, problems: Sequence[Problem]) -> Iterator[FieldError]:
    """One warning for each slip that some seed hides, however many tasks it passes in."""
    places: dict[UndetectedMistake, set[int]] = defaultdict(set)
    seeds: dict[UndetectedMistake, set[int]] = defaultdict(set)
    for (seed, problem), (index, task) in product(enumerate(problems), enumerate(assignment.tasks)):
        for spot in blind_spots(task, problem):
            places[spot].add(index)
            seeds[spot].add(seed)
    for spot, indices in places.items():
        names = listed(assignment.tasks[index].name for index in sorted(indices))
        words = (
            f"For {len(seeds[spot])} of {len(problems)} students tried, this mistake in {names} would get full marks: "
        )
        words += f"{spot.slip}."
        if spot.names & assignment.drawn_names:
            words += (
                " Widen the ranges." if assignment.reveal_slips else " Add `reveal_slips: true` to avoid such numbers."
            )
        yield FieldError(("tasks", min(indices)), words)


def classmate_share(assignment: Assignment, seeds: int = 20) -> float:
    """The most of the points that the right answers for one seed earn on the next. Raises AssignmentError."""
    variants = [draw_variant(assignment, seed) for seed in range(1, affordable_seeds(assignment, max(seeds, 2)) + 1)]
    reports = (grade(assignment, own, [as_upload(solve(assignment, other))]) for own, other in pairwise(variants))
    return max(report.score for report in reports) / assignment.max_score


def as_upload(answers: Mapping[str, Array]) -> Upload:
    """The file that the starter scripts write."""
    plain = {name: np.where(value != value, np.array(None), value).tolist() for name, value in answers.items()}
    return Upload("submission.json", json.dumps(plain).encode())


def _rounded(answer: Array, decimals: int) -> Array:
    """To so many decimals, or to one more significant digit than that where this keeps more."""
    if answer.dtype.kind == "U":
        return answer
    sizes = np.nan_to_num(np.abs(answer))
    # Rounding errors in a zero have no significant digits.
    digits = decimals - np.floor(np.log10(np.where(sizes > 1e-12, sizes, 1))).clip(max=0)
    is_small = sizes < _SMALL
    return np.where(is_small, np.round(answer * 10**digits) / 10**digits, np.round(answer, decimals))


def _problems(assignment: Assignment, variant: Variant, deadline: float) -> Iterator[FieldError]:
    problem, answers, decimals = pose_problem(assignment, variant), {}, {}
    for index, task in enumerate(assignment.tasks):
        if task.marked_by_hand:
            continue
        reason = rejection_reason(task, problem)
        if reason:
            yield FieldError(("tasks", index), f"{_with_numbers(variant.seed)}, {task.name} cannot be set. {reason}")
        else:
            answers[task.name] = as_handed_in(task, problem)
            # A tolerance tighter than the usual one asks students for more digits.
            decimals[task.name] = 4 + max(0, math.ceil(math.log10(DEFAULT_TOLERANCE / task.tolerance) - 1e-9))
        if time.thread_time() > deadline:
            seconds = _seconds_a_seed(assignment)
            raise FieldError(
                ("tasks",), f"Solving the tasks takes over {seconds:g} s for each student. Use fewer or smaller tasks."
            )
    rounded = {name: _rounded(answer, decimals[name]) for name, answer in answers.items()}
    for version in (answers, rounded) if answers else ():
        for index, result in enumerate(grade(assignment, variant, [as_upload(version)]).tasks):
            if result.name in answers and result.status != "correct":
                advice = (
                    " once it is rounded as students are told to. Widen its tolerance." if version is rounded else "."
                )
                failure = f"{_with_numbers(variant.seed)}, the right {result.name} is marked wrong{advice}"
                yield FieldError(("tasks", index), f"{failure} {result.message}")
