"""The staff's pages for setting homework. Importing a module of views adds its routes."""

from web.staff.homework import authoring, course, extensions, student_files, zip_imports

__all__ = ["authoring", "course", "extensions", "student_files", "zip_imports"]
