"""Read the value that is printed under a name."""

import re
from collections.abc import Mapping

import numpy as np

from grader.reading.errors import SAVE_INSTEAD, CodeError, LimitError, ReadError, cut_short
from grader.reading.formulas.literal import parse_value
from grader.reading.formulas.scope import looks_like_joint
from grader.reading.limits import check_shape
from grader.reading.printed.drawn import read_drawn
from grader.reading.printed.lines import NOISE, Lines, starts_afresh
from grader.reading.printed.rows import (
    read_axis_rows,
    read_rows,
    read_table,
    split_row,
    starts_decimal_rows,
    starts_rows,
)
from grader.reading.printed.statements import gather
from grader.reading.values import Formula, Numbers

# "6×6", "1×4 int32 row vector", "Diagonal Matrix", "logical": what may stand between a name and its rows.
SUMMARY = re.compile(
    r"\s*+(?:(?P<size>\d{1,9}(?:[×x]\d{1,9}){1,8})(?: [a-z][a-z\d ]{0,40}+)?"
    r"|(?:Diagonal|Permutation) Matrix|logical|single|u?int\d++)\s*+$"
)
PAGE = re.compile(r"\s*+([\w.]{1,100}+)\(:,:((?:,\d{1,7}){1,8})\) ?=(.*)")
LITERAL = re.compile(r"""\s*+['"]?(?:\[|(?:\w{1,8}\.)?(?:array|tensor|matrix|(?:float|int)\d\d|\w{0,14}Matrix)\()""")
_SIZE_ONLY = re.compile(r"\s*+[\[{]\s*+\d++(?:[×x]\d++)++ \w++\s*+[\]}]")
_EMPTY = re.compile(r"\s*+(?:\[\]\(\d++x\d++\)|Empty (?:matrix|sym): \d++-by-\d++)")
_FORMULA_CUE = re.compile(r"(?:sin|cos|tan) ?\(|(?:\b|_)d*+(?:q|th|theta|θ|c|s)_?\d")
_UNIT = re.compile(r"(?<=[\d\])]) (?:m|rad|N[ *.·]?m|m/s|rad/s|m\^?[23²³])$")
_DEFINITION = re.compile(r"\s*+((?:σ|sigma)_?\d*+) ?==?\s*+(.*)")
_ALIGNED_ENTRY = re.compile(r"[-+*/^ \d.]*+[a-zA-Z]_?\d[-+*/^ \w.()]*+")
_TALLEST_UNNAMED_COLUMN = 12
_WORDS = re.compile(r"\w \w")
_ENTRY_CUE = re.compile(r"[-+*/^(]|^\s*+[\d.]++\s*+$")


def has_joints(value: Numbers | Formula) -> bool:
    return isinstance(value, Formula) and any(map(looks_like_joint, value.symbols))


def parse_printed(text: str, abbreviations: Mapping[str, str] | None = None) -> Numbers | Formula:
    if _SIZE_ONLY.match(text):
        raise ReadError("Only the size of this value is shown. Print the variable by itself.")
    if _EMPTY.match(text):
        return Numbers(np.empty((0, 0)))
    text = text.strip().rstrip(",;")
    unit = _UNIT.search(text, max(0, len(text) - 10))
    return parse_value(text[: unit.start()] if unit else text, abbreviations)


def read_body(lines: Lines, *, expected: bool) -> Numbers | Formula | None:
    """The value at the cursor, or None. Unless a value is `expected`, a line of prose or code is none."""
    size: tuple[int, ...] = ()
    while expected and (summary := SUMMARY.match(lines.peek())):
        size = tuple(map(int, re.split("[×x]", summary["size"]))) if summary["size"] else size
        lines.take()
        lines.skip_blanks()
    if 0 in size:
        return Numbers(np.empty((0, 0)))
    value = _read_any(lines, expected)
    if value is not None and len(size) == 2:
        check_size(value, size)
    return value


def check_size(value: Numbers | Formula, size: tuple[int, ...]) -> None:
    if np.prod(value.shape) != np.prod(size):
        shown = "×".join(map(str, value.shape)) or "1×1"
        raise cut_short(f"{shown} of its {'×'.join(map(str, size))} entries are shown")


def _read_any(lines: Lines, expected: bool) -> Numbers | Formula | None:
    line = lines.peek()
    if not line.strip() or starts_afresh(line):
        return None
    may_be_drawn = (expected or _may_start_drawing(line, lines.peek(1))) and not starts_decimal_rows(lines)
    if may_be_drawn and (drawn := read_drawn(lines)) is not None:
        return drawn
    if starts_rows(line):
        return _formula_column(lines, expected) if _is_formula_below(lines) else read_rows(lines)
    if LITERAL.match(line):
        return _bracketed(lines)
    if (table := read_table(lines) or read_axis_rows(lines)) is not None:
        return table
    if expected and not line.strip("+- "):
        raise ReadError(f"`format +` shows only signs. Type `format long` and print it again. {SAVE_INSTEAD}")
    return _formula_column(lines, expected) if expected or _FORMULA_CUE.search(line) else None


def _may_start_drawing(line: str, below: str) -> bool:
    is_numerator = below.startswith(("-", "─")) and ("*" in line or line.strip().isdigit())
    return is_numerator or line[0] in " ⎡⎛[/" or not line.isascii() or bool(_FORMULA_CUE.search(line))


def _bracketed(lines: Lines) -> Numbers | Formula:
    """One literal, or MATLAB's symbolic matrix with a pair of brackets round each row."""
    rows = [gather(lines.take().strip(), lines)]
    # Pasting through a word processor can put a blank line after every row.
    gap = int(not lines.peek().strip() and are_like_rows(rows[0], lines.peek(1)))
    while _is_row(rows[0]) and _is_row(lines.peek(gap)) and not (gap and lines.peek().strip()):
        lines.position += gap
        rows.append(gather(lines.take().strip(), lines))
    abbreviations = _abbreviations(rows, lines)
    if len(rows) == 1:
        return parse_printed(rows[0], abbreviations)
    # A narrow window breaks a symbolic row anywhere, even inside a name.
    joined = ",".join(row.replace("\n", "" if "," in row else " ") for row in rows)
    return parse_value(f"[{joined}]", abbreviations)


def _is_row(line: str) -> bool:
    text = line.strip()
    return text[:1] == "[" and text[:2] != "[[" and ";" not in text and not (starts_afresh(text) or NOISE.match(text))


def are_like_rows(first: str, second: str) -> bool:
    """Whether two lines could be rows of one symbolic matrix."""
    is_closed = first.rstrip().endswith("]")
    return is_closed and _is_row(first) and _is_row(second) and first.count(",") == second.count(",") > 0


def _abbreviations(texts: list[str], lines: Lines) -> dict[str, str]:
    """The definitions that follow a formula with σ in it: from the Live Editor, or from `subexpr`."""
    definitions: dict[str, str] = {}
    is_abbreviated = any("σ" in text or "sigma" in text for text in texts)
    while is_abbreviated:
        start = lines.position
        lines.skip_blanks()
        if lines.peek().strip() == "where":
            lines.take()
            lines.skip_blanks()
        if not (definition := _DEFINITION.match(lines.take())):
            lines.position = start
            break
        if not definition[2]:
            lines.skip_blanks()
        definitions[definition[1]] = gather(definition[2] or lines.take(), lines)
    return definitions


def _is_formula_below(lines: Lines) -> bool:
    """Whether these numbers only begin a symbolic column, as the 0 of a gravity vector does."""
    ahead = 0
    while len(split_row(lines.peek(ahead)) or ()) == 1:
        ahead += 1
    line, width = lines.peek(ahead), len(lines.peek().rstrip())
    if not ahead or not _is_entry(line, width):
        return False
    is_aligned = len(line.rstrip()) == width and bool(_ALIGNED_ENTRY.fullmatch(line))
    return is_aligned or bool(_FORMULA_CUE.search(line) and not _WORDS.search(line))


def _formula_column(lines: Lines, expected: bool) -> Numbers | Formula | None:
    """A symbolic scalar, or a column of them, which MATLAB prints without brackets."""
    start = lines.position
    width = len(lines.peek().rstrip())
    cells = [gather(lines.take(), lines)]
    # What has no name above it may be prose, and is then read again from its next line.
    while _is_entry(lines.peek(), width) and (expected or len(cells) <= _TALLEST_UNNAMED_COLUMN):
        cells.append(gather(lines.take(), lines))
    if not expected and len(cells) > _TALLEST_UNNAMED_COLUMN:
        lines.position = start
        return None
    cells = [cell.replace("...\n", "").replace("\n", "") for cell in cells]
    try:
        text = cells[0] if len(cells) == 1 else "[(" + ");(".join(cells) + ")]"
        value = parse_printed(text, _abbreviations(cells, lines))
    except ReadError as error:
        if expected or isinstance(error, LimitError) or _is_broken_formula(cells[0], error):
            raise
        lines.position = start
        return None
    if expected or (has_joints(value) and (len(cells) > 1 or _ENTRY_CUE.search(cells[0]))):
        return value
    lines.position = start
    return None


def _is_broken_formula(text: str, error: ReadError) -> bool:
    return not isinstance(error, CodeError) and bool(re.match(r"[-\s(\d./*]*+(?:\w++\*)*+(?:sin|cos)\(", text))


def _is_entry(line: str, width: int) -> bool:
    """MATLAB aligns a column to the right, which tells `d1` from the next command in a diary."""
    text = line.strip()
    if not text or starts_afresh(line) or NOISE.match(line) or text.endswith(";"):
        return False
    if re.match(r"(?!sin|cos|tan|conj|abs|sqrt|atan|real|imag|diff)[a-z]{4,}+(?:\(|\s++\w|$)|[A-Z][a-z]++ ", text):
        return False
    return len(line.rstrip()) == width or bool(_ENTRY_CUE.search(line)) or looks_like_joint(text)


def read_pages(lines: Lines) -> Numbers | Formula:
    """`T(:,:,1) =`, `T(:,:,2) =` and so on, as one array."""
    pages: dict[tuple[int, ...], Numbers | Formula | None] = {}
    name, failure = "", None
    while (heading := PAGE.match(lines.peek())) and name in ("", heading[1]):
        name, index = heading[1], tuple(map(int, heading[2][1:].split(",")))
        if index in pages:
            break
        lines.take()
        lines.put_back(heading[3])
        lines.skip_blanks()
        try:
            pages[index] = read_body(lines, expected=True)
        except ReadError as error:
            failure, pages[index] = error, None
        lines.skip_blanks()
    if failure:
        raise failure
    return _stack(pages)


def _stack(pages: dict[tuple[int, ...], Numbers | Formula | None]) -> Numbers:
    arrays = [np.atleast_2d(page.array) for page in pages.values() if isinstance(page, Numbers)]
    if any(isinstance(page, Formula) for page in pages.values()):
        raise ReadError("Pages of formulas cannot be read. Put the page you mean in a variable of its own.")
    last = list(pages)[-1]
    if len(arrays) != np.prod(last, dtype=float) or len({array.shape for array in arrays}) != 1:
        raise cut_short("some of its pages are missing or incomplete")
    shape = (*arrays[0].shape, *last)
    check_shape(shape)
    return Numbers(np.stack(arrays, axis=-1).reshape(shape, order="F"))
