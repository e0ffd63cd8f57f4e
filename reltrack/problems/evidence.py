"""Did the fix work? A mode's rate before and since, by the same exact limits that compare two stages."""

import math
from functools import lru_cache
from typing import NamedTuple

from estimation import difference_lower_limit, mtbf_ratio_lower_limit
from reltrack.formatting import amount, counted, percent, round_time_up, stage_size

_NOISE = 1e-9  # The limits are solved to about 1e-11.
_MOST_TRIALS = 10**9


class Seen(NamedTuple):
    failures: int
    size: float


def weigh(
    before: Seen, since: Seen, latest: Seen, unassigned: int, unit: str | None, confidence: float
) -> tuple[str, str]:
    """The finding and its sentence.

    `latest` is the last stage of `since`. `unassigned` failures since the fix have no mode, so may be of this one.
    """
    if not (before.failures and before.size):
        return "cannot_tell", "It was not seen in testing before the fix, so there is nothing to compare."
    facts = f"{before.failures:,} in {stage_size(before.size, unit)} before the fix, "
    if since.size:
        facts += f"{f'{since.failures:,}' if since.failures else 'none'} in {amount(since.size)} since: "
    else:
        facts += "no testing since: "
    timed, sure = bool(unit), f"with {percent(confidence)} confidence"
    if _is_as_frequent(latest, before) and not _is_as_frequent(
        since, before
    ):  # Good stages must not hide it.
        again = f"{latest.failures:,} in {amount(latest.size)}"
        return (
            "cannot_tell",
            f"{facts}it is back, and as frequent as before, with {again} in the latest stage.",
        )
    if _is_rarer(Seen(since.failures + unassigned, since.size), before, timed, confidence):
        return "improved", f"{facts}improved, {sure}."
    if _is_rarer(before, since, timed, confidence):
        return "worse", f"{facts}worse, {sure}."
    if unassigned and _is_rarer(since, before, timed, confidence):
        doubt = f"that depends on {counted(unassigned, 'failure')} with no mode since the fix."
        return "cannot_tell", f"{facts}it may have improved, but {doubt}"
    if _is_as_frequent(since, before):
        return "cannot_tell", f"{facts}no sign of improvement."
    more = further_testing(before, since, timed, confidence)
    advice = (
        f" Another {stage_size(more, unit)} without it would be enough to show an improvement."
        if more
        else ""
    )
    return "cannot_tell", f"{facts}too early to tell.{advice}"


def _is_as_frequent(one: Seen, other: Seen) -> bool:
    return one.failures * other.size >= other.failures * one.size > 0


def further_testing(before: Seen, since: Seen, timed: bool, confidence: float) -> float | None:
    """How much more, with no failure of the mode, is enough to show an improvement. None if no test could."""
    # The ratio's limit is proportional to the time since.
    at_equal_times = mtbf_ratio_lower_limit(since.failures, 1, before.failures, 1, confidence=confidence)
    more = before.size * (1 + 2 * _NOISE) / at_equal_times - since.size
    if timed:
        return round_time_up(more)
    # Counting trials as time errs on the long side. A search for the least would take seconds with Fan's limit.
    more = max(math.ceil(more), 1)
    while since.size + more <= _MOST_TRIALS:
        if _is_rarer(Seen(since.failures, since.size + more), before, timed, confidence):
            return more
        more *= 2
    return None


@lru_cache(maxsize=20_000)  # Fan's limit is slow, and each edit asks the same questions again.
def _is_rarer(one: Seen, other: Seen, timed: bool, confidence: float) -> bool:
    if one.failures * other.size >= other.failures * one.size or not other.size:
        return False
    if timed:
        return mtbf_ratio_lower_limit(*one, *other, confidence=confidence) > 1 + _NOISE
    if max(one.size, other.size) > _MOST_TRIALS:
        return False
    counts = (int(count) for side in (one, other) for count in (side.size - side.failures, side.size))
    return difference_lower_limit(*counts, confidence=confidence) > _NOISE
