"""`dh_pose`: a link's transform or the tool's pose in the student's own DH frames, judged against their table."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import PrivateAttr

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.checking.values import judge_value
from grader.checking.verdict import CORRECT, Verdict
from grader.diagnosis.history import History
from grader.diagnosis.search.values import explain_value
from grader.diagnosis.slips.follow_through import follows_from
from grader.kinds.arm.dh_table import DhTableTask, NoTable, sliding_symbols
from grader.kinds.arm.dh_table_fit import Fault
from grader.kinds.arm.pose import POSE_FORM
from grader.kinds.base import Frame, Objections, Task, frame_objections
from grader.kinds.values import AtConfiguration
from grader.problem.errors import FieldError
from grader.problem.fields import Name
from grader.problem.problem import Problem
from grader.problem.setting import Setting
from grader.reading import Formula
from grader.rendering.blocks import prose
from grader.rendering.worksheet import Working, Worksheet
from reference import inverse_pose
from reference.batch import Array
from reference.dh_frames import DhTable


class DhPose(AtConfiguration):
    """The pose of frame `link` in frame `base`. Without a `table`, it is of the last `dh_table` above it."""

    kind: Literal["dh_pose"]
    table: Name | None = None
    link: Frame = "tool"
    base: Frame = 0

    tells_arms_apart: ClassVar[bool] = False
    _table_task: DhTableTask = PrivateAttr()
    # Set on a copy of the task, to judge one student.
    _their_table: DhTable | None = PrivateAttr(None)

    def linked(self, setting: Setting, earlier: Mapping[str, Task]) -> Self:
        tables = {name: task for name, task in earlier.items() if isinstance(task, DhTableTask)}
        name = self.table or next(reversed(tables), "")
        if name not in tables:
            raise FieldError(("table",), "Name a task of kind dh_table that comes before this one.")
        task = self.model_copy(update={"table": name})
        task._table_task = tables[name]
        return task

    def objections(self, setting: Setting) -> Objections:
        yield from frame_objections("link", self.link, setting)
        yield from frame_objections("base", self.base, setting)

    @property
    def follows(self) -> tuple[str, ...]:
        return (self._table_task.name,)

    @property
    def is_telltale(self) -> bool:
        return False

    @property
    def uses_arm(self) -> bool:
        """A slip in the arm shows in the table, and reaches this answer only through that."""
        return False

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return POSE_FORM

    def compute(self, problem: Problem) -> Array:
        table = self._their_table or self._table_task.own_table(problem)
        poses = table.poses(problem.inputs[self.at])
        start, end = (poses[..., _rows_up_to(frame, table), :, :] for frame in (self.base, self.link))
        return np.asarray(inverse_pose(start) @ end)

    def evaluate(self, formula: Formula, problem: Problem) -> ArrayAnswer:
        return super().evaluate(sliding_symbols(formula, problem), problem)

    def judge(self, submitted: ArrayAnswer) -> Verdict:
        theirs = self._in_their_frames(submitted)
        if theirs is None:
            verdict = judge_value(self, submitted)
            advice = f"This is judged in the frames of your {self.table}, so hand in that table too."
            return verdict if verdict.correct else Verdict(message=advice, settled=True)
        task, on_their_table, fault = theirs
        verdict = judge_value(task, on_their_table)
        if not verdict.correct:
            if fault and judge_value(self, submitted).correct:
                return CORRECT
            return replace(verdict, message=f"This does not agree with your {self.table}. {verdict.message}")
        if fault and task._last_row_used > fault.good_rows:
            is_right_anyway = judge_value(self, submitted).correct
            return (
                CORRECT if is_right_anyway else Verdict(message=f"This agrees with your {self.table}, which is wrong.")
            )
        return CORRECT

    def explain(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        theirs = self._in_their_frames(submitted)
        assert theirs is not None
        task, on_their_table, fault = theirs
        if fault is None:
            return explain_value(task, on_their_table, seen, history)
        was_attempted = any(earlier.task.name == self.table for earlier in history.wrong)
        if was_attempted and judge_value(task, on_their_table).correct:
            return follows_from(self._table_task.name)
        return seen

    def _in_their_frames(self, submitted: ArrayAnswer) -> tuple[Self, ArrayAnswer, Fault | None] | None:
        """The task and the attempt with the student's table in place of the solver's, and that table's fault."""
        if self._table_task.name not in submitted.earlier:
            return None
        try:
            table, fault = self._table_task.best_table(submitted.earlier[self._table_task.name])
        except NoTable:
            return None
        task = self.model_copy()
        task._their_table = table
        # The problem is made anew, since it remembers the solver's answer.
        return task, replace(submitted, task=task, problem=submitted.problem.changed()), fault

    @property
    def _last_row_used(self) -> int:
        assert self._their_table is not None
        return max(_rows_up_to(frame, self._their_table) for frame in (self.base, self.link))

    def working(self, sheet: Worksheet) -> Working:
        start, end = ("the last frame" if frame == "tool" else f"frame {frame}" for frame in (self.base, self.link))
        yield prose(
            f"Put the joint values into `{self.table}`, and multiply the transforms of the rows from {start} to {end}. "
            "Other frames give another matrix, which is right if it agrees with their table."
        )


def _rows_up_to(frame: Frame, table: DhTable) -> int:
    return len(table.entries) if frame == "tool" else table.rows_up_to(frame)
