"""Look limits up by their inputs, and queue those that nobody has asked for yet."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction

from reltrack.comparisons.models import Limit
from reltrack.comparisons.pairs import Inputs, Pair
from reltrack.comparisons.tasks import compute_limit
from reltrack.database import unless_busy

# Past this many waiting limits, a comparison on request is queued only when it is asked for again.
LONGEST_QUEUE = 200


@dataclass(frozen=True)
class Limits:
    """A pair's two lower limits, on the subject's lead and on the other's. None until both are computed."""

    values: tuple[float, float] | None = None
    error: str | None = None


def look_up(pairs: Sequence[Pair]) -> list[Limits]:
    """Only reads."""
    rows = Limit.objects.in_bulk(_by_key(pairs), field_name="key")
    failing = compute_limit.errors(row.pk for row in rows.values() if not row.settled)
    errors = {pk: f"{error} It will be tried again." for pk, error in failing.items()}

    def limits_of(pair: Pair) -> Limits:
        both = [row for inputs in pair.limit_inputs if (row := rows.get(_key(inputs)))]
        values = [row.value for row in both if row.value is not None]
        if len(values) == 2:
            return Limits((values[0], values[1]))
        return Limits(error=next(filter(None, (row.refusal or errors.get(row.pk) for row in both)), None))

    return [limits_of(pair) for pair in pairs]


@unless_busy()
def request_one(pair: Pair) -> None:
    if compute_limit.jobs().filter(failures=0).count() < LONGEST_QUEUE:
        _request(_by_key([pair]), product_id=None)


@unless_busy()
def request_instead(product_id: int, pairs: Sequence[Pair]) -> None:
    """Queue a product's pairs, and withdraw those of its earlier totals that are still waiting.

    A lab that sends one trial at a time would otherwise queue seconds of work with each.
    """
    wanted = _by_key(pairs)
    superseded = Limit.objects.filter(wanted_only_by=product_id).exclude(key__in=wanted)
    if superseded.exists():
        superseded.delete()  # Their tasks then find nothing to do.
    _request(wanted, product_id)


def _request(wanted: dict[str, Inputs], product_id: int | None) -> None:
    """Takes the write lock only if there is something to write, as pages ask over and over."""
    owners = dict(Limit.objects.filter(key__in=wanted).values_list("key", "wanted_only_by"))
    for key, inputs in wanted.items():
        if key in owners and owners[key] in (None, product_id):
            continue
        with transaction.atomic():
            defaults = {"inputs": inputs, "wanted_only_by_id": product_id}
            limit, created = Limit.objects.get_or_create(key=key, defaults=defaults)
            if created:
                compute_limit.request(limit.pk)
            elif limit.wanted_only_by_id != product_id:
                Limit.objects.filter(pk=limit.pk).update(wanted_only_by=None)


def _by_key(pairs: Iterable[Pair]) -> dict[str, Inputs]:
    return {_key(inputs): inputs for pair in pairs for inputs in pair.limit_inputs}


def _key(inputs: Inputs) -> str:
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
