"""A root finder for the growth limits. SciPy's takes longer to import than a whole assessment takes to run."""

import math
from collections.abc import Callable

_RELATIVE_ERROR = 1e-15


def root_between(function: Callable[[float], float], low: float, high: float, *, within: float) -> float:
    """Where the function changes sign, to `within` plus 1e-15 of the root.

    The method is from chapter 4 of Brent, "Algorithms for Minimization without Derivatives": interpolate
    while that shrinks the steps quickly, and otherwise halve the bracket.
    """

    def value(x: float) -> float:
        if math.isnan(y := float(function(x))):
            raise ValueError(f"the function has no value at {x}")
        return y

    # The root lies between `best` and `other`. `last` is the best point of the step before.
    last, best = float(low), float(high)
    f_last, f_best = value(last), value(best)
    if min(f_last, f_best) > 0 or max(f_last, f_best) < 0:
        raise ValueError(f"the function has the same sign at {low} and {high}")
    other, f_other = last, f_last
    step = step_before = best - last
    while True:
        if abs(f_other) < abs(f_best):
            last, best, other = best, other, best
            f_last, f_best, f_other = f_best, f_other, f_best
        least, half = max((within + _RELATIVE_ERROR * abs(best)) / 2, math.ulp(best)), (other - best) / 2
        if f_best == 0 or abs(half) <= least:
            return best
        guess = math.nan
        if abs(step_before) >= least and abs(f_best) < abs(f_last):
            guess = _interpolated(last - best, f_last, other - best, f_other, f_best)
        if guess / half >= 0 and 2 * abs(guess) < min(abs(step_before), 3 * abs(half) - least):
            step_before, step = step, guess
        else:
            step_before = step = half
        last, f_last = best, f_best
        best += step if abs(step) > least else math.copysign(least, half)
        f_best = value(best)
        if (f_best > 0) == (f_other > 0):
            other, f_other = last, f_last
            step = step_before = best - last


def _interpolated(a: float, f_a: float, b: float, f_b: float, f_0: float) -> float:
    """The root of the inverse parabola through the points at a, b and 0, or else of the line through a and 0."""
    by_a = a * (f_0 / (f_0 - f_a))
    if f_a == f_b:
        return by_a
    by_b = b * (f_0 / (f_0 - f_b))
    return by_a + (by_b - by_a) * (f_a / (f_a - f_b))
