"""Everything that a sample's result depends on, read from the database."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from estimation import NoAnswerError
from estimation.life.sample import MAX_INTERVALS
from reltrack import __version__
from reltrack.readers import units
from reltrack.readers.problems import BadCell
from reltrack.samples.choices import OPPOSITE, Purpose, Source
from reltrack.samples.from_records import units_of
from reltrack.samples.models import Sample
from reltrack.samples.questions import STRESS_STRENGTH, Question, usual_questions


class Row(NamedTuple):
    value: float
    failed: bool
    units: int
    last_seen_working: float | None = None


@dataclass(frozen=True)
class Data:
    """A sample's units and the model to fit. `refusal` says why there are no units to be had."""

    name: str
    model: str
    shape: float | None = None
    stopped_by_clock: bool = False
    rows: list[Row] = field(default_factory=list)  # In rising order.
    notes: list[str] = field(default_factory=list)
    refusal: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", [Row(*row) for row in self.rows])  # A plain tuple will do.

    @property
    def inspected(self) -> bool:
        return any(row.last_seen_working is not None for row in self.rows)

    def columns(self) -> dict[str, Any]:
        """As `fit_life` takes them."""
        names = ("times", "failed", "counts", "last_seen_working")
        columns = dict(zip(names, zip(*self.rows, strict=True), strict=True))
        return {**columns, "stopped_by_clock": self.stopped_by_clock}


@dataclass(frozen=True)
class Inputs:
    purpose: str
    unit: str
    confidence: float
    data: Data
    questions: list[Question]
    # The latest stage's first question and its confidence, which every stage of the series answers.
    charted: tuple[Question, float]
    against: Data | tuple[float, float] | None = None  # A sample, or a known mean and deviation.

    def digest(self) -> str:
        return hashlib.sha256(repr((__version__, self)).encode()).hexdigest()


def inputs_of(sample: Sample) -> Inputs:
    """Call it within a snapshot."""
    latest = sample.namesakes().latest("stage__position")
    return Inputs(
        sample.purpose,
        sample.unit,
        sample.confidence_level,
        data_of(sample),
        questions_of(sample),
        (questions_of(latest)[0], latest.confidence_level),
        _against(sample),
    )


def questions_of(sample: Sample) -> list[Question]:
    """Those that were set, or else the usual ones."""
    questions = sample.questions or usual_questions(sample.purpose, _mission_time(sample))
    has_other_side = sample.against_sample_id is not None or sample.against_mean is not None
    if has_other_side and {"measure": STRESS_STRENGTH} not in questions:
        questions = [{"measure": STRESS_STRENGTH}, *questions]
    # In one order of keys, whatever the database's.
    return [dict(sorted(question.items())) for question in questions]


def _mission_time(sample: Sample) -> float | None:
    product = sample.stage.product
    if sample.purpose != Purpose.LIFE or product.mission_time is None:
        return None
    try:
        return float(product.mission_time * units.factor(product.time_unit, sample.unit))
    except BadCell:
        return None


def data_of(sample: Sample) -> Data:
    try:
        rows, notes = _from_records(sample) if sample.from_records else _entered(sample)
    except NoAnswerError as error:
        return Data(sample.name, sample.model, sample.shape, refusal=str(error))
    if sample.model_changed_after_data:
        notes.append(
            "The model was changed after the values came in. The limits keep their confidence only if it "
            "was not chosen for the answer that it gives."
        )
    rows.sort(key=lambda row: (*row[:3], -1 if row.last_seen_working is None else row.last_seen_working))
    return Data(sample.name, sample.model, sample.shape, sample.stopped_by_clock, rows, notes)


def _entered(sample: Sample) -> tuple[list[Row], list[str]]:
    stored = list(
        sample.observations.values_list("value", "failed", "count", "last_seen_working", "excluded")
    )
    rows = [Row(*row[:4]) for row in stored if not row[4]]
    pairs = {(row.value, row.last_seen_working) for row in rows if row.last_seen_working is not None}
    if len(pairs) > MAX_INTERVALS:
        raise NoAnswerError(f"A sample can have at most {MAX_INTERVALS:,} different pairs of inspections.")
    left_out = sum(count for _, _, count, _, excluded in stored if excluded)
    return rows, [f"Units excluded, and left out of every figure: {left_out:,}."] if left_out else []


def _from_records(sample: Sample) -> tuple[list[Row], list[str]]:
    product = sample.stage.product
    if not product.timed or product.time_unit != sample.unit:
        raise NoAnswerError(f"The product's records are no longer times in {sample.unit}.")
    found, notes = units_of(sample.stage, by_serial=sample.source == Source.BY_SERIAL)
    return [Row(unit.value, unit.failed, 1) for unit in found], notes


def _against(sample: Sample) -> Data | tuple[float, float] | None:
    if other := sample.against_sample:
        reason = sample.why_not_against(other)
        return Data(other.name, other.model, refusal=reason) if reason else data_of(other)
    if sample.purpose in OPPOSITE and sample.against_mean is not None:
        return sample.against_mean, sample.against_deviation or 0.0
    return None
