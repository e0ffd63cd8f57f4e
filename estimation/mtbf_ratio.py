"""Did a change help? A lower confidence limit on the ratio of two MTBFs."""

import math

from estimation._beta import beta_quantile
from estimation._checks import check_confidence, check_count, check_positive


def mtbf_ratio_lower_limit(
    failures_a: int, time_a: float, failures_b: int, time_b: float, *, confidence: float = 0.9
) -> float:
    """Exact one-sided lower limit on MTBF_a / MTBF_b, for Poisson failures in fixed test times.

    Given the total, the failures of b are binomial with odds (time_b / MTBF_b) / (time_a / MTBF_a). The
    Clopper–Pearson limit on those odds gives the limit. It is 0 when b had no failure.

    >>> round(mtbf_ratio_lower_limit(2, 1000, 12, 800), 3)
    2.457
    """
    failures_a, failures_b = check_count(failures_a, "failures_a"), check_count(failures_b, "failures_b")
    time_ratio = check_positive(time_a, "time_a") / check_positive(time_b, "time_b")
    confidence = check_confidence(confidence)
    if failures_b == 0:
        return 0.0
    share_b = float(beta_quantile(failures_b, failures_a + 1.0, 1 - confidence))
    share_a = float(beta_quantile(failures_a + 1.0, failures_b, confidence))
    limit = share_b / share_a * time_ratio
    if not math.isfinite(limit):
        raise ValueError(f"time_a {time_a} and time_b {time_b} are too far apart to compare")
    return limit
