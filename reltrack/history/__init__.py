"""Who changed what, and how the limit moved."""
