"""Products that show each status, for both kinds."""

import random
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product, Program, Stage

INVENTED = "Invented sample data."
STAGE_DAYS = 60
MECHANICAL = ["Seal leak", "Sticking latch", "Connector fault", "Cracked spring"]
ROTATING = ["Bearing wear", "Overheating", "Firmware hang", "Loose fastener"]

# Name, trials or hours, failures, planned value.
StageRow = tuple[str, int, int | None, float | None]


def add_products(program: Program) -> None:
    def add(
        name: str,
        kind: str,
        stages: Sequence[StageRow],
        *,
        last_open: bool = False,
        still_to_run: int = 0,
        **settings: Any,
    ) -> None:
        values = {"program": program, "name": name, "kind": kind, "description": INVENTED} | settings
        _add_stages(writes.create(None, Product, values), stages, last_open, still_to_run)

    add(
        "Chen and Zheng's example",
        "pass_fail",
        [
            ("Stage 1", 8, 0, None),
            ("Stage 2", 7, 3, None),
            ("Stage 3", 15, 2, None),
            ("Stage 4", 10, 2, None),
        ],
        confidence=0.8,
        requirement=0.7,
        description="Counts from row 1 of table 1 in Chen and Zheng, “A New Process of Estimating Parameter in "
        "Reliability Growth Experiment”. The requirement, dates and failure modes are invented.",
    )
    add(
        "Release actuator",
        "pass_fail",
        [("Breadboard", 20, 7, 0.7), ("EVT", 30, 4, 0.82), ("DVT", 40, 1, 0.92), ("PVT", 20, 0, 0.96)],
        requirement=0.9,
    )
    add(
        "Isolation valve",
        "pass_fail",
        [
            ("Prototype", 15, 5, 0.75),
            ("EVT", 25, 4, 0.85),
            ("DVT", 25, 1, 0.93),
            ("Qualification", 60, None, 0.97),
        ],
        requirement=0.95,
        last_open=True,
    )
    add(
        "Door latch",
        "pass_fail",
        [("Rev A", 40, 5, 0.85), ("Rev B", 50, 1, 0.93), ("Rev C", 30, 7, 0.97)],
        requirement=0.95,
    )
    add(
        "Pin puller",
        "pass_fail",
        [("EVT", 12, 3, None), ("DVT", 15, 0, None)],
        requirement=0.9,
        method="sequential",
        last_open=True,
    )
    add(
        "Hinge damper",
        "pass_fail",
        [("EVT", 30, 2, 0.9), ("DVT", 42, 1, 0.96)],
        requirement=0.9,
        last_open=True,
        still_to_run=18,
    )
    add("Cable cutter", "pass_fail", [("Concept", 10, 4, None), ("Rev A", 12, 2, None)], last_open=True)
    add("Parachute release", "pass_fail", [("EVT", 30, None, 0.9)], requirement=0.98)
    add(
        "Coolant pump",
        "timed",
        [
            ("Alpha", 600, 12, 50),
            ("Beta", 1200, 10, 110),
            ("Pilot", 2000, 7, 220),
            ("Production", 3000, 4, 400),
        ],
        requirement=300,
        mission_time=24,
    )
    add(
        "Cooling fan",
        "timed",
        [
            ("Rev A", 1000, 8, 150),
            ("Rev B", 1500, 5, 300),
            ("Rev C", 2000, 3, 550),
            ("Rev D", 5000, None, 900),
        ],
        requirement=500,
        method="adaptive",
    )
    add(
        "Motor controller",
        "timed",
        [("Build 1", 800, 9, 120), ("Build 2", 1000, 8, 220), ("Build 3", 1200, 7, 350)],
        requirement=400,
        last_open=True,
    )
    add("Gearbox", "timed", [("Rig 1", 500, 6, None), ("Rig 2", 900, 3, None)])
    add("Battery pack", "timed", [("Cell test", 2000, None, 600)], requirement=1000)


def _add_stages(product: Product, rows: Sequence[StageRow], last_open: bool, still_to_run: int) -> None:
    """A stage without a failure count is planned, but not yet tested."""
    chance = random.Random(product.name)
    start = date(2025, 1, 6) + timedelta(days=chance.randrange(90))
    tested = [name for name, _, failures, _ in rows if failures is not None]
    outcomes, finished = [], []
    for name, size, failures, planned_value in rows:
        running = last_open and name == tested[-1]
        planned_size = None if product.method == "sequential" else size + running * still_to_run
        values = {
            "product": product,
            "name": name,
            "planned_size": planned_size,
            "planned_value": planned_value,
        }
        dates = {"start_date": start, "end_date": start + timedelta(days=STAGE_DAYS)}
        stage = writes.create(None, Stage, values | dates)
        if name in tested and not running:
            finished.append(stage)
        if failures is not None:
            records = (_runs if product.timed else _batches)(size, failures, chance)
            for number, record in enumerate(records, start=1):
                day = start + timedelta(days=STAGE_DAYS * number // len(records))
                outcomes.append({"stage": stage, "date": day, "lab": "Sample lab"} | record)
        start += timedelta(days=STAGE_DAYS + 20)
    for outcome in outcomes:  # After all the stages, so that each size was planned in advance.
        writes.create(None, Outcome, outcome)
    for stage in finished:
        writes.update(None, stage, {"closed": True})


def _mode(modes: Sequence[str], chance: random.Random) -> str:
    return chance.choices(modes, weights=[8, 4, 2, 1])[0]


def _batches(trials: int, failures: int, chance: random.Random) -> list[dict[str, Any]]:
    failed = [
        {"trials": 1, "failures": 1, "failure_mode": _mode(MECHANICAL, chance)} for _ in range(failures)
    ]
    return [*failed, {"trials": trials - failures, "failures": 0}]


def _runs(hours: int, failures: int, chance: random.Random) -> list[dict[str, Any]]:
    clock = [0, *sorted(chance.sample(range(1, hours), failures))]
    failed = [
        {
            "time": Decimal(end - begin),
            "failures": 1,
            "ended_in_failure": True,
            "failure_mode": _mode(ROTATING, chance),
        }
        for begin, end in pairwise(clock)
    ]
    return [*failed, {"time": Decimal(hours - clock[-1]), "failures": 0}]
