"""How a number may be written. Every format that holds text reads its numbers by these rules.

`respelled` turns the many spellings of a number into the few that the grammar of formulas knows. `plain_cells` does
that for the entries of a table, where one entry's decimal comma also says how to read the others.
"""

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction

from grader.reading.errors import ReadError, excerpt

# Patterns for what `float` reads, from which other modules build theirs.
DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)"
_EXPONENT = r"(?:[eE][+-]?+[0-9]++)?+"
UNSIGNED = DECIMAL + _EXPONENT
NUMBER = rf"[+-]?+(?:{UNSIGNED}|NaN|nan|Inf|inf)"
_POWER_OF_TEN = r"(?:\*1e[+-]?\d++)?+"
# One number as `respelled` leaves it: a multiple of π or of a root, or else a plain number. That may have a power of
# ten, and then a denominator, an imaginary part or a degree sign.
RESPELLED_NUMBER = (
    r"(?:[+-]?\d*+(?:π|√\d++)(?:/\d++)?"
    rf"|{NUMBER}{_POWER_OF_TEN}(?:/√?\d++|(?:[+-]{NUMBER})?[ij]|°)?)"
)

_BASE_UNIT = r"[cm]?m|rad(?:ians?)?|deg(?:rees?)?|N ?[*.·⋅-]? ?m|N|kg|s|J|W|[Jj]oules?|met(?:er|re)s?"
UNIT = rf"(?:{_BASE_UNIT})(?:[*/·^ ]?(?:m|s|sec|rad|[23])|\^-[12]){{0,4}}"
DEGREE_SIGN = re.compile(r"(?<=\d)(?<!rad2) ?(?:[°º˚]|deg(?:rees?)?\b(?!/))|°|\^\{?\\circ\}?")
# What stands in a table for a value that is not there.
MISSING = ("", "NA", "N/A", "n/a", "#N/A", "None", "null", "<NA>")

_POWER = r"([+-]?\d{1,3})"
_TIMES_POWER_OF_TEN = re.compile(
    r"(?<=[\d\]]) ?(?:(?:[x×·⋅*]|\\times|\\cdot) ?10 ?(?:\^|\*\*) ?|\*\^)"
    rf"(?:\{{{_POWER}\}}|\({_POWER}\)|{_POWER}(?!\.?\d))(?! ?(?:\^|\*\*))"
)
_FRACTION_SIGN = re.compile(r"(?<![\w./^])(\d{0,9}+)([¼-¾⅐-⅞])(?![\w^])")
# In `2d1` and `2d+3`, d is a length.
_FORTRAN_EXPONENT = re.compile(r"(\.\d++)[dD](?=[+-]\d\d\b)")
# Degrees stay, since the number means something else without them. In `2 m2` and `2s`, the letter is a symbol.
_UNIT_AFTER_NUMBER = re.compile(rf"(?<=\d)(?: |(?=[a-zN]{{2}}|m))(?!deg|[ms]\d){UNIT}(?=\s|$)")
_NUMBER_AND_UNIT = re.compile(rf"{NUMBER}(?: ?([cm]?m|rad)(?:/s)?(?![\w*·]| [a-z]))?")

_HAS_DECIMAL_COMMA = re.compile(rf"[+-]?\d*+,\d++{_EXPONENT}{_POWER_OF_TEN}°?").fullmatch
_HAS_THOUSANDS_MARK = re.compile(r"[+-]?[1-9]\d{0,2}(?:([,.' ])\d{3})(?:\1\d{3})*+(?:(?!\1)[.,]\d++)?").fullmatch
_IS_NEGATIVE_IN_ACCOUNTS = re.compile(r"\(\d*+[.,]\d++\)|[\d.,]++-").fullmatch
_IS_DATE = re.compile(r"\d++([-/.])\d++\1\d++.*").fullmatch
_IS_RESPELLED_NUMBER = re.compile(RESPELLED_NUMBER).fullmatch
_IS_DIGITS_AND_MARKS = re.compile(rf"[-+]?[\d.,' ]++(?<=\d){_EXPONENT}{_POWER_OF_TEN}[ij%°]?").fullmatch
# Numbers, π and roots, with signs between them.
_IS_ARITHMETIC = re.compile(rf"(?:{UNSIGNED}|pi\b|sqrt|[-+*/^×·⋅÷π√∞°() ])++").fullmatch
# "1)" and "(2)" count the rows of a table.
_IS_ITEM_NUMBER = re.compile(r"\(?\d++\)|[-+*/^() ]++").fullmatch
# `~0.5`, `0.5?` and `1.O5`, but not the title "1.2 Jacobian".
_IS_MISTYPED_NUMBER = re.compile(r"[~≈<>$]++ ?[+-]?\.?\d|[+-]?(?:\d*+[.,]\d++(?![.)]? [A-Z(])|\d++[.,]\w++$)").match

is_plain_number = re.compile(NUMBER).fullmatch


def respelled(text: str) -> str:
    """The text with `1.5 × 10^-3` written as `1.5*1e-3`, `1.5D-03` as `1.5e-03`, and `30 deg` as `30°`."""
    if "^" in text or "**" in text:
        text = _TIMES_POWER_OF_TEN.sub(r"*1e\1\2\3", text)
    if "deg" in text or "circ" in text or not text.isascii():
        text = _FRACTION_SIGN.sub(_with_slash, DEGREE_SIGN.sub("°", text))
    if any(cue in text for cue in ("D+", "D-", "d+", "d-")):
        text = _FORTRAN_EXPONENT.sub(r"\1e", text)
    return text


def _with_slash(number: re.Match[str]) -> str:
    """`½` is 1/2, and `1½` is 3/2."""
    return str(int(number[1] or 0) + Fraction(unicodedata.numeric(number[2])).limit_denominator(10))


def without_units(text: str) -> str:
    """A number or a row of numbers without their units. `unit_of_each_number` tells what those were."""
    return _UNIT_AFTER_NUMBER.sub("", text)


def unit_of_each_number(text: str) -> list[str]:
    """For each number in the text, the unit of length or angle that stands after it, or ""."""
    return _NUMBER_AND_UNIT.findall(text)


def is_meant_as_number(cell: str) -> bool:
    """Whether a table's cell holds a number in any spelling, even a faulty one, and so is no title or label."""
    if is_plain_number(cell):
        return True
    cell = _plain_cell(cell)
    if _IS_RESPELLED_NUMBER(cell) or _IS_DIGITS_AND_MARKS(cell) or _IS_NEGATIVE_IN_ACCOUNTS(cell):
        return True
    if _IS_DATE(cell) or _IS_ITEM_NUMBER(cell):
        return False
    return bool(_IS_ARITHMETIC(cell) or _IS_MISTYPED_NUMBER(cell))


def has_decimal_comma(word: str) -> bool:
    """Whether a word is one number if its comma is read as a decimal point, as `0,5` is."""
    return bool(_HAS_DECIMAL_COMMA(word))


def may_be_thousands(word: str) -> bool:
    """Whether a number with a decimal comma may also have a thousands mark instead, as `1,250` may."""
    return has_decimal_comma(word) and bool(_HAS_THOUSANDS_MARK(word))


def plain_cells(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """A table's entries as the grammar of formulas reads them. Raises ReadError for a number that is unclear."""
    table = [list(map(_plain_cell, row)) for row in rows]
    cells = [cell for row in table for cell in row]
    has_points = any("." in cell and is_plain_number(cell) and not _HAS_THOUSANDS_MARK(cell) for cell in cells)
    has_commas = any(has_decimal_comma(cell) and not (has_points and may_be_thousands(cell)) for cell in cells)
    return [
        [_with_decimal_point(cell, number, has_commas=has_commas) for cell in row]
        for number, row in enumerate(table, 1)
    ]


def _plain_cell(cell: str) -> str:
    if len(cell) > 2 and cell[0] == cell[-1] == "$":
        cell = cell[1:-1]
    cell = respelled(cell)
    number = without_units(cell)
    return number if _IS_DIGITS_AND_MARKS(number) else cell


def _with_decimal_point(cell: str, row: int, *, has_commas: bool) -> str:
    """`has_commas` says that the table writes its decimals with commas."""
    if cell in MISSING:
        return "NaN"
    if has_commas and has_decimal_comma(cell):
        return cell.replace(",", ".")
    thousands = _HAS_THOUSANDS_MARK(cell)
    if thousands and not is_plain_number(cell):
        return cell.replace(thousands[1], "").replace(",", ".")
    place = f"In row {row} of the value, {excerpt(cell)}"
    if thousands and has_commas:
        raise ReadError(
            f"{place} could have a decimal point or a thousands mark, since other cells have decimal commas. "
            "Save the numbers without thousands marks."
        )
    if _IS_NEGATIVE_IN_ACCOUNTS(cell):
        raise ReadError(f"{place} may mean a negative number. Write it with a minus sign.")
    if cell.startswith("="):
        raise ReadError(f"{place} has no stored value. Open the file in Excel and save it again.")
    if cell.startswith(("#", "~", "≈", "<", ">", "$")) or cell.endswith(("%", "?")) or _IS_DATE(cell):
        raise ReadError(f"{place} is not a number. Put the plain value there.")
    return cell
