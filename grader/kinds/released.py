"""The names that `Task` had in releases 0.1 and 0.2. They can still be called, and a subclass can still override them.

Nothing else in the project uses them. Each stands for a hook, a trait or a part of the answer spec of today.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

from grader.answers.array_spec import ArraySpec, spec_of
from grader.answers.traits import Traits
from grader.kinds.input_fields import input_fields

# The released name, today's name, and the released method as a call of today's.
_RENAMED: tuple[tuple[str, str, Callable[[Any], Any]], ...] = (
    ("form", "answer_spec", lambda hook: lambda self, problem: hook(self, problem)),
    ("judge", "check", lambda hook: lambda self, attempt: hook(self, attempt)),
    ("explain", "diagnose", lambda hook: lambda self, attempt, seen, history: hook(self, attempt, seen, history)),
    ("objections", "file_errors", lambda hook: lambda self, setting: hook(self, setting)),
    ("flaw", "rejection_reason", lambda hook: lambda self, problem: hook(self, problem)),
)
# The released name of each trait that had one.
_TRAITS = {
    "is_telltale": "has_one_answer",
    "may_vary": "may_vary",
    "wider_passes_more": "wider_passes_more",
    "configurations": "configurations",
    "foreseen": "foreseen",
    "expressions": "expressions",
}
_OF_THE_SPEC = {"could_be", "evaluate", "in_real_numbers", "notes", "kit_entry"}


def _trait(name: str) -> property:
    return property(lambda task: getattr(_todays(task, "traits"), name))


class ReleasedNames:
    """A base class of `Task`."""

    is_telltale = _trait("has_one_answer")
    may_vary = _trait("may_vary")
    wider_passes_more = _trait("wider_passes_more")
    configurations = _trait("configurations")
    foreseen = _trait("foreseen")
    reads = property(lambda task: input_fields(task, only=_todays(task, "inputs")))

    def expressions(self) -> Any:
        return iter(_todays(self, "traits").expressions)

    def written_form(self: Any, problem: Any) -> Any:
        return spec_of(self, problem)

    def could_be(self, shape: Any, form: Any) -> Any:
        return ArraySpec.fits(form, shape)

    def evaluate(self: Any, formula: Any, problem: Any) -> Any:
        return self.form(problem).evaluate(formula, self, problem)

    def in_real_numbers(self, values: Any) -> Any:
        return ArraySpec((), is_complex=_todays(self, "traits").result_type == "complex").in_real_numbers(values)

    def notes(self: Any, problem: Any) -> Any:
        return iter(self.form(problem).notes)

    def kit_entry(self: Any) -> str | None:
        return None if self.marked_by_hand else f"{self.name}: {self.prompt}"

    def hidden_mistakes(self, problem: Any) -> Any:
        return iter(_todays(self, "undetected_mistakes")(problem, False))

    def blind_spots(self, problem: Any) -> Iterator[Any]:
        own = set(ReleasedNames.hidden_mistakes(self, problem))
        return (spot for spot in _todays(self, "undetected_mistakes")(problem, True) if spot not in own)

    def __init_subclass__(cls, **options: Any) -> None:
        """Give a subclass each hook under both its names, so that `super()` finds either."""
        super().__init_subclass__(**options)
        defined = {name for base in cls.__mro__[: cls.__mro__.index(ReleasedNames)] for name in vars(base)}
        for released, today, as_released in _RENAMED:
            if released in vars(cls) and today not in vars(cls):
                setattr(cls, today, vars(cls)[released])
            elif today in vars(cls) or not hasattr(cls, released):
                setattr(cls, released, as_released(getattr(cls, today)))
        if defined & _OF_THE_SPEC:
            _adapt(cls, "answer_spec", lambda task, problem: _ReleasedSpec.of(task, problem))
        if defined & _TRAITS.keys():
            _adapt(cls, "traits", property(_released_traits))
        if defined & {"hidden_mistakes", "blind_spots"}:
            _adapt(cls, "undetected_mistakes", _released_mistakes)
        if "reads" in defined:
            _adapt(cls, "inputs", property(lambda task: tuple(getattr(task, field) for field in task.reads)))


def _adapt(cls: type, name: str, adapter: Any) -> None:
    """Make a member of today go by the released ones that the class overrides. `_todays` finds what it replaces."""
    if name in vars(cls) or not hasattr(cls, f"_todays_{name}"):
        setattr(cls, f"_todays_{name}", getattr(cls, name))
    setattr(cls, name, adapter)


def _todays(task: Any, name: str) -> Any:
    return getattr(task, f"_todays_{name}" if hasattr(type(task), f"_todays_{name}") else name)


def _released_traits(task: Any) -> Traits:
    changes: dict[str, Any] = {today: getattr(task, released) for released, today in _TRAITS.items()}
    traits: Traits = _todays(task, "traits")
    changes["expressions"] = tuple(task.expressions())
    return traits._replace(**changes)


def _released_mistakes(task: Any, problem: Any, common: bool) -> Iterator[Any]:
    yield from task.hidden_mistakes(problem)
    if common:
        yield from task.blind_spots(problem)


@dataclass(frozen=True, eq=False)
class _ReleasedSpec(ArraySpec):
    """The answer spec of a task that overrides the released hooks for reading an answer."""

    task: Any = None

    @classmethod
    def of(cls, task: Any, problem: Any) -> ArraySpec:
        spec = task.form(problem)
        same = cls(**{field.name: getattr(spec, field.name) for field in fields(ArraySpec)}, task=task)
        return replace(same, substitute=task.evaluate, notes=tuple(task.notes(problem)))

    def fits(self, shape: tuple[int, ...]) -> Any:
        return self.task.could_be(shape, self)

    def in_real_numbers(self, values: Any) -> Any:
        return self.task.in_real_numbers(values)

    def kit_comment(self, name: str, prompt: str) -> Any:
        return self.task.kit_entry()
