from reltrack.results.catch_up import catch_up

__all__ = ["catch_up"]  # Where release 0.1.0 had it.
