"""Typing stages and their results into a grid."""
