"""From an id, a path or a text to a checked assignment."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from grader.assignments.assignment import Assignment
from grader.assignments.consistency import find_mistakes
from grader.assignments.document import MAX_CHARACTERS, Document
from grader.assignments.linking import link
from grader.problem.conventions import Conventions
from grader.problem.errors import AssignmentError, FieldError, FieldPath
from grader.problem.fields import Section
from grader.problem.written_numbers import FileUnits

_MOST_MISTAKES = 10
_BUILTIN = files(__package__) / "builtin"
_CUT_SHORT = "A comma has cut this value short. Put the whole value in single quotes."
_PLAIN_WORDS = {
    "missing": "This is required.",
    "tuple_type": "Expected a list.",
    "dict_type": "Expected a set of `name: value` fields.",
    "model_type": "Expected a set of `name: value` fields.",
    "model_attributes_type": "Expected a set of `name: value` fields.",
    "string_type": "Expected text. If it starts with a bracket or holds a colon, put it in single quotes.",
    "string_pattern_mismatch": "Use up to 64 letters, digits, hyphens, dots and underscores.",
    "float_parsing": "Expected a number.",
    "float_type": "Expected a number.",
    "string_too_short": "This cannot be empty.",
    "int_from_float": "Expected a whole number.",
    "int_parsing": "Expected a whole number.",
    "union_tag_not_found": "Add a `kind`.",
}


def builtin_ids() -> tuple[str, ...]:
    """The ids of the assignments that come with Kinegrade."""
    return tuple(sorted(file.name.removesuffix(".yaml") for file in _BUILTIN.iterdir() if file.name.endswith(".yaml")))


def builtin_text(id: str) -> str:
    """The file of a built-in assignment."""
    if id not in builtin_ids():
        raise AssignmentError(f"There is no built-in assignment {id!r}. They are: {', '.join(builtin_ids())}.")
    return (_BUILTIN / f"{id}.yaml").read_text(encoding="utf-8")


def load_assignment(id_or_path: str) -> Assignment:
    """A built-in assignment, or the one in a file."""
    return parse_assignment(assignment_text(id_or_path))


def assignment_text(id_or_path: str) -> str:
    """The text of a built-in assignment or of a file, with the URDF that it names written into it."""
    if id_or_path in builtin_ids():
        return builtin_text(id_or_path)
    path = Path(id_or_path)
    if not path.is_file():
        raise AssignmentError(
            f"{id_or_path!r} is neither a file nor a built-in assignment. Those are: {', '.join(builtin_ids())}."
        )
    return _with_urdf_inlined(_read_text(path), path.parent)


@lru_cache(maxsize=64)
def parse_assignment(text: str) -> Assignment:
    """The checked assignment in a YAML text. This opens no file and runs nothing, so the text may come from anyone."""
    document = Document(text.removeprefix("\ufeff"))
    if document.data.get("format") != "1":
        raise AssignmentError(document.locate(("format",), "This release reads `format: 1`. Start the file with that."))
    try:
        assignment = Assignment.model_validate(document.data, context=_units_of(document))
    except ValidationError as error:
        raise _located(document, [_explain(document, details) for details in error.errors()]) from None
    assignment, mistakes = link(assignment)
    mistakes = mistakes or find_mistakes(assignment)
    if mistakes:
        raise _located(document, [(mistake.path, mistake.problem) for mistake in mistakes])
    return assignment


def _units_of(document: Document) -> FileUnits:
    """What the file's numbers are read with. A mistake in these sections is reported when they are validated."""
    try:
        conventions = Conventions.model_validate(document.data.get("conventions", {}))
    except ValidationError:
        conventions = Conventions()
    parameters = document.data.get("parameters")
    return FileUnits(
        conventions.in_degrees, conventions.metre, frozenset(parameters if isinstance(parameters, dict) else ())
    )


def located(text: str, mistakes: Sequence[FieldError]) -> AssignmentError:
    """Mistakes that were found after parsing, with their lines in the text."""
    return _located(Document(text), [(mistake.path, mistake.problem) for mistake in mistakes])


def with_their_lines(text: str, warnings: Sequence[FieldError]) -> list[str]:
    """Each warning as a line of text that says where in the file it belongs."""
    document = Document(text)
    return [document.locate(warning.path, warning.problem) for warning in warnings]


@contextmanager
def with_lines(text: str) -> Iterator[None]:
    """Give a FieldError that is raised in this block its line in the text."""
    try:
        yield
    except FieldError as error:
        raise located(text, [error]) from None


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(4 * MAX_CHARACTERS + 4)
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise AssignmentError(f"Cannot open {path}: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise AssignmentError(f"line {line} of {path.name} is not UTF-8. Save the file as UTF-8.") from None


def _with_urdf_inlined(text: str, folder: Path) -> str:
    document, field = Document(text), ("robot", "urdf")
    name = document.data["robot"]["urdf"] if document.has(field) else None
    if not isinstance(name, str) or "<" in name:
        return text
    if "\0" in name or len(name) > 250 or not (folder / name).is_file():
        raise AssignmentError(document.locate(field, f"There is no file {name[:80]!r} beside the assignment."))
    urdf = _read_text(folder / name)
    if "<" not in urdf:
        raise AssignmentError(document.locate(field, f"{name[:80]!r} is empty, or is no URDF. Export it again."))
    # As a one-line quoted string, so that every other field keeps its line number.
    quoted = json.dumps(urdf, ensure_ascii=False)
    start, end = document.span(field)
    return text[:start] + quoted + "\n" * text.count("\n", start, end) + text[end:]


def _located(document: Document, mistakes: Sequence[tuple[FieldPath, str]]) -> AssignmentError:
    # A field with several possible types fails once for each; the deepest failure is the one that was meant.
    mistakes = [(document.as_written(path), problem) for path, problem in mistakes]
    first = dict(reversed(mistakes))
    paths = list(dict.fromkeys(path for path, _ in mistakes))[: 10 * _MOST_MISTAKES]
    # What is left of a value that was cut short fails too, but only because of that.
    paths = [path for path in paths if first.get(path[:-1]) != _CUT_SHORT]
    deepest = [path for path in paths if not any(_lies_within(other, path) for other in paths)]
    return AssignmentError("\n".join(document.locate(path, first[path]) for path in deepest[:_MOST_MISTAKES]))


def _lies_within(inner: FieldPath, outer: FieldPath) -> bool:
    return len(inner) > len(outer) and inner[: len(outer)] == outer


def _explain(document: Document, error: ErrorDetails) -> tuple[FieldPath, str]:
    path: FieldPath = ()
    # Pydantic's locations also name the member of a union, which is no part of the file.
    for part in error["loc"]:
        if document.has((*path, part)):
            path = (*path, part)
    context: dict[str, Any] = error.get("ctx", {})
    match error["type"]:
        case "missing":
            path = (*path, error["loc"][-1])
        case "extra_forbidden":
            close = get_close_matches(str(error["loc"][-1])[:40], _field_names(Section) - {error["loc"][-1]}, 1)
            if document.is_cut_off(path):
                return path[:-1], _CUT_SHORT
            return path, "There is no such field here." + (f" Did you mean `{close[0]}`?" if close else "")
        case "union_tag_invalid":
            return (*path, "kind"), f"There is no such kind. Use one of: {context['expected_tags']}.".replace("'", "")
        case "value_error":
            return path, str(context["error"])
    words = (
        error["msg"].replace("Input should", "This should").replace("Tuple", "This list").replace("Dictionary", "This")
    )
    return path, _PLAIN_WORDS.get(error["type"], words.replace(" after validation", "") + ".")


def _field_names(section: type[Section]) -> set[str]:
    return set(section.model_fields).union(*map(_field_names, section.__subclasses__()))
