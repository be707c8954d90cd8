"""Read formulas with no brackets round them: one alone, a column as MATLAB shows it, or rows from a loop."""

import re

from grader.reading.errors import CodeError, LimitError, ReadError
from grader.reading.formulas.literal import parse_cells
from grader.reading.formulas.products import has_only_symbols
from grader.reading.numerals import is_meant_as_number
from grader.reading.printed.lines import NOISE, Lines, starts_new_statement
from grader.reading.printed.remarks import without_equation
from grader.reading.printed.statements import gather, split_at_commas
from grader.reading.printed.written_values import parse_printed
from grader.reading.scope import looks_like_joint
from grader.reading.values import Formula, Numbers, has_joints

FORMULA_CUE = re.compile(r"(?:sin|cos|tan) ?\(|(?:\b|_)d*+(?:q|th|theta|θ|c|s)_?\d")
_DEFINITION = re.compile(r"\s*+((?:σ|sigma)_?\d*+) ?==?\s*+(.*)")
_ENTRY_CUE = re.compile(r"[-+*/^(]|^\s*+[\d.]++\s*+$")
_COMMAND_OR_PROSE = re.compile(
    r"(?!sin|cos|tan|conj|abs|sqrt|atan|real|imag|diff)[a-z]{4,}+(?:\(|\s++\w|$)|[A-Z][a-z]++ "
)
_STARTS_FORMULA = re.compile(r"[-\s(\d./*]*+(?:\w++\*)*+(?:sin|cos)\(")
_EXPRESSION = re.compile(r"[-+(]*+(?:[\w.]++[()]*+(?:(?: ?(?:[-+/^,]|\*\*?) ?)?[-(]*+(?=[\w.]))?)++")
# What no command looks like, even where a paste has lost the alignment.
_SURELY_ENTRY = re.compile(r"\bpi\b|π|sqrt\(|\^\(|^-|^\d|^[a-z]\w*+[*/][\w(]|^[adlL]_?\d\b")
_SYMBOLIC_ENTRY = re.compile(r"\b(?:pi|sqrt|[adlL]_?\d)\b")
_SPACE_BETWEEN_WORDS = re.compile(r"\w \w")
WIDE_GAP = re.compile(r"\s{2,}+|\t")
_TALLEST_UNNAMED_COLUMN = 12
_LONGEST_LOOP_ROW = 20_000


def continues_column(line: str, above: str) -> bool:
    """Whether a line that is no plain number is the next entry of a column, under the number `above`."""
    if len(line.split()) == 1 and is_meant_as_number(line.strip()):
        return True
    if not _is_entry(line, len(above.rstrip())) or _SPACE_BETWEEN_WORDS.search(line):
        return False
    text = line.strip()
    if FORMULA_CUE.search(text):
        return True
    is_aligned = len(line.rstrip()) == len(above.rstrip()) and above.startswith(" ")
    return _is_expression(text) and (is_aligned or bool(_SURELY_ENTRY.search(text)))


def _is_expression(text: str) -> bool:
    return bool(_EXPRESSION.fullmatch(text)) and not _SPACE_BETWEEN_WORDS.search(text) and has_only_symbols(text)


def read_formula_rows(lines: Lines) -> Numbers | Formula | None:
    """Rows of formulas with tabs, commas or spaces between them. If there are none, the cursor stays."""
    rows = [split_formula_row(lines.peek())]
    while len(rows[0]) > 1 and len(rows) <= _TALLEST_UNNAMED_COLUMN:
        cells = split_formula_row(lines.peek(len(rows)))
        if len(cells) != len(rows[0]):
            break
        rows.append(cells)
    if len(rows) < 2 or not any(is_formula_row(lines.peek(ahead), len(rows[0])) for ahead in range(len(rows))):
        return None
    lines.position += len(rows)
    if len(split_formula_row(lines.peek())) > 1:
        raise ReadError("These rows of formulas differ in length. Print the matrix with brackets and commas.")
    return parse_cells(rows)


def is_formula_row(line: str, width: int) -> bool:
    """Whether a line is a row of this many entries, and not all of them are numbers."""
    return bool(FORMULA_CUE.search(line) or _SYMBOLIC_ENTRY.search(line)) and len(split_formula_row(line)) == width


def split_formula_row(line: str) -> list[str]:
    """The entries of a row of formulas, or none for any other line."""
    text = line.strip().rstrip(",;")
    if text.startswith("|") and text.endswith("|"):
        text = text[1:-1].strip()
    if len(text) > _LONGEST_LOOP_ROW or not text or "=" in text:
        return []
    if WIDE_GAP.search(text) and "," not in text:
        cells = WIDE_GAP.split(text)
    elif "," in text:
        cells = split_at_commas(text)
    else:
        cells = re.split(r"(?<![-+*/]) (?![-+*/] )", text)
    return cells if len(cells) > 1 and all(map(_is_expression, cells)) else []


def read_formula_column(lines: Lines, *, expected: bool) -> Numbers | Formula | None:
    """A symbolic scalar, or a column of them. What has no name above it may be prose, and then the cursor stays."""
    start = lines.position
    width = len(lines.peek().rstrip())
    cells = [gather(lines.take(), lines)]
    while _is_entry(lines.peek(), width) and (expected or len(cells) <= _TALLEST_UNNAMED_COLUMN):
        cells.append(gather(lines.take(), lines))
    value = None
    if expected or len(cells) <= _TALLEST_UNNAMED_COLUMN:
        value = _parse_column(cells, lines, expected=expected)
    if value is None:
        lines.position = start
    return value


def _parse_column(cells: list[str], lines: Lines, *, expected: bool) -> Numbers | Formula | None:
    cells = [without_equation(cell.replace("...\n", "").replace("\n", "")) for cell in cells]
    text = cells[0] if len(cells) == 1 else "[(" + ");(".join(cells) + ")]"
    try:
        value = parse_printed(text, abbreviations_below(cells, lines))
    except ReadError as error:
        is_broken_formula = not isinstance(error, CodeError) and _STARTS_FORMULA.match(cells[0])
        if expected or is_broken_formula or isinstance(error, LimitError):
            raise
        return None
    is_formula = has_joints(value) and (len(cells) > 1 or _ENTRY_CUE.search(cells[0]))
    return value if expected or is_formula else None


def _is_entry(line: str, width: int) -> bool:
    """MATLAB aligns a column to the right, which tells `d1` from the next command in a diary."""
    text = line.strip()
    if (
        not text
        or starts_new_statement(line)
        or NOISE.match(line)
        or text.endswith(";")
        or _COMMAND_OR_PROSE.match(text)
    ):
        return False
    if not text.strip("-=*_~ ") or text.startswith(("%", "#", "--", "==")):
        return False
    is_symbol = looks_like_joint(text) or bool(_SURELY_ENTRY.match(text)) or is_meant_as_number(text)
    return len(line.rstrip()) == width or bool(_ENTRY_CUE.search(line)) or is_symbol


def abbreviations_below(texts: list[str], lines: Lines) -> dict[str, str]:
    """The definitions that follow a formula with σ in it: from the Live Editor, or from `subexpr`."""
    definitions: dict[str, str] = {}
    is_abbreviated = any("σ" in text or "sigma" in text for text in texts)
    while is_abbreviated:
        start = lines.position
        lines.skip_blanks()
        if lines.peek().strip() == "where":
            lines.take()
            lines.skip_blanks()
        definition = _DEFINITION.match(lines.take())
        if definition is None:
            lines.position = start
            break
        if not definition[2]:
            lines.skip_blanks()
        definitions[definition[1]] = gather(definition[2] or lines.take(), lines)
    return definitions
