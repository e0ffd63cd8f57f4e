"""Stage totals in, the assessment's JSON out. Serves the task, import previews and `reltrack assess` alike."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

import estimation
from reltrack import __version__
from reltrack.assessments import wording
from reltrack.assessments.inputs import Settings, StageTotals

Column = tuple[Any, ...]


@dataclass(frozen=True)
class _Figures:
    observed: float | None = None
    estimate: float | None = None
    lower_limit: float | None = None
    classical_lower_limit: float | None = None


def assess(settings: Settings, stages: Sequence[StageTotals]) -> dict[str, Any]:
    """Raises `estimation.TooLargeError` where a baseline is past the supported size."""
    runs = list(baselines(stages))
    figures = [each for run in runs for each in _figures(settings, run)]
    current = [stage for stage in runs[-1] if stage.exposure] if runs else []
    latest = current[-1] if current else None
    headline = next((f for stage, f in zip(stages, figures, strict=True) if stage is latest), _Figures())
    decline = _decline(settings, current)
    result = {
        "verdict": _verdict(headline, settings.requirement),
        "provisional": latest is not None and not latest.closed,
        **asdict(settings),
        "time_unit": settings.time_unit if settings.timed else None,
        "latest_stage": latest.name if latest else None,
        "latest_stage_id": latest.id if latest else None,
        "estimate": _finite(headline.estimate),
        "lower_limit": headline.lower_limit,
        "classical_lower_limit": headline.classical_lower_limit,
        "mission_reliability": _mission_reliability(headline.estimate, settings),
        "mission_reliability_lower_limit": _mission_reliability(headline.lower_limit, settings),
        "classical_extra_testing": _classical_extra_testing(settings, current, headline),
        "behind_plan": _behind_plan(latest, headline),
        "decline": decline,
        "warnings": list(_warnings(settings, stages, current, decline)),
        "stages": [_stage_json(settings, *pair) for pair in zip(stages, figures, strict=True)],
        "software_version": __version__,
    }
    result["summary"] = wording.summary(result)
    return result


def baselines(stages: Sequence[StageTotals]) -> Iterator[list[StageTotals]]:
    """Split the stages into the runs within which earlier ones lend to later ones."""
    run: list[StageTotals] = []
    for stage in stages:
        # Failures in no time at all are an infinite rate: no limit may reach back across them.
        if run and (stage.starts_baseline or _failed_in_no_time(stage)):
            yield run
            run = []
        run.append(stage)
    if run:
        yield run


def _failed_in_no_time(stage: StageTotals) -> bool:
    return stage.failures > 0 and not stage.exposure


def _counts(settings: Settings, stages: Sequence[StageTotals]) -> tuple[Column, Column]:
    """The first two arguments of this kind's functions in `estimation`."""
    if settings.timed:
        return tuple(s.failures for s in stages), tuple(s.time for s in stages)
    return tuple(s.trials - s.failures for s in stages), tuple(s.trials for s in stages)


def _figures(settings: Settings, run: Sequence[StageTotals]) -> list[_Figures]:
    tested = [stage for stage in run if stage.exposure]
    if not tested:
        return [_Figures()] * len(run)
    counts, sizes = _counts(settings, tested)
    growth = estimation.mtbf_growth if settings.timed else estimation.pass_fail_growth
    estimates = growth(counts, sizes, method="classical").estimates
    figures = []
    for end, estimate in enumerate(estimates, start=1):
        alone = _growth(growth, counts[end - 1 : end], sizes[end - 1 : end], settings.confidence, "classical")
        so_far = _growth(growth, counts[:end], sizes[:end], settings.confidence, settings.method)
        figures.append(_Figures(alone.estimate, estimate, so_far.lower_limit, so_far.classical_lower_limit))
    return [figures.pop(0) if stage.exposure else _Figures() for stage in run]


@lru_cache(maxsize=2000)
def _growth(
    growth: Callable[..., estimation.GrowthResult],
    counts: Column,
    sizes: Column,
    confidence: float,
    method: str,
) -> estimation.GrowthResult:
    """Cached, because most writes change only the latest stage, and leave the limits of all others as they were."""
    return growth(counts, sizes, confidence=confidence, method=method)


def _decline(settings: Settings, tested: Sequence[StageTotals]) -> dict[str, Any] | None:
    if len(tested) < 2:
        return None
    test = (estimation.mtbf_decline if settings.timed else estimation.pass_fail_decline)(
        *_counts(settings, tested)
    )
    return {"significant": test.significant, "p_value": test.p_value, "stages_pooled": test.stages_pooled}


def _verdict(figures: _Figures, requirement: float | None) -> str:
    if figures.lower_limit is None or figures.estimate is None:
        return "no_data"
    if requirement is None:
        return "no_requirement"
    if figures.lower_limit >= requirement:
        return "demonstrated"
    return "not_demonstrated" if figures.estimate >= requirement else "below_requirement"


def _classical_extra_testing(
    settings: Settings, tested: Sequence[StageTotals], figures: _Figures
) -> float | None:
    """The further failure-free trials or time that the latest stage alone would need for the same limit."""
    limit, classical = figures.lower_limit, figures.classical_lower_limit
    if limit is None or classical is None:
        return None
    if limit <= classical * (1 + 1e-12):
        return 0
    latest = tested[-1]
    # A limit is solved to about 1e-12, and a hair too much would ask for a whole trial more.
    claim = limit if settings.timed else limit - 1e-10 * (1 - limit)
    needed = estimation.classical_size_needed(
        settings.kind, latest.failures, claim=claim, confidence=settings.confidence
    )
    return max(0, needed - latest.exposure)


def _behind_plan(latest: StageTotals | None, figures: _Figures) -> bool:
    planned = latest.planned_value if latest else None
    return planned is not None and figures.estimate is not None and figures.estimate < planned


def _warnings(
    settings: Settings,
    stages: Sequence[StageTotals],
    current: Sequence[StageTotals],
    decline: dict[str, Any] | None,
) -> Iterator[str]:
    if decline and decline["significant"]:
        yield wording.decline_warning(current[-1].name, decline, settings.method)
    for stage in stages:
        if _failed_in_no_time(stage):
            yield (
                f"Stage “{stage.name}” has failures but no test time yet. "
                "Nothing can be claimed for it, and the stages before it are set aside."
            )
    for stage in current:
        planned, actual = stage.planned_size, float(stage.exposure)
        # An open stage may yet reach its plan, but one that has passed it cannot go back.
        settled = stage.closed or actual > (planned or 0)
        if planned is not None and settled and not math.isclose(planned, actual, rel_tol=1e-9):
            unit = settings.time_unit if settings.timed else "trial" if actual == 1 else "trials"
            state = "closed at" if stage.closed else "has run"
            yield (
                f"Stage “{stage.name}” {state} {wording.amount(actual)} {unit}, against {wording.amount(planned)} "
                "planned. The limit keeps its confidence only if the results did not influence when testing stopped."
            )
        if stage.replanned:
            yield (
                f"The planned size of stage “{stage.name}” was changed after results were known. "
                "The limit keeps its confidence only if they did not influence that change."
            )
    if settings.method_changed_after_data:
        yield (
            "The limit method was changed after data arrived. "
            "The limit keeps its confidence only if the results did not influence that choice."
        )


def _stage_json(settings: Settings, stage: StageTotals, figures: _Figures) -> dict[str, Any]:
    still_running = stage.records and not stage.closed  # Its end date is only a plan.
    day = stage.last_record_date or (None if still_running else stage.end_date) or stage.start_date
    return {
        "id": stage.id,
        "name": stage.name,
        "what_changed": stage.what_changed,
        "closed": stage.closed,
        "starts_baseline": stage.starts_baseline,
        "date": day.isoformat() if day else None,
        "last_record_date": stage.last_record_date.isoformat() if stage.last_record_date else None,
        "planned_size": stage.planned_size,
        "planned_value": stage.planned_value,
        "records": stage.records,
        "excluded_records": stage.excluded_records,
        "trials": None if settings.timed else stage.trials,
        "time": float(stage.time) if settings.timed else None,
        "failures": stage.failures,
        **{name: _finite(value) for name, value in asdict(figures).items()},
    }


def _mission_reliability(mtbf: float | None, settings: Settings) -> float | None:
    if mtbf is None or settings.mission_time is None:
        return None
    return estimation.mission_reliability(mtbf, settings.mission_time)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
