"""Choose and run the power-law fit of a baseline, and give it as JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import lru_cache
from itertools import accumulate
from typing import Any, cast

import numpy as np

from estimation import power_law
from reltrack.assessments.inputs import Settings, StageTotals
from reltrack.growth_models.types import (
    Findings,
    Fit,
    FittedPoint,
    GrowthFitTest,
    GrowthStage,
    GrowthTrendTest,
    ObservedFailures,
    Result,
)
from reltrack.timeline.failure_times import FailureTimes

PowerLaw = power_law.PowerLawFit | power_law.GroupedPowerLawFit | power_law.DiscretePowerLawFit

REJECTION_LEVEL = 0.05
MOST_POINTS = 200

_NO_FIT = cast(Fit, dict.fromkeys(Fit.__annotations__) | {"trend_tests": [], "curve": []})


def current_baseline(stages: Sequence[StageTotals]) -> Sequence[StageTotals]:
    return stages[max((place for place, stage in enumerate(stages) if stage.starts_baseline), default=0) :]


def baseline_id(stages: Sequence[StageTotals]) -> int | None:
    """The stage that starts the current baseline. None while that is the product's first."""
    baseline = current_baseline(stages)
    return baseline[0].id if len(baseline) < len(stages) else None


def describe_data(settings: Settings, stages: Sequence[StageTotals], known: FailureTimes) -> Result:
    """A result without a fit."""
    baseline = current_baseline(stages)
    tested = [stage for stage in baseline if stage.exposure or stage.failures]
    ends = [float(end) for end in accumulate(stage.exposure for stage in tested)]
    counts = list(accumulate(stage.failures for stage in tested))
    at_stage_ends = [
        ObservedFailures(at=end, failures=count) for end, count in zip(ends, counts, strict=True)
    ]
    return {
        **cast(Findings, _NO_FIT),
        "reason": None,
        "plan": None,
        "fleets": [],
        "kind": settings.kind,
        "confidence": settings.confidence,
        "requirement": settings.requirement,
        "time_unit": settings.time_unit if settings.timed else None,
        "baseline": baseline[0].name if len(baseline) < len(stages) else None,
        "tested": ends[-1] if ends else 0.0,
        "failures": counts[-1] if counts else 0,
        "excluded_records": sum(stage.excluded_records for stage in baseline),
        "times_unknown_because": known.unknown_because,
        "pooled_stages": list(known.pooled_stages),
        "stages": [_stage(settings, *pair) for pair in zip(tested, at_stage_ends, strict=True)],
        "observed": thinned(known.times) if known.times else at_stage_ends,
    }


def fit_baseline(settings: Settings, stages: Sequence[StageTotals], known: FailureTimes) -> Fit:
    """The fit's part of a result. Raises `NoFitError`, with words for a manager, where there is none."""
    baseline = current_baseline(stages)
    if not any(stage.exposure or stage.failures for stage in baseline):
        raise power_law.NoFitError("There are no test results to fit yet.")
    if not settings.timed or known.unknown_because:
        for stage in baseline:
            if stage.failures and not stage.exposure:
                raise power_law.NoFitError(f"“{stage.name}” has failures but no test time.")
        totals = tuple((stage.failures, float(stage.exposure)) for stage in baseline if stage.exposure)
        return _fit_totals(totals, settings)
    end = float(sum(stage.time for stage in baseline))
    at_failure = bool(known.times) and known.times[-1] == end
    fit = power_law.fit_power_law(np.array(known.times), end_time=None if at_failure else end)
    return _figures(fit, settings) | {
        "model": "individual",
        "stopped_at": "failure" if at_failure else "time",
        "beta_unbiased": fit.beta_unbiased,
        "mtbf_bias_corrected": fit.mtbf_bias_corrected,
        "trend_tests": [
            _trend_test("chi-square", fit.chi_square_trend),
            _trend_test("Laplace", fit.laplace_trend),
        ],
    }


@lru_cache(maxsize=32)  # Many writes, such as closing a stage, leave the totals as they were.
def _fit_totals(totals: tuple[tuple[int, float], ...], settings: Settings) -> Fit:
    fit: power_law.GroupedPowerLawFit | power_law.DiscretePowerLawFit
    if settings.timed:
        fit = power_law.fit_grouped_power_law(
            [failures for failures, _ in totals], [size for _, size in totals]
        )
    else:
        trials = [int(size) for _, size in totals]
        fit = power_law.fit_discrete_power_law([int(size) - failures for failures, size in totals], trials)
    return _figures(fit, settings) | {
        "model": "grouped" if settings.timed else "discrete",
        "trend_tests": [_trend_test("likelihood ratio", fit.trend)],
    }


def _figures(fit: PowerLaw, settings: Settings) -> Fit:
    confidence, requirement = settings.confidence, settings.requirement
    places: Sequence[float]
    if isinstance(fit, power_law.DiscretePowerLawFit):
        by_stage = fit.curve(confidence)
        places, failures, measure = by_stage.trials, by_stage.cumulative_failures, by_stage.reliability
        latest = fit.reliability, measure.lower[-1], measure.upper[-1]
        further = None if requirement is None else fit.further_trials(requirement)
        further_testing = None if further is None else float(further)
    else:
        by_time = fit.curve(confidence)
        places, failures, measure = by_time.times, by_time.cumulative_failures, by_time.mtbf
        latest = fit.mtbf, fit.mtbf_lower(confidence), fit.mtbf_upper(confidence)
        further_testing = None if requirement is None else fit.further_time(requirement)
    columns = {
        "at": places,
        "failures": failures.estimate,
        "failures_lower": failures.lower,
        "failures_upper": failures.upper,
        "estimate": measure.estimate,
        "lower_limit": measure.lower,
        "upper_limit": measure.upper,
    }
    least, greatest = fit.beta_lower(confidence), fit.beta_upper(confidence)
    return {
        **_NO_FIT,
        "limits_are_exact": fit.limits_are_exact,
        "trend": "growth" if greatest < 1 else "decline" if least > 1 else "not_shown",
        "beta": fit.beta,
        "beta_lower": least,
        "beta_upper": greatest,
        "scale": fit.scale,
        "estimate": latest[0],
        "lower_limit": latest[1],
        "upper_limit": latest[2],
        "further_testing": further_testing,
        "fit_test": _fit_test(fit),
        "curve": [
            cast(FittedPoint, dict(zip(columns, row, strict=True)))
            for row in zip(*columns.values(), strict=True)
        ],
    }


def _fit_test(fit: PowerLaw) -> GrowthFitTest | None:
    if (test := fit.fit_test) is None:
        return None
    name = "Cramér–von Mises" if isinstance(fit, power_law.PowerLawFit) else "chi-square"
    return cast(
        GrowthFitTest, {"name": name, **asdict(test), "rejected": bool(test.p_value < REJECTION_LEVEL)}
    )


def _trend_test(name: str, test: Any) -> GrowthTrendTest:
    return {"name": name, "statistic": test.statistic, "p_growth": test.p_growth, "p_decline": test.p_decline}


def _stage(settings: Settings, stage: StageTotals, by_its_end: ObservedFailures) -> GrowthStage:
    if settings.timed:
        observed = float(stage.time / stage.failures) if stage.failures else None
    else:
        observed = (stage.trials - stage.failures) / stage.trials
    return {
        "id": stage.id or 0,
        "name": stage.name,
        "tested": float(stage.exposure),
        "failures": stage.failures,
        "ends_at": by_its_end["at"],
        "cumulative_failures": by_its_end["failures"],
        "observed": observed,
        "planned_value": stage.planned_value,
    }


def thinned(times: Sequence[float]) -> list[ObservedFailures]:
    """Failures by their number, and few enough for a chart, spread well on both log and linear axes."""
    count = len(times)
    numbers: Sequence[int] = range(1, count + 1)
    if count > MOST_POINTS:
        spread = [space(1, count, MOST_POINTS // 2) for space in (np.linspace, np.geomspace)]
        numbers = np.unique(np.rint(spread).astype(int)).tolist()
    return [{"at": times[number - 1], "failures": number} for number in numbers]
