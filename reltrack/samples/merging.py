"""How imported values meet those that a sample already has, so that none is counted twice."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from reltrack.formatting import counted
from reltrack.imports.contents import Plan
from reltrack.imports.models import Fingerprint, Import, Status
from reltrack.imports.outcomes import same_file
from reltrack.programs import access
from reltrack.programs.choices import Role
from reltrack.programs.models import Change
from reltrack.readers import Point, stage_key
from reltrack.samples import rules
from reltrack.samples.models import Observation, Sample

ROWS_SHOWN = 20
EXISTING = {"add": "They are other units: add them", "replace": "They replace all of the sample's values"}
_MOST_IMPORTS_OFFERED = 10

Row = Point | Observation


@dataclass(kw_only=True)
class ValuesPlan(Plan):
    new: list[Observation] = field(default_factory=list)
    withdrawn: list[Observation] = field(default_factory=list)
    digests: list[str] = field(default_factory=list)  # Of the files whose values are taken.


class Merge:
    """Fills in a plan."""

    def __init__(self, plan: ValuesPlan, upload: Import, sample: Sample) -> None:
        self.plan, self.upload, self.sample, self.options = plan, upload, sample, upload.options
        self.stored = list(sample.observations.all())
        imports = upload.product.imports.filter(status=Status.STORED, content=upload.content)
        self.fingerprints = Fingerprint.objects.filter(upload__in=imports).select_related("upload")
        # The imports that still have values in the sample, by their entry in the history.
        origins = imports.filter(change__in=sample.observations.values("added_by"))
        self.origins = {earlier.change_id: earlier for earlier in origins}
        self.repeats: dict[str, Import] = {}  # Those that brought a file of this upload, by its digest.

    def add(self, points: Sequence[Point]) -> None:
        files = self._distinct_files(points)
        known = self._known(files)
        fresh = [point for digest, rows in files.items() if digest not in known for point in rows]
        # Identical files that were declared to be other tests need no second question.
        if fresh and (len(self.repeats) < len(files) or "existing" in self.options):
            self.plan.withdrawn = self._to_withdraw(fresh)
        if self.plan.unanswered:
            return
        replaced = {row.added_by_id for row in self.plan.withdrawn}
        for digest, rows in files.items():
            if digest in known and known[digest].change_id not in replaced:
                self.plan.notices.append(
                    f"{rows[0].file} was already imported as {known[digest].label}, and adds nothing."
                )
                self.plan.relies_on.add(known[digest].pk)
            else:
                self.plan.digests.append(digest.partition(" ")[0])
                self.plan.new += map(self._observation, rows)
        self.plan.relies_on |= {self.origins[change].pk for change in replaced if change in self.origins}
        self._respect_edits()
        self._summarise(len(points))

    def _is_again(self, message: str) -> bool:
        options = {"same_file": "skip"} | self.options
        return self.plan.decide(options, "same_file", message, same_file.CHOICES) == "skip"

    def _distinct_files(self, points: Sequence[Point]) -> dict[str, list[Point]]:
        """By the digest of their values, so that a file saved in another format is still the same."""
        by_name: dict[str, list[Point]] = defaultdict(list)
        for point in points:
            by_name[point.file].append(point)
        files: dict[str, list[Point]] = {}
        twins = []
        for name, rows in by_name.items():
            digest = hashlib.sha256(repr(sorted(map(_key, rows))).encode()).hexdigest()
            if files.setdefault(digest, rows) is not rows:
                twins.append((digest, name))
        if twins and self._is_again(f"Is {twins[0][1]} a copy of another file of this upload?"):
            self.plan.notices += [
                f"{name} repeats {files[digest][0].file}, and adds nothing." for digest, name in twins
            ]
        else:
            files |= {f"{digest} {name}": by_name[name] for digest, name in twins}
        return files

    def _known(self, files: dict[str, list[Point]]) -> dict[str, Import]:
        """The files to leave out, each with the import that brought it before."""
        for found in self.fingerprints.order_by("pk"):
            if rows := files.get(found.of_reading):
                if found.upload.change_id in self.origins:
                    self.repeats[found.of_reading] = found.upload
                else:
                    self.plan.notices.append(
                        f"{rows[0].file} was imported before, as {found.upload.label}: into another sample, "
                        "or its values have since been removed."
                    )
        if self.repeats and not any(d.option == "same_file" for d in self.plan.decisions):
            name = files[next(iter(self.repeats))][0].file
            self._is_again(f"Is {name} the same values again, or did other tests give an identical file?")
        return {} if self.options.get("same_file") == "add" else self.repeats

    def _to_withdraw(self, points: Sequence[Point]) -> list[Observation]:
        doubt = self._doubt(points)
        if not self.stored or not (doubt or "existing" in self.options):
            return []
        choices = dict(EXISTING)
        if len({row.added_by_id for row in self.stored}) > 1 or self.options.get("existing") not in (
            None,
            *EXISTING,
        ):
            for earlier in list(self.origins.values())[:_MOST_IMPORTS_OFFERED]:
                choices[str(earlier.pk)] = f"They replace those of {earlier.label}"
        message = f"{doubt or 'The sample has values already.'} What are the values of this upload?"
        answer = self.plan.decide(self.options, "existing", message, choices)
        if answer in (None, "add"):
            return []
        changes = {change for change, earlier in self.origins.items() if str(earlier.pk) == answer}
        return [row for row in self.stored if answer == "replace" or row.added_by_id in changes]

    def _doubt(self, points: Sequence[Point]) -> str | None:
        """Why the points may be units that the sample has already."""
        serials = {stage_key(row.serial) for row in self.stored}
        if same := next((p.serial for p in points if p.serial and stage_key(p.serial) in serials), None):
            return f"The sample already has the unit “{same}”."
        if "" not in serials and all(point.serial for point in points):
            return None
        values = {row.value for row in self.stored}
        if shared := sum(point.value in values for point in points):
            return f"The sample already has the value of {counted(shared, 'row')} of this upload."
        if not all(row.failed for row in self.stored):
            return "The sample has suspended units, which may since have run on or failed."
        return None

    def _observation(self, point: Point) -> Observation:
        names = ("value", "failed", "count", "serial", "note", "last_seen_working")
        return Observation(sample=self.sample, **{name: getattr(point, name) for name in names})

    def _respect_edits(self) -> None:
        """An exclusion passes to the same row of the new file. Only a manager's import drops other edits."""
        plan = self.plan
        excluded: dict[tuple[object, ...], list[Observation]] = defaultdict(list)
        for row in plan.withdrawn:
            if row.excluded:
                excluded[_key(row)].append(row)
        for row in plan.new:
            if twins := excluded.get(_key(row)):
                row.excluded, row.exclusion_reason = True, twins.pop().exclusion_reason
        if kept := sum(row.excluded for row in plan.new):
            plan.notices.append(f"{counted(kept, 'exclusion')} will carry over to the new values.")
        edits = Change.objects.filter(product=self.upload.product, subject_type=Observation._meta.label_lower)
        touched = set(edits.values_list("subject_id", flat=True)) if plan.withdrawn else set()
        by_hand = Counter(_key(row) for row in plan.withdrawn if row.pk in touched and not row.excluded)
        lost = (by_hand - Counter(map(_key, plan.new))).total() + sum(map(len, excluded.values()))
        if lost:
            text = f"This would withdraw {counted(lost, 'row')} that someone has entered, edited or excluded."
            assert self.upload.sender
            if access.role_in(self.upload.sender, self.upload.product.program) == Role.MANAGER:
                plan.notices.append(text)
            else:
                plan.refuse(f"{text} Only a manager's import can do that.")

    def _summarise(self, rows_read: int) -> None:
        plan, sample = self.plan, self.sample
        gone = {row.pk for row in plan.withdrawn}
        after = [*(row for row in self.stored if row.pk not in gone), *plan.new]
        if error := rules.size_error(len(after), sum(row.count for row in after)):
            plan.refuse(error)
        plan.changes_anything = bool(plan.new)
        units, failed = sum(row.count for row in plan.new), sum(row.count for row in plan.new if row.failed)
        replacing = f", replacing {counted(len(gone), 'row')}" if gone else ""
        plan.detail = (
            f"{counted(units, 'unit')} ({failed:,} failed, {units - failed:,} suspended) for the sample "
            f"“{sample}” of stage “{sample.stage}”{replacing}."
            if plan.new
            else f"Nothing new: the sample “{sample}” already has these values."
        )
        plan.summary = {
            "added": len(plan.new),
            "withdrawn": len(gone),
            "already_stored": rows_read - len(plan.new),
            "unit": sample.unit,
            "totals": {"before": _totals(self.stored), "after": _totals(after)},
            "rows": [
                {
                    name: getattr(row, name)
                    for name in ("value", "failed", "count", "serial", "last_seen_working")
                }
                for row in plan.new[:ROWS_SHOWN]
            ],
        }


def _key(row: Row) -> tuple[Any, ...]:
    # Stored digests of exact values have no such entry.
    seen = () if row.last_seen_working is None else (row.last_seen_working + 0.0,)
    return row.value + 0.0, row.failed, row.count, stage_key(row.serial), *seen


def _totals(rows: Sequence[Observation]) -> dict[str, int]:
    counting = [row for row in rows if not row.excluded]
    return {
        "units": sum(row.count for row in counting),
        "failures": sum(row.count for row in counting if row.failed),
    }
