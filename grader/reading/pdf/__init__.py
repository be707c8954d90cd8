"""Read a PDF report by where its glyphs stand.

The isolated process turns each page into text that the reader of printouts understands: listings as they were
printed, and each typeset equation as one line of LaTeX. `document.py` lists the steps.
"""
