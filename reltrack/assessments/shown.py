"""The stages as tables and charts show them."""

import math

import estimation
from reltrack.assessments.result import AssessmentResult, StageResult


def shown_stages(result: AssessmentResult) -> list[StageResult]:
    """After a decline, the latest stage has its own figures, and does not pull the earlier estimates down."""
    stages, headline = [stage.copy() for stage in result["stages"]], result["headline"]
    if not headline["stage_alone"]:
        return stages
    run: list[StageResult] = []
    for stage in stages:
        if stage["starts_baseline"] or (stage["failures"] and stage["lower_limit"] is None):
            run = []
        if stage["name"] == result["latest_stage"]:
            stage["estimate"], stage["lower_limit"] = headline["estimate"], headline["lower_limit"]
            break
        if stage["lower_limit"] is not None:
            run.append(stage)
    for stage, estimate in zip(run, _estimates(run, result["kind"]), strict=True):
        stage["estimate"] = estimate if math.isfinite(estimate) else None
    return stages


def _estimates(run: list[StageResult], kind: str) -> tuple[float, ...]:
    failures = [stage["failures"] for stage in run]
    if kind == "timed":
        return estimation.mtbf_growth(failures, [s["time"] or 0 for s in run], method="classical").estimates
    trials = [stage["trials"] or 0 for stage in run]
    successes = [size - failed for size, failed in zip(trials, failures, strict=True)]
    return estimation.pass_fail_growth(successes, trials, method="classical").estimates
