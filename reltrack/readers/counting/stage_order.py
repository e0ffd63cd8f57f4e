"""Which stage is the oldest? The rows, the dates and the names may each have their say."""

import datetime
from collections.abc import Sequence
from itertools import combinations, pairwise

from ..model import STAGE_ORDERS, ReadRecord, stage_key
from ..problems import Findings, printable, quote
from ..stage_names import compare_stages, implied_order, join_stages, split_stages

_MAX_COMPARED = 300  # each name is compared with every other


def order_stages(
    names: list[str],
    stated: list[str] | None,
    records: Sequence[ReadRecord],
    answer: str | None,
    findings: Findings,
) -> list[str]:
    """`names` is in the order of the rows; `stated` is that of a column or a running clock, if there is one."""
    if len(names) < 2:
        return names
    earliest = _earliest_dates(records)
    by_names = _by_names(names)
    orders = {"rows": names, "reversed": names[::-1], "names": by_names}
    # The names settle the order of stages that began on one day.
    is_certain = all(compare_stages(*pair) < 0 for pair in pairwise(by_names))
    dated = sorted(
        (n for n in (by_names if is_certain else names) if n in earliest), key=earliest.__getitem__
    )
    orders["dates"] = _rearranged(names, dated)
    if answer:
        ordered = orders.get(answer) or _as_listed(stated or orders["dates"], answer, findings)
    elif stated:
        ordered = stated
    else:
        ordered = orders["dates"]
        if clash := _clash(ordered, earliest):
            older, newer = clash
            is_by_date = older in earliest and newer in earliest and earliest[older] != earliest[newer]
            if is_certain and (not is_by_date) and _rearranged(by_names, dated) == by_names:
                ordered = by_names
                findings.notice(
                    f"The stages were put in the order that their names imply: {_shown(ordered)}."
                )
            else:
                message = (
                    f"The name {quote(older)} suggests an older stage than {quote(newer)}, but the "
                    f"{'dates' if is_by_date else 'rows'} put it later."
                )
                if len(older) == len(newer) == 1 and older.isalpha():  # Too weak a hint to refuse a file for.
                    findings.hints.add("doubtful_order")
                    findings.notice(
                        f'{message} Check the order of the stages (see the option "stage_order").'
                    )
                else:
                    question = f"{message} In which order were the stages tested?"
                    findings.ask("stage_order", question, _choices(orders, len(dated) > 1))
        elif ordered != names:
            findings.notice("The stages were put in the order of their earliest dates.")
    choices = _choices(orders, len(dated) > 1)
    chosen = next((value for value, _ in choices if orders[value] == ordered), None)
    if not chosen:
        chosen = join_stages(ordered)
        choices.insert(0, (chosen, f"As stated: {_shown(ordered)}"))
    findings.offer("stage_order", "In which order were the stages tested, oldest first?", chosen, choices)
    return ordered


def _earliest_dates(records: Sequence[ReadRecord]) -> dict[str, datetime.date]:
    earliest: dict[str, datetime.date] = {}
    for stage, date in {(record.stage, record.date) for record in records if record.date}:
        if date < earliest.get(stage, datetime.date.max):
            earliest[stage] = date
    return earliest


def _rearranged(names: list[str], some: list[str]) -> list[str]:
    """Put some of the names in a new order among themselves. The others keep their places."""
    moved, coming = set(some), iter(some)
    return [next(coming) if name in moved else name for name in names]


def _by_names(names: list[str]) -> list[str]:
    if len(names) > _MAX_COMPARED:
        return names
    older: dict[str, set[str]] = {}
    for one, other in combinations(names, 2):
        if order := implied_order(one, other)[0]:
            first, second = (one, other)[::-order]
            older.setdefault(first, set())
            older.setdefault(second, set()).add(first)
    waiting, ordered = [name for name in names if name in older], []
    while waiting:
        ordered.append(next((name for name in waiting if older[name].isdisjoint(waiting)), waiting[0]))
        waiting.remove(ordered[-1])
    return _rearranged(names, ordered)


def _clash(ordered: list[str], earliest: dict[str, datetime.date]) -> tuple[str, str] | None:
    """An older name that stands after a newer one. Dates outweigh names that only hint at an order."""
    for one, other in combinations(ordered[:_MAX_COMPARED], 2):
        order, is_certain = implied_order(one, other)
        if order > 0 and (is_certain or one not in earliest or other not in earliest):
            return other, one
    return None


def _as_listed(names: list[str], answer: str, findings: Findings) -> list[str]:
    """The answer may name stages that this file lacks, so that it can serve for every file of a product."""
    spellings = {stage_key(name): name for name in names}
    keys = dict.fromkeys(map(stage_key, split_stages(answer)))
    listed = [spellings[key] for key in keys if key in spellings]
    if missing := [name for name in names if stage_key(name) not in keys]:
        message = (
            f'The option "stage_order" does not name {quote(missing[0])}. List every stage, oldest first and '
            f"with commas between, or give one of {', '.join(STAGE_ORDERS)}."
        )
        findings.problem("", None, "", message)
    return _rearranged(names, listed)


def _choices(orders: dict[str, list[str]], has_dates: bool) -> list[tuple[str, str]]:
    """One choice for each different order."""
    distinct: dict[tuple[str, ...], str] = {}
    for value in ("rows", *["dates"] * has_dates, "names", "reversed"):
        distinct.setdefault(tuple(orders[value]), value)
    return [(value, f"{STAGE_ORDERS[value]}: {_shown(order)}") for order, value in distinct.items()]


def _shown(names: Sequence[str]) -> str:
    names = names if len(names) <= 8 else [*names[:4], "…", *names[-3:]]
    return ", ".join(printable(name, 40) for name in names)
