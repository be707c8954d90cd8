"""A value as text that `read_typed` reads as the same value, so that a student can edit what a file filled in."""

import numpy as np

from grader.reading.limits import MAX_TYPED_LENGTH
from grader.reading.scope import joint_numbers_in, looks_like_joint
from grader.reading.values import Array, Content, Formula, Numbers
from grader.reading.writing.expressions import COMPARISONS, Binding, Expression, Notation, Unwritable


class _Plain(Notation):
    def magnitude(self, number: float) -> Expression:
        return Expression({"nan": "NaN", "inf": "Inf"}.get(repr(number), repr(number).removesuffix(".0")))

    def multiple_of_pi(self, top: int, bottom: int) -> Expression:
        text = f"{top}*pi/{bottom}".removeprefix("1*").removesuffix("/1")
        return Expression(text, Binding.ATOM if text == "pi" else Binding.PRODUCT)

    def symbol(self, name: str) -> str:
        stem = name.rstrip("'")
        if stem == name or looks_like_joint(stem):
            return name
        # After any other name, a prime is a transpose.
        return f"diff({stem}, t, {len(name) - len(stem)})"

    def operation(self, name: str, *arguments: Expression) -> Expression:
        first, last = arguments[0], arguments[-1]
        if name in ("mul", "div"):
            sign = "*" if name == "mul" else "/"
            return Expression(self.first_factor(first) + sign + self.operand(last, Binding.POWER), Binding.PRODUCT)
        if name == "pow":
            # In 2^q1', the prime would transpose the whole power.
            exponent = f"({last.text})" if last.text.endswith("'") else self.operand(last, Binding.ATOM)
            return Expression(f"{self.operand(first, Binding.ATOM)}^{exponent}", Binding.POWER)
        if name in COMPARISONS:
            return Expression(f"({first.text} {name} {last.text})")
        if name == "only if":
            return Expression(f"piecewise({last.text}, {first.text}, 0)")
        return Expression(f"{name}({', '.join(argument.text for argument in arguments)})")


_PLAIN = _Plain()


def value_as_text(value: Content) -> str | None:
    """The value in MATLAB's notation, with any definitions under "where". None if it is too long to edit."""
    if isinstance(value, str):
        return value
    try:
        lines = [*_declaration(value), _literal(_PLAIN.entries(value))]
        definitions = _PLAIN.definitions(value)
    except Unwritable:
        return None
    if definitions:
        lines += ["where", *(f"{name} = {meaning}" for name, meaning in definitions.items())]
    text = "\n".join(lines)
    return text if len(text) <= MAX_TYPED_LENGTH else None


def cells_as_text(value: Content) -> list[list[str]] | None:
    """The text of each entry, for a grid. A list is one row. None if a grid cannot hold all that the value says."""
    if isinstance(value, str) or len(value.shape) > 2 or 0 in value.shape or _declaration(value):
        return None
    try:
        return None if _PLAIN.definitions(value) else list(np.atleast_2d(_PLAIN.entries(value)).tolist())
    except Unwritable:
        return None


def _declaration(value: Numbers | Formula) -> list[str]:
    """A line that shows that the joints are counted from q0, where the formula's own symbols do not."""
    if isinstance(value, Numbers) or value.joint_numbers in (frozenset(), joint_numbers_in(value.symbols)):
        return []
    return ["syms " + " ".join(f"q{number}" for number in sorted(value.joint_numbers))]


def _literal(entries: Array) -> str:
    if entries.size == 1:
        return str(entries.item())
    if entries.ndim != 2 or not entries.size:
        return _nested_lists(entries)
    between_rows = "; " if entries.shape[1] == 1 and max(map(len, entries.flat)) < 25 else ";\n "
    return "[" + between_rows.join(", ".join(row) for row in entries) + "]"


def _nested_lists(entries: Array) -> str:
    items = entries if entries.ndim == 1 else map(_nested_lists, entries)
    return "[" + ", ".join(items) + "]" if entries.size else "[]"
