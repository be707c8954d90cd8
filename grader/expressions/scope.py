"""What the names of an expression stand for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from grader.expressions.context import Context
from reference.batch import Array
from reference.units import LENGTHS, SYMBOLS


class Definition(Protocol):
    """A name that is worked out from other names, such as an earlier task's."""

    @property
    def names(self) -> frozenset[str]:
        """The names that it is worked out from."""

    @property
    def uses_arm(self) -> bool: ...

    def value_in(self, scope: "ExpressionScope") -> Array: ...


@dataclass
class ExpressionScope:
    """The values of an expression's names, each with a batch axis. A value hides a definition of the same name.

    A derivative, a loop or a lambda gives some names other values in an inner scope. Definitions that depend on those
    names follow them, so `derivative(p, t)` works where p is an earlier task.
    """

    context: Context
    values: Mapping[str, Array]
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    outer: "ExpressionScope | None" = None
    # How many rows of this scope's batch belong to each row of the outer one's.
    repeats: int = 1
    # Whether the context's arm is another here, so that every definition must be worked out anew.
    has_new_arm: bool = False
    _known: dict[str, Array] = field(default_factory=dict, repr=False)
    _sources: dict[str, frozenset[str]] = field(default_factory=dict, repr=False)

    def __getitem__(self, name: str) -> Array:
        if name in self.values:
            return self.values[name]
        if name not in self._known:
            self._known[name] = self._find(name)
        return self._known[name]

    def inner(self, values: Mapping[str, Array], repeats: int = 1, *, has_new_arm: bool = False) -> "ExpressionScope":
        """A scope in which some names have other values."""
        return ExpressionScope(self.context, values, self.definitions, self, repeats, has_new_arm)

    def sources(self, names: Iterable[str]) -> frozenset[str]:
        """The names themselves, and every name that they are worked out from."""
        return frozenset().union(*map(self._sources_of, names))

    def is_worked_out(self, name: str) -> bool:
        """Whether `name` stands for its definition here, rather than for a given value."""
        if name in self.values:
            return False
        return name in self.definitions if self.outer is None else self.outer.is_worked_out(name)

    def is_unit(self, name: str) -> bool:
        """Whether `name` stands for a unit here, such as cm. A file's own name takes a unit's place."""
        if name in self.values or name in self.definitions:
            return False
        return name in SYMBOLS if self.outer is None else self.outer.is_unit(name)

    def batch_size(self, names: Iterable[str], apart_from: Iterable[str] = ()) -> int:
        """The longest batch among the given values that `names` depend on."""
        if self.context.arms > 1:
            return self.rows_for_all_arms
        given = [name for name in self.sources(names) - set(apart_from) if not self.is_worked_out(name)]
        return max((len(self[name]) for name in given), default=1)

    @property
    def rows_for_all_arms(self) -> int:
        """The length of the batch when it starts with a row for each of the context's arms."""
        return self.context.arms if self.outer is None else self.outer.rows_for_all_arms * self.repeats

    def _sources_of(self, name: str) -> frozenset[str]:
        if name not in self._sources:
            self.context.spend(2)
            further = self.definitions[name].names if self.is_worked_out(name) else ()
            self._sources[name] = self.sources(further) | {name}
        return self._sources[name]

    def _find(self, name: str) -> Array:
        if self.outer is None:
            if name in self.definitions:
                return self.definitions[name].value_in(self)
            if name not in SYMBOLS:
                raise ValueError(f"Nothing is called {name!r}.")
            is_length = SYMBOLS[name] in LENGTHS.values()
            return np.array([SYMBOLS[name].size * (self.context.metre if is_length else 1)])
        if self.is_worked_out(name) and (self.has_new_arm or self._sources_of(name) & self.values.keys()):
            return self.definitions[name].value_in(self)
        value = self.outer[name]
        if len(value) == 1 or self.repeats == 1:
            return value
        self.context.make_room((self.repeats, *value.shape))
        return np.repeat(value, self.repeats, axis=0)
