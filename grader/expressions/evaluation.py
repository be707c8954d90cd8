"""The walk over an expression's tree that gives its value."""

import ast
import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from grader.expressions import batches
from grader.expressions.deferred import Deferred
from grader.expressions.errors import OutOfRange, describe
from grader.expressions.registry import Function, Passing, Takes
from grader.expressions.scope import ExpressionScope
from grader.expressions.syntax import Expression, indices_of, is_new_axis
from reference.batch import Array
from reference.errors import ExpressionError
from reference.scalars import CONSTANTS, NOT_FINITE, OPERATORS

_NODE_COST = 8
_MAX_AXES = 8
_ARITHMETIC = OPERATORS | {ast.BitAnd: np.logical_and, ast.BitOr: np.logical_or}
_COMPARISONS: dict[type, Callable[[Array, Array], Array]] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    # Equal but for rounding errors.
    ast.Eq: lambda a, b: np.abs(a - b) <= 1e-9 * (1 + np.abs(b)),
    ast.NotEq: lambda a, b: np.abs(a - b) > 1e-9 * (1 + np.abs(b)),
}


def evaluate(expression: Expression, scope: ExpressionScope) -> Array:
    """The value, with its batch axis: finite floats, or booleans for a condition. Raises ExpressionError."""
    return Evaluation(expression).result(scope)


class Evaluation:
    """One evaluation of one expression. It keeps the last value of each node, from which the units are traced."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression
        self.seen: dict[ast.expr, Array] = {}

    def result(self, scope: ExpressionScope) -> Array:
        """The value of the whole expression."""
        tree = self.expression.tree
        try:
            with np.errstate(all="ignore"):
                value = self.value(tree, scope)
        except RecursionError:
            raise self.expression.error("Too many definitions and tasks build on one another here.", tree) from None
        if not np.isfinite(value).all():
            raise self._first_not_finite()
        return value

    def value(self, node: ast.expr, scope: ExpressionScope) -> Array:
        """The value of one node. Whatever goes wrong is reported at the innermost node."""
        try:
            scope.context.spend(_NODE_COST)
            value = self._compute(node, scope)
            if value.ndim > _MAX_AXES:
                raise ValueError("This value has too many axes.")
        except ExpressionError:
            raise
        except ValueError as error:
            raise self.expression.error(str(error), node, is_out_of_range=isinstance(error, OutOfRange)) from None
        self.seen[node] = value
        return value

    def _first_not_finite(self) -> ExpressionError:
        node = next(node for node, value in self.seen.items() if not np.isfinite(value).all())
        return self.expression.error(NOT_FINITE, node, is_out_of_range=True)

    def _compute(self, node: ast.expr, scope: ExpressionScope) -> Array:
        context = scope.context
        match node:
            case ast.Constant():
                return np.array([node.value], dtype=bool if isinstance(node.value, bool) else float)
            case ast.Name():
                return np.array([CONSTANTS[node.id]]) if node.id in CONSTANTS else scope[node.id]
            case ast.Call():
                return self._call(node, scope)
            case ast.BinOp():
                left, right = self.value(node.left, scope), self.value(node.right, scope)
                if isinstance(node.op, ast.MatMult):
                    return batches.matrix_product(context, left, right)
                return _ARITHMETIC[type(node.op)](*map(batches.numeric, batches.entrywise(context, left, right)))
            case ast.UnaryOp():
                [operand] = batches.entrywise(context, self.value(node.operand, scope))
                if isinstance(node.op, ast.Not | ast.Invert):
                    return np.asarray(np.logical_not(operand))
                return -batches.numeric(operand) if isinstance(node.op, ast.USub) else operand
            case ast.List() | ast.Tuple():
                return batches.stack(context, [self.value(entry, scope) for entry in node.elts])
            case ast.Subscript():
                return batches.indexed(context, self.value(node.value, scope), self.indices(node, scope))
            case ast.Attribute():
                return batches.transposed(self.value(node.value, scope))
            case ast.Compare():
                return self._comparison(node, scope)
            case ast.BoolOp():
                join = np.logical_and if isinstance(node.op, ast.And) else np.logical_or
                return reduce(join, batches.entrywise(context, *(self.value(part, scope) for part in node.values)))
            case ast.IfExp():
                parts = [self.value(part, scope) for part in (node.test, node.body, node.orelse)]
                test, body, otherwise = batches.entrywise(context, *parts)
                return np.where(test, body, otherwise)
        assert isinstance(node, ast.ListComp | ast.GeneratorExp)
        return self._loop(node, scope)

    def _comparison(self, node: ast.Compare, scope: ExpressionScope) -> Array:
        values = [self.value(side, scope) for side in (node.left, *node.comparators)]
        sides = [batches.numeric(side) for side in batches.entrywise(scope.context, *values)]
        if any(np.isnan(side).any() for side in sides):
            raise self._first_not_finite()
        results = [_COMPARISONS[type(op)](sides[place], sides[place + 1]) for place, op in enumerate(node.ops)]
        return reduce(np.logical_and, results)

    def indices(self, node: ast.Subscript, scope: ExpressionScope) -> list[batches.Index]:
        """What a subscript picks."""
        indices: list[batches.Index] = []
        for index in indices_of(node.slice):
            if is_new_axis(index):
                indices.append(None)
            elif isinstance(index, ast.Slice):
                parts = (index.lower, index.upper, index.step)
                indices.append(slice(*(part and batches.whole_number(self.value(part, scope)) for part in parts)))
            else:
                value = self.value(index, scope)
                indices.append(batches.whole_number(value) if value.ndim != 2 else batches.whole_numbers(value))
        return indices

    def _loop(self, node: ast.ListComp | ast.GeneratorExp, scope: ExpressionScope) -> Array:
        [loop] = node.generators
        name = ast.unparse(loop.target)
        rows = self.value(loop.iter, scope)
        if rows.ndim == 1:
            raise ValueError("A loop runs over a list, not over a number. Write range(n).")
        body = self._deferred(node.elt, scope)
        call = self.expression.calls.get(loop.iter)
        if call is None or call.function.name != "range":
            return body.over(name, rows)
        # A counter may pick entries or links, which only works one at a time.
        return batches.stack(scope.context, [body.at({name: rows[:, row]}) for row in range(rows.shape[1])])

    def _deferred(self, node: ast.expr, scope: ExpressionScope) -> Deferred:
        parameters: tuple[str, ...] = ()
        if isinstance(node, ast.Lambda):
            parameters = tuple(argument.arg for argument in node.args.args)
            node = node.body
        names = self.expression.free_names[node]
        return Deferred(scope, lambda inner: self.value(node, inner), names, parameters, self.expression.uses_arm)

    def _call(self, node: ast.Call, scope: ExpressionScope) -> Array:
        call = self.expression.calls[node]
        function, context = call.function, scope.context
        arguments = {
            name: self._argument(argument, function.takes_of(name), scope) for name, argument in call.arguments.items()
        }
        try:
            rows = _align_rows(function, arguments)
            context.make_room(rows)
            context.spend(function.cost + function.cost_per_row * math.prod(rows))
            result = np.asarray(function.run(context, **arguments))
            context.make_room(result.shape)
        except ExpressionError:
            raise
        except ValueError as error:
            if any(isinstance(value, np.ndarray) and not np.isfinite(value).all() for value in arguments.values()):
                raise self._first_not_finite() from None
            kind = OutOfRange if isinstance(error, OutOfRange | np.linalg.LinAlgError) else ValueError
            raise kind(f"{function.name}: {error}") from None
        if function.uses_arm and 1 < len(result) == context.arms < scope.rows_for_all_arms:
            result = np.repeat(result, scope.rows_for_all_arms // context.arms, axis=0)
        if not result.size:
            raise ValueError(f"{function.name} gives nothing here: its result has no entries.")
        return result

    def _argument(self, node: ast.expr, takes: Takes, scope: ExpressionScope) -> Any:
        match takes.passing, node:
            case Passing.SETTING, ast.Constant(value=str() as word):
                return word
            case Passing.SETTING, _:
                return batches.whole_number(self.value(node, scope))
            case Passing.NAME, ast.Name():
                self.value(node, scope)
                return node.id
            case Passing.DEFERRED, _:
                return self._deferred(node, scope)
            case Passing.PARTS, ast.List() | ast.Tuple():
                return [batches.numeric(self.value(part, scope)) for part in node.elts]
            case Passing.PARTS, _:
                rows = batches.numeric(self.value(node, scope))
                scope.context.spend(_NODE_COST * rows[0].size)
                return list(rows.swapaxes(0, 1)) if rows.ndim > 1 else [rows]
        return batches.numeric(self.value(node, scope))


def _align_rows(function: Function, arguments: dict[str, Any]) -> tuple[int, ...]:
    """Make the arguments that come in rows ready to broadcast, and give the shape of those rows."""
    names = [name for name in arguments if function.takes_of(name).passing is Passing.ROWS]
    if not names:
        sizes = [value.size for value in arguments.values() if isinstance(value, np.ndarray)]
        return (max(sizes, default=1),)
    cores = [function.takes_of(name).core for name in names]
    for name, core in zip(names, cores, strict=True):
        if arguments[name].ndim <= core:
            wanted = "a vector" if core == 1 else "a matrix"
            raise ValueError(f"`{name}` must be {wanted}, not {describe(batches.shape_of(arguments[name]))}.")
    values, rows = batches.aligned([arguments[name] for name in names], cores)
    arguments.update(zip(names, values, strict=True))
    return rows
