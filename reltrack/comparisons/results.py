"""What a pair's stored limits show."""

from collections.abc import Sequence

from estimation.difference import difference_method
from reltrack.comparisons import cache, wording
from reltrack.comparisons.pairs import Pair
from reltrack.comparisons.types import Comparison

# The limits are solved to about 1e-11, so one this close to "no change" shows nothing.
_NOISE = 1e-9


def comparisons_of(pairs: Sequence[Pair]) -> list[Comparison]:
    """Only reads: a pair whose limits are not stored is pending."""
    return [_comparison(pair, limits) for pair, limits in zip(pairs, cache.look_up(pairs), strict=True)]


def _comparison(pair: Pair, limits: cache.Limits) -> Comparison:
    comparison: Comparison = {
        "status": "ready" if limits.values else "failed" if limits.error else "pending",
        "summary": "",
        "error": limits.error,
        "measure": "mtbf_ratio" if pair.timed else "reliability_difference",
        "confidence": pair.confidence,
        "provisional": not (pair.subject["closed"] and pair.against["closed"]),
        "subject": pair.subject,
        "against": pair.against,
        "observed": _observed(pair),
        "finding": None,
        "method": None,
        "lower_limit": None,
        "upper_limit": None,
    }
    if limits.values:
        lead, other_lead = limits.values
        bar = (1 if pair.timed else 0) + _NOISE
        better, worse = lead > bar, other_lead > bar
        comparison |= {
            "finding": "cannot_tell" if better == worse else "better" if better else "worse",
            "method": _method(pair),
            "lower_limit": lead,
            "upper_limit": (1 / other_lead if other_lead else None) if pair.timed else 0.0 - other_lead,
        }
    return comparison | {"summary": wording.summary(comparison)}


def _method(pair: Pair) -> str:
    if pair.timed:
        return "conditional"
    return difference_method(*(int(size) for _, size in pair.samples))


def _observed(pair: Pair) -> float | None:
    (failures, size), (other_failures, other_size) = pair.samples
    if not pair.timed:
        return other_failures / other_size - failures / size
    return (other_failures / other_size) / (failures / size) if failures else None
