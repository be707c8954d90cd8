"""CSV and TSV."""

import csv
import io
import re

from grader.reading.decoding import normalise
from grader.reading.errors import ReadError
from grader.reading.file import File, Format, Priority
from grader.reading.limits import Total
from grader.reading.numerals import has_decimal_comma
from grader.reading.printed.grids import Grid, read_grid
from grader.reading.values import Found

_SAMPLE = 100_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*+\n')
_QUOTED = re.compile(r'"[^"]*+"')
_PRINTOUT = re.compile(
    r"^[ \t]*+(?:[\w.]++ ?=[ \t]*+(?:[^,;\s]|$)|>>|[\[{⎡]|\\)|Columns? \d++ through|\w\(\[", re.MULTILINE
)
# Labels, lists and frames, which a table has only if its file's name says that it is one.
_CAPTIONED = re.compile(
    r"[=≈→]|(?<!Unnamed): *+(?:[-\d.\[(]|\w++\()|[^\W\d] ++-?\d++[.,]\d"
    r"|\[ *+-?\d|^[ \t]*+\(-"
    r"|^[ \t]*+[(|+]-*+[ \d(+|]|--[+|]",
    re.MULTILINE,
)


def find_delimiter(text: str, *, is_declared_table: bool) -> str | None:
    """The delimiter of a table, or None for other text."""
    sample = normalise(text[:_SAMPLE])
    declared = _DECLARED.match(sample)
    if declared:
        return declared[1]
    unquoted = _QUOTED.sub("x", sample)
    # A quoted cell may hold a whole printed matrix.
    if _PRINTOUT.search(unquoted if is_declared_table else sample):
        return None
    if not is_declared_table and _CAPTIONED.search(unquoted):
        return None
    lines = [line.strip(" ") for line in unquoted.split("\n") if line.strip() and line[0] != "#"]
    share = 0.5 if is_declared_table else 0.7
    for delimiter in "\t;|,":
        holding = [line for line in lines if delimiter in line]
        if holding and len(holding) >= share * len(lines):
            if delimiter == "," and _has_decimal_commas(holding):
                return None if any(" " in line for line in holding) else ";"
            is_spaced = any(re.search(r"\d ++[\d-]", line) for line in holding) and not is_declared_table
            return None if is_spaced else delimiter
    is_column = is_declared_table and not any(re.search(r"\d\s++[\d-]", line) for line in lines)
    return "," if is_column else None


def _has_decimal_commas(lines: list[str]) -> bool:
    """A column of `0,5693` is not two columns of whole numbers."""
    words = [word for line in lines for word in line.split()]
    fractions = [word.partition(",")[2] for word in words]
    are_numbers = all(has_decimal_comma(word) or word.lstrip("-").isdigit() for word in words)
    return are_numbers and any(len(fraction) > 1 for fraction in fractions)


def read_delimited(text: str, delimiter: str) -> list[Found]:
    """The values in a table whose cells are separated by this character."""
    Total.TEXT.spend(len(text))
    text = normalise(text)
    Total.LINES.spend(text.count("\n"))
    Total.CELLS.spend(text.count(delimiter))
    declared = _DECLARED.match(text)
    if declared:
        text = text[declared.end() :]
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        grid = [_cells(row) for row in rows]
    except csv.Error:
        raise ReadError(
            f"Line {rows.line_num} of this table is too long or has an open quote. Save it again."
        ) from None
    return read_grid(_without_old_index(grid))


def _without_old_index(grid: Grid) -> Grid:
    """A frame that pandas has saved, read and saved again has its first index under `Unnamed: 0`."""
    if grid and "Unnamed: 0" in grid[0][:2]:
        column = grid[0].index("Unnamed: 0")
        return [row[:column] + row[column + 1 :] for row in grid]
    return grid


def _cells(row: list[str]) -> list[str]:
    """A row's cells without outer spaces and comment signs. A fence of Markdown counts as an empty row."""
    if row and row[0].startswith("```"):
        return []
    if row and row[0].startswith(("#", "%")) and not row[0].startswith(("#N/A", "#DIV", "#VALUE", "#REF", "#NUM")):
        return [row[0].lstrip("#% "), *map(str.strip, row[1:])]
    return [cell.strip() for cell in row]


def _read(file: File) -> list[Found] | None:
    delimiter = find_delimiter(file.text, is_declared_table=file.suffix in FORMAT.suffixes)
    if delimiter is None:
        return None
    return read_delimited(file.text, delimiter)


FORMAT: Format = Format("CSV", (".csv", ".tsv"), _read, lambda file: True, Priority.GENERAL)
