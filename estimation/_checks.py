"""Validation shared by every method. Each check returns the cleaned value or raises ValueError naming it."""

import math
from collections.abc import Collection, Mapping, Set, Sized
from decimal import Decimal
from numbers import Integral, Real
from typing import Any


class TooLargeError(ValueError):
    """The input is valid, but past the size that the method supports."""


def check_number(value: Any, name: str) -> float:
    """A finite real number, as a float. Bools and text are not numbers."""
    if type(value) is float and math.isfinite(value):  # The checks below take many times as long.
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError(f"{name} must be a number, not {value!r}")
    try:
        number = float(value)
    except (OverflowError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {value}")
    return number


def check_positive(value: Any, name: str) -> float:
    number = check_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be greater than 0, not {value}")
    return number


def check_non_negative(value: Any, name: str) -> float:
    number = check_number(value, name)
    if number < 0:
        raise ValueError(f"{name} must be 0 or more, not {value}")
    return number


def check_probability(value: Any, name: str) -> float:
    """A number strictly between 0 and 1."""
    number = check_number(value, name)
    if not 0 < number < 1:
        raise ValueError(f"{name} must be strictly between 0 and 1, not {value}")
    return number


def check_confidence(confidence: Any) -> float:
    return check_probability(confidence, "confidence")


def check_count(value: Any, name: str) -> int:
    """A whole number, 0 or more. 3.0 counts as 3, because spreadsheets and data frames store it so."""
    check_non_negative(value, name)
    if not isinstance(value, Integral) and value != int(value):
        raise ValueError(f"{name} must be a whole number, not {value}")
    return int(value)


def check_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def check_sequence(values: Any, name: str) -> list[Any]:
    """The items of a list, tuple, array or other ordered iterable."""
    if not isinstance(values, str | bytes | Mapping | Set):
        try:
            return list(values)
        except TypeError:
            pass
    raise ValueError(f"{name} must be a sequence of numbers, not {values!r}")


def check_same_length(**sequences: Sized) -> None:
    if len({len(values) for values in sequences.values()}) > 1:
        lengths = " and ".join(str(len(values)) for values in sequences.values())
        raise ValueError(f"{' and '.join(sequences)} must have the same length, not {lengths}")
