"""A matrix as MATLAB and Octave display it: rows of numbers, with column blocks and a scale factor."""

import re
import struct

import numpy as np

from grader.reading.errors import ReadError, cut_short, excerpt
from grader.reading.formulas.algebra import check_rows
from grader.reading.formulas.literal import parse_cells
from grader.reading.limits import MAX_ARRAY_ENTRIES, Total, check_shape
from grader.reading.numerals import NUMBER, RESPELLED_NUMBER, UNSIGNED, has_decimal_comma, respelled, without_units
from grader.reading.page_numbers import page_number_in
from grader.reading.printed.lines import Lines, starts_new_statement
from grader.reading.values import Formula, Numbers

Rows = list[list[str]]

SCALE = re.compile(
    rf"\s*+(?:Common scale factor is (?P<octave>{UNSIGNED})|(?P<whole>10{{2,9}}) [*×]"
    r"|(?:1(?:\.0*+)? ?[eE] ?|10 ?\^\{?|10(?=-?[1-9]\d? *+×))(?P<sign>[+-]?) ?(?P<power>\d{1,3})\}?\s*+[*×x])\s*+$"
)
_COLUMNS = re.compile(
    r"\s*+(?:Column(?:s|as?)? ++|列 ?|(?=.{0,20}[列열]))(\d{1,7})(?:[^\d=]{1,12}+(\d{1,7}))?[ :列번열]{0,5}\s*+$"
)
HEX = re.compile(r"[0-9a-f]{16}")
_CELL = rf"(?:[0-9a-f]{{16}}(?![\w.])|{RESPELLED_NUMBER}|\(({NUMBER}){{2}}j\)|\*|NA)"
_PLAIN_ROW = re.compile(rf"\s*+{NUMBER}(?:\s++{NUMBER})*+\s*+")
_STARTS_WITH_NUMBER = re.compile(rf"\s*+{NUMBER}")
_IS_CELL = re.compile(_CELL).fullmatch
_IMAGINARY_PART = re.compile(rf"(?<=[\dfN]) ([+-]) ++({NUMBER}i)")
_LOOSE_SIGN = re.compile(r"(?<!\S)- (?=\d)")
_QUOTED = re.compile(r""""([^"]*+)"|\{\[([^\]×x]*+)\]\}|\{'([^']*+)' *+\}""")
_LEFT_OUT = re.compile(r"\.\.\.|[…⋮⋯]|Output truncated|^\s*+(?:\.\.\s|:\s*+$)")
_STARTS_OF_NUMBERS = frozenset("+-.0123456789π√¼½¾")
_MOST_DOUBLE_SPACED = 200


def split_row(line: str) -> list[str] | None:
    """The entries of a row of numbers, or None for any other line."""
    if _PLAIN_ROW.fullmatch(line):
        return line.split()
    text = line.strip()
    if text[:1] == text[-1:] == "|":
        text = text.replace("|", " ").strip()
    if text[:1] in _STARTS_OF_NUMBERS and not SCALE.match(text):
        text = without_units(respelled(text))
    if text[:1] in ('"', "{") and not _QUOTED.sub("", text).strip():
        return ["".join(groups) for groups in _QUOTED.findall(text)]
    if not text or text[0] not in "+-.0123456789abcdefNIni*(π√" or SCALE.match(text):
        return None
    cells = _LOOSE_SIGN.sub("-", _IMAGINARY_PART.sub(r"\1\2", text)).replace(";", " ").split()
    if "." not in text and _has_decimal_commas(cells):
        cells = [cell.replace(",", ".") for cell in cells]
    else:
        cells = " ".join(cells).replace(",", " ").split()
    return cells if cells and all(map(_IS_CELL, cells)) else None


def _has_decimal_commas(cells: list[str]) -> bool:
    with_comma = [cell for cell in cells if "," in cell]
    if not all(map(has_decimal_comma, with_comma)):
        return False
    return len(cells) > 1 or any(len(cell.partition(",")[2]) > 1 for cell in with_comma)


def is_column_heading(line: str) -> bool:
    """Whether a line is MATLAB's "Columns 1 through 4", in any language."""
    return bool(_COLUMNS.match(line))


def starts_rows(line: str) -> bool:
    """Whether a line is a row of numbers, or the scale factor or column heading above such rows."""
    cells = split_row(line)
    return bool((cells and set(cells) != {"*"}) or SCALE.match(line) or _COLUMNS.match(line))


def starts_decimal_rows(lines: Lines) -> bool:
    """Whether plain rows of decimals are at the cursor. They cannot be the top of a formula or of a table."""
    first, second = lines.peek(), lines.peek(1)
    if "." not in first or not _PLAIN_ROW.fullmatch(first) or first.startswith(("0  ", "1  ")):
        return False
    return not second or ("." in second and bool(_PLAIN_ROW.fullmatch(second)))


def read_rows(lines: Lines) -> Numbers | Formula:
    """Read the display that starts at the cursor."""
    scale = SCALE.match(lines.peek())
    if scale:
        lines.take()
        lines.skip_blanks()
    rows = _column_blocks(lines) if _COLUMNS.match(lines.peek()) else _spaced_run(lines)
    if not rows:
        raise cut_short("no rows follow its heading")
    value = parse_cells(_in_decimal(rows))
    if not scale:
        return value
    if not isinstance(value, Numbers):
        raise ReadError("A scale factor must stand above rows of numbers. Print the matrix again.")
    with np.errstate(all="ignore"):
        return Numbers(value.array * float(scale["octave"] or scale["whole"] or f"1e{scale['sign']}{scale['power']}"))


def _run(lines: Lines) -> Rows:
    most = MAX_ARRAY_ENTRIES // max(1, len(lines.peek().split()))
    rows = [line.split() for line in lines.take_while(_PLAIN_ROW.fullmatch, most + 1)]
    if len(rows) > most:
        lines.take_while(_STARTS_WITH_NUMBER.match, Total.LINES.limit)
        check_shape((len(rows), len(rows[0])))
    while True:
        cells = split_row(lines.peek())
        if not cells:
            break
        rows.append(cells)
        lines.take()
    if len(set(map(len, rows))) > 1:
        above = _rows_of_first_matrix(rows)
        if above < len(rows):
            lines.position -= len(rows) - above
            return rows[:above]
    check_end(lines, len(rows) + 1)
    return rows


def _rows_of_first_matrix(rows: Rows) -> int:
    """Ragged rows are one faulty matrix, unless a page's number ends it or pandas starts counting rows again."""
    width = len(rows[0])
    odd = next(number for number, row in enumerate(rows) if len(row) != width)
    has_decimals = any("." in cell for row in rows[:odd] for cell in row)
    is_page_number = width > 1 and has_decimals and page_number_in(" ".join(rows[odd]))
    counts_again = odd > 1 and [row[0] for row in rows[: odd + 1]] == [*map(str, range(odd)), "0"]
    return odd if is_page_number or counts_again else len(rows)


def check_end(lines: Lines, row: int) -> None:
    """Raise ReadError if the line after a matrix is really one more row, with a fault in it."""
    line = lines.peek()
    words = line.split()
    if starts_new_statement(line) or SCALE.match(line) or _COLUMNS.match(line):
        return
    is_mostly_numbers = len(words) > 1 and 2 * sum(bool(_IS_CELL(word)) for word in words) > len(words)
    if _LEFT_OUT.search(line) and (is_mostly_numbers or not re.match(r"\s*+[A-NP-Za-z]", line)):
        lines.take()
        raise cut_short("dots stand for entries that were left out")
    if is_mostly_numbers and (_IS_CELL(words[0]) or len(words) == len(split_row(lines.peek(-1)) or ())):
        lines.take()
        culprit = next((word for word in words if not _IS_CELL(word)), line)
        raise ReadError(f"In row {row}, {excerpt(culprit)} is not a number. Correct that row.")


def _spaced_run(lines: Lines) -> Rows:
    """Pasting through a word processor can put a blank line after every row."""
    rows = _run(lines)
    if len(rows) != 1:
        return rows
    extra: Rows = []
    while len(extra) < _MOST_DOUBLE_SPACED:
        blank, line, after = (lines.peek(2 * len(extra) + step) for step in range(3))
        cells = split_row(line)
        if blank.strip() or not cells or len(cells) != len(rows[0]) or split_row(after):
            break
        extra.append(cells)
    if len(extra) < (2 if len(rows[0]) == 1 else 1):
        return rows
    lines.position += 2 * len(extra)
    return rows + extra


def _column_blocks(lines: Lines) -> Rows:
    rows: Rows = []
    width = 0
    while True:
        heading = _COLUMNS.match(lines.peek())
        if heading is None or (rows and heading[1] == "1"):
            break
        lines.take()
        lines.skip_blanks()
        first, last = int(heading[1]), int(heading[2] or heading[1])
        block = _spaced_run(lines)
        if first != width + 1:
            raise cut_short(f"the columns before column {first} are missing")
        check_rows([len(row) for row in block])
        if not block or len(block[0]) != last - first + 1 or len(block) != len(rows or block):
            raise cut_short(f"the block that starts at column {first} is incomplete")
        rows = rows or [[] for _ in block]
        for row, more in zip(rows, block, strict=True):
            row += more
        width = last
        lines.skip_blanks()
    return rows


def _in_decimal(rows: Rows) -> Rows:
    if all(HEX.fullmatch(cell) for row in rows for cell in row):
        return [[repr(struct.unpack(">d", bytes.fromhex(cell))[0]) for cell in row] for row in rows]
    # `format rat` prints a star for rounding noise such as 3e-18.
    return [["0" if cell == "*" else cell for cell in row] if "*" in row else row for row in rows]
