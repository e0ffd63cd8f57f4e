"""Whether the order of bare rows such as `A,pass` shows that one sheet was made from another.

Their numbers cannot: nearly any longer file has as many passes and failures as a shorter one.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

FEWEST_BARE_ROWS = 4  # Fewer rows are equal by chance too often to mean anything.
_FEWEST_FAILURES_OF_A_PATTERN = 3
_SHORTEST_PATTERN = 16

Trials = Iterable[tuple[str, int]]  # Each row's stage and failures, in the order of the sheet.


def is_version_of(later: Trials, earlier: Trials) -> bool:
    """Judged by the stages that both have."""
    new, old = _by_stage(later), _by_stage(earlier)
    pairs = [(new[stage], old[stage]) for stage in new.keys() & old.keys()]
    if not pairs:
        return False
    unchanged = sum(len(before) for now, before in pairs if sorted(now) == sorted(before))
    return (
        unchanged >= min(FEWEST_BARE_ROWS, sum(len(before) for _, before in pairs))
        or all(_has_grown(now, before) for now, before in pairs)
        or any(_keeps_pattern(now, before) for now, before in pairs)
        or all("F" in now and before.startswith(now) for now, before in pairs)  # An older copy.
    )


def _by_stage(trials: Trials) -> dict[str, str]:
    results = defaultdict(list)
    for stage, failures in trials:
        results[stage].append("F" if failures else "p")
    return {stage: "".join(letters) for stage, letters in results.items()}


def _has_grown(now: str, before: str) -> bool:
    if now.startswith(before):
        return True
    if len(before) < FEWEST_BARE_ROWS:
        return False
    # Sorting by result wipes out the order, so then only the numbers are left to go by.
    is_sorted = len(list(groupby(now))) <= 2
    has_them_all = all(now.count(letter) >= before.count(letter) for letter in "pF")
    return (is_sorted and has_them_all) or now.endswith(before) or ("F" in before and before in now)


def _keeps_pattern(now: str, before: str) -> bool:
    """After corrections, most failures are still in their places, or half of the sheet is untouched."""
    places = [one + other for one, other in zip(now, before, strict=False)]
    if places.count("FF") > max(1, places.count("Fp") + places.count("pF")):
        return True
    halves = before[: len(before) // 2], before[len(before) // 2 :]
    return any(
        len(half) >= _SHORTEST_PATTERN and half.count("F") >= _FEWEST_FAILURES_OF_A_PATTERN and half in now
        for half in halves
    )
