"""How numbers are rounded and worded, so that they never claim too much."""

from decimal import ROUND_HALF_EVEN, Decimal


def amount(value: float | Decimal) -> str:
    """A figure that someone entered, or a total: in full, without trailing zeros."""
    return f"{Decimal(f'{value:.12g}').normalize():,f}"


def percent(value: float) -> str:
    """A setting, such as a confidence, in full."""
    return f"{(Decimal(repr(value)) * 100).normalize():f}%"


def rounded(
    value: float, *, as_percent: bool, rounding: str = ROUND_HALF_EVEN, against: float | None = None
) -> str:
    """Round for reading, with digits enough to stay on the right side of `against` (and of 100%)."""
    scale = 100 if as_percent else 1
    exact = Decimal(repr(float(value))) * scale
    # Near 100% the digits that matter are those of the shortfall.
    places = max(1, 1 - (100 - exact).adjusted()) if as_percent and exact != 100 else 1
    if not as_percent:
        places = max(0, 2 - exact.adjusted()) if exact else 0
    bar = None if against is None else Decimal(repr(float(against))) * scale
    while True:
        shown = exact.quantize(Decimal(1).scaleb(-places), rounding)
        if bar is None or (shown >= bar) == (exact >= bar):
            return f"{shown:,f}{'%' if as_percent else ''}"
        places += 1
