"""Totals that are kept step by step equal a recount, whatever happened in between."""

import random
from contextlib import suppress
from datetime import date
from decimal import Decimal
from io import StringIO

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import transaction
from django.db.models import F
from django.http import Http404

from reltrack.assessments import tally
from reltrack.assessments.inputs import exact_time
from reltrack.assessments.models import Assessment, Tally
from reltrack.assessments.tasks import recompute
from reltrack.assessments.totals import totals_of
from reltrack.imports import lifecycle
from reltrack.imports.models import Import, Status
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product, Program, Stage
from reltrack.results.catch_up import catch_up

TIMES = ("0.1", "0.333333333", "7", "123456.123456789")


@pytest.fixture(autouse=True)
def _kept_however_few(monkeypatch):
    monkeypatch.setattr(tally, "FEWEST_RECORDS", 0)


def recount(product):
    """Record by record, with none of the application's queries."""
    rows = list(Outcome.objects.filter(stage__product=product))
    stages = []
    for stage in product.stages.all():
        own = [row for row in rows if row.stage_id == stage.pk]
        counting = [row for row in own if not row.excluded]
        stages.append(
            (
                len(counting),
                len(own) - len(counting),
                sum(row.trials or exact_time(row.time) for row in counting),
                sum(row.failures for row in counting),
                max((row.date for row in counting if row.date), default=None),
                len({row.created_at for row in own}) > 1,
            )
        )
    return stages, max((row.created_at for row in rows), default=None)


def kept(product):
    stages, newest = totals_of(product)
    return [
        (s.records, s.excluded_records, s.exposure, s.failures, s.last_record_date, s.arrived_piecemeal)
        for s in stages
    ], newest


def send(user, product, text, **options):
    files = [("lab.csv", text.encode())]
    upload = lifecycle.new_import(user, product, files, options)
    lifecycle.store(upload, files)
    return upload


class Crash(BaseException):
    pass


class Lab:
    """Each step is one thing that can happen to a product."""

    def __init__(self, user, product, seed):
        self.user, self.product, self.random = user, product, random.Random(seed)
        self.sheet, self.in_flight, self.done = {}, [], set()

    def step(self):
        usual = [self.add, self.feed, self.edit, self.undo]
        rare = [self.exclude, self.move, self.replace, self.hide, self.bring_back, self.add_stage]
        rare += [self.change_stage, self.crash, self.start_job, self.end_job, self.hide_and_bring_back_all]
        if self.random.random() < 0.6:  # Often, or most steps would follow one that forces a recount anyway.
            self.assess()
        action = self.random.choice(2 * usual + rare)
        with suppress(ValidationError, writes.ConflictError, Http404):
            action()
            self.done.add(action.__name__)

    def one(self, rows):
        if not (rows := list(rows.order_by("pk"))):
            raise Http404
        return self.random.choice(rows)

    def values(self):
        size = Decimal(self.random.choice(TIMES)) if self.product.timed else self.random.randint(1, 9)
        return {
            "time" if self.product.timed else "trials": size,
            "failures": self.random.randint(0, 1),
            "date": date(2020, 1, self.random.randint(1, 28)),
        }

    def row(self):
        return ",".join(map(str, [self.random.choice("AB"), *self.values().values()]))

    def send(self, rows, **options):
        header = f"record id,stage,{'hours' if self.product.timed else 'trials'},failures,date"
        text = "\n".join([header, *(f"R{key},{row}" for key, row in rows.items())])
        if send(self.user, self.product, text, stage_order="names", **options).status != Status.STORED:
            raise Http404

    def add(self):
        writes.create(self.user, Outcome, {"stage": self.one(Stage.objects)} | self.values())

    def edit(self):
        writes.update(self.user, self.one(Outcome.objects), self.values())

    def exclude(self):
        record = self.one(Outcome.objects)
        writes.update(self.user, record, {"excluded": not record.excluded, "exclusion_reason": "Rig fault"})

    def move(self):
        writes.update(self.user, self.one(Outcome.objects), {"stage": self.one(Stage.objects)})

    def feed(self):
        """Now and then it sends an id again, which is a correction."""
        rows = {self.random.randrange(25): self.row() for _ in range(2)}
        self.send(rows, source="Rig", mode="add", known_ids="correct")

    def replace(self):
        self.sheet.pop(self.random.randrange(5), None)
        self.sheet |= {self.random.randrange(5): self.row() for _ in range(2)}
        self.send(self.sheet, source="Master", mode="replace", known_ids="correct")

    def undo(self):
        lifecycle.undo(self.user, self.one(Import.objects.filter(status=Status.STORED)))

    def hide(self):
        writes.delete(self.user, self.one(self.random.choice([Outcome, Outcome, Stage]).objects))

    def bring_back(self):
        model = self.random.choice([Outcome, Stage])
        writes.restore(self.user, self.one(model.with_deleted.exclude(deleted_at=None)))

    def hide_and_bring_back_all(self):
        whole = self.one(self.random.choice([Product, Program]).objects)
        writes.delete(self.user, whole)
        self.assess()
        writes.restore(self.user, whole)

    def add_stage(self):
        writes.create(self.user, Stage, {"product": self.product, "name": self.random.choice("ABCD")})

    def change_stage(self):
        writes.update(self.user, self.one(Stage.objects), {"position": self.random.randint(1, 3)})

    def assess(self):
        recompute.refresh(self.product.pk)

    def crash(self):
        """Before a write, or an assessment, is committed."""
        with suppress(Crash), transaction.atomic():
            self.random.choice([self.add, self.feed, self.assess])()
            raise Crash

    def start_job(self):
        """It stores late, after other writes and jobs, or never."""
        product = Product.objects.get()
        row = recompute.compute(product, recompute.read(product))
        row.revision = product.revision
        self.in_flight.append(row)

    def end_job(self):
        if self.in_flight:
            recompute.store(self.in_flight.pop(self.random.randrange(len(self.in_flight))))

    def run(self, steps):
        for _ in range(steps):
            self.step()
            assert kept(self.product) == recount(self.product)
        self.assess()
        stored = Product.objects.get().assessment.result["stages"]
        assert [stage["failures"] for stage in stored] == [each[3] for each in recount(self.product)[0]]


@pytest.mark.parametrize(("kind", "seed"), [("pass_fail", 1), ("timed", 2)])
def test_any_mix_of_writes_equals_a_recount(manager, make_product, kind, seed):
    lab = Lab(manager, make_product([(5, 1), (5, 0)], kind=kind, method="classical"), seed)
    lab.run(60)
    assert lab.done >= {"add", "feed", "edit", "exclude", "move", "replace", "undo", "hide", "crash"}


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_restored_backup_carries_on_from_its_own_sums(manager, make_product, tmp_path):
    lab = Lab(manager, make_product([(5, 1), (5, 0)], method="classical"), 3)
    lab.add()  # The backup's sums are one write behind.
    call_command("backup", tmp_path / "backup.zip", stdout=StringIO())
    saved = recount(lab.product)
    lab.run(5)
    call_command("restore", tmp_path / "backup.zip", "--replace", stdout=StringIO())
    assert kept(lab.product) == saved
    Lab(manager, lab.product, 4).run(8)


@pytest.fixture
def recounted(product):
    """Which stages are counted again. Each kept sum is falsified, so that its use shows."""
    row = Tally.objects.get()
    Tally.objects.update(sums={stage: sums | {"trials": 1000} for stage, sums in row.sums.items()})

    def names():
        stages = totals_of(product)[0]
        return "".join(stage.name for stage in stages if stage.trials < 1000)

    return names


def test_only_what_a_write_may_have_altered_is_counted_again(manager, product, recounted):
    first, *_, last = product.stages.all()
    record = writes.create(manager, Outcome, {"stage": last, "trials": 1, "failures": 0})
    writes.update(manager, product, {"requirement": 0.5})
    writes.update(manager, last, {"closed": True})
    feed = {"source": "Rig", "mode": "add"}
    assert send(manager, product, "record id,stage,trials,failures\n1,B,4,1", **feed).status == Status.STORED
    assert recounted() == ""
    writes.delete(manager, first.outcomes.get())
    writes.update(manager, record, {"failures": 1})
    assert recounted() == "AD"
    assert send(manager, product, "record id,stage,trials,failures\n1,B,4,2", **feed).status == Status.STORED
    assert recounted() == "ABCD"


def test_a_move_recounts(manager, product, recounted):
    writes.update(manager, Outcome.objects.first(), {"stage": product.stages.last()})
    assert recounted() == "ABCD"


def test_an_entry_of_an_unknown_kind_recounts(product, recounted):
    with writes.writing(None, product) as write:
        write.log("reshuffled", product)
    assert recounted() == "ABCD"


@pytest.mark.parametrize("by", [1, -1])
def test_a_revision_that_the_history_does_not_explain_recounts(recounted, by):
    Product.objects.update(revision=F("revision") + by)
    assert recounted() == "ABCD"


def test_another_releases_sums_are_not_used(recounted):
    Tally.objects.update(release="0.0.1")
    assert recounted() == "ABCD"


def test_an_upgrade_recounts(product, recounted):
    Assessment.objects.update(result=product.assessment.result | {"software_version": "0.0.1"})
    catch_up()
    assert recounted() == "ABCD"
