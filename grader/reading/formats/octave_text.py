"""Octave's default `save` format."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grader.reading.errors import ReadError, damaged
from grader.reading.file import File, Format
from grader.reading.limits import Total, check_nesting, check_shape
from grader.reading.numerals import is_plain_number
from grader.reading.saved import octave
from grader.reading.saved.tree import Opaque, Stored, arrange, variables_in
from grader.reading.values import Array, Found, Unreadable

_HEADING = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)$", re.MULTILINE)
_KEYWORD = re.compile(r"^[#%] (\w++): (.*)$", re.MULTILINE)
_COMMENT = re.compile(r"^[#%].*$", re.MULTILINE)
_STRING_ROW = re.compile(r"^[#%] length: \d++\n", re.MULTILINE)
_KIND = "Octave file"


class _Record(NamedTuple):
    name: str
    kind: str
    body: str

    @property
    def keywords(self) -> dict[str, str]:
        return {key: value.strip() for key, value in _KEYWORD.findall(self.body)}

    @property
    def words(self) -> list[str]:
        return _COMMENT.sub("", self.body).split()


def read_octave_text(text: str) -> Stored:
    """The variables by name. A damaged one does not spoil the others."""
    Total.TEXT.spend(len(text))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    Total.VALUES.spend(text.count(" name: "))
    _, *parts = _HEADING.split(text)
    starts = range(0, len(parts), 3)
    records = (_Record(parts[at].strip(), parts[at + 1].strip(), parts[at + 2]) for at in starts)
    variables: dict[str, Stored] = {}
    for record in records:
        try:
            variables[record.name] = _read(record, records, 0)
        except ReadError as error:
            variables[record.name] = Unreadable(str(error))
    # Octave ends every value with a line break, so without one the last number may have lost digits.
    if variables and not text.endswith("\n") and "# Created by Octave" in text[:100] and "scalar" in parts[-2]:
        variables[next(reversed(variables))] = Unreadable(str(damaged(_KIND)))
    return variables


def _read_next(records: Iterator[_Record], depth: int) -> Stored:
    return _read(_next(records), records, depth)


def _next(records: Iterator[_Record]) -> _Record:
    record = next(records, None)
    if record is None:
        raise damaged(_KIND)
    return record


def _read(record: _Record, records: Iterator[_Record], depth: int) -> Stored:
    """One record's value. The items of a cell array or a struct are in the `records` that follow."""
    check_nesting(depth)
    kind = record.kind
    if kind == "cell":
        shape = _shape(record)
        return arrange([_read_next(records, depth + 1) for _ in range(check_shape(shape))], shape)
    if kind in ("scalar struct", "struct", "class"):
        return _struct(record, records, depth + 1)
    if kind == "function handle":
        # The variables that an anonymous function captured follow it.
        for _ in range(_count(record.keywords.get("length", "0"))):
            _read_next(records, depth + 1)
        return Opaque("function")
    if kind.endswith("string"):
        return "\n".join(row.rstrip("\n") for row in _STRING_ROW.split(record.body)[1:])
    if re.search(r"matrix|scalar|range|bool", kind):
        return _numeric(record)
    return Opaque(kind)


def _struct(record: _Record, records: Iterator[_Record], depth: int) -> Stored:
    members = (_next(records) for _ in range(_count(record.keywords.get("length"))))
    if record.kind == "struct":
        columns = {}
        for member in members:
            columns[member.name] = [_read_next(records, depth) for _ in range(check_shape(_shape(member)))]
        return octave.struct_array(columns, _shape(record))
    fields = {member.name: _read(member, records, depth) for member in members}
    return octave.as_object(record.keywords.get("classname", "class"), fields) if record.kind == "class" else fields


def _count(word: str | None) -> int:
    if word is None or not word.isdecimal() or len(word) > 18:
        raise damaged(_KIND)
    return int(word)


def _shape(record: _Record) -> list[int]:
    keywords = record.keywords
    if "ndims" in keywords:
        return list(map(_count, record.words[: _count(keywords["ndims"])]))
    return [_count(keywords.get("rows")), _count(keywords.get("columns"))]


def _numbers(words: list[str]) -> Array:
    """Octave writes a complex number as `(1,2)`, and a missing one as `NA`."""
    check_shape([len(words)])
    parts = [word.strip("()").replace("NA", "NaN").split(",") for word in words]
    if not all(is_plain_number(number) for part in parts for number in part):
        raise damaged(_KIND)
    return np.array([complex(float(part[0]), float(part[1])) if len(part) > 1 else float(part[0]) for part in parts])


def _numeric(record: _Record) -> Array:
    kind, keywords, words = record.kind, record.keywords, record.words
    if "range" in kind:
        return octave.range_row(*octave.reshaped(_numbers(words[:3]).real, [3]).tolist())
    if "permutation" in kind:
        if "orient" not in keywords:
            raise damaged(_KIND)
        return octave.permutation(_numbers(words).real - 1, by_column=keywords["orient"] == "c")
    if "matrix" not in kind:
        return octave.reshaped(_numbers(words), [1, 1])
    shape = _shape(record)
    check_shape(shape)
    if "sparse" in kind:
        rows, columns, entries = (_numbers(words[start::3]) for start in range(3))
        entries = octave.reshaped(entries, [_count(keywords.get("nnz"))])
        return octave.sparse(shape, rows.real - 1, columns.real - 1, entries)
    if "diagonal" in kind:
        return octave.diagonal(shape, octave.reshaped(_numbers(words), [min(shape, default=0)]))
    if "ndims" in keywords:
        return octave.reshaped(_numbers(words[len(shape) :]), shape)
    return octave.reshaped(_numbers(words), shape, order="C")


def _recognises(file: File) -> bool:
    opening = file.text[:2000].replace("\r\n", "\n").replace("\r", "\n")
    return opening.lstrip().startswith(("#", "%")) and bool(_HEADING.search(opening))


def _read_file(file: File) -> list[Found]:
    return variables_in(read_octave_text(file.text))


FORMAT = Format("Octave text", (".mat", ".txt"), _read_file, _recognises)
