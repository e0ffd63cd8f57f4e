"""Each failure mode tracked to its fix, and where the fixes lead."""
