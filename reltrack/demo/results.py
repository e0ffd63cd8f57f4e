"""The records of one of the story's tests."""

import random
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from reltrack.demo.products import Test
from reltrack.imports import lifecycle
from reltrack.programs import writes
from reltrack.programs.models import Outcome, Stage

TEST_DAYS = 45
IMPORTED, SOURCE = "Release actuator", "Actuator rig"


def add_results(sender: User, stage: Stage, test: Test) -> None:
    """Today is the test's last day."""
    chance = random.Random(f"{stage.product} {stage}")
    modes = [mode for mode, count in test.failures.items() for _ in range(count)]
    chance.shuffle(modes)
    records = list(_runs(test, modes, chance) if stage.product.timed else _trials(test, modes))
    for before_last, record in enumerate(reversed(records)):
        record["date"] = timezone.localdate() - timedelta(TEST_DAYS * before_last // len(records))
    if stage.product.name == IMPORTED:
        _upload(sender, stage, records)
    else:
        for record in records:
            writes.create(None, Outcome, {"stage": stage} | record)
    if test.to_run is None:
        writes.update(None, stage, {"closed": True})


def _trials(test: Test, modes: list[str]) -> Iterator[dict[str, Any]]:
    for mode in modes:
        yield {"trials": 1, "failures": 1, "failure_mode": mode}
    yield {"trials": test.size - len(modes), "failures": 0, "failure_mode": ""}


def _runs(test: Test, modes: list[str], chance: random.Random) -> Iterator[dict[str, Any]]:
    units = test.units or [(*sorted(chance.sample(range(1, test.size), len(modes))), test.size)]
    for number, ages in enumerate(units, start=1):
        for begin, end in pairwise([0, *ages]):
            run = {"serial": f"SN-{number}" if test.units else "", "time": end - begin, "failures": 0}
            if end < ages[-1]:
                run |= {"failures": 1, "ended_in_failure": True, "failure_mode": modes.pop()}
            yield run


def _upload(sender: User, stage: Stage, records: list[dict[str, Any]]) -> None:
    rows = [",".join(map(str, [stage, *record.values()])) for record in records]
    files = [(f"{stage}.csv", "\n".join(["stage,trials,failures,failure mode,date", *rows]).encode())]
    lifecycle.store(
        lifecycle.new_import(sender, stage.product, files, {"source": SOURCE, "mode": "add"}), files
    )
