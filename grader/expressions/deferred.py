"""An argument that is evaluated again and again, with other values for some of its names."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from grader.expressions.batches import stack
from grader.expressions.registry import Passing, Takes
from grader.expressions.scope import ExpressionScope
from reference import Chain
from reference.batch import Array

_COST_OF_AN_ARM = 500


@dataclass(frozen=True)
class Deferred:
    """An argument that a function evaluates itself, such as the first of `derivative`."""

    scope: ExpressionScope
    evaluate: Callable[[ExpressionScope], Array]
    names: frozenset[str]  # all that it names
    parameters: tuple[str, ...]  # those of a lambda
    calls_arm: bool

    @cached_property
    def arm_parameters(self) -> frozenset[str]:
        """The parameters that the value may depend on through the arm, without naming them."""
        scope = self.scope
        definitions = [scope.definitions[name] for name in scope.sources(self.names) if scope.is_worked_out(name)]
        uses_arm = self.calls_arm or any(definition.uses_arm for definition in definitions)
        return frozenset(scope.context.chain.parameters if scope.context.chain and uses_arm else ())

    def at(self, values: Mapping[str, Array]) -> Array:
        """Its value when some names are given these."""
        changed = values.keys() & self.arm_parameters
        if not changed:
            return self.evaluate(self.scope.inner(values))
        context = self.scope.context
        arm = context.arm
        if type(arm) is not Chain or any(values[name].size != 1 for name in changed):
            raise ValueError(f"{min(changed)} is a parameter of the arm, so it takes one number at a time.")
        context.spend(_COST_OF_AN_ARM)
        context.chain = arm.with_parameters(**{name: float(values[name].item()) for name in changed})
        try:
            return self.evaluate(self.scope.inner(values, has_new_arm=True))
        finally:
            context.chain = arm

    def over(self, name: str, rows: Array) -> Array:
        """Its value for each of the rows (K, N, ...) that `name` takes in turn, all in one batch: (K, N, ...)."""
        context = self.scope.context
        if name in self.arm_parameters:
            # Each value makes another arm, and those cannot share a batch.
            return stack(context, [self.at({name: rows[:, row]}) for row in range(rows.shape[1])])
        batch = max(len(rows), self.scope.batch_size(self.names, apart_from=[name]))
        count = rows.shape[1]
        context.make_room((batch, *rows.shape[1:]))
        flat = np.broadcast_to(rows, (batch, *rows.shape[1:])).reshape(batch * count, *rows.shape[2:])
        values = self.evaluate(self.scope.inner({name: flat}, repeats=count))
        context.make_room((batch * count, *values.shape[1:]))
        return np.broadcast_to(values, (batch * count, *values.shape[1:])).reshape(batch, count, *values.shape[1:])


Later = Annotated[Deferred, Takes(Passing.DEFERRED)]
Variable = Annotated[str, Takes(Passing.NAME)]
