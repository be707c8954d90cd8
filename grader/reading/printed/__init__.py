"""Read printed text: a Command Window, a diary, a notebook's output or a report. Start at `text.py` and `log.py`."""
