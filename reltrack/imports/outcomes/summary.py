"""A plan as its preview shows it: counts, totals for each stage, corrections, and the limit."""

from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

from estimation import TooLargeError
from reltrack.assessments.compute import assess
from reltrack.assessments.current import is_stale, stored_result
from reltrack.assessments.inputs import StageTotals
from reltrack.assessments.totals import settings_of, totals_of
from reltrack.formatting import counted
from reltrack.imports.outcomes.holdings import Stored
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.models import Product
from reltrack.programs.models.source import Mode
from reltrack.readers import ReadRecord, stage_key

LISTED_CORRECTIONS = 100
LISTED_ADDITIONS = 10
_HEADLINE = (
    *("status", "headline", "next_step", "verdict", "estimate", "lower_limit", "summary", "warnings"),
    *("kind", "requirement", "time_unit"),
)


def summarise(plan: OutcomePlan) -> None:
    product = plan.holdings.product
    plan.before, _ = totals_of(product)
    before = {stage_key(stage.name): stage for stage in plan.before}
    after = {key: replace(stage) for key, stage in before.items()}
    for name, starts_baseline in plan.new_stages.items():
        after[plan.keys[name]] = StageTotals(name, starts_baseline=starts_baseline)
    touched = _apply(plan, after)
    after = {key: replace(after[key], name=plan.name_of(key)) for key in plan.order}
    plan.after = list(after.values())
    closed = [stage.name for key, stage in after.items() if stage.closed and key in touched]
    plan.notices += [f"Stage “{name}” is closed, and this import changes its results." for name in closed]
    reordered = [key for key in after if key in before] != [key for key in before if key in after]
    changes_source = plan.adopted or (
        plan.source and plan.source.pk and plan.source.mode != plan.lasting_mode
    )
    plan.changes_anything = bool(
        touched
        or plan.meters_moved
        or plan.new_stages
        or plan.renamed
        or plan.forgotten
        or reordered
        or changes_source
    )
    plan.detail = _sentence(plan)
    plan.summary = {
        "layout": plan.reading.layout,
        "clock_of": plan.reading.clock_of,
        "counted": plan.reading.counted,
        "mode": plan.mode or None,
        "meters": plan.meters,
        "stage_order": [stage.name for stage in plan.after],
        "closed_stages": closed,
        "former_order": [stage.id for stage in plan.before] if reordered or plan.emptied else [],
        "renamed_stages": [[before[key].id, before[key].name, name] for key, name in plan.renamed.items()],
        "removed_stages": [before[key].id for key in plan.emptied],
        "withdrawals": [
            _listed(row, plan.holdings.names[row.stage]) for row in plan.withdrawn[:LISTED_CORRECTIONS]
        ],
        "additions": [_listed(record, record.stage) for record in plan.added[:LISTED_ADDITIONS]],
        "added": len(plan.added),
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
                "serial": row.serial,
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
        "before": {name: value for name, value in before.items() if name in _HEADLINE},
        "after": {name: value for name, value in after.items() if name in _HEADLINE},
    }


def _apply(plan: OutcomePlan, totals: dict[str, StageTotals]) -> set[str]:
    """Returns the keys of the stages that change."""
    touched = set()
    for record in plan.added:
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


def _listed(row: Stored | ReadRecord, stage: str) -> dict[str, Any]:
    shown = ("record_id", "serial", "date", "trials", "time", "failures", "excluded")
    return {"stage": stage} | {name: _plain(getattr(row, name)) for name in shown}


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
        "new record": len(plan.added),
        "correction": len(plan.corrections),
        "withdrawn record": len(plan.withdrawn),
        "new stage": len(plan.new_stages),
        "renamed stage": len(plan.renamed),
    }
    text = ", ".join(counted(number, noun) for noun, number in parts.items() if number) or "No record changes"
    text += "."
    if known := plan.counts["already_stored"]:
        why = "Unchanged" if plan.mode == Mode.REPLACE else "Left out as already imported"
        text += f" {why}: {counted(known, 'row')}."
    return text


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return value.isoformat() if hasattr(value, "isoformat") else value
