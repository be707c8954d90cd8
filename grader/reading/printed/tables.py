"""Find a printed table, from pandas, tabulate, rich, MATLAB or a loop, and cut it into cells."""

import re
from contextlib import suppress

from grader.reading.errors import ReadError, cut_short
from grader.reading.formulas.latex import to_plain
from grader.reading.limits import Total
from grader.reading.printed.formula_columns import WIDE_GAP, is_formula_row, split_formula_row
from grader.reading.printed.grids import Grid
from grader.reading.printed.lines import Lines, starts_new_statement
from grader.reading.printed.number_rows import check_end, is_column_heading, split_row
from grader.reading.printed.tex import as_name

_BARS = "|│┃║"
_BAR = re.compile(f"[{_BARS}]")
_RULE = re.compile(r"(?=.{0,40}?(?:[-=_─━═]{2}|:-|-:|\| ?- ?\||- {2}-))[-=_+:|\s\u2500-\u257f]++")
_ROW_LABEL = re.compile(r"\s*+((?:[^\W\d]|\[\d++,\])(?:[^\s=:]| (?=[^\s\d+.-])){0,60}+(?: \d{1,4}(?=\s\s))?)\s++(\S.*)")
_SHORT_NAME = re.compile(r"[^\W\d]{1,6}_?\d++|[^\W\d]{0,5}_?[xyz]|[^\W\d]|\d++|\[,\d++\]|alpha|theta|phi|psi")
_NO_HEADER = re.compile(r"\d\.\d|\[[^,\w]|\[\d|(?:sin|cos) ?\(|[⎡⎢⎣⎛⎜⎝]")
_TABULAR = re.compile(r"\s*+\\begin\{tabular\}\{[^&\n]*+$")
_TABULAR_RULE = re.compile(r"\\(?:hline|(?:top|mid|bottom)rule|cline\{[\d-]*+\})")
_IS_FORMULA = re.compile(r"[-+/^]|frac|sqrt|sin|cos|\{,\}")
_SERIES_FOOT = re.compile(r"\s*+(?:Name: (.{1,100}?), )?(?:Length: \d++, )?dtype: \w++\s*+")
_FRAME_FOOT = re.compile(r"\[\d++ rows x \d++ columns\]")
_INDEX_NAME = re.compile(r"[^\W\d][\w\[\]()]{0,20}+ {4,}+")
_DOTS = re.compile(r"(?:^|\s)\.\.(?:\s|$)|\.\.\.|…")
_LONGEST_SERIES = 2000
_MOST_ROWS_TRIED_AGAIN = 50


def read_table(lines: Lines) -> Grid | None:
    """The cells of the table at the cursor. If there is none, the cursor stays."""
    start = lines.position
    if is_column_heading(lines.peek()):
        return None
    if _TABULAR.match(lines.peek()):
        return _tabular(lines)
    below_rule = lines.peek(1) if _is_rule(lines.peek()) else lines.peek()
    is_framed = (
        start >= lines.no_frame_before and bool(_BAR.search(below_rule)) and not starts_new_statement(below_rule)
    )
    grid = (_framed(lines) if is_framed else None) or _series(lines) or _aligned(lines)
    if grid is None:
        lines.position = start
    return grid


def starts_table(lines: Lines) -> bool:
    """Whether a table is at the cursor, if only a faulty one. The cursor stays."""
    start = lines.position
    try:
        return read_table(lines) is not None
    except ReadError:
        return True
    finally:
        lines.position = start


def _is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line))


def _framed(lines: Lines) -> Grid | None:
    """Cells with bars between them. A norm such as |J|, or `a | b` in code, is no table."""
    start = lines.position
    grid: Grid = []
    has_rule = False
    while lines and (_is_rule(lines.peek()) or _BAR.search(lines.peek())):
        line = lines.take().strip()
        if _is_rule(line):
            has_rule = True
            if line[0] in "└╘╚╰┗":
                break
            continue
        cells = _BAR.split(line)
        cells = cells[not cells[0] : len(cells) - (not cells[-1])]
        Total.CELLS.spend(len(cells))
        grid.append([_plain_cell(cell) for cell in cells])
    rows = [_spread(row) for row in grid]
    has_numbers = sum(bool(split_row(row[-1])) for row in rows if row) >= len(rows) - 1 > 0
    is_pretty_formula = any("─" in cell or "--" in cell for row in rows for cell in row)
    if not rows or not (has_rule or has_numbers) or is_pretty_formula:
        # To try again from each line of a long stretch would take quadratic time.
        if len(rows) > _MOST_ROWS_TRIED_AGAIN:
            lines.no_frame_before = lines.position
        lines.position = start
        return None
    if any(_DOTS.search(cell) for row in rows for cell in row):
        raise cut_short("the table is narrower than its entries")
    return rows


def _tabular(lines: Lines) -> Grid:
    """A table in LaTeX."""
    lines.take()
    body = lines.take_while(lambda line: "\\end{tabular" not in line and "\\begin{tab" not in line, Total.LINES.limit)
    if "\\end{tabular" not in lines.take():
        raise cut_short("the table is never ended")
    text = _TABULAR_RULE.sub("", " ".join(body))
    Total.CELLS.spend(text.count("&"))
    rows = [row.split("&") for row in text.split("\\\\") if row.strip()]
    return [list(map(_plain_cell, row)) for row in rows]


def _plain_cell(cell: str) -> str:
    """A cell without Markdown's or LaTeX's markup."""
    cell = cell.replace("$", "").strip(" \t*`")
    if "\\" not in cell and "{" not in cell:
        return cell
    if _IS_FORMULA.search(cell):
        with suppress(ReadError):
            return to_plain(cell)
    return as_name(cell)


def _spread(cells: list[str]) -> list[str]:
    """Some frames have bars only at their sides, or after the first column."""
    spread = []
    for cell in cells:
        numbers = split_row(cell) if " " in cell else None
        spread += numbers if numbers and len(numbers) > 1 else [cell]
    return spread


def _series(lines: Lines) -> Grid | None:
    """A pandas Series: a label and a value on each line, and then its type."""
    ahead = 0
    while ahead < _LONGEST_SERIES and _is_series_row(lines.peek(ahead), ahead):
        ahead += 1
    foot = _SERIES_FOOT.fullmatch(lines.peek(ahead))
    if not ahead or foot is None:
        return None
    values = [[lines.take().split()[-1]] for _ in range(ahead)]
    lines.take()
    return [[foot[1]], *values] if foot[1] and not foot[1].isdigit() else values


def _is_series_row(line: str, number: int) -> bool:
    label, _, value = line.strip().rpartition("  ")
    label = label.strip()
    is_label = label in (str(number), str(number + 1)) or (label[:1].isalpha() and number < 20)
    return is_label and len(split_row(value) or ()) == 1


def _aligned(lines: Lines) -> Grid | None:
    """Cells with spaces between them, which pandas wraps into several blocks if they are wide."""
    grid = _block(lines)
    while grid and grid[0][-1] == "\\":
        lines.skip_blanks()
        more = _block(lines, has_header=True)
        if more is None or len(more) != len(grid):
            raise cut_short("the rest of a wrapped table is missing")
        grid[0].pop()
        grid = [row + rest[1:] for row, rest in zip(grid, more, strict=True)]
    return grid


def _block(lines: Lines, *, has_header: bool = False) -> Grid | None:
    """A header or a rule, or else labels, and rows of one length. Bare rows are no table."""
    has_top_rule = _skip_rule(lines)
    head = "" if not has_header and _is_body(lines) else lines.take()
    if head and (starts_new_statement(head) or _NO_HEADER.search(head)):
        return None
    if not head and not has_top_rule and split_row(lines.peek()):
        return None
    # pandas gives the name of its index a line of its own, under the header.
    index_name = lines.take().strip() if head.startswith("  ") and _INDEX_NAME.fullmatch(lines.peek()) else ""
    is_ruled = bool(head) and _skip_rule(lines)
    if is_ruled:
        lines.skip_blanks()
    is_numbered = is_counting(head) or head.strip() == "0"
    rows = _rows(lines) or (_formula_rows(lines) if is_ruled or has_top_rule or is_numbered else [])
    if not rows and is_numbered and lines.peek().startswith("0  ") and _DOTS.search(lines.peek()):
        raise cut_short("the table's entries are not all shown")
    has_labels = bool(rows) and all(label for label, _ in rows)
    if not rows or not (head or has_labels or (has_top_rule and _is_rule(lines.peek()))):
        return None
    body = [[label, *cells] if has_labels else cells for label, cells in rows]
    header = _header(head, len(body[0]), is_ruled=is_ruled) if head else []
    if header is None or (len(rows) < 2 and not header):
        return None
    if index_name:
        header[0] = index_name
    if not _skip_rule(lines) and not _row(lines.peek()):
        check_end(lines, len(rows) + 1)
    if _FRAME_FOOT.match(lines.peek(1)):
        lines.position += 2
    return [header, *body] if header else body


def _is_body(lines: Lines) -> bool:
    """Whether the cursor is at a row, and not at column names or at the numbers that pandas gives as such."""
    row = _row(lines.peek())
    if lines.peek().strip() == "0" and lines.peek(1).startswith("0 "):
        return False
    return row is not None and not is_counting(lines.peek()) and not _has_numbered_names(lines.peek())


def is_counting(line: str) -> bool:
    """Whether a line is 0, 1, 2, … or 1, 2, 3, …, like the head of a table without names."""
    words = line.split()
    if len(words) < 2 or words[0] not in ("0", "1"):
        return False
    return words == [str(int(words[0]) + step) for step in range(len(words))]


def _has_numbered_names(line: str) -> bool:
    words = line.split()
    return len(words) > 2 and is_counting(" ".join(words[1:])) and words[0].lower() in ("row", "index", "joint", "#")


def _skip_rule(lines: Lines) -> bool:
    is_rule = _is_rule(lines.peek())
    lines.position += is_rule
    return is_rule


def _row(line: str) -> tuple[str, list[str]] | None:
    """A row's label, which may be "", and its numbers."""
    cells = split_row(line)
    if cells:
        return "", cells
    labelled = _ROW_LABEL.match(line)
    cells = split_row(labelled[2]) if labelled else None
    return (labelled[1], cells) if labelled and cells else None


def _rows(lines: Lines) -> list[tuple[str, list[str]]]:
    rows: list[tuple[str, list[str]]] = []
    while True:
        row = _row(lines.peek())
        if row is None or (rows and (len(row[1]) != len(rows[0][1]) or bool(row[0]) != bool(rows[0][0]))):
            break
        Total.CELLS.spend(len(row[1]))
        rows.append(row)
        lines.take()
    is_ragged = row is not None and not row[0] and not rows[0][0]
    if is_ragged or (rows and is_formula_row(lines.peek(), len(rows[0][1]))):
        lines.position -= len(rows)
        return []
    return rows


def _formula_rows(lines: Lines) -> list[tuple[str, list[str]]]:
    rows = []
    while split_formula_row(lines.peek()):
        rows.append(("", split_formula_row(lines.take())))
    if any(is_formula_row("  ".join(cells), len(cells)) for _, cells in rows):
        return rows
    lines.position -= len(rows)
    return []


def _header(line: str, width: int, *, is_ruled: bool) -> list[str] | None:
    """The names over rows of this width, or None if the line is a caption and no header."""
    is_wrapped = line.rstrip().endswith(" \\")
    text = line.strip().removesuffix("\\").strip()
    spaced = WIDE_GAP.split(text)
    words = text.split()
    if len(spaced) in (width, width - 1) and (len(spaced) > 1 or is_ruled or line.startswith("  ")):
        names = spaced
    elif len(words) in (width, width - 1) and len(words) > 1 and all(map(_SHORT_NAME.fullmatch, words)):
        names = words
    else:
        return None
    return [""] * (width - len(names)) + names + ["\\"] * is_wrapped
