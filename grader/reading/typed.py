"""Read the text that a student has typed or pasted for one answer.

This runs in the web process at each pause in typing. So it opens no file, and its limits are far below an upload's.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from grader.reading.decoding import normalise
from grader.reading.errors import LimitError, NoResultsError, ReadError, excerpt
from grader.reading.formulas.literal import parse_cells
from grader.reading.joint_numbering import declared_joints, with_joint_numbers
from grader.reading.limits import MAX_TYPED_LENGTH, Total, counting
from grader.reading.matching.wanted import Wanted, could_answer, readings_for
from grader.reading.names import folded
from grader.reading.numerals import is_meant_as_number
from grader.reading.printed.labels import split_label
from grader.reading.printed.other_readings import with_converted_entries, with_readings
from grader.reading.printed.text import read_text, value_of_text
from grader.reading.units import SI, Units, asking_for
from grader.reading.values import Content, Formula, Found, Numbers, Unreadable, is_code_only, is_note, is_scalar
from grader.reading.writing.as_text import cells_as_text

_ALLOWED = {
    Total.TEXT: 20 * MAX_TYPED_LENGTH,
    Total.LINES: 5_000,
    Total.VALUES: 500,
    Total.NUMBERS: 50_000,
    Total.CELLS: 100_000,
    Total.OPERATIONS: 15_000,
}
_TOO_LARGE = "This is too large to read here. Save it in a file, and add that file."
# Each such space may be a product or may part two entries, and every way of reading them is tried.
_SPACE_BEFORE_NAME = re.compile(r"[\w)]\s++[^\W\d]")
_MOST_SPACED_NAMES = 1000
# Nobody types out a matrix that has a name: eye(4), zeros(6, 1), np.ones((2, 3)).
_NAMED_MATRIX = re.compile(r"(?:np\.)?(eye|zeros|ones)\(\(?([1-9]\d?)(?:, ?([1-9]\d?))?\)?\)")
_FULL_STOP = re.compile(r"(?<=[\d\])])\.$")
_DECLARATION = re.compile(r"\A\s*+syms [\w ]++;?\n")
_WHERE = re.compile(r"[\s,;]where\b:?")
_DEFINITION = re.compile(r"\s*+([^\W\d]\w*+) *+=([^=]++)")
_BEFORE_DEFINITION = re.compile(r"(?:[\n,;]| and )(?= *+[^\W\d]\w*+ *+=)")
_NEXT_ASSIGNMENT = re.compile(r"(?:\n[^\n=<>]*+|[;,] *+(?!dtype)\w++ *+)=")
_NUMERAL = re.compile(r"(?<![\w.])\.?\d[\d.,]*+(?:e[-+]?\d++)?")
_DECIMAL = {mark: re.compile(rf"(?<![\w.])(\d*+){mark}(\d++)") for mark in (r"\.", ",")}


@dataclass(frozen=True)
class Typed:
    """One answer, as it was understood."""

    value: Content
    # Why this may not be what the student meant, in words for them. It is "" if the text has one reading.
    doubt: str = ""
    # The most significant digits, and the most decimals, that any entry was given with. None if none was rounded.
    digits: int | None = None
    decimals: int | None = None

    @property
    def cells(self) -> list[list[str]] | None:
        """The text of each entry, if a grid can hold the value."""
        return cells_as_text(self.value)


def read_typed(text: str, want: Wanted, units: Units = SI) -> Typed:
    """The answer in a text, which may have its label or not. Raises ReadError, with the cause and the fix."""
    _check_length(len(text))
    text = normalise(text).strip("\n")
    if not text.strip():
        raise ReadError("This is empty. Type or paste your answer.")
    if want.is_text:
        return Typed(_words(text, want))
    cells = _spreadsheet_cells(text)
    if cells:
        return read_cells(cells, units)
    if len(_SPACE_BEFORE_NAME.findall(text)) > _MOST_SPACED_NAMES:
        raise LimitError(_TOO_LARGE)
    with _small_limits(units):
        found = _find(_DECLARATION.sub("", text), want)
    (found,) = with_joint_numbers([found], declared_joints(text))
    reading, *others = readings_for(want, found)
    if isinstance(reading.value, Unreadable):
        raise ReadError(reading.value.message)
    doubt = found.doubt
    if others:
        how = others[0].name.removeprefix(found.name).strip(" ()")
        how = "in another way" if how.startswith("reading") or not how else how
        doubt = f"This could also be read {how}. Check that it is shown as you meant it."
    return Typed(reading.value, doubt, *_digits_given(found.text or text, reading.value))


def read_cells(rows: Sequence[Sequence[str]], units: Units = SI) -> Typed:
    """The matrix in a grid of fields. Raises ReadError, which names the entry at fault."""
    _check_length(sum(len(cell) + 1 for row in rows for cell in row))
    rows = [[" ".join(normalise(cell).split()) for cell in row] for row in rows]
    if not any(map(any, rows)):
        raise ReadError("This is empty. Type or paste your answer.")
    with _small_limits(units):
        values = [
            [_read_cell(cell, f"Row {row}, column {column}") for column, cell in enumerate(cells, 1)]
            for row, cells in enumerate(rows, 1)
        ]
        value = parse_cells([[(cells_as_text(entry) or [[""]])[0][0] for entry in row] for row in values])
    text = "  ".join(cell for row in rows for cell in row)
    found = with_converted_entries(Found("", "", value), text)
    (found,) = with_joint_numbers([found], ())
    assert not isinstance(found.value, Unreadable)
    doubt = "An entry has another unit than the task asks for, and was not converted." if found.rivals else ""
    return Typed(found.value, doubt, *_digits_given(text, value))


def _spreadsheet_cells(text: str) -> list[list[str]] | None:
    """The cells of a table of numbers that was copied from a spreadsheet, unless it has a row or a column of names."""
    lines = [line for line in text.split("\n") if line.strip("\t; ")]
    separator = "\t" if "\t" in text else ";"
    if len(lines) < 2 or re.search(r"[=\[\\]", text) or not all(separator in line.strip("; ") for line in lines):
        return None
    rows = [[cell.strip() for cell in line.split(separator)] for line in lines]
    first_column, last_column = [row[0] for row in rows], [row[-1] for row in rows]
    if len(set(map(len, rows))) > 1 or not rows[0][0] or not any(last_column):
        return None
    has_numbers = any(map(is_meant_as_number, rows[0])) and any(map(is_meant_as_number, first_column))
    # Spaces may part the entries of MATLAB's rows, as in `1 2; 3 4`.
    return rows if has_numbers and (separator == "\t" or not any(" " in cell for row in rows for cell in row)) else None


def _read_cell(cell: str, place: str) -> Numbers | Formula:
    if not cell:
        raise ReadError(f"{place} is empty. Fill it in, with 0 if it is zero.")
    try:
        value = parse_cells([[cell]]) if is_meant_as_number(cell) else value_of_text(cell)
    except LimitError:
        raise
    except ReadError as error:
        raise ReadError(f"{place}: {str(error).removeprefix('In row 1 of the value, ')}") from None
    if not is_scalar(value):
        raise ReadError(f"{place} holds more than one entry. Give each entry its own box.")
    return value


def _check_length(length: int) -> None:
    if length > MAX_TYPED_LENGTH:
        raise LimitError(
            f"This is over the limit of {MAX_TYPED_LENGTH:,} characters for a typed answer. "
            "Save it in a file, and add that file."
        )


@contextmanager
def _small_limits(units: Units) -> Iterator[None]:
    spent = {total: total.limit - allowed for total, allowed in _ALLOWED.items()}
    try:
        with counting(spent), asking_for(units), np.errstate(all="ignore"):
            yield
    except LimitError:
        raise LimitError(_TOO_LARGE) from None


def _words(text: str, want: Wanted) -> str:
    """An answer in words, without its label and its quotation marks."""
    label, sign, rest = text.partition("=")
    words = (rest if sign and _is_own_name(label, want) else text).strip().removesuffix(";")
    is_quoted = len(words) > 1 and words[0] == words[-1] and words[0] in "'\"" and words.count(words[0]) == 2
    return words[1:-1] if is_quoted else words


def _is_own_name(name: str, want: Wanted) -> bool:
    return folded(name) in map(folded, want.names)


def _find(text: str, want: Wanted) -> Found:
    """A text is first read as one value from end to end. Failing that, it is a piece of a printout."""
    try:
        return _whole_text(text, want)
    except LimitError:
        raise
    except ReadError as error:
        is_printout = "\n" in text.strip() or (("=" in text or ":" in text) and not _WHERE.search(text))
        found = _in_printout(text, want) if is_printout else None
        if found is None:
            raise
        if isinstance(found.value, Unreadable):
            raise ReadError(found.value.message) from error
        return found


def _whole_text(text: str, want: Wanted) -> Found:
    body, *definitions = _WHERE.split(text, maxsplit=1)
    first_line, newline, rest = body.partition("\n")
    label = split_label(first_line)
    if label:
        body = label.rest + newline + rest
    if _NEXT_ASSIGNMENT.search(body):
        raise ReadError("This is more than one value. Give only this answer.")
    # The lines of a pretty-printed formula must keep their indentation.
    body = (body.rstrip() if "\n" in body.strip() else body.strip()).removesuffix(";")
    found = _named_matrix(body.strip()) or _in_best_shape(_FULL_STOP.sub("", body), want)
    if definitions and isinstance(found.value, Formula):
        return Found("", "", _with_definitions(found.value, definitions[0]), text=body)
    return found


def _named_matrix(text: str) -> Found | None:
    """`zeros(3)` is a matrix in MATLAB and a vector in numpy, so the answer's shape decides."""
    call = _NAMED_MATRIX.fullmatch(text)
    if call is None:
        return None
    rows, columns = int(call[2]), int(call[3] or call[2])
    array = np.eye(rows, columns) if call[1] == "eye" else np.full((rows, columns), float(call[1] == "ones"))
    as_vector = () if call[3] or call[1] == "eye" else (Numbers(array[0]),)
    return Found("", "", Numbers(array), other_values=as_vector)


def _in_best_shape(text: str, want: Wanted) -> Found:
    """People leave out a matrix's brackets, as in `c1 -s1; s1 c1`. The answer's shape tells if they have."""
    spellings = [text]
    if "[" not in text and "\\" not in text and math.prod(side or 2 for side in want.shape or ()) > 1:
        spellings.insert(0 if ";" in text else 1, f"[{text}]")
    readings, errors = [], {}
    for spelling in spellings:
        try:
            value = value_of_text(spelling)
        except LimitError:
            raise
        except ReadError as error:
            errors[spelling] = error
            continue
        readings.append(with_readings(Found("", "", value, text=text), spelling))
        if could_answer(want, readings[-1]):
            return readings[-1]
    if spellings[0] in errors:
        raise errors[spellings[0]]
    return readings[0]


def _with_definitions(value: Numbers | Formula, text: str) -> Numbers | Formula:
    """The value with the definitions that follow "where", which may come in any order."""
    meanings = {}
    for line in filter(str.strip, _BEFORE_DEFINITION.split(text)):
        definition = _DEFINITION.fullmatch(line)
        meaning = value_of_text(definition[2].strip().rstrip(",;")) if definition else None
        if definition is None or meaning is None or not is_scalar(meaning) or definition[1] in meanings:
            raise ReadError(f"{excerpt(line)} is no definition. After “where”, write one to a line, as in c = cos(q1).")
        meanings[definition[1]] = meaning
    uses = {
        name: meaning.symbols & meanings.keys() for name, meaning in meanings.items() if isinstance(meaning, Formula)
    }
    try:
        for name in TopologicalSorter(uses).static_order():
            meanings[name] = _defined(meanings[name], meanings)
    except CycleError:
        raise ReadError("The symbols after “where” are defined by each other. Write one of them out.") from None
    return _defined(value, meanings)


def _defined(value: Numbers | Formula, meanings: dict[str, Numbers | Formula]) -> Numbers | Formula:
    if isinstance(value, Numbers):
        return value
    used = {name: meanings[name] for name in value.symbols & meanings.keys()}
    formulas = {name: meaning for name, meaning in used.items() if isinstance(meaning, Formula)}
    symbols = (value.symbols - formulas.keys()).union(*(formula.symbols for formula in formulas.values()))
    return replace(value, symbols=symbols, definitions=used)


def _in_printout(text: str, want: Wanted) -> Found | None:
    """The value with the answer's name, or else the last one of its shape."""
    values: list[Found] = []
    with suppress(NoResultsError):
        values = [found for found in read_text(text) if not is_note(found) and not found.is_offer_only]
    named = [found for found in values if _is_own_name(found.leaf, want)]
    values = [found for found in values if not is_code_only(found)]
    choices = named or [found for found in values if could_answer(want, found)] or values
    if not choices:
        return None
    if len(choices) > 1 or (not named and len(values) > 1 and not choices[0].is_assembled):
        return replace(choices[-1], doubt="This text holds several values. Check that the one shown is your answer.")
    (found,) = choices
    if isinstance(found.value, Numbers) and not found.name and len(_NUMERAL.findall(text)) > found.value.array.size:
        return replace(found, doubt="Only a part of this text was read. Check that the value shown is your answer.")
    return found


def _digits_given(text: str, value: Numbers | Formula) -> tuple[int | None, int | None]:
    """The most significant digits and the most decimals in the text's numbers."""
    if isinstance(value, Formula) or np.array_equal(value.array, value.array.round()):
        return None, None
    numbers = _DECIMAL[r"\." if "." in text else ","].findall(text)
    # A decimal inside a calculation, as in sqrt(0.5), says nothing of how the result was rounded.
    if not numbers or re.search(r"[/√π]|sqrt|pi\b|frac|(?:sin|cos|tan)\w?\(", text):
        return None, None
    digits = max(len((whole + decimals).lstrip("0")) for whole, decimals in numbers)
    return digits, max(len(decimals) for _, decimals in numbers)
