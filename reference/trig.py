"""Simplification of polynomials in sines and cosines, which is all that a serial arm gives rise to.

sympy's `trigsimp` searches, and takes minutes on a six-joint arm. Here each sine and cosine is a variable of a
polynomial ring, in which replacing sin² by 1 − cos² gives a normal form at once.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from operator import add

import sympy
from sympy import Expr
from sympy.polys.rings import PolyElement, ring

from reference.factoring import factorise


class TrigRing:
    """Polynomials in sin θ and cos θ for each angle θ of some expressions, and in whatever else they hold."""

    def __init__(self, expressions: Iterable[Expr]) -> None:
        self._expanded: dict[Expr, Expr] = {}
        leaves = sorted(self._leaves(expressions), key=sympy.default_sort_key)
        self.angles = list(dict.fromkeys(leaf.args[0] for leaf in leaves if _is_trig(leaf)))
        self.angles.sort(key=sympy.default_sort_key)
        # The sine of angle k is variable 2k, and its cosine 2k + 1.
        self.atoms = [f(angle, evaluate=False) for angle in self.angles for f in (sympy.sin, sympy.cos)]
        self.atoms += [leaf for leaf in leaves if not _is_trig(leaf)]
        self.ring, *variables = ring([sympy.Dummy() for _ in self.atoms], sympy.QQ)
        self._lifted = dict(zip(self.atoms, variables, strict=True))

    def _leaves(self, expressions: Iterable[Expr]) -> set[Expr]:
        leaves, seen, waiting = set(), set(), list(expressions)
        while waiting:
            node = waiting.pop()
            if node in seen or node.is_Rational:
                continue
            seen.add(node)
            if node.is_Add or node.is_Mul or _is_power(node):
                waiting += node.args
            elif (plainer := _plainer(node)) != node:
                self._expanded[node] = plainer
                waiting.append(plainer)
            else:
                leaves.add(node)
        return leaves

    def lift(self, expression: Expr) -> PolyElement:
        """The expression as a polynomial in normal form. Shared subexpressions are converted once."""
        if expression not in self._lifted:
            if expression.is_Rational:
                result = self.ring(expression)
            elif expression.is_Add:
                result = reduce(add, map(self.lift, expression.args))
            elif expression.is_Mul:
                result = reduce(self.times, map(self.lift, expression.args))
            elif _is_power(expression):
                result = self.normal(self.lift(expression.base) ** int(expression.exp))
            else:
                result = self.lift(self._expanded[expression])
            self._lifted[expression] = result
        return self._lifted[expression]

    def times(self, a: PolyElement, b: PolyElement) -> PolyElement:
        return self.normal(a * b)

    def normal(self, polynomial: PolyElement) -> PolyElement:
        """Replace sin² by 1 − cos² until no sine has a power."""
        for k in range(0, 2 * len(self.angles), 2):
            while high := {powers: value for powers, value in polynomial.items() if powers[k] > 1}:
                lowered = self.ring.dtype({(*p[:k], p[k] - 2, *p[k + 1 :]): value for p, value in high.items()})
                polynomial = polynomial - self.ring.dtype(high) + lowered * (1 - self.ring.gens[k + 1] ** 2)
        return polynomial

    def lower(self, polynomial: PolyElement, together: Sequence[Sequence[Expr]] = ()) -> Expr:
        """Back to an expression. Products of the angles of a group in `together` become functions of their sums."""
        groups = [{k for k in range(2 * len(self.angles)) if self.angles[k // 2] in group} for group in together]
        grouped = set().union(*groups)
        terms = []
        for powers, value in polynomial.items():
            factors = {k: self.atoms[k] ** power for k, power in enumerate(powers) if power}
            parts = [sympy.Mul(sympy.QQ.to_sympy(value), *(f for k, f in factors.items() if k not in grouped))]
            for group in groups:
                sums = _as_sums(sympy.Mul(*(f for k, f in factors.items() if k in group)))
                parts = [part * term for part in parts for term in sums]
            terms += parts
        return sympy.Add(*terms)

    def factor(self, polynomial: PolyElement) -> list[tuple[PolyElement, int]]:
        """Factors and their powers, the constant included.

        The normal form hides factors, since sin² + cos² = 1 has been used on their product. With t = tan(θ/2)
        factoring is unique again. Factors of odd degree in some t belong to half angles, so they are kept together.
        """
        if not polynomial:
            return [(polynomial, 1)]
        sines = range(0, 2 * len(self.angles), 2)
        degrees = {k: max(powers[k] + powers[k + 1] for powers in polynomial) for k in sines}
        constant, irreducible = factorise(self._to_tangents(polynomial, degrees))
        factors, rest = [], constant
        for factor, power in irreducible:
            if any(factor.degree(k) % 2 for k in sines):
                rest *= factor**power
                continue
            own = {k: factor.degree(k) // 2 for k in sines}
            degrees = {k: degrees[k] - power * own[k] for k in sines}
            factors.append((self._from_tangents(factor, own), power))
        constant, last = factorise(self._from_tangents(rest, degrees))
        return [(constant, 1), *factors, *last]

    def _to_tangents(self, polynomial: PolyElement, degrees: dict[int, int]) -> PolyElement:
        """sin = 2t / (1 + t²), cos = (1 − t²) / (1 + t²), times (1 + t²)^degree. t takes the sine's variable."""
        total = self.ring.zero
        for powers, value in polynomial.items():
            term = self._without_angles(powers, value)
            for k, degree in degrees.items():
                t, s, c = self.ring.gens[k], powers[k], powers[k + 1]
                term *= (2 * t) ** s * (1 - t**2) ** c * (1 + t**2) ** (degree - s - c)
            total += term
        return total

    def _from_tangents(self, polynomial: PolyElement, degrees: dict[int, int]) -> PolyElement:
        """The reverse: t^p / (1 + t²)^d = sin^p(θ/2) cos^(2d − p)(θ/2), taken two half angles at a time."""
        total = self.ring.zero
        for powers, value in polynomial.items():
            term = self._without_angles(powers, value)
            for k, degree in degrees.items():
                sin, cos, (pairs, odd) = self.ring.gens[k], self.ring.gens[k + 1], divmod(powers[k], 2)
                term *= (1 - cos) ** pairs * sin**odd * (1 + cos) ** (degree - pairs - odd) / 2**degree
            total += term
        return self.normal(total)

    def _without_angles(self, powers: tuple[int, ...], value: object) -> PolyElement:
        count = 2 * len(self.angles)
        return self.ring.dtype({(0,) * count + powers[count:]: value})


def _is_trig(node: Expr) -> bool:
    return isinstance(node, sympy.sin | sympy.cos)


def _is_power(node: Expr) -> bool:
    return bool(node.is_Pow and node.exp.is_Integer and node.exp > 0)


def _plainer(node: Expr) -> Expr:
    """A decimal as a fraction, and a function of a sum of angles in functions of the single angles."""
    if node.is_Float:
        return sympy.Rational(repr(float(node)))
    return sympy.expand_trig(node) if _is_trig(node) else node


@lru_cache(maxsize=4096)
def _as_sums(product: Expr) -> tuple[Expr, ...]:
    """The terms of a product of sines and cosines as a Fourier series: cos a cos b = ½ cos(a + b) + ½ cos(a − b)."""
    series = sympy.powsimp(product.rewrite(sympy.exp).expand()).replace(sympy.exp, _euler).expand()
    return tuple(sympy.Add.make_args(series))


def _euler(exponent: Expr) -> Expr:
    angle = sympy.expand(exponent / sympy.I)
    return sympy.cos(angle) + sympy.I * sympy.sin(angle)
