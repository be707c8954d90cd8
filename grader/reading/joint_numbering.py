"""Find out whether a student counts joints from q0. One formula may not show it: g(q) seldom has the first joint."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from grader.reading.scope import joint_numbers_in
from grader.reading.values import Formula, Found, Value

_STEM = r"(?:q|theta|th)_?"
# syms, sym(), symbols(), Symbol() and symarray(). A fixed first letter makes the search quick.
_DECLARATION = re.compile(r"ym(?:s |bols? ?\(|array ?\(|\()[^\n]{0,200}")
_LISTED = re.compile(rf"\b{_STEM}(\d\d?)\b(?!:)")
# symbols('q0:6'), symbols('q:6'), symarray('q', 6), and Symbol(f'q{i}') for i in range(6).
_SPAN = re.compile(rf"\b{_STEM}\(?(\d?):(\d\d?)")
_ARRAY = re.compile(rf"ymarray ?\(\W{{1,2}}{_STEM}\W{{1,2}}, ?()(\d\d?)\)")
_LOOP = re.compile(rf"\b{_STEM}(?:\{{\w\}}|%d\W{{1,4}}% ?\w\b).{{0,40}}range\((?:(\d), ?)?(\d\d?)\)")


def declared_joints(code: str) -> set[int]:
    """The numbers of the joint symbols that some code declares."""
    numbers: set[int] = set()
    for declaration in _DECLARATION.findall(code):
        numbers.update(map(int, _LISTED.findall(declaration)))
        for pattern in (_SPAN, _ARRAY, _LOOP):
            for first, end in pattern.findall(declaration):
                numbers.update(range(int(first or 0), int(end)))
    return numbers


def with_joint_numbers(values: Sequence[Found], declared: Collection[int]) -> list[Found]:
    """Tell each formula the joint numbers of its file and of the declarations, if these include 0."""
    used: defaultdict[str, set[int]] = defaultdict(lambda: set(declared))
    for found in values:
        if isinstance(found.value, Formula):
            used[found.source].update(joint_numbers_in(found.value.symbols))
    from_zero = {source: frozenset(numbers) for source, numbers in used.items() if 0 in numbers}
    return [_numbered(found, from_zero[found.source]) if found.source in from_zero else found for found in values]


def _numbered(found: Found, numbers: frozenset[int]) -> Found:
    def told(value: Value) -> Value:
        return replace(value, joint_numbers=numbers) if isinstance(value, Formula) else value

    return replace(
        found,
        value=told(found.value),
        other_values=tuple(map(told, found.other_values)),
        rivals=tuple(_numbered(rival, numbers) for rival in found.rivals),
    )
