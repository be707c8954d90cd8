"""The API's blueprint, and the decorator that both registers a route and describes it."""

from collections.abc import Callable
from functools import wraps

from flask import Blueprint, Response
from pydantic import BaseModel

from web.api.description import Operation, RequestForm
from web.common.security import csrf

PREFIX = "/api/v1"
blueprint = Blueprint("api", __name__, url_prefix=PREFIX)
csrf.exempt(blueprint)

View = Callable[..., BaseModel]
operations: list[Operation] = []


def operation(rule: str, answer: type[BaseModel], *, form: RequestForm | None = None) -> Callable[[View], View]:
    """Register a view, and describe it by its docstring and its answer's type. One that takes a form is a POST."""

    def register(view: View) -> View:
        @wraps(view)
        def respond(**ids: int) -> Response:
            return Response(view(**ids).model_dump_json(), form.status if form else 200, mimetype="application/json")

        blueprint.add_url_rule(rule, view_func=respond, methods=["POST" if form else "GET"])
        operations.append(Operation(view.__name__, rule, view.__doc__ or "", answer, form))
        return view

    return register
