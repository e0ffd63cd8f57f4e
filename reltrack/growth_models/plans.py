"""Planned curves: their parameters, their points, and what they expect of each stage."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
from django.core.exceptions import ValidationError

from estimation.power_law import IdealisedPlan, PM2Plan
from reltrack.assessments.inputs import StageTotals
from reltrack.formatting import percent
from reltrack.growth_models import types
from reltrack.growth_models.compute import baseline_id, current_baseline
from reltrack.growth_models.models import GrowthPlan
from reltrack.growth_models.trial_plan import TrialPlan
from reltrack.programs.models import Product
from reltrack.programs.rules import MAX_TIME

Plan = IdealisedPlan | PM2Plan | TrialPlan

CURVES: dict[str, type[Plan]] = {"idealised": IdealisedPlan, "pm2": PM2Plan, "pm2_discrete": TrialPlan}
CURVE_NAMES = {
    "idealised": "Idealised curve (MIL-HDBK-189)",
    "pm2": "PM2 curve",
    "pm2_discrete": "PM2-Discrete curve",
}
_SHORTEST = 1e-6
_FASTEST_GROWTH = 0.99  # Nearer 1, a stage expects so few failures that rounding decides its value.
_SMALLEST_SHARE = 1e-3


@dataclass(frozen=True)
class Parameter:
    label: str
    help: str
    kind: Literal["time", "trials", "reliability", "share"] = "time"


PARAMETERS = {
    "initial_mtbf": Parameter("Initial MTBF", "What you expect before any fix."),
    "first_phase_time": Parameter("First phase", "The test time before the first fixes go in."),
    "growth_rate": Parameter(
        "Growth rate", "How steeply MTBF rises: from 0 to 0.99, such as 0.3 or 30%.", "share"
    ),
    "goal_mtbf": Parameter("Goal MTBF", "What the curve must reach. Set it above the requirement."),
    "total_time": Parameter("Total test time", "The test time by which it must reach the goal."),
    "initial_reliability": Parameter("Initial reliability", "What you expect before any fix.", "reliability"),
    "goal_reliability": Parameter(
        "Goal reliability", "What the curve must reach. Set it above the requirement.", "reliability"
    ),
    "total_trials": Parameter("Total trials", "The trial on which it must reach the goal.", "trials"),
    "management_strategy": Parameter(
        "Management strategy",
        "The share of the failure rate in modes that will be fixed, such as 0.95 or 95%.",
        "share",
    ),
    "fix_effectiveness": Parameter(
        "Fix effectiveness",
        "The share of a mode's failure rate that its fix removes, such as 0.7 or 70%.",
        "share",
    ),
}


def curves_for(product: Product) -> dict[str, str]:
    """The curves of its kind, with their names."""
    return {key: name for key, name in CURVE_NAMES.items() if (CURVES[key] is TrialPlan) != product.timed}


def parameters_of(curve: str) -> list[str]:
    return [field.name for field in fields(CURVES[curve])]


def make_plan(curve: str, parameters: Mapping[str, float]) -> Plan:
    """Raises `ValidationError`, by parameter."""
    needed = parameters_of(curve)
    errors = {name: f"The {curve} curve does not take this." for name in parameters if name not in needed}
    for name in needed:
        if (value := parameters.get(name)) is None:
            errors[name] = f"The {curve} curve needs this."
        elif PARAMETERS[name].kind == "trials" and not (2 <= value <= MAX_TIME and value % 1 == 0):
            errors[name] = f"It must be a whole number from 2 to {MAX_TIME:,}, not {value:g}."
        elif PARAMETERS[name].kind == "time" and not _SHORTEST <= value <= MAX_TIME:
            errors[name] = f"It must be from {_SHORTEST:f} to {MAX_TIME:,}, not {value:g}."
        elif name == "growth_rate" and _FASTEST_GROWTH < value < 1:
            errors[name] = f"It must be at most {_FASTEST_GROWTH}."
    if errors:
        raise ValidationError(errors)
    try:
        return CURVES[curve](**parameters)  # type: ignore[arg-type]  # `total_trials` is whole by now.
    except ValueError as error:
        at_fault = str(error).partition(" ")[0]
        message = re.sub("|".join(PARAMETERS), lambda name: PARAMETERS[name[0]].label, str(error))
        if at_fault == "goal_reliability":
            message = re.sub(r"\b0\.\d+", lambda share: percent(float(share[0])), message)
        raise ValidationError({at_fault if at_fault in needed else "curve": f"{message}."}) from None


def describe(
    curve: str, parameters: Mapping[str, float], product: Product, stages: Sequence[StageTotals]
) -> types.GrowthPlan:
    plan = make_plan(curve, parameters)
    rows = _stage_values(plan, current_baseline(stages))
    own_length = (
        parameters.get("total_time") or parameters.get("total_trials") or 2 * parameters["first_phase_time"]
    )
    tested = float(sum(stage.exposure for stage in current_baseline(stages)))
    planned = max((row["ends_at"] or 0 for row in rows), default=0)
    to_reach = plan.trials_to_reach if isinstance(plan, TrialPlan) else plan.time_to_reach
    reaches = None if product.requirement is None else to_reach(product.requirement)
    end = max(own_length, planned, tested)
    if not planned and reaches and reaches <= MAX_TIME:
        end = max(end, reaches)
    return {
        "curve": curve,
        "parameters": dict(parameters),
        "reaches_requirement_at": reaches,
        "growth_potential": None if isinstance(plan, IdealisedPlan) else plan.growth_potential,
        "stages": rows,
        "points": _points(plan, end),
    }


def clock_of(product: Product, stages: Sequence[StageTotals]) -> tuple[str, int | None]:
    return product.time_unit if product.timed else "", baseline_id(stages)


def for_charts(
    stored: GrowthPlan | None, product: Product, stages: Sequence[StageTotals]
) -> types.GrowthPlan | None:
    """The stored plan, if it was made for this clock."""
    if stored is None or (stored.time_unit, stored.baseline_stage_id) != clock_of(product, stages):
        return None
    return describe(stored.curve, stored.parameters, product, stages)


def _stage_values(plan: Plan, stages: Sequence[StageTotals]) -> list[types.GrowthPlanStage]:
    """A stage's length is its planned size, or else its size so far. Past a stage with neither, none has a place."""
    lengths = []
    for stage in stages:
        if not (length := stage.planned_size or float(stage.exposure)):
            break
        lengths.append(length)
    rows: list[types.GrowthPlanStage] = [
        {"id": stage.id or 0, "name": stage.name, "time": None, "ends_at": None, "planned_value": None}
        for stage in stages
    ]
    end = 0.0
    averages = plan.stage_reliabilities if isinstance(plan, TrialPlan) else plan.stage_mtbfs
    for row, length, value in zip(rows, lengths, averages(lengths) if lengths else (), strict=False):
        end += length
        # Pages show a planned value in full. Near 100%, the digits that matter are those of the shortfall.
        nines = int(-math.log10(1 - value)) if isinstance(plan, TrialPlan) and value < 1 else 0
        row |= {"time": length, "ends_at": end, "planned_value": float(f"{value:.{max(4, 3 + nines)}g}")}
    return rows


def _points(plan: Plan, end: float) -> list[types.GrowthPlanPoint]:
    start = 1 if isinstance(plan, TrialPlan) else end * _SMALLEST_SHARE
    times = [*np.geomspace(start, end, 25).tolist(), *np.linspace(start, end, 25).tolist()]
    if isinstance(plan, TrialPlan):
        return [
            {"at": trial, "failures": plan.expected_failures(trial), "reliability": plan.reliability(trial)}
            for trial in sorted(set(map(round, times)))
        ]
    if isinstance(plan, IdealisedPlan):  # The curve jumps when the first phase ends.
        times += [plan.first_phase_time, plan.first_phase_time * (1 + 1e-9)]
    return [
        {"at": time, "failures": plan.expected_failures(time), "mtbf": plan.mtbf(time)}
        for time in sorted(set(times))
    ]
