"""A name that stands beside the middle of its matrix, as in a typeset equation or sympy's `pprint(Eq(T, …))`."""

import re
from itertools import zip_longest

from grader.reading.printed.number_rows import split_row

# An indented line with no sign in it, above a name that stands further left.
_UNDER_INDENTED_LINE = re.compile(r"\n {3}[^\n=]++\n[^\n=]{1,40}+= ++\S")
_BESIDE_TALL_BRACKET = re.compile(r"= ++[⎢⎣]|[⎥⎤⎦]\n[^\n=]{1,40}+=")
_BESIDE = re.compile(r"( *+[^\W\d][^=]{0,40}+=)(.*)")
_SIDES = tuple("⎡⎢⎣⎛⎜⎝[")
_PRETTY_FORMULA = re.compile(r"[⋅─]|[\w)] \*\w|(?:sin|cos) \(|-{3}")
_TALLEST = 200
_TALLEST_FORMULA = 8


def may_have_centred_names(text: str) -> bool:
    """A quick test, which spares most texts the search."""
    if _UNDER_INDENTED_LINE.search("\n" + text):
        return True
    return not text.isascii() and bool(_BESIDE_TALL_BRACKET.search(text))


def with_names_on_top(lines: list[str]) -> list[str]:
    """Move each such name up to the first line of its matrix. The lines are changed in place, and none is lost."""
    for number, line in enumerate(lines):
        beside = _BESIDE.match(line) if number and "=" in line else None
        if beside is None:
            continue
        name, rest = beside.groups()
        if _is_raised_over(lines[number - 1], line, len(name)):
            _lift_formula(lines, number, name)
            continue
        above = _matrix_lines(lines, number, -1, len(name), rest)
        below = _matrix_lines(lines, number, 1, len(name), rest)
        top = number - above
        if above and abs(above - below) <= 1 and not _is_named(lines, top):
            lines[number] = " " * len(name) + rest
            lines[top] = name + lines[top][len(name) :]
    return lines


def _is_raised_over(above: str, line: str, margin: int) -> bool:
    """Whether the line above holds this line's exponents or numerators, each over a gap or a fraction's bar."""
    if not above.strip() or above[:margin].strip() or not _PRETTY_FORMULA.search(line, margin):
        return False
    pairs = zip_longest(above, line, fillvalue=" ")
    return all(lower in " ─-⎜⎟╱" for upper, lower in pairs if upper not in " _") and not above.lstrip().startswith("⎡")


def _lift_formula(lines: list[str], number: int, name: str) -> None:
    """Lay the formula out as print("d =", pretty(d)) does."""
    margin = len(name) + 1
    top = bottom = number
    while top and number - top < _TALLEST_FORMULA and lines[top - 1].strip() and not lines[top - 1][:margin].strip():
        top -= 1
    while bottom + 1 < len(lines) and bottom - number < _TALLEST_FORMULA:
        if not lines[bottom + 1].strip() or lines[bottom + 1][:margin].strip():
            break
        bottom += 1
    lines[top : bottom + 1] = [line[margin:] for line in lines[top : bottom + 1]]
    lines[top] = f"{name} {lines[top]}"


def _matrix_lines(lines: list[str], number: int, step: int, margin: int, rest: str) -> int:
    """How many lines of the matrix there are in one direction. They leave the name's columns empty."""
    count = 0
    position = number + step
    while 0 <= position < len(lines) and count < _TALLEST:
        line = lines[position]
        if line[:margin].strip() or not _is_alike(line, rest):
            break
        count += 1
        position += step
    return count


def _is_alike(line: str, rest: str) -> bool:
    if line.lstrip().startswith(_SIDES):
        return rest.lstrip().startswith(_SIDES) and line.lstrip()[:2] != "[["
    cells = split_row(line)
    return cells is not None and len(cells) == len(split_row(rest) or ())


def _is_named(lines: list[str], top: int) -> bool:
    """Whether these lines belong to a name above them."""
    if lines[top].lstrip().startswith(("⎡", "⎛")):
        return False
    before = [line.strip() for line in lines[max(0, top - 2) : top] if line.strip()]
    return bool(before) and "=" in before[-1] and (before[-1].endswith("=") or bool(lines[top - 1].strip()))
