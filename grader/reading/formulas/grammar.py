"""The grammar of an expression whose brackets are already parsed: `(7)` and `[7]` stand for group number 7."""

from contextvars import ContextVar
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from grader.reading.errors import CodeError, ReadError, excerpt
from grader.reading.formulas.algebra import Algebra, as_list, number, transpose
from grader.reading.numerals import UNSIGNED

# MATLAB's ^ groups to the left and Python's ** to the right.
_GRAMMAR = rf"""
    items: item ("," item)* ","?
    ?item: compared | item JOIN compared -> condition
    ?compared: sum | sum RELATION sum -> condition
    ?sum: product | sum "+" product -> add | sum "-" product -> subtract
    ?product: signed | product _TIMES signed -> multiply | product _OVER signed -> divide
    ?signed: raised | "+" signed | "-" signed -> negate | raised _STARS signed -> power
    ?raised: atom | raised _CARET exponent -> power | raised "'" -> primed | raised _TRANSPOSE -> transposed
    ?exponent: atom | "+" exponent | "-" exponent -> negate
    atom: NUMBER -> number
        | NAME -> name
        | NAME ROUND -> call
        | NAME SQUARE -> index
        | ROUND -> round
        | SQUARE -> square

    NUMBER: /{UNSIGNED}[ij]?/
    NAME: /[^\W\d_][\w\u0307\u0308]*/
    ROUND: /\([0-9]+\)/
    SQUARE: /\[[0-9]+\]/
    RELATION: /[<>]=?/
    JOIN: /[&|]/
    _STARS.2: "**"
    _TIMES: /\.?\*/
    _OVER: /\.?\//
    _CARET: /\.?\^/
    _TRANSPOSE: /\.'|\.T\b/
    %ignore /\s+/
"""

# The parser is built once and shared between threads, so the formula being built is found here.
_building: ContextVar[tuple[Algebra, list[Any]]] = ContextVar("building")


def _algebra() -> Algebra:
    return _building.get()[0]


def _group(token: Token) -> Any:
    return _building.get()[1][int(token[1:-1])]


@v_args(inline=True)
class _Actions(Transformer[Token, Any]):
    def items(self, *values: Any) -> list[Any]:
        return list(values)

    def condition(self, left: Any, sign: Token, right: Any) -> Any:
        return _algebra().condition(sign.value, left, right)

    def add(self, left: Any, right: Any) -> Any:
        return _algebra().apply("add", left, right)

    def subtract(self, left: Any, right: Any) -> Any:
        return _algebra().apply("sub", left, right)

    def multiply(self, left: Any, right: Any) -> Any:
        return _algebra().apply("mul", left, right)

    def divide(self, left: Any, right: Any) -> Any:
        return _algebra().apply("div", left, right)

    def negate(self, value: Any) -> Any:
        return _algebra().apply("neg", value)

    def power(self, base: Any, exponent: Any) -> Any:
        return _algebra().power(base, exponent)

    def primed(self, value: Any) -> Any:
        return _algebra().prime(value)

    def transposed(self, value: Any) -> Any:
        return transpose(value)

    def number(self, token: Token) -> Any:
        return number(token.value)

    def name(self, token: Token) -> Any:
        return _algebra().name(token.value)

    def call(self, name: Token, arguments: Token) -> Any:
        return _algebra().call(name.value, _group(arguments))

    def index(self, name: Token, subscript: Token) -> Any:
        return _algebra().index(name.value, _group(subscript))

    def round(self, token: Token) -> Any:
        values = _group(token)
        return values[0] if len(values) == 1 else as_list(values)

    def square(self, token: Token) -> Any:
        return _group(token)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="items", parser="lalr", lexer="basic", transformer=_Actions())


def parse_items(text: str, algebra: Algebra, groups: list[Any]) -> list[Any]:
    """The values of a comma-separated list."""
    token = _building.set((algebra, groups))
    try:
        items: Any = _parser().parse(text)
        return list(items)
    except UnexpectedInput as error:
        raise _explain(text, error.pos_in_stream or 0) from None
    finally:
        _building.reset(token)


def _explain(text: str, position: int) -> ReadError:
    start, end = max(0, position - 20), position + 20
    near, hidden = "", 0
    for letter in text[start:end]:
        hidden -= letter in ")]" and hidden > 0
        near += "" if hidden else letter + "…" * (letter in "([")
        hidden += letter in "(["
    if text[position : position + 1] in tuple(":@=.<>&~!\\"):
        return CodeError(f"{excerpt(near)} is code, which is never run. Hand in the value that it prints.")
    return ReadError(f"The value cannot be read near {excerpt(near)}. Check the operators and brackets there.")
