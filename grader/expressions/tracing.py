"""The units of an expression's value, traced from those of its names."""

import ast
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from grader.expressions import batches, units
from grader.expressions.evaluation import Evaluation
from grader.expressions.registry import Passing, Takes
from grader.expressions.scope import ExpressionScope
from grader.expressions.syntax import Expression
from reference.batch import Array
from reference.units import LENGTHS, SYMBOLS

# Gives the units of a name, in any shape that broadcasts to its value's.
UnitsOfName = Callable[[str], units.Units]


def units_of(expression: Expression, scope: ExpressionScope, of_name: UnitsOfName) -> Array:
    """The unit of each entry of the expression's value, without a batch axis."""
    evaluation = Evaluation(expression)
    evaluation.result(scope)
    return np.asarray(_Tracer(evaluation, scope, of_name).trace(expression.tree, {})[0])


class _Tracer:
    """Walks a tree that has been evaluated. Units have the shape of their node's value, with a batch of one."""

    def __init__(self, evaluation: Evaluation, scope: ExpressionScope, of_name: UnitsOfName) -> None:
        self.evaluation, self.scope, self.of_name = evaluation, scope, of_name
        self.context = scope.context

    def trace(self, node: ast.expr, local: Mapping[str, Array]) -> Array:
        if node not in self.evaluation.seen:
            return np.zeros(1, complex)
        shape = (1, *batches.shape_of(self.evaluation.seen[node]))
        try:
            return np.broadcast_to(np.asarray(self._units(node, local), dtype=complex), shape)
        except ValueError:
            # As where a rotation stands in for a pose, or an index is a loop's counter.
            return np.zeros(shape, complex)

    def _units(self, node: ast.expr, local: Mapping[str, Array]) -> units.Units:
        match node:
            case ast.Name() if node.id not in local and self.scope.is_unit(node.id):
                return units.LENGTH if SYMBOLS[node.id] in LENGTHS.values() else units.ANGLE
            case ast.Name():
                return local[node.id] if node.id in local else self.of_name(node.id)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return self.trace(node.operand, local)
            case ast.BinOp():
                return self._operation(node, self.trace(node.left, local), self.trace(node.right, local))
            case ast.IfExp():
                sides = self.trace(node.body, local), self.trace(node.orelse, local)
                return units.of_a_sum(*batches.entrywise(self.context, *sides))
            case ast.List() | ast.Tuple():
                return np.stack([self.trace(entry, local) for entry in node.elts], axis=1)
            case ast.Attribute():
                return batches.transposed(self.trace(node.value, local))
            case ast.Subscript():
                indices = self.evaluation.indices(node, self.scope)
                return batches.indexed(self.context, self.trace(node.value, local), indices)
            case ast.ListComp() | ast.GeneratorExp():
                [loop] = node.generators
                row = self.trace(loop.iter, local)[:, 0]
                return self.trace(node.elt, {**local, ast.unparse(loop.target): row})
            case ast.Call():
                call = self.evaluation.expression.calls[node]
                arguments = {
                    name: self._argument(argument, call.function.takes_of(name), local)
                    for name, argument in call.arguments.items()
                }
                return call.function.units(units.Call(self.context, arguments, call.function.run))
        return units.PLAIN

    def _operation(self, node: ast.BinOp, left: Array, right: Array) -> units.Units:
        if isinstance(node.op, ast.MatMult):
            return self._product(node, left, right)
        left, right = batches.entrywise(self.context, left, right)
        match node.op:
            case ast.Add() | ast.Sub() | ast.Mod():
                return units.of_a_sum(left, right)
            case ast.Mult():
                return np.asarray(left + right)
            case ast.Div():
                return np.asarray(left - right)
            case ast.Pow():
                return np.asarray(left * self.evaluation.seen[node.right].flat[0])
        return units.PLAIN

    def _product(self, node: ast.BinOp, left: Array, right: Array) -> units.Units:
        """The terms of each entry's sum are of one unit, so the first of them tells."""
        if {left.shape[-2:], right.shape[-2:]} == {(3, 3), (4, 4)}:
            return units.of_a_pose()
        if right.ndim == 2:
            return units.of_a_product(left[0, ..., 0], right[0])
        if left.ndim == 2:
            return np.asarray(left[0, 0] + right[0, ..., 0, :])
        return np.asarray(left[0, ..., :1] + right[0, ..., :1, :])

    def _argument(self, node: ast.expr, takes: Takes, local: Mapping[str, Array]) -> Any:
        match takes.passing, node:
            case Passing.SETTING, ast.Constant():
                return node.value
            case Passing.SETTING, _:
                return batches.whole_number(self.evaluation.seen[node])
            case Passing.PARTS, ast.List() | ast.Tuple():
                return [self.trace(part, local) for part in node.elts]
            case Passing.PARTS, _:
                return list(self.trace(node, local).swapaxes(0, 1))
        return self.trace(node, local)
