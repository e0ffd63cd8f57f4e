"""The numbers behind a probability plot: the paper, the plotting positions and the limit band."""

import math
from dataclasses import dataclass

import numpy as np

from estimation._checks import check_choice, check_count, check_number, check_positive, check_probability
from estimation.life._families import LOCATION_SCALE_MODELS
from estimation.life._turnbull import failed_fraction
from estimation.life.fit import LIFE_MODELS, LifeFit, Limits
from estimation.life.sample import Array, Group, Sample

_MOST_BAND_POINTS = 200


@dataclass(frozen=True)
class ProbabilityPaper:
    """The axes on which a model's distribution function is a straight line."""

    model: str

    def __post_init__(self) -> None:
        check_choice(self.model, "model", LIFE_MODELS)

    @property
    def logarithmic(self) -> bool:
        """Whether the time axis is logarithmic."""
        return self.model in LOCATION_SCALE_MODELS and LOCATION_SCALE_MODELS[self.model][1]

    def x(self, time: float) -> float:
        return math.log(check_positive(time, "time")) if self.logarithmic else check_number(time, "time")

    def y(self, fraction: float) -> float:
        """The height at which a failed fraction is drawn."""
        fraction = check_probability(fraction, "fraction")
        if self.model in LOCATION_SCALE_MODELS:
            return float(LOCATION_SCALE_MODELS[self.model][0].at_fraction(fraction))
        return -math.log1p(-fraction)

    def fraction(self, y: float) -> float:
        """The inverse of `y`."""
        if self.model in LOCATION_SCALE_MODELS:
            return -math.expm1(LOCATION_SCALE_MODELS[self.model][0].log_survival(check_number(y, "y")))
        return -math.expm1(-max(check_number(y, "y"), 0))


@dataclass(frozen=True)
class PlotPoint:
    """`count` units that failed, were found failed or were suspended at `time`, drawn at the failed `fraction`.

    A suspension has the fraction of the last failure before it, or 0.
    """

    time: float
    fraction: float
    count: int
    failed: bool


@dataclass(frozen=True)
class BandPoint:
    """The time by which `fraction` has failed: the fitted line and the band around it."""

    fraction: float
    time: Limits


@dataclass(frozen=True)
class ProbabilityPlot:
    paper: ProbabilityPaper
    points: tuple[PlotPoint, ...]
    band: tuple[BandPoint, ...]


def probability_plot(fit: LifeFit, *, confidence: float = 0.9, band_points: int = 30) -> ProbabilityPlot:
    """The sample on its model's paper, with a band from at most 1% failed to at least 99%.

    Each edge of the band is a one-sided limit at each point. The left edge is both `life_lower` and
    `reliability_lower`, read across or up.
    """
    if not 2 <= check_count(band_points, "band_points") <= _MOST_BAND_POINTS:
        raise ValueError(f"band_points must be between 2 and {_MOST_BAND_POINTS}, not {band_points}")
    paper, points = ProbabilityPaper(fit.model), _plotting_positions(fit._fitted.sample)
    shown = [0.01, 0.99, *(point.fraction for point in points if point.failed)]
    heights = np.linspace(paper.y(min(shown)), paper.y(max(shown)), int(band_points))
    band = tuple(
        BandPoint(fraction, fit.limits("life", 1 - fraction, confidence=confidence))
        for fraction in map(paper.fraction, heights)
    )
    return ProbabilityPlot(paper, points, band)


def _plotting_positions(sample: Sample) -> tuple[PlotPoint, ...]:
    """Median ranks by Benard's formula."""
    failures, ranks = (_inspected_ranks if sample.intervals.units else _adjusted_ranks)(sample)
    suspensions, fractions = sample.suspensions, (ranks - 0.3) / (sample.counts.sum() + 0.4)
    reached = np.append(0.0, fractions)[np.searchsorted(failures.values, suspensions.values, side="right")]
    points = [
        PlotPoint(time, fraction, round(count), failed)
        for group, heights, failed in ((failures, fractions, True), (suspensions, reached, False))
        for time, fraction, count in np.column_stack([group.values, heights, group.counts]).tolist()
    ]
    return tuple(sorted(points, key=lambda point: point.time))


def _adjusted_ranks(sample: Sample) -> tuple[Group, Array]:
    """Johnson's. Tied failures take their middle rank."""
    failures = sample.failures
    last_rank = (sample.counts.sum() + 1) * (1 - np.cumprod(1 - failures.counts / (sample.at_risk() + 1)))
    increment = np.diff(last_rank, prepend=0) / failures.counts
    return failures, last_rank - increment * (failures.counts - 1) / 2


def _inspected_ranks(sample: Sample) -> tuple[Group, Array]:
    """The units that Turnbull's estimate has failed by each time at which some were found so."""
    times, position = np.unique(
        np.append(sample.failures.values, sample.intervals.values), return_inverse=True
    )
    counts = np.bincount(position, np.append(sample.failures.counts, sample.intervals.counts))
    return Group(times, counts.astype(float)), np.maximum(
        sample.counts.sum() * failed_fraction(sample, times), 1
    )
