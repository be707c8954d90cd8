"""A module for each kind of task, with its fields, its answer, its checking and its worked solution.

`base.Task` says what a kind must provide, and `registry` finds every kind here. Only this package names a kind.
"""
