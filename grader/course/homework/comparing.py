"""What differs between two versions of an assignment. No database access.

Every field counts as a difference unless it is known to be harmless, so a field that is added later is safe.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from grader.assignments import Assignment
from grader.problem.fields import Section, Unjudged
from grader.problem.setting import Setting

_HEADINGS = ("title", "statement")


class Difference(NamedTuple):
    """How the questions of a new version differ from those of an old one. Points and tolerances play no part."""

    # The robot, the units, or what is given.
    in_setting: bool
    # The automatically marked tasks that are new, or ask for something else.
    tasks: frozenset[str]

    @property
    def is_none(self) -> bool:
        """Whether any numbers that suit the old version suit the new one."""
        return not (self.in_setting or self.tasks)


def is_wording_only(old: Assignment, new: Assignment) -> bool:
    """Whether the two differ in nothing but text that marking never reads."""

    def is_wording(owner: Section, name: str, field: FieldInfo) -> bool:
        is_heading = isinstance(owner, Assignment) and name in _HEADINGS
        return is_heading or (Unjudged in field.metadata and field.annotation is str)

    return bool(_without(old, is_wording) == _without(new, is_wording))


@lru_cache(maxsize=256)
def difference(old: Assignment, new: Assignment) -> Difference:
    """What the new version gives or asks that the old one did not."""

    def is_no_part_of_the_question(_owner: Section, name: str, field: FieldInfo) -> bool:
        return Unjudged in field.metadata or name == "tolerance"

    def question(part: Any) -> Any:
        return _without(part, is_no_part_of_the_question)

    in_setting = any(question(getattr(old, name)) != question(getattr(new, name)) for name in Setting.model_fields)
    asked = {task.name: question(task) for task in old.judged_tasks}
    changed = frozenset(task.name for task in new.judged_tasks if question(task) != asked.get(task.name))
    return Difference(in_setting, changed)


def _without(value: Any, is_left_out: Callable[[Section, str, FieldInfo], bool]) -> Any:
    """Part of an assignment as plain data, less some of its fields."""
    if isinstance(value, Section):
        names = [name for name, field in type(value).model_fields.items() if not is_left_out(value, name, field)]
        return {name: _without(getattr(value, name), is_left_out) for name in names}
    if isinstance(value, dict):
        return {key: _without(item, is_left_out) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without(item, is_left_out) for item in value]
    return value
