"""CSV for spreadsheets: nothing in it is ever run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

Cell = str | float | None

# A spreadsheet set to another separator starts a new cell after a semicolon, tab or line break.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def _inert(cell: Cell) -> str:
    if cell is None:
        return ""
    return _FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else f"{round(cell, 4):.10g}"


def write_csv(rows: Iterable[Sequence[Cell]]) -> bytes:
    """With a byte-order mark, without which Excel garbles accented names."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")
