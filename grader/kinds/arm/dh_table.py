"""`dh_table`: the student assigns the frames, and any choice that describes the arm is right."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, permutations
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer, squeezed
from grader.answers.symbols import hidden_configurations, make_scope
from grader.checking.verdict import CORRECT, Diagnosis, Verdict
from grader.checking.wording import wrong_shape
from grader.diagnosis.history import History
from grader.diagnosis.slips.layout import TRANSPOSED
from grader.diagnosis.slips.tables import DH_CONVENTION
from grader.diagnosis.slips.units import other_angle_unit
from grader.kinds.arm.dh_table_fit import Fault, first_fault
from grader.kinds.base import Task
from grader.problem.errors import FieldError
from grader.problem.fields import Name
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.reading import Formula
from grader.reading.names import folded
from grader.rendering.blocks import equations, numbers_tex, prose
from grader.rendering.worksheet import Working, Worksheet
from reference.batch import Array
from reference.dh_frames import COLUMNS, THETA, D, DhTable, assign_frames

# Rows without a joint: for the base, for the tool, or for a frame in between.
MAX_FIXED_ROWS = 3
_USUAL_COLUMNS = {"standard": COLUMNS, "modified": ("alpha", "a", "d", "theta")}
_PRODUCTS = {"standard": "Rz(theta) Tz(d) Tx(a) Rx(alpha)", "modified": "Rx(alpha) Tx(a) Rz(theta) Tz(d)"}
_IS_ANGLE = np.array([True, False, False, True])


def _each_once(columns: tuple[str, ...]) -> tuple[str, ...]:
    if sorted(columns) != sorted(COLUMNS):
        raise ValueError("List theta, d, a and alpha, each once, in the order of the table's columns.")
    return columns


class NoTable(ValueError):
    """An answer that cannot be read as a DH table. The text is for the student."""


class DhTableTask(Task):
    """Asks for a DH table. It must give the arm's joint axes and the tool's origin at every q."""

    kind: Literal["dh_table"]
    convention: Literal["standard", "modified"] = "standard"
    columns: Annotated[tuple[str, ...], AfterValidator(_each_once)] | None = None
    # Whether frame 0 is the base frame, or is the student's to place.
    base: Literal["given", "free"] = "given"
    ends_at: Literal["tool", "last_axis"] = "tool"
    # The joint values that a table of numbers may have been filled in at, instead of at zero.
    at: Name | None = None

    def linked(self, setting: Setting, earlier: Mapping[str, Task]) -> Self:
        joint_values = setting.inputs.get(self.at or "q")
        if joint_values is not None and joint_values.shape(setting.chain.n) == (setting.chain.n,):
            return self.model_copy(update={"at": self.at or "q"})
        if self.at:
            raise FieldError(("at",), f"{self.at} must be an input that holds joint values.")
        return self

    @property
    def inputs(self) -> tuple[str, ...]:
        return (self.at,) if self.at else ()

    @property
    def column_names(self) -> tuple[str, ...]:
        """The table's columns, in the order in which the student writes them."""
        return self.columns or _USUAL_COLUMNS[self.convention]

    @property
    def _order(self) -> list[int]:
        """For each of the student's columns, its place among θ, d, a and α."""
        return [COLUMNS.index(name) for name in self.column_names]

    def answer_spec(self, problem: Problem) -> ArraySpec:
        is_angle = _IS_ANGLE[self._order]
        return ArraySpec(
            (None, 4),
            lengths=1 - is_angle,
            angles=is_angle,
            blocks=is_angle * 1,
            substitute=self._substitute,
            notes=(self._note(problem),),
        )

    def own_table(self, problem: Problem) -> DhTable:
        """The solver's DH table."""
        return self._assigned(problem)[0]

    def _assigned(self, problem: Problem) -> tuple[DhTable, Array]:
        modified = self.convention == "modified"
        return problem.remember(("dh", modified), lambda: assign_frames(problem.chain, modified=modified))

    def _is_in_base_frame(self, problem: Problem) -> bool:
        """The convention may not allow it, as when the first axis is not the base's z."""
        return self.base == "given" and bool(np.allclose(self._assigned(problem)[1], np.eye(4)))

    def compute(self, problem: Problem) -> Array:
        table = self.own_table(problem)
        rows = len(table.entries) if self.ends_at == "tool" else problem.chain.n
        return table.entries[:rows, self._order]

    def _substitute(self, formula: Formula, problem: Problem) -> ArrayAnswer:
        """The values are the table at q = 0. `tables_in` finds from the formula where the joints are."""
        formula = sliding_symbols(formula, problem)
        at_home = formula.evaluate(make_scope(problem, np.zeros((1, problem.chain.n))))
        return ArrayAnswer(self, problem, squeezed(at_home), formula)

    def tables_in(self, submitted: ArrayAnswer) -> list[DhTable]:
        """Each table that the answer may stand for, the plainest first. Raises NoTable."""
        n = submitted.problem.chain.n
        shape = submitted.shape if len(submitted.shape) != 1 else (1, *submitted.shape)
        if len(shape) != 2 or shape[1] != 4 or not n <= shape[0] <= n + MAX_FIXED_ROWS:
            raise NoTable(wrong_shape(f"a {n}×4 matrix, with a row for each joint", submitted.shape).message)
        return list(self._tables(submitted, self._order, self.convention))

    def _tables(self, submitted: ArrayAnswer, order: list[int], convention: str) -> Iterator[DhTable]:
        """A row without a variable may be a joint's, by its offset, or a fixed one."""
        problem, chain = submitted.problem, submitted.problem.chain
        entries = submitted.values[0].reshape(-1, 4)[:, np.argsort(order)]
        named = _named_joints(submitted, order)
        directions = tuple(named[joint][1] if joint in named else 1 for joint in range(chain.n))
        placings = [
            rows
            for rows in combinations(range(len(entries)), chain.n)
            if all(rows[joint] == row for joint, (row, _) in named.items())
        ]
        if not placings:
            raise NoTable("The joint variables must come in their order, each in a row of its own.")
        for rows in placings:
            yield DhTable(entries, rows, chain.revolute, directions, convention == "modified")
        for rows in placings if self.at and not named else ():
            at_zero = entries.copy()
            at_zero[rows, np.where(chain.revolute, THETA, D)] -= problem.inputs[self.at or ""]
            yield DhTable(at_zero, rows, chain.revolute, directions, convention == "modified")

    def best_table(self, submitted: ArrayAnswer) -> tuple[DhTable, Fault | None]:
        """The reading of the answer that holds for the most rows, and its fault if it has one. Raises NoTable."""
        tried = []
        for table in self.tables_in(submitted):
            fault = self._fault(table, submitted.problem)
            if fault is None:
                return table, None
            tried.append((table, fault))
        return max(tried, key=lambda found: found[1].good_rows)

    def _fault(self, table: DhTable, problem: Problem) -> Fault | None:
        in_base_frame, to_tool = self._is_in_base_frame(problem), self.ends_at == "tool"
        return first_fault(table, problem.chain, self.tolerance, in_base_frame=in_base_frame, to_tool=to_tool)

    def check(self, submitted: ArrayAnswer) -> Verdict:
        try:
            _, fault = self.best_table(submitted)
        except NoTable as error:
            return Verdict(message=str(error))
        return Verdict(message=fault.message) if fault else CORRECT

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        n = submitted.problem.chain.n
        if not submitted.values.any():
            return seen
        for diagnosis, other, order, convention in self._other_readings(submitted):
            if other.shape[-1:] != (4,) or not n <= other.values.size // 4 <= n + MAX_FIXED_ROWS:
                continue
            try:
                # Only the plainest reading is tried, so that the work stays small and chance explains nothing.
                table = next(self._tables(other, order, convention))
            except NoTable:
                continue
            if self._fault(table, submitted.problem) is None:
                return Verdict(diagnoses=(diagnosis,))
        return seen

    def _other_readings(self, submitted: ArrayAnswer) -> Iterator[tuple[Diagnosis, ArrayAnswer, list[int], str]]:
        """Slips under which the answer may be a right table: each with the answer, its columns and its convention."""
        if len(submitted.shape) > 2:
            return
        if submitted.shape[-1:] == (4,):
            diagnosis, factor = other_angle_unit(submitted.problem.assignment.conventions)
            converted = replace(submitted, values=submitted.values / np.where(_IS_ANGLE[self._order], factor, 1))
            yield diagnosis, converted, self._order, self.convention
        if len(submitted.shape) == 2 and submitted.formula is None:
            yield TRANSPOSED.diagnosis(), replace(submitted, values=submitted.values.mT), self._order, self.convention
        for convention in sorted(_PRODUCTS, key=lambda name: name != self.convention):
            for order in permutations(range(4)):
                yield self._other_layout(list(order), convention), submitted, list(order), convention

    def _other_layout(self, order: list[int], convention: str) -> Diagnosis:
        if convention != self.convention:
            finding = f"Your table is in {convention} DH. Use {self.convention} DH: {_PRODUCTS[self.convention]}."
        else:
            theirs = ", ".join(COLUMNS[place] for place in order)
            finding = f"Your columns are {theirs}. Put them in the order {', '.join(self.column_names)}."
        return DH_CONVENTION.diagnosis(finding=finding)

    def _note(self, problem: Problem) -> str:
        frame_0 = "Frame 0 is the base frame" if self._is_in_base_frame(problem) else "Frame 0 is yours to place"
        last = ", and the last frame has its origin at the tool" if self.ends_at == "tool" else ""
        return (
            f"`{self.name}` has a row for each joint, which stands for {_PRODUCTS[self.convention]}, and the columns "
            f"{', '.join(self.column_names)}. A joint's entry is its offset, or a formula such as `q2 + pi/2`. "
            f"{frame_0}{last}. Up to {MAX_FIXED_ROWS} more rows may be fixed ones."
        )

    def working(self, sheet: Worksheet) -> Working:
        modified = self.convention == "modified"
        yield prose(
            f"Put $z_{{{'i' if modified else 'i-1'}}}$ on the axis of joint $i$, pointing the way in which its value "
            "grows. Put each $x$ on the common normal of two neighbouring axes. Then $\\theta$ and $d$ are the turn "
            "and the shift along $z$ from one $x$ to the next, and $\\alpha$ and $a$ are those along $x$ from one $z$ "
            "to the next."
        )
        frame_0 = self._assigned(sheet.problem)[1]
        if not np.allclose(frame_0, np.eye(4)):
            yield prose("The base frame cannot be frame 0. Here frame 0 has this pose in it:")
            yield equations(numbers_tex(frame_0))
        yield prose(
            f"The columns are {', '.join(self.column_names)}. Each joint's value is added to its entry. Other frames "
            "are right too: an $x$ may point the other way, and between parallel axes it may lie anywhere."
        )


def sliding_symbols(formula: Formula, problem: Problem) -> Formula:
    """The formula with the joint's own name for d3, if the third joint slides and no length is called d3."""
    chain = problem.chain
    taken = {folded(name) for name in (*chain.parameters, *chain.joints)}
    slides = {f"d{number}": joint for number, joint in enumerate(chain.joints, 1) if not chain.revolute[number - 1]}
    names = {name: slides.get(folded(name), name) if folded(name) not in taken else name for name in formula.symbols}
    steps = tuple(("symbol", names.get(step[1], step[1])) if step[0] == "symbol" else step for step in formula.steps)
    return replace(formula, steps=steps, symbols=frozenset(names.values()))


def _named_joints(submitted: ArrayAnswer, order: list[int]) -> dict[int, tuple[int, int]]:
    """For each joint whose variable the table holds, its row and its sign. Raises NoTable."""
    if submitted.formula is None:
        return {}
    chain = submitted.problem.chain
    q = np.vstack([np.zeros(chain.n), hidden_configurations(submitted.problem, np.ones(chain.n))])
    values = submitted.formula.evaluate(make_scope(submitted.problem, q)).real.reshape(len(q), -1, 4)
    changes = (values - values[0])[..., np.argsort(order)]
    named = {}
    for row, column in np.argwhere(~(np.abs(changes) < 1e-9).all(axis=0)).tolist():
        fits = [
            (joint, sign)
            for joint in range(chain.n)
            for sign in (1, -1)
            if np.allclose(changes[:, row, column], sign * q[:, joint], atol=1e-6)
        ]
        if not fits or fits[0][0] in named:
            raise NoTable(
                f"In row {row + 1}, {COLUMNS[column]} must be a constant, or the row's joint variable plus an offset."
            )
        joint, sign = fits[0]
        if column != (THETA if chain.revolute[joint] else D):
            moves, belongs = ("turns", "theta") if chain.revolute[joint] else ("slides", "d")
            raise NoTable(f"Joint {joint + 1} {moves}, so its variable belongs in {belongs}, not in {COLUMNS[column]}.")
        named[joint] = row, sign
    return named
