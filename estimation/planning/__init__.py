"""Planning tests: what a test can demonstrate, and how large it must be.

There is no way to size a stage from earlier results and then judge it by a limit that uses those results,
because that limit would lose its confidence. See docs/planning-tests.md.
"""
