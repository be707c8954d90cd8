"""Batch regrades."""
