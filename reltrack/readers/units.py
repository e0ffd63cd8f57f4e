"""Units of test time."""

from fractions import Fraction

from .problems import BadCell
from .vocabulary import cell_words

# unit -> (what it measures, size)
UNITS: dict[str, tuple[str, Fraction]] = {
    "hours": ("time", Fraction(3600)),
    "minutes": ("time", Fraction(60)),
    "seconds": ("time", Fraction(1)),
    "milliseconds": ("time", Fraction(1, 1000)),
    "days": ("time", Fraction(86400)),
    "weeks": ("time", Fraction(604800)),
    "cycles": ("cycles", Fraction(1)),
    "km": ("distance", Fraction(1)),
    "miles": ("distance", Fraction("1.609344")),
}
_MULTIPLES = {"thousand": 10**3, "ten thousand": 10**4, "million": 10**6}
UNITS |= {
    f"{multiple} {unit}": (UNITS[unit][0], UNITS[unit][1] * size)
    for unit in ("hours", "cycles", "km", "miles")
    for multiple, size in _MULTIPLES.items()
}
# "kcycles" and "万公里" are made of two words; "kms" is one.
UNIT_WORDS = {
    prefix + space + word: f"{multiple} {unit}"
    for prefix, multiple in cell_words("multiples").items()
    for word, unit in cell_words("units").items()
    for space in ("", " ")
    if f"{multiple} {unit}" in UNITS
} | cell_words("units")


def default_unit(found: str | None) -> str:
    """The unit of a reading for which the caller named none."""
    return "hours" if found is None or UNITS[found][0] == "time" else found.split()[-1]


def factor(source: str, target: str) -> Fraction:
    """How many of `target` make one `source`."""
    if source == target:
        return Fraction(1)
    if source not in UNITS or target not in UNITS or UNITS[source][0] != UNITS[target][0]:
        raise BadCell(f"This is in {source}, which cannot be converted to the product's unit, {target}.")
    return UNITS[source][1] / UNITS[target][1]
