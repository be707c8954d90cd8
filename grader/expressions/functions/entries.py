"""Functions that work entry by entry. Most are those of `reference.scalars`, which an arm may use too."""

import numpy as np

from grader.expressions import units
from grader.expressions.context import Context
from grader.expressions.registry import Alike, Angles, Numbers, ResultRule, Topic
from reference.batch import Array
from reference.scalars import FUNCTIONS

entries = Topic("Entry by entry", cost=5)


def _of_an_angle(name: str, summary: str, rule: units.Rule = units.plain) -> None:
    def run(context: Context, angle: Angles) -> Array:
        return np.asarray(FUNCTIONS[name].on_numbers(angle))

    run.__doc__ = summary
    entries(rule, name=name)(run)


def _of_a_number(name: str, summary: str, rule: units.Rule = units.plain, result: ResultRule = "real") -> None:
    def run(context: Context, x: Numbers) -> Array:
        return np.asarray(FUNCTIONS[name].on_numbers(x))

    run.__doc__ = summary
    entries(rule, name=name, result=result)(run)


def _of_two(name: str, summary: str, result: ResultRule = "real") -> None:
    def run(context: Context, a: Alike, b: Alike) -> Array:
        return np.asarray(FUNCTIONS[name].on_numbers(a, b))

    run.__doc__ = summary
    entries(units.unchanged, name=name, result=result)(run)


_of_an_angle("sin", "The sine.")
_of_an_angle("cos", "The cosine.")
_of_an_angle("tan", "The tangent.")
_of_an_angle("wrap", "The same angle, between −π and π.", units.angle)
_of_an_angle("degrees", "An angle as a plain number of degrees.")
_of_a_number("radians", "x degrees, in radians.", units.angle)
_of_a_number("asin", "The inverse sine.", units.angle)
_of_a_number("acos", "The inverse cosine.", units.angle)
_of_a_number("atan", "The inverse tangent.", units.angle)


@entries(units.angle)
def atan2(context: Context, y: Numbers, x: Numbers) -> Array:
    """The angle of the point (x, y)."""
    return np.asarray(np.arctan(y / x) if context.atan_for_atan2 else np.arctan2(y, x))


_of_a_number("sqrt", "The square root.", units.root)
_of_a_number("exp", "e to the power x.")
_of_a_number("log", "The natural logarithm.")
_of_a_number("sinh", "The hyperbolic sine.")
_of_a_number("cosh", "The hyperbolic cosine.")
_of_a_number("tanh", "The hyperbolic tangent.")
_of_a_number("abs", "The absolute value.", units.unchanged, result="count_of_counts")
_of_a_number("sign", "−1, 0 or 1.", result="count")
_of_a_number("floor", "The whole number at or below x.", result="count")
_of_a_number("ceil", "The whole number at or above x.", result="count")
_of_a_number("round", "The nearest whole number.", result="count")
_of_a_number("log10", "The logarithm to the base 10.")
_of_a_number("square", "x².", lambda call: 2 * call.first[0], result="count_of_counts")
_of_two("hypot", "√(a² + b²).")
_of_two("minimum", "The lesser of a and b.", result="count_of_counts")
_of_two("maximum", "The greater of a and b.", result="count_of_counts")


@entries(units.unchanged, result="count_of_counts")
def clip(context: Context, x: Alike, low: Alike, high: Alike) -> Array:
    """x, held between `low` and `high`."""
    return np.clip(x, low, high)


@entries(lambda call: call.arguments["a"][0], result="like_arguments")
def where(context: Context, condition: Numbers, a: Alike, b: Alike) -> Array:
    """a where the condition holds, and b elsewhere."""
    return np.where(condition, a, b)


@entries(result="count")
def close(context: Context, a: Numbers, b: Numbers, tolerance: Numbers | None = None) -> Array:
    """Whether a is within `tolerance` of b: 0.001 unless given."""
    return np.asarray(np.abs(a - b) <= (1e-3 if tolerance is None else tolerance))
