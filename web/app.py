"""The application factory."""

from pathlib import Path

from flask import Flask
from jinja2 import FileSystemLoader, PrefixLoader
from werkzeug.middleware.proxy_fix import ProxyFix
from werkzeug.routing import IntegerConverter, Map

from grader.course.settings import Settings
from grader.reading import MAX_FILES, MAX_UPLOAD_BYTES
from web import api, lti, operations, staff
from web.auth import account
from web.common import errors, formatting, limits, security, services
from web.staff import admin
from web.staff.regrades import views as regrades
from web.student import submissions, tasks
from web.student.sheet import routes as sheet

_FORM_OVERHEAD_BYTES = 1 << 20


class IdConverter(IntegerConverter):
    """A number too large for the database is no page, not a server error."""

    def __init__(self, url_map: Map) -> None:
        super().__init__(url_map, max=2**31 - 1)


def _templates_by_feature() -> PrefixLoader:
    """The name "marks/gradebook.html" means that file in the `templates` folder of the feature `marks`."""
    folders = Path(__file__).parent.rglob("templates")
    return PrefixLoader({folder.parent.name: FileSystemLoader(folder) for folder in folders})


def create_app(settings: Settings | None = None) -> Flask:
    """The database must be migrated already."""
    settings = settings or Settings()
    app = Flask("web")
    app.jinja_loader = _templates_by_feature()
    app.url_map.converters["int"] = IdConverter
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_UPLOAD_BYTES + _FORM_OVERHEAD_BYTES,
        MAX_FORM_MEMORY_SIZE=MAX_UPLOAD_BYTES + _FORM_OVERHEAD_BYTES,
        MAX_FORM_PARTS=MAX_FILES + 200,
    )
    if hops := settings.trusted_proxies:
        app.wsgi_app = ProxyFix(app.wsgi_app, x_for=hops, x_proto=hops)  # type: ignore[method-assign]
    services.init_app(app, settings)
    app.register_blueprint(operations.blueprint)
    security.init_app(app, settings)
    limits.init_app(app, settings)
    errors.init_app(app)
    formatting.init_app(app)
    for module in (account, tasks, sheet, submissions, staff, regrades, admin, lti, api):
        app.register_blueprint(module.blueprint)
    return app
