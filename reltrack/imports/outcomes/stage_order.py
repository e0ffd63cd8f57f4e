"""Where a file's new stages go among the product's. The limit is the last stage's, so the order matters."""

from datetime import date
from functools import cmp_to_key

from django.db.models import Min

from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.models import Outcome
from reltrack.readers import Question, compare_stages, join_stages, split_stages, stage_key
from reltrack.readers.model import STAGE_ORDERS
from reltrack.readers.stage_names import implied_order

OPTION = "stage_order"


def settle_order(plan: OutcomePlan) -> None:
    existing = [key for key in plan.holdings.stages if key not in plan.emptied]
    new = [plan.keys[name] for name in plan.new_stages]
    plan.order = existing + new
    given = plan.options.get(OPTION, "")
    orders = _suggested(plan, existing, new, trust_file=given in STAGE_ORDERS) if existing and new else []
    plan.order = orders[0] if orders else plan.order
    # An answer about earlier stages does not outweigh the names of new ones, even if they only hint.
    if plan.order_is_assumed or (plan.source and plan.reading.order_is_doubtful):
        rank = cmp_to_key(lambda one, other: implied_order(str(one), str(other))[0])
        by_names = sorted(new, key=lambda key: rank(plan.name_of(key)))
        if by_names != new:
            orders = [_rearranged(plan.order, by_names), *(orders or [plan.order])]
    if given and given not in STAGE_ORDERS:
        _obey(plan, split_stages(given), existing)
    elif len(orders) > 1:
        _ask(plan, orders, new)
    elif plan.order != existing + new:
        early = next(key for key in plan.order if key in new)
        follower = next(key for key in plan.order[plan.order.index(early) :] if key not in new)
        plan.notices.append(f"The new stage “{plan.name_of(early)}” goes before “{plan.name_of(follower)}”.")


def _suggested(
    plan: OutcomePlan, existing: list[str], new: list[str], *, trust_file: bool
) -> list[list[str]]:
    """The orders that the evidence speaks for. There is one unless it conflicts or is weak."""
    successors = {later: existing.index(key) + 1 for key, later in plan.successors.items() if key in existing}
    by_names, by_dates = _by_names(plan, existing, new), _by_dates(plan, existing, new)
    by_file, is_sure = _by_file(plan, existing, new)
    weak = by_file if is_sure or trust_file else {}
    orders = [
        _merged(existing, new, weak | by_dates | by_names | successors),
        _merged(existing, new, weak | by_names | by_dates | successors),
    ]
    # A sheet may have its newest stage on top, so standing above one known stage proves nothing.
    as_in_file = _merged(existing, new, by_file | by_dates | by_names | successors)
    if as_in_file not in orders and plan.source:
        orders.append(as_in_file)
    elif as_in_file not in orders:
        early = next(key for key in as_in_file if key in new)
        plan.notices.append(
            f"The new stage “{plan.name_of(early)}” goes after the existing ones, although the file has it "
            "earlier. The limit is that of the last stage, so a manager should check the order."
        )
    return [order for number, order in enumerate(orders) if order not in orders[:number]]


# Each of these gives, for the new stages that it has a view of, how many existing ones come before.
def _by_names(plan: OutcomePlan, existing: list[str], new: list[str]) -> dict[str, int]:
    names = [plan.name_of(key) for key in existing]
    signs = {key: [compare_stages(plan.name_of(key), name) for name in names] for key in new}
    return _places(signs)


def _by_dates(plan: OutcomePlan, existing: list[str], new: list[str]) -> dict[str, int]:
    starts: dict[str, date] = {}
    for name, day in {(record.stage, record.date) for record in plan.reading.records}:
        if day:
            starts[plan.keys[name]] = min(day, starts.get(plan.keys[name], day))
    if starts.keys().isdisjoint(new):
        return {}
    dated = Outcome.objects.filter(stage__product=plan.holdings.product).exclude(date=None).order_by()
    stored = dict(dated.values_list("stage").annotate(Min("date")))
    stages = [plan.holdings.stages[key] for key in existing]
    days = [stored.get(stage.pk) or stage.start_date or starts.get(stage.name_key) for stage in stages]
    return _places(
        {
            key: [(starts[key] > day) - (starts[key] < day) if day else 0 for day in days]
            for key in new
            if key in starts
        }
    )


def _places(signs: dict[str, list[int]]) -> dict[str, int]:
    """Each new stage goes before the first one that it precedes, once past all that it follows."""
    places = {}
    for key, row in signs.items():
        past = max((place + 1 for place, sign in enumerate(row) if sign > 0), default=0)
        if -1 in row[past:]:
            places[key] = row.index(-1, past)
        elif past == len(row):
            places[key] = past
    return places


def _by_file(plan: OutcomePlan, existing: list[str], new: list[str]) -> tuple[dict[str, int], bool]:
    """Also whether the file shows that it lists stages as the product does."""
    places, known = {}, []
    for key in reversed([plan.keys[name] for name in plan.reading.stages]):
        if key in existing:
            known.append(existing.index(key))
        elif key in new and known:
            places[key] = known[-1]
    if known != sorted(known, reverse=True):
        return {}, False
    return places, len(known) > 1 and plan.source is not None


def _merged(existing: list[str], new: list[str], places: dict[str, int]) -> list[str]:
    """The new stages keep their own order."""
    order, place = list(existing), len(existing)
    for key in reversed(new):
        place = min(place, places.get(key, place))
        order.insert(place, key)
    return order


def _rearranged(order: list[str], some: list[str]) -> list[str]:
    """Some of the stages take each other's places, and the others keep theirs."""
    places = iter(some)
    return [next(places) if key in some else key for key in order]


def _ask(plan: OutcomePlan, orders: list[list[str]], new: list[str]) -> None:
    unsure = next(key for key in new if len({order.index(key) for order in orders}) > 1)
    names = [[plan.name_of(key) for key in order] for order in orders]
    message = (
        f"It is not clear where the new stage “{plan.name_of(unsure)}” belongs. In which order were the stages "
        f'built, oldest first? Answer with the option "{OPTION}" (the names, with commas between).'
    )
    choices = [
        (join_stages(order), f"{', '.join(order)} (the limit is then for “{order[-1]}”)") for order in names
    ]
    plan.decisions.append(Question(OPTION, message, choices))
    plan.unanswered.add(OPTION)


def _obey(plan: OutcomePlan, names: list[str], existing: list[str]) -> None:
    keys = {stage_key(plan.name_of(key)): key for key in plan.order}
    keys |= {stage_key(name): key for name, key in plan.keys.items() if key in plan.order}
    listed = list(dict.fromkeys(keys[stage_key(name)] for name in names if stage_key(name) in keys))
    plan.order = _rearranged(plan.order, listed)
    if [key for key in plan.order if key in existing] != existing:
        if plan.by_manager:
            plan.notices.append("This changes the order of stages that the product already has.")
        else:
            now = ", ".join(f"“{plan.name_of(key)}”" for key in existing if key in listed)
            plan.refuse(f"Only a manager can reorder the stages that the product already has: {now}.")
