"""The ways in which a name can be worked out from others."""

from collections.abc import Callable
from dataclasses import dataclass

from grader.expressions.deferred import Deferred
from grader.expressions.evaluation import evaluate
from grader.expressions.scope import Definition, ExpressionScope
from grader.expressions.syntax import Expression
from reference.batch import Array


@dataclass(frozen=True)
class Defined:
    """A name that is defined by an expression."""

    expression: Expression

    @property
    def names(self) -> frozenset[str]:
        return self.expression.names

    @property
    def uses_arm(self) -> bool:
        return self.expression.uses_arm

    def value_in(self, scope: ExpressionScope) -> Array:
        return evaluate(self.expression, scope)


@dataclass(frozen=True)
class Provided:
    """A name whose value comes from Python code, which looks `names` up in the scope. The value has a batch axis."""

    names: frozenset[str]
    compute: Callable[[ExpressionScope], Array]
    uses_arm: bool = True

    def value_in(self, scope: ExpressionScope) -> Array:
        return self.compute(scope)


@dataclass(frozen=True)
class OverTimes:
    """A name whose definition is written for one time. Where `times` names a list, it has a row for each time."""

    at_one_time: Definition
    times: str

    @property
    def names(self) -> frozenset[str]:
        return self.at_one_time.names | {self.times}

    @property
    def uses_arm(self) -> bool:
        return self.at_one_time.uses_arm

    def value_in(self, scope: ExpressionScope) -> Array:
        times = scope[self.times]
        if times.ndim == 1:
            return self.at_one_time.value_in(scope)
        return Deferred(scope, self.at_one_time.value_in, self.names, (), self.uses_arm).over(self.times, times)
