"""Whether each entry of a formula is written in degrees or in radians, from the formula's text alone.

Where an assignment is in degrees, students write both `cos(q1)` and `cosd(q1)`, both `q1 + pi/2` and `q1 + 90`. So each
entry is taken apart into terms, and the terms give clues. `cos(q1)` says radians; `cos(q1*pi/180)` and a bare 90 that
is added to an angle say degrees. The right answer plays no part, so a formula never holds two guesses.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from enum import Flag, auto
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from grader.reading.program import Step

# In "degree mode", as on a calculator, even `cos` takes degrees and `atan2` gives them.
AngleUnit = Literal["degrees", "radians", "degree mode"]

_TAKE_RADIANS = {"sin", "cos", "tan", "cot", "sec", "csc"}
_TAKE_DEGREES = {"sind", "cosd", "tand"}
_GIVE_RADIANS = {"asin", "acos", "atan", "atan2", "angle"}
_GIVE_DEGREES = {"asind", "acosd", "atand", "atan2d"}
_KEEP_THE_UNIT = {"neg", "abs", "real", "imag", "conj", "only if"}
_COMPARISONS = {"<", "<=", ">", ">="}
_DEGREE = math.pi / 180
_FULL_TURN = 2 * math.pi
# Bounds the work on a formula of very high degree.
_MOST_TERMS = 12


class Clue(Flag):
    """What a piece of a formula says of its unit. A hint counts only where nothing says more."""

    NONE = 0
    DEGREES = auto()
    RADIANS = auto()
    HINT_OF_DEGREES = auto()
    HINT_OF_RADIANS = auto()
    # The value depends on the unit, and nothing here says which it is.
    UNCLEAR = auto()


class Term(NamedTuple):
    """A product of factors, as far as its unit goes."""

    # The power of the symbols that are angles or angular rates.
    angles: float = 0
    # The power of π in the coefficient: 1 in π/2 and in π/180, and −1 in 180/π.
    pi: float = 0
    is_number: bool = False
    # It has a factor such as atan2(y, x), which is an angle in radians.
    is_arc: bool = False
    has_time: bool = False
    # The magnitude of the coefficient.
    size: float = 1.0


class Piece(NamedTuple):
    """A part of a formula: the terms that it is a sum of, and the clues within it."""

    terms: tuple[Term, ...]
    clues: Clue = Clue.NONE


def symbol(name: str, angles: float) -> Piece:
    """A symbol that holds this power of an angle."""
    return Piece((Term(angles, has_time=name == "t"),))


def number(value: complex) -> Piece:
    """A constant."""
    size = float(abs(value))
    if not 1e-100 < size < 1e100:
        return Piece(())
    return Piece((Term(pi=_power_of_pi(size), is_number=True, size=size),))


def pieces_of(steps: Iterable[Step], symbols: Mapping[str, Piece]) -> list[Piece]:
    """The piece for each step of a formula."""
    pieces: list[Piece] = []
    for operation, *arguments in steps:
        if operation == "number":
            pieces.append(number(arguments[0]))
        elif operation == "symbol":
            pieces.append(symbols.get(arguments[0]) or symbol(arguments[0], 0))
        else:
            parts = [pieces[position] for position in arguments]
            terms, clues = _applied(operation, parts[0].terms, parts[-1].terms)
            pieces.append(Piece(_merged(terms), clues | parts[0].clues | parts[-1].clues))
    return pieces


def units_of_entries(entries: Iterable[tuple[Piece, bool]]) -> list[AngleUnit | None]:
    """The unit of each entry, given whether it is an angle itself. None where the text cannot tell."""
    clues = []
    for piece, is_angle in entries:
        of_terms = map(_clue_in_an_angle if is_angle else _clue_in_another_value, piece.terms)
        clues.append(piece.clues | _together(of_terms))
    is_in_degrees_elsewhere = _together(clues) & (Clue.DEGREES | Clue.RADIANS) == Clue.DEGREES
    return [_unit(clue, is_in_degrees_elsewhere) for clue in clues]


def _unit(clues: Clue, is_in_degrees_elsewhere: bool) -> AngleUnit | None:
    if Clue.DEGREES in clues:
        return None if Clue.RADIANS in clues else "degrees"
    if Clue.RADIANS in clues:
        return "radians"
    if is_in_degrees_elsewhere or clues == Clue.HINT_OF_DEGREES:
        return "degrees"
    # With no clue at all, both units give the same value.
    return "radians" if clues in (Clue.NONE, Clue.HINT_OF_RADIANS) else None


def _applied(operation: str, first: tuple[Term, ...], last: tuple[Term, ...]) -> tuple[Iterable[Term], Clue]:
    """The terms of an operation's result, and the clue that the operation itself gives."""
    if operation in ("add", "sub", "hypot"):
        return first + last, _clue_in_a_sum(first, last) | _clue_in_a_sum(last, first)
    if operation == "mul":
        return _products(first, last), Clue.NONE
    if operation == "div":
        return _products(first, _raised(last, -1)), Clue.NONE
    if operation == "sqrt":
        return _raised(first, 0.5), Clue.NONE
    if operation == "pow" and len(last) == 1 and last[0].is_number:
        return _raised(first, last[0].size), Clue.NONE
    if operation in ("deg2rad", "rad2deg"):
        return _products(first, number(_DEGREE if operation == "deg2rad" else 1 / _DEGREE).terms), Clue.NONE
    if operation in _KEEP_THE_UNIT:
        return first, Clue.NONE
    result = Term(has_time=any(term.has_time for term in first + last))
    if operation in _GIVE_RADIANS | _GIVE_DEGREES:
        return [result._replace(is_arc=True, pi=-(operation in _GIVE_DEGREES))], Clue.NONE
    if operation in _COMPARISONS:
        return [result], _clue_in_a_sum(first, last) | _clue_in_a_sum(last, first)
    if operation in _TAKE_DEGREES:
        return [result], _together(map(_clue_in_a_sine, _products(first, number(_DEGREE).terms)))
    if operation in _TAKE_RADIANS:
        return [result], _together(map(_clue_in_a_sine, first))
    return [result], _together(map(_clue_in_another_value, first + last))


def _clue_in_a_sum(terms: tuple[Term, ...], others: tuple[Term, ...]) -> Clue:
    """A number that is added to a bare angle is in that angle's unit."""
    if Term(angles=1) not in terms:
        return Clue.NONE
    clues = []
    for term in others:
        if term.is_number:
            clue = _clue_in_an_angle(term)
            # cos(q1 + 1) may well be meant in radians.
            is_small = clue == Clue.DEGREES and term.size < _FULL_TURN
            clues.append(Clue.HINT_OF_DEGREES if is_small else clue)
    return _together(clues)


def _clue_in_a_sine(term: Term) -> Clue:
    """The argument of a sine is in radians, so an angle in it is either in radians or has been converted."""
    if not term.angles:
        return Clue.NONE
    if term.pi == term.angles:
        return Clue.DEGREES
    # A very small coefficient may be a rounded multiple of π/180.
    return Clue.RADIANS if term.pi == 0 and term.size > 0.1 else Clue.UNCLEAR


def _clue_in_an_angle(term: Term) -> Clue:
    """For a term of a value that is an angle or an angular rate."""
    if term.angles == 1 and not term.is_arc:
        return Clue.NONE  # it comes out in whichever unit it went in
    if term.pi == term.angles - 1:
        return Clue.DEGREES
    if term.angles:
        return Clue.HINT_OF_RADIANS if term.pi == 0 else Clue.UNCLEAR
    if term.is_arc or term.pi == 1:
        return Clue.RADIANS
    if term.is_number:
        return Clue.DEGREES if term.size.is_integer() or term.size > _FULL_TURN else Clue.UNCLEAR
    if term.has_time and term.size > _FULL_TURN:
        return Clue.DEGREES
    # A ratio such as v/r has no number in it that could be degrees.
    return Clue.HINT_OF_RADIANS if term.size == 1 and not term.has_time else Clue.UNCLEAR


def _clue_in_another_value(term: Term) -> Clue:
    """For a term of a value that is no angle, such as the speed L*dq1. Only the radian drops out of a product."""
    if not term.angles:
        return Clue.NONE
    is_share_of_a_turn = term.pi == 0 and any(math.isclose(term.size * turn, 1) for turn in (90, 180, 360))
    return Clue.DEGREES if term.pi == term.angles or is_share_of_a_turn else Clue.HINT_OF_RADIANS


def _together(clues: Iterable[Clue]) -> Clue:
    together = Clue.NONE
    for clue in clues:
        together |= clue
    return together


def _products(first: Iterable[Term], second: tuple[Term, ...]) -> Iterator[Term]:
    for one in first:
        for other in second:
            yield Term(
                angles=one.angles + other.angles,
                pi=one.pi + other.pi,
                is_number=one.is_number and other.is_number,
                is_arc=one.is_arc or other.is_arc,
                has_time=one.has_time or other.has_time,
                size=min(max(one.size * other.size, 1e-100), 1e100),
            )


def _raised(terms: tuple[Term, ...], power: float) -> tuple[Term, ...]:
    return tuple(
        term._replace(angles=term.angles * power, pi=term.pi * power, size=term.size ** min(power, 3)) for term in terms
    )


def _merged(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Of terms that differ only in size, the largest."""
    largest = {term._replace(size=1): term for term in sorted(terms, key=lambda term: term.size)}
    return tuple(largest.values())[:_MOST_TERMS]


@lru_cache(maxsize=1024)
def _power_of_pi(size: float) -> int:
    """Reading has already worked out `pi/2`, `30°` and `180/pi`, so π is recognised by its digits."""
    if math.isclose(size, _DEGREE, rel_tol=3e-3) or _is_rounded_from_pi(size):
        return 1
    if math.isclose(size, 1 / _DEGREE, rel_tol=1e-4):
        return -1
    for power in (0, 1, -1, 2, -2):
        if _is_typed(size / math.pi**power) or _is_typed(size / _DEGREE**power):
            return power
    return 0


def _is_rounded_from_pi(size: float) -> bool:
    """Whether it is a multiple of π/4 to two decimals, as 1.57 is, or one of π/12 to more, as 0.5236 is."""
    for decimals in range(2, 9):
        step = math.pi / (4 if decimals == 2 else 12)
        if 0.1 < size <= _FULL_TURN + 0.01 and round(step * round(size / step), decimals) == size:
            return True
    return False


def _is_typed(size: float) -> bool:
    """Whether a person could have typed it: a short decimal or a simple fraction."""
    nearest = float(f"{size:.7g}"), float(Fraction(size).limit_denominator(1000))
    return size < 1e6 and any(math.isclose(size, typed, rel_tol=1e-14) for typed in nearest)
