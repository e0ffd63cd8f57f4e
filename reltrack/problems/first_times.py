"""When each mode first failed on a stage's clock, which is all that Crow's model needs of the failure times."""

from reltrack.assessments.inputs import StageTotals, exact_time
from reltrack.imports.models import Import
from reltrack.problems.models import mode_key
from reltrack.problems.pareto import merged_names
from reltrack.programs.models import Outcome, Product

MOST_RECORDS = 20_000


def first_times(product: Product, stage: StageTotals) -> tuple[dict[str, float], str]:
    """The times by each mode's key, or else why they are not known."""
    records = Outcome.objects.filter(stage=stage.id, excluded=False)
    if not product.timed:
        return {}, "It is for timed products."
    if max(stage.records, stage.failures) > MOST_RECORDS:
        return {}, f"“{stage.name}” has more than {MOST_RECORDS:,} records or failures."
    rows = list(
        records.only(
            "time", "failures", "ended_in_failure", "date", "serial", "lab", "failure_mode", "added_by"
        )
    )
    uploads = {row.added_by_id for row in rows}
    one_log = (
        len(uploads) == 1 and Import.objects.filter(change__in=uploads, report__clock_of="test").exists()
    )
    if any(
        r.failures and not (r.ended_in_failure and (one_log or r.failures == 1 or not r.time)) for r in rows
    ):
        return {}, f"In “{stage.name}”, a record gives failures without saying when each happened."
    days = [row.date for row in rows if row.date]
    if not one_log and (len({(row.serial, row.lab) for row in rows}) > 1 or days != sorted(days)):
        return {}, f"The records of “{stage.name}” are not one failure log, nor one unit's runs in order."
    names, clock = merged_names(product), 0 * stage.time
    times: dict[str, float] = {}
    for row in rows:
        clock += exact_time(row.time)  # type: ignore[arg-type]
        if row.failures:
            key = mode_key(row.failure_mode)
            times.setdefault(mode_key(names.get(key, key)), float(clock))
    return times, ""
