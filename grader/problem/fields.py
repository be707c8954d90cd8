"""The small types that the parts of an assignment file share."""

import keyword
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    GetCoreSchemaHandler,
    Tag,
    ValidationInfo,
)
from pydantic_core import core_schema
from typing_extensions import TypeAliasType

from grader.expressions import parse
from grader.problem.written_numbers import FileUnits, read_number, without_length_units
from reference.scalars import CONSTANTS

MAX_JOINTS = 12
RowName = Literal["vx", "vy", "vz", "wx", "wy", "wz"]
ROW_NAMES: tuple[RowName, ...] = get_args(RowName)

_ROW_GROUPS = {"all": ROW_NAMES, "linear": ROW_NAMES[:3], "angular": ROW_NAMES[3:]}
# Names become variables of the starter scripts, so MATLAB's keywords and the scripts' own names are taken too.
_RESERVED = {
    *keyword.kwlist,
    *("case", "catch", "classdef", "do", "elseif", "end", "endfor", "endif", "function", "otherwise", "parfor"),
    *("persistent", "spmd", "switch", "until", "np", "json", "sys"),
    *CONSTANTS,
}


class Unjudged:
    """Marks a field that cannot change what is right, such as a prompt or points. Editing it keeps stored verdicts."""


class Section(BaseModel):
    """A set of fields in an assignment file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler, /) -> Any:
        """Every `float` and `int` field reads the authors' language, also in a kind of task that is added later."""
        schema: Any = handler(source)
        model = schema
        # Validators of the whole section wrap its schema.
        while model["type"] != "model" and "schema" in model:
            model = model["schema"]
        if model["type"] == "model" and not cls.__pydantic_complete__:
            model["schema"] = _reading_expressions(model["schema"])
        return schema

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy without the cached properties, which may no longer hold."""
        copy = super().model_copy(update=update, deep=deep)
        for name in vars(copy).keys() - type(self).model_fields.keys():
            del vars(copy)[name]
        return copy


def _reading_expressions(schema: Any) -> Any:
    """A pydantic schema in which each number may be written as an expression. Inner sections see to their own."""
    if isinstance(schema, list | tuple):
        return type(schema)(map(_reading_expressions, schema))
    if not isinstance(schema, dict) or schema.get("type") == "model":
        return schema
    if schema.get("type") in ("float", "int"):
        return core_schema.with_info_before_validator_function(_plain_number, schema)
    return {key: part if key in ("default", "metadata") else _reading_expressions(part) for key, part in schema.items()}


def _plain_number(value: Any, info: ValidationInfo) -> Any:
    """Read a number that is no angle, such as points or a tolerance."""
    return read_number(value, replace(_file_units(info), in_degrees=False)) if _needs_reading(value) else value


def _number(value: Any, info: ValidationInfo) -> Any:
    return read_number(value, _file_units(info)) if _needs_reading(value) else value


def _needs_reading(value: Any) -> bool:
    """Whether the value is text that is more than a plain number."""
    return isinstance(value, str) and not re.fullmatch(r"[-+]?[0-9]{1,20}(\.[0-9]*)?", value)


def _file_units(info: ValidationInfo) -> FileUnits:
    """The units of the file that is being validated."""
    return info.context if isinstance(info.context, FileUnits) else FileUnits()


def _in_time(text: str, info: ValidationInfo) -> str:
    return without_length_units(text, _file_units(info))


def _expression(value: Any) -> Any:
    """Check an expression's text. YAML has already turned [1, 2] into a list, which is turned back into text."""
    if isinstance(value, dict):
        raise ValueError("Expected an expression. If it holds a colon or a comma, put it in single quotes.")
    text = _as_text(value)
    parse(text)
    return text.strip()


def _as_text(value: Any) -> str:
    return f"[{', '.join(map(_as_text, value))}]" if isinstance(value, list) else str(value)


def _list_or_number(value: Any) -> str:
    return "a list" if isinstance(value, list | tuple) else "a number"


def _name(name: str) -> str:
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,30}", name):
        raise ValueError("A name is a letter followed by up to 30 letters, digits or underscores.")
    if name in _RESERVED or name.startswith("kg_"):
        raise ValueError(f"{name!r} is taken in MATLAB, Python or the starter kit. Choose another name.")
    return name


def _ascending(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("A range is [low, high], with low below high.")
    return bounds


def _one_or_many(value: Any) -> Any:
    return [value] if isinstance(value, list) and value and not isinstance(value[0], list) else value


def _row_names(value: Any) -> Any:
    if isinstance(value, str) and value not in _ROW_GROUPS:
        raise ValueError(f"Write all, linear, angular, or a list of some of {', '.join(ROW_NAMES)}.")
    return _ROW_GROUPS[value] if isinstance(value, str) else value


def _in_order(rows: tuple[RowName, ...]) -> tuple[RowName, ...]:
    if not rows or list(rows) != [name for name in ROW_NAMES if name in rows]:
        raise ValueError(f"List each row once, in the order {', '.join(ROW_NAMES)}.")
    return rows


def row_numbers(rows: tuple[RowName, ...]) -> list[int]:
    return [ROW_NAMES.index(row) for row in rows]


Number = Annotated[float, Field(ge=-1e6, le=1e6), BeforeValidator(_number)]
Positive = Annotated[float, Field(ge=1e-6, le=1e6), BeforeValidator(_number)]
Name = Annotated[str, AfterValidator(_name)]
Range = Annotated[tuple[Number, Number], AfterValidator(_ascending)]
# One range for every entry, or a range for each.
Ranges = Annotated[tuple[Range, ...], Field(min_length=1), BeforeValidator(_one_or_many)]
Rows = Annotated[tuple[RowName, ...], BeforeValidator(_row_names), AfterValidator(_in_order)]
ExpressionText = Annotated[str, BeforeValidator(_expression)]
ExpressionInTime = Annotated[str, Field(max_length=200), AfterValidator(_in_time)]
Quantity = Literal["angle", "length", "joints", "none"]
# One unit for all entries, or one for each entry of a row.
UnitOfEntries = Annotated[
    Annotated[Quantity, Tag("a word")] | Annotated[tuple[Literal["angle", "length", "none"], ...], Tag("a list")],
    Discriminator(lambda value: "a list" if isinstance(value, list | tuple) else "a word"),
]

# A number, or lists of them to any depth. Each entry is taken for what it is, so that a mistake is blamed on it alone.
if TYPE_CHECKING:
    Numbers = float | tuple["Numbers", ...]
else:
    Numbers = TypeAliasType(
        "Numbers",
        Annotated[
            Annotated[Number, Tag("a number")] | Annotated[tuple["Numbers", ...], Tag("a list")],
            Discriminator(_list_or_number),
        ],
    )
