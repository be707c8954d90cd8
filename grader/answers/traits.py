"""Facts about a task. Code outside `kinds/` looks at these, and never at what kind the task is."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from grader.expressions import ResultType
from grader.problem.errors import FieldPath

# An author's expression: its field, its text, and the names that it may use besides the assignment's.
AuthorsExpression = tuple[FieldPath, str, frozenset[str]]


class ForeseenMistake(NamedTuple):
    """A mistake that the author of a task has described: what the student is told, and the share that it earns."""

    message: str
    credit: float


class Traits(NamedTuple):
    """A kind changes the facts that differ from its parent's: `super().traits._replace(uses_masses=True)`."""

    # There is only one way to write the right answer, so it shows whose numbers were used.
    has_one_answer: bool = False
    # What the right answer holds: real numbers, counts or complex numbers.
    result_type: ResultType = "real"
    # A formula that depends on the joint variables can be an answer.
    may_vary: bool = False
    # A right answer stays right under a wider tolerance. Rows that must differ from one another, say, may not.
    wider_passes_more: bool = False
    # The inputs that are joint values at which something is asked.
    configurations: tuple[str, ...] = ()
    # Working the answer out takes many steps, as a simulation does.
    is_costly: bool = False
    # The answer comes from a rate law, which each student integrates with a method of their own.
    is_integrated: bool = False

    # What the author wrote. Scoring takes a mistake's words and credit from here, so an edit to them only rescores.
    expressions: tuple[AuthorsExpression, ...] = ()
    foreseen: Mapping[str, ForeseenMistake] = MappingProxyType({})

    # What the answer depends on, which tells the search for a diagnosis where to look.
    uses_arm: bool = False
    uses_jacobians: bool = False
    uses_masses: bool = False
    uses_centres: bool = False  # of the links' masses
    # The method that is asked for takes v as z × (p − o), and not as a derivative.
    has_lever_arms: bool = True
    # False where many mistakes in the arm's geometry give one and the same value.
    tells_arms_apart: bool = True
    # Whether another task's answer shows every mistake in the arm that this one's shows.
    shows_no_more_than: Callable[[object], bool] = lambda other: False
