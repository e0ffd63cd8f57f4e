"""A grid of stages and counts. A row adds one record to its stage, and never replaces any."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from reltrack.assessments.inputs import StageTotals
from reltrack.assessments.totals import totals_of
from reltrack.entry.rows import Row, read_counts
from reltrack.formatting import counted, stage_size
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product, Stage
from reltrack.readers import compare_stages, stage_key
from reltrack.readers.extra_rows import is_totals_label


class Grid:
    """What a product's stages hold, and the rows to add. Make it inside a snapshot or a write."""

    def __init__(self, product: Product, opened_at: int) -> None:
        """`opened_at` is the product's revision when the page was first shown."""
        self.product, self.opened_at = product, opened_at
        self.stored = {stage_key(stage.name): stage for stage in totals_of(product)[0]}
        self.order = [stage.name for stage in self.stored.values()]  # New stages join it.
        self.rows: list[Row] = []

    def is_idle(self, row: Row) -> bool:
        """It is blank, or only names a stage that exists."""
        return not row.has_counts and (not row.key or row.key in self.stored)

    def describe(self, size: Any, failures: int) -> str:
        unit = self.product.time_unit if self.product.timed else None
        return f"{stage_size(float(size), unit)}, {counted(failures, 'failure')}"

    def holding(self, stage: StageTotals) -> str:
        held = self.describe(stage.exposure, stage.failures) if stage.records else "no results"
        return f"{'Closed. ' if stage.closed else ''}Holds {held}"

    def check(self, rows: Sequence[Row], answers: Mapping[str, Any], *, may_reorder: bool) -> bool:
        """Mark the rows with their errors and questions. True if they can be saved."""
        self.rows = [row for row in rows if not self.is_idle(row)]
        read_counts([row for row in self.rows if row.has_counts], self.product, answers)
        met = set()
        for row in self.rows:
            if not row.key:
                row.errors["stage"] = "Name the stage."
            elif row.key in met:
                row.effect = "Adds to the row of this name above"
            elif row.key in self.stored:
                self._ask_before_adding(row, answers)
            else:
                self._place_new_stage(row, answers, may_reorder)
            met.add(row.key)
        return bool(self.rows) and not any(row.is_blocked for row in self.rows)

    def _ask_before_adding(self, row: Row, answers: Mapping[str, Any]) -> None:
        stage = self.stored[row.key]
        held = self.describe(stage.exposure, stage.failures)
        if stage.closed:
            text = f"“{stage.name}” is closed, and new testing belongs in a new stage."
            row.ask(answers, text, yes="Add to it all the same. A warning will say that its results changed")
        typed = [each.values for each in self.rows if each.key == row.key and each.values]
        if typed and stage.records:
            if _sum(typed) == (stage.exposure, stage.failures):
                text = f"“{stage.name}” already holds just this: {held}. If it is the same, clear the row."
                row.ask(answers, text, yes="These are further results: add them")
            elif self.product.revision != self.opened_at:
                text = f"The product has changed since you opened this page. “{stage.name}” now holds {held}."
                row.ask(answers, text, yes="Mine are further results: add them")

    def _place_new_stage(self, row: Row, answers: Mapping[str, Any], may_reorder: bool) -> None:
        if row.key in self._vanished:
            text = (
                f"“{row.name}” was renamed or deleted since you opened this page. Correct or clear the row."
            )
            row.ask(answers, text, yes="It is a new stage of that name")
        if any(is_totals_label(row.name, stage) for stage in ["", *self.order]):
            text = (
                f"“{row.name}” looks like a sum of other rows, which would count twice. If so, clear the row."
            )
            row.ask(answers, text, yes="It is a stage of its own")
        place = next((at for at, name in enumerate(self.order) if compare_stages(row.name, name) < 0), None)
        if place is not None:
            later = self.order[place]
            text = f"“{row.name}” usually comes before “{later}”. The last stage decides the status."
            choices = {"before": f"Put it before “{later}”", "keep": "It came later: keep it here"}
            if not may_reorder and self._precedes_stored(place):
                text += " Only a manager can put it earlier."
                del choices["before"]
            if row.ask(answers, text, **choices) == "keep":
                place = None
        self.order.insert(len(self.order) if place is None else place, row.name)

    @cached_property
    def _vanished(self) -> set[str]:
        """The former names of stages that changed while the page was open."""
        entries = self.product.changes.filter(
            revision__gt=self.opened_at, subject_type=Stage._meta.label_lower
        )
        return {stage_key(each.fields.get("name", [None])[0] or each.subject_name) for each in entries}

    def _precedes_stored(self, place: int) -> bool:
        return any(stage_key(name) in self.stored for name in self.order[place:])

    def was_saved_by(self, actor: writes.Actor) -> bool:
        """Has this person stored all of these rows since opening the page? The history knows."""
        entries = self.product.changes.filter(
            revision__gt=self.opened_at,
            actor=actor.pk if actor else None,
            action="created",
            subject_type=Outcome._meta.label_lower,
        )
        logged = [{name: new for name, (_, new) in entry.fields.items()} for entry in entries]
        saved = Counter((stage_key(values["stage"]), _sum([values])) for values in logged)
        typed = Counter((row.key, _sum([row.values]) if row.values else None) for row in self.rows)
        return bool(typed) and typed <= saved

    def save(self, actor: writes.Actor) -> None:
        """Call it after `check`, in one write. A refusal is marked on its row and raised."""
        stages = {stage.name_key: stage for stage in self.product.stages.all()}
        new = {row.key: row for row in reversed(self.rows) if row.key not in stages}
        now = timezone.now()  # One moment for all, so that a stage's rows count as having arrived together.
        try:
            for place, name in enumerate(self.order):
                if (key := stage_key(name)) in new:
                    row = new[key]
                    position = place + 1 if self._precedes_stored(place) else None
                    values = {"product": self.product, "name": name, "position": position}
                    stages[key] = writes.create(actor, Stage, values)
            for row in self.rows:
                if row.values:
                    writes.create(actor, Outcome, row.values | {"stage": stages[row.key], "created_at": now})
        except ValidationError as error:
            row.errors["stage"] = " ".join(error.messages)
            raise

    def summary(self) -> str:
        records = [row.values for row in self.rows if row.values]
        parts = [counted(new, "stage")] if (new := len(self.order) - len(self.stored)) else []
        if records:
            parts.append(f"{counted(len(records), 'record')} ({self.describe(*_sum(records))})")
        return f"Added {' and '.join(parts)}."


def _sum(records: Sequence[Mapping[str, Any]]) -> tuple[Decimal, int]:
    size = sum((Decimal(each.get("trials") or each.get("time") or 0) for each in records), Decimal(0))
    return size, sum(each["failures"] for each in records)
