"""The story's products and their tests, all invented, and one set of published counts."""

from dataclasses import dataclass, field
from typing import Any

from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product, Program, Stage


@dataclass(frozen=True)
class Test:
    """A stage, and its results."""

    name: str
    days_ago: int  # Of its last result. Below 0, the stage is only planned.
    size: int  # Trials or hours.
    failures: dict[str, int] = field(default_factory=dict)
    what_changed: str = ""
    to_run: int | None = None  # What remains of a stage that is still open.
    starts_baseline: bool = False
    units: tuple[tuple[int, ...], ...] = ()  # Of a fleet: the age of each at its failures, and then now.


FLEET = ((640, 1010, 1230, 1300), (820, 1120, 1200), (700, 1040, 1100), (590, 880, 950), (760, 800), (650,))

# Name: what it is, its settings, its tests.
PRODUCTS: dict[str, tuple[str, dict[str, Any], list[Test]]] = {
    "Door latch": (  # Falls short after a decline.
        "Locks and seals the cargo door.",
        {"kind": "pass_fail", "requirement": 0.95},
        [
            Test("Rev A", 200, 40, {"Seal leak": 4, "Sticking latch": 1}),
            Test("Rev B", 110, 50, {"Sticking latch": 1}, "A softer seal"),
            Test("Rev C", 3, 30, {"Seal leak": 5, "Cracked spring": 2}, "A lighter housing"),
        ],
    ),
    "Motor controller": (  # Not shown yet, with an overdue fix, a projection and a planned curve.
        "Drives the winch.",
        {"kind": "timed", "requirement": 250},
        [
            Test("Build 1", 220, 800, {"Firmware hang": 5, "Overheating": 3, "Loose connector": 1}),
            Test("Build 2", 130, 1000, {"Overheating": 4, "Firmware hang": 2, "Loose connector": 1}),
            Test("Build 3", 40, 1200, {"Overheating": 5, "Loose connector": 1}),
            Test("Build 4", -75, 2000),
        ],
    ),
    "Pin puller": (  # May stop as soon as its results allow.
        "Unlocks the winch drum.",
        {"kind": "pass_fail", "requirement": 0.9, "method": "sequential"},
        [Test("EVT", 150, 12, {"Pin jammed": 3}), Test("DVT", 20, 15, {}, "A coated pin", to_run=0)],
    ),
    "Coolant pump": (  # On course, though its fleet wears out.
        "Cools the motors.",
        {"kind": "timed", "requirement": 300, "mission_time": 2},
        [
            Test("Alpha", 240, 600, {"Bearing wear": 5, "Air lock": 3}),
            Test("Beta", 160, 1500, {"Bearing wear": 4, "Air lock": 2}, "A bleed valve"),
            Test(
                "Field trial",
                25,
                6000,
                {"Bearing wear": 8, "Air lock": 2},
                "Ceramic bearings",
                to_run=1500,
                units=FLEET,
            ),
        ],
    ),
    "Release actuator": (  # Demonstrated, with a verified fix. Its results are imported.
        "Lets go of the cargo.",
        {"kind": "pass_fail", "requirement": 0.9},
        [
            Test("Breadboard", 250, 20, {"Stalls when cold": 5, "Connector fault": 2}),
            Test("EVT", 170, 30, {"Stalls when cold": 3, "Connector fault": 1}, "A locking connector"),
            Test("DVT", 90, 30, {"Connector fault": 1}, "Low-temperature grease"),
            Test("PVT", 6, 20, {}, "Production tooling"),
        ],
    ),
    "Cable cutter": (  # No requirement, and a new baseline.
        "Frees a snagged line.",
        {"kind": "pass_fail"},
        [
            Test("Concept", 140, 10, {"Incomplete cut": 4}),
            Test(
                "Rev A", 50, 16, {"Incomplete cut": 2}, "A hot wire replaces the blade", starts_baseline=True
            ),
        ],
    ),
    "Parachute release": (  # No data.
        "Opens the recovery parachute.",
        {"kind": "pass_fail", "requirement": 0.98},
        [Test("Drop tests", -90, 114)],
    ),
}


def add_published_counts(program: Program) -> None:
    description = (
        "Counts from row 1 of table 1 in Chen and Zheng, “A New Process of Estimating Parameter in "
        "Reliability Growth Experiment”. The requirement is invented."
    )
    values = {"program": program, "name": "Chen and Zheng's example", "description": description}
    product = writes.create(
        None, Product, values | {"kind": "pass_fail", "confidence": 0.8, "requirement": 0.7}
    )
    for number, (trials, failures) in enumerate([(8, 0), (7, 3), (15, 2), (10, 2)], start=1):
        stage = writes.create(
            None, Stage, {"product": product, "name": f"Stage {number}", "planned_size": trials}
        )
        writes.create(None, Outcome, {"stage": stage, "trials": trials, "failures": failures})
        writes.update(None, stage, {"closed": True})
