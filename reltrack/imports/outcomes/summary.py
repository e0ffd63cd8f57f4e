"""A plan as its preview shows it: counts, totals for each stage, corrections, and the limit."""

from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

from estimation import TooLargeError
from reltrack.assessments.compute import assess
from reltrack.assessments.current import is_stale, stored_result
from reltrack.assessments.inputs import StageTotals
from reltrack.assessments.totals import settings_of, totals_of
from reltrack.imports.outcomes.holdings import Stored
from reltrack.imports.outcomes.plan import OutcomePlan, counted
from reltrack.programs.models import Product
from reltrack.readers import stage_key

LISTED_CORRECTIONS = 100
_HEADLINE = ("verdict", "estimate", "lower_limit", "summary", "warnings", "kind", "requirement", "time_unit")


def summarise(plan: OutcomePlan) -> None:
    product = plan.holdings.product
    plan.before, _ = totals_of(product)
    before = {stage_key(stage.name): stage for stage in plan.before}
    after = {key: replace(stage) for key, stage in before.items()}
    for name, starts_baseline in plan.new_stages.items():
        after[plan.keys[name]] = StageTotals(name, starts_baseline=starts_baseline)
    touched = _apply(plan, after)
    plan.after = list(after.values())
    for key, stage in after.items():
        if stage.closed and key in touched:
            plan.notices.append(f"Stage “{stage.name}” is closed, and this import changes its results.")
    plan.changes_anything = bool(touched or plan.new_stages)
    plan.detail = _sentence(plan)
    plan.summary = {
        "layout": plan.reading.layout,
        "clock_of": plan.reading.clock_of,
        "added": len(plan.new),
        "corrected": len(plan.corrections),
        "withdrawn": len(plan.withdrawn),
        "already_stored": plan.counts["already_stored"],
        "new_stages": list(plan.new_stages),
        "stages": [
            {
                "id": stage.id,
                "name": stage.name,
                "new": key not in before,
                "before": _totals(before.get(key, StageTotals("")), product),
                "after": _totals(stage, product),
            }
            for key, stage in after.items()
        ],
        "corrections": [
            {
                "outcome": row.pk,
                "record_id": row.record_id,
                "stage": plan.holdings.names[row.stage],
                "fields": old_and_new(plan, row, changes),
            }
            for row, changes in plan.corrections[:LISTED_CORRECTIONS]
        ],
    }
    plan.premises = (asdict(settings_of(product)), [(s.closed, s.starts_baseline) for s in plan.after])


def old_and_new(plan: OutcomePlan, row: Stored, changes: dict[str, Any]) -> dict[str, list[Any]]:
    names = plan.holdings.names | {plan.keys[name]: name for name in plan.new_stages}
    pairs = {name: [getattr(row, name), new] for name, new in changes.items() if getattr(row, name) != new}
    return {
        name: [names[value] if name == "stage" else _plain(value) for value in pair]
        for name, pair in pairs.items()
    }


def limits_before_and_after(plan: OutcomePlan) -> dict[str, Any]:
    product = plan.holdings.product
    settings = settings_of(product)
    try:
        after = assess(settings, plan.after)
        before = assess(settings, plan.before) if is_stale(product) else stored_result(product)
    except TooLargeError as error:
        return {"notices": [*plan.notices, f"No limit can be computed for these totals. {error}"]}
    return {
        "before": {name: before[name] for name in _HEADLINE},
        "after": {name: after[name] for name in _HEADLINE},
    }


def _apply(plan: OutcomePlan, totals: dict[str, StageTotals]) -> set[str]:
    """Returns the keys of the stages that change."""
    touched = set()
    for record in plan.new:
        touched.add(key := plan.keys[record.stage])
        totals[key].add(record.trials, record.time, record.failures, excluded=record.excluded)
    leaving = [*plan.withdrawn, *(row for row, _ in plan.corrections)]
    arriving = [row._replace(**changes) for row, changes in plan.corrections]
    for sign, rows in ((-1, leaving), (1, arriving)):
        for row in rows:
            touched.add(row.stage)
            trials, failures = sign * (row.trials or 0), sign * row.failures
            totals[row.stage].add(trials, row.time, failures, excluded=row.excluded, records=sign)
    return touched


def _totals(stage: StageTotals, product: Product) -> dict[str, Any]:
    return {
        "records": stage.records,
        "excluded_records": stage.excluded_records,
        "trials": None if product.timed else stage.trials,
        "time": float(stage.time) if product.timed else None,
        "failures": stage.failures,
    }


def _sentence(plan: OutcomePlan) -> str:
    if not plan.changes_anything:
        return "Nothing new: these rows were already imported."
    parts = {
        "new record": len(plan.new),
        "correction": len(plan.corrections),
        "withdrawn record": len(plan.withdrawn),
        "new stage": len(plan.new_stages),
    }
    text = ", ".join(counted(number, noun) for noun, number in parts.items() if number) + "."
    if known := plan.counts["already_stored"]:
        text += f" Left out as already imported: {counted(known, 'row')}."
    return text


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return value.isoformat() if hasattr(value, "isoformat") else value
