"""The grammar in which numbers and formulas are written: Python's, with a few spellings from paper and MATLAB.

`read_tree` rewrites those spellings (`L^2`, `90deg`, `2pi`, `π`) as Python, and Python's parser builds the tree.
Nothing is compiled or run. Whoever walks the tree decides which of its nodes have a meaning.
"""

import ast
import difflib
import keyword
import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from reference.errors import ExpressionError
from reference.units import SYMBOLS

MAX_CHARACTERS = 4000
MAX_DEPTH = 80
NAME = r"[^\W\d²³][^\W²³]*"

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"""(?P<space> [\s\0-\x1f]+ | \b(?:np|numpy|math|scipy)\.(?:linalg\.)? )
    | (?P<number> (?:{_DIGITS}(?:\.(?:{_DIGITS})?)? | \.{_DIGITS}) (?:[eE][-+]?[0-9]+)? )
    | (?P<name> {NAME} | ° )
    | (?P<word> "[\w ]*" | (?<![)\]\w])'[\w ]*' )
    | (?P<sign> \*\* | // | \.[*/^] | . )""",
    re.VERBOSE,
)
_IN_PYTHON = {
    "^": "**",
    ".^": "**",
    "²": "**2",
    "³": "**3",
    ".*": "*",
    "·": "*",
    "×": "*",
    "./": "/",
    "−": "-",
    "π": "pi",
    "°": "deg",
}
# Habits from other languages, tried in turn on a text that cannot be read.
_HABITS = (
    (r"[)\]\w]'(?!\w)", "Write a transpose as .T, and a word in double quotes."),
    (r"\d\s*in\s*$", "Write inches as inch, as in 2inch."),
    (r";", "Write a matrix as a list of rows: [[1, 2], [3, 4]]."),
    (r"&&|\|\|", "Join conditions with `and` or `or`."),
    (r"^\s*\w+\s*=(?!=)", "Leave out the name and the = sign. To compare, write ==."),
)
_TOO_DEEP = "This is nested too deeply. Write it in fewer steps, or give its parts names under `definitions`."


class _Token(NamedTuple):
    kind: str
    python: str
    # Its place in the author's text.
    start: int
    end: int


def read_tree(text: str, keywords: Collection[str] = keyword.kwlist) -> ast.expr:
    """The syntax tree of `text`. Each node's `col_offset` is its place in `text`. Raises ExpressionError.

    A word of Python's that is not among `keywords` is an ordinary name.

    >>> ast.unparse(read_tree("2L^2 * cos(60°)"))
    '2 * L ** 2 * cos(60 * deg)'
    """
    if len(text) > MAX_CHARACTERS:
        problem = f"An expression has at most {MAX_CHARACTERS:,} characters. Give its parts names under `definitions`."
        raise ExpressionError(problem, text, MAX_CHARACTERS)
    if "#" in text:
        raise ExpressionError("An expression cannot hold a comment.", text, text.index("#"))
    # Python would refuse or respell some names, such as θ₁, so each is parsed under a stand-in.
    names: dict[str, str] = {}
    pieces, places = [], []
    tokens = list(_tokens(text, keywords))
    _check_powers(tokens, text)
    for token in _with_products(tokens, text):
        piece = token.python
        if token.kind == "name" and (keyword.iskeyword(piece) or not piece.isascii()):
            piece = f"__name{len(names)}"
            names[piece] = token.python
        pieces.append(piece)
        places += [token.start] * len(piece.encode(errors="replace"))
    tree = _parsed("".join(pieces), text, places)
    for node in _nodes(tree, text):
        if hasattr(node, "col_offset"):
            node.col_offset = places[node.col_offset]
        if isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
        elif isinstance(node, ast.arg):
            node.arg = names.get(node.arg, node.arg)
    return tree


def error_at(node: ast.AST, text: str, problem: str, *, is_out_of_range: bool = False) -> ExpressionError:
    """An error at the place of `node` in `text`."""
    return ExpressionError(problem, text, getattr(node, "col_offset", 0), is_out_of_range=is_out_of_range)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[close[0]]}?" if close else ""


def _tokens(text: str, keywords: Collection[str]) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        kind, python = str(match.lastgroup), _IN_PYTHON.get(match[0], match[0])
        if kind == "number":
            python = re.sub(r"^0+(?=\d)", "", python)
        elif kind == "name" and python in keywords:
            kind = "keyword"
        if kind != "space":
            yield _Token(kind, python, match.start(), match.end())


def _check_powers(tokens: list[_Token], text: str) -> None:
    """MATLAB takes a^b^c as (a^b)^c, and mathematics as a^(b^c), so it is refused."""
    # For each bracket that is open, whether the exponent of a ^ is being read.
    in_exponent = [False]
    for before, token in pairwise([*tokens[:1], *tokens]):
        if token.python in ("(", "["):
            in_exponent.append(False)
        elif token.python in (")", "]"):
            in_exponent = in_exponent[:-1] or [False]
        elif token.python.startswith("**"):
            if in_exponent[-1]:
                raise ExpressionError("A power of a power needs brackets: (a^b)^c or a^(b^c).", text, token.start)
            in_exponent[-1] = "^" in text[token.start : token.end]
        elif token.kind in ("sign", "keyword") and before.python not in ("**", "+", "-"):
            in_exponent[-1] = False


def _with_products(tokens: list[_Token], text: str) -> Iterator[_Token]:
    """The tokens with spaces between them, and with the * that is left out after a number, as in 2pi."""
    open_brackets: list[str] = []
    for index, token in enumerate(tokens):
        before = tokens[max(index - 1, 0)]
        if before.end < token.start and index:
            yield before._replace(kind="space", python=" ")
        if token.python in ("(", "["):
            open_brackets.append(token.python)
        elif token.python in (")", "]"):
            open_brackets = open_brackets[:-1]
        following = tokens[index + 1] if index + 1 < len(tokens) else token
        if token.kind == "number" and following.python == "deg":
            # An angle in degrees is one number, so x/90deg divides by all of it.
            yield token._replace(python=f"({token.python}*")
        elif before.kind == "number" and token.python == "deg":
            yield token._replace(python="deg)")
        elif token.kind == "number" and (following.kind == "name" or following.python == "("):
            _check_product(tokens[:index], token, following, open_brackets[-1:] == ["["], text)
            yield token._replace(python=f"{token.python}*")
        else:
            yield token


def _check_product(earlier: list[_Token], number: _Token, factor: _Token, is_in_list: bool, text: str) -> None:
    """A product without its * is refused where people would read it in two ways."""
    operator = next((token.python for token in reversed(earlier) if token.python not in ("+", "-")), "")
    if operator in ("/", "//", "%", "**"):
        problem = "This can be read in two ways. Add brackets and a *, as in (1/2)*x or 1/(2*x)."
        raise ExpressionError(problem, text, number.start)
    if is_in_list and number.end < factor.start and factor.python not in SYMBOLS:
        raise ExpressionError("Put a comma between the entries of a list, or a * for a product.", text, number.start)


def _parsed(python: str, text: str, places: list[int]) -> ast.expr:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(python, mode="eval").body
    except (RecursionError, MemoryError):
        raise ExpressionError(_TOO_DEEP, text, 0) from None
    except ValueError:
        raise ExpressionError("This is not plain text. Type it again.", text, 0) from None
    except SyntaxError as error:
        without_words = _TOKEN.sub(lambda token: " " * len(token[0]) if token["word"] else token[0], text)
        for pattern, advice in _HABITS:
            if habit := re.search(pattern, without_words):
                raise ExpressionError(advice, text, habit.start()) from None
        offset = places[error.offset - 1] if error.offset and error.offset <= len(places) else len(text)
        problem = "Cannot read this. Check the brackets and commas, and write a product with *, as in a*b."
        raise ExpressionError(problem, text, offset) from None


def _nodes(tree: ast.AST, text: str) -> Iterator[ast.AST]:
    """Every node, a level at a time. Those who walk the tree recurse, so its depth is limited here."""
    level = [tree]
    # The deepest expression still has children, such as its operator.
    for _ in range(MAX_DEPTH + 3):
        yield from level
        level = [child for node in level for child in ast.iter_child_nodes(node)]
        if not level:
            return
    raise ExpressionError(_TOO_DEEP, text, 0)
