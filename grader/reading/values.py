"""The data types of reading: uploads go in, and named numbers and formulas come out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grader.reading.errors import ReadError
from grader.reading.places import NOWHERE, Place
from grader.reading.program import Step, run
from grader.reading.scope import Scope, joint_numbers_in, looks_like_joint

Array = NDArray[Any]


def _describe(shape: tuple[int, ...]) -> str:
    size = "×".join(map(str, shape))
    if 0 in shape:
        return "empty matrix"
    if all(side == 1 for side in shape):
        return "number"
    return {1: f"vector of {size}", 2: f"{size} matrix"}.get(len(shape), f"{size} array")


@dataclass(frozen=True)
class Upload:
    """One file that a student has handed in."""

    name: str
    data: bytes


@dataclass(frozen=True, eq=False)
class Numbers:
    """A float or complex array with any number of dimensions."""

    array: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape

    def describe(self) -> str:
        return _describe(self.shape)


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    """Entries that depend on symbols: a straight-line program, and which of its steps gives each entry."""

    steps: tuple[Step, ...]
    entries: Array
    symbols: frozenset[str]
    # What the student's own symbols stand for, from lines such as `x0 = cos(q1)`.
    definitions: Mapping[str, "Numbers | Formula"] = field(default_factory=dict)
    # The numbers of the joints in the student's work, if these start from 0.
    joint_numbers: frozenset[int] = frozenset()

    @property
    def shape(self) -> tuple[int, ...]:
        return self.entries.shape

    def describe(self) -> str:
        return "formula" if self.entries.size == 1 else f"{_describe(self.shape)} (formula)"

    def evaluate(self, scope: Scope) -> Array:
        """The value at each of the scope's K configurations, of shape (K, *shape)."""
        if self._counts_from_zero(scope):
            scope = replace(scope, first_joint=0)
        if not self.definitions:
            return run(self.steps, self.entries, scope.resolve(self.symbols), len(scope.q))
        results: dict[Formula, Array | ReadError] = {}
        for formula in self.in_dependency_order():
            try:
                results[formula] = run(formula.steps, formula.entries, formula._columns(scope, results), len(scope.q))
            except ReadError as error:
                results[formula] = error
        result = results[self]
        if isinstance(result, ReadError):
            raise result
        return result

    def _counts_from_zero(self, scope: Scope) -> bool:
        """With q0 to q6 for six joints, q0 is a spare, and q1 is still the first."""
        count = len(scope.joints)
        if not self.joint_numbers or max(self.joint_numbers) >= count:
            return False
        if any(map(scope.is_own_name, ("q0", "theta0", "th0"))):
            return False
        return len(self.joint_numbers) == count or 0 in joint_numbers_in(self.symbols)

    def in_dependency_order(self) -> list["Formula"]:
        """This formula, after the definitions that it rests on. `cse` chains them too deeply for recursion."""
        ordered: dict[Formula, None] = {}
        waiting = [self]
        while waiting:
            definitions = waiting[-1].definitions.values()
            needed = [value for value in definitions if isinstance(value, Formula) and value not in ordered]
            if needed:
                waiting += needed
            else:
                ordered[waiting.pop()] = None
        return list(ordered)

    def _columns(self, scope: Scope, results: Mapping["Formula", Array | ReadError]) -> dict[str, Array]:
        """Each symbol's K values. A number or a failed formula defines only what the scope does not know."""
        in_steps = {step[1] for step in self.steps if step[0] == "symbol"}
        columns = scope.resolve((self.symbols & in_steps) - self.definitions.keys())
        for name, definition in self.definitions.items():
            if name not in in_steps:
                continue
            known = scope.column(name)
            defined = results[definition] if isinstance(definition, Formula) else definition.array.ravel()
            is_weak = isinstance(definition, Numbers) or isinstance(defined, ReadError) or self._is_given(name, scope)
            if known is not None and is_weak:
                columns[name] = known
            elif isinstance(defined, ReadError):
                raise defined
            else:
                columns[name] = np.broadcast_to(defined.ravel(), len(scope.q))
        return columns

    def _is_given(self, name: str, scope: Scope) -> bool:
        """Whether a name keeps the assignment's meaning. In a pose, px is the student's own, and not the target's."""
        if not scope.is_own_name(name):
            return False
        if any(map(str.isdigit, name)) or not has_joints(self.definitions[name]):
            return True
        own_definitions = [value for symbol, value in self.definitions.items() if not scope.is_own_name(symbol)]
        uses_joints = any(step[0] == "symbol" and looks_like_joint(step[1]) for step in self.steps)
        return not uses_joints and not any(map(has_joints, own_definitions))


def has_joints(value: object) -> bool:
    """Whether a value is a formula in some joint variable."""
    return isinstance(value, Formula) and any(map(looks_like_joint, value.symbols))


@dataclass(frozen=True)
class Unreadable:
    """A value that was found but cannot be read, with the cause and the fix."""

    message: str

    def describe(self) -> str:
        return "unreadable value"


Value = Numbers | Formula | Unreadable
# What an answer on a sheet holds. A string is an answer in words, such as a choice.
Content = Numbers | Formula | str


@dataclass(frozen=True)
class Found:
    """A value that was found in a file, with its name and what else is known of it."""

    name: str
    source: str
    value: Value
    # Taken from code or from a guess at the name: any printed or saved value of that name goes before it.
    tentative: bool = False
    # The name of the file or sheet that holds nothing else, or the variable that a caption stands for.
    other_names: tuple[str, ...] = ()
    # Less likely readings (is the first column an index?), which are taken only if the answer's shape calls for one.
    other_values: tuple[Value, ...] = ()
    # From a log, where a value replaces those before it.
    in_order: bool = False
    # The page on which the value starts, counted from 1, in a document that has pages.
    page: int | None = None
    # Readings that are as likely as this one. Each has this name, and then in brackets how it was read.
    rivals: tuple["Found", ...] = ()
    # The headings, comments and code just before the value.
    context: str = ""
    # Offered to the student but never taken unasked, as a helper function's variable is.
    is_offer_only: bool = False
    # Put together from values that were printed apart, so it is taken only for an answer that it fits.
    is_assembled: bool = False
    # The value as the student wrote it, if that was a text. An answer in words, such as a choice, is read from this.
    text: str = ""
    # Why the value may not be what the student meant, in words for them. It is "" if the reader is sure.
    doubt: str = ""
    # Its place inside its file. `where` adds the file.
    place: Place = NOWHERE
    # The values that a log gave this name before, oldest first. Each is called like "tau (value 1 of 3)".
    earlier: tuple["Found", ...] = ()
    # Written out in a program, so that it may be an input or a placeholder, and no result.
    is_from_code: bool = False

    @property
    def where(self) -> Place:
        """The file, the place in it, and what stands around the value."""
        return replace(self.place, file=self.source, page=self.page)

    @property
    def leaf(self) -> str:
        """A struct's field goes by its own name."""
        return self.name.rpartition(".")[2]


@dataclass(frozen=True)
class Reading:
    """All the values in a submission, and notes on what was not read."""

    found: tuple[Found, ...]
    notes: tuple[str, ...] = ()


def named_value(name: str, value: Value, *, tentative: bool = False) -> Found:
    """A value as a format's reader gives it: with no source yet, and with the name "" if it has none."""
    return Found(name, "", value, tentative)


def note(message: str) -> Found:
    """Something that a reader has passed over, for the student to know. It spoils no value."""
    return Found("", "", Unreadable(message), tentative=True)


def is_note(found: Found) -> bool:
    """Whether this is a `note`, and no value."""
    return not found.name and is_code_only(found)


def renamed(found: Found, name: str) -> Found:
    """The value under another name. Its rival readings are renamed with it."""
    rivals = tuple(replace(rival, name=name + rival.name.removeprefix(found.name)) for rival in found.rivals)
    return replace(found, name=name, rivals=rivals)


def numbers(values: Any) -> Numbers:
    """Any array of numbers as floats, or as complex numbers."""
    array = np.asarray(values)
    if array.dtype == float:
        return Numbers(array)
    with np.errstate(all="ignore"):
        return Numbers(array.astype(complex if array.dtype.kind == "c" else float, copy=False))


def value_or_unreadable(reader: Callable[..., Value], *arguments: Any) -> Value:
    """What `reader` gives, or else why it failed, so that one faulty value does not spoil the others."""
    try:
        return reader(*arguments)
    except ReadError as error:
        return Unreadable(str(error))


def is_code_only(found: Found) -> bool:
    """Whether a name is known only from code, whose result is not shown."""
    return found.tentative and isinstance(found.value, Unreadable)


def is_program(values: Sequence[Found]) -> bool:
    """Whether these values come from code that computes something, and none of them was printed or saved."""
    return any(found.is_from_code for found in values) and all(found.tentative for found in values)


def is_scalar(value: Value) -> bool:
    """Whether a value is readable and has exactly one entry."""
    return not isinstance(value, Unreadable) and all(side == 1 for side in value.shape)


def is_blank(value: Value) -> bool:
    """Whether this is what a template holds before it is filled in: `[]`, `None` or `NaN`."""
    return isinstance(value, Numbers) and value.array.size <= 1 and bool(np.isnan(value.array).all())


def is_placeholder(value: Value) -> bool:
    """Whether this is a matrix of zeros or the identity, with which a loop starts and a check ends."""
    if not isinstance(value, Numbers) or len(value.shape) != 2 or min(value.shape) < 2:
        return False
    rows, columns = value.shape
    return not value.array.any() or (rows == columns and np.array_equal(value.array, np.eye(rows)))


def squeezed_shape(value: Numbers | Formula) -> tuple[int, ...]:
    """The shape without its sides of length one, so that a row and a column are alike."""
    return tuple(side for side in value.shape if side != 1)


def rearranged(value: Numbers | Formula, arrange: Callable[[Array], Array]) -> Numbers | Formula:
    """The value with its entries moved about, as by a transpose or a slice."""
    if isinstance(value, Numbers):
        return Numbers(arrange(value.array))
    return replace(value, entries=arrange(value.entries))
