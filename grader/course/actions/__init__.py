"""Staff actions: whatever staff do that can move marks or deadlines. Each can be previewed, recorded and undone.

An operation does its writing inside `recording.staff_action`, and needs no further code for any of the three.
"""
