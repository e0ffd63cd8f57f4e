"""The stages that a file names: which of the product's they are, which are new, and which it empties."""

from collections import Counter

from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs import bulk
from reltrack.programs.models.source import Mode
from reltrack.programs.models.stage import MAX_STAGES_PER_PRODUCT
from reltrack.readers import Problem

RENAMED_CHOICES = {"same": "It is that stage", "new": "It is a new stage"}


def follow_renamings(plan: OutcomePlan) -> None:
    """A lab's sheet may keep a name that the manager has changed."""
    holdings = plan.holdings
    unknown = {record.stage for record in plan.new if plan.keys[record.stage] not in holdings.stages}
    if renamed := sorted(name for name in unknown if plan.keys[name] in holdings.former_names):
        now = holdings.names[holdings.former_names[plan.keys[renamed[0]]]]
        message = f"The file names a stage “{renamed[0]}”, which is what “{now}” used to be called."
        # A source's whole sheet plainly goes on with the stages that it had.
        goes_on = plan.mode == Mode.REPLACE and holdings.imports.exists()
        names_both = any(holdings.former_names[plan.keys[name]] in plan.keys.values() for name in renamed)
        options = ({"renamed_stage": "same"} if goes_on and not names_both else {}) | plan.options
        if plan.decide(options, "renamed_stage", message, RENAMED_CHOICES) == "same":
            plan.keys |= {name: holdings.former_names[plan.keys[name]] for name in renamed}


def find_new_stages(plan: OutcomePlan) -> None:
    reading, existing = plan.reading, plan.holdings.stages
    needed = {plan.keys[name] for name in {record.stage for record in plan.new}}
    needed |= {changes["stage"] for _, changes in plan.corrections if "stage" in changes}
    if plan.fingerprints or not reading.records:  # An export also names the stages that have no records.
        with_records = {record.stage for record in reading.records}
        needed |= {plan.keys[name] for name in reading.stages if name not in with_records}
    for name in reading.stages:
        stage, wants_baseline = existing.get(plan.keys[name]), name in reading.baselines
        is_new = stage is None and plan.keys[name] in needed
        if is_new:
            plan.new_stages[name] = wants_baseline and plan.by_manager
        if wants_baseline and not (stage.starts_baseline if stage else plan.by_manager or not is_new):
            plan.notices.append(
                f"The file says that “{name}” starts a new baseline. Until a manager sets that on the stage, "
                "earlier stages lend it their results, and the limit may be too high."
            )
    if len(existing) + len(plan.new_stages) > MAX_STAGES_PER_PRODUCT:
        message = (
            f"The file names {len(plan.new_stages):,} new stages, and a product can have at most "
            f"{MAX_STAGES_PER_PRODUCT:,}. Is the right column read as the stage?"
        )
        header = next((column.header for column in reading.columns if column.field == "stage"), "")
        plan.problems.append(Problem("", None, header, message))


def find_emptied_stages(plan: OutcomePlan) -> None:
    """An empty last stage would be the one that is assessed, so one that the sheet has given up goes."""
    leaving = Counter(row.stage for row in plan.withdrawn)
    leaving.update(row.stage for row, changes in plan.corrections if "stage" in changes)
    named = set(plan.keys.values())
    for key, stage in plan.holdings.stages.items():
        if key in named or not leaving[key] or stage.outcomes.count() > leaving[key]:
            continue
        is_set_up = stage.closed or stage.starts_baseline or stage.planned_size or stage.planned_value
        if is_set_up or stage.what_changed or bulk.is_worked_on(stage):
            plan.notices.append(
                f"Stage “{stage}” is left without records. It stays, because someone has worked on it: "
                "a manager should delete it if it is no longer meant."
            )
        else:
            plan.emptied.append(key)
            plan.notices.append(f"Stage “{stage}” is left without records, and is removed.")
