"""Text to a checked expression: `reference.grammar` reads it, and only what the language has is let through."""

import ast
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from grader.expressions.functions import FUNCTIONS, INSTEAD, SYNONYMS
from grader.expressions.registry import Function, Passing
from grader.expressions.shorthands import spelled_out
from reference.errors import ExpressionError
from reference.grammar import MAX_DEPTH, error_at, read_tree, suggestion
from reference.scalars import CONSTANTS, OPERATORS
from reference.units import ANGLES, LENGTHS, SYMBOLS

_COSTLY = ("integrate", "iterate", "fsolve", "inverse_kinematics")
# What an author may have meant by a name that the file does not define.
_MEANT = {
    **{name: f"The unit is written {unit.symbol}, as in 2{unit.symbol}." for name, unit in (LENGTHS | ANGLES).items()},
    "m": "If you mean metres, write m straight after a number, as in 0.5m.",
    "e": "If you mean Euler's number, write exp(x).",
}
_OPERATORS = (*OPERATORS, ast.MatMult, ast.BitAnd, ast.BitOr)
_COMPARISONS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq)


@dataclass(frozen=True)
class BoundCall:
    """A call with its function found and each argument under its parameter's name."""

    function: Function
    arguments: dict[str, ast.expr]


@dataclass(frozen=True, eq=False)
class Expression:
    """An author's text with its checked syntax tree. `parse` makes one."""

    text: str
    tree: ast.expr
    calls: dict[ast.expr, BoundCall] = field(default_factory=dict, repr=False)
    # For each node, the names that it needs from outside itself.
    free_names: dict[ast.expr, frozenset[str]] = field(default_factory=dict, repr=False)

    @property
    def names(self) -> frozenset[str]:
        """The parameters, inputs and tasks that the expression names."""
        return self.free_names[self.tree]

    @cached_property
    def uses_arm(self) -> bool:
        """Whether the expression itself calls a function of the arm."""
        return any(call.function.uses_arm for call in self.calls.values())

    @cached_property
    def is_costly(self) -> bool:
        """Whether the expression itself takes many steps to work out, as a simulation does."""
        return any(call.function.name in _COSTLY for call in self.calls.values())

    def error(self, problem: str, node: ast.AST, *, is_out_of_range: bool = False) -> ExpressionError:
        """An error at the place of `node`."""
        return error_at(node, self.text, problem, is_out_of_range=is_out_of_range)

    def check_names(self, known: Collection[str], advice: str = "") -> None:
        """Raises ExpressionError, with this advice, at the first name that is neither among `known` nor a unit."""
        unknown = self.names - set(known)
        uses = [node for node in self.free_names if isinstance(node, ast.Name) and node.id in unknown]
        first = min((node for node in uses if not self._is_unit(node)), key=lambda node: node.col_offset, default=None)
        if first is None:
            return
        if first.id in _MEANT:
            advice = f"{_MEANT[first.id]} {advice}"
        elif first.id in FUNCTIONS:
            raise self.error(f"{first.id} is a function. Call it as {FUNCTIONS[first.id].usage}.", first)
        if re.fullmatch(r"d{0,2}q[1-9]", first.id) and first.id[:-1] in known:
            hint = f" An entry of a vector is {first.id[:-1]}[{int(first.id[-1]) - 1}], counted from 0."
        else:
            listed = f" The names here are: {', '.join(sorted(known))}." if known else ""
            hint = suggestion(first.id, known) or listed
        raise self.error(f"Nothing is called {first.id!r}.{hint} {advice}".strip(), first)

    def _is_unit(self, node: ast.Name) -> bool:
        """`m` is a metre only straight after a number. Anywhere else it is more likely a mass that was forgotten."""
        follows_a_number = re.search(r"[\d.]\s*$", self.text[: node.col_offset])
        return node.id in SYMBOLS and (node.id != "m" or bool(follows_a_number))


@lru_cache(maxsize=1024)
def parse(text: str) -> Expression:
    """Read and check an expression. Raises ExpressionError for anything that is not in the language."""
    text = text.strip()
    expression = Expression(text, spelled_out(read_tree(text)))
    _Checker(expression).check(expression.tree, depth=0)
    return expression


class _Checker:
    """Refuses what is not in the language, and fills in an expression's `calls` and `free_names`."""

    def __init__(self, expression: Expression) -> None:
        self.expression = expression

    def check(self, node: ast.expr, depth: int) -> frozenset[str]:
        if depth > MAX_DEPTH:
            raise self.expression.error("This is nested too deeply. Give its parts names under `definitions`.", node)
        names = self._names(node, depth + 1)
        self.expression.free_names[node] = names
        return names

    def _all(self, nodes: list[ast.expr], depth: int) -> frozenset[str]:
        return frozenset().union(*(self.check(node, depth) for node in nodes))

    def _names(self, node: ast.expr, depth: int) -> frozenset[str]:
        match node:
            case ast.Constant(value=bool() | int() | float() as number) if abs(number) < 1e300:
                return frozenset()
            case ast.Name():
                return frozenset([node.id]) - CONSTANTS.keys()
            case ast.List() | ast.Tuple():
                return self._all(node.elts, depth)
            case ast.UnaryOp():
                return self.check(node.operand, depth)
            case ast.BinOp() if isinstance(node.op, _OPERATORS):
                return self._all([node.left, node.right], depth)
            case ast.BoolOp():
                return self._all(node.values, depth)
            case ast.Compare() if all(isinstance(op, _COMPARISONS) for op in node.ops):
                return self._all([node.left, *node.comparators], depth)
            case ast.IfExp():
                return self._all([node.test, node.body, node.orelse], depth)
            case ast.Attribute(attr="T"):
                return self.check(node.value, depth)
            case ast.Attribute():
                problem = "The only attribute is .T. For anything else call a function, as in len(x)."
                raise self.expression.error(problem, node)
            case ast.Subscript(slice=ast.Tuple(elts=[ast.List(), ast.List()])):
                # numpy would pair the two lists off, which is seldom what is meant.
                raise self.expression.error("Pick rows and then columns: J[[0, 1]][:, [0, 2]].", node)
            case ast.Subscript():
                return self._all([node.value, *_index_parts(node.slice)], depth)
            case ast.ListComp() | ast.GeneratorExp():
                return self._comprehension(node, depth)
            case ast.Call():
                return self._call(node, depth)
        problem = "This is not part of the language, which has real numbers, lists, arithmetic, comparisons and calls."
        raise self.expression.error(problem, node)

    def _comprehension(self, node: ast.ListComp | ast.GeneratorExp, depth: int) -> frozenset[str]:
        loop = node.generators[0]
        if loop.ifs:
            raise self.expression.error("A loop takes no `if`. Count with sum(x > 0), or use where(x > 0, x, 0).", node)
        if loop.is_async or not isinstance(loop.target, ast.Name):
            raise self.expression.error("Write a loop as [value for name in rows], with one name.", node)
        return self.check(loop.iter, depth) | (self.check(node.elt, depth) - {loop.target.id})

    def _call(self, node: ast.Call, depth: int) -> frozenset[str]:
        call = self.expression.calls[node] = self._bind(node)
        names: frozenset[str] = frozenset()
        for parameter, argument in call.arguments.items():
            takes = call.function.takes_of(parameter)
            passing = takes.passing
            if _is_word(argument) and str in takes.types:
                continue
            if _is_word(argument):
                raise self.expression.error(f"`{parameter}` takes numbers, not a word in quotes.", argument)
            if takes.types == (str,):
                raise self.expression.error(f"`{parameter}` is a word in quotes.", argument)
            if passing is Passing.NAME and not isinstance(argument, ast.Name):
                raise self.expression.error(f"`{parameter}` must be a bare name, such as t or q.", argument)
            if passing is Passing.DEFERRED and isinstance(argument, ast.Lambda):
                names |= self._lambda(argument, depth)
            else:
                names |= self.check(argument, depth)
        return names

    def _lambda(self, node: ast.Lambda, depth: int) -> frozenset[str]:
        own = [argument.arg for argument in node.args.args]
        if ast.unparse(node.args) != ", ".join(own):
            raise self.expression.error("A lambda takes plain names, as in lambda q, t: ...", node)
        return self.check(node.body, depth) - set(own)

    def _bind(self, node: ast.Call) -> BoundCall:
        if not isinstance(node.func, ast.Name):
            raise self.expression.error("There is no such method. Call a function, as in inv(x).", node)
        name = node.func.id
        function = FUNCTIONS.get(SYNONYMS.get(name, name))
        if function is None:
            hint = INSTEAD.get(name) or suggestion(name, FUNCTIONS)
            hint = hint or " The manual lists the functions. An entry of a vector is x[0]."
            raise self.expression.error(f"There is no function {name!r}.{hint}", node)
        try:
            bound = function.signature.bind(*node.args, **{str(word.arg): word.value for word in node.keywords})
        except TypeError as error:
            raise self.expression.error(f"Call it as {function.usage}: {error}.", node) from None
        return BoundCall(function, dict(zip(bound.arguments, bound.args, strict=False)) | bound.kwargs)


def _is_word(node: ast.expr) -> bool:
    """Whether this is a text in quotes."""
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def indices_of(node: ast.expr) -> list[ast.expr]:
    """What stands between the commas of a subscript."""
    return node.elts if isinstance(node, ast.Tuple) else [node]


def is_new_axis(node: ast.expr) -> bool:
    """Whether an index is None."""
    return isinstance(node, ast.Constant) and node.value is None


def _index_parts(node: ast.expr) -> list[ast.expr]:
    """The expressions within a subscript."""
    parts: list[ast.expr] = []
    for index in indices_of(node):
        if isinstance(index, ast.Slice):
            parts += [part for part in (index.lower, index.upper, index.step) if part is not None]
        elif not is_new_axis(index):
            parts.append(index)
    return parts
