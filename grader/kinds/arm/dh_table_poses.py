"""`dh_pose`: a link's transform or the tool's pose in the student's own DH frames, checked against their table."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import PrivateAttr

from grader.answers.array_spec import ArraySpec
from grader.answers.arrays import ArrayAnswer
from grader.answers.symbols import with_joint_values
from grader.answers.traits import Traits
from grader.checking.values import check_value
from grader.checking.verdict import CORRECT, Verdict
from grader.diagnosis.history import History
from grader.diagnosis.search.values import explain_value
from grader.diagnosis.slips.follow_through import follows_from
from grader.kinds.arm.dh_table import DhTableTask, NoTable, sliding_symbols
from grader.kinds.arm.dh_table_fit import Fault
from grader.kinds.arm.pose import POSE_SPEC
from grader.kinds.base import FileErrors, Frame, Task, frame_errors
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

    _table_task: DhTableTask = PrivateAttr()
    # Set on a copy of the task, to check one student.
    _their_table: DhTable | None = PrivateAttr(None)

    def linked(self, setting: Setting, earlier: Mapping[str, Task]) -> Self:
        tables = {name: task for name, task in earlier.items() if isinstance(task, DhTableTask)}
        name = self.table or next(reversed(tables), "")
        if name not in tables:
            raise FieldError(("table",), "Name a task of kind dh_table that comes before this one.")
        task = self.model_copy(update={"table": name})
        task._table_task = tables[name]
        return task

    def file_errors(self, setting: Setting) -> FileErrors:
        yield from frame_errors("link", self.link, setting)
        yield from frame_errors("base", self.base, setting)

    @property
    def follows(self) -> tuple[str, ...]:
        return (self._table_task.name,)

    @property
    def traits(self) -> Traits:
        # A mistake in the arm shows in the table, and reaches this answer only through that.
        return super().traits._replace(
            has_one_answer=False, uses_arm=False, uses_jacobians=False, tells_arms_apart=False
        )

    def answer_spec(self, problem: Problem) -> ArraySpec:
        return replace(POSE_SPEC, substitute=self._substitute)

    def compute(self, problem: Problem) -> Array:
        table = self._their_table or self._table_task.own_table(problem)
        poses = table.poses(problem.inputs[self.at])
        start, end = (poses[..., _rows_up_to(frame, table), :, :] for frame in (self.base, self.link))
        return np.asarray(inverse_pose(start) @ end)

    def _substitute(self, formula: Formula, problem: Problem) -> ArrayAnswer:
        return with_joint_values(self, problem, sliding_symbols(formula, problem))

    def check(self, submitted: ArrayAnswer) -> Verdict:
        theirs = self._in_their_frames(submitted)
        if theirs is None:
            verdict = check_value(self, submitted)
            advice = f"This is checked in the frames of your {self.table}, so hand in that table too."
            return verdict if verdict.correct else Verdict(message=advice, settled=True)
        task, on_their_table, fault = theirs
        verdict = check_value(task, on_their_table)
        if not verdict.correct:
            if fault and check_value(self, submitted).correct:
                return CORRECT
            return replace(verdict, message=f"This does not agree with your {self.table}. {verdict.message}")
        if fault and task._last_row_used > fault.good_rows:
            is_right_anyway = check_value(self, submitted).correct
            return (
                CORRECT if is_right_anyway else Verdict(message=f"This agrees with your {self.table}, which is wrong.")
            )
        return CORRECT

    def diagnose(self, submitted: ArrayAnswer, seen: Verdict, history: History) -> Verdict:
        theirs = self._in_their_frames(submitted)
        assert theirs is not None
        task, on_their_table, fault = theirs
        if fault is None:
            return explain_value(task, on_their_table, seen, history)
        was_attempted = any(earlier.task.name == self.table for earlier in history.wrong)
        if was_attempted and check_value(task, on_their_table).correct:
            return follows_from(self._table_task.name)
        return seen

    def _in_their_frames(self, submitted: ArrayAnswer) -> tuple[Self, ArrayAnswer, Fault | None] | None:
        """The task and the answer with the student's table in place of the solver's, and that table's fault."""
        their_table = submitted.earlier.get(self._table_task.name)
        if not isinstance(their_table, ArrayAnswer):
            return None
        try:
            table, fault = self._table_task.best_table(their_table)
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
