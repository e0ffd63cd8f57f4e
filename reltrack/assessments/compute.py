"""Stage totals in, the assessment's JSON out. Serves the task, import previews and `reltrack assess` alike."""

import math
from collections.abc import Sequence

import estimation
from reltrack import __version__
from reltrack.assessments import cautions, wording
from reltrack.assessments.figures import (
    StageFigures,
    baselines,
    decline_of,
    own_lower_limit,
    own_upper_limit,
    stage_figures,
    tested,
)
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.assessments.next_step import next_step_of
from reltrack.assessments.result import AssessmentResult, Figures, StageResult, Verdict
from reltrack.assessments.status import headline_of, status_of


def assess(settings: Settings, stages: Sequence[StageTotals]) -> AssessmentResult:
    """Raises `estimation.TooLargeError` where a baseline is past the supported size."""
    runs = list(baselines(stages))
    current = runs[-1] if runs else []
    figures = _figures(settings, runs)
    status = status_of(figures)
    headline = headline_of(figures, status)
    next_step, further_testing = next_step_of(settings, current, status, headline)
    return {
        "status": status,
        "summary": wording.status_sentences(figures, status, headline),
        "headline": headline,
        "next_step": next_step,
        "further_testing": further_testing,
        "warnings": list(cautions.warnings(settings, stages, tested(current), figures["decline"])),
        "regression": cautions.regression(settings, runs, figures),
        "notes": list(cautions.notes(figures, status, headline)),
        **figures,
    }


def _figures(settings: Settings, runs: Sequence[Sequence[StageTotals]]) -> Figures:
    pairs = [pair for run in runs for pair in zip(run, stage_figures(settings, run), strict=True)]
    current = tested(runs[-1]) if runs else []
    latest = current[-1] if current else None
    last = next((figures for stage, figures in pairs if stage is latest), StageFigures())
    lower = upper = None
    if latest:
        lower = own_lower_limit(settings, latest)
        upper = own_upper_limit(settings.kind, latest.failures, float(latest.exposure), settings.confidence)
    return {
        "verdict": _verdict(last, settings.requirement),
        "provisional": latest is not None and not latest.closed,
        "kind": settings.kind,
        "confidence": settings.confidence,
        "method": settings.method,
        "requirement": settings.requirement,
        "mission_time": settings.mission_time,
        "time_unit": settings.unit,
        "method_changed_after_data": settings.method_changed_after_data,
        "latest_stage": latest.name if latest else None,
        "latest_stage_id": latest.id if latest else None,
        "estimate": _finite(last.estimate),
        "lower_limit": last.lower_limit,
        "classical_lower_limit": last.classical_lower_limit,
        "own_lower_limit": lower,
        "own_upper_limit": _finite(upper),
        "mission_reliability": _mission_reliability(last.estimate, settings),
        "mission_reliability_lower_limit": _mission_reliability(last.lower_limit, settings),
        "classical_extra_testing": _classical_extra_testing(settings, latest, last),
        "behind_plan": _behind_plan(latest, last),
        "decline": decline_of(settings, current),
        "stages": [_stage_result(settings, *pair) for pair in pairs],
        "software_version": __version__,
    }


def _verdict(figures: StageFigures, requirement: float | None) -> Verdict:
    if figures.lower_limit is None or figures.estimate is None:
        return "no_data"
    if requirement is None:
        return "no_requirement"
    if figures.lower_limit >= requirement:
        return "demonstrated"
    return "not_demonstrated" if figures.estimate >= requirement else "below_requirement"


def _classical_extra_testing(
    settings: Settings, latest: StageTotals | None, figures: StageFigures
) -> float | None:
    """The further failure-free trials or time that the latest stage alone would need for the same limit."""
    limit, classical = figures.lower_limit, figures.classical_lower_limit
    if latest is None or limit is None or classical is None:
        return None
    if limit <= classical * (1 + 1e-12):
        return 0
    # A limit is solved to about 1e-12, and a hair too much would ask for a whole trial more.
    claim = limit if settings.timed else limit - 1e-10 * (1 - limit)
    needed = estimation.classical_size_needed(
        settings.kind, latest.failures, claim=claim, confidence=settings.confidence
    )
    return max(0, needed - latest.exposure)


def _behind_plan(latest: StageTotals | None, figures: StageFigures) -> bool:
    planned = latest.planned_value if latest else None
    return planned is not None and figures.estimate is not None and figures.estimate < planned


def _stage_result(settings: Settings, stage: StageTotals, figures: StageFigures) -> StageResult:
    still_running = stage.records and not stage.closed  # Its end date is only a plan.
    day = stage.last_record_date or (None if still_running else stage.end_date) or stage.start_date
    return {
        "id": stage.id,
        "name": stage.name,
        "what_changed": stage.what_changed,
        "closed": stage.closed,
        "stopped_on_results": stage.stopped_on_results,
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
        "observed": _finite(figures.observed),
        "estimate": _finite(figures.estimate),
        "lower_limit": figures.lower_limit,
        "classical_lower_limit": figures.classical_lower_limit,
    }


def _mission_reliability(mtbf: float | None, settings: Settings) -> float | None:
    if mtbf is None or settings.mission_time is None:
        return None
    return estimation.mission_reliability(mtbf, settings.mission_time)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
