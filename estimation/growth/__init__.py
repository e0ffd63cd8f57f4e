"""Reliability growth across stages: isotonic estimates, exact lower limits and the test for a decline.

Inside this package stages are numbered from the latest back, and both kinds of product are one problem:
an upper limit on the latest stage's hazard (see `_models`).
"""
