"""Expressions in the fields that give numbers, such as a range's `90deg` or an arm's `Tx(L + 5cm)`.

They are read like any other expression. What is added here is the file's own units: lengths become numbers in its unit
of length, and under `angles: degrees` a bare angle is in degrees.
"""

import ast
import math
import re
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

from grader.expressions import Context, Expression, ExpressionError, ExpressionScope, evaluate, parse, units
from grader.expressions.errors import describe
from reference import scalars
from reference.amounts import addends, term_of
from reference.units import ANGLES, LENGTHS, SYMBOLS

# These give an angle in radians, as do the functions whose result is an angle.
_IN_RADIANS = {"pi", *(unit.symbol for unit in ANGLES.values())}
# A file may hold thousands of numbers, so each gets a small share of the usual budget of work.
_MAX_WORK = 2000
_NAME_IT = "Add it to `parameters`, or if it is a joint's variable, to `joints`."


@dataclass(frozen=True)
class FileUnits:
    """An assignment file's units. `own_names` are its parameters and joints, which hide any unit of the same name."""

    in_degrees: bool = False
    # One metre, in the file's unit of length.
    metre: float = 1.0
    own_names: frozenset[str] = frozenset()


def read_number(text: str, file: FileUnits) -> float:
    """The value of a field that holds one number. Under `angles: degrees`, 90, 90deg and pi/2 all give 90."""
    expression = parse(text)
    _refuse_parameters(expression, file)
    expression.check_names((), "Expected a number such as 0.4, -pi/2, 90deg or sqrt(2).")
    total = 0.0
    for sign, addend in addends(expression.tree):
        value = _value_of(addend, expression, file)
        term = term_of(addend, expression.text)
        if term.name == "pi":
            # To the last digit as in an arm, where 30deg is a multiple of pi.
            value = term.factor * math.pi
        if file.in_degrees and is_in_radians(addend, expression):
            value = round(math.degrees(value), 10)
        total += sign * value
    return total


def without_length_units(text: str, file: FileUnits) -> str:
    """An expression in the time t, with numbers in place of its units of length."""
    try:
        expression = parse(text)
        expression.check_names({"t"})
    except ExpressionError:
        # Whoever evaluates it reports that.
        return text
    lengths = {unit.symbol for unit in LENGTHS.values()} & expression.names
    if not lengths:
        return text
    _refuse_parameters(expression, replace(file, own_names=file.own_names & lengths))
    uses = [node for node in expression.free_names if isinstance(node, ast.Name) and node.id in lengths]
    numbers = {id(node): ast.Constant(_value_of(node, expression, file)) for node in uses}
    return ast.unparse(deepcopy(expression.tree, memo=numbers))


def _refuse_parameters(expression: Expression, file: FileUnits) -> None:
    for node in expression.free_names:
        if isinstance(node, ast.Name) and node.id in expression.names & file.own_names:
            raise expression.error(f"{node.id} is one of your parameters, and this field cannot use those.", node)


def is_in_radians(node: ast.AST, expression: Expression) -> bool:
    """Whether a term shows that it is an angle in radians, as pi/2, 90deg and atan(2) do and cos(pi/3) does not."""
    if isinstance(node, ast.Name):
        return node.id in _IN_RADIANS
    if isinstance(node, ast.Call):
        function = expression.calls[node].function
        if function.units is units.angle or "angle" in function.takes:
            return function.units is units.angle
    return any(is_in_radians(child, expression) for child in ast.iter_child_nodes(node))


def arm_amount(amount: Any, file: FileUnits, *, is_angle: bool = False) -> Any:
    """A length, angle or mass of an arm, rewritten for `reference`, which knows nothing of a file's units.

    Under `angles: degrees`, `q1 + 90` becomes `q1 + 90deg`. In a file in metres, `L + 5cm` becomes `L + 0.05`.
    """
    in_degrees = is_angle and file.in_degrees
    if not isinstance(amount, str):
        return f"{amount!r}deg" if in_degrees and isinstance(amount, float) and math.isfinite(amount) else amount
    expression = parse(amount)
    numbered_joints = {name for name in expression.names if re.fullmatch("q[0-9]+", name)}
    own_names = file.own_names | numbered_joints
    expression.check_names(own_names, _NAME_IT)
    terms = []
    for sign, addend in addends(expression.tree):
        term = term_of(addend, expression.text)
        if in_degrees and term.name is None:
            text = f"{term.factor!r}deg"
        else:
            text = ast.unparse(_as_arithmetic(addend, expression, own_names, file))
        terms.append(f"{'+' if sign > 0 else '-'} ({text})")
    rewritten = " ".join(terms)
    is_unchanged = _spelled(parse(rewritten)) == _spelled(expression)
    return amount if is_unchanged else rewritten


def _spelled(expression: Expression) -> list[tuple[int, str]]:
    return [(sign, ast.unparse(addend)) for sign, addend in addends(expression.tree)]


def _as_arithmetic(node: ast.expr, expression: Expression, own_names: frozenset[str], file: FileUnits) -> ast.expr:
    """A copy with numbers in place of the units, and of whatever else `reference` cannot work out, such as a norm."""
    operands = scalars.operands_of(node)
    is_unit = isinstance(node, ast.Name) and node.id in SYMBOLS.keys() - scalars.CONSTANTS.keys()
    if (operands is None or is_unit) and not expression.free_names[node] & own_names:
        value = _value_of(node, expression, file)
        return ast.Constant(value) if value >= 0 else ast.UnaryOp(ast.USub(), ast.Constant(-value))
    parts = [_as_arithmetic(operand, expression, own_names, file) for operand in operands or ()]
    match node:
        case ast.UnaryOp() if parts:
            return ast.UnaryOp(node.op, parts[0])
        case ast.BinOp() if parts:
            return ast.BinOp(parts[0], node.op, parts[1])
        case ast.Call() if parts:
            return ast.Call(node.func, parts, [])
    return node


def _value_of(node: ast.expr, expression: Expression, file: FileUnits) -> float:
    """The value of a part of the expression that uses no parameter."""
    part = Expression(expression.text, node, expression.calls, expression.free_names)
    value = evaluate(part, ExpressionScope(Context(metre=file.metre, max_work=_MAX_WORK), {}))[0]
    if value.ndim:
        raise ExpressionError(f"One number is needed here, not {describe(value.shape)}.", part.text, node.col_offset)
    return float(value)
