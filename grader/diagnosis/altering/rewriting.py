"""Tools for editing an author's expression. `slips/expressions.py` and `slips/calls.py` have the edits."""

import ast
import re
from collections.abc import Mapping
from copy import deepcopy
from typing import TypeVar

from grader.checking.verdict import Diagnosis
from grader.expressions import Expression
from grader.expressions.syntax import BoundCall

# What a student is told, and what stands in place of a node.
ExpressionEdit = tuple[Diagnosis, ast.expr]
Tree = TypeVar("Tree", bound=ast.AST)

_LONGEST_QUOTE = 40
_UNQUOTED = "one part"


def quoted(node: ast.expr) -> str:
    """A part of the formula as a message shows it. One that is long, or has a revealing number, is not shown."""
    text = ast.unparse(node)
    if isinstance(node, ast.Constant) and node.value not in (1, 2):
        return "a constant"
    has_a_number = re.search(r"(?<!\w)(\d*\.\d|\d\d|[3-9])", re.sub(r"\w\[[\d:, ]*\]", "", text))
    return _UNQUOTED if has_a_number or len(text) > _LONGEST_QUOTE else f"`{text}`"


def both_quoted(left: ast.expr, right: ast.expr) -> str:
    """Two neighbouring factors as a message shows them. One that cannot be shown is named by its position."""
    first, second = quoted(left), quoted(right)
    if first == second:
        return "two factors" if first == _UNQUOTED else f"the two factors {first}"
    if first == _UNQUOTED:
        return f"{second} and what belongs before it"
    return f"{first} and {'what belongs after it' if second == _UNQUOTED else second}"


def called(name: str, argument: ast.expr) -> ast.expr:
    """The expression `name(argument)`."""
    return ast.Call(ast.Name(name), [argument], [])


def negated(node: ast.expr) -> ast.expr:
    """The expression `-node`."""
    return ast.UnaryOp(ast.USub(), node)


def rewritten(expression: Expression, recipes: Mapping[str, str]) -> ast.AST:
    """The expression's tree with synonyms replaced by each function's own name, and `recipes` written out."""
    names: dict[ast.AST, ast.expr] = {node.func: ast.Name(call.function.name) for node, call in _calls(expression)}
    written_out: dict[ast.AST, ast.expr] = {}
    for node, call in _calls(expression):
        recipe = ast.parse(recipes.get(call.function.name, "None"), mode="eval").body
        uses = [use for use in ast.walk(recipe) if isinstance(use, ast.Name) and use.id in call.arguments]
        # A recipe holds only for a call without further settings.
        if uses and {use.id for use in uses} == call.arguments.keys():
            written_out[node] = replaced(recipe, {use: replaced(call.arguments[use.id], names) for use in uses})
    return replaced(expression.tree, names | written_out)


def _calls(expression: Expression) -> list[tuple[ast.Call, BoundCall]]:
    return [(node, call) for node, call in expression.calls.items() if isinstance(node, ast.Call)]


def replaced(tree: Tree, changes: Mapping[ast.AST, ast.expr]) -> Tree:
    """A copy of the tree with other nodes in place of some."""
    return deepcopy(tree, memo={id(old): new for old, new in changes.items()})
