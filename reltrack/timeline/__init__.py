"""When failures happened on the clock of test time, for the analyses that need more than totals."""
