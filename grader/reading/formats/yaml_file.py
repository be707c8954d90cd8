"""YAML files."""

from grader.reading.decoding import normalise
from grader.reading.errors import NoResultsError
from grader.reading.file import File, Format
from grader.reading.limits import Total
from grader.reading.saved.tree import flatten
from grader.reading.values import Found, Unreadable
from grader.reading.yaml_tree import NotYamlError, parse_yaml


def _read(file: File) -> list[Found] | None:
    Total.TEXT.spend(len(file.text))
    try:
        documents = parse_yaml(normalise(file.text))
    except NotYamlError:
        return None
    if not any(isinstance(document, dict | list) for document in documents):
        return None
    # As in a log, a later document's value replaces an earlier one's.
    values = {found.name: found for document in documents for found in flatten(document)}
    if all(isinstance(found.value, Unreadable) for found in values.values()):
        raise NoResultsError("This YAML holds no numbers. Give each answer as a list under its name.")
    return list(values.values())


FORMAT = Format("YAML", (".yaml", ".yml"), _read)
