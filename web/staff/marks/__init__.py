"""The staff's pages on results and marks. Importing a module of views adds its routes."""

from web.staff.marks import course, dashboard, filters, marking, record, rubric, viewer

__all__ = ["course", "dashboard", "filters", "marking", "record", "rubric", "viewer"]
