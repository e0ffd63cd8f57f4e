"""Each failure mode as a problem: who owns it, whether its fix worked, and where the fixes lead."""
