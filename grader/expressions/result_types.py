"""Whether an expression's value is a count, a complex number or a real one."""

import ast
from collections.abc import Iterable, Mapping
from typing import Literal

from grader.expressions.registry import Passing, ResultType
from grader.expressions.syntax import Expression

# A whole number that is written out is no count by itself, since [0, 0, 1] is a direction. Beside a count, it is one.
_Type = ResultType | Literal["whole_literal"]


def result_type(expression: Expression, of_names: Mapping[str, ResultType]) -> ResultType:
    """`of_names` has the types of definitions and earlier tasks. Any other name is real."""
    found = _type_of(expression.tree, expression, of_names)
    return "real" if found == "whole_literal" else found


def _type_of(node: ast.expr, expression: Expression, of_names: Mapping[str, ResultType]) -> _Type:
    def of(part: ast.expr) -> _Type:
        return _type_of(part, expression, of_names)

    match node:
        case ast.Constant(value=int()):
            return "whole_literal"
        case ast.Name():
            return of_names.get(node.id, "real")
        case ast.Compare() | ast.BoolOp() | ast.UnaryOp(op=ast.Not() | ast.Invert()):
            # A condition is 0 or 1, so sum(x > 0) counts.
            return "count"
        case ast.UnaryOp():
            return of(node.operand)
        case ast.BinOp():
            return _of_an_operation(node, of(node.left), of(node.right))
        case ast.IfExp():
            return _shared([of(node.body), of(node.orelse)])
        case ast.Subscript(slice=ast.Slice() | ast.List()):
            return of(node.value)
        case ast.Subscript(value=whole) | ast.Attribute(value=whole):
            # This takes a complex number's row apart.
            return _count_or_real([of(whole)])
        case ast.List() | ast.Tuple():
            return _count_or_real(map(of, node.elts))
        case ast.ListComp() | ast.GeneratorExp():
            [loop] = node.generators
            row: ResultType = "count" if of(loop.iter) == "count" else "real"
            return _count_or_real([_type_of(node.elt, expression, {**of_names, ast.unparse(loop.target): row})])
        case ast.Call():
            call = expression.calls[node]
            result = call.function.result
            if result != "like_arguments" and result != "count_of_counts":
                return result
            arguments = []
            for name, argument in call.arguments.items():
                passing = call.function.takes_of(name).passing
                if passing is Passing.PARTS and isinstance(argument, ast.List | ast.Tuple):
                    arguments += argument.elts
                elif passing is not Passing.SETTING and name != "condition":
                    arguments.append(argument)
            return (_shared if result == "like_arguments" else _count_or_real)(map(of, arguments))
    return "real"


def _of_an_operation(node: ast.BinOp, left: _Type, right: _Type) -> _Type:
    match node.op:
        case ast.FloorDiv() | ast.BitAnd() | ast.BitOr():
            return "count"
        case ast.Mult() if [left, right].count("complex") == 1:
            return "complex"
        case ast.Div():
            return "complex" if left == "complex" != right else "real"
        case ast.Add() | ast.Sub():
            return _shared([left, right])
        case ast.Pow() if not isinstance(node.right, ast.Constant):
            # The exponent may be negative.
            return "real"
    return _count_or_real([left, right])


def _shared(types: Iterable[_Type]) -> _Type:
    """The type that all have, or else real."""
    distinct = set(types)
    if distinct == {"count", "whole_literal"}:
        return "count"
    return distinct.pop() if len(distinct) == 1 else "real"


def _count_or_real(types: Iterable[_Type]) -> _Type:
    shared = _shared(types)
    return "real" if shared == "complex" else shared
