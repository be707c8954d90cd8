"""The meaning of the grammar's operators, calls and brackets. Constants are folded as they are met."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial, reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from grader.reading.errors import CodeError, ReadError, ragged_rows
from grader.reading.limits import Total, check_shape
from grader.reading.names import plain
from grader.reading.program import OPERATIONS, UNARY, StepList, StepReference, operation_named
from grader.reading.scope import looks_like_joint
from grader.reading.values import Array, Formula, Numbers, numbers

_CONSTANTS = {
    **dict.fromkeys(("pi", "Pi", "PI", "π"), np.pi),
    **dict.fromkeys(("NaN", "nan", "NAN", "NA", "None", "null", "zoo"), np.nan),
    **dict.fromkeys(("Inf", "inf", "Infinity", "oo"), np.inf),
    **dict.fromkeys(("true", "True"), 1.0),
    **dict.fromkeys(("false", "False"), 0.0),
    "eps": 2.0**-52,
    "ℯ": np.e,
    "ⅈ": 1j,
}
# These leave their first argument's value as it is.
_WRAPPERS = re.compile(
    r"(as)?array|mat(rix)?|(Immutable|Mutable)?(Dense)?Matrix|Array|tensor|sym|str2sym|vpa|double|single|simplify"
    r"|S|Symbol|Float|Integer|(float|complex)\d*|u?int\d+|S[EO][23]|DM|DeviceArray|list|tuple|Decimal|mpf"
)
_TIME_DERIVATIVES = ("diff", "Derivative")


class Block(NamedTuple):
    """An array of numbers and terms. Lists nest as in Python, and other blocks join as in MATLAB."""

    cells: Array
    is_list: bool = False


def check_rows(lengths: Sequence[int]) -> None:
    """Name the first row whose length is not the usual one."""
    if len(set(lengths)) > 1:
        usual = Counter(lengths).most_common(1)[0][0]
        row = next(row for row, length in enumerate(lengths) if length != usual)
        raise ragged_rows(row + 1, lengths[row], usual)


def number(text: str) -> Any:
    """The value of a number's token, which may be imaginary."""
    if text[-1] in "ij":
        return complex(0, float(text[:-1]))
    value = float(text)
    # The two halves of a huge rational can each pass the range of a double.
    return np.longdouble(text) if value > 1e150 and text.isdigit() and len(text) < 4000 else value


def as_list(items: Sequence[Any]) -> Block:
    """A Python list of entries, or of rows."""
    blocks = [item.cells for item in items if isinstance(item, Block)]
    if not blocks:
        return Block(np.array(items, object if any(isinstance(item, StepReference) for item in items) else None), True)
    check_rows([len(item.cells) if isinstance(item, Block) else 1 for item in items])
    if len(blocks) < len(items) or len({cells.shape for cells in blocks}) > 1:
        raise ReadError("The lists are not all nested in the same way. Give one list for each row.")
    _allocate((len(blocks), *blocks[0].shape))
    return Block(np.stack(blocks), True)


def bracket(rows: Sequence[Sequence[Any]], *, has_semicolon: bool) -> Block:
    """What stands between square brackets, as a Python list or as a MATLAB matrix."""
    items = [item for row in rows for item in row]
    if len(rows) == 1 and not has_semicolon:
        items = _with_blank_rows_filled(items)
    all_lists = all(isinstance(item, Block) and item.is_list for item in items)
    no_blocks = not any(isinstance(item, Block) for item in items)
    if not items or (not has_semicolon and (all_lists or (no_blocks and len(rows) == 1))):
        return as_list(items)
    if no_blocks:
        check_rows([len(row) for row in rows])
        return Block(as_list(items).cells.reshape(len(rows), -1))
    _allocate((sum(item.cells.size if isinstance(item, Block) else 1 for item in items),))
    try:
        strips = [np.hstack([np.atleast_2d(_cells(item)) for item in row]) for row in rows]
        check_rows([strip.shape[1] for strip in strips])
        return Block(np.vstack(strips))
    except ValueError:
        raise ReadError("The blocks of this matrix do not fit together. Hand in the printed matrix.") from None


def _with_blank_rows_filled(items: list[Any]) -> list[Any]:
    """In Python's `[[1, 2], None]`, the None stands for a whole row."""
    lists = [item for item in items if isinstance(item, Block) and item.is_list]
    blanks = sum(isinstance(item, float) and item != item for item in items) if lists else 0
    if not blanks or len(lists) + blanks < len(items):
        return items
    blank = Block(np.full(lists[0].cells.shape, np.nan), is_list=True)
    return [item if isinstance(item, Block) else blank for item in items]


def transpose(value: Any) -> Any:
    """A matrix's transpose. Any other value stays as it is."""
    return Block(np.atleast_2d(value.cells).T) if isinstance(value, Block) else value


def _reshaped(arguments: Sequence[Any]) -> Block | None:
    """`reshape([…], [6, 3])`, which is how matlabFunction writes a matrix: column by column."""
    if len(arguments) not in (2, 3) or not isinstance(arguments[0], Block):
        return None
    sides = np.concatenate([_cells(argument).ravel() for argument in arguments[1:]]).tolist()
    cells = arguments[0].cells
    if len(sides) != 2 or not all(isinstance(side, float) and side.is_integer() and side > 0 for side in sides):
        return None
    if sides[0] * sides[1] != cells.size:
        return None
    return Block(cells.reshape(int(sides[0]), int(sides[1]), order="F"))


def _cells(value: Any) -> Array:
    return value.cells if isinstance(value, Block) else np.array(value)


def _allocate(shape: Sequence[int]) -> None:
    Total.NUMBERS.spend(check_shape(shape))


def _fold(operation: str, arguments: Sequence[Any]) -> Any:
    result = OPERATIONS[operation](*arguments)
    if result != result and all(np.isfinite(argument) for argument in arguments):
        retried = OPERATIONS[operation](*map(complex, arguments))
        return retried if np.isfinite(retried) else result
    return result


class Algebra:
    """Builds one formula. A value is a number, a `StepReference` or a `Block`."""

    def __init__(self) -> None:
        self.program = StepList()
        self.abbreviations: dict[str, Any] = {}
        # Anywhere but in a function in pieces, a comparison is a sign of code.
        self.has_pieces = False

    def name(self, name: str) -> Any:
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if self.abbreviations and plain(name) in self.abbreviations:
            return self.abbreviations[plain(name)]
        return self.program.term("symbol", name)

    def apply(self, operation: str, *arguments: Any) -> Any:
        kinds = set(map(type, arguments))
        if Block in kinds:
            return self._apply_to_each(operation, arguments)
        if StepReference in kinds:
            return self.program.term(operation, *map(self.program.position, arguments))
        return _fold(operation, arguments)

    def _apply_to_each(self, operation: str, arguments: Sequence[Any]) -> Block:
        blocks = [argument for argument in arguments if isinstance(argument, Block)]
        is_product = len(blocks) > 1 and operation not in ("add", "sub")
        is_inverse_or_power = operation == "pow" or (operation == "div" and isinstance(arguments[1], Block))
        if is_product or is_inverse_or_power or len({block.cells.shape for block in blocks}) > 1:
            raise CodeError("This is a calculation with matrices, and code is never run. Hand in its printed result.")
        Total.OPERATIONS.spend(blocks[0].cells.size)
        each = np.broadcast(*(_cells(argument) for argument in arguments)) if blocks[0].cells.size else ()
        results = as_list([self.apply(operation, *scalars) for scalars in each])
        return Block(results.cells.reshape(blocks[0].cells.shape), blocks[0].is_list)

    def condition(self, sign: str, left: Any, right: Any) -> Any:
        if not self.has_pieces:
            raise CodeError(f"“{sign}” is code, which is never run. Hand in the value that it prints.")
        Total.OPERATIONS.spend(1)
        return self.apply(sign, left, right)

    def _in_pieces(self, name: str, arguments: Sequence[Any]) -> Any:
        """sympy's `Piecewise((value, condition), …)`, or MATLAB's `piecewise(condition, value, …, otherwise)`."""
        value: Any = np.nan
        if name == "Piecewise":
            pieces = [_cells(argument).ravel().tolist() for argument in arguments]
        else:
            pieces = [[piece, condition] for condition, piece in zip(arguments[::2], arguments[1::2], strict=False)]
            value = arguments[-1] if len(arguments) % 2 else value
        if any(len(piece) != 2 or Block in map(type, piece) for piece in pieces):
            raise ReadError("Each piece must be one value with its condition. Give a matrix entry by entry.")
        for piece, condition in reversed(pieces):
            otherwise = self.apply("only if", value, self.apply("sub", 1.0, condition))
            value = self.apply("add", self.apply("only if", piece, condition), otherwise)
        return value

    def power(self, base: Any, exponent: Any) -> Any:
        if self.program.symbol_name(base) in ("e", "E"):
            return self.apply("exp", exponent)
        return self.apply("pow", base, exponent)

    def prime(self, value: Any) -> Any:
        """A matrix's transpose, or a joint's rate as sympy's mechanics prints it."""
        name = self.program.symbol_name(value)
        if name and name.endswith("''"):
            raise ReadError("A formula may hold a joint's rate and acceleration, but no third derivative. Remove it.")
        return self.program.term("symbol", name + "'") if name and looks_like_joint(name) else transpose(value)

    def call(self, name: str, arguments: Sequence[Any]) -> Any:
        operation = operation_named(name)
        if operation and len(arguments) == (1 if operation in UNARY else 2):
            return self.apply(operation, *arguments)
        if _WRAPPERS.fullmatch(name) and (len(arguments) == 1 or (arguments and name in ("vpa", "Float"))):
            return arguments[0]
        value: Any = None
        if name in _TIME_DERIVATIVES:
            value = self._time_derivative(arguments)
        elif name.lower() == "piecewise":
            value = self._in_pieces(name, arguments)
        elif name == "reshape":
            value = _reshaped(arguments)
        elif name == "mtimes":
            value = self._matrix_product(arguments)
        elif len(arguments) == 1:
            value = self._call_with_one(name, arguments[0])
        if value is None:
            raise CodeError(f"{name[:40]}(…) is code, which is never run. Hand in the value that it prints.")
        return value

    def _matrix_product(self, factors: Sequence[Any]) -> Block:
        """Typeset matrices side by side. In code, a star may as well multiply entry by entry, and is refused."""
        tables = [factor.cells for factor in factors if isinstance(factor, Block) and factor.cells.ndim == 2]
        if len(tables) != 2 or tables[0].shape[1] != tables[1].shape[0] or not all(table.size for table in tables):
            raise CodeError("These matrices cannot be multiplied. Hand in the result, worked out.")
        left, right = tables
        Total.OPERATIONS.spend(2 * left.size * right.shape[1])
        entries = []
        for row, column in product(left.tolist(), right.T.tolist()):
            terms = [self.apply("mul", *pair) for pair in zip(row, column, strict=True)]
            entries.append(reduce(partial(self.apply, "add"), terms))
        return Block(as_list(entries).cells.reshape(len(left), -1))

    def _call_with_one(self, name: str, argument: Any) -> Any:
        if name == "transpose":
            return transpose(argument)
        if name == "diag" and isinstance(argument, Block) and argument.cells.squeeze().ndim == 1:
            _allocate((argument.cells.size,) * 2)
            return Block(np.diag(argument.cells.ravel()))
        if self.program.symbol_name(argument) == "t" and (len(name) <= 2 or any(map(str.isdigit, name))):
            return self.name(name)
        return self._element(name, argument, first=1)

    def index(self, name: str, subscript: Block) -> Any:
        """Python's `q[0]` is q1, and Mathematica's `Cos[q1]` is a call."""
        if name[0].isupper() and operation_named(name) and subscript.cells.size == 1:
            return self.call(name, [subscript.cells.item()])
        element = self._element(name, subscript.cells.item(), first=0) if subscript.cells.size == 1 else None
        if element is None:
            raise CodeError(f"{name[:40]}[…] is code, which is never run. Hand in the value that it prints.")
        return element

    def _element(self, name: str, index: Any, first: int) -> Any:
        if isinstance(index, float) and index in range(first, 100) and (len(name) == 1 or looks_like_joint(name + "1")):
            return self.name(f"{name}{int(index) + 1 - first}")
        return None

    def _time_derivative(self, arguments: Sequence[Any]) -> StepReference | None:
        """`diff(q1(t), t, t)`, `diff(q1, t, 2)` and `Derivative(q1(t), (t, 2))` are the symbol `q1''`."""
        flat = [cell for argument in arguments[:4] for cell in _cells(argument).ravel()[:4].tolist()]
        spelled = [self.program.symbol_name(cell) or cell for cell in flat]
        primes = {("t",): "'", ("t", 1): "'", ("t", "t"): "''", ("t", 2): "''"}.get(tuple(spelled[1:]))
        if primes is None or not isinstance(spelled[0], str) or isinstance(arguments[0], Block):
            return None
        return self.program.term("symbol", spelled[0] + primes)

    def finish(self, value: Any) -> Numbers | Formula:
        cells = _cells(value)
        _allocate(cells.shape)
        if cells.dtype != object:
            return numbers(cells)
        flat = cells.ravel().tolist()
        if not any(isinstance(cell, StepReference) for cell in flat):
            return numbers(np.array(flat).reshape(cells.shape))
        positions = [self.program.position(cell) for cell in flat]
        symbols = self.program.symbols_under(positions)
        return Formula(tuple(self.program.steps), np.array(positions).reshape(cells.shape), symbols)
