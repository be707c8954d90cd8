"""Write out a value's entries and definitions. The notation, plain text or LaTeX, is the caller's."""

import math
from abc import ABC, abstractmethod
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from grader.reading.limits import MAX_TYPED_LENGTH
from grader.reading.program import Step
from grader.reading.values import Array, Formula, Numbers

# Every subexpression is written once on the way, so a long sum costs many times its own length.
_MOST_CHARACTERS_WRITTEN = 500 * MAX_TYPED_LENGTH
_MULTIPLES_OF_PI = {
    top * math.pi / bottom: (top, bottom)
    for bottom in (1, 2, 3, 4, 6, 180)
    for top in range(1, 6)
    if math.gcd(top, bottom) == 1
}
COMPARISONS = ("<", "<=", ">", ">=", "&", "|")


class Unwritable(Exception):
    """The value is too long to write out, or cannot be written without changing its meaning."""


class Binding(IntEnum):
    """How tightly an expression holds together, which decides where it needs brackets."""

    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class Expression(NamedTuple):
    """A part of a formula, written out."""

    text: str
    binding: Binding = Binding.ATOM


class Notation(ABC):
    """How numbers, symbols and operations are written."""

    brackets = "({})"
    imaginary_unit = "i"

    @abstractmethod
    def magnitude(self, number: float) -> Expression:
        """A real number that is not negative."""

    @abstractmethod
    def multiple_of_pi(self, top: int, bottom: int) -> Expression:
        """top π / bottom."""

    @abstractmethod
    def symbol(self, name: str) -> str:
        """A symbol's name."""

    @abstractmethod
    def operation(self, name: str, *arguments: Expression) -> Expression:
        """Any operation but a sum, a difference and a minus sign."""

    def operand(self, expression: Expression, binding: Binding) -> str:
        """The expression, in brackets if it holds together less tightly than `binding` or starts with a minus."""
        is_safe = expression.binding >= binding and not expression.text.startswith("-")
        return expression.text if is_safe else self.brackets.format(expression.text)

    def first_factor(self, expression: Expression) -> str:
        """As `operand`, at the start of a product, where a minus needs no brackets."""
        return expression.text if expression.binding >= Binding.PRODUCT else self.brackets.format(expression.text)

    def number(self, number: Any) -> Expression:
        if np.iscomplexobj(number) and number.imag:
            sign = "-" if number.imag < 0 else "+"
            imaginary = self.magnitude(abs(float(number.imag))).text + self.imaginary_unit
            return Expression(self.number(number.real).text + sign + imaginary, Binding.SUM)
        real = float(number.real)
        multiple = _MULTIPLES_OF_PI.get(abs(real))
        written = self.multiple_of_pi(*multiple) if multiple else self.magnitude(abs(real))
        return Expression("-" + written.text, Binding.PRODUCT) if real < 0 else written

    def step(self, step: Step, written: dict[int, Expression]) -> Expression:
        kind = step[0]
        if kind == "number":
            return self.number(step[1])
        if kind == "symbol":
            return Expression(self.symbol(step[1]))
        arguments = [written[position] for position in step[1:]]
        if kind == "neg":
            return Expression("-" + self.operand(arguments[0], Binding.PRODUCT), Binding.PRODUCT)
        if kind in ("add", "sub"):
            sign = "+" if kind == "add" else "-"
            return Expression(f"{arguments[0].text} {sign} {self.operand(arguments[1], Binding.PRODUCT)}", Binding.SUM)
        return self.operation(kind, *arguments)

    def entries(self, value: Numbers | Formula) -> Array:
        """The text of each entry, in an array of the value's shape. Raises Unwritable."""
        if math.prod(value.shape) > MAX_TYPED_LENGTH // 2:
            raise Unwritable
        if isinstance(value, Numbers):
            texts = [self.number(number).text for number in value.array.ravel().tolist()]
        else:
            written = self._steps(value)
            texts = [written[position].text for position in value.entries.ravel().tolist()]
        if sum(map(len, texts)) > MAX_TYPED_LENGTH:
            raise Unwritable
        return np.array(texts, object).reshape(value.shape)

    def _steps(self, formula: Formula) -> dict[int, Expression]:
        written: dict[int, Expression] = {}
        characters = 0
        for position in _needed_steps(formula):
            written[position] = self.step(formula.steps[position], written)
            length = len(written[position].text)
            characters += length
            if length > MAX_TYPED_LENGTH or characters > _MOST_CHARACTERS_WRITTEN:
                raise Unwritable
        return written

    def definitions(self, value: Numbers | Formula) -> dict[str, str]:
        """What each of the student's own symbols stands for. Raises Unwritable if one has two meanings."""
        meanings: dict[str, Numbers | Formula | None] = {}
        written: dict[str, str] = {}
        characters = 0
        formulas = [value] if isinstance(value, Formula) else []
        for formula in formulas:
            steps = (formula.steps[position] for position in _needed_steps(formula))
            for name in [step[1] for step in steps if step[0] == "symbol"]:
                definition = formula.definitions.get(name)
                if meanings.setdefault(name, definition) is not definition:
                    raise Unwritable
                if definition is not None and name not in written:
                    written[name] = self.entries(definition).item()
                    characters += len(name) + len(written[name])
                    formulas += [definition] if isinstance(definition, Formula) else []
                if characters > MAX_TYPED_LENGTH:
                    raise Unwritable
        return written


def _needed_steps(formula: Formula) -> list[int]:
    """The positions of the steps that the entries depend on, in order."""
    needed = set(formula.entries.ravel().tolist())
    for position in reversed(range(len(formula.steps))):
        if position in needed and formula.steps[position][0] not in ("number", "symbol"):
            needed.update(formula.steps[position][1:])
    return sorted(needed)
