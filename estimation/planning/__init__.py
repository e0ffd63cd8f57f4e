"""Planning tests: what a test can demonstrate, and how large it must be.

Only the sequential limit keeps its confidence in a stage that was sized from the results that it uses, so
only it answers "how many more?". See docs/planning-tests.md.
"""
