"""Record the values in a stretch of LaTeX."""

import re

from grader.reading.printed import tex
from grader.reading.printed.block_matrices import with_blocks_filled
from grader.reading.printed.labels import tidy_name
from grader.reading.printed.lines import Lines
from grader.reading.printed.other_readings import with_readings
from grader.reading.printed.recorder import Recorder
from grader.reading.printed.right_sides import classify
from grader.reading.values import Formula, Found, Numbers, Unreadable, value_or_unreadable

_LIST_MARK = re.compile(r"^\s*+(?:[-*•]|\(?\w{1,2}[.)])\s++(?=[$*`A-Z]|\\[(\[])")
# `J_{skew}` or `\text{Jacobian:}` displayed by itself, as a caption for what comes next.
_ONLY_WORDS = re.compile(r"(?!\d|(?:d*q|theta|[acdls])_?\d|pi$)[\w ,:]++")
_ANNOUNCES = re.compile(r"(?::|\b(?:is|are|equals))[\s*]*+$")
# `[v; ω] = [the Jacobian] [q̇1; q̇2]`, where the Jacobian gets no name.
_TIMES_RATES = re.compile(r"\\begin\{[pb]?matrix\}\s*+(?:\\dot\b|[qθ]\u0307)")


def read_equations(lines: Lines, recorder: Recorder) -> None:
    """Read the line at the cursor, and the following ones until its mathematics is closed."""
    start = lines.position
    latex = _LIST_MARK.sub("", tex.gather(lines))
    doubt = lines.doubt_since(start)
    equations = list(tex.find_equations(latex))
    words: list[str] = []
    is_announced = len(equations) == 1
    for equation in equations:
        if _is_words(equation, is_announced=is_announced):
            words.append(tex.as_name(equation.latex))
            is_announced = bool(_ANNOUNCES.search(words[-1]))
            continue
        is_announced = not equation.latex
        _caption(words, recorder)
        words = []
        name = tidy_name(equation.name)
        if not equation.latex:
            if name != "ans":
                recorder.caption(name, is_announced=True)
        elif doubt and (name or equation.is_matrix):
            recorder.printed(name, Unreadable(doubt))
        else:
            _record(name, equation, recorder)
    _caption(words, recorder)


def _is_words(equation: tex.Equation, *, is_announced: bool) -> bool:
    """A formula with no name is part of its sentence, unless it stands alone or the sentence announces it."""
    if equation.name or equation.is_matrix:
        return False
    return not is_announced or equation.latex.endswith(":") or bool(_ONLY_WORDS.fullmatch(tex.as_name(equation.latex)))


def _caption(words: list[str], recorder: Recorder) -> None:
    sentence = " ".join(words)
    if not any(map(str.isalpha, sentence)):
        return
    recorder.headings.note(sentence)
    label = recorder.headings.label
    is_announced = sentence.endswith(":")
    if is_announced or len(words) > 1 or not (label and label.is_announced):
        recorder.caption(tidy_name(sentence), is_announced=is_announced)


def _record(name: str, equation: tex.Equation, recorder: Recorder) -> None:
    def reader() -> Numbers | Formula:
        return with_blocks_filled(equation.value(), recorder.variables.matrix_called)

    _offer_jacobian(equation, recorder)
    value, is_value = classify(name, equation.latex, reader, recorder.variables, is_typed=False)
    label = recorder.headings.label
    if is_value and (name or equation.is_matrix or not isinstance(value, Unreadable)):
        recorder.stated(name, value, "[matrix]" if equation.is_matrix else "")
    elif name:
        recorder.computed(name, value, "", is_typed=False)
    elif equation.is_matrix:
        found = with_readings(Found("", "", value, page=recorder.page, place=recorder.place()), "[matrix]")
        recorder.variables.labelled(label and label._replace(is_sure=False), found)


def _offer_jacobian(equation: tex.Equation, recorder: Recorder) -> None:
    rates = _TIMES_RATES.search(equation.latex)
    factor = equation._replace(latex=equation.latex[: rates.start()].rstrip().removesuffix(r"\cdot")) if rates else None
    if factor is None or not factor.is_matrix:
        return
    value = value_or_unreadable(factor.value)
    if isinstance(value, Formula):
        value = recorder.variables.with_definitions(value)
    if not isinstance(value, Unreadable):
        recorder.offered("Jacobian before the joint rates", value)
