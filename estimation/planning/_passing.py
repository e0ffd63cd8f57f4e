"""The outcomes that demonstrate a requirement, and their probability when each stage has its own hazard.

An outcome demonstrates it if those that rank at least as well have probability at most alpha, with every
stage exactly at the requirement (the *null* walk). So the passing outcomes are the best ones, up to a last,
and each method's function finds where they end without listing them.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from estimation.growth._models import Counts, likely_counts
from estimation.growth._stages import MAX_FAILURES, Stages
from estimation.growth._walk import Walk
from estimation.growth.adaptive import pooled_boundary
from estimation.growth.classical import allowed_failures
from estimation.growth.isotonic import Point
from estimation.growth.lexicographic import pass_segment, segment_boundary, tied_choices, tied_continuations

# From the hazards of the stages before the latest (latest first), and several hazards for the latest.
Chances = Callable[[Stages, Walk, float, Sequence[float], Sequence[float]], list[float]]

# A limit equal to the requirement demonstrates it, whichever way its probability rounds.
_ROUNDING = 1 + 1e-12


def classical_chances(
    stages: Stages, null: Walk, alpha: float, earlier: Sequence[float], latest: Sequence[float]
) -> list[float]:
    allowed = _classical_boundary(stages, null, alpha)[0]
    return [float(stages.model.cdf(allowed, stages.exposures[0], hazard)) for hazard in latest]


def adaptive_chances(
    stages: Stages, null: Walk, alpha: float, earlier: Sequence[float], latest: Sequence[float]
) -> list[float]:
    def boundary_at(point: Point) -> Counts:
        score = float(stages.model.upper_limit(point[1], stages.total_exposures[point[0]], alpha))
        return pooled_boundary(stages, score, alpha)

    top = _classical_boundary(stages, null, alpha)
    boundary, _ = _split_points(null, (0, 0), 1.0, alpha * _ROUNDING, top, boundary_at)
    walks = (Walk(stages.model, stages.exposures, [hazard, *earlier], alpha) for hazard in latest)
    return [walk.crossing_chance((0, 0), 1.0, boundary.tolist()) for walk in walks]


def lexicographic_chances(
    stages: Stages, null: Walk, alpha: float, earlier: Sequence[float], latest: Sequence[float]
) -> list[float]:
    """The classical count always passes, one more passes if the history is good enough, and two never do."""
    model, exposure = stages.model, stages.exposures[0]
    allowed = int(_classical_boundary(stages, null, alpha)[0])
    budget = alpha * _ROUNDING - float(model.cdf(allowed, exposure, null.hazards[0]))
    truth = Walk(model, stages.exposures, [latest[0], *earlier], alpha)
    helps = _history_passes(stages, null, truth, allowed + 1, budget)
    cdfs = (model.cdf([allowed, allowed + 1], exposure, hazard) for hazard in latest)
    return [float((1 - helps) * sure + helps * possible) for sure, possible in cdfs]


CHANCES: dict[str, Chances] = {
    "lexicographic": lexicographic_chances,
    "adaptive": adaptive_chances,
    "classical": classical_chances,
}


def _classical_boundary(stages: Stages, null: Walk, alpha: float) -> Counts:
    return allowed_failures(stages.model, stages.total_exposures[1:], null.hazards[0], alpha * _ROUNDING)


def _split_points(
    null: Walk, start: Point, mass: float, budget: float, top: Counts, boundary_at: Callable[[Point], Counts]
) -> tuple[Counts, Point | None]:
    """Bisect the ranked points after `start`, up to the counts `top`, for where the budget runs out.

    `boundary_at` gives, stage by stage, the highest point that ranks at least as well as a given one. Returns
    the last boundary whose crossing fits the budget, and the first point whose boundary does not.
    """
    fits, open_to, first_over = np.full(len(top), start[1] - 1), top, None
    while (gaps := open_to - fits).max(initial=0) > 0:
        (widest,) = (gaps == gaps.max()).nonzero()
        index = int(widest[len(widest) // 2])
        point = start[0] + 1 + index, int(fits[index] + (gaps[index] + 1) // 2)
        boundary = boundary_at(point)
        if null.crossing_chance(start, mass, boundary.tolist()) <= budget:
            fits = np.maximum(fits, boundary)
            fits[index] = max(fits[index], point[1])
        else:
            first_over, open_to = point, np.minimum(open_to, boundary)
            open_to[index] = point[1] - 1
    return fits, first_over


def _history_passes(stages: Stages, null: Walk, truth: Walk, latest: int, budget: float) -> float:
    """The true chance of passing, given `latest` failures in the latest stage.

    Builds the hull of the best outcome that fails, a corner at a time, spending the null probability left.
    """
    hull, start = [(0, 0)], (1, latest)
    null_mass, true_mass, passes = null.law(0).at(latest), 1.0, 0.0
    while hull[-1][0] < len(stages):
        line = partial(_line, stages, hull[-1], start)
        first_segment = len(hull) == 1
        top = _likely_top(stages, null, start)
        if first_segment:
            top = np.minimum(top, line(start))  # the hull cannot pass above the latest stage's point
        _, corner = _split_points(null, start, null_mass, budget, top, line)
        if corner is None and first_segment:
            hull.append(start)
            continue
        if corner is None:
            return passes + true_mass  # the budget covers all that is left, to within rounding
        boundary = line(corner).tolist()
        null_wins, null_mass = pass_segment(null, start, null_mass, boundary, corner)
        true_wins, true_mass = pass_segment(truth, start, true_mass, boundary, corner)
        budget -= sum(masses.values.sum() for _, masses in null_wins)
        passes += sum(masses.values.sum() for _, masses in true_wins)
        if true_mass < 1e-15:
            return passes
        hull.append(start := corner)
    return passes + _ties_pass(stages, hull, null, truth, latest, budget)


def _line(stages: Stages, corner: Point, start: Point, point: Point) -> Counts:
    boundary = segment_boundary(stages.total_ticks, corner, point)[start[0] - corner[0] :]
    return np.array([min(count, MAX_FAILURES) for count in boundary], dtype=np.int64)


def _likely_top(stages: Stages, null: Walk, start: Point) -> Counts:
    mean, variance = stages.model.moments(null.hazards[0])
    exposures = np.cumsum(stages.exposures[start[0] :])
    tops = [start[1] + likely_counts(mean * size, variance * size, null.cutoff)[1] for size in exposures]
    return np.array(tops, dtype=np.int64)


def _ties_pass(
    stages: Stages, hull: list[Point], null: Walk, truth: Walk, latest: int, budget: float
) -> float:
    """The same among the outcomes with this hull, which rank by their counts: fix one stage's at a time."""
    null_later, true_later = (tied_continuations(stages.total_ticks, hull, walk) for walk in (null, truth))
    null_mass, true_mass, passes = null.law(0).at(latest), 1.0, 0.0
    remaining = hull[-1][1] - latest
    for stage in range(1, len(stages)):
        choices = tied_choices(null.law(stage), null_later[stage], remaining)
        spent = null_mass * choices.values.cumsum()
        passing = int(np.searchsorted(spent, budget, side="right"))
        count = choices.first + passing
        true_choices = tied_choices(truth.law(stage), true_later[stage], remaining)
        passes += true_mass * float(true_choices.between(0, count - 1).values.sum())
        if passing == len(spent):
            break
        budget -= spent[passing - 1] if passing else 0.0
        null_mass *= null.law(stage).at(count)
        true_mass *= truth.law(stage).at(count)
        remaining -= count
    return passes
