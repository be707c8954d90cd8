"""What follows from how an expression is written: which names it depends on, and what it uses them as."""

import ast
from collections.abc import Iterator, Mapping

from grader.expressions.registry import Passing, Role
from grader.expressions.syntax import Expression


def dependencies(expression: Expression, of_names: Mapping[str, frozenset[str]]) -> frozenset[str]:
    """The names that the value depends on, given those that each defined name depends on.

    A loop, a lambda or `subs` gives a name values of its own, so the value does not depend on the given one.
    """

    def of(node: ast.AST, own: frozenset[str]) -> frozenset[str]:
        match node:
            case ast.Name() if node.id in expression.names and node.id not in own:
                return (of_names.get(node.id, frozenset()) | {node.id}) - own
            case ast.ListComp() | ast.GeneratorExp():
                [loop] = node.generators
                return of(loop.iter, own) | of(node.elt, own | {ast.unparse(loop.target)})
            case ast.Lambda():
                return of(node.body, own | {argument.arg for argument in node.args.args})
            case ast.Call():
                call = expression.calls[node]
                substituted = call.arguments.keys() - call.function.takes.keys()
                found: frozenset[str] = frozenset()
                for name, argument in call.arguments.items():
                    is_deferred = call.function.takes_of(name).passing is Passing.DEFERRED
                    found |= of(argument, own | substituted if is_deferred else own)
                return found
        return frozenset().union(*(of(child, own) for child in ast.iter_child_nodes(node)))

    return of(expression.tree, frozenset())


def roles_of(expression: Expression, role: Role | None = None) -> dict[str, Role]:
    """What each name is used as, where that shows: in `position(cubic(a, b, T, t))`, a and b are joint values.

    `role` is what the whole expression is used as.
    """
    roles: dict[str, Role] = {}
    for node, used_as in _uses(expression.tree, role, expression):
        if isinstance(node, ast.Name) and node.id in expression.names:
            roles = merged_roles(roles, {node.id: used_as})
    return roles


def bare_numbers(expression: Expression, role: Role) -> list[float]:
    """The sizes of the numbers that are written out where they are used in this role, as 30 is in `Rz(-30)`."""
    uses = _uses(expression.tree, None, expression)
    return [ast.literal_eval(node) for node, used_as in uses if isinstance(node, ast.Constant) and used_as == role]


def _uses(node: ast.AST, role: Role | None, expression: Expression) -> Iterator[tuple[ast.expr, Role]]:
    """The names and numbers within a node that is used in this role, each with its own role, where that shows."""
    parts: list[tuple[ast.AST, Role | None]]
    match node:
        case ast.Name() | ast.Constant():
            yield from [(node, role)] if role else []
            return
        case ast.Call():
            call = expression.calls[node]
            own = {argument: call.function.takes_of(name).role for name, argument in call.arguments.items()}
            parts = [(argument, role if used_as == "like_result" else used_as) for argument, used_as in own.items()]
        case ast.BinOp(op=ast.MatMult()) if _is_jacobian(expression, node.left):
            parts = [(node.left, None), (node.right, "dq")]
        case ast.BinOp(op=ast.Add() | ast.Sub()) | ast.UnaryOp() | ast.List() | ast.Tuple():
            parts = [(child, role) for child in ast.iter_child_nodes(node)]
        case ast.Subscript():
            parts = [(node.value, role)]
        case _:
            parts = [(child, None) for child in ast.iter_child_nodes(node)]
    for part, used_as in parts:
        yield from _uses(part, used_as, expression)


def merged_roles(first: Mapping[str, Role], second: Mapping[str, Role]) -> dict[str, Role]:
    """Both sets of roles. The first wins, unless it only says "angle" or "length", which joint values are too."""
    vague = {name: role for name, role in first.items() if role in ("angle", "length") and name in second}
    return {**second, **{name: role for name, role in first.items() if name not in vague}}


def _is_jacobian(expression: Expression, node: ast.expr) -> bool:
    """Whether a node is a Jacobian, or some rows of one."""
    if isinstance(node, ast.Subscript) and not isinstance(node.slice, ast.Tuple):
        return _is_jacobian(expression, node.value)
    return isinstance(node, ast.Call) and expression.calls[node].function.name.endswith("jacobian")


def sums_of_products(expression: Expression) -> Iterator[list[set[str]]]:
    """For each sum, the names in each of its terms that is a plain product, as `w * T` and `a` are in `w*T + a`."""
    for node in expression.free_names:
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            yield [names for names in map(_factors, _terms(node)) if names]


def _terms(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        return _terms(node.left) + _terms(node.right)
    return [node]


def _factors(node: ast.expr) -> set[str] | None:
    """None unless the node only multiplies names and numbers. A ratio of two lengths may well be an angle."""
    match node:
        case ast.Name():
            return {node.id}
        case ast.Constant():
            return set()
        case ast.UnaryOp(operand=inner) | ast.Subscript(value=inner):
            return _factors(inner)
        case ast.BinOp(op=ast.Div() | ast.Pow(), right=ast.Constant()):
            return _factors(node.left)
        case ast.BinOp(op=ast.Mult()):
            left, right = _factors(node.left), _factors(node.right)
            return None if left is None or right is None else left | right
    return None
