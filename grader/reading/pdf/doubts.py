"""The reasons why a value in a PDF cannot be trusted, and the marks that carry them in the page's text."""

import re

from grader.reading.units import asked_for

_IN_UNIT = re.compile(r"⟪([cm]m)‖([^⟪⟫‖]*+)‖([^⟪⟫]*+)⟫")
_INSTEAD = "Paste this answer as text, or hand in a saved file."

OFF_THE_PAGE = f"The value runs off the edge of the page, so part of it is missing. {_INSTEAD}"
UNKNOWN_GLYPH = f"The PDF does not say which character one of the value's signs is. {_INSTEAD}"
UNCLEAR_LAYOUT = f"The value's layout in the PDF can be read in more than one way. {_INSTEAD}"
UNCLEAR_GRID = f"The matrix's entries do not stand in clear rows and columns in the PDF. {_INSTEAD}"
UNPAIRED_BRACKET = f"One of the value's brackets has no partner on the same page and line. {_INSTEAD}"
DETERMINANT = "This determinant has not been worked out. Give its value."
PICTURE = f"The value is a picture in the PDF, and pictures are not read. {_INSTEAD}"
OTHER_UNIT = "The value's lengths are in another unit than the task asks for. Convert them."


def doubt_mark(cause: str) -> str:
    """The mark that makes the value on its line unreadable, for this cause."""
    return f"⟦{cause}⟧"


def in_unit(unit: str, name: str, latex: str) -> str:
    """The mark for a value in "mm" or "cm". The process that reads a PDF does not know which unit is asked for."""
    return f"⟪{unit}‖{name}‖{latex}⟫"


def with_units_checked(page: str) -> str:
    """The page with each such value written out if its unit is the one asked for, and refused if not."""

    def checked(mark: re.Match[str]) -> str:
        unit, name, latex = mark.groups()
        factor, _ = asked_for().conversion(unit)
        return f"${name} = {latex}$" if factor == 1 else f"{name} = {doubt_mark(OTHER_UNIT)}"

    return _IN_UNIT.sub(checked, page)
