"""Request, compute and store a result, and say whether it is stale."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from django.db import transaction
from django.db.models import Model, QuerySet

from reltrack.database import snapshot
from reltrack.jobs.durable import DurableTask
from reltrack.programs.models import Change, Product, Tracked
from reltrack.results.events import LISTENERS, Failed, Stored, tell
from reltrack.results.freshness import Freshness
from reltrack.results.models import StoredResult, StoredResultOfSeveral

Subject = TypeVar("Subject", bound=Tracked)
Inputs = TypeVar("Inputs")
Basis = dict[str, int]  # Revisions by product id. A subject that reads several adds its own version, as OWN.

OWN = "own"
UPGRADE = "reassessed"  # The entry in a product's history by which a new release makes its results stale.
RECOMPUTATIONS: list["Recomputation"] = []


class Recomputation(DurableTask, ABC, Generic[Subject, Inputs]):
    """Keeps a stored result for each row of `model`. A job's target is the product or, with several, the subject."""

    model: type[Subject]
    stored_as: str  # The subject's one-to-one relation to its result, which points back by the model's name.
    reads = "pk"  # The lookup from a subject to its product, or products.
    after: "Recomputation[Product, Any] | None" = None  # Waits for these products' results of that kind.

    def __init__(self, name: str, queue: str = "analyses") -> None:
        super().__init__(self.bring_up_to_date, queue, name)
        table: Any = self.model._meta.get_field(self.stored_as).related_model
        self.reads_several = issubclass(table, StoredResultOfSeveral)
        self._target = "pk" if self.reads_several else self.reads

    @abstractmethod
    def read(self, subject: Subject) -> Inputs:
        """All that the result depends on. It runs in one snapshot of the database."""

    @abstractmethod
    def compute(self, subject: Subject, inputs: Inputs) -> StoredResult:
        """An unsaved result. It runs outside any transaction, so it must not read the database."""

    def subjects(self) -> QuerySet[Subject]:
        return self.model.objects.select_related(self.stored_as)

    def stored(self, subject: Subject) -> Any:
        return getattr(subject, self.stored_as, None)

    def is_stale(self, subject: Subject) -> bool:
        return not self._stands_for(subject, self._basis(subject))

    def freshness(self, subject: Subject) -> Freshness:
        return self.freshness_of_each([subject])[0]

    def freshness_of_each(self, subjects: Sequence[Subject]) -> list[Freshness]:
        stale = {subject.pk: self._target_of(subject) for subject in subjects if self.is_stale(subject)}
        errors = self.errors(stale.values())
        return [
            {
                "stale": subject.pk in stale,
                "error": errors.get(stale[subject.pk]) or self._error_awaited(subject)
                if subject.pk in stale
                else None,
                "revision": getattr(self.stored(subject), "revision", None),
                "computed_at": getattr(self.stored(subject), "computed_at", None),
            }
            for subject in subjects
        ]

    def request_after(self, changed: Model, product: Product | None) -> None:
        """Call it in the transaction of a write. One that waits for another is requested by that one's job."""
        if self.reads_several and isinstance(changed, self.model):
            self.request(changed.pk)
        elif product and not self.after:
            self._request_readers_of(product.pk)

    def request_stale(self) -> None:
        for target in {
            self._target_of(each) for each in self.subjects().iterator(100) if self.is_stale(each)
        }:
            self.request(target)

    def bring_up_to_date(self, target: int) -> None:
        for pk in self.model.objects.filter(**{self._target: target}).values_list("pk", flat=True):
            self.refresh(pk)
        for follower in RECOMPUTATIONS:
            if follower.after is self:
                follower._request_readers_of(target)

    def refresh(self, pk: int) -> None:
        with snapshot():
            subject = self.subjects().filter(pk=pk).first()
            if subject is None or not self.is_stale(subject) or self._awaited(subject):
                return
            basis, inputs = self._basis(subject), self.read(subject)
        row = self.compute(subject, inputs)
        row.basis, row.revision = basis, sum(basis.values())
        self.store(row)

    @transaction.atomic
    def store(self, row: StoredResult) -> None:
        """Make a result its subject's current one, unless one as new got there first."""
        pk = getattr(row, f"{self.model._meta.model_name}_id")
        subject = self.model.with_deleted.select_for_update(no_key=True).get(pk=pk)
        previous, basis = self.stored(subject), _basis_of(row, subject)
        if self._stands_for(subject, basis) or not self.is_stale(subject):
            return
        self.save(row, previous)
        if LISTENERS:
            by_upgrade = previous is not None and _same_data(_basis_of(previous, subject), basis)
            tell(Stored(subject, previous, row, by_upgrade))

    def save(self, row: Any, previous: StoredResult | None) -> None:
        if previous:
            row.pk = previous.pk
        row.save()

    def failed(self, target: int, error: str) -> None:
        tell(Failed(self.name, target, error))

    def outlived(self, stored: Any) -> bool:
        """Whether a result must be computed again, although its revision still holds."""
        return False

    def _stands_for(self, subject: Subject, basis: Basis) -> bool:
        stored = self.stored(subject)
        if stored is None or self.outlived(stored):
            return False
        then = _basis_of(stored, subject)
        return then.keys() == basis.keys() and all(then[key] >= basis[key] for key in basis)

    def _basis(self, subject: Subject) -> Basis:
        if self.reads_several:
            revisions = self._products(subject, Product.with_deleted.all()).values_list("pk", "revision")
            return {OWN: subject.version} | {str(pk): revision for pk, revision in revisions}
        product: Any = subject.owning_product
        return {str(product.pk): product.revision}

    def _products(self, subject: Subject, among: QuerySet[Product]) -> QuerySet[Product]:
        return among.filter(pk__in=self.model.with_deleted.filter(pk=subject.pk).values(self.reads))

    def _target_of(self, subject: Any) -> int:
        return subject.pk if self.reads_several else subject.owning_product.pk

    def _awaited(self, subject: Subject) -> list[int]:
        if not self.after:
            return []
        return [
            each.pk for each in self._products(subject, self.after.subjects()) if self.after.is_stale(each)
        ]

    def _error_awaited(self, subject: Subject) -> str | None:
        return next(iter(self.after.errors(self._awaited(subject)).values()), None) if self.after else None

    def _request_readers_of(self, product_id: int) -> None:
        if self.reads == "pk":
            return self.request(product_id)
        readers = self.model.objects.filter(**{self.reads: product_id}).order_by()
        for target in sorted(readers.values_list(self._target, flat=True).distinct()):
            self.request(target)


def _basis_of(row: StoredResult, subject: Any) -> Basis:
    return row.basis or {str(subject.owning_product.pk): row.revision}


def _same_data(then: Basis, now: Basis) -> bool:
    if then.keys() != now.keys() or then.get(OWN) != now.get(OWN):
        return False
    real = Change.objects.exclude(action=UPGRADE)
    moved = (key for key in now if then[key] != now[key])
    return not any(
        real.filter(product=int(key), revision__range=(then[key] + 1, now[key])).exists() for key in moved
    )
