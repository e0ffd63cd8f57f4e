"""Products that must all work, assessed as one."""
