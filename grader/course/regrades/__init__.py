"""Grading stored submissions again.

`runs` starts and cancels a regrade, `batches` works through it, `preview` says what it would change, and `applying`
makes the change or takes it back. No grade moves before that last step.
"""
