"""A range of serials beside one result, which may stand for many units or be one unit's name."""

import re
from collections import defaultdict
from itertools import islice, pairwise

from ..model import ReadOptions
from ..problems import quote
from ..table import Table
from .rows import Rows

_MOST_EXAMINED = 2000
_MARK = r" ?(?P<mark>\.{2,3}|[-–—~～…]|to|thru|through|bis|à|至) ?"
_RANGE = re.compile(
    rf"(?P<prefix>(?:.*\D)?)(?P<low>\d{{1,18}}){_MARK}(?P<again>(?P=prefix))?(?P<high>\d{{1,18}})",
    re.IGNORECASE,
)
_MAY_BE_RANGE = re.compile(rf"\d{_MARK}", re.IGNORECASE)
_YEAR = re.compile(r"(?:19|20)\d\d")


def name_serial_ranges(rows: Rows, table: Table, options: ReadOptions) -> None:
    if rows.layout != "trials" or not rows.serials or not rows.trials:
        return
    if not _MAY_BE_RANGE.search("\n".join(rows.serials)):
        return
    suspects = (
        (stage, serial)
        for stage, serial, trials in zip(rows.stages, rows.serials, rows.trials, strict=True)
        if trials == 1 and _MAY_BE_RANGE.search(serial)
    )
    series = defaultdict(list)
    for stage, serial in dict.fromkeys(islice(suspects, _MOST_EXAMINED)):
        if match := _RANGE.fullmatch(serial):
            series[stage, match["prefix"], _has_only_a_hyphen(match)].append(match)
    for (*_, is_doubtful), matches in series.items():
        # Serials such as "03-07" and "03-08" (lot and unit) would overlap as ranges, or run backwards.
        spans = sorted((int(match["low"]), int(match["high"])) for match in matches)
        if is_doubtful and any(a > b for a, b in pairwise(end for span in spans for end in span)):
            continue
        for match in matches:
            units = int(match["high"]) - int(match["low"]) + 1
            if units > 1 and (not is_doubtful or _is_written_as_a_range(match)):
                table.notice(
                    f"the serial {quote(match[0])} looks like a range of {units:,} units, but each row with a range "
                    'was counted as one trial. If it is one, give columns "trials" and "failures", or a row a unit.'
                )
                return


def _has_only_a_hyphen(match: re.Match[str]) -> bool:
    return match["mark"] == "-" and not match["again"]


def _is_written_as_a_range(match: re.Match[str]) -> bool:
    """Such as "001-010" or "1-10", but not "2024-2031", "7-123", "1-002" or "1234-5678"."""
    low, high = match["low"], match["high"]
    is_alike = len(low) == len(high) or (low == "1" and not high.startswith("0"))
    is_last_part = not any(map(str.isdecimal, match["prefix"]))  # not a date
    return is_alike and is_last_part and not _YEAR.fullmatch(low) and int(high) - int(low) < 1000
