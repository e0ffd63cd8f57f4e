"""Imports of outcomes: which rows are new, which are known, and which correct a stored record."""
