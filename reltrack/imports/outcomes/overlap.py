"""Uploads that name no source. Scripts written for 0.1.0 depend on these answers.

Two bare rows such as `A,pass` are equal by chance all the time, so a likeness counts only where it is
of the kind that a re-saved, extended, corrected or rolling sheet leaves. Even then the user decides.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import Any

from django.db.models import Q

from reltrack.formatting import counted
from reltrack.imports.outcomes import by_id, clocks, corrections, same_file, stages, units
from reltrack.imports.outcomes.holdings import Stored
from reltrack.imports.outcomes.plan import OutcomePlan
from reltrack.programs.bulk import MEASURES, VALUES, batches
from reltrack.readers import ReadRecord
from reltrack.readers.row_order import FEWEST_BARE_ROWS, is_version_of

CHOICES = {
    "new": "Add only the new rows",
    "all": "These are other tests: add all rows",
    "replace": "This file replaces the earlier one: add the new rows, and withdraw those that it lacks",
}
DECISIONS = {"overlap": CHOICES, "same_file": same_file.CHOICES, "repeated_import": None}
_MARKS = ("date", "serial", "lab")  # They tell rows apart, where both sides have them.
_SHARE_OF_BARE_ROWS, _SHARE_OF_TELLING_ROWS = 0.8, 0.5

Key = tuple[str, tuple[Any, ...]]


@dataclass
class _Sheet:
    """The records of one import, and of the later ones that continued it, within the file's stages."""

    first: int | None
    size_of_first: int = 0  # In all stages.
    is_log: bool = False
    start: Decimal = Decimal(0)  # Of a log's clock.
    rows: list[Stored] = field(default_factory=list)


def compare(plan: OutcomePlan) -> None:
    plan.run(
        same_file.leave_out_known_files,
        same_file.leave_out_shared_rows,
        stages.follow_renamings,
        partial(by_id.match_by_id, is_other_test=all),
        match_by_content,
        _obey_replace,
        clocks.ask_for_start,
        corrections.find_corrections,
        _check_withdrawals,
        units.warn_of_known_units,
    )


def match_by_content(plan: OutcomePlan) -> None:
    if not plan.new or plan.reading.layout == "station":
        return
    sheets = sorted(_earlier_sheets(plan), key=lambda sheet: -len(sheet.rows))
    search = _Search(plan, sheets)
    if search.sources and not search.is_likely and "overlap" not in plan.options:
        plan.options["overlap"] = "all"
        plan.notices.append(
            f"All rows count as new: they are alike in number to those of {_labels(plan, search)}, but not in "
            'order. A re-sorted or corrected copy of that sheet needs the option "overlap" (new or replace).'
        )
    if len(search.sources) > 1:
        search = _narrowed(plan, search, sheets)
    if not search.sources:
        if search.chance_likeness:
            plan.notices.append(
                "Some rows equal earlier records. They are too few to suggest a repeated file, and count as new."
            )
        return
    missing = [row for row in search.missing if row.upload and not row.deleted]
    choices = dict(CHOICES)
    if not missing:
        del choices["replace"]
    elif search.found_log and any(row.failures for row in missing):
        del choices["new"]  # The gaps on both sides of a missing failure would be counted twice.
    options = plan.options | ({"overlap": "new"} if not missing and _wants(plan, "replace") else {})
    answer = plan.decide(options, "overlap", _question(plan, search, missing), choices)
    if answer in ("new", "replace"):
        for index, row in search.pairs.items():
            plan.match(plan.new[index], row)
        plan.new = [record for index, record in enumerate(plan.new) if index not in search.pairs]
        if len(search.sources) > 1:
            plan.notices.append(f"Rows were left out as repeats of {_labels(plan, search)}.")
        # In a log, the old "end" row covers time that the longer log covers again.
        if answer == "replace" or search.found_log:
            for row in missing:
                plan.withdraw(row)
        elif missing:
            plan.notices.append(f"{counted(len(missing), 'earlier record')} that this file lacks will stay.")


def _narrowed(plan: OutcomePlan, search: "_Search", sheets: list[_Sheet]) -> "_Search":
    """The likeness to one of several imports may be chance. Before anything is withdrawn, that is asked."""
    withdraws = _wants(plan, "replace") or (search.found_log and _wants(plan, "new"))
    options = plan.options if withdraws else {"repeated_import": "any"} | plan.options
    answer = _which_import(plan, options, search.sources, "repeat")
    chosen = [sheet for sheet in sheets if str(sheet.first or "manual") == answer]
    return _Search(plan, chosen) if chosen else search


def _obey_replace(plan: OutcomePlan) -> None:
    """`overlap=replace` needs no likeness: a running total shares no row with the one before it."""
    # A log's clock has settled what it replaces, and a file that was left out as known replaces nothing.
    if not _wants(plan, "replace") or plan.reading.layout == "failure_log" or not plan.fingerprints:
        return
    holdings, gone = plan.holdings, {row.pk for row in plan.withdrawn}
    lines: dict[int, list[Stored]] = defaultdict(list)
    of_sources = lines.copy()
    for row in holdings.rows(Q(deleted_at=None), set(plan.keys.values())):
        is_left = row.pk not in plan.matched and row.pk not in gone
        if is_left and row.upload:
            (of_sources if row.upload in holdings.of_others else lines)[holdings.line_of(row.upload)].append(
                row
            )
    chosen = {holdings.line_of(upload) for upload in plan.matched_uploads if upload}
    if not chosen:
        # The earlier total may have come through the browser, and so from a source. Only its sender knows.
        named = len(lines) > 1 or ("repeated_import" in plan.options if lines else of_sources)
        lines = lines or of_sources
        answer = _which_import(plan, plan.options, list(lines), "replace") if named else "any"
        chosen = {line for line in lines if answer in ("any", str(line))}
    for line in sorted(chosen):
        for row in lines[line]:
            plan.withdraw(row)


def _which_import(
    plan: OutcomePlan, options: dict[str, Any], imports: Sequence[int | None], verb: str
) -> str | None:
    choices = {"any": "All of these"} | {str(pk or "manual"): plan.holdings.label(pk) for pk in imports[:20]}
    choices |= {"none": "None of these"} if verb == "replace" else {}
    return plan.decide(options, "repeated_import", f"Which earlier import does this file {verb}?", choices)


def _wants(plan: OutcomePlan, answer: str) -> bool:
    return plan.options.get("overlap") == answer


def _earlier_sheets(plan: OutcomePlan) -> list[_Sheet]:
    holdings = plan.holdings
    is_log = plan.reading.layout == "failure_log"
    # Two different ids mean two different records.
    condition = Q(record_id="") if any(r.record_id for r in plan.new) and not is_log else Q()
    stages = {plan.keys[name] for name in {record.stage for record in plan.new}}
    rows = [row for row in holdings.rows(condition, stages) if row.pk not in plan.matched]
    if condition and plan.matched:
        rows += _rows_that_lost_their_id(plan)
    moved = [
        pk
        for pk, edits in holdings.edits.items()
        if pk not in plan.matched and any("stage" in e for e in edits)
    ]
    for batch in batches(moved):
        found = holdings.rows(condition & Q(pk__in=batch))
        rows += [row for row in found if row.stage not in stages and holdings.as_sent(row).stage in stages]
    if is_log and all(record.serial for record in plan.new) and all(row.serial for row in rows):
        units = {record.serial for record in plan.reading.records}  # Each has its own clock.
        rows = [row for row in rows if row.serial in units]
    if not rows:
        return []
    firsts = plan.holdings.firsts
    sheets: dict[int | None, _Sheet] = {None: _Sheet(None, sum(row.upload is None for row in rows))}
    earlier = holdings.imports.values_list("pk", "report__added", "report__layout", "options")
    for pk, added, layout, options in earlier:
        sheets[pk] = _Sheet(pk, added, is_log and layout == "failure_log", clocks.start_of(options))
    for row in rows:
        sheets[firsts.get(row.upload, row.upload)].rows.append(row)
    return [sheet for sheet in sheets.values() if sheet.rows]


def _rows_that_lost_their_id(plan: OutcomePlan) -> list[Stored]:
    """Stored records whose id a re-export lacks, and that equal one of its rows without an id."""
    values_of = attrgetter(*MEASURES, *_MARKS)
    wanted = Counter((plan.keys[r.stage], values_of(r)) for r in plan.new if not r.record_id)
    rows = []
    for row in plan.holdings.rows(~Q(record_id=""), {stage for stage, _ in wanted}):
        key = row.stage, values_of(plan.holdings.as_sent(row))
        if wanted[key] and row.pk not in plan.matched:
            wanted[key] -= 1
            rows.append(row)
    return rows


class _Search:
    def __init__(self, plan: OutcomePlan, sheets: list[_Sheet]) -> None:
        self.plan = plan
        self.pairs: dict[int, Stored] = {}  # By the record's place in `plan.new`.
        self.missing: list[Stored] = []
        self.sources: list[int | None] = []
        self.found_log = self.chance_likeness = False
        self.is_likely = False  # Whether more speaks for a repeat than the number of passes and failures.
        self._marks = [name for name in _MARKS if any(map(attrgetter(name), plan.new))]
        self._places: dict[tuple[str, ...], dict[Key, list[int]]] = {}
        firsts = plan.holdings.firsts if plan.matched else {}
        self._known_by_id = {firsts.get(source, source) for source in plan.matched_uploads} - {None}
        start = clocks.start_of(plan.options)
        # A log that had ended by the time this one starts has nothing in common with it.
        sheets = [s for s in sheets if not s.is_log or start < s.start + sum(r.time or 0 for r in s.rows)]
        for sheet in sheets:
            self._compare(sheet)
        # The others share time with it even if no gap is equal. But once the log that it continues
        # is found, those that start no later are other rigs' logs.
        continued = self.found_log or self._known_by_id
        for sheet in sheets:
            if sheet.is_log and sheet.first not in self.sources and (sheet.start > start or not continued):
                self.found_log = self.is_likely = True
                self.sources.append(sheet.first)
                self.missing += sheet.rows

    def _compare(self, sheet: _Sheet) -> None:
        sent = [self.plan.holdings.as_sent(row) for row in sheet.rows]
        marks = tuple(name for name in self._marks if any(map(attrgetter(name), sent)))
        values_of = attrgetter(*MEASURES, *marks)
        places = self._free_places(marks, values_of)
        used: Counter[Key] = Counter()
        keys: list[Key | None] = []
        for row, original in zip(sheet.rows, sent, strict=True):
            either = ((version.stage, values_of(version)) for version in (original, row))
            keys.append(next((key for key in either if used[key] < len(places.get(key, ()))), None))
            if keys[-1]:
                used[keys[-1]] += 1
        found = [key is not None for key in keys]
        is_repeat = self._is_repeat(sheet, found, marks)
        if not self.is_likely and (is_repeat or self.sources):  # Another may have taken its rows by chance.
            # A file with every row of a sheet may be that sheet, re-sorted and grown: only its sender knows.
            has_all = all(found) and len(found) >= FEWEST_BARE_ROWS
            by_order = self._is_bare(sheet, marks) and not has_all
            self.is_likely = self._is_version_of(sent) if by_order else is_repeat
        if not is_repeat:
            self.chance_likeness |= any(found)
            return
        self.sources.append(sheet.first)
        self.found_log |= sheet.is_log
        self.missing += [row for row, key in zip(sheet.rows, keys, strict=True) if key is None]
        alike: dict[Key, list[tuple[Stored, Stored]]] = defaultdict(list)
        for key, row, original in zip(keys, sheet.rows, sent, strict=True):
            if key:
                alike[key].append((row, original))
        for key, rows in alike.items():
            self._pair(places[key], rows)
            places[key] = [index for index in places[key] if index not in self.pairs]
        self._places = {marks: places}

    def _is_bare(self, sheet: _Sheet, marks: tuple[str, ...]) -> bool:
        """A sheet that has grown before, or that shares ids or remarks with the file, says more."""
        if set(marks) - {"lab"} or sheet.first in self._known_by_id:
            return False
        remarks = {row.note for row in sheet.rows if row.failures} - {""}
        return all(row.trials == 1 and row.upload == sheet.first for row in sheet.rows) and not any(
            record.note in remarks for record in self.plan.new
        )

    def _is_version_of(self, rows: list[Stored]) -> bool:
        later = ((self.plan.keys[record.stage], record.failures) for record in self.plan.new)
        return is_version_of(later, ((row.stage, row.failures) for row in sorted(rows, key=attrgetter("pk"))))

    def _free_places(self, marks: tuple[str, ...], values_of: Callable[[Any], Any]) -> dict[Key, list[int]]:
        if marks not in self._places:
            places = self._places[marks] = defaultdict(list)
            for index, record in enumerate(self.plan.new):
                if index not in self.pairs:
                    places[self.plan.keys[record.stage], values_of(record)].append(index)
        return self._places[marks]

    def _pair(self, places: list[int], rows: list[tuple[Stored, Stored]]) -> None:
        """Among rows with the same figures, those equal in every field go together first."""
        everything = attrgetter(*VALUES)
        equal = defaultdict(list)
        for index in reversed(places):
            equal[everything(self.plan.new[index])].append(index)
        others = []
        for row, original in rows:
            if twins := equal.get(everything(original)):
                self.pairs[twins.pop()] = row
            else:
                others.append(row)
        # Rows without an id go to records with one first, so that no id is overwritten.
        free = [index for index in places if index not in self.pairs]
        if any(row.record_id for row in others):
            free.sort(key=lambda index: bool(self.plan.new[index].record_id))
            others.sort(key=lambda row: not row.record_id)
        self.pairs |= zip(free, others, strict=False)

    def _is_repeat(self, sheet: _Sheet, found: list[bool], marks: tuple[str, ...]) -> bool:
        if sheet.is_log:
            return sheet.first in self._known_by_id or any(found)
        rows = [row for row, is_found in zip(sheet.rows, found, strict=True) if is_found]
        if not rows:
            return False
        if sheet.first in self._known_by_id or ("serial" in marks and any(row.serial for row in rows)):
            return True
        if sum(row.upload == sheet.first for row in rows) >= sheet.size_of_first > 0:
            return True
        if "date" in marks and _whole_groups(sheet.rows, found, attrgetter("stage", "date")):
            return True
        whole_stages = _whole_groups(sheet.rows, found, attrgetter("stage"))
        share = len(rows) / len(sheet.rows)
        whole_file = len(rows) == len(self.plan.new)
        if "date" in marks or any(row.trials != 1 for row in rows):
            return bool(whole_stages) or share >= _SHARE_OF_TELLING_ROWS or whole_file
        if len(rows) < FEWEST_BARE_ROWS:
            return False
        return (
            share >= _SHARE_OF_BARE_ROWS
            or whole_stages >= FEWEST_BARE_ROWS
            or (whole_file and _begins_alike(self.plan.new, sheet.rows))
        )


def _whole_groups(rows: list[Stored], found: list[bool], group_of: Callable[[Stored], Any]) -> int:
    """The number of rows in the groups that the file has in full."""
    incomplete = {group_of(row) for row, is_found in zip(rows, found, strict=True) if not is_found}
    return sum(group_of(row) not in incomplete for row in rows)


def _begins_alike(records: Sequence[ReadRecord], rows: Sequence[Stored]) -> bool:
    """An older, shorter copy of a sheet has its failures in the same places."""
    failures = [record.failures for record in records]
    return any(failures) and failures == [row.failures for row in rows[: len(failures)]]


def _labels(plan: OutcomePlan, search: _Search) -> str:
    labels = [plan.holdings.label(source) for source in search.sources[:5]]
    return ", ".join(labels) + (" and others" if len(search.sources) > len(labels) else "")


def _question(plan: OutcomePlan, search: _Search, missing: list[Stored]) -> str:
    earlier = _labels(plan, search)
    repeated, fresh = len(search.pairs), len(plan.new) - len(search.pairs)
    if search.found_log:
        text = f"This failure log covers time that {earlier} already covers."
        if any(row.failures for row in missing):
            text += (
                " It lacks failures of the earlier log. If it only goes on from where that one ended, give"
                ' that reading of the clock as the option "clock_start".'
            )
        return text
    text = (
        f"This file repeats {counted(repeated, 'row')} of {earlier}, and has {counted(fresh, 'other row')}."
    )
    if missing:
        text += f" It lacks {counted(len(missing), 'earlier row')} of the same stages."
        if any(row.trials != 1 for row in missing):
            text += " If its figures are running totals, only replacing avoids counting results twice."
    return text


def _check_withdrawals(plan: OutcomePlan) -> None:
    if edited := sum(row.pk in plan.holdings.edits for row in plan.withdrawn):
        text = f"This would withdraw {counted(edited, 'record')} that someone has edited or excluded."
        if plan.by_manager:
            plan.notices.append(text)
        else:
            plan.refuse(f"{text} Only a manager's import can do that.")
