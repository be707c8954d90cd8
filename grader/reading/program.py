"""A formula as a list of steps, in which a repeated subexpression is one step."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# ("number", value), ("symbol", name), or an operation and the positions of the steps that it takes.
Step = tuple[Any, ...]

_DEGREE = np.pi / 180

UNARY: dict[str, Callable[[Any], Any]] = {
    "neg": np.negative,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "cot": lambda x: 1 / np.tan(x),
    "sec": lambda x: 1 / np.cos(x),
    "csc": lambda x: 1 / np.sin(x),
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "sind": lambda x: np.sin(x * _DEGREE),
    "cosd": lambda x: np.cos(x * _DEGREE),
    "tand": lambda x: np.tan(x * _DEGREE),
    "asind": lambda x: np.arcsin(x) / _DEGREE,
    "acosd": lambda x: np.arccos(x) / _DEGREE,
    "atand": lambda x: np.arctan(x) / _DEGREE,
    "deg2rad": lambda x: x * _DEGREE,
    "rad2deg": lambda x: x / _DEGREE,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sign": np.sign,
    "conj": np.conj,
    "real": np.real,
    "imag": np.imag,
    "angle": np.angle,
    "heaviside": lambda x: np.heaviside(np.real(x), 0.5),
}
BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "atan2": lambda y, x: np.arctan2(np.real(y), np.real(x)),
    "atan2d": lambda y, x: np.arctan2(np.real(y), np.real(x)) / _DEGREE,
    "hypot": lambda x, y: np.hypot(np.abs(x), np.abs(y)),
}
# Of a function in pieces. A condition is 1 where it holds and 0 elsewhere.
BINARY |= {
    "<": lambda x, y: 1.0 * (np.real(x) < np.real(y)),
    "<=": lambda x, y: 1.0 * (np.real(x) <= np.real(y)),
    ">": lambda x, y: 1.0 * (np.real(x) > np.real(y)),
    ">=": lambda x, y: 1.0 * (np.real(x) >= np.real(y)),
    "&": lambda x, y: 1.0 * np.logical_and(x, y),
    "|": lambda x, y: 1.0 * np.logical_or(x, y),
    "only if": lambda x, condition: np.where(condition, x, 0.0)[()],
}
OPERATIONS: dict[str, Callable[..., Any]] = {**UNARY, **BINARY}
SYNONYMS = {
    "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "ln": "log", "conjugate": "conj",
    "re": "real", "im": "imag", "radians": "deg2rad", "degrees": "rad2deg", "arg": "angle", "rational": "div",
    "fraction": "div",
}  # fmt: skip

# Bounds the memory of a run, which holds one column of this many configurations for each step.
_CELLS_AT_ONCE = 8_000_000


def operation_named(name: str) -> str | None:
    """Our name for a function that a student has written, such as "asin" for `arcsin`, or None."""
    name = name.lower()
    name = SYNONYMS.get(name, name)
    return name if name in OPERATIONS else None


class StepReference:
    """The result of one step of a formula that is being built."""

    __slots__ = ("position",)

    def __init__(self, position: int) -> None:
        self.position = position


class StepList:
    """The steps of a formula that is being built. A step that is already there is not added again."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._terms: dict[Step, StepReference] = {}

    def term(self, *step: Any) -> StepReference:
        term = self._terms.get(step)
        if term is None:
            term = self._terms[step] = StepReference(len(self.steps))
            self.steps.append(step)
        return term

    def position(self, scalar: Any) -> int:
        return (scalar if isinstance(scalar, StepReference) else self.term("number", scalar)).position

    def symbol_name(self, value: object) -> str | None:
        if not isinstance(value, StepReference):
            return None
        kind, name, *_ = self.steps[value.position]
        return str(name) if kind == "symbol" else None

    def symbols_under(self, positions: Sequence[int]) -> frozenset[str]:
        """The symbols that these steps depend on, which leaves out the `t` of `q1(t)`."""
        needed, symbols = set(positions), set()
        for position in range(len(self.steps) - 1, -1, -1):
            if position in needed:
                kind, *arguments = self.steps[position]
                if kind == "symbol":
                    symbols.add(arguments[0])
                elif kind != "number":
                    needed.update(arguments)
        return frozenset(symbols)


def run(steps: Sequence[Step], entries: NDArray[Any], symbols: Mapping[str, Any], count: int) -> NDArray[Any]:
    """Evaluate `entries` at `count` configurations. Each symbol is a vector of that length."""
    batch = max(1, _CELLS_AT_ONCE // len(steps))
    table = np.empty((count, entries.size), complex)
    for start in range(0, count, batch):
        part = {name: column[start : start + batch] for name, column in symbols.items()}
        rows = table[start : start + batch]
        _fill(rows, steps, entries, part)
        # The root of a negative number is NaN among the reals.
        if np.isnan(rows).any():
            _fill(rows, steps, entries, {name: column.astype(complex) for name, column in part.items()})
    return (table if table.imag.any() else table.real.copy()).reshape(count, *entries.shape)


def _fill(rows: NDArray[Any], steps: Sequence[Step], entries: NDArray[Any], symbols: Mapping[str, Any]) -> None:
    results: list[Any] = []
    with np.errstate(all="ignore"):
        for step in steps:
            kind = step[0]
            if kind == "number":
                results.append(step[1])
            elif kind == "symbol":
                results.append(symbols.get(step[1], 0.0))
            elif len(step) == 2:
                results.append(UNARY[kind](results[step[1]]))
            else:
                results.append(BINARY[kind](results[step[1]], results[step[2]]))
        for column, position in enumerate(entries.ravel().tolist()):
            rows[:, column] = results[position]
