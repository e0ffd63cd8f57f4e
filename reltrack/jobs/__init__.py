"""Celery tasks that survive lost messages and killed processes."""
