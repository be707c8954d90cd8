"""Lengths, angles and masses as a table gives them: `0.4`, `-L1/2`, `q2 + pi/2`, `90deg`."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

from reference.errors import ChainError

Amount = float | str

MAX_LENGTH = 200
NAME = r"[^\W\d]\w*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TERM = re.compile(
    rf"""\s* (?P<sign>[-+])? \s*
    (?: (?P<number>{_NUMBER}) \s* (?: \*? \s* (?P<unit>{NAME}) )? | (?P<name>{NAME}) ) \s*
    (?: \* \s* (?P<times>{_NUMBER}) \s* )?
    (?: / \s* (?P<over>{_NUMBER}) \s* )?""",
    re.VERBOSE,
)


class Term(NamedTuple):
    """`factor` times the value called `name`, or a plain number when there is no name."""

    factor: float
    name: str | None = None

    def __str__(self) -> str:
        if self.name is None:
            return f"{self.factor:.12g}"
        if self.name == "pi":
            return f"{180 * self.factor:.12g}deg"
        return {1.0: "", -1.0: "-"}.get(self.factor, f"{self.factor:.12g}*") + self.name


def parse_amount(amount: Amount) -> tuple[Term, ...]:
    """Split a sum into its terms, leaving out those that are zero."""
    if isinstance(amount, str):
        terms = _parse_sum(amount)
    elif isinstance(amount, Real) and not isinstance(amount, bool):
        terms = (Term(float(amount)),)
    else:
        raise ChainError(f"Expected a number or a parameter's name, not {amount!r:.40}.")
    if not all(math.isfinite(term.factor) for term in terms):
        raise ChainError(f"{amount!r} is not a finite number.")
    return tuple(term for term in terms if term.factor)


@lru_cache(maxsize=1024)
def _parse_sum(text: str) -> tuple[Term, ...]:
    if len(text) > MAX_LENGTH:
        raise ChainError(f"An amount has at most {MAX_LENGTH} characters; {text[:20]!r}... has {len(text)}.")
    plain = text.replace("°", "deg").replace("π", "pi").replace("−", "-")
    terms: list[Term] = []
    position = 0
    while position < len(plain) or not terms:
        match = _TERM.match(plain, position)
        if match is None or (terms and not match["sign"]) or float(match["over"] or 1) == 0:
            raise ChainError(f"Cannot read {text!r}. Write a sum of terms such as 0.4, -L1/2, q2 + pi/2 or 90deg.")
        factor = float(match["number"] or 1) * float(match["times"] or 1) / float(match["over"] or 1)
        factor = -factor if match["sign"] == "-" else factor
        name = match["unit"] or match["name"]
        terms.append(Term(factor / 180, "pi") if name == "deg" else Term(factor, name))
        position = match.end()
    return tuple(terms)


class Values:
    """Turns amounts into floats, given the parameters. `reference.symbolic` has the exact counterpart."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.named: dict[str, Any] = {"pi": math.pi, **parameters}

    def of_term(self, term: Term) -> Any:
        return term.factor * self.named[term.name] if term.name else term.factor

    def of(self, amount: Amount) -> Any:
        return amount if isinstance(amount, float) else sum(map(self.of_term, parse_amount(amount)))
