"""A file that the product already has adds nothing."""

from reltrack.formatting import counted
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.imports.outcomes.same_file import CHOICES, earlier_readings


def leave_out_known_files(plan: OutcomePlan) -> None:
    parts = plan.parts
    known = earlier_readings(parts, plan.holdings.imports)
    same = [part for part in parts if part.of_reading in known[part.of_bytes]]
    # Where a file with ids is now read differently, the ids show what differs.
    differing = [
        p for p in parts if known[p.of_bytes] and p.of_reading not in known[p.of_bytes] and not p.has_ids
    ]
    if plan.options.get("overlap") == "replace" and not differing:
        # Unless it is the latest import over again, an older file is to take the place of newer ones.
        latest = plan.holdings.imports.values_list("pk", flat=True).first()
        if any(known[part.of_bytes].get(part.of_reading) != latest for part in parts):
            same = []
    if differing:
        earlier = plan.holdings.label(max(known[differing[0].of_bytes].values()))
        message = (
            f"{differing[0].name} was already imported as {earlier}, into another stage or with other "
            "answers. If that was a mistake, undo that import first."
        )
        plan.decide(plan.options, "same_file", message, CHOICES)
    again = plan.options.get("same_file") == "add"
    skipped = {part.name for part in (*same, *differing) if part.has_ids or not again}
    if skipped:
        first = next(part for part in parts if part.name in skipped)
        earlier = plan.holdings.label(max(known[first.of_bytes].values()))
        if len(skipped) == 1:
            plan.notices.append(f"{first.name} was already imported as {earlier}, and adds nothing.")
        else:
            plan.notices.append(
                f"{counted(len(skipped), 'file')} were already imported and add nothing, "
                f"such as {first.name} in {earlier}."
            )
        plan.new = [record for record in plan.new if record.file not in skipped]
        plan.counts["already_stored"] += len(plan.reading.records) - len(plan.new)
    if not differing and (plain := next((part for part in same if not part.has_ids), None)):
        message = f"Is {plain.name} the same results again, or did other tests give an identical file?"
        plan.decide({"same_file": "skip"} | plan.options, "same_file", message, CHOICES)
    if again and any(not part.has_ids for part in (*same, *differing)):
        plan.options.setdefault("overlap", "all")
    plan.fingerprints = [(part.of_bytes, part.of_reading) for part in parts if part.name not in skipped]
