"""Finds every kind of task: a subclass of `Task`, in a module of this package, whose `kind` is a literal."""

import inspect
import operator
from collections.abc import Iterable
from functools import reduce
from importlib import import_module
from pkgutil import walk_packages
from typing import TYPE_CHECKING, Annotated, get_args

from pydantic import Field

from grader import kinds
from grader.kinds.base import Task


def kinds_among(candidates: Iterable[object]) -> dict[str, type[Task]]:
    """The kinds among some objects, by name. Raises TypeError for one that lacks a hook, or has a taken name."""
    found: dict[str, type[Task]] = {}
    for candidate in candidates:
        if not (inspect.isclass(candidate) and issubclass(candidate, Task)):
            continue
        for name in get_args(candidate.model_fields["kind"].annotation):
            if inspect.isabstract(candidate):
                raise TypeError(f"The kind {name} lacks: {', '.join(sorted(candidate.__abstractmethods__))}.")
            if found.setdefault(name, candidate) is not candidate:
                raise TypeError(f"Two kinds are called {name}.")
    return dict(sorted(found.items()))


def _everything_defined() -> list[object]:
    values: list[object] = []
    for module in walk_packages(kinds.__path__, f"{kinds.__name__}."):
        values += vars(import_module(module.name)).values()
    return values


KINDS = kinds_among(_everything_defined())

if TYPE_CHECKING:
    AnyTask = Task
else:
    AnyTask = Annotated[reduce(operator.or_, KINDS.values()), Field(discriminator="kind")]
