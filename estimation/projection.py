"""Where fixes that are still to go in would take a product. A projection is a forecast, not a demonstration."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from scipy import optimize, special

from estimation._checks import (
    check_choice,
    check_confidence,
    check_count,
    check_non_negative,
    check_positive,
    check_sequence,
)

FIXES = ("none", "delayed", "made")
PROJECTION_METHODS = ("stein", "crow")


@dataclass(frozen=True)
class FailureMode:
    """A mode's failures in the test, and whether its fix is "delayed" until after it or was "made" during it.

    `effectiveness` is the share of the mode's rate that a delayed fix removes. `times` are the test clock's
    readings at its failures.
    """

    failures: int
    fix: str = "none"
    effectiveness: float = 0.7
    times: Sequence[float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "failures", check_count(self.failures, "failures"))
        check_choice(self.fix, "fix", FIXES)
        effectiveness = check_non_negative(self.effectiveness, "effectiveness")
        if effectiveness > 1:
            raise ValueError(f"effectiveness must be from 0 to 1, not {self.effectiveness}")
        object.__setattr__(self, "effectiveness", effectiveness)
        if self.times is not None:
            times = tuple(check_positive(time, "times") for time in check_sequence(self.times, "times"))
            if len(times) != self.failures:
                raise ValueError(f"times must have one entry a failure ({self.failures}), not {len(times)}")
            object.__setattr__(self, "times", times)


@dataclass(frozen=True)
class Projection:
    """The value now, after the delayed fixes, and if no unseen mode were left to take their place.

    `realised` is the share of the failures that the fixes remove which the projection counts as gone.
    """

    current: float
    projected: float
    growth_potential: float
    realised: float


@dataclass(frozen=True)
class MtbfProjection(Projection):
    """`lower_limit` is approximate, and takes every effectiveness as known."""

    lower_limit: float


def project_mtbf(
    modes: Iterable[FailureMode], *, test_time: float, confidence: float = 0.9, method: str = "stein"
) -> MtbfProjection:
    """Project the MTBF by AMPM-Stein, or by Crow's extended model, which needs the time of every failure.

    Ellner and Hall, "AMSAA Maturity Projection Model based on Stein Estimation"; Crow, "An Extended
    Reliability Growth Model for Managing and Assessing Corrective Actions". An MTBF with no failure is inf.

    >>> modes = [FailureMode(6, "delayed", 0.8), FailureMode(1, "delayed"), FailureMode(3)]
    >>> result = project_mtbf(modes, test_time=1000)
    >>> round(result.current), round(result.projected), round(result.growth_potential)
    (100, 194, 222)
    """
    seen, time = _seen(modes), check_positive(test_time, "test_time")
    confidence, method = check_confidence(confidence), check_choice(method, "method", PROJECTION_METHODS)
    if (last := max((t for mode in seen for t in mode.times or ()), default=0)) > time:
        raise ValueError(f"times must be at most test_time ({test_time}), not {last}")
    removed = _removed(seen)
    if method == "crow":
        current, gain = _crow(seen, time)
    else:
        current, gain = sum(mode.failures for mode in seen), _stein_share(seen) * removed

    def mtbf(failures: float) -> float:
        return time / failures if failures > 0 else math.inf

    return MtbfProjection(
        current=mtbf(current),
        projected=mtbf(current - gain),
        growth_potential=mtbf(current - removed),
        realised=gain / removed if removed else 0.0,
        lower_limit=mtbf(float(special.gammaincinv(current - gain + 1, confidence))),
    )


def project_reliability(modes: Iterable[FailureMode], *, trials: int) -> Projection:
    """Project a one-shot product's reliability R to R to the power of the share of its failures that is left.

    The power allows for a fixed mode uncovering one that it hid, since a failed trial records only one.

    >>> round(project_reliability([FailureMode(6, "delayed"), FailureMode(2)], trials=40).projected, 3)
    0.894
    """
    seen, size = _seen(modes), check_count(trials, "trials")
    failures = sum(mode.failures for mode in seen)
    if size < max(failures, 1):
        raise ValueError(f"trials must be at least 1 and at least the {failures} failures, not {trials}")
    current, share = 1 - failures / size, _stein_share(seen)
    removed = _removed(seen) / failures if failures else 0.0
    return Projection(current, current ** (1 - share * removed), current ** (1 - removed), share)


def _seen(modes: Iterable[FailureMode]) -> list[FailureMode]:
    modes = check_sequence(modes, "modes")
    for index, mode in enumerate(modes):
        if not isinstance(mode, FailureMode):
            raise ValueError(f"modes[{index}] must be a FailureMode, not {mode!r}")
    return [mode for mode in modes if mode.failures]


def _delayed(modes: Sequence[FailureMode]) -> list[FailureMode]:
    return [mode for mode in modes if mode.fix == "delayed"]


def _removed(modes: Sequence[FailureMode]) -> float:
    return math.fsum(mode.effectiveness * mode.failures for mode in _delayed(modes))


def _stein_share(modes: Sequence[FailureMode]) -> float:
    """θ = x / (1 + x), where r ln(1 + x) = x for r failures a delayed mode. It is 0 if none of them repeats."""
    counts = [mode.failures for mode in _delayed(modes)]
    if sum(counts) == len(counts):
        return 0.0
    repeats = sum(counts) / len(counts)
    x = optimize.brentq(
        lambda x: repeats * math.log1p(x) / x - 1, repeats - 1, repeats**2, xtol=1e-300, maxiter=500
    )
    return x / (1 + x)


def _crow(modes: Sequence[FailureMode], time: float) -> tuple[float, float]:
    """The failures that the present rate would give in the test time, and how many of them the fixes save."""
    if any(mode.times is None for mode in modes):
        raise ValueError("the method 'crow' needs the times of every mode that failed, not None")
    current: float = sum(mode.failures for mode in modes)
    if any(mode.fix == "made" for mode in modes):
        slope = _unbiased_slope([t for mode in modes for t in mode.times or ()], time, "failures")
        current = max(current * slope, sum(mode.failures for mode in modes if mode.fix != "made"))
    if not (delayed := _delayed(modes)):
        return current, 0.0
    slope = _unbiased_slope([min(mode.times or ()) for mode in delayed], time, "delayed modes")
    unseen = math.fsum(mode.effectiveness for mode in delayed) * slope
    return current, max(_removed(modes) - unseen, 0.0)


def _unbiased_slope(times: Sequence[float], end: float, what: str) -> float:
    if len(times) < 2:
        raise ValueError(f"the method 'crow' needs at least 2 {what}, not {len(times)}")
    if min(times) == end:
        raise ValueError(
            f"the method 'crow' needs {what} seen before the end of the test, not all at {end:g}"
        )
    return (len(times) - 1) / math.fsum(math.log(end / time) for time in times)
