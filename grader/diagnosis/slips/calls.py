"""Slips in a function that an author's formula calls: another one, other settings, or its arguments mixed up."""

import ast
from collections.abc import Iterator
from itertools import pairwise

from grader.checking.verdict import Diagnosis
from grader.diagnosis.altering.rewriting import Edit, called, negated, quoted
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
    summary="A `formula` task is solved with another function, convention or order of arguments",
)
ATAN_FOR_ATAN2 = WRONG_FUNCTION.diagnosis(
    finding="You have atan(y/x) for atan2(y, x), so that an angle lies in the wrong quadrant."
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


def in_the_terms(fault: str) -> Diagnosis:
    """For a slip in the arithmetic of a formula."""
    return WRONG_TERMS.diagnosis(finding=f"In your formula, {fault}.")


def of_a_call(node: ast.Call, name: str) -> Iterator[Edit]:
    """Another function in place of the one called `name`, or a slip in its arguments."""
    arguments, keywords = node.args, node.keywords
    for slip, names in _CONFUSED:
        for other in names if name in names else ():
            if other != name:
                message = f"You have the {other} where the {name} belongs.".replace("_", " ")
                yield slip.worded(message), ast.Call(ast.Name(other), arguments, keywords)
    for place, (first, second) in enumerate(pairwise(arguments)):
        if name in _MOTIONS and place >= _MOTIONS[name]:
            break
        finding = f"In your {name}, {quoted(first)} and {quoted(second)} are exchanged."
        exchanged = [*arguments[:place], second, first, *arguments[place + 2 :]]
        yield WRONG_FUNCTION.diagnosis(finding=finding), ast.Call(node.func, exchanged, keywords)
    if not arguments:
        return
    first, *rest = arguments
    if name in _STEPS:
        yield in_the_terms(f"the step {name}(…) is left out"), first
    if name in (*_OF_A_ROTATION, *_OF_A_POSE):
        finding = f"Your {name} is that of the inverse of {quoted(first)}. Check which frame is seen from which."
        yield OTHER_FRAME.worded(finding), ast.Call(node.func, [called("inv", first), *rest], keywords)
    if name == "inv" and isinstance(first, ast.Name):
        yield from _of_an_inverse_pose(first.id)
    if name == "singular_vectors":
        finding = f"You take V from the SVD of {quoted(first)}. The task needs a column of U."
        yield WRONG_FUNCTION.diagnosis(finding=finding), called(name, ast.Attribute(first, "T"))
    if name in ("sin", "cos", "Rx", "Ry", "Rz"):
        yield in_the_terms(f"the angle in {quoted(node)} has the wrong sign"), called(name, negated(first))
        for operator in (ast.Mult(), ast.Div()):
            finding = f"The angle in {quoted(node)} is in the wrong unit. Check degrees against radians."
            yield DEGREES.diagnosis(finding=finding), called(name, ast.BinOp(first, operator, ast.Name("deg")))


def _of_an_inverse_pose(name: str) -> Iterator[Edit]:
    """These have no value unless the matrix of this name is a pose."""
    rotation, position = f"{name}[:3, :3]", f"{name}[:3, 3]"
    positions = {"−R p": f"-{rotation} @ {position}", "Rᵀ p": f"{rotation}.T @ {position}", "−p": f"-{position}"}
    for words, text in positions.items():
        fault = f"the inverse of `{name}` has the position {words}, and needs −Rᵀ p"
        yield in_the_terms(fault), ast.parse(f"transform({rotation}.T, {text})", mode="eval").body


def of_the_settings(node: ast.Call, name: str) -> Iterator[Edit]:
    """Another word or whole number for a setting, such as the order of Euler angles or the number of a link."""
    for place, (setting, parameter) in enumerate(FUNCTIONS[name].signature.parameters.items()):
        given = next((word.value for word in node.keywords if word.arg == setting), None)
        if place < len(node.args):
            given = node.args[place]
        value = getattr(given, "value", None) if given else parameter.default
        for other in _other_settings(setting, value):
            slip = OTHER_FRAME if setting in ("link", "base", "frame") else WRONG_FUNCTION
            message = f"This is right with {setting} {other} in the {name.replace('_', ' ')}. Check which is asked for."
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
