"""Read the statements on a line, such as `T = [1 0; 0 1]; w: 0.5`."""

import re

from grader.reading.errors import ReadError
from grader.reading.formulas.products import has_only_symbols
from grader.reading.printed.commands import shown_name
from grader.reading.printed.displays import LITERAL
from grader.reading.printed.headings import is_piece
from grader.reading.printed.labels import Labelled, heading_of, split_label, split_sentence, tidy_name
from grader.reading.printed.recorder import Recorder
from grader.reading.printed.records import fields_of
from grader.reading.printed.right_sides import IS_CODE, classify, read_right_side
from grader.reading.printed.statements import split
from grader.reading.values import Unreadable, is_scalar, named_value, value_or_unreadable

_VARIABLE = re.compile(r"[^\W\d][\w.]*+")
# `T *= 2`, or an assignment to a part of T.
_MODIFIES = re.compile(r"[\w.]++\s*+(?:[-+*/@]|[(\[{](?:[\d\s:,+-]|\b(?:[ijkn]|ii|jj|idx|end)\b)++[)\]}].*)")
# What may be said of a value between its caption and itself.
_PROPERTY = re.compile(r"(?:shape|size|dim\w*+|d?type|units?|note)", re.IGNORECASE)
_LONGEST_PROPERTY = 60
_SHAPE = re.compile(r"\([1-9]\d*+,(?: [1-9]\d*+)?\)|\(\)")
_WORDS = re.compile(r"[\w ,.()*#=`'-]{1,120}")
_INTRODUCTION = re.compile(r"(where|with|let|and|so|then|thus|hence)[:,]? ++(?=\w++$)", re.IGNORECASE)
_OPERATOR_OR_LENGTH = re.compile(r"[\w)] ?[-+*/] ?[\w(]|^-?[a-zL]\d$")
_FIXED_PART = re.compile(r"[\w.]++\s*+(?:[(\[{][\d\s:,]++[)\]}])++")


def read_statements(text: str, recorder: Recorder, *, parent: str, is_typed: bool, doubt: str | None) -> None:
    """Record each statement. `parent` is the struct that they are in, and `doubt` why they cannot be trusted."""
    # In `At the singularity q = [0 1], det = 0`, the first label's words are about every value.
    opening = ""
    for statement in split(text):
        if " " in opening:
            recorder.headings.note(opening)
        is_code = is_typed or statement.has_semicolon
        parts = split_label(statement.text) or (None if is_typed else split_sentence(statement.text))
        if parts is None:
            recorder.headings.label = shown_name(statement.text) or (None if is_code else recorder.headings.label)
        elif doubt:
            recorder.printed(qualified(parent, tidy_name(parts.label)), Unreadable(doubt))
        else:
            opening = opening or parts.label.strip()
            _read_statement(parts, recorder, parent, is_typed=is_code)


def read_record(name: str, text: str, recorder: Recorder, *, is_typed: bool) -> None:
    """Record each field of a dict or an object."""
    try:
        fields = list(fields_of(text, name))
    except ReadError as error:
        recorder.printed(name, Unreadable(str(error)))
        return
    parent = ""
    for field in fields:
        if field.parent != parent:
            parent = field.parent
            recorder.caption(parent.rpartition(".")[2])
        _assign(qualified(field.parent, tidy_name(field.name)), "=", field.text, recorder, is_typed=is_typed)


def qualified(parent: str, name: str) -> str:
    """The name of a struct's field, or of a cell such as `T[1,2]`."""
    if not parent:
        return name
    return parent[-200:] + ("" if name.startswith("[") else ".") + name


def _read_statement(parts: Labelled, recorder: Recorder, parent: str, *, is_typed: bool) -> None:
    label, sign, text = parts.label.strip(), parts.sign, parts.rest.strip()
    introduction = _INTRODUCTION.match(label)
    if introduction:
        label = label[introduction.end() :]
        if introduction[1].lower() == "where":
            recorder.variables.expect_definitions()
    name = tidy_name(label)
    modified = _VARIABLE.match(label) if sign == "=" and _MODIFIES.fullmatch(label) else None
    if modified:
        _modify(modified[0], label, text, recorder, is_typed=is_typed)
        return
    if not is_typed and _PROPERTY.fullmatch(name) and recorder.headings.label and len(text) < _LONGEST_PROPERTY:
        return
    if name == "ans" and not is_typed:
        recorder.printed(name, value_or_unreadable(read_right_side, text), text)
        return
    heading = heading_of(label)
    if heading and not is_typed:
        recorder.headings.note(heading)
        recorder.caption(tidy_name(heading))
    if text.count("}") > text.count("{"):
        text = text.removesuffix("}")
    _assign(qualified(parent, name), sign, text, recorder, is_typed=is_typed)


def _modify(variable: str, label: str, text: str, recorder: Recorder, *, is_typed: bool) -> None:
    """`T(1,2) = 0.5` may be one of the entries that a loop prints. As code, it undoes what T was."""
    if _FIXED_PART.fullmatch(label):
        value, is_value = classify(variable, text, lambda: read_right_side(text), recorder.variables, is_typed=is_typed)
        if not isinstance(value, Unreadable) and not is_typed:
            recorder.printed(label, value, text)
            return
        if is_value and not isinstance(value, Unreadable):
            recorder.computed(label, value, "", is_typed=True)
    recorder.computed(variable, IS_CODE, text, is_typed=is_typed)


def _assign(name: str, sign: str, text: str, recorder: Recorder, *, is_typed: bool) -> None:
    value, is_value = classify(name, text, lambda: read_right_side(text), recorder.variables, is_typed=is_typed)
    if sign == "=":
        if not is_value:
            recorder.computed(name, value, text, is_typed=is_typed)
        elif is_typed:
            recorder.typed(name, value, text)
        else:
            recorder.printed(name, value, text)
        return
    is_readable = not isinstance(value, Unreadable)
    if _SHAPE.fullmatch(text):
        # Likelier the shape of a value that follows, than the value.
        recorder.variables.guessed(named_value(name, value))
        recorder.caption(name, is_announced=True)
        return
    # "T: 16" after T itself is some remark on it.
    is_remark = is_scalar(value) and not is_piece(name) and recorder.variables.matrix_called(name) is not None
    if is_value and (is_readable or LITERAL.match(text)) and not is_remark and not recorder.functions.name:
        recorder.printed(name, value, text)
    elif is_readable and not is_remark and _OPERATOR_OR_LENGTH.search(text) and has_only_symbols(text):
        recorder.computed(name, value, "", is_typed=False)
    else:
        recorder.headings.note(f"{name} {text}")
        recorder.caption(name)
        if _WORDS.fullmatch(text):
            recorder.headings.add_to_caption(tidy_name(text))
