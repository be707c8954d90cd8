"""Slips in the recipe of an author's `formula` task, found by trying every single edit of its expression."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, reduce
from itertools import islice

from grader.checking.verdict import Diagnosis
from grader.diagnosis.altering.rewriting import (
    ExpressionEdit,
    both_quoted,
    called,
    negated,
    quoted,
    replaced,
    rewritten,
)
from grader.diagnosis.slips.calls import call_edits, option_edits, wrong_term
from grader.diagnosis.slips.factors import FACTOR_ORDER
from grader.diagnosis.slips.typos import ELEMENTWISE_PRODUCT
from grader.expressions import Expression, ExpressionError, parse

# Names that stand for values of one shape, so that a student could have one for another.
SameShapeNames = tuple[tuple[str, ...], ...]

# The bounds on the work of listing the edits.
_MAX_EDITS = 150
_MAX_CHARACTERS = 20_000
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
def edited(text: str, alike: SameShapeNames) -> list[tuple[Diagnosis, Expression]]:
    """The expression after each edit, those of its outer parts first. Many will have no value of the right shape."""
    found: dict[str, tuple[Diagnosis, Expression]] = {}
    most = min(_MAX_EDITS, _MAX_CHARACTERS // len(text))
    for diagnosis, new_text in islice(_edited_texts(text, alike), 2 * most):
        if len(found) == most:
            break
        if new_text not in found:
            with suppress(ExpressionError):
                found[new_text] = diagnosis, parse(new_text)
    return list(found.values())


def _edited_texts(text: str, alike: SameShapeNames) -> Iterator[tuple[Diagnosis, str]]:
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
    """The parts that occur more than once. A student works such a part out once, so a slip is in every copy."""
    by_text = defaultdict(list)
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp | ast.Call):
            by_text[ast.dump(node)].append(node)
    return [list(twins) for twins in by_text.values() if len(twins) > 1]


def _edits(node: ast.expr, alike: SameShapeNames) -> Iterator[ExpressionEdit]:
    yield from _bracket_edits(node)
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            yield from _sum_edits(node)
        case ast.BinOp(op=ast.MatMult()):
            yield from _matrix_product_edits(node, alike)
        case ast.BinOp(op=ast.Mult() | ast.Div() | ast.Pow()):
            yield from _product_edits(node)
        case ast.UnaryOp(op=ast.USub()):
            yield wrong_term(f"the minus before {quoted(node.operand)} is lost"), node.operand
        case ast.Attribute():
            yield wrong_term(f"{quoted(node.value)} is not transposed"), node.value
        case ast.Call(func=ast.Name(id=name)):
            yield from call_edits(node, name)
            yield from option_edits(node, name)
        case ast.Subscript():
            yield from _index_edits(node)
        case ast.Name(id=name):
            for other in _names_like(name, alike):
                yield wrong_term(f"you use {other} instead of {name}"), ast.Name(other)


def _names_like(name: str, alike: SameShapeNames) -> list[str]:
    return [other for names in alike if name in names for other in names if other != name]


def _bracket_edits(node: ast.expr) -> Iterator[ExpressionEdit]:
    """Edits that move brackets: a (b + c) for a b + c, and the reverse."""
    match node:
        case ast.BinOp(factor, ast.Mult() | ast.MatMult() as times, ast.BinOp(b, ast.Add() | ast.Sub() as plus, c)):
            fault = f"{quoted(factor)} multiplies only one term of {quoted(node.right)}"
            yield wrong_term(fault, "Check the brackets"), ast.BinOp(ast.BinOp(factor, times, b), plus, c)
            yield wrong_term(fault, "Check the brackets"), ast.BinOp(b, plus, ast.BinOp(factor, times, c))
        case ast.BinOp(
            ast.BinOp(b, ast.Add() | ast.Sub() as plus, c), ast.Mult() | ast.MatMult() | ast.Div() as times, factor
        ):
            fault = f"{quoted(factor)} acts only on {quoted(c)}"
            yield wrong_term(fault, "Check the brackets"), ast.BinOp(b, plus, ast.BinOp(c, times, factor))
        case ast.BinOp(ast.BinOp(factor, ast.Mult() | ast.MatMult() as times, b), ast.Add() | ast.Sub() as plus, c):
            fault = f"{quoted(factor)} multiplies {quoted(c)} too"
            yield wrong_term(fault, "Check the brackets"), ast.BinOp(factor, times, ast.BinOp(b, plus, c))
        case ast.BinOp(c, ast.Add(), ast.BinOp(factor, ast.MatMult() as times, b)):
            fault = f"{quoted(factor)} multiplies {quoted(c)} too"
            yield wrong_term(fault, "Check the brackets"), ast.BinOp(factor, times, ast.BinOp(b, ast.Add(), c))


def _sum_edits(node: ast.BinOp) -> Iterator[ExpressionEdit]:
    left, right = node.left, node.right
    is_sum = isinstance(node.op, ast.Add)
    yield (
        wrong_term(f"{quoted(right)} has the wrong sign"),
        ast.BinOp(left, ast.Sub() if is_sum else ast.Add(), right),
    )
    yield wrong_term(f"{quoted(right)} is left out"), left
    yield wrong_term(f"{quoted(left)} is left out"), right if is_sum else negated(right)
    if is_sum:
        yield wrong_term(f"{quoted(left)} has the wrong sign"), ast.BinOp(right, ast.Sub(), left)
    else:
        yield wrong_term(f"{quoted(node)} is subtracted the wrong way round"), negated(node)


def _matrix_product_edits(node: ast.BinOp, alike: SameShapeNames) -> Iterator[ExpressionEdit]:
    for side, other in ((node.left, node.right), (node.right, node.left)):
        for fault, new in _other_factors(side, alike):
            left, right = (new, other) if side is node.left else (other, new)
            yield wrong_term(fault), ast.BinOp(left, node.op, right)
        yield wrong_term(f"the factor {quoted(side)} is left out"), other
    both = both_quoted(node.left, node.right)
    exchanged = FACTOR_ORDER.worded(f"In your formula, {both} are multiplied in the wrong order. Swap them.")
    yield exchanged, ast.BinOp(node.right, node.op, node.left)
    factors = _factors_of(node)
    if len(factors) > 2:
        backwards = FACTOR_ORDER.worded("In your formula, the factors of a product are in reverse order. Reverse them.")
        yield backwards, _product_of(factors[::-1])
        last_two = both_quoted(factors[-2], factors[-1])
        exchanged = FACTOR_ORDER.worded(f"In your formula, {last_two} are multiplied in the wrong order. Swap them.")
        yield exchanged, _product_of([*factors[:-2], factors[-1], factors[-2]])
    entrywise = ELEMENTWISE_PRODUCT.diagnosis(finding=f"In your formula, {both} are multiplied")
    yield entrywise, ast.BinOp(node.left, ast.Mult(), node.right)


def _other_factors(factor: ast.expr, alike: SameShapeNames) -> Iterator[tuple[str, ast.expr]]:
    """Wrong versions of a matrix factor. Several may have one value, so the likeliest to be typed comes first."""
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
                yield f"you use {other} instead of {name}", ast.Name(other)
    if not isinstance(factor, ast.Attribute):
        yield f"{quoted(factor)} is transposed, and should not be", ast.Attribute(factor, "T")
    yield f"{quoted(factor)} is inverted, and should not be", called("inv", factor)


def _factors_of(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult):
        return [*_factors_of(node.left), node.right]
    return [node]


def _product_of(factors: list[ast.expr]) -> ast.expr:
    return reduce(lambda left, right: ast.BinOp(left, ast.MatMult(), right), factors)


def _product_edits(node: ast.BinOp) -> Iterator[ExpressionEdit]:
    left, right = node.left, node.right
    if isinstance(node.op, ast.Pow):
        yield wrong_term(f"the power of {quoted(left)} is lost"), left
        for step in (-1, 1):
            power = ast.BinOp(right, ast.Add(), ast.Constant(step))
            yield wrong_term(f"{quoted(left)} has the wrong power"), ast.BinOp(left, node.op, power)
    elif isinstance(node.op, ast.Div):
        yield wrong_term(f"{quoted(left)} is not divided by {quoted(right)}"), left
        yield wrong_term(f"you multiply by {quoted(right)}, and should divide"), ast.BinOp(left, ast.Mult(), right)
        yield wrong_term(f"{quoted(node)} has its numerator and denominator swapped"), ast.BinOp(right, node.op, left)
    else:
        yield wrong_term(f"the factor {quoted(right)} is left out"), left
        yield wrong_term(f"the factor {quoted(left)} is left out"), right
        yield wrong_term(f"you divide by {quoted(right)}, and should multiply"), ast.BinOp(left, ast.Div(), right)


def _index_edits(node: ast.Subscript) -> Iterator[ExpressionEdit]:
    indices = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
    told = wrong_term(f"the wrong part of {quoted(node.value)} is taken", "Check the index")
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
