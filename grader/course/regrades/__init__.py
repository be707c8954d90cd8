"""Edits of an assignment, and grading stored submissions again. No mark moves until a regrade is applied.

The operations, in the order of their use:

    proposals.propose                      save an edit, and start its regrade if it can move a mark
    runs.start                             start any other regrade
    batches.claim, batches.work_through    grade, in workers
    preview.preview                        what Apply would do
    applying.apply                         switch the version and the marks together
    preview.preview_undo, applying.undo    switch both back
"""
