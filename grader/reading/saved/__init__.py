"""Readers of what a program saved."""
