"""The way back from a value: to JSON that is stored, to text that is edited, and to LaTeX that is typeset."""
