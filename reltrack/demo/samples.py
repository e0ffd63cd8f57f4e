"""Products with life, strength, stress and repair-time samples."""

from typing import Any

from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product, Program, Stage
from reltrack.samples.models import Observation, Requirement, Sample

BEARING_LIVES = (
    "17.88 28.92 33 41.52 42.12 45.6 48.48 51.84 51.96 54.12 55.56 67.8 68.64 68.64 68.88 84.12 93.12 "
    "98.64 105.12 105.84 127.92 128.04 173.4"
)
BEARING_SOURCE = (
    "The endurance of 23 bearings, from Lieblein and Zelen, “Statistical Investigation of the Fatigue Life "
    "of Deep-Groove Ball Bearings” (1956), all taken as failures."
)
# Hours of each unit. Each test stopped at its last failure, and + marks a unit that survived.
GEARBOX_LIVES = {
    "EVT": "212 340 415 508 590 731",
    "DVT": "486 702 815 990 1105 1105+ 1105+ 1105+",
    "PVT": "1130 1420 1610 1795 1930 1930+ 1930+ 1930+",
}
# Seals that failed between two inspections: the hours of each, and how many. The last were still working.
SEAL_INSPECTIONS = [(0, 168, 1), (168, 500, 3), (500, 1000, 8), (None, 1000, 88)]


def add_samples(program: Program, published_in: Program | None = None) -> Stage:
    """Returns the gearbox's last stage."""
    description = f"{BEARING_SOURCE} See Analysis › Samples."
    bearing = _product(published_in or program, "Ball bearing", description=description)
    stage = writes.create(None, Stage, {"product": bearing, "name": "Endurance test", "closed": True})
    _sample(stage, "Fatigue life", BEARING_LIVES, unit="million revolutions", note=BEARING_SOURCE)

    gearbox = _product(program, "Winch gearbox", description="Lowers the cargo. Invented sample data.")
    for name, lives in GEARBOX_LIVES.items():
        stage = writes.create(None, Stage, {"product": gearbox, "name": name})
        for number, life in enumerate(lives.split(), start=1):
            failed = not life.endswith("+")
            run = {"time": life.rstrip("+"), "failures": int(failed), "ended_in_failure": failed}
            run["failure_mode"] = "Tooth pitting" if failed else ""
            writes.create(None, Outcome, {"stage": stage, "serial": f"{name}-{number}"} | run)
        writes.update(None, stage, {"closed": True})
        _sample(stage, "Gear life", source="records_by_serial")
    _sample(stage, "Gearbox swap", "38 45 52 55 61 70 84 97 126", purpose="repair_time", unit="minutes")
    load = _sample(stage, "Peak load", "28.4 30.1 31 31.8 32.5 33.9 35.2", purpose="stress", unit="kN")
    _sample(
        stage,
        "Shaft strength",
        "43.1 45.6 46.4 47.9 48.8 51.2",
        purpose="strength",
        unit="kN",
        against_sample=load,
    )
    return stage


def add_seal_requirement(stage: Stage) -> None:
    """A requirement on life, judged on seals that were only inspected now and then."""
    sample = _sample(stage, "Seal life")
    for last_seen_working, hours, count in SEAL_INSPECTIONS:
        found = {
            "value": hours,
            "failed": last_seen_working is not None,
            "last_seen_working": last_seen_working,
        }
        writes.create(None, Observation, {"sample": sample, "count": count} | found)
    b10 = {"measure": "life", "at": 0.9, "required": 500}
    writes.create(None, Requirement, {"product": stage.product, "sample": sample} | b10)


def _product(program: Program, name: str, **settings: Any) -> Product:
    return writes.create(None, Product, {"program": program, "name": name, "kind": "timed"} | settings)


def _sample(stage: Stage, name: str, values: str = "", **settings: Any) -> Sample:
    sample = writes.create(None, Sample, {"stage": stage, "name": name} | settings)
    if values:
        with writes.writing(None, sample) as write:
            Observation.objects.bulk_create(
                Observation(sample=sample, value=float(v)) for v in values.split()
            )
            write.log("filled", sample)
    return sample
