"""Isotonic estimates: the best fit to the stages among reliabilities that never fall."""

from fractions import Fraction
from itertools import pairwise

from estimation.growth._stages import Stages

# A point of a path: a number of stages, counted from the latest back, and the failures in them.
Point = tuple[int, int]


def lower_hull(stages: Stages) -> list[Point]:
    """The corners of the lower convex hull of cumulative failures against exposure, from the origin.

    Its slopes are the isotonic failure rates. Integer arithmetic, so equal rates are always pooled.
    """
    ticks = stages.total_ticks
    hull: list[Point] = []
    for stage, count in enumerate(stages.total_failures):
        while len(hull) > 1:
            (first, base), (middle, height) = hull[-2:]
            if (height - base) * (ticks[stage] - ticks[first]) < (count - base) * (
                ticks[middle] - ticks[first]
            ):
                break
            hull.pop()
        hull.append((stage, count))
    return hull


def isotonic_estimates(stages: Stages) -> list[float]:
    estimates = []
    for (start, base), (end, height) in pairwise(lower_hull(stages)):
        exposure = Fraction(stages.total_ticks[end] - stages.total_ticks[start], stages.ticks_per_unit)
        estimates += [stages.model.estimate(height - base, exposure)] * (end - start)
    return estimates
