"""Rewrite what Mathematica and Maple print in the notation of MATLAB and Python."""

import re

from grader.reading.errors import cut_short
from grader.reading.limits import Total, check_shape

_MATHEMATICA_CALL = re.compile(r"\b(?:(?:Arc)?(?:Sin|Cos|Tan)|Sqrt|Exp|Abs|Log|Sec|Csc|Cot)(?=\[)")
# Matrix(2, 2, {(1, 1) = a, …}) and Vector[column](2, [a, b]).
_MAPLE_ARRAY = re.compile(r"(?:Matrix|Vector(?:\[\w++\])?)\((\d{1,4}+)(?:, ?(\d{1,4}+))?, ?([\[{].*[\]}])\)", re.DOTALL)
_MAPLE_INDEX = re.compile(r"(?:^|,)\s*+\((\d++)(?:,\s*+(\d++))?\)\s*+=")


def in_usual_notation(text: str) -> str:
    """The text of one value. That of any other system comes back as it is."""
    maple = _MAPLE_ARRAY.fullmatch(text)
    if maple:
        return _from_maple(int(maple[1]), int(maple[2] or 1), maple[3])
    return _from_mathematica(text) if "[" in text and _MATHEMATICA_CALL.search(text) else text


def _from_mathematica(text: str) -> str:
    """A square bracket after a name starts a call, and braces hold lists."""
    letters = list(_MATHEMATICA_CALL.sub(lambda name: name[0].lower(), text).replace("\n", " "))
    is_call: list[bool] = []
    for position, letter in enumerate(letters):
        if letter == "[":
            is_call.append(position > 0 and letters[position - 1].isalnum())
            letters[position] = "(" if is_call[-1] else "["
        elif letter == "]" and is_call and is_call.pop():
            letters[position] = ")"
    return "".join(letters).replace("{", "[").replace("}", "]")


def _from_maple(rows: int, columns: int, entries: str) -> str:
    """Maple lists entries with their indices, and may leave out those that are zero."""
    if entries.startswith("["):
        return entries
    Total.CELLS.spend(check_shape((rows, columns)))
    table = [["0"] * columns for _ in range(rows)]
    before, *parts = _MAPLE_INDEX.split(entries[1:-1])
    for row, column, entry in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if len(row + (column or "")) > 8 or not (1 <= int(row) <= rows and 1 <= int(column or 1) <= columns):
            raise cut_short("an entry lies outside the matrix")
        table[int(row) - 1][int(column or 1) - 1] = f"({entry.strip()})"
    if before.strip():
        raise cut_short("an entry has no index")
    return "[[" + "], [".join(", ".join(row) for row in table) + "]]"
