"""Take the numbers off the lines of listings, on whichever side they stand."""

from dataclasses import dataclass

from grader.reading.pdf.boxes import Box, enclose, split_at_gaps, text_of
from grader.reading.pdf.lines import Line

_LEFT, _RIGHT = 0, -1
# In points.
_TINY = 7


@dataclass(frozen=True)
class _Numbered:
    """A line with a whole number at one end, which may or may not be the line's own number."""

    line: Line
    number: int
    digits: list[Box]
    rest: Line


def without_line_numbers(lines: list[Line]) -> list[Line]:
    """The lines without their numbers. A line that held nothing else is dropped."""
    for side in (_LEFT, _RIGHT):
        for run in filter(_is_numbered_listing, _counting_runs(lines, side)):
            for numbered in run:
                numbered.line.boxes = numbered.rest.boxes
        lines = [line for line in lines if line.boxes]
    return lines


def _counting_runs(lines: list[Line], side: int) -> list[list[_Numbered]]:
    runs: list[list[_Numbered]] = []
    # By size of type, so that a whole number in the listing does not end a run of tiny line numbers.
    latest: dict[int, list[_Numbered]] = {}
    for line in lines:
        numbered = _split(line, side)
        if numbered is None:
            continue
        size = round(numbered.digits[0].size)
        if size not in latest or not _counts_on(latest[size][-1], numbered):
            latest[size] = []
            runs.append(latest[size])
        latest[size].append(numbered)
    return runs


def _split(line: Line, side: int) -> _Numbered | None:
    if not line.boxes[side].text.isdecimal():
        return None
    digits = split_at_gaps(line.boxes, 0.3 * line.size)[side]
    text = text_of(digits).removesuffix(":")
    # The digits of 10³ are not on one baseline.
    if not text.isdecimal() or len(text) > 4 or abs(digits[0].baseline - digits[-1].baseline) > 1:
        return None
    rest = Line(line.baseline, line.size, [box for box in line.boxes if box not in digits])
    return _Numbered(line, int(text), digits, rest)


def _counts_on(before: _Numbered, after: _Numbered) -> bool:
    upper, lower = enclose(before.digits), enclose(after.digits)
    is_aligned = abs(upper.right - lower.right) < 1 or abs(upper.left - lower.left) < 1
    is_new_column = (before.line.page, before.line.column) != (after.line.page, after.line.column)
    # Some listings number only every second or fifth line, which is believed only of tiny numbers.
    longest_step = 10 if max(before.digits[0].size, after.digits[0].size) < _TINY else 1
    return 0 < after.number - before.number <= longest_step and (is_aligned or is_new_column)


def _is_numbered_listing(run: list[_Numbered]) -> bool:
    """A matrix may have the column 1, 2, 3 too, but in the same type as the rest, and with no code or blank lines."""
    listed = [numbered for numbered in run if numbered.rest.is_monospaced or numbered.rest.is_letter_spaced]
    if any(map(_is_set_apart, listed)):
        return True
    has_code = any(not numbered.rest.boxes or "=" in text_of(numbered.rest.boxes) for numbered in run)
    return bool(listed) and has_code and len(run) >= 3


def _is_set_apart(numbered: _Numbered) -> bool:
    """Whether the number is in another type than its line, and at a distance from it."""
    number, rest, first = enclose(numbered.digits), numbered.rest, numbered.digits[0]
    is_smaller = first.size < 0.9 * rest.boxes[0].size
    is_other_font = rest.is_monospaced and not first.font.is_monospaced
    return (is_smaller or is_other_font) and max(rest.left - number.right, number.left - rest.right) > 0.4 * rest.size
