"""A censored sample: validated, grouped, and told apart by how its test was stopped."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from estimation._checks import TooLargeError, check_count, check_number, check_same_length, check_sequence

Array = NDArray[np.float64]
Censoring = Literal["complete", "type_2", "time", "random", "inspection"]

MAX_ROWS = 1_000_000
MAX_UNITS = 1_000_000_000
MAX_INTERVALS = 10_000  # distinct pairs of inspections
_LARGEST_VALUE = 1e100
_ROUNDING = 1e-12  # values this close, relatively, are one value: 0.1 + 0.2 and 0.3
_ONE_UNKNOWN = "Use the exponential model, or a Weibull model with an assumed shape."


class NoAnswerError(ValueError):
    """The input is valid, but supports no answer under this model. The message says why, in plain words."""


@dataclass(frozen=True, eq=False)
class Group:
    """Distinct values in rising order, and the number of units at each."""

    values: Array
    counts: Array

    @property
    def units(self) -> int:
        return round(self.counts.sum())


@dataclass(frozen=True, eq=False)
class Intervals(Group):
    """Units found failed at `values`, and last seen working at `lows`: −inf if they never were."""

    lows: Array


NO_INTERVALS = Intervals(np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class Sample:
    """`failures` are those whose time is known, and `intervals` those found at an inspection."""

    failures: Group
    suspensions: Group
    censoring: Censoring
    intervals: Intervals = NO_INTERVALS

    @property
    def values(self) -> Array:
        return np.concatenate([self.failures.values, self.suspensions.values, self.intervals.values])

    @property
    def counts(self) -> Array:
        return np.concatenate([self.failures.counts, self.suspensions.counts, self.intervals.counts])

    @property
    def failed_units(self) -> int:
        return self.failures.units + self.intervals.units

    @property
    def supports_exact_limits(self) -> bool:
        return self.censoring in ("complete", "type_2")

    def at_risk(self) -> Array:
        """The units running just before each failure time. A failure precedes a suspension tied with it."""
        failures, suspensions = self.failures, self.suspensions
        suspended = np.append(0.0, np.cumsum(suspensions.counts))
        gone = suspended[np.searchsorted(suspensions.values, failures.values)]
        return self.counts.sum() - gone - (np.cumsum(failures.counts) - failures.counts)

    def require_spread(self) -> None:
        """A model with two unknowns needs failures at two different values."""
        if self.intervals.units:
            return self._require_inspected_spread()
        values, failures = self.failures.values, self.failures.units
        if failures >= 2 and not np.isclose(values[0], values[-1], rtol=_ROUNDING, atol=1 / _LARGEST_VALUE):
            return
        if failures >= 2:
            seen = f"All {failures} failures are at {values[0]:g}"
        else:
            seen = "Only one unit failed" if failures else "No unit failed"
        raise NoAnswerError(
            f"{seen}, so the data do not show how much units vary. This model needs failures at two or more "
            f"different values. {_ONE_UNKNOWN}"
        )

    def _require_inspected_spread(self) -> None:
        """Otherwise the posterior is improper as the scale grows, or the likelihood peaks at a scale of 0."""
        failures, intervals = self.failures, self.intervals
        seen_working = np.concatenate([failures.values, self.suspensions.values, intervals.lows]).max()
        first_found = failures.values.min(initial=intervals.values[0])
        if failures.units + intervals.counts[np.isfinite(intervals.lows)].sum() < 2:
            seen = "Fewer than two failed units have a known failure time or an inspection that they passed"
        elif seen_working <= first_found + _ROUNDING * abs(first_found):
            seen = f"No unit was seen working after the first was found failed, at {first_found:g}"
        else:
            return
        raise NoAnswerError(f"{seen}, so the data do not show how much units vary. {_ONE_UNKNOWN}")


def read_sample(
    times: Any, failed: Any, counts: Any = None, stopped_by_clock: bool = False, last_seen_working: Any = None
) -> Sample:
    times, failed = _items(times, "times"), _items(failed, "failed")
    check_same_length(times=times, failed=failed)
    values, is_failure = _numbers(times, "times"), _flags(failed)
    if counts is None:
        units = np.ones(len(values))
    else:
        counts = _items(counts, "counts")
        check_same_length(times=times, counts=counts)
        units = _numbers(counts, "counts")
        for index in np.flatnonzero((units < 0) | (units % 1 != 0)):
            check_count(counts[index], f"counts[{index}]")
    if not units.any():
        raise NoAnswerError("The sample has no units.")
    if units.sum() > MAX_UNITS:
        raise TooLargeError(f"a sample can have at most {MAX_UNITS:,} units, not {units.sum():,.0f}")
    suspensions = _group(values, units * ~is_failure)
    if last_seen_working is not None:
        lows = _last_seen(last_seen_working, values, is_failure)
        if (found := ~np.isnan(lows) & (units > 0)).any():
            failures = _group(values, units * (is_failure & ~found))
            return Sample(
                failures, suspensions, "inspection", _intervals(lows[found], values[found], units[found])
            )
    failures = _group(values, units * is_failure)
    return Sample(failures, suspensions, _censoring(failures.values, suspensions.values, stopped_by_clock))


def _last_seen(entries: Any, values: Array, is_failure: NDArray[np.bool_]) -> Array:
    """NaN for a suspension, and for a failure whose time is known."""
    name = "last_seen_working"
    entries = _items(entries, name)
    check_same_length(times=values, last_seen_working=entries)
    given = is_failure & np.array([entry is not None for entry in entries], dtype=bool)
    lows = _numbers(
        [entry if used else 0.0 for entry, used in zip(entries, given.tolist(), strict=True)], name
    )
    for index in np.flatnonzero(given & ((lows < 0) | (lows >= values))):
        raise ValueError(
            f"{name}[{index}] must be 0 or more and before its time ({values[index]:g}), not {entries[index]}"
        )
    return np.where(given, lows, np.nan)


def _intervals(lows: Array, highs: Array, units: Array) -> Intervals:
    pairs, position = np.unique(highs + 1j * lows, return_inverse=True)  # far quicker than unique rows
    if len(pairs) > MAX_INTERVALS:
        raise TooLargeError(
            f"a sample can have at most {MAX_INTERVALS:,} different intervals, not {len(pairs):,}"
        )
    return Intervals(
        pairs.real, np.bincount(position, units).astype(float), np.where(pairs.imag > 0, pairs.imag, -np.inf)
    )


def _items(values: Any, name: str) -> list[Any]:
    items = check_sequence(values.tolist() if isinstance(values, np.ndarray) else values, name)
    if len(items) > MAX_ROWS:
        raise TooLargeError(f"{name} can have at most {MAX_ROWS:,} rows, not {len(items):,}")
    return items


def _numbers(items: list[Any], name: str) -> Array:
    if not set(map(type, items)) <= {float, np.float64}:
        items = [check_number(item, f"{name}[{index}]") for index, item in enumerate(items)]
    numbers = np.array(items, dtype=float)
    for index in np.flatnonzero(~(np.abs(numbers) <= _LARGEST_VALUE)):
        raise ValueError(
            f"{name}[{index}] must be a finite number within ±{_LARGEST_VALUE:g}, not {items[index]}"
        )
    return numbers


def _flags(items: list[Any]) -> NDArray[np.bool_]:
    if not set(map(type, items)) <= {bool, np.bool_}:
        for index, item in enumerate(items):
            if not isinstance(item, int | float | np.number | np.bool_) or item not in (0, 1):
                raise ValueError(f"failed[{index}] must be true or false, not {item!r}")
    return np.array(items, dtype=bool)


def _group(values: Array, units: Array) -> Group:
    distinct, position = np.unique(values[units > 0], return_inverse=True)
    return Group(distinct, np.bincount(position, units[units > 0]).astype(float))


def _censoring(failures: Array, suspensions: Array, stopped_by_clock: bool) -> Censoring:
    if not len(suspensions):
        return "complete"
    if not np.isclose(suspensions[0], suspensions[-1], rtol=_ROUNDING, atol=0):
        return "random"
    if len(failures) and np.isclose(failures[-1], suspensions[0], rtol=_ROUNDING, atol=0):
        return "time" if stopped_by_clock else "type_2"
    return "random" if len(failures) and suspensions[0] < failures[-1] else "time"
