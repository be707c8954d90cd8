"""An assignment as a whole: what is given, and what is asked."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field

from grader.answers.base import DEFAULT_TOLERANCE, Tolerance
from grader.diagnosis.credit import Credit
from grader.diagnosis.registry import known_slips
from grader.expressions.registry import Role
from grader.expressions.usage import merged_roles
from grader.kinds.base import Task
from grader.kinds.registry import AnyTask
from grader.problem.conventions import Conventions
from grader.problem.setting import Setting

CONVENTIONS = Conventions().markdown()

MAX_TASKS = 40


class Assignment(Setting):
    """A checked assignment file. `parse_assignment` makes one."""

    format: Literal["1"]
    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
    title: Annotated[str, Field(min_length=1, max_length=200)]
    statement: Annotated[str, Field(max_length=50_000)] = ""
    tolerance: Tolerance = DEFAULT_TOLERANCE
    credit: Credit = Field(default_factory=dict)
    # Whether numbers are drawn again until they tell common mistakes from the right answers.
    reveal_slips: bool = False
    tasks: Annotated[tuple[AnyTask, ...], Field(min_length=1, max_length=MAX_TASKS)]

    def __hash__(self) -> int:
        return self._hash_of_content

    @cached_property
    def _hash_of_content(self) -> int:
        """A hash of all fields. Without it, caches would compare versions of one assignment field by field."""
        return hash(repr(self))

    @property
    def max_score(self) -> float:
        """The points of all the tasks, those that are marked by hand included."""
        return round(sum(task.points for task in self.tasks), 4)

    @property
    def judged_tasks(self) -> list[Task]:
        """The tasks that are marked automatically."""
        return [task for task in self.tasks if not task.marked_by_hand]

    @property
    def configurations(self) -> list[str]:
        """The inputs that some task uses as joint values at which something is asked."""
        names: set[str] = set()
        for task in self.tasks:
            names.update(task.traits.configurations)
        return sorted(names)

    def roles(self) -> dict[str, Role]:
        """What each name is used as. How an answer is used says something of its own names, so work backwards."""
        roles: dict[str, Role] = {}
        for task in reversed(self.tasks):
            roles = merged_roles(task.roles(roles.get(task.name)), roles)
        return self._with_definitions(roles)

    def credit_for(self, task: Task, code: str) -> float:
        """The share of the task's points that an answer with this diagnosis earns."""
        if code in task.foreseen_mistakes:
            return task.foreseen_mistakes[code].credit
        return task.credit.get(code, self.credit.get(code, known_slips()[code].credit))
