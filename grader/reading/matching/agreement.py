"""Tell whether several values that could be the same answer agree with each other."""

import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from grader.reading.errors import ReadError
from grader.reading.names import folded
from grader.reading.program import run
from grader.reading.scope import Scope
from grader.reading.values import Array, Formula, Found, Numbers, Unreadable, Value, is_blank

# A printout agrees with the workspace that it came from, to this share of the largest entry or to its last decimal.
_PRINTING_ERROR = 1e-3
_PRINTED_DECIMALS = (2, 3, 4, 5, 6)
_TRIALS = 3


def last_assignments(rivals: Sequence[Found]) -> list[Found]:
    """Keep only the last value that each log gives a name, however it spells it. Other values are all kept."""
    latest: dict[tuple[str, str], Found] = {}
    others = []
    for found in rivals:
        if found.in_order and "." not in found.name:
            latest[found.source, folded(found.name)] = found
        else:
            others.append(found)
    return [*latest.values(), *others]


def agreed_value(rivals: Sequence[Found], scope: Scope | None) -> Found | None:
    """The most precise of the values if they all agree, and otherwise None."""
    readable = [found for found in rivals if not isinstance(found.value, Unreadable)]
    if not readable:
        return rivals[0]
    # One empty result may be right, as a trivial null space is.
    is_template = len(readable) > 1 or readable[0].tentative
    if is_template and all(is_blank(found.value) for found in readable):
        advice = "Fill it in, run the script, and hand in the submission.json that it writes."
        return replace(readable[0], value=Unreadable(f"{readable[0].name} is still blank. {advice}"))
    if len(readable) == 1:
        return readable[0]
    best = max(readable, key=lambda found: _precision(found.value))
    if all(other is best or _agree(best.value, other.value, scope) for other in readable):
        return best
    return None


def has_unknown_symbols(value: Value, scope: Scope | None) -> bool:
    """Whether a value is a formula in other symbols than the arm's, as a textbook's general form is."""
    if not isinstance(value, Formula) or scope is None:
        return False
    try:
        value.evaluate(scope)
    except ReadError:
        return True
    return False


def contradict(first: Value, second: Value, scope: Scope | None) -> bool:
    """Whether two values are of one shape and yet differ. A diagonal matrix counts as its diagonal."""
    try:
        one, other = _as_vector(_values(first, scope)), _as_vector(_values(second, scope))
    except ReadError:
        return False
    return one.shape == other.shape and not _close(one, other)


def _as_vector(array: Array) -> Array:
    array = array.squeeze()
    is_diagonal = array.ndim == 2 and np.count_nonzero(array) == np.count_nonzero(array.diagonal())
    return array.diagonal() if is_diagonal else array


def _precision(value: Value) -> int:
    if not isinstance(value, Numbers):
        return -1
    with np.errstate(all="ignore"):
        return sum(int(np.count_nonzero(value.array != value.array.round(digits))) for digits in (2, 3, 4, 6, 8, 12))


def _agree(first: Value, second: Value, scope: Scope | None) -> bool:
    if isinstance(first, Formula) and isinstance(second, Formula):
        has_definitions = bool(first.definitions or second.definitions)
        if not has_definitions and _close(_at_random(first), _at_random(second)):
            return True
        scope = scope and _moved(scope)
    try:
        return _close(_values(first, scope), _values(second, scope))
    except ReadError:
        return False


def _values(value: Value, scope: Scope | None) -> Array:
    if isinstance(value, Numbers):
        return value.array
    if isinstance(value, Formula) and scope is not None:
        return np.asarray(value.evaluate(scope)[0])
    raise ReadError("There is nothing to compare.")


def _moved(scope: Scope) -> Scope:
    """Two formulas must agree away from the student's own configuration too."""
    return replace(scope, q=scope.q + np.sqrt(np.arange(2, 2 + len(scope.joints))) / 3)


def _at_random(formula: Formula) -> Array:
    symbols = {
        symbol: np.random.default_rng(zlib.crc32(folded(symbol).encode())).uniform(0.2, 1.2, _TRIALS)
        for symbol in formula.symbols
    }
    return run(formula.steps, formula.entries, symbols, _TRIALS)


def _close(first: Array, second: Array) -> bool:
    first, second = first.squeeze(), second.squeeze()
    if first.shape != second.shape:
        return False
    with np.errstate(all="ignore"):
        scale = np.abs(first[np.isfinite(first)]).max(initial=0.0)
        tolerance = max(_PRINTING_ERROR * scale, _rounding(first), _rounding(second))
        return bool(np.allclose(first, second, rtol=0, atol=tolerance, equal_nan=True))


def _rounding(array: Array) -> float:
    """The most that printing may have changed these entries."""
    exact = (digits for digits in _PRINTED_DECIMALS if np.array_equal(array, array.round(digits), equal_nan=True))
    return 0.501 * 10.0 ** -next(exact, 12)
