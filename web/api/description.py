"""The OpenAPI description, built from the routes and their answer types so that it cannot drift from them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from web.api.schemas import Error

_REFERENCE = "#/components/schemas/{model}"
_PARAMETER = re.compile(r"<int:(\w+)>")
FILES_FIELD: dict[str, Any] = {
    "type": "array",
    "items": {"type": "string", "contentMediaType": "application/octet-stream"},
}
_ERRORS = {401: "No valid token", 403: "Not for this role", 404: "Absent, or not the caller's", 503: "Storage is down"}


@dataclass(frozen=True)
class RequestForm:
    """What a POST takes, and what it answers."""

    fields: Mapping[str, Any]
    # By their status.
    errors: Mapping[int, str]
    # What the header Idempotency-Key does.
    retry: str
    pattern_fields: Mapping[str, Any] = field(default_factory=dict)
    status: int = 201
    is_required: bool = True


@dataclass(frozen=True)
class Operation:
    name: str
    rule: str
    summary: str
    answer: type[BaseModel]
    form: RequestForm | None


def describe(operations: Sequence[Operation], prefix: str) -> dict[str, Any]:
    models: list[type[BaseModel]] = [Error, *(operation.answer for operation in operations)]
    _, schemas = models_json_schema([(model, "serialization") for model in models], ref_template=_REFERENCE)
    paths: dict[str, dict[str, Any]] = {}
    for operation in operations:
        methods = paths.setdefault(_PARAMETER.sub(r"{\1}", operation.rule), {})
        methods["post" if operation.form else "get"] = _operation(operation)
    return {
        "openapi": "3.1.0",
        "info": {"title": "Kinegrade", "version": "1"},
        "servers": [{"url": prefix}],
        "security": [{"token": []}],
        "paths": paths,
        "components": {"schemas": schemas["$defs"], "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _response(description: str, model: type[BaseModel]) -> dict[str, Any]:
    schema = {"$ref": _REFERENCE.format(model=model.__name__)}
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _operation(operation: Operation) -> dict[str, Any]:
    form = operation.form
    errors = {**_ERRORS, **(form.errors if form else {})}
    described: dict[str, Any] = {
        "operationId": operation.name,
        "summary": operation.summary,
        "parameters": [
            {"name": name, "in": "path", "required": True, "schema": {"type": "integer"}}
            for name in _PARAMETER.findall(operation.rule)
        ],
        "responses": {
            str(form.status if form else 200): _response("Done", operation.answer),
            **{str(status): _response(meaning, Error) for status, meaning in errors.items()},
        },
    }
    if form:
        schema = {"type": "object", "properties": form.fields, "patternProperties": form.pattern_fields}
        key = {"name": "Idempotency-Key", "in": "header", "schema": {"type": "string"}, "description": form.retry}
        described["parameters"].append(key)
        described["requestBody"] = {
            "required": form.is_required,
            "content": {"multipart/form-data": {"schema": schema}},
        }
    return described
