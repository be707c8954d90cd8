"""Find the values in a log that belong together as pieces of a larger one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from grader.reading.page_numbers import page_number_in
from grader.reading.printed.headings import is_piece
from grader.reading.printed.indices import pattern_of
from grader.reading.values import Formula, Found, Numbers, Value, squeezed_shape

_AXIS = re.compile(r"(\w{0,30}?|.{1,60}[ .])[_ ]?([xyz])|([xyz])[ _-]\w++", re.IGNORECASE)
_COMPONENT = re.compile(
    r"(?:.{0,60}[ _.])?(?:roll|pitch|yaw|phi|theta|psi|alpha|beta|gamma|angle|orientation|[φθψαβγϕ]"
    r"|base|waist|shoulder|elbow|wrist ?\w{0,6}|(?:[qθd]|theta|th)_?\d)(?: ?[(\[]\w++[)\]])?",
    re.IGNORECASE,
)
_LINEAR = re.compile(r"linear|transl|\bJ?_?(?:v|lin)\b|\bJ_?[pl]\b", re.IGNORECASE)
_ANGULAR = re.compile(r"angular|rotation|\bJ?_?(?:[wω]|omega|ang)\b|\bJ_?[oar]\b", re.IGNORECASE)
_FIRST_JOINT = re.compile(r"(?:.{0,60}\.)?(?:[qθd]|theta|th)_?1", re.IGNORECASE)


@dataclass(eq=False, slots=True)
class PrintedValue:
    """A readable value at its place in a log, with what comes to be known of it afterwards."""

    found: Found
    value: Numbers | Formula
    # The caption just above it, if that is not its name: the whole that it may be a piece of.
    heading: str = ""
    # Whether it came with no sign before it, so that it may be the rest of the last value.
    is_bare: bool = False
    # How many commands were typed before it. The pieces of a whole come from one command.
    command: int = 0
    position: int = 0
    is_absorbed: bool = False
    other_values: list[Value] = field(default_factory=list)
    rivals: list[Found] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.found.name

    @property
    def shape(self) -> tuple[int, ...]:
        return squeezed_shape(self.value)

    def may_join(self, first: "PrintedValue") -> bool:
        """Whether it is like the first piece of a whole, and no new heading comes between."""
        return self.heading in ("", first.heading) and self.shape == first.shape


def series_in(history: Sequence[PrintedValue]) -> Iterator[list[PrintedValue]]:
    """Values whose names differ only in their numbers: `T[0,1]`, `tau_2`, `row 3`. Others may come between."""
    growing: dict[str, dict[str, PrintedValue]] = {}
    for shown in history:
        pattern = pattern_of(shown.name)
        if pattern == shown.name or shown.found.is_assembled:
            continue
        # Jv3(1,:) and Jv4(1,:) are of two matrices.
        variable, bracket, _ = re.split(r"([(\[{]|$)", shown.name, maxsplit=1)
        key = variable + pattern if bracket and " " not in variable else pattern
        series = growing.setdefault(key, {})
        if series and (shown.name in series or not shown.may_join(next(iter(series.values())))):
            yield list(series.values())
            series = growing[key] = {}
        series[shown.name] = shown
    for series in growing.values():
        yield list(series.values())


def repeats_in(history: Sequence[PrintedValue]) -> Iterator[list[PrintedValue]]:
    """The values that one command printed under one name, as a loop does."""
    growing: dict[str, list[PrintedValue]] = {}
    finished = []
    for shown in history:
        if not shown.name or shown.is_absorbed or shown.found.tentative:
            continue
        repeats = growing.setdefault(shown.name, [])
        if repeats and not (shown.command == repeats[0].command and shown.may_join(repeats[0])):
            finished.append(repeats)
            repeats = growing[shown.name] = []
        repeats.append(shown)
    return (repeats for repeats in (*finished, *growing.values()) if len(repeats) > 1)


def is_component(name: str) -> bool:
    """Whether a name is that of a coordinate, an angle or a branch, which is a piece of something by its nature."""
    return bool(_AXIS.fullmatch(name) or _COMPONENT.fullmatch(name)) or is_piece(name)


def axis_of(name: str) -> tuple[str, str] | None:
    """`p_x` is the stem p and the axis x."""
    axis = _AXIS.fullmatch(name)
    if axis is None:
        return None
    return (axis[1] or "").strip(" ."), (axis[2] or axis[3]).lower()


def runs_in(history: Sequence[PrintedValue]) -> Iterator[list[PrintedValue]]:
    """Neighbours of one shape with no numbers to go by: `x`, `y`, `z`, or whatever stands under one heading."""
    run: dict[str, PrintedValue] = {}
    for shown in history:
        if run and not _extends(run, shown):
            yield list(run.values())
            run = {}
        if shown.name and len(shown.shape) < 2 and (run or _starts_run(shown)):
            run[shown.name] = shown
    if run:
        yield list(run.values())


def _starts_run(shown: PrintedValue) -> bool:
    if shown.heading or _FIRST_JOINT.fullmatch(shown.name):
        return True
    axis = axis_of(shown.name) if "x" in shown.name or "X" in shown.name else None
    return axis is not None and axis[1] == "x"


def _extends(run: dict[str, PrintedValue], shown: PrintedValue) -> bool:
    first = next(iter(run.values()))
    if not shown.name or shown.name in run or not shown.may_join(first):
        return False
    return is_component(shown.name) or not is_component(first.name)


def halves_in(history: Sequence[PrintedValue]) -> Iterator[tuple[PrintedValue, PrintedValue]]:
    """Each linear half, such as Jv, with the angular half that follows it."""
    for upper, lower in pairwise(history):
        is_alike = upper.shape[:1] == (3,) and upper.shape == lower.shape and len(upper.shape) < 3
        if is_alike and _LINEAR.search(upper.name) and _ANGULAR.search(lower.name):
            yield upper, lower


def continued_in(history: Sequence[PrintedValue]) -> Iterator[list[PrintedValue]]:
    """A value, and the bare rows of its width that follow it. A bare whole number between may be a page's."""
    parts: list[PrintedValue] = []
    for shown in history:
        if parts and shown.is_bare and shown.command == parts[0].command and not is_piece(shown.name):
            if _is_page_number(shown) and not _is_page_number(parts[0]):
                continue
            if width_of(shown.value) == width_of(parts[0].value):
                parts.append(shown)
                continue
        if len(parts) > 1:
            yield parts
        parts = [shown] if len(shown.value.shape) < 3 and 0 not in shown.value.shape else []
    if len(parts) > 1:
        yield parts


def width_of(value: Numbers | Formula) -> int:
    """The length of a value's rows, or 0 if it has pages."""
    if len(value.shape) > 2:
        return 0
    return value.shape[-1] if value.shape else 1


def _is_page_number(shown: PrintedValue) -> bool:
    if shown.shape or not isinstance(shown.value, Numbers):
        return False
    number = shown.value.array.item()
    return isinstance(number, float) and page_number_in(repr(number).removesuffix(".0")) is not None
