"""The kinds of task whose key the author writes as an expression."""
