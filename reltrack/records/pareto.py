"""Where release 0.1.0 had these."""

from reltrack.problems.pareto import Mode, Pareto, pareto_chart, pareto_of

__all__ = ["Mode", "Pareto", "pareto_chart", "pareto_of"]
