"""How numbers are rounded and worded, so that they never claim too much.

A lower limit, a chance and a margin are rounded DOWN. An upper limit, a risk and testing still needed are rounded UP.
"""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

DOWN, UP, NEAREST = ROUND_FLOOR, ROUND_CEILING, ROUND_HALF_EVEN
ROUNDING_OF = {"estimate": NEAREST, "lower_limit": DOWN, "upper_limit": UP}
_PLAIN_EXPONENTS = range(-6, 12)


def amount(value: float | Decimal) -> str:
    """A figure that someone entered, or a total: in full, without trailing zeros."""
    return f"{Decimal(f'{value:.12g}').normalize():,f}"


def entered(value: float) -> str:
    """As `amount`, but with an exponent where it is very large or small."""
    return amount(value) if _exact(value).adjusted() in _PLAIN_EXPONENTS else f"{value:.12g}"


def percent(value: float) -> str:
    """A setting, such as a confidence, in full."""
    return f"{(_exact(value) * 100).normalize():f}%"


def counted(number: float, noun: str) -> str:
    """As in "1 trial" and "1,200 trials"."""
    return f"{amount(number)} {noun}{'' if number == 1 else 's'}"


def stage_size(value: float, time_unit: str | None) -> str:
    """An amount of testing: a time, or without a unit a number of trials."""
    return f"{amount(value)} {time_unit}" if time_unit else counted(value, "trial")


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def rounded(value: float, *, as_percent: bool, rounding: str = NEAREST, against: float | None = None) -> str:
    """Round for reading, with digits enough to stay on the right side of `against` (and of 100%)."""
    scale = 100 if as_percent else 1
    exact = _exact(value) * scale
    # Near 100% the digits that matter are those of the shortfall.
    places = max(1, 1 - (100 - exact).adjusted()) if as_percent and exact != 100 else 1
    if not as_percent:
        places = max(0, 2 - exact.adjusted()) if exact else 0
    bar = None if against is None else _exact(against) * scale
    while True:
        shown = _to_place(exact, -places, rounding)
        if bar is None or (shown >= bar) == (exact >= bar):
            return f"{shown:,f}{'%' if as_percent else ''}"
        places += 1


def told_apart(values: Sequence[float], *, as_percent: bool) -> list[str]:
    """As `rounded`, with digits enough that no two values look alike."""
    labels = [rounded(value, as_percent=as_percent) for value in values]
    for digits in range(4, 16):
        if len(set(labels)) == len(set(values)):
            break
        labels = [f"{value * 100:.{digits}g}%" if as_percent else f"{value:,.{digits}g}" for value in values]
    return labels


def of_any_size(value: float, rounding: str = NEAREST, against: float | None = None) -> str:
    """As `rounded`, for a fit to very few failures, which can reach any size."""
    if value and not 1e-6 <= abs(value) < 1e15:
        return f"{Context(prec=3, rounding=rounding).plus(_exact(value)):.2e}"
    return rounded(value, as_percent=False, rounding=rounding, against=against)


def within_limits(value: float, rounding: str = NEAREST, width: float = 0) -> str:
    """Three digits or the whole part, and more where limits that lie `width` apart would look alike."""
    exact = _exact(value)
    if not exact:
        return "0"
    size, plain = exact.adjusted(), exact.adjusted() in _PLAIN_EXPONENTS
    last_place = min(size - 2, _exact(width).adjusted() - 1 if width else size, 0 if plain else size)
    shown = _to_place(exact, max(last_place, size - 14), rounding)
    return f"{shown:,f}" if plain else f"{shown:e}"


def probability(value: float, rounding: str) -> str:
    """A chance or a risk, which is never shown as certain."""
    if value > 0.999:
        return "over 99.9%"
    if value < 0.001:
        return "under 0.1%"
    # Twelve digits, so that a risk of exactly 10% is not pushed up by the last bit of a float.
    return f"{_to_place(Decimal(f'{value:.12f}') * 100, -1, rounding)}%"


def points(difference: float, rounding: str) -> Decimal:
    """A difference of two reliabilities in percentage points: one decimal, or two digits if under a point."""
    exact = Decimal(f"{difference:.11f}") * 100
    return _to_place(exact, min(-1, exact.adjusted() - 1) if exact else 0, rounding)


def ratio(value: float, rounding: str) -> str:
    """Three digits, or as many as it takes to tell it from 1."""
    exact = Decimal(f"{value:.12g}")
    if exact in (0, 1):
        return f"{exact:.0f}"
    return f"{_to_place(exact, min(exact.adjusted() - 2, (exact - 1).adjusted()), rounding):,f}"


def signed(value: Decimal) -> str:
    return f"{value:+,f}".replace("-", "−")


def round_time_up(time: float) -> float:
    """A test time as it would be run: a whole number or three digits, and no more than `amount` shows."""
    exact = _exact(time)
    return float(_to_place(exact, max(min(0, exact.adjusted() - 2), exact.adjusted() - 11), UP))


def _exact(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def _to_place(value: Decimal, exponent: int, rounding: str) -> Decimal:
    return value.quantize(Decimal(1).scaleb(exponent), rounding)
