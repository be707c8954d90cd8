"""Version 1 of the JSON API."""

from web.api.routes import blueprint

__all__ = ["blueprint"]
