"""Imports a class list in four steps: read the `table`, identify its `columns`, read its `rows`, make a `plan`."""
