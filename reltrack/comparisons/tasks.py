from estimation.difference import difference_lower_limit
from estimation.mtbf_ratio import mtbf_ratio_lower_limit
from reltrack.comparisons.models import Limit
from reltrack.jobs.durable import durable_task
from reltrack.programs.choices import Kind


@durable_task(queue="analyses", name="reltrack.comparisons.tasks.compute_limit")
def compute_limit(limit_id: int) -> None:
    row = Limit.objects.filter(pk=limit_id)
    limit = row.first()
    if limit is None or limit.settled:
        return
    (failures_a, size_a), (failures_b, size_b) = limit.inputs["samples"]
    confidence = limit.inputs["confidence"]
    try:
        if limit.inputs["kind"] == Kind.TIMED:
            value = mtbf_ratio_lower_limit(failures_a, size_a, failures_b, size_b, confidence=confidence)
        else:
            value = difference_lower_limit(
                size_a - failures_a, size_a, size_b - failures_b, size_b, confidence=confidence
            )
    except ValueError as error:  # The inputs never change, so trying again would not help.
        row.update(refusal=f"These results cannot be compared: {error}.", wanted_only_by=None)
    else:
        row.update(value=value, wanted_only_by=None)
