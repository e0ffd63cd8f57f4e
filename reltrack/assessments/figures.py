"""Estimates, limits and the test for a decline, from stage totals. Both kinds of product share each function."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import estimation
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.assessments.result import Decline

Column = tuple[Any, ...]


@dataclass(frozen=True)
class StageFigures:
    observed: float | None = None
    estimate: float | None = None
    lower_limit: float | None = None
    classical_lower_limit: float | None = None


def baselines(stages: Sequence[StageTotals]) -> Iterator[list[StageTotals]]:
    """Split the stages into the runs within which earlier ones lend to later ones."""
    run: list[StageTotals] = []
    for stage in stages:
        # Failures in no time at all are an infinite rate: no limit may reach back across them.
        if run and (stage.starts_baseline or stage.failed_in_no_time):
            yield run
            run = []
        run.append(stage)
    if run:
        yield run


def tested(stages: Sequence[StageTotals]) -> list[StageTotals]:
    return [stage for stage in stages if stage.exposure]


def columns(settings: Settings, stages: Sequence[StageTotals]) -> tuple[Column, Column]:
    """The first two arguments of this kind's functions in `estimation`."""
    if settings.timed:
        return tuple(s.failures for s in stages), tuple(s.time for s in stages)
    return tuple(s.trials - s.failures for s in stages), tuple(s.trials for s in stages)


def stage_figures(settings: Settings, run: Sequence[StageTotals]) -> list[StageFigures]:
    """Of each stage of one baseline."""
    counts, sizes = columns(settings, tested(run))
    if not sizes:
        return [StageFigures()] * len(run)
    growth = _growth_of(settings)
    figures = []
    for end, estimate in enumerate(growth(counts, sizes, method="classical").estimates, start=1):
        alone = _cached(growth, counts[end - 1 : end], sizes[end - 1 : end], settings.confidence, "classical")
        so_far = _cached(growth, counts[:end], sizes[:end], settings.confidence, settings.method)
        figures.append(
            StageFigures(alone.estimate, estimate, so_far.lower_limit, so_far.classical_lower_limit)
        )
    return [figures.pop(0) if stage.exposure else StageFigures() for stage in run]


def own_lower_limit(settings: Settings, stage: StageTotals) -> float:
    """From this stage alone, and as free to be read at any time as the product's method is."""
    method = "sequential" if settings.sequential else "classical"
    return _cached(_growth_of(settings), *columns(settings, [stage]), settings.confidence, method).lower_limit


def own_upper_limit(kind: str, failures: int, size: float, confidence: float) -> float:
    if kind == "timed":
        return estimation.mtbf_upper_limit(failures, size, confidence=confidence)
    return estimation.pass_fail_upper_limit(int(size) - failures, int(size), confidence=confidence)


def decline_of(settings: Settings, stages: Sequence[StageTotals]) -> Decline | None:
    """Is the latest of these tested stages worse than those before it?"""
    if len(stages) < 2:
        return None
    decline = estimation.mtbf_decline if settings.timed else estimation.pass_fail_decline
    test = decline(*columns(settings, stages))
    return {"significant": test.significant, "p_value": test.p_value, "stages_pooled": test.stages_pooled}


def declines(settings: Settings, stages: Sequence[StageTotals]) -> bool:
    decline = decline_of(settings, stages)
    return decline is not None and decline["significant"]


def _growth_of(settings: Settings) -> Callable[..., estimation.GrowthResult]:
    return estimation.mtbf_growth if settings.timed else estimation.pass_fail_growth


@lru_cache(maxsize=2000)
def _cached(
    growth: Callable[..., estimation.GrowthResult],
    counts: Column,
    sizes: Column,
    confidence: float,
    method: str,
) -> estimation.GrowthResult:
    """Most writes change only the latest stage, and leave the limits of all others as they were."""
    return growth(counts, sizes, confidence=confidence, method=method)
