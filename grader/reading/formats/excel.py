"""Excel workbooks. A formula cell gives the value that Excel stored for it."""

import io
import re
import warnings
from dataclasses import replace
from typing import Any

from grader.reading.decoding import normalise
from grader.reading.errors import NoResultsError, damaged_if_rejected_by
from grader.reading.file import File, Format, Priority
from grader.reading.limits import Total
from grader.reading.printed.grids import Grid, read_grid
from grader.reading.values import Found, renamed

_DEFAULT_TITLE = re.compile(r"(?:Sheet|Tabelle|Feuil|Hoja|Foglio|Planilha|Blad|Arkusz|Лист|工作表) ?\d*")


def read_workbook(data: bytes, *, has_formulas: bool) -> list[Found]:
    """The values on every sheet. A sheet's title names the one value that it holds."""
    entries = []
    sheets = _sheets(data, stored_values=True)
    sources = _sheets(data, stored_values=False) if has_formulas else sheets
    for (title, values), (_, formulas) in zip(sheets, sources, strict=True):
        # A cell that Excel never worked out keeps its formula, so that it cannot pass for an empty one.
        found = read_grid([list(map(_first_filled, *rows)) for rows in zip(values, formulas, strict=True)])
        wholes = [item for item in found if not item.tentative]
        unnamed = [item for item in wholes if not item.name]
        own = wholes if len(wholes) == 1 else unnamed
        if len(own) == 1 and not _DEFAULT_TITLE.fullmatch(title):
            named = replace(renamed(own[0], own[0].name or title), other_names=(title,))
            found = [named if item is own[0] else item for item in found]
        entries += found
    return entries


def _first_filled(value: str, formula: str) -> str:
    return value or formula


def _sheets(data: bytes, *, stored_values: bool) -> list[tuple[str, Grid]]:
    # Loaded on first use, since it takes a tenth of a second.
    import openpyxl

    with damaged_if_rejected_by("openpyxl", "workbook"), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored_values, keep_links=False)
        return [(sheet.title, _grid(sheet)) for sheet in book.worksheets]


def _grid(sheet: Any) -> Grid:
    # The declared size may be wrong, or vast.
    sheet.reset_dimensions()
    grid: Grid = []
    for row in sheet.iter_rows(values_only=True):
        Total.CELLS.spend(len(row) + 10)
        grid.append([_text(cell) for cell in row])
    width = max(map(len, grid), default=0)
    Total.CELLS.spend(sum(width - len(row) for row in grid))
    return [row + [""] * (width - len(row)) for row in grid]


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(int(cell))
    return "" if cell is None else normalise(str(cell)).strip()


def _recognises(file: File) -> bool:
    return "xl/workbook.xml" in file.members


def _read(file: File) -> list[Found]:
    # openpyxl unpacks the parts itself, so their true sizes are checked first.
    has_formulas = False
    for unpack in file.members.values():
        part = unpack()
        Total.TAGS.spend(part.count(b"<"))
        has_formulas |= b"</f>" in part
    values = read_workbook(file.data, has_formulas=has_formulas)
    if not values:
        raise NoResultsError("The workbook is empty, or holds no numbers. Put each answer on a sheet with its name.")
    return values


FORMAT = Format("Excel", (".xlsx",), _read, _recognises, priority=Priority.SIGNATURE)
