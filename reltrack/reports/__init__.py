"""Frozen reports: what was known at a review."""
