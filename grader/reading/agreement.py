"""What to do when several files give the same answer."""

import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from grader.reading.errors import ReadError
from grader.reading.formulas.program import run
from grader.reading.formulas.scope import Scope
from grader.reading.names import folded
from grader.reading.values import Array, Formula, Found, Numbers, Unreadable, Value

# A printout agrees with the workspace that it came from, to this share of the largest entry or to its last decimal.
_PRINTING_ERROR = 1e-3
_PRINTED_DECIMALS = (2, 3, 4, 5, 6)
_TRIALS = 3


def settle(rivals: Sequence[Found], scope: Scope | None) -> Found:
    """The most precise of the values if they all agree, and otherwise a message."""
    # Each log has the last word once, however it spells the name.
    logged = [found for found in rivals if found.in_order and "." not in found.name]
    latest = {found.source: found for found in logged}
    rivals = [*latest.values(), *(found for found in rivals if not found.in_order or "." in found.name)]
    readable = [found for found in rivals if not isinstance(found.value, Unreadable)]
    if len(readable) <= 1:
        return (readable or rivals)[0]
    best = max(readable, key=lambda found: _precision(found.value))
    for other in readable:
        if other is not best and not _agree(best.value, other.value, scope):
            message = f"{best.name} in {best.source} and {other.name} in {other.source} disagree. Hand in only one."
            return replace(best, value=Unreadable(message))
    return best


def _precision(value: Value) -> int:
    if not isinstance(value, Numbers):
        return -1
    with np.errstate(all="ignore"):
        return sum(int(np.count_nonzero(value.array != value.array.round(digits))) for digits in (2, 3, 4, 6, 8, 12))


def _agree(first: Value, second: Value, scope: Scope | None) -> bool:
    if isinstance(first, Formula) and isinstance(second, Formula):
        if _close(_at_random(first), _at_random(second)):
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
