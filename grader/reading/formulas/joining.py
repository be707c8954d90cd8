"""Put values that were printed apart together again."""

from collections.abc import Sequence

import numpy as np

from grader.reading.errors import ReadError
from grader.reading.limits import Total, check_shape
from grader.reading.program import StepList
from grader.reading.values import Array, Formula, Numbers


def joined(parts: Sequence[Numbers | Formula], shape: tuple[int, ...]) -> Numbers | Formula:
    """One value of this shape, from the entries of all the parts in turn, row by row."""
    Total.NUMBERS.spend(check_shape(shape))
    arrays = [part.array.ravel() for part in parts if isinstance(part, Numbers)]
    if len(arrays) == len(parts):
        return Numbers(np.concatenate(arrays).reshape(shape))
    program = StepList()
    entries = np.concatenate([_copy_into(program, part) for part in parts])
    formulas = [part for part in parts if isinstance(part, Formula)]
    symbols = frozenset(symbol for formula in formulas for symbol in formula.symbols)
    return Formula(tuple(program.steps), entries.reshape(shape), symbols, _shared_definitions(formulas))


def _copy_into(program: StepList, part: Numbers | Formula) -> Array:
    """The positions that a part's entries get in the program."""
    if isinstance(part, Numbers):
        return np.array([program.position(number) for number in part.array.ravel().tolist()], int)
    positions: list[int] = []
    for kind, *arguments in part.steps:
        if kind not in ("number", "symbol"):
            arguments = [positions[argument] for argument in arguments]
        positions.append(program.term(kind, *arguments).position)
    return np.array(positions)[part.entries.ravel()]


def _shared_definitions(formulas: Sequence[Formula]) -> dict[str, Numbers | Formula]:
    definitions: dict[str, Numbers | Formula] = {}
    for formula in formulas:
        for name, definition in formula.definitions.items():
            if definitions.setdefault(name, definition) is not definition:
                raise ReadError(f"{name[:40]} means different things in different entries. Print the whole matrix.")
    return definitions
