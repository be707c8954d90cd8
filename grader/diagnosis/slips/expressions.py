"""Slips in the recipe of an author's `formula` task, found by trying every single edit of its expression."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, reduce
from itertools import islice

from grader.checking.verdict import Diagnosis
from grader.diagnosis.altering.rewriting import (
    Edit,
    both_quoted,
    called,
    negated,
    quoted,
    replaced,
    rewritten,
)
from grader.diagnosis.slips.calls import in_the_terms, of_a_call, of_the_settings
from grader.diagnosis.slips.factors import FACTOR_ORDER
from grader.diagnosis.slips.typos import ELEMENTWISE_PRODUCT
from grader.expressions import Expression, ExpressionError, parse

# Names that stand for values of one shape, so that a student could have one for another.
Alike = tuple[tuple[str, ...], ...]

# The bounds on the work of listing the edits.
_MOST_EDITS = 150
_MOST_CHARACTERS = 20_000
# What a student works out where the author calls a function, so that its steps can be broken too.
_RECIPES = {
    "torque": "mass_matrix(q) @ ddq + coriolis(q, dq) @ dq + gravity(q)",
    "forward_dynamics": "inv(mass_matrix(q)) @ (tau - coriolis(q, dq) @ dq - gravity(q))",
    "kinetic_energy": "dq @ mass_matrix(q) @ dq / 2",
    "body_jacobian": "adjoint(inv(pose(q))) @ space_jacobian(q)",
    "manipulability": "sqrt(det(matrix @ matrix.T))",
    "solve": "inv(matrix) @ b",
    "norm": "sqrt(sum(x**2))",
    "from_axis_angle": (
        "eye(3) + sin(angle) * skew(unit(axis)) + (1 - cos(angle)) * (skew(unit(axis)) @ skew(unit(axis)))"
    ),
    "quaternion": "[cos(rotation_angle(R) / 2), "
    + ", ".join(f"sin(rotation_angle(R) / 2) * unit(rotation_vector(R))[{index}]" for index in range(3))
    + "]",
    "cubic": "start + (end - start) * (3 * (t / duration)**2 - 2 * (t / duration)**3)",
    "quintic": "start + (end - start) * (10 * (t / duration)**3 - 15 * (t / duration)**4 + 6 * (t / duration)**5)",
}


@lru_cache(maxsize=256)
def edited(text: str, alike: Alike) -> list[tuple[Diagnosis, Expression]]:
    """The expression after each edit, those of its outer parts first. Many will have no value of the right shape."""
    found: dict[str, tuple[Diagnosis, Expression]] = {}
    most = min(_MOST_EDITS, _MOST_CHARACTERS // len(text))
    for diagnosis, new_text in islice(_edited_texts(text, alike), 2 * most):
        if len(found) == most:
            break
        if new_text not in found:
            with suppress(ExpressionError):
                found[new_text] = diagnosis, parse(new_text)
    return list(found.values())


def _edited_texts(text: str, alike: Alike) -> Iterator[tuple[Diagnosis, str]]:
    versions = [ast.unparse(rewritten(parse(text), recipes)) for recipes in ({}, _RECIPES)]
    for version in dict.fromkeys(versions):
        tree = ast.parse(version, mode="eval")
        for twins in _repeated_parts(tree):
            for diagnosis, new in _edits(twins[0], alike):
                yield diagnosis, ast.unparse(replaced(tree, dict.fromkeys(twins, new)))
        for node in ast.walk(tree):
            for diagnosis, new in _edits(node, alike) if isinstance(node, ast.expr) else ():
                yield diagnosis, ast.unparse(replaced(tree, {node: new}))


def _repeated_parts(tree: ast.AST) -> list[list[ast.expr]]:
    """A student works such a part out once and gives it a name, so a slip in it is made in each of its places."""
    by_text = defaultdict(list)
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp | ast.Call):
            by_text[ast.dump(node)].append(node)
    return [list(twins) for twins in by_text.values() if len(twins) > 1]


def _edits(node: ast.expr, alike: Alike) -> Iterator[Edit]:
    yield from _of_the_brackets(node)
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            yield from _of_a_sum(node)
        case ast.BinOp(op=ast.MatMult()):
            yield from _of_a_matrix_product(node, alike)
        case ast.BinOp(op=ast.Mult() | ast.Div() | ast.Pow()):
            yield from _of_a_product(node)
        case ast.UnaryOp(op=ast.USub()):
            yield in_the_terms(f"the minus before {quoted(node.operand)} is lost"), node.operand
        case ast.Attribute():
            yield in_the_terms(f"{quoted(node.value)} is not transposed"), node.value
        case ast.Call(func=ast.Name(id=name)):
            yield from of_a_call(node, name)
            yield from of_the_settings(node, name)
        case ast.Subscript():
            yield from _of_an_index(node)
        case ast.Name(id=name):
            for other in _names_like(name, alike):
                yield in_the_terms(f"you have {other} in a place where {name} belongs"), ast.Name(other)


def _names_like(name: str, alike: Alike) -> list[str]:
    return [other for names in alike if name in names for other in names if other != name]


def _of_the_brackets(node: ast.expr) -> Iterator[Edit]:
    """a (b + c) for a b + c, and the reverse."""
    match node:
        case ast.BinOp(factor, ast.Mult() | ast.MatMult() as times, ast.BinOp(b, ast.Add() | ast.Sub() as plus, c)):
            fault = f"{quoted(factor)} multiplies only one term of {quoted(node.right)}. Check the brackets"
            yield in_the_terms(fault), ast.BinOp(ast.BinOp(factor, times, b), plus, c)
            yield in_the_terms(fault), ast.BinOp(b, plus, ast.BinOp(factor, times, c))
        case ast.BinOp(
            ast.BinOp(b, ast.Add() | ast.Sub() as plus, c), ast.Mult() | ast.MatMult() | ast.Div() as times, factor
        ):
            fault = f"{quoted(factor)} acts only on {quoted(c)}. Check the brackets"
            yield in_the_terms(fault), ast.BinOp(b, plus, ast.BinOp(c, times, factor))
        case ast.BinOp(ast.BinOp(factor, ast.Mult() | ast.MatMult() as times, b), ast.Add() | ast.Sub() as plus, c):
            fault = f"{quoted(factor)} multiplies {quoted(c)} too. Check the brackets"
            yield in_the_terms(fault), ast.BinOp(factor, times, ast.BinOp(b, plus, c))
        case ast.BinOp(c, ast.Add(), ast.BinOp(factor, ast.MatMult() as times, b)):
            fault = f"{quoted(factor)} multiplies {quoted(c)} too. Check the brackets"
            yield in_the_terms(fault), ast.BinOp(factor, times, ast.BinOp(b, ast.Add(), c))


def _of_a_sum(node: ast.BinOp) -> Iterator[Edit]:
    left, right = node.left, node.right
    is_sum = isinstance(node.op, ast.Add)
    yield (
        in_the_terms(f"{quoted(right)} has the wrong sign"),
        ast.BinOp(left, ast.Sub() if is_sum else ast.Add(), right),
    )
    yield in_the_terms(f"{quoted(right)} is left out"), left
    yield in_the_terms(f"{quoted(left)} is left out"), right if is_sum else negated(right)
    if is_sum:
        yield in_the_terms(f"{quoted(left)} has the wrong sign"), ast.BinOp(right, ast.Sub(), left)
    else:
        yield in_the_terms(f"{quoted(node)} is taken the other way round"), negated(node)


def _of_a_matrix_product(node: ast.BinOp, alike: Alike) -> Iterator[Edit]:
    for side, other in ((node.left, node.right), (node.right, node.left)):
        for fault, new in _other_factors(side, alike):
            left, right = (new, other) if side is node.left else (other, new)
            yield in_the_terms(fault), ast.BinOp(left, node.op, right)
        yield in_the_terms(f"the factor {quoted(side)} is left out"), other
    both = both_quoted(node.left, node.right)
    exchanged = FACTOR_ORDER.worded(f"In your formula, {both} are multiplied in the wrong order.")
    yield exchanged, ast.BinOp(node.right, node.op, node.left)
    factors = _factors_of(node)
    if len(factors) > 2:
        backwards = FACTOR_ORDER.worded("In your formula, the factors of a product are in reverse order.")
        yield backwards, _product_of(factors[::-1])
        last_two = both_quoted(factors[-2], factors[-1])
        exchanged = FACTOR_ORDER.worded(f"In your formula, {last_two} are multiplied in the wrong order.")
        yield exchanged, _product_of([*factors[:-2], factors[-1], factors[-2]])
    entrywise = ELEMENTWISE_PRODUCT.diagnosis(finding=f"In your formula, {both} are multiplied")
    yield entrywise, ast.BinOp(node.left, ast.Mult(), node.right)


def _other_factors(factor: ast.expr, alike: Alike) -> Iterator[tuple[str, ast.expr]]:
    """Several may come to the same, as T_ab and the inverse of T_ba do. What a student would have typed comes first."""
    match factor:
        case ast.Call(func=ast.Name(id="inv"), args=[inverted]):
            yield f"{quoted(inverted)} is not inverted", inverted
            yield f"{quoted(inverted)} is inverted, but the inverse is transposed", ast.Attribute(factor, "T")
            return
        case ast.Attribute(value=transposed):
            yield f"{quoted(transposed)} is not transposed", transposed
            yield f"{quoted(transposed)} is inverted, and should be transposed", called("inv", transposed)
        case ast.Name(id=name):
            for other in _names_like(name, alike):
                yield f"you have {other} in a place where {name} belongs", ast.Name(other)
    if not isinstance(factor, ast.Attribute):
        yield f"{quoted(factor)} is transposed, and should not be", ast.Attribute(factor, "T")
    yield f"you have the inverse of {quoted(factor)} where it belongs itself", called("inv", factor)


def _factors_of(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult):
        return [*_factors_of(node.left), node.right]
    return [node]


def _product_of(factors: list[ast.expr]) -> ast.expr:
    return reduce(lambda left, right: ast.BinOp(left, ast.MatMult(), right), factors)


def _of_a_product(node: ast.BinOp) -> Iterator[Edit]:
    left, right = node.left, node.right
    if isinstance(node.op, ast.Pow):
        yield in_the_terms(f"the power of {quoted(left)} is lost"), left
        for step in (-1, 1):
            power = ast.BinOp(right, ast.Add(), ast.Constant(step))
            yield in_the_terms(f"{quoted(left)} has the wrong power"), ast.BinOp(left, node.op, power)
    elif isinstance(node.op, ast.Div):
        yield in_the_terms(f"{quoted(left)} is not divided by {quoted(right)}"), left
        yield in_the_terms(f"you multiply by {quoted(right)}, and should divide"), ast.BinOp(left, ast.Mult(), right)
        yield in_the_terms(f"{quoted(node)} is upside down"), ast.BinOp(right, node.op, left)
    else:
        yield in_the_terms(f"the factor {quoted(right)} is left out"), left
        yield in_the_terms(f"the factor {quoted(left)} is left out"), right
        yield in_the_terms(f"you divide by {quoted(right)}, and should multiply"), ast.BinOp(left, ast.Div(), right)


def _of_an_index(node: ast.Subscript) -> Iterator[Edit]:
    indices = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
    told = in_the_terms(f"the wrong part of {quoted(node.value)} is taken. Check the index")
    if len(indices) == 2:
        yield told, ast.Subscript(node.value, ast.Tuple(indices[::-1]))
    for place, index in enumerate(indices):
        others: list[ast.expr] = []
        if isinstance(index, ast.Constant) and isinstance(index.value, int):
            others = [ast.Constant(index.value - 1), ast.Constant(index.value + 1)]
        elif isinstance(index, ast.Slice) and (index.lower is None) != (index.upper is None):
            others = [ast.Slice(index.upper, index.lower)]
        for other in others:
            changed = ast.Tuple([*indices[:place], other, *indices[place + 1 :]]) if len(indices) > 1 else other
            yield told, ast.Subscript(node.value, changed)
