"""Pair the values that were read with the answers that an assignment asks for."""
