"""Version 1 of the JSON API."""

from web.api import routes, sheet_routes  # importing them registers their routes
from web.api.operations import blueprint

__all__ = ["blueprint", "routes", "sheet_routes"]
