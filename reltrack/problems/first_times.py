"""When each mode first failed on a stage's clock, which is all that Crow's model needs of the failure times."""

from reltrack.assessments.inputs import StageTotals
from reltrack.problems.models import mode_key
from reltrack.problems.pareto import merged_names
from reltrack.programs.models import Product
from reltrack.timeline.failure_times import read_failure_times

MOST_RECORDS = 20_000


def first_times(product: Product, stage: StageTotals) -> tuple[dict[str, float], str]:
    """The times by each mode's key, or else why they are not known."""
    if not product.timed:
        return {}, "It is for timed products."
    if max(stage.records, stage.failures) > MOST_RECORDS:
        return {}, f"“{stage.name}” has more than {MOST_RECORDS:,} records or failures."
    read = read_failure_times(product, [stage])
    if read.unknown_because:
        return {}, read.unknown_because
    if read.pooled_stages:
        return {}, f"The records of “{stage.name}” are not one failure log, nor one unit's runs."
    names = merged_names(product)
    times: dict[str, float] = {}
    for time, key in zip(read.times, map(mode_key, read.modes), strict=True):
        times.setdefault(mode_key(names.get(key, key)), time)
    return times, ""
