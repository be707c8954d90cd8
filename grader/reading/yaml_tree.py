"""YAML as a tree of dicts, lists and texts. No tag is obeyed, and what an alias repeats counts against the limits."""

from typing import Any

from grader.reading.errors import ReadError
from grader.reading.limits import Total, check_nesting

_SPECIAL_NUMBERS = {".nan": "NaN", ".inf": "Inf", "-.inf": "-Inf", "null": "NaN", "~": "NaN", "": "NaN"}
_HAS_OBJECTS = "This YAML holds Python objects, which are never loaded. Dump plain lists: yaml.dump({'J': J.tolist()})."


class NotYamlError(ReadError):
    """The text is not YAML, though it may be something else."""


def parse_yaml(text: str) -> list[Any]:
    """Each document in the text. Raises ReadError if it is not YAML."""
    # Loaded on first use. Its events are taken one by one, since its own tree builder has no limit on depth.
    import yaml

    Total.CELLS.spend(10 * (text.count("\n") + text.count(",")))
    documents: list[Any] = []
    open_items = [documents]
    anchors: list[str | None] = []
    anchored: dict[str | None, Any] = {}
    try:
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            if "python/object" in (getattr(event, "tag", None) or ""):
                raise ReadError(_HAS_OBJECTS)
            if isinstance(event, yaml.CollectionStartEvent):
                check_nesting(len(open_items))
                anchors.append(event.anchor)
                open_items.append([])
            elif isinstance(event, yaml.CollectionEndEvent):
                items = open_items.pop()
                open_items[-1].append(_as_dict(items) if isinstance(event, yaml.MappingEndEvent) else items)
                anchored[anchors.pop()] = open_items[-1][-1]
            elif isinstance(event, yaml.ScalarEvent):
                open_items[-1].append(_SPECIAL_NUMBERS.get(event.value, event.value))
            elif isinstance(event, yaml.AliasEvent):
                open_items[-1].append(_copy_of(anchored.get(event.anchor)))
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise NotYamlError(f"This YAML cannot be read{where}. Write it with yaml.dump.") from None
    return documents


def _as_dict(keys_and_values: list[Any]) -> dict[str, Any]:
    keys = [key if isinstance(key, str) else "" for key in keys_and_values[::2]]
    return dict(zip(keys, keys_and_values[1::2], strict=True))


def _copy_of(node: Any, depth: int = 0) -> Any:
    """yaml.dump writes an alias where one list is two answers."""
    check_nesting(depth)
    if isinstance(node, list):
        Total.CELLS.spend(10 * len(node) + 10)
        return [_copy_of(item, depth + 1) for item in node]
    return node if isinstance(node, str) else "?"
