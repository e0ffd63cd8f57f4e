"""Random histories of uploads, people's work and undos, against a simple model of what must be counted."""

import random
from collections import Counter
from dataclasses import dataclass, replace
from itertools import count

import pytest

from reltrack.programs import writes
from reltrack.programs.models import Outcome
from tests.imports.conftest import as_file

MARKS = ("record id", "serial", "date")


@dataclass(frozen=True)
class Row:
    number: int
    stage: str
    size: int  # In a log, the clock's reading.
    failures: int


class Lab:
    """Two whole sheets, a feed of new results, and a script that names no source."""

    def __init__(self, seed, layout, marks, api, manager, product):
        self.random, self.layout, self.marks = random.Random(seed), layout, marks
        self.api, self.manager, self.product = api, manager, product
        self.numbers, self.requests = count(1), []
        self.imports = []  # Those in force, as (id, source, rows).
        self.sizes, self.set_aside = {}, set()  # What people did, by a row's number.

    def sheet_of(self, source):
        return next((rows for _, name, rows in reversed(self.imports) if name == source), [])

    def rows_in_force(self):
        added = [row for _, source, rows in self.imports if source in ("Feed", "") for row in rows]
        return [*self.sheet_of("North"), *self.sheet_of("South"), *added]

    def expected(self):
        totals = Counter()
        for row in self.rows_in_force():
            if row.number not in self.set_aside:
                is_gap = self.layout == "log" and row.failures  # The end's reading covers it.
                totals[row.stage, "size"] += 0 if is_gap else self.sizes.get(row.number, row.size)
                totals[row.stage, "failures"] += row.failures
        return +totals

    def stored(self):
        totals = Counter()
        for outcome in Outcome.objects.filter(excluded=False).select_related("stage"):
            totals[outcome.stage.name, "size"] += outcome.trials or outcome.time
            totals[outcome.stage.name, "failures"] += outcome.failures
        return +totals

    def new_rows(self, stages):
        stage, size = self.random.choice(stages), self.random.randint(1, 3)
        if self.layout == "log":
            return [
                Row(next(self.numbers), stage, reading, 1)
                for reading in self.random.sample(range(1, 90), size)
            ]
        return [Row(next(self.numbers), stage, size, self.random.randint(0, 1)) for _ in range(size)]

    def with_ends(self, rows):
        failures = [row for row in rows if row.failures]
        stages = sorted({row.stage for row in failures}) if self.layout == "log" else None
        ends = [Row(next(self.numbers), stage, self.random.randint(90, 99), 0) for stage in stages or ()]
        return failures + ends if stages else rows

    def text(self, rows):
        header = {"counts": "trials,failures", "timed": "hours,failures", "log": "cumulative hours,event"}
        lines, spell = [], self.random.choice([str.upper, str.lower])
        for row in self.random.sample(rows, len(rows)):
            result = ("end", "failure")[row.failures] if self.layout == "log" else row.failures
            marks = (row.number, spell(f"u-{row.number}"), f"2026-03-{row.number % 28 + 1:02}")
            chosen = [mark for name, mark in zip(MARKS, marks, strict=True) if name in self.marks]
            lines.append(",".join(map(str, (row.stage, row.size, result, *chosen))))
        return "\n".join([",".join(("stage", header[self.layout], *self.marks)), *lines])

    def post(self, key, text, options):
        url = f"/api/v1/products/{self.product.pk}/imports/"
        return self.api.post(
            url, {"file": as_file(text)} | options, "multipart", HTTP_IDEMPOTENCY_KEY=key
        ).json()

    def send(self, source, rows, repeated=(), **options):
        options |= {"counts_are": "separate", "repeated": "each", "stage_order": "names"}
        options |= {"source": source, "earlier_uploads": "none"} if source else {}
        options |= (
            {"clock": "per_stage", "clock_of": "test", "clock_start": 0} if self.layout == "log" else {}
        )
        request = str(len(self.requests)), self.text([*rows, *repeated]), options
        answer = self.post(*request)
        if [question["option"] for question in answer["questions"]] == ["stage_order"]:
            options["stage_order"] = answer["questions"][0]["choices"][0]["value"]
            answer = self.post(*request)
        assert answer["status"] in ("stored", "nothing_new"), answer["detail"]
        self.requests.append(request)
        if answer["id"]:
            self.imports.append((answer["id"], source, rows))

    def revise_a_sheet(self):
        source = self.random.choice(["North", "North", "South"])
        rows = self.sheet_of(source)
        own = next((row.stage for row in rows if row.stage.startswith(source)), f"{source} red")
        if rows and self.random.random() < 0.25:
            name = f"{source} {'blue' if own.endswith('red') else 'red'}"
            rows = [replace(row, stage=name) if row.stage == own else row for row in rows]
        else:
            rows = [self.perhaps_corrected(row) for row in rows if self.random.random() < 0.85]
            rows = self.with_ends(rows + self.new_rows([own, "Shared"]))
        self.send(source, rows, mode="replace")

    def perhaps_corrected(self, row):
        if self.layout == "log" or row.number in self.sizes or self.random.random() < 0.8:
            return row
        return replace(row, failures=1 - row.failures)

    def feed(self):
        rolls = "record id" in self.marks and self.layout != "log"
        repeated = self.sheet_of("Feed")[-2:] if rolls else []
        self.send("Feed", self.with_ends(self.new_rows(["Shared", "Line"])), repeated, mode="add")

    def script(self):
        rows = self.with_ends(self.new_rows(["Shared", "Line"]))
        self.send("", rows, overlap="all", same_file="add")

    def retry(self):
        if self.requests:
            self.post(*self.random.choice(self.requests))

    def work_on_a_record(self):
        """Only a row with an id or a serial can be followed from sheet to sheet."""
        rows = [r for r in self.rows_in_force() if r.stage == "Shared" and r.number not in self.set_aside]
        if not rows or self.layout == "log" or self.marks in ((), ("date",)):
            return
        row, action = self.random.choice(rows), self.random.choice(["edit", "exclude", "delete"])
        by_id = "record id" in self.marks
        outcome = Outcome.objects.get(
            **{"record_id": row.number} if by_id else {"serial__iexact": f"u-{row.number}"}
        )
        if action == "edit":
            self.sizes[row.number] = self.random.randint(10, 20)
            writes.update(
                self.manager, outcome, {"time" if outcome.time else "trials": self.sizes[row.number]}
            )
            return
        self.set_aside.add(row.number)
        if action == "delete":
            writes.delete(self.manager, outcome)
        else:
            writes.update(self.manager, outcome, {"excluded": True, "exclusion_reason": "Rig fault"})

    def undo(self):
        if self.imports:
            pk, source, _ = chosen = self.random.choice(self.imports[-4:])
            is_latest = not any(name == source and later > pk for later, name, _ in self.imports)
            response = self.api.post(f"/api/v1/imports/{pk}/undo/")
            if response.status_code == 200:
                self.imports.remove(chosen)
            else:
                assert not is_latest, response.content


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "layout", "marks"),
    [
        (1, "counts", MARKS),
        (2, "counts", ()),
        (3, "timed", ("serial",)),
        (4, "timed", ("record id",)),
        (5, "log", ()),
        (6, "log", ("record id",)),
    ],
)
def test_the_totals_are_those_of_the_model(api, manager, make_product, seed, layout, marks):
    lab = Lab(
        seed, layout, marks, api, manager, make_product(kind="pass_fail" if layout == "counts" else "timed")
    )
    steps = [lab.revise_a_sheet, lab.feed, lab.script, lab.retry, lab.work_on_a_record, lab.undo]
    for step in lab.random.choices(steps, [5, 2, 1, 1, 4, 3], k=18):
        step()
        assert lab.stored() == lab.expected(), step.__name__
    while lab.imports:
        assert api.post(f"/api/v1/imports/{lab.imports.pop()[0]}/undo/").status_code == 200
        assert lab.stored() == lab.expected()
