"""Chen and Zheng's exact limit, without enumerating the outcomes.

Outcomes are ranked by the latest stage's failures, then by the isotonic failure rates from the latest stage
back, then by the other stages' failures from the latest back. An outcome *wins* if it ranks at least as well
as the observed one. The isotonic rates are the slopes of the lower hull of the cumulative failure count, so
winning is a matter of where that count's path crosses the lines of the observed hull.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from estimation.growth._solve import solve
from estimation.growth._stages import Stages
from estimation.growth._walk import Masses, Walk
from estimation.growth.classical import classical_limit
from estimation.growth.isotonic import Point, lower_hull


def lexicographic_limit(stages: Stages, alpha: float) -> float:
    """The upper limit on the latest stage's hazard."""
    model, latest, exposure = stages.model, stages.failures[0], stages.total_exposures[-1]
    high = classical_limit(stages, alpha)
    if len(stages) == 1 or stages.total_failures[-1] == model.most_failures(exposure):
        return high
    if math.isinf(high):
        # The latest stage has no success. The outcome with no success anywhere still loses.
        high = float(model.upper_limit(exposure - 1, exposure, alpha))
    # No failure at all always wins, and so does one failure fewer in the latest stage.
    low = float(model.upper_limit(0, exposure, alpha))
    if latest:
        low = max(low, float(model.upper_limit(latest - 1, stages.exposures[0], alpha)))
    if not stages.total_failures[-1]:
        return low
    hull = lower_hull(stages)
    # The limit is rarely far above the classical one for the stages that share the latest one's estimate.
    pooled, pooled_failures = hull[1]
    guess = high
    if pooled > 1:
        guess = float(model.upper_limit(pooled_failures, stages.total_exposures[pooled], alpha))
    return solve(stages, partial(_wins, stages, hull), alpha, low, high, min(max(guess, low), high))


def _wins(stages: Stages, hull: list[Point], walk: Walk) -> Iterator[tuple[int, Masses]]:
    latest = stages.failures[0]
    yield 1, walk.law(0).between(0, latest - 1)
    start, mass = (1, latest), walk.law(0).at(latest)
    for corner, next_corner in pairwise(hull):
        if next_corner == start:
            continue
        boundary = segment_boundary(stages.total_ticks, corner, next_corner)[start[0] - corner[0] :]
        wins, mass = pass_segment(walk, start, mass, boundary, next_corner)
        yield from wins
        if mass <= walk.cutoff:
            return
        start = next_corner
    yield len(stages), Masses(stages.total_failures[-1], np.array([_tied_wins(stages, hull, walk)]))


def segment_boundary(ticks: list[int], corner: Point, next_corner: Point) -> list[int]:
    """For each stage after `corner`, the highest count that makes a path's next slope at least as good.

    That is strictly below the segment before its end, and on or below its extension from there on, because
    keeping the same slope for longer is better.
    """
    (start, base), (end, height) = corner, next_corner
    origin, run, rise = ticks[start], ticks[end] - ticks[start], height - base
    return [
        base + (rise * (ticks[stage] - origin) - (stage < end)) // run
        for stage in range(start + 1, len(ticks))
    ]


def pass_segment(
    walk: Walk, start: Point, mass: float, boundary: list[int], corner: Point
) -> tuple[list[tuple[int, Masses]], float]:
    """The paths that win against one segment, and the probability of a tie: reaching its corner."""
    wins, tied = [], 0.0
    for stage, masses in walk.crossings(start, mass, boundary):
        if stage == corner[0]:
            tied = masses.at(corner[1])
            masses = masses.between(0, corner[1] - 1)
        wins.append((stage, masses))
    return wins, tied


def tied_continuations(ticks: list[int], hull: list[Point], walk: Walk) -> list[Masses]:
    """For each stage, the chance that the stages after it keep to this hull, by the failures they hold."""
    total = hull[-1][1]
    masses = Masses(0, np.ones(1))
    continuations = [masses]
    for (start, base), (end, height) in reversed(list(pairwise(hull))):
        for stage in range(end - 1, max(start, 1) - 1, -1):
            most = (
                total - base + (base - height) * (ticks[stage] - ticks[start]) // (ticks[end] - ticks[start])
            )
            masses = walk.step(masses, stage, most).between(most if stage == start else 0, most)
            masses = masses.trimmed(walk.cutoff)
            continuations.append(masses)
    return continuations[::-1]


def tied_choices(law: Masses, continuation: Masses, remaining: int) -> Masses:
    """By one stage's failures, the chance of keeping to the hull with `remaining` failures still to place."""
    later = Masses(remaining - continuation.first - len(continuation.values) + 1, continuation.values[::-1])
    law = law.between(later.first, later.first + len(later.values) - 1)
    return Masses(law.first, law.values * later.between(law.first, law.first + len(law.values) - 1).values)


def _tied_wins(stages: Stages, hull: list[Point], walk: Walk) -> float:
    """The probability of the outcomes with the observed estimates that rank no worse by their counts."""
    continuations = tied_continuations(stages.total_ticks, hull, walk)
    wins, same_so_far = 0.0, walk.law(0).at(stages.failures[0])
    for stage in range(1, len(stages)):
        remaining = stages.total_failures[-1] - stages.total_failures[stage]
        choices = tied_choices(walk.law(stage), continuations[stage], remaining)
        wins += same_so_far * float(choices.between(0, stages.failures[stage] - 1).values.sum())
        same_so_far *= walk.law(stage).at(stages.failures[stage])
        if same_so_far <= walk.cutoff:
            break
    return wins + same_so_far
