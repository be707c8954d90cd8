"""A student's pages: tasks, hand-ins and results. Importing a module of views adds its routes."""

from web.student import practice, regrade_requests, sheet, submissions, tasks

__all__ = ["practice", "regrade_requests", "sheet", "submissions", "tasks"]
