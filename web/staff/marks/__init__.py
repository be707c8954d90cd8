"""The staff's pages on results and marks. Importing a module of views adds its routes."""

from web.staff.marks import causes, course, dashboard, filters, marking, record, rubric, unsent, viewer

__all__ = ["causes", "course", "dashboard", "filters", "marking", "record", "rubric", "unsent", "viewer"]
