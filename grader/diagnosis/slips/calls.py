"""Slips in a function that an author's formula calls: another one, other settings, or its arguments mixed up."""

import ast
from collections.abc import Iterator
from itertools import pairwise

from grader.checking.verdict import Diagnosis
from grader.diagnosis.altering.rewriting import ExpressionEdit, called, negated, quoted
from grader.diagnosis.slip import Slip
from grader.diagnosis.slips.dynamics import WRONG_TERMS
from grader.diagnosis.slips.motion import WRONG_TRAJECTORY
from grader.diagnosis.slips.nearby import OTHER_FRAME
from grader.diagnosis.slips.units import DEGREES
from grader.expressions import FUNCTIONS

WRONG_FUNCTION = Slip(
    "wrong_function",
    title="Wrong function or convention",
    credit=0.25,
)
ATAN_FOR_ATAN2 = WRONG_FUNCTION.diagnosis(
    finding="You use atan(y/x), which puts an angle in the wrong quadrant. Use atan2(y, x)."
)

_CONFUSED = (
    (WRONG_FUNCTION, ("sin", "cos")),
    (WRONG_FUNCTION, ("asin", "acos", "atan")),
    (WRONG_FUNCTION, ("min", "max")),
    (WRONG_FUNCTION, ("exp", "expm")),
    (WRONG_FUNCTION, ("dot", "cross", "outer")),
    (WRONG_FUNCTION, ("Rx", "Ry", "Rz")),
    (WRONG_FUNCTION, ("Tx", "Ty", "Tz")),
    (WRONG_FUNCTION, ("inv", "transpose")),
    (WRONG_FUNCTION, ("pinv", "transpose")),
    (WRONG_FUNCTION, ("dh", "modified_dh")),
    (WRONG_TRAJECTORY, ("cubic", "quintic")),
    (OTHER_FRAME, ("jacobian", "space_jacobian", "body_jacobian", "analytic_jacobian")),
)
_SETTINGS = (("space", "body"), ("ZYX", "XYZ", "ZYZ", "ZXZ", "xyz", "zyx"))
# Whole steps of a method that students leave out.
_STEPS = ("inv", "pinv", "transpose", "sqrt", "unit", "abs", "unwrap")
_OF_A_ROTATION = ("quaternion", "rotation_vector", "euler_angles")
# How many neighbouring pairs of a motion's arguments come before its time, which nobody mistakes for a limit.
_MOTIONS = {"cubic": 2, "quintic": 2, "trapezoid": 3}
_OF_A_POSE = ("adjoint", "screw_log", "apply")


def wrong_term(fault: str, advice: str = "Check that step") -> Diagnosis:
    """The diagnosis for a slip in the arithmetic of a formula."""
    return WRONG_TERMS.diagnosis(finding=f"In your formula, {fault}. {advice}.")


def call_edits(node: ast.Call, name: str) -> Iterator[ExpressionEdit]:
    """Edits of a call to the function `name`: another function in its place, or a slip in its arguments."""
    arguments, keywords = node.args, node.keywords
    for slip, names in _CONFUSED:
        for other in names if name in names else ():
            if other != name:
                message = f"Your formula has {other} instead of {name}. Check that step.".replace("_", " ")
                yield slip.worded(message), ast.Call(ast.Name(other), arguments, keywords)
    for place, (first, second) in enumerate(pairwise(arguments)):
        if name in _MOTIONS and place >= _MOTIONS[name]:
            break
        finding = f"In your {name}, {quoted(first)} and {quoted(second)} are swapped. Check the order of the arguments."
        exchanged = [*arguments[:place], second, first, *arguments[place + 2 :]]
        yield WRONG_FUNCTION.diagnosis(finding=finding), ast.Call(node.func, exchanged, keywords)
    if not arguments:
        return
    first, *rest = arguments
    if name in _STEPS:
        yield wrong_term(f"the step {name}(…) is left out"), first
    if name in (*_OF_A_ROTATION, *_OF_A_POSE):
        finding = f"Your {name} is that of the inverse of {quoted(first)}. Check which frame is seen from which."
        yield OTHER_FRAME.worded(finding), ast.Call(node.func, [called("inv", first), *rest], keywords)
    if name == "inv" and isinstance(first, ast.Name):
        yield from _inverse_pose_edits(first.id)
    if name == "singular_vectors":
        finding = f"You take V from the SVD of {quoted(first)}. Take a column of U instead."
        yield WRONG_FUNCTION.diagnosis(finding=finding), called(name, ast.Attribute(first, "T"))
    if name in ("sin", "cos", "Rx", "Ry", "Rz"):
        yield wrong_term(f"the angle in {quoted(node)} has the wrong sign"), called(name, negated(first))
        for operator in (ast.Mult(), ast.Div()):
            finding = f"The angle in {quoted(node)} is in the wrong unit. Check degrees against radians."
            yield DEGREES.diagnosis(finding=finding), called(name, ast.BinOp(first, operator, ast.Name("deg")))


def _inverse_pose_edits(name: str) -> Iterator[ExpressionEdit]:
    """Edits that invert a pose wrongly. They have no value unless the matrix called `name` is a pose."""
    rotation, position = f"{name}[:3, :3]", f"{name}[:3, 3]"
    positions = {"−R p": f"-{rotation} @ {position}", "Rᵀ p": f"{rotation}.T @ {position}", "−p": f"-{position}"}
    for words, text in positions.items():
        fault = f"the inverse of `{name}` has the position {words}"
        yield wrong_term(fault, "Use −Rᵀ p"), ast.parse(f"transform({rotation}.T, {text})", mode="eval").body


def option_edits(node: ast.Call, name: str) -> Iterator[ExpressionEdit]:
    """Edits of a call's options, such as the order of Euler angles or the number of a link."""
    for place, (setting, parameter) in enumerate(FUNCTIONS[name].signature.parameters.items()):
        given = next((word.value for word in node.keywords if word.arg == setting), None)
        if place < len(node.args):
            given = node.args[place]
        value = getattr(given, "value", None) if given else parameter.default
        for other in _other_settings(setting, value):
            slip = OTHER_FRAME if setting in ("link", "base", "frame") else WRONG_FUNCTION
            message = f"This is the answer for {setting} {other} in the {name.replace('_', ' ')}. Check that choice."
            arguments = [ast.Constant(other) if index == place else old for index, old in enumerate(node.args)]
            keywords = [word for word in node.keywords if word.arg != setting]
            if place >= len(node.args):
                keywords.append(ast.keyword(setting, ast.Constant(other)))
            yield slip.worded(message), ast.Call(node.func, arguments, keywords)


def _other_settings(setting: str, value: object) -> list[str | int]:
    if isinstance(value, str):
        return [word for words in _SETTINGS if value in words for word in words if word != value]
    if isinstance(value, int) and setting in ("link", "base", "frame", "derivative", "order"):
        return [other for other in (value - 1, value + 1) if other >= 0]
    return []
