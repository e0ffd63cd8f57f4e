"""Where release 0.1.0 had this name."""

from reltrack.timeline.failure_times import FailureTimes

__all__ = ["FailureTimes"]
