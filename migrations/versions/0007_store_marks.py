"""Store marks with their history, and hold every amount in points.

Version 0.2.0 scaled grades, overrides and marks by hand to a homework's present points each time that it showed them.
Nothing is scaled any longer, so this writes down the scaled figures that it showed. Version 0.1.0 scaled nothing, so
its figures stay as they are. Once the schema is complete, env.py fills the table of marks from them.
"""

from collections import defaultdict
from datetime import UTC, datetime
from typing import Any, NamedTuple

import sqlalchemy as sa
import yaml
from alembic import context, op

revision = "0007"
down_revision = "0006"

_FIRST_RELEASE = "0001"
_MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    _create_tables()
    op.add_column("submissions", sa.Column("is_excluded", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.alter_column("rubric_items", "share", new_column_name="points")
    op.alter_column("rubric_items", "file_share", new_column_name="file_points")
    op.alter_column("hand_marks", "share", new_column_name="points")
    if context.config.attributes.get("starting_revision") != _FIRST_RELEASE:
        for homework in op.get_bind().execute(sa.text("SELECT id, version, max_score FROM homework")).all():
            _Homework(homework).write_down_what_was_shown()


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer(), primary_key=True)


def _reference(name: str, target: str, *, nullable: bool = False, index: bool = False) -> sa.Column[int]:
    return sa.Column(name, sa.Integer(), sa.ForeignKey(f"{target}.id"), nullable=nullable, index=index)


def _create_tables() -> None:
    op.create_table(
        "marks",
        _id(),
        _reference("homework_id", "homework"),
        _reference("user_id", "users"),
        sa.Column("score", sa.Double()),
        sa.Column("out_of", sa.Double(), nullable=False),
        sa.Column("is_excused", sa.Boolean(), nullable=False),
        sa.Column("is_overridden", sa.Boolean(), nullable=False),
        sa.Column("is_held_down", sa.Boolean(), nullable=False),
        sa.Column("days_late", sa.Integer(), nullable=False),
        sa.Column("pending_names", sa.Text(), nullable=False),
        sa.Column("counted_id", sa.Integer()),
        sa.Column("first_graded_id", sa.Integer()),
        sa.Column("newest_finished_id", sa.Integer(), nullable=False),
        sa.UniqueConstraint("homework_id", "user_id"),
    )
    op.create_table(
        "staff_actions",
        _id(),
        _reference("course_id", "courses", index=True),
        _reference("homework_id", "homework", nullable=True),
        _reference("user_id", "users", nullable=True),
        _reference("actor_id", "users", nullable=True),
        sa.Column("at", _MOMENT, nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("marks_moved", sa.Integer(), nullable=False),
        sa.Column("why_final", sa.Text(), nullable=False),
        sa.Column("undone_at", _MOMENT),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "undo_rows",
        _id(),
        _reference("action_id", "staff_actions", index=True),
        _reference("user_id", "users", nullable=True),
        sa.Column("table_name", sa.Text(), nullable=False),
        sa.Column("row_id", sa.Integer(), nullable=False),
        sa.Column("before", sa.JSON(none_as_null=True)),
        sa.Column("after", sa.JSON(none_as_null=True)),
    )
    op.create_table(
        "mark_changes",
        _id(),
        _reference("homework_id", "homework"),
        _reference("user_id", "users"),
        sa.Column("at", _MOMENT, nullable=False),
        _reference("actor_id", "users", nullable=True),
        sa.Column("reason", sa.Text(), nullable=False),
        _reference("action_id", "staff_actions", nullable=True, index=True),
        sa.Column("old_score", sa.Double()),
        sa.Column("old_out_of", sa.Double(), nullable=False),
        sa.Column("was_excused", sa.Boolean(), nullable=False),
        sa.Column("score", sa.Double()),
        sa.Column("out_of", sa.Double(), nullable=False),
        sa.Column("is_excused", sa.Boolean(), nullable=False),
    )
    op.create_index("ix_mark_changes_homework_id_user_id", "mark_changes", ["homework_id", "user_id"])


def _table(name: str, plain: str, **typed: Any) -> sa.TableClause:
    columns: list[sa.ColumnClause[Any]] = [sa.column(column) for column in plain.split()]
    return sa.table(name, *columns, *(sa.column(column, kind) for column, kind in typed.items()))


_SUBMISSIONS = _table("submissions", "id homework_id grade_number repeat_of")
_GRADES = _table(
    "grades",
    "id submission_id number source version grader_version score max_score",
    created_at=_MOMENT,
    verdicts=sa.JSON,
    task_scores=sa.JSON,
    report=sa.JSON,
)
_ITEMS = _table("rubric_items", "id homework_id task points file_points", removed=sa.Boolean)
_HAND_MARKS = _table("hand_marks", "id submission_id task start extra points", item_ids=sa.JSON)
_OVERRIDES = _table(
    "overrides", "id homework_id user_id author_id score out_of covers_through reason created_at", excused=sa.Boolean
)


def _rows(query: sa.Select[*tuple[Any, ...]]) -> list[Any]:
    return list(op.get_bind().execute(query))


def _change(table: sa.TableClause, row_id: int, **values: Any) -> None:
    op.get_bind().execute(table.update().where(table.c.id == row_id).values(values))


def _fraction(points: float, out_of: float) -> float:
    return points / out_of if out_of else 0.0


def _with_merged(fields: dict[str, Any]) -> dict[str, Any]:
    """A YAML mapping, with the fields that its `<<` brings in."""
    return _with_merged(fields["<<"]) | fields if "<<" in fields else fields


class _Points(NamedTuple):
    """What each task of one version of an assignment is worth."""

    automatic: dict[str, float]
    by_hand: dict[str, float]

    @classmethod
    def of(cls, text: str) -> "_Points":
        points = cls({}, {})
        for task in map(_with_merged, _with_merged(yaml.load(text, yaml.BaseLoader))["tasks"]):
            side = points.by_hand if task["kind"] == "manual" else points.automatic
            side[task["name"]] = float(task.get("points", 1))
        return points


class _Scale:
    """How 0.2.0 put a grade from an earlier version on the present points."""

    def __init__(self, then: _Points, present: _Points) -> None:
        self.then, self.present = then.automatic, present.automatic
        added = sum(points for task, points in self.present.items() if task not in self.then)
        removed = sum(points for task, points in self.then.items() if task not in self.present)
        self.factor = _fraction(sum(self.present.values()) - max(0.0, added - removed), sum(self.then.values()))

    def worth(self, task: str) -> float:
        return self.then[task] * self.factor if task in self.then else self.present.get(task, 0.0)

    def shown(self, score: float, task_scores: dict[str, float], hand_marks: list[Any]) -> float:
        """The score that 0.2.0 showed. It held marks by hand as fractions of their task's points."""
        if self.factor == 1 and not hand_marks:
            return score
        total = score * self.factor
        for mark in hand_marks:
            automatic = _fraction(task_scores.get(mark.task, 0.0), self.then.get(mark.task, 0.0))
            total += _gain(mark.points, mark.start, automatic) * self.worth(mark.task)
        return round(min(max(total, 0.0), sum(self.present.values())), 4)


def _gain(by_hand: float, start: float, automatic: float) -> float:
    """What a mark by hand adds to a task's automatic points."""
    return (max(by_hand, automatic) if by_hand >= start else by_hand) - automatic


class _Homework:
    """Rewrites the amounts of one homework."""

    def __init__(self, row: Any) -> None:
        self.id, self.version, self.max_score = row
        texts = sa.text("SELECT number, text FROM homework_versions WHERE homework_id = :id")
        versions = {number: _Points.of(text) for number, text in op.get_bind().execute(texts, {"id": self.id})}
        self.present = versions[self.version]
        self.task_points = self.present.automatic | self.present.by_hand
        self.scales = {number: _Scale(points, self.present) for number, points in versions.items()}

    def write_down_what_was_shown(self) -> None:
        stands = (_GRADES.c.submission_id == _SUBMISSIONS.c.id) & (_GRADES.c.number == _SUBMISSIONS.c.grade_number)
        query = sa.select(*(_GRADES.c[name] for name in ("id", "submission_id", "version", "score", "task_scores")))
        grades = _rows(query.add_columns(_SUBMISSIONS.c.repeat_of).where(stands, self._is_own_submission()))
        as_fractions = self._adjustments()
        self._put_hand_marks_in_points({grade.submission_id: grade.version for grade in grades})
        in_points = self._adjustments()
        for grade in grades:
            # The same answers sent again share the first submission's marks by hand.
            marked_id = grade.repeat_of if grade.repeat_of in in_points else grade.submission_id
            self._keep_shown_score(grade, as_fractions[marked_id], in_points.get(marked_id, []))
        self._keep_shown_overrides()

    def _is_own_submission(self) -> sa.ColumnElement[bool]:
        return _SUBMISSIONS.c.homework_id == int(self.id)

    def _hand_marks(self) -> list[Any]:
        own = sa.select(_SUBMISSIONS.c.id).where(self._is_own_submission())
        return _rows(sa.select(_HAND_MARKS).where(_HAND_MARKS.c.submission_id.in_(own)))

    def _adjustments(self) -> dict[int, list[Any]]:
        """The marks by hand that give points in automatically marked tasks, by submission."""
        by_submission = defaultdict(list)
        for mark in self._hand_marks():
            if mark.points is not None and mark.task not in self.present.by_hand:
                by_submission[mark.submission_id].append(mark)
        return by_submission

    def _put_hand_marks_in_points(self, version_by_submission: dict[int, int]) -> None:
        item_points = {}
        for item in _rows(sa.select(_ITEMS).where(_ITEMS.c.homework_id == self.id)):
            out_of = self.task_points.get(item.task, 0.0)
            points = round(item.points * out_of, 10)
            file_points = item.file_points and round(item.file_points * out_of, 10)
            _change(_ITEMS, item.id, points=points, file_points=file_points)
            item_points[item.id] = 0.0 if item.removed else points
        for mark in self._hand_marks():
            out_of = worth = self.task_points.get(mark.task, 0.0)
            if mark.task not in self.present.by_hand:
                worth = self.scales[version_by_submission.get(mark.submission_id, self.version)].worth(mark.task)
            start, extra, points = (one and round(one * worth, 10) for one in (mark.start, mark.extra, mark.points))
            if points is not None and abs(worth - out_of) > 1e-9:
                # Its rubric items counted for another amount than they say. The difference becomes typed points.
                extra = points - start - sum(item_points.get(item_id, 0.0) for item_id in mark.item_ids)
            _change(_HAND_MARKS, mark.id, start=start, extra=extra, points=points)

    def _keep_shown_score(self, grade: Any, as_fractions: list[Any], in_points: list[Any]) -> None:
        """Add a grade that gives the score which was shown, unless the present one does."""
        scale, old_scores = self.scales[grade.version], grade.task_scores or {}
        shown = scale.shown(grade.score, old_scores, as_fractions)
        task_scores = {task: round(score * scale.factor, 10) for task, score in old_scores.items()}
        gains = sum(_gain(mark.points, mark.start, task_scores.get(mark.task, 0.0)) for mark in in_points)
        if scale.factor == 1 and round(grade.score + gains, 4) == round(shown, 4):
            return
        [old] = _rows(sa.select(_GRADES).where(_GRADES.c.id == grade.id))
        new = {name: value for name, value in old._mapping.items() if name != "id"}
        [(last_number,)] = _rows(sa.select(sa.func.max(_GRADES.c.number)).filter_by(submission_id=old.submission_id))
        new |= {"number": last_number + 1, "source": "upgrade", "created_at": datetime.now(UTC)}
        new |= {"score": round(shown - gains, 10), "task_scores": task_scores}
        new["max_score"] = round(old.max_score * scale.factor, 4)
        for part in (new["report"], *new["report"]["tasks"]):
            for amount in ("score", "max_score"):
                part[amount] = round(part[amount] * scale.factor, 4)
        op.get_bind().execute(_GRADES.insert().values(new))
        _change(_SUBMISSIONS, old.submission_id, grade_number=new["number"])

    def _keep_shown_overrides(self) -> None:
        """An override that was shown scaled is given again, with the score that was shown."""
        own = sa.select(_OVERRIDES).where(_OVERRIDES.c.homework_id == self.id)
        latest = {override.user_id: override for override in _rows(own.order_by(_OVERRIDES.c.id))}
        for override in latest.values():
            if override.score is not None and override.out_of not in (None, self.max_score):
                again = {name: value for name, value in override._mapping.items() if name != "id"}
                again["score"] = round(_fraction(override.score, override.out_of) * self.max_score, 4)
                again["out_of"] = self.max_score
                op.get_bind().execute(_OVERRIDES.insert().values(again))
