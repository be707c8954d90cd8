"""A value as JSON, in which a submission keeps exactly what the student confirmed.

Loading parses none of the student's text, so a newer reader cannot change a stored answer. Stored values must load for
ever: to change the form, add a version. Never rename an operation in `program.OPERATIONS`, whose names are stored.

Numbers are stored as text, because JSON has no NaN and a database may rewrite a number's digits.
"""

import math
from typing import Any

import numpy as np

from grader.reading.errors import LimitError, ReadError
from grader.reading.limits import MAX_STORED_SIZE
from grader.reading.program import OPERATIONS, UNARY, Step
from grader.reading.values import Array, Content, Formula, Numbers

VERSION = 1
_MOST_AXES = 32
# Names, and answers in words, count as one entry for so many characters.
_CHARACTERS_PER_ENTRY = 20

Json = dict[str, Any]


def value_to_json(value: Content) -> Json:
    """The value as plain JSON. Raises LimitError if it is too large to store."""
    if stored_size(value) > MAX_STORED_SIZE:
        raise LimitError(
            f"This answer is over the limit of {MAX_STORED_SIZE:,} entries and operations. "
            "Simplify it, or give its value as numbers."
        )
    if isinstance(value, str):
        return {"version": VERSION, "text": value}
    # A formula comes after its definitions, and refers to each by its position in this list.
    positions = {part: position for position, part in enumerate(_parts_of(value))}
    return {"version": VERSION, "parts": [_part_to_json(part, positions) for part in positions]}


def value_from_json(stored: Any) -> Content:
    """The value that `value_to_json` was given. Raises ReadError for anything that it cannot have written."""
    try:
        return _load(stored)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
        raise ReadError("This saved answer is damaged, or was saved by a newer version. Enter it again.") from None


def stored_size(value: Content) -> int:
    """How many entries and operations a value has, with its definitions."""
    if isinstance(value, str):
        return len(value) // _CHARACTERS_PER_ENTRY
    return sum(map(_own_size, _parts_of(value)))


def _own_size(part: Numbers | Formula) -> int:
    if isinstance(part, Numbers):
        return part.array.size
    names = sum(1 + len(name) // _CHARACTERS_PER_ENTRY for name in (*part.symbols, *part.definitions))
    return part.entries.size + len(part.steps) + names


def _parts_of(value: Numbers | Formula) -> list[Numbers | Formula]:
    if isinstance(value, Numbers):
        return [value]
    formulas = value.in_dependency_order()
    definitions = (part for formula in formulas for _, part in sorted(formula.definitions.items()))
    return [*dict.fromkeys(part for part in definitions if isinstance(part, Numbers)), *formulas]


def _part_to_json(part: Numbers | Formula, positions: dict[Numbers | Formula, int]) -> Json:
    if isinstance(part, Numbers):
        stored = {"shape": list(part.shape), "real": _joined(part.array.real)}
        return stored | {"imaginary": _joined(part.array.imag)} if np.iscomplexobj(part.array) else stored
    return {
        "shape": list(part.shape),
        "entries": part.entries.ravel().tolist(),
        "steps": list(map(_step_to_json, part.steps)),
        "symbols": sorted(part.symbols),
        "definitions": {name: positions[definition] for name, definition in sorted(part.definitions.items())},
        "joint_numbers": sorted(part.joint_numbers),
    }


def _joined(array: Array) -> str:
    return " ".join(map(repr, array.astype(float).ravel().tolist()))


def _step_to_json(step: Step) -> list[Any]:
    if step[0] != "number":
        return list(step)
    number = step[1]
    if np.iscomplexobj(number):
        return ["complex", repr(float(number.real)), repr(float(number.imag))]
    # One half of a huge rational, which is past the range of a double.
    return ["long", str(number)] if isinstance(number, np.longdouble) else ["number", repr(float(number))]


def _load(stored: Json) -> Content:
    _require(stored["version"] == VERSION)
    if "text" in stored:
        _require(isinstance(stored["text"], str) and stored_size(stored["text"]) <= MAX_STORED_SIZE)
        return str(stored["text"])
    parts: list[Numbers | Formula] = []
    room = MAX_STORED_SIZE
    for part in stored["parts"]:
        shape = tuple(part["shape"])
        _require(len(shape) <= _MOST_AXES and all(_is_below(side, MAX_STORED_SIZE + 1) for side in shape))
        _require(math.prod(shape) + len(part.get("steps", ())) <= room)
        parts.append(_load_formula(part, shape, parts) if "steps" in part else _load_numbers(part, shape))
        room -= _own_size(parts[-1])
    return parts[-1]


def _load_numbers(part: Json, shape: tuple[int, ...]) -> Numbers:
    def split(text: str) -> Array:
        return np.array(list(map(float, text.split(maxsplit=math.prod(shape))))).reshape(shape)

    array = split(part["real"])
    if "imaginary" in part:
        array = array.astype(complex)
        array.imag = split(part["imaginary"])
    return Numbers(array)


def _load_formula(part: Json, shape: tuple[int, ...], earlier: list[Numbers | Formula]) -> Formula:
    steps = tuple(_load_step(step, position) for position, step in enumerate(part["steps"]))
    _require(bool(steps) and all(_is_below(entry, len(steps)) for entry in part["entries"]))
    _require(all(isinstance(symbol, str) for symbol in part["symbols"]))
    _require(all(_is_below(position, len(earlier)) for position in part["definitions"].values()))
    _require(all(isinstance(number, int) for number in part["joint_numbers"]))
    definitions = {name: earlier[position] for name, position in part["definitions"].items()}
    _require(all(math.prod(definition.shape) == 1 for definition in definitions.values()))
    entries = np.array(part["entries"], int).reshape(shape)
    return Formula(steps, entries, frozenset(part["symbols"]), definitions, frozenset(part["joint_numbers"]))


def _load_step(step: list[Any], position: int) -> Step:
    match step:
        case ["number", str(text)]:
            return "number", float(text)
        case ["long", str(text)]:
            return "number", np.longdouble(text)
        case ["complex", str(real), str(imaginary)]:
            return "number", complex(float(real), float(imaginary))
        case ["symbol", str(name)]:
            return "symbol", name
    operation, *arguments = step
    _require(len(arguments) == (1 if operation in UNARY else 2) and operation in OPERATIONS)
    _require(all(_is_below(argument, position) for argument in arguments))
    return tuple(step)


def _is_below(number: object, end: int) -> bool:
    return type(number) is int and 0 <= number < end


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError
