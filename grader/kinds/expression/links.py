"""How a task that is written in expressions hangs together with the rest of its assignment."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from grader.expressions import Defined, Definition, Expression, OverTimes, ResultType, parse
from grader.expressions.registry import Function, Role
from grader.expressions.usage import dependencies, merged_roles, roles_of
from grader.kinds.base import Task
from grader.problem.errors import FieldError
from grader.problem.inputs import Fixed, Times
from grader.problem.setting import Setting
from reference.batch import Array

# The names that mark an input as q, dq or ddq where its use does not.
_STATE_NAMES: dict[Role, tuple[str, ...]] = {
    "q": ("q", "theta"),
    "dq": ("dq", "qd", "qdot", "q_dot", "dtheta"),
    "ddq": ("ddq", "qdd", "qddot", "q_ddot", "ddtheta"),
}


@dataclass(frozen=True, eq=False)
class Links:
    """What a task's expressions depend on, directly or through definitions and earlier tasks."""

    # The parameters, inputs, definitions and tasks that the expressions depend on.
    names: frozenset[str] = frozenset()
    inputs: tuple[str, ...] = ()
    earlier: Mapping[str, Task] = field(default_factory=dict)
    # The assignment's definitions, and the earlier tasks that are expressions.
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    # The input whose times the value has a row for.
    times: str | None = None
    # The inputs that a student's formula calls q, dq and ddq.
    states: tuple[str, ...] = ()
    # The inputs that are joint values of the arm.
    configurations: tuple[str, ...] = ()
    roles: Mapping[str, Role] = field(default_factory=dict)
    functions: tuple[Function, ...] = ()
    # For each definition and earlier task, whether it is a count, a complex number or a real one.
    result_types: Mapping[str, ResultType] = field(default_factory=dict)
    is_costly: bool = False
    # The definitions and earlier tasks that are costly in themselves.
    costly: frozenset[str] = frozenset()
    # For each definition and earlier task, the names that it depends on.
    of_names: Mapping[str, frozenset[str]] = field(default_factory=dict)
    # Filled in on first use: the units of the value's entries, by its shape.
    traced_units: dict[tuple[int, ...], Array] = field(default_factory=dict)

    def __eq__(self, other: object) -> bool:
        """Links follow from the file, so they never tell two tasks apart."""
        return isinstance(other, Links)


@dataclass(frozen=True)
class Written:
    """A name that stands for an expression."""

    expression: Expression
    times: str | None = None

    @property
    def definition(self) -> Definition:
        """What a scope evaluates."""
        return OverTimes(Defined(self.expression), self.times) if self.times else Defined(self.expression)


def find_links(
    expressions: Sequence[Expression],
    setting: Setting,
    earlier: Mapping[str, Task],
    written_tasks: Mapping[str, Written],
    summaries: Collection[str],
    named_times: str | None,
) -> Links:
    """The links of some expressions.

    `written_tasks` are the earlier tasks that are expressions, and `summaries` those that sum up all the times."""
    written = {name: Written(parse(text)) for name, text in setting.definitions.items()} | dict(written_tasks)
    of_names = {name: frozenset(task.inputs) for name, task in earlier.items() if name not in written}
    for name in summaries:
        of_names[name] -= {input_ for input_, given in setting.inputs.items() if isinstance(given, Times)}
    for name, one in written.items():
        of_names[name] = dependencies(one.expression, of_names)
    names = frozenset().union(*(dependencies(expression, of_names) for expression in expressions))

    roles: dict[str, Role] = {}
    for expression in expressions:
        roles = merged_roles(roles, roles_of(expression))
    for name in reversed([name for name in written if name in names]):
        roles = merged_roles(roles, roles_of(written[name].expression, roles.get(name)))
    for name in earlier.keys() & names:
        roles = merged_roles(roles, earlier[name].roles(None))

    inputs = tuple(name for name in setting.inputs if name in names)
    inherited = [written[name].times for name in written if name in names]
    times = named_times or _times_among(inputs, setting, roles, inherited)
    for name in setting.definitions:
        if times in of_names[name]:
            written[name] = Written(written[name].expression, times)
    used = [*expressions, *(one.expression for name, one in written.items() if name in names)]
    return Links(
        names=names,
        inputs=inputs,
        earlier={name: task for name, task in earlier.items() if name in names},
        definitions={name: one.definition for name, one in written.items()},
        times=times if times in inputs else None,
        states=_states_among([name for name in inputs if name != times], setting, roles),
        configurations=tuple(name for name in inputs if roles.get(name) == "q" and _is_per_joint(name, setting)),
        roles=roles,
        of_names=of_names,
        result_types=setting.result_types | {name: task.traits.result_type for name, task in earlier.items()},
        functions=tuple(call.function for expression in used for call in expression.calls.values()),
        is_costly=any(expression.is_costly for expression in used),
        costly=frozenset(name for name, one in written.items() if name in names and one.expression.is_costly),
    )


def _is_per_joint(name: str, setting: Setting) -> bool:
    return setting.inputs[name].shape(setting.chain.n)[-1:] == (setting.chain.n,)


def _times_among(
    inputs: Sequence[str], setting: Setting, roles: Mapping[str, Role], inherited: Sequence[str | None]
) -> str | None:
    """An input of kind times, or a plain list that is used as times."""
    found = []
    for name in inputs:
        given = setting.inputs[name]
        is_list = isinstance(given, Fixed) and len(given.shape(0)) == 1
        if isinstance(given, Times) or (is_list and (roles.get(name) == "time" or name in inherited)):
            found.append(name)
    if len(found) > 1:
        raise FieldError(("times",), f"This depends on the times {' and '.join(found)}. Name one of them as `times`.")
    return found[0] if found else None


def _states_among(inputs: Sequence[str], setting: Setting, roles: Mapping[str, Role]) -> tuple[str, ...]:
    """Each is the input with the usual name, or else the only one that is used in that way."""
    n = setting.chain.n
    shapes = {name: setting.inputs[name].shape(n) for name in inputs}
    vectors = [name for name, shape in shapes.items() if len(shape) == 1 and n in (0, shape[0])]
    states: list[str] = []
    for role, usual in _STATE_NAMES.items():
        free = [name for name in vectors if name not in states and shapes[name] == shapes[(states or [name])[0]]]
        found = [name for name in free if name in usual] or [name for name in free if roles.get(name) == role]
        if len(found) != 1:
            break
        states += found
    return tuple(states)
