"""Keeps the last few simulations, which drawing, solving and checking would each run afresh."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from grader.expressions import Definition, ExpressionScope
from grader.problem.problem import Problem
from reference.batch import Array


@dataclass(frozen=True)
class Remembered:
    """A costly definition. Its work is counted each time, so that no limit depends on what was kept."""

    definition: Definition
    # All that the value depends on, besides the context.
    key: Hashable

    @classmethod
    def of(cls, definition: Definition, depends_on: frozenset[str], problem: Problem) -> "Remembered":
        """A definition that keeps its value. `depends_on` are the names that it uses, through other definitions too."""
        inputs = {name: value for name, value in problem.inputs.items() if name in depends_on}
        numbers = tuple((name, value.shape, value.tobytes()) for name, value in inputs.items())
        return cls(definition, (problem.assignment, problem.chain, numbers))

    @property
    def names(self) -> frozenset[str]:
        return self.definition.names

    @property
    def uses_arm(self) -> bool:
        return self.definition.uses_arm

    def value_in(self, scope: ExpressionScope) -> Array:
        context = scope.context
        if scope.outer is not None or context.arms > 1 or context.atan_for_atan2:
            return self.definition.value_in(scope)

        def work_out() -> tuple[Array, float]:
            fresh = ExpressionScope(replace(context, work=0.0), scope.values, scope.definitions)
            return self.definition.value_in(fresh), fresh.context.work

        value, work = _kept(_Request(self, work_out))
        context.spend(work)
        return value


@dataclass(frozen=True)
class _Request:
    definition: Remembered
    work_out: Callable[[], tuple[Array, float]] = field(compare=False)


@lru_cache(maxsize=32)
def _kept(request: _Request) -> tuple[Array, float]:
    return request.work_out()
