"""Lengths, angles and masses as a table gives them: `0.4`, `-L1/2`, `q2 + pi/2`, `90deg`, `sqrt(3)*L`."""

import ast
import math
import re
from collections.abc import Mapping
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from reference import scalars
from reference.errors import ChainError, ExpressionError
from reference.grammar import NAME, error_at, read_tree

Amount = float | str

MAX_LENGTH = 400


class Term(NamedTuple):
    """`factor` times the value called `name`, or a plain number when there is no name.

    The name may be arithmetic in the parameters, such as "sqrt(3) * L". `Values.of_term` works it out.
    """

    factor: float
    name: str | None = None

    @property
    def is_arithmetic(self) -> bool:
        """Whether `name` is more than one name."""
        return self.name is not None and not re.fullmatch(NAME, self.name)

    @property
    def names(self) -> frozenset[str]:
        """The parameters and joints that the term depends on."""
        if self.name is None:
            return frozenset()
        return _names_in(self.name)

    def __str__(self) -> str:
        if self.name is None:
            return f"{self.factor:.12g}"
        if self.name == "pi":
            return f"{180 * self.factor:.12g}deg"
        name = f"({self.name})" if re.search("%|//", self.name) else self.name
        if abs(self.factor) == 1:
            return name if self.factor > 0 else f"-{name}"
        return f"{self.factor:.12g}*{name}"


def parse_amount(amount: Amount) -> tuple[Term, ...]:
    """Split a sum into its terms, leaving out those that are zero.

    >>> [str(term) for term in parse_amount("q2 - pi/2 + atan2(a, b)")]
    ['q2', '-90deg', 'atan2(a, b)']
    """
    if isinstance(amount, str):
        terms = _parse_text(amount)
    elif isinstance(amount, Real) and not isinstance(amount, bool):
        terms = (Term(float(amount)),)
    else:
        raise ChainError(f"Expected a number or a parameter's name, not {amount!r:.40}.")
    if not all(math.isfinite(term.factor) for term in terms):
        raise ChainError(f"{amount!r} is not a finite number.")
    return tuple(term for term in terms if term.factor)


@lru_cache(maxsize=1024)
def _parse_text(text: str) -> tuple[Term, ...]:
    if len(text) > MAX_LENGTH:
        raise ChainError(f"An amount has at most {MAX_LENGTH} characters; {text[:20]!r}... has {len(text)}.")
    try:
        tree = tree_of(text)
        scalars.names_in(tree, text)
        terms = tuple(term_of(addend, text, sign) for sign, addend in addends(tree))
    except ExpressionError as error:
        raise ChainError(str(error)) from None
    for term in terms:
        if not term.names:
            Values({}).of_term(term)
    return terms


@lru_cache(maxsize=1024)
def tree_of(text: str) -> ast.expr:
    """The syntax tree of an amount. A parameter may have any name, even `lambda`."""
    return read_tree(text, keywords=())


@lru_cache(maxsize=1024)
def _names_in(text: str) -> frozenset[str]:
    return scalars.names_in(tree_of(text), text)


def addends(node: ast.expr, sign: int = 1) -> list[tuple[int, ast.expr]]:
    """The terms of a sum, each with its sign."""
    match node:
        case ast.BinOp(op=ast.Add()):
            return addends(node.left, sign) + addends(node.right, sign)
        case ast.BinOp(op=ast.Sub()):
            return addends(node.left, sign) + addends(node.right, -sign)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            return addends(node.operand, -sign if isinstance(node.op, ast.USub) else sign)
    return [(sign, node)]


def term_of(addend: ast.expr, text: str, sign: int = 1) -> Term:
    """A multiple of one name, such as -2*L/3 or 90deg, gives its factor and name. Anything else is kept as text."""
    node, over = _without_last_number(addend, ast.Div)
    node, times = _without_last_number(node, ast.Mult)
    if over == 0:
        raise error_at(addend, text, scalars.NOT_FINITE)
    name: str | None = None
    match node:
        case ast.BinOp(left, ast.Mult(), ast.Name() as right):
            node, name = left, right.id
    match addends(node):
        case [(own_sign, ast.Constant(value=int() | float() as number))]:
            factor = sign * own_sign * _as_float(number) * times / over
        case [(own_sign, ast.Name(id=only_name))] if name is None:
            factor, name = sign * own_sign * times / over, only_name
        case _:
            return Term(float(sign), ast.unparse(addend))
    return Term(factor / 180, "pi") if name == "deg" else Term(factor, name)


def _without_last_number(node: ast.expr, operation: type) -> tuple[ast.expr, float]:
    """(x, 3) for x/3 or x*3. Where the node is no such operation, the number is 1."""
    match node:
        case ast.BinOp(left, op, ast.Constant(value=int() | float() as number)) if isinstance(op, operation):
            return left, _as_float(number)
    return node, 1.0


def _as_float(number: float) -> float:
    """A whole number may be too long for a float."""
    return float(number) if number < 1e308 else math.inf


class Values:
    """Turns amounts into floats, given the parameters. `reference.exact` has the counterpart for symbols.

    >>> Values({"L": 0.5}).of("1 - sqrt(4)*L/4")
    0.75
    """

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.named: dict[str, Any] = {**scalars.CONSTANTS, **parameters}

    def of_term(self, term: Term) -> Any:
        """The value of one term."""
        if term.name is None:
            return term.factor
        if term.name in self.named:
            return term.factor * self.named[term.name]
        try:
            with np.errstate(all="ignore"):
                value = scalars.compute(tree_of(term.name), self.named)
        except (ArithmeticError, TypeError):
            value = math.nan
        if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
            raise ChainError(str(ExpressionError(scalars.NOT_FINITE, term.name, 0)))
        return term.factor * (float(value) if isinstance(value, float) else value)

    def of(self, amount: Amount) -> Any:
        """The value of a whole amount."""
        return amount if isinstance(amount, float) else sum(map(self.of_term, parse_amount(amount)))
