"""The list of test records, which may run to millions."""

from collections.abc import Hashable
from typing import Any

from django.db.models import Case, F, Func, IntegerField, Max, OuterRef, QuerySet, Subquery, When
from django.utils import timezone

from reltrack.api.serializers import OutcomeSerializer
from reltrack.programs.models import Outcome, Product, Stage
from reltrack.programs.states import states_of

LONG_LIST = 20_000

_KEYS = OutcomeSerializer.Meta.fields
COLUMNS = ["stage__product" if key == "product" else key for key in _KEYS]

_counted: dict[int, tuple[Hashable, int]] = {}


def listed(rows: list[tuple[Any, ...]]) -> list[dict[str, Any]]:
    """What the serializer would give for rows of `COLUMNS`. It and the models would take most of the time."""
    zone = timezone.get_current_timezone()
    records = [dict(zip(_KEYS, row, strict=True)) for row in rows]
    for record in records:
        for key in ("created_at", "updated_at"):
            record[key] = record[key].astimezone(zone)
    return records


class RecordsById:
    """For a paginator, in place of `rows`. Give `products` if the rows are all the records of those.

    A database can gather the rows by their stages and sort them, or read the table in order until a page is full.
    It often chooses badly, not knowing the count.
    """

    def __init__(self, rows: QuerySet[Any, Any], products: QuerySet[Product] | None) -> None:
        self._rows, self._products = rows, products
        self._count = rows.count() if products is None else _count_records(products.order_by())

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, part: slice) -> QuerySet[Any, Any]:
        if self._count < LONG_LIST:
            return self._rows.order_by(F("pk") + 0)[part]  # No index has this order, so they are gathered.
        if self._products is None or 4 * self._count < Outcome.with_deleted.aggregate(id=Max("pk"))["id"]:
            return self._rows[part]
        stages = Stage.objects.filter(product__in=self._products)
        wanted = Case(
            When(stage__in=stages, then=True), default=False
        )  # No index helps, so the table is read.
        return Outcome.objects.filter(wanted).values_list(*COLUMNS)[part]


def _count_records(products: QuerySet[Product]) -> int:
    """A long list counts only the products that have changed."""
    states = states_of(products)
    counts = {pk: kept[1] for pk, state in states.items() if (kept := _counted.get(pk)) and kept[0] == state}
    if changed := states.keys() - counts.keys():
        # A count for each product, as GROUP BY would sort the records first.
        records = Outcome.objects.filter(stage__product=OuterRef("pk"), stage__deleted_at=None)
        count = records.order_by().values(n=Func(template="COUNT(*)", output_field=IntegerField()))
        counts.update(Product.with_deleted.filter(pk__in=changed).values_list("pk", Subquery(count)))
        if sum(counts.values()) >= LONG_LIST:
            _counted.update({pk: (states[pk], counts[pk]) for pk in changed})
    return sum(counts.values())
