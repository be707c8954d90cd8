"""Plain text: a whole file of it, or one variable that holds text."""

import re
from collections.abc import Sequence

from grader.reading.decoding import normalise
from grader.reading.errors import SAVE_INSTEAD, NoResultsError, ReadError, excerpt
from grader.reading.limits import Total
from grader.reading.printed import tex
from grader.reading.printed.displays import LITERAL, read_body
from grader.reading.printed.lines import Lines
from grader.reading.printed.log import Log
from grader.reading.printed.remarks import without_equation
from grader.reading.printed.right_sides import IS_CODE
from grader.reading.printed.written_values import parse_printed
from grader.reading.values import Formula, Found, Numbers, Unreadable, is_code_only

_CODE_ONLY = f"This is code with no results in it, and code is never run. Run it and paste the output. {SAVE_INSTEAD}"
# A line with computed numbers in it, which is not ended or commented as code is.
_RESULTS = re.compile(r"^[^\n%#]{0,200}?\d[.,]\d{4}[^\n]*+(?<!;)$", re.MULTILINE)
_HOW_TO_PRINT = f"Print each answer under its name, as in `J = [1 2; 3 4]`. {SAVE_INSTEAD}"


def read_text(text: str, *, is_script: bool = False) -> list[Found]:
    """The values in a printout, a report or a script. Raises ReadError if there are none."""
    log = Log()
    log.read(text, is_script=is_script)
    return _values_in(log, text, is_script=is_script)


def read_paged_text(pages: Sequence[str]) -> list[Found]:
    """As `read_text`, but each value carries the page on which it starts. A value may run on to the next page."""
    log = Log()
    log.read_document(pages)
    return _values_in(log, "\n".join(pages), is_script=False)


def _values_in(log: Log, text: str, *, is_script: bool) -> list[Found]:
    variables = log.recorder.variables
    entries = variables.entries()
    if not all(map(is_code_only, entries)):
        return entries
    results = None if is_script else _RESULTS.search(text)
    if is_script or (variables.has_code and not results):
        raise NoResultsError(_CODE_ONLY)
    for found in reversed(entries):
        if isinstance(found.value, Unreadable) and not (results and found.value is IS_CODE):
            raise NoResultsError(f"{found.name}: {found.value.message}")
    unread = f"The numbers in {excerpt(results[0], 60)} are in a layout that cannot be read." if results else ""
    raise NoResultsError(f"{unread or 'No values were found.'} {_HOW_TO_PRINT}")


def value_of_text(text: str) -> Numbers | Formula:
    """The value in a text such as char(J), str(J), latex(J) or evalc('disp(J)') gives."""
    Total.TEXT.spend(len(text))
    text = normalise(text)
    if tex.is_latex(text):
        equations = [equation for equation in tex.find_equations(text.strip().strip("'\"")) if equation.latex]
        if equations:
            return equations[-1].value()
    if "\n" not in text.strip() and (LITERAL.match(text) or not re.search(r"\d\s++[\d.-]", text) or " - " in text):
        return parse_printed(without_equation(text))
    lines = Lines(text)
    lines.skip_blanks()
    value = read_body(lines, expected=True)
    lines.skip_blanks()
    if value is None or lines:
        raise ReadError("This text is not one number, matrix or formula. Save char(J) in MATLAB, or str(J) in Python.")
    return value
