"""The library's own exceptions."""

_EXCERPT = 40


class ChainError(ValueError):
    """A description that is not a serial arm, or an arm that lacks what a computation needs."""


class ExpressionError(ValueError):
    """A mistake in a written number or formula.

    `problem` says what is wrong and how to mend it. `offset` is the place in `text`, counted from 0.
    `is_out_of_range` means that other numbers might avoid it, as they might a singular matrix.
    """

    def __init__(self, problem: str, text: str, offset: int, *, is_out_of_range: bool = False) -> None:
        self.problem = problem
        self.text = text
        self.offset = offset
        self.is_out_of_range = is_out_of_range
        super().__init__(f"{problem} ({self.place})")

    @property
    def place(self) -> str:
        """The place in words, with the text that starts there."""
        before = self.text[: self.offset].split("\n")
        place = f"character {len(before[-1]) + 1}"
        if "\n" in self.text.strip():
            place = f"line {len(before)}, {place}"
        rest = self.text[self.offset :].split("\n")[0]
        if not rest:
            return "at the end of the expression"
        return f"at {place} of the expression: {rest[:_EXCERPT]}{'...' if len(rest) > _EXCERPT else ''}"
