"""The failures that a stage of already planned size can afford."""

from bisect import bisect_left
from collections.abc import Iterable
from decimal import Decimal

from estimation._checks import TooLargeError, check_choice
from estimation.growth._stages import alpha_for, build_stages, check_exposure
from estimation.growth.classical import allowed_failures
from estimation.growth.limits import ALL_METHODS, lower_limit
from estimation.planning._inputs import check_expected_failures, check_requirement, check_stages, model_for

_MOST_FAILURES = 100_000


def affordable_failures(
    kind: str,
    earlier_failures: Iterable[int],
    earlier_sizes: Iterable[float | Decimal],
    planned_size: float | Decimal,
    *,
    requirement: float,
    confidence: float = 0.9,
    method: str = "lexicographic",
) -> int | None:
    """The most failures with which the current stage, run to `planned_size`, demonstrates the requirement.

    None if not even a run without failure does. `kind` is "pass_fail" or "timed"; sizes are trials or times;
    the earlier stages are oldest first, and there may be none. Unless the method is "sequential", the answer
    holds only if `planned_size` was fixed before their results were known: trying sizes until the answer
    suits voids the confidence level.

    >>> affordable_failures("pass_fail", [2, 1, 0], [8, 12, 15], 30, requirement=0.9)
    1
    """
    model, alpha = model_for(kind), alpha_for(confidence)
    requirement = check_requirement(model, requirement)
    check_choice(method, "method", ALL_METHODS)
    counts, sizes = check_stages(model, earlier_failures=earlier_failures, earlier_sizes=earlier_sizes)
    sizes.append(check_exposure(model, planned_size, "planned_size"))
    if not sizes[-1]:
        raise ValueError(f"planned_size must be greater than 0, not {planned_size}")
    if sum(counts) > _MOST_FAILURES:
        raise TooLargeError(f"the planner supports at most {_MOST_FAILURES:,} failures, not {sum(counts):,}")

    # No method beats the best pooled classical limit by more than one failure, and only these two pool.
    # The others never do worse than the latest stage alone.
    pooling = method in ("adaptive", "sequential")
    flawless = build_stages(model, [*counts, 0], sizes)
    pools = slice(1, None if pooling else 2)
    exposures = flawless.total_exposures[pools]
    check_expected_failures(model, exposures[-1], requirement, _MOST_FAILURES)
    room = (
        allowed_failures(model, exposures, model.hazard(requirement), alpha) - flawless.total_failures[pools]
    )
    most = int(min(room.max() + 1, model.most_failures(exposures[0])))
    candidates = range(0 if pooling else max(0, most - 2), most + 1)

    def falls_short(failures: int) -> bool:
        return lower_limit(build_stages(model, [*counts, failures], sizes), alpha, method) < requirement

    affordable = candidates.start + bisect_left(candidates, True, key=falls_short) - 1
    return affordable if affordable >= 0 else None
