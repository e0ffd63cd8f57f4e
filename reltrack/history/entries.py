"""Changes, joined with the assessments on either side of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.apps import apps
from django.db.models import OuterRef, QuerySet, Subquery

from reltrack.assessments import wording
from reltrack.assessments.models import Assessment
from reltrack.assessments.result import AssessmentResult
from reltrack.assessments.stored import upgraded
from reltrack.formatting import amount
from reltrack.programs.models import Change, Tracked

_FIELD_LABELS = {"stopped_on_results": "the results decided when it stopped"}


@dataclass(frozen=True)
class Entry:
    change: Change
    before: Assessment | None
    after: Assessment | None  # None until the recomputation lands.
    restorable: bool

    @property
    def noun(self) -> str:
        return str(apps.get_model(self.change.subject_type)._meta.verbose_name)

    @property
    def restore_route(self) -> str:
        return f"{self.change.subject_type.partition('.')[2]}-restore"

    @property
    def fields(self) -> list[tuple[str, str, str]]:
        return [
            (_FIELD_LABELS.get(name, name.replace("_", " ")), _text(old), _text(new))
            for name, (old, new) in self.change.fields.items()
        ]

    @property
    def limit_before(self) -> float | None:
        return self.before.result["lower_limit"] if self.before else None

    @property
    def limit_after(self) -> float | None:
        return self.after.result["lower_limit"] if self.after else None

    @property
    def changes_assessed_together(self) -> int:
        """Changes that came close together share one recomputation, and so one movement of the limit."""
        return self.after.revision - (self.before.revision if self.before else 0) if self.after else 0

    @cached_property
    def _results(self) -> list[AssessmentResult | None]:
        return [upgraded(each.result) if each else None for each in (self.before, self.after)]

    @property
    def status_before(self) -> str | None:
        return before["status"] if (before := self._results[0]) else None

    @property
    def status_after(self) -> str | None:
        return after["status"] if (after := self._results[1]) else None

    @property
    def status_change(self) -> str:
        before, after = (wording.STATUSES[each["status"] if each else "no_data"] for each in self._results)
        return f"{before} → {after}" if self.after and before != after else ""

    @property
    def movement(self) -> str:
        if self.change.revision is None:
            return ""
        if self.after is None:
            return "not recomputed"
        before, after = map(_limit_text, self._results)
        if self.limit_before == self.limit_after and before == after:
            return "" if self.limit_after is None else f"stayed at {after}"
        return f"{before} → {after}"


def with_assessments(changes: QuerySet[Change]) -> QuerySet[Change]:
    of_product = Assessment.objects.filter(product=OuterRef("product")).values("pk")
    return changes.select_related("product").annotate(
        before_id=Subquery(of_product.filter(revision__lt=OuterRef("revision")).order_by("-revision")[:1]),
        after_id=Subquery(of_product.filter(revision__gte=OuterRef("revision")).order_by("revision")[:1]),
    )


def entries(changes: Sequence[Any]) -> list[Entry]:
    """`changes` is a page of `with_assessments`."""
    assessments = Assessment.objects.in_bulk({pk for c in changes for pk in (c.before_id, c.after_id) if pk})
    deleted: dict[str, set[int]] = defaultdict(set)
    for change in changes:
        if change.action == "deleted":
            deleted[change.subject_type].add(change.subject_id)
    restorable = set()
    for label, ids in deleted.items():
        model = apps.get_model(label)
        if issubclass(model, Tracked):
            hidden = model.with_deleted.filter(pk__in=ids).exclude(deleted_at=None)
            if model.parent_field:
                hidden = hidden.filter(**{f"{model.parent_field}__deleted_at": None})
            restorable |= {(label, pk) for pk in hidden.values_list("pk", flat=True)}
    return [
        Entry(
            c,
            assessments.get(c.before_id),
            assessments.get(c.after_id),
            c.action == "deleted" and (c.subject_type, c.subject_id) in restorable,
        )
        for c in changes
    ]


def _limit_text(result: AssessmentResult | None) -> str:
    shown, with_history = (
        (result["headline"]["lower_limit"], result["lower_limit"]) if result else (None, None)
    )
    if result is None or shown is None or with_history is None:
        return "none"
    text = wording.limit_with_unit(shown, result)
    if shown == with_history:
        return text
    return f"{text} alone ({wording.limit_with_unit(with_history, result)} with earlier stages)"


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return amount(value)
    return "" if value is None else str(value)
