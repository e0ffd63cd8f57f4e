"""Where a program stands."""
