"""Runs the numeric formulas on sympy expressions, with every number in its exact form."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Matrix

from reference import scalars
from reference.amounts import Amount, Term, Values, parse_amount, tree_of
from reference.batch import Array, is_symbolic
from reference.frames import Segments
from reference.geometry import Layout
from reference.model import Model
from reference.trig import TrigRing

Groups = Sequence[Sequence[Expr]]


def exact(value: Any) -> Expr:
    """0.025 as 1/40, and 1.5707963267948966 as π/2. URDF files give π/2 to ten digits or so, which also counts."""
    if is_symbolic(value):
        return value
    twelfths = round(value * 12 / math.pi)
    if twelfths and abs(twelfths) <= 48 and abs(value - twelfths * math.pi / 12) < 1e-9:
        return sympy.pi * twelfths / 12
    simple = Fraction(float(value)).limit_denominator(10_000)
    return sympy.Rational(simple if math.isclose(simple, value, rel_tol=1e-15) else repr(float(value)))


class ExactValues(Values):
    def __init__(self, arm: Model) -> None:
        self.named = {name: exact(value) for name, value in arm.parameters.items()}
        self.named |= {"pi": sympy.pi, "deg": sympy.pi / 180}

    def of_term(self, term: Term) -> Expr:
        if term.name is None:
            return exact(term.factor)
        if term.name in self.named:
            return exact(term.factor) * self.named[term.name]
        return exact(term.factor) * scalars.compute(tree_of(term.name), self.named, exact)

    def of(self, amount: Amount) -> Expr:
        return sympy.Add(*map(self.of_term, parse_amount(amount)))


def exact_segments(arm: Model) -> Segments:
    return arm._steps(ExactValues(arm))


def column(values: Iterable[Any]) -> Array:
    """One configuration as a batch of one, (n, 1)."""
    entries = list(values)
    if any(np.ndim(entry) for entry in entries):
        raise ValueError("Symbols go with one configuration, not with a batch.")
    return np.array([[exact(entry)] for entry in entries], dtype=object)


def run_on_symbols(arm: Model, formula: Callable[..., Array], arguments: Sequence[Array]) -> Matrix:
    columns = [column(argument) for argument in arguments]
    result = formula(exact_segments(arm), *columns)[..., 0]
    return tidy(Matrix(result), parallel_angles(arm, columns[0][:, 0]))


def tidy(matrix: Matrix, together: Groups = ()) -> Matrix:
    """Each entry expanded, with sin² + cos² gone, and with the angles of each group in `together` written as sums.

    >>> from sympy import cos, sin, symbols
    >>> a, b = symbols("a b")
    >>> tidy(Matrix([cos(a) * cos(b) - sin(a) * sin(b)]), together=[[a, b]])
    Matrix([[cos(a + b)]])
    """
    trig = TrigRing(matrix)
    return matrix.applyfunc(lambda entry: trig.lower(trig.lift(entry), together))


def parallel_angles(arm: Model, q: Sequence[Expr] | Array) -> Groups:
    """The variables of neighbouring revolute joints with parallel axes, which add up as in cos(q2 + q3)."""
    numeric = arm.with_parameters(**{name: 0.37 for name, value in arm.parameters.items() if is_symbolic(value)})
    return [[q[joint] for joint in run] for run in Layout(numeric).parallel_runs(arm.n) if len(run) > 1]
