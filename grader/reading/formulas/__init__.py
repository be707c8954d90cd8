"""Formulas: text in several notations to a program that numpy runs. Nothing here executes the text."""
