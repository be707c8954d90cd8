"""The stored course and the operations on it.

An operation takes a session and leaves the commit to its caller, so a change and its audit entry land together.
"""
