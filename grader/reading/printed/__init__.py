"""Readers of what a program printed, and of the documents that hold such printouts."""
