"""Pages for instructors and assistants."""

from web.staff import authoring, course, dashboard, people, roster
from web.staff.routes import blueprint

__all__ = ["authoring", "blueprint", "course", "dashboard", "people", "roster"]
