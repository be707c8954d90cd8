"""The OpenAPI description, built from the routes and their answer types so that it cannot drift from them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from web.api.schemas import Error

_REFERENCE = "#/components/schemas/{model}"
_PARAMETER = re.compile(r"<int:(\w+)>")
_UPLOAD_FIELDS = {
    "files": {"type": "array", "items": {"type": "string", "contentMediaType": "application/octet-stream"}},
    "text": {"type": "string", "description": "Pasted output, instead of files or beside them."},
    "check": {
        "type": "boolean",
        "description": "Only read the files. It uses no attempt, and does not say what is right.",
    },
}
_ASSIGN_FIELDS = {"^assign:": {"type": "string", "description": "The value to take as that answer."}}
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "schema": {"type": "string"},
    "description": "A retry with the same key and files returns the first submission and costs no attempt.",
}
_ERRORS = {401: "No valid token", 403: "Not for this role", 404: "Absent, or not the caller's", 503: "Storage is down"}
_UPLOAD_ERRORS = {413: "Too large", 422: "Empty, closed or out of attempts", 429: "Too many uploads"}


@dataclass(frozen=True)
class Operation:
    name: str
    rule: str
    summary: str
    answer: type[BaseModel]
    is_upload: bool


def describe(operations: Sequence[Operation], prefix: str) -> dict[str, Any]:
    models: list[type[BaseModel]] = [Error, *(operation.answer for operation in operations)]
    _, schemas = models_json_schema([(model, "serialization") for model in models], ref_template=_REFERENCE)
    return {
        "openapi": "3.1.0",
        "info": {"title": "Kinegrade", "version": "1"},
        "servers": [{"url": prefix}],
        "security": [{"token": []}],
        "paths": {
            _PARAMETER.sub(r"{\1}", operation.rule): {"post" if operation.is_upload else "get": _operation(operation)}
            for operation in operations
        },
        "components": {"schemas": schemas["$defs"], "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _response(description: str, model: type[BaseModel]) -> dict[str, Any]:
    schema = {"$ref": _REFERENCE.format(model=model.__name__)}
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _operation(operation: Operation) -> dict[str, Any]:
    errors = _ERRORS | (_UPLOAD_ERRORS if operation.is_upload else {})
    described: dict[str, Any] = {
        "operationId": operation.name,
        "summary": operation.summary,
        "parameters": [
            {"name": name, "in": "path", "required": True, "schema": {"type": "integer"}}
            for name in _PARAMETER.findall(operation.rule)
        ],
        "responses": {
            "201" if operation.is_upload else "200": _response("Done", operation.answer),
            **{str(status): _response(meaning, Error) for status, meaning in errors.items()},
        },
    }
    if operation.is_upload:
        form = {"schema": {"type": "object", "properties": _UPLOAD_FIELDS, "patternProperties": _ASSIGN_FIELDS}}
        described["parameters"].append(_IDEMPOTENCY_KEY)
        described["requestBody"] = {"required": True, "content": {"multipart/form-data": form}}
    return described
