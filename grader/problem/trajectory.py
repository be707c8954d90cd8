"""Joint trajectories that an instructor writes as expressions in t."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from grader import reading
from grader.expressions import Context, Expression, ExpressionError, ExpressionScope, evaluate, parse
from reference.batch import Array

_STEP = 1e-3
# The five-point central difference, whose error is of the order of _STEP⁴.
_OFFSETS = _STEP * np.arange(-2, 3)
_WEIGHTS = np.array([1, -8, 0, 8, -1]) / (12 * _STEP)


def follow_trajectory(formulas: Sequence[str], times: Array) -> tuple[Array, Array]:
    """Joint values and their rates, each (len(times), n). Raises ExpressionError."""
    around = (times[:, None] + _OFFSETS).ravel()
    values = np.stack([_evaluate(formula, around).reshape(len(times), -1) for formula in formulas], axis=1)
    return values[..., 2], values @ _WEIGHTS


def parse_trajectory(text: str) -> Expression:
    """One joint's trajectory. Raises ExpressionError unless it is an expression in t alone."""
    expression = parse(text)
    expression.check_names({"t"})
    return expression


def _evaluate(text: str, times: Array) -> Array:
    try:
        values = evaluate(parse_trajectory(text), ExpressionScope(Context(), {"t": times}))
    except ExpressionError as error:
        values = _in_students_notation(text, times, error)
    if values[0].size != 1 or not (np.abs(values) < 1e6).all() or np.imag(values).any():
        raise ExpressionError("This must be one real, finite number at and around each of the times.", text, 0)
    return np.resize(np.real(values), len(times)).astype(float)


def _in_students_notation(text: str, times: Array, refusal: ExpressionError) -> Array:
    """Versions 0.1 and 0.2 read a trajectory as they did a student's answer, so a stored file may hold `e^t`."""
    # That reader takes a while to load, and few assignments need it.
    from grader.reading.formulas.literal import parse_value

    with suppress(reading.ReadError):
        formula = parse_value(text)
        if not isinstance(formula, reading.Formula):
            return formula.array[None]
        if formula.symbols <= {"t"}:
            return formula.evaluate(reading.Scope(["t"], times[:, None]))
    raise refusal
