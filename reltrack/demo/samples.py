"""Products with life, strength, stress and repair-time samples."""

from typing import Any

from reltrack.programs import writes
from reltrack.programs.models import Outcome, Product, Program, Stage
from reltrack.samples.models import Observation, Sample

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


def add_samples(program: Program) -> None:
    bearing = _product(program, "Ball bearing", description=f"{BEARING_SOURCE} See the Samples tab.")
    stage = writes.create(None, Stage, {"product": bearing, "name": "Endurance test", "closed": True})
    _sample(stage, "Fatigue life", BEARING_LIVES, unit="million revolutions", note=BEARING_SOURCE)

    gearbox = _product(program, "Winch gearbox", description="Invented sample data.", mission_time=500)
    for name, lives in GEARBOX_LIVES.items():
        stage = writes.create(None, Stage, {"product": gearbox, "name": name})
        for number, life in enumerate(lives.split(), start=1):
            failed = not life.endswith("+")
            run = {"time": life.rstrip("+"), "failures": int(failed), "ended_in_failure": failed}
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
