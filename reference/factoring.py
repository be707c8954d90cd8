"""Factors of a polynomial in many variables, in bounded time.

sympy's `factor_list` is randomised, and with a dozen lengths as variables it may take a second or never finish.
"""

from collections import Counter

from sympy.polys.rings import PolyElement, ring

_FEW_VARIABLES, _FEW_TERMS = 4, 20


def factorise(polynomial: PolyElement) -> tuple[PolyElement, list[tuple[PolyElement, int]]]:
    """A constant, and factors with their powers. A long factor in many variables may be left in one piece."""
    powers = Counter(_factors(polynomial))
    return polynomial.ring(polynomial.LC), list(powers.items())


def _factors(polynomial: PolyElement) -> list[PolyElement]:
    """Monic, with repeats. A factor that lacks x divides each coefficient of x, so the shortest one reveals it."""
    degrees = {x: polynomial.degree(x) for x in polynomial.ring.gens if polynomial.degree(x) > 0}
    if not degrees:
        return []
    x = min(degrees, key=degrees.__getitem__)
    shortest = min(filter(None, (polynomial.coeff_wrt(x, k) for k in range(degrees[x] + 1))), key=len)
    found = []
    for candidate in [x] * degrees[x] + _factors(shortest):
        quotient, remainder = polynomial.div(candidate)
        if not remainder:
            polynomial = quotient
            found.append(candidate)
    if found:
        return found + _factors(polynomial)
    if degrees[x] == 1 or (len(degrees) > _FEW_VARIABLES and len(polynomial) > _FEW_TERMS):
        return [polynomial.monic()]
    smaller = ring([variable.as_expr() for variable in degrees], polynomial.ring.domain)[0]
    _, powers = polynomial.set_ring(smaller).factor_list()
    return [factor.set_ring(polynomial.ring).monic() for factor, power in powers for _ in range(power)]
