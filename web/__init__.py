"""The portal and its JSON API. Views hold no SQL and no grading rule."""

from web.app import create_app

__all__ = ["create_app"]
