"""An arm's formulas as a textbook prints them, with c₂₃ for cos(q₂ + q₃)."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import product

import sympy
from sympy import Expr, Matrix

from grader.rendering.blocks import equations, folded, inline, matrix_tex, prose
from reference import Chain, singularity_kinds
from reference.amounts import Values
from reference.batch import Array
from reference.geometry import Layout
from reference.symbolic import determinant, joint_symbols

# Counted in printed symbols: the widest matrix that fits the page, and the longest formula that anyone would read.
_WIDEST, _LONGEST = 95, 6000


class Formulas:
    """The formulas of one arm. Formulas grow very fast with the arm, so `short` says whether to ask for them at all."""

    def __init__(self, chain: Chain) -> None:
        self.arm, self.q = chain.with_symbols(), joint_symbols(chain)
        fixed = [t for t in chain.transforms if t.amount.name not in chain.joints]
        angles = chain.n + sum(t.rotates and not _is_quarter_turn(*t.amount) for t in fixed)
        lengths = sum(not t.rotates for t in fixed)
        parallel = max(map(len, Layout(chain).parallel_runs(chain.n)), default=0)
        self.short = angles <= 6 and lengths <= 12 and parallel <= 4
        self.short_determinant = self.short and (angles <= 4 or bool(singularity_kinds(chain)))
        values = Values(chain.parameters)
        point_like = all(
            not any(map(values.of, body.centre)) and len({body.inertia[k][k] for k in range(3)}) == 1
            for body in chain.bodies
        )
        self.short_dynamics = self.short and (angles <= 3 or (point_like and lengths <= 6 and parallel <= 3))
        self._determinants: dict[tuple[int, ...], Expr] = {}

    def determinant(self, rows: Sequence[int]) -> Expr:
        if tuple(rows) not in self._determinants:
            self._determinants[tuple(rows)] = determinant(self.arm, rows)
        return self._determinants[tuple(rows)]

    def vanishing_factor(self, rows: Sequence[int], chain: Chain, q: Array) -> Expr | None:
        """The factor of the determinant that is zero at `q`, if just one is."""
        values = {sympy.Symbol(name, real=True): value for name, value in chain.parameters.items()}
        values |= dict(zip(self.q, q.tolist(), strict=True))
        factors = [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(self.determinant(rows))]
        zero = [factor for factor in factors if factor.has(*self.q) and abs(factor.subs(values)) < 1e-6]
        return zero[0] if len(zero) == 1 else None

    def tex(self, expression: Expr, *, brief: bool = True, names: Mapping[Expr, str] = {}) -> str:
        """An expression as TeX. `names` has the TeX of any symbols besides the arm's."""
        decimals = {x: sympy.Float(x, 10) for x in expression.atoms(sympy.Rational) if x.q > 4}
        calls = expression.atoms(sympy.sin, sympy.cos) if brief else ()
        short = {call: named for call in calls if (named := self._shorthand(call))}
        plain = expression.xreplace(decimals | {call: symbol for call, (symbol, _) in short.items()})
        tex = str(sympy.latex(plain, symbol_names={**names, **dict(short.values())}, full_prec=False, min=-9, max=12))
        return tex.replace(r"\left(", "(").replace(r"\right)", ")")

    def matrix(self, name: str, matrix: Matrix) -> str:
        """The matrix whole if it fits the page, and otherwise a column at a time."""
        cells = [[self.tex(_gathered(entry)) for entry in row] for row in matrix.tolist()]
        columns = list(zip(*cells, strict=True))
        if sum(_width(cell) for row in cells for cell in row) > _LONGEST:
            return ""
        if matrix.cols == 1 or sum(max(map(_width, column)) + 2 for column in columns) <= _WIDEST:
            return equations(f"{name} = {matrix_tex(cells)}")
        parts = (f"{{{name}}}_{{:,{j}}} = {matrix_tex(zip(column))}" for j, column in enumerate(columns, start=1))
        return folded("The formula, column by column", equations(*parts))

    def entries(self, entries: dict[str, Expr], names: Mapping[Expr, str] = {}) -> str:
        """Long sums, each term an element of its own so that the lines can break."""
        lines = []
        for name, expression in entries.items():
            terms = [self.tex(term, names=names) for term in sympy.Add.make_args(_gathered(expression, *names))]
            signed = [
                term if k == 0 else "{}" + term if term[0] == "-" else "{}+" + term for k, term in enumerate(terms)
            ]
            lines.append(f'<p class="sum">{" ".join(map(inline, [name + " ={}", *signed]))}</p>')
        return "".join(lines) if sum(map(len, lines)) < 100 * _LONGEST else ""

    def coriolis(self) -> str:
        """The Christoffel matrix entry by entry, or nothing if it is too long to read."""
        # sympy prints factors in the order of their names, and ~~ comes after every sine and cosine.
        names = {sympy.Symbol(f"~~{joint}"): rf"\dot q_{{{joint}}}" for joint in range(1, self.arm.n + 1)}
        matrix = self.arm.coriolis(self.q, list(names))
        places = product(range(self.arm.n), repeat=2)
        return self.entries({f"C_{{{i + 1}{j + 1}}}": sympy.expand(matrix[i, j]) for i, j in places}, names)

    def _shorthand(self, call: Expr) -> tuple[Expr, str] | None:
        """A stand-in for the sine or cosine of a sum of joints, and its TeX."""
        angles = sympy.Add.make_args(call.args[0])
        if not set(angles) <= set(self.q):
            return None
        numbers = "".join(str(k) for k, angle in enumerate(self.q, start=1) if angle in angles)
        letter = "s" if call.func is sympy.sin else "c"
        # sympy prints factors in the order of their names, and ~ comes after every length's.
        return sympy.Symbol(f"~{numbers}~{letter}"), f"{letter}_{{{numbers}}}"


@lru_cache(maxsize=32)
def formulas_of(chain: Chain) -> Formulas:
    return Formulas(chain)


def legend() -> str:
    return prose(r"In the formulas, $s_2$ stands for $\sin q_2$, $c_{23}$ for $\cos(q_2 + q_3)$, and so on.")


def _is_quarter_turn(factor: float, name: str | None) -> bool:
    turns = 2 * factor if name == "pi" else 2 * factor / math.pi
    return name in (None, "pi") and abs(turns - round(turns)) < 5e-10


def _gathered(expression: Expr, *rates: Expr) -> Expr:
    """Terms with the same sines, cosines and rates as one: a₂ c₂ + d₃ c₂ becomes (a₂ + d₃) c₂."""
    coefficients = defaultdict(list)
    for term in sympy.Add.make_args(expression):
        coefficient, waves = term.as_independent(sympy.sin, sympy.cos, *rates, as_Add=False)
        coefficients[waves].append(coefficient)
    return sympy.Add(
        *(sympy.factor_terms(sympy.Add(*parts), clear=False) * waves for waves, parts in coefficients.items())
    )


def _width(tex: str) -> int:
    return len(re.sub(r"\\[a-z]+|[{}_^ ]", "", tex))
