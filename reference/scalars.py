"""Arithmetic on single numbers, such as `sqrt(3)*L` or `m*L^2/12`: its constants and functions, and its value.

Each function works on floats, on arrays and on sympy expressions, so an arm that uses one still has exact formulas.
"""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from reference.batch import wrap_angle
from reference.grammar import error_at, suggestion
from reference.units import ANGLES

CONSTANTS = {"pi": math.pi, "deg": ANGLES["degrees"].size}
NOT_FINITE = "This is not a finite real number. Look for a division by zero, or a root or an acos out of range."
OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}
_MAX_EXACT_EXPONENT = 8


class ScalarFunction(NamedTuple):
    """`on_symbols` is sympy's name for the function, or a function of the sympy module and the arguments."""

    on_numbers: Callable[..., Any]
    on_symbols: str | Callable[..., Any]
    arguments: int = 1


FUNCTIONS = {
    "sin": ScalarFunction(np.sin, "sin"),
    "cos": ScalarFunction(np.cos, "cos"),
    "tan": ScalarFunction(np.tan, "tan"),
    "wrap": ScalarFunction(wrap_angle, lambda sympy, x: (x + sympy.pi) % (2 * sympy.pi) - sympy.pi),
    "degrees": ScalarFunction(np.degrees, "deg"),
    "radians": ScalarFunction(np.radians, "rad"),
    # A rounding error must not take a cosine of 1 out of range, nor a whole number to its neighbour.
    "asin": ScalarFunction(lambda x: np.arcsin(np.round(x, 14)), "asin"),
    "acos": ScalarFunction(lambda x: np.arccos(np.round(x, 14)), "acos"),
    "floor": ScalarFunction(lambda x: np.floor(np.round(x, 9)), "floor"),
    "ceil": ScalarFunction(lambda x: np.ceil(np.round(x, 9)), "ceiling"),
    "round": ScalarFunction(np.round, lambda sympy, x: x.round() if x.is_number else sympy.floor((2 * x + 1) / 2)),
    "atan": ScalarFunction(np.arctan, "atan"),
    "atan2": ScalarFunction(np.arctan2, "atan2", 2),
    "sqrt": ScalarFunction(np.sqrt, "sqrt"),
    "exp": ScalarFunction(np.exp, "exp"),
    "log": ScalarFunction(np.log, "log"),
    "log10": ScalarFunction(np.log10, lambda sympy, x: sympy.log(x, 10)),
    "sinh": ScalarFunction(np.sinh, "sinh"),
    "cosh": ScalarFunction(np.cosh, "cosh"),
    "tanh": ScalarFunction(np.tanh, "tanh"),
    "abs": ScalarFunction(np.abs, "Abs"),
    "sign": ScalarFunction(np.sign, "sign"),
    "square": ScalarFunction(np.square, lambda sympy, x: x**2),
    "hypot": ScalarFunction(np.hypot, lambda sympy, a, b: sympy.sqrt(a**2 + b**2), 2),
    "minimum": ScalarFunction(np.minimum, "Min", 2),
    "maximum": ScalarFunction(np.maximum, "Max", 2),
    "min": ScalarFunction(np.minimum, "Min", 2),
    "max": ScalarFunction(np.maximum, "Max", 2),
    "clip": ScalarFunction(np.clip, lambda sympy, x, low, high: sympy.Min(sympy.Max(x, low), high), 3),
}
# numpy's and MATLAB's own spellings.
SYNONYMS = {
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctan2": "atan2",
    "absolute": "abs",
    "ln": "log",
    "deg2rad": "radians",
    "rad2deg": "degrees",
}


def operands_of(node: ast.expr) -> list[ast.expr] | None:
    """What one step of scalar arithmetic works on, or None if the node is anything else."""
    match node:
        case ast.Name():
            return []
        case ast.Constant(value=number) if type(number) in (int, float):
            return []
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            return [node.operand]
        case ast.BinOp() if type(node.op) in OPERATORS:
            return [node.left, node.right]
        case ast.Call(func=ast.Name(id=name), keywords=[]):
            function = FUNCTIONS.get(SYNONYMS.get(name, name))
            return node.args if function and function.arguments == len(node.args) else None
    return None


def names_in(node: ast.expr, text: str) -> frozenset[str]:
    """The names that the tree of `text` needs values for. Raises ExpressionError if it is not scalar arithmetic."""
    operands = operands_of(node)
    if operands is None:
        is_call = isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
        name = ast.unparse(node).split("(")[0]
        hint = suggestion(name, FUNCTIONS) if is_call and name not in FUNCTIONS else ""
        problem = (
            f"In an arm, parameters go only into arithmetic and these functions of numbers: {', '.join(FUNCTIONS)}."
        )
        raise error_at(node, text, problem + hint)
    if isinstance(node, ast.Name):
        return frozenset([node.id]) - CONSTANTS.keys()
    return frozenset().union(*(names_in(operand, text) for operand in operands))


def compute(node: ast.expr, named: Mapping[str, Any], exact: Callable[[Any], Any] | None = None) -> Any:
    """The value of a tree that `names_in` accepts. With `exact`, which turns a number into sympy's, it is symbolic.

    >>> float(compute(ast.parse("m * L**2 / 12", mode="eval").body, {"m": 3.0, "L": 2.0}))
    1.0
    """
    values = [compute(operand, named, exact) for operand in operands_of(node) or ()]
    match node:
        case ast.Name():
            return named[node.id]
        case ast.Constant():
            return (exact or float)(node.value)  # type: ignore[arg-type]
        case ast.UnaryOp():
            return -values[0] if isinstance(node.op, ast.USub) else values[0]
        case ast.BinOp(op=ast.Pow()) if exact and not _is_small_power(node, values[1]):
            # Exact arithmetic could be led into numbers of millions of digits.
            return values[0].evalf() ** values[1].evalf()
        case ast.BinOp():
            return OPERATORS[type(node.op)](*values)
    assert isinstance(node, ast.Call)
    name = ast.unparse(node.func)
    on_numbers, on_symbols, _ = FUNCTIONS[SYNONYMS.get(name, name)]
    if exact is None:
        return on_numbers(*values)
    import sympy

    return getattr(sympy, on_symbols)(*values) if isinstance(on_symbols, str) else on_symbols(sympy, *values)


def _is_small_power(node: ast.BinOp, exponent: Any) -> bool:
    is_nested = any(isinstance(inner, ast.Pow) for inner in ast.walk(node.left))
    return not is_nested and bool(exponent.is_Rational) and abs(exponent) <= _MAX_EXACT_EXPONENT
