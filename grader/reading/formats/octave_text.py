"""Octave's default `save` format."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grader.reading.errors import LimitError, damaged
from grader.reading.file import File, Format
from grader.reading.limits import Total, check_nesting, check_shape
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


def is_octave_text(text: str) -> bool:
    return text.lstrip().startswith(("#", "%")) and bool(
        _HEADING.search(text[:2000].replace("\r\n", "\n").replace("\r", "\n"))
    )


def read_octave_text(text: str) -> Stored:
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
        except LimitError as error:
            variables[record.name] = Unreadable(str(error))
        except (ValueError, LookupError, StopIteration, OverflowError):
            variables[record.name] = Unreadable(str(damaged(_KIND)))
    # Octave ends every value with a line break, so without one the last number may have lost digits.
    if variables and not text.endswith("\n") and "# Created by Octave" in text[:100] and "scalar" in parts[-2]:
        variables[next(reversed(variables))] = Unreadable(str(damaged(_KIND)))
    return variables


def _read(record: _Record, records: Iterator[_Record], depth: int) -> Stored:
    check_nesting(depth)
    kind, keywords = record.kind, record.keywords
    if kind == "cell":
        shape = _shape(record)
        return arrange([_read(next(records), records, depth + 1) for _ in range(check_shape(shape))], shape)
    if kind in ("scalar struct", "struct", "class"):
        members = (next(records, None) for _ in range(int(keywords["length"])))
        return _struct(record, members, records, depth + 1)
    if kind == "function handle":
        # The variables that an anonymous function captured follow it.
        for _ in range(int(keywords.get("length", 0))):
            _read(next(records), records, depth + 1)
        return Opaque("function")
    if kind.endswith("string"):
        return "\n".join(row.rstrip("\n") for row in _STRING_ROW.split(record.body)[1:])
    if re.search(r"matrix|scalar|range|bool", kind):
        return _numeric(record)
    return Opaque(kind)


def _struct(record: _Record, members: Iterator[_Record | None], records: Iterator[_Record], depth: int) -> Stored:
    fields: dict[str, Stored] = {}
    columns: dict[str, list[Stored]] = {}
    for member in members:
        if member is None:
            raise ValueError("a field is missing")
        if record.kind == "struct":
            columns[member.name] = [_read(next(records), records, depth) for _ in range(check_shape(_shape(member)))]
        else:
            fields[member.name] = _read(member, records, depth)
    if record.kind == "struct":
        return octave.struct_array(columns, _shape(record))
    return octave.as_object(record.keywords["classname"], fields) if record.kind == "class" else fields


def _shape(record: _Record) -> list[int]:
    keywords = record.keywords
    if "ndims" in keywords:
        return [int(word) for word in record.words[: int(keywords["ndims"])]]
    return [int(keywords["rows"]), int(keywords["columns"])]


def _numbers(words: list[str]) -> Array:
    check_shape([len(words)])
    parts = [word.strip("()").replace("NA", "NaN").split(",") for word in words]
    values = [complex(float(part[0]), float(part[1])) if len(part) > 1 else float(part[0]) for part in parts]
    return np.array(values)


def _numeric(record: _Record) -> Array:
    kind, keywords, words = record.kind, record.keywords, record.words
    if "range" in kind:
        return octave.spread(float(words[0]), float(words[1]), float(words[2]))
    if "permutation" in kind:
        return octave.permutation(_numbers(words).real - 1, by_column=keywords["orient"] == "c")
    if "matrix" not in kind:
        return _numbers(words).reshape(1, 1)
    shape = _shape(record)
    check_shape(shape)
    if "sparse" in kind:
        rows, columns, entries = (_numbers(words[start::3]) for start in range(3))
        return octave.sparse(shape, rows.real - 1, columns.real - 1, entries.reshape(int(keywords["nnz"])))
    if "diagonal" in kind:
        return octave.diagonal(shape, _numbers(words).reshape(min(shape)))
    if "ndims" in keywords:
        return _numbers(words[len(shape) :]).reshape(shape, order="F")
    return _numbers(words).reshape(shape)


def _recognises(file: File) -> bool:
    return is_octave_text(file.text)


def _read_file(file: File) -> list[Found]:
    return variables_in(read_octave_text(file.text))


FORMAT = Format("Octave text", (".mat", ".txt"), _read_file, _recognises)
