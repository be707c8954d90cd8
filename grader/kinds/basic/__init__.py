"""The kinds of task that need neither a robot nor an expression."""
