"""The answer sheet on the task page and the practice page. Importing a module of views adds its routes."""

from web.student.sheet import changing, looking, typesetting

__all__ = ["changing", "looking", "typesetting"]
