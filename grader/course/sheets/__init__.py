"""Answer sheets. Typing and uploads fill a student's sheet, and the sheet is what is handed in and marked.

Start with `opening.open_sheet`. The functions that take its result do not commit.
"""
