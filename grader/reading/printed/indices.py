"""Where each of a series of names, such as `T[0,0]`, `T[0,1]`, … or `row 1`, `row 2`, … belongs in their whole."""

import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from grader.reading.names import plain

_NUMBER = re.compile(r"\d{1,9}(?:\.\d{1,20})?")
_INDEX = re.compile(r"(?:[(\[{][#:,\s\d]*#[#:,\s\d]*[)\]}])++|[_ ]?#")
_PIECE_WORD = re.compile(r"(?i)(?:\b|_)(?:rows?|col(?:umn)?|entry|element|component|joint|sol(?:ution)?|index)\b")


class IndexLayout(NamedTuple):
    """The shape of the vector or matrix that a series of indexed names fills."""

    shape: tuple[int, ...]
    # Which name gives each entry, row by row.
    order: list[int]


def pattern_of(name: str) -> str:
    """The name with # for each number in it."""
    return _NUMBER.sub("#", name)


def stem_of(names: Sequence[str]) -> str:
    """What is left of the names without their index: `Jv3` of `Jv3(1,:)` and `Jv3(2,:)`."""
    columns = iter(_columns(names))

    def unless_varying(number: re.Match[str]) -> str:
        return number[0] if len(set(next(columns))) == 1 else "#"

    pattern = _NUMBER.sub(unless_varying, names[0].replace("#", ""))
    stem = _PIECE_WORD.sub("", _INDEX.sub("", pattern)).strip(" ,:-_")
    return stem if stem.isascii() or " " in stem else plain(stem)


def arrange_by_index(names: Sequence[str]) -> IndexLayout | None:
    """Where each name's value belongs. None unless the indices fill a whole vector or matrix, from 0 or from 1."""
    columns = _columns(names)
    varying = list(dict.fromkeys(column for column in columns if len(set(column)) > 1))
    if any("." in number for column in varying for number in column):
        # Times, as in "t = 0.5", are in order as they stand.
        return IndexLayout((len(names),), list(range(len(names))))
    # `T(1,4)`, `T(2,4)` and `T(3,4)` are one column of T, and not T.
    subscript = re.search(r"[(\[{].*", names[0])
    if subscript and any(int(number) > 1 for number in re.findall(r"\d{1,9}", subscript[0])) and "," in subscript[0]:
        return None
    if len(varying) == 1 and all(len(number) == 2 for number in varying[0]):
        by_digits = _arrange(list(zip(*varying[0], strict=True)))
        if by_digits:
            return by_digits
    return _arrange(varying or columns[-1:])


def _columns(names: Sequence[str]) -> list[tuple[str, ...]]:
    """The first number of every name, then the second of every name, and so on."""
    return list(zip(*map(_NUMBER.findall, names), strict=True))


def _arrange(columns: Sequence[Sequence[str]]) -> IndexLayout | None:
    if len(columns) not in (1, 2) or not all(number.isdecimal() for column in columns for number in column):
        return None
    indices = [list(map(int, column)) for column in columns]
    first = min(indices[0])
    if first not in (0, 1) or min(indices[-1]) != first:
        return None
    shape = tuple(max(index) + 1 - first for index in indices)
    places = {place: number for number, place in enumerate(zip(*indices, strict=True))}
    if len(places) != shape[0] * (shape[1] if len(shape) == 2 else 1):
        return None
    every_place = product(*(range(first, first + side) for side in shape))
    return IndexLayout(shape, [places[place] for place in every_place])
