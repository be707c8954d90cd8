"""Pages for instructors and assistants, a folder for each feature."""

from web.staff import audit, changes, homework, marks, people
from web.staff.routes import blueprint

__all__ = ["audit", "blueprint", "changes", "homework", "marks", "people"]
