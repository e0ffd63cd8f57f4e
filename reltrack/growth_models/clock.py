"""Where release 0.1.0 had these names."""

from reltrack.timeline.clock import NoClockError, Run, failure_times

__all__ = ["NoClockError", "Run", "failure_times"]
