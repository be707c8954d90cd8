"""Plain text: a whole file of it, or one variable that holds text."""

import re
from collections.abc import Sequence

from grader.reading.decoding import normalise
from grader.reading.errors import RUN_YOUR_PROGRAM, SAVE_INSTEAD, NoResultsError, ProgramError, ReadError, excerpt
from grader.reading.limits import Total
from grader.reading.printed import tex
from grader.reading.printed.displays import LITERAL, read_body
from grader.reading.printed.lines import Lines
from grader.reading.printed.log import Log
from grader.reading.printed.remarks import without_equation
from grader.reading.printed.right_sides import IS_CODE
from grader.reading.printed.written_values import parse_printed
from grader.reading.starter_kit import answers_listed_in, written_out_answers
from grader.reading.values import Formula, Found, Numbers, Unreadable, is_code_only

# A line with computed numbers in it, which is not ended or commented as code is.
_RESULTS = re.compile(r"^[^\n%#]{0,200}?\d[.,]\d{4}[^\n]*+(?<!;)$", re.MULTILINE)
_HOW_TO_PRINT = f"Print each answer under its name, as in `J = [1 2; 3 4]`. {SAVE_INSTEAD}"


def read_text(text: str, *, is_script: bool = False, counts_lines: bool = False) -> list[Found]:
    """The values in a printout, a report or a script. Raises ReadError if there are none.

    `counts_lines` says that the text is a whole file, so that its line numbers are worth telling the student.
    """
    log = Log()
    log.locator.counts_lines = counts_lines
    kit_answers = answers_listed_in(text)
    # The kit's script may be pasted, or saved as a .txt, but a Command Window that quotes it is still a printout.
    is_kit = bool(kit_answers) and (is_script or text.lstrip().startswith(("% Starter script", "# Starter script")))
    log.read(text, is_script=is_script or is_kit)
    if is_kit:
        return written_out_answers(log.recorder.variables.entries(), kit_answers)
    return _values_in(log, text, is_script=is_script)


def read_paged_text(pages: Sequence[str], boxes: Sequence[Sequence[float]] = ()) -> list[Found]:
    """As `read_text`, but each value carries the page on which it starts. A value may run on to the next page.

    `boxes` has each line's box on its page.
    """
    log = Log()
    log.locator.boxes = boxes
    log.read_document(pages)
    return _values_in(log, "\n".join(pages), is_script=False)


def _values_in(log: Log, text: str, *, is_script: bool) -> list[Found]:
    variables = log.recorder.variables
    entries = variables.entries()
    if not all(map(is_code_only, entries)):
        return entries
    error = _why_no_values(entries, text, is_script=is_script, has_code=variables.has_code)
    error.words = [found for found in entries if found.text and "(" not in found.text]
    raise error


def _why_no_values(entries: list[Found], text: str, *, is_script: bool, has_code: bool) -> NoResultsError:
    results = None if is_script else _RESULTS.search(text)
    if is_script or (has_code and not results):
        return ProgramError(RUN_YOUR_PROGRAM)
    for found in reversed(entries):
        if isinstance(found.value, Unreadable) and not (results and found.value is IS_CODE):
            return NoResultsError(f"{found.name}: {found.value.message}")
    unread = f"The numbers in {excerpt(results[0], 60)} are in a layout that cannot be read." if results else ""
    return NoResultsError(f"{unread or 'No values were found.'} {_HOW_TO_PRINT}")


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
