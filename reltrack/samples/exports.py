"""The export tables of samples' answers and of their values."""

from collections.abc import Callable, Iterator, Mapping
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from django_filters import FilterSet

from reltrack.exports.table import CHUNK_ROWS, Cell, Table
from reltrack.programs.access import Person
from reltrack.samples import requirements
from reltrack.samples.current import in_order, results_of
from reltrack.samples.filters import ObservationFilter, RequirementFilter, SampleFilter
from reltrack.samples.models import Observation, Sample


class Answered(NamedTuple):
    sample: Sample
    result: Mapping[str, Any]  # Both are read by the name of each column.
    answer: Mapping[str, Any]


def _answers(user: Person, filters: FilterSet) -> Iterator[Answered]:
    chosen = in_order().filter(pk__in=filters.qs.values("pk")).select_related("stage__product__program")
    for sample in chosen.iterator(CHUNK_ROWS):
        (result,) = results_of([sample])
        yield from (Answered(sample, result, answer) for answer in result["answers"])
        if not result["answers"]:
            yield Answered(sample, result, {"summary": result["summary"]})


def _values(user: Person, filters: FilterSet) -> Iterator[Observation]:
    return filters.qs.prefetch_related("sample__stage__product__program").order_by("pk").iterator(CHUNK_ROWS)


def last_seen_cell(value: float, failed: bool, last_seen_working: float | None) -> float:
    """Without an interval it is the value itself, since a blank is read as "before the first inspection"."""
    return last_seen_working if failed and last_seen_working is not None else value


def _requirements(user: Person, filters: FilterSet) -> Iterator[dict[str, Any]]:
    chosen = requirements.judging.subjects().filter(pk__in=filters.qs.values("pk"))
    for each in chosen.select_related("product__program").iterator(CHUNK_ROWS):
        (result,) = requirements.results_of([each])
        program = each.product.program
        place = {"program_id": program.pk, "program": program.name, "product_id": each.product_id}
        yield {**result, **place, "product": each.product.name, "cautions": " ".join(result["cautions"])}


def _result(key: str) -> Callable[[Answered], Cell]:
    return lambda item: item.result[key]


def _answer(key: str) -> Callable[[Answered], Cell]:
    return lambda item: item.answer.get(key)


_PLACE: dict[str, Callable[[Any], Cell]] = {
    "program id": attrgetter("sample.stage.product.program_id"),
    "program": attrgetter("sample.stage.product.program.name"),
    "product id": attrgetter("sample.stage.product_id"),
    "product": attrgetter("sample.stage.product.name"),
    "stage id": attrgetter("sample.stage_id"),
    "stage": attrgetter("sample.stage.name"),
    "sample id": attrgetter("sample.pk"),
    "sample": attrgetter("sample.name"),
    "purpose": attrgetter("sample.purpose"),
}

SAMPLES = Table(
    "samples",
    "A row for each answer of each sample, with its estimate and one-sided limits.",
    SampleFilter,
    {
        **_PLACE,
        "source": attrgetter("sample.source"),
        # The settings that the results were computed with, so that even a stale row agrees with itself.
        "unit": _result("unit"),
        "model": _result("model"),
        "assumed shape": _result("shape"),
        "units": _result("units"),
        "failures": _result("failures"),
        "censoring": _result("censoring"),
        "question": _answer("label"),
        "measure": _answer("measure"),
        "at": _answer("at"),
        "up to": _answer("up_to"),
        "confidence": _result("confidence"),
        "estimate": _answer("estimate"),
        "lower limit": _answer("lower_limit"),
        "upper limit": _answer("upper_limit"),
        "kind of limit": _answer("kind"),
        "answer": _answer("summary"),
        "cautions": lambda item: " ".join([*item.answer.get("cautions", []), *item.result["notes"]]),
        "stale": _result("stale"),
        "computed at": _result("computed_at"),
    },
    _answers,
)

OBSERVATIONS = Table(
    "observations",
    "A row for each value entered in a sample. Samples taken from a stage's records have none.",
    ObservationFilter,
    {
        "id": attrgetter("pk"),
        **_PLACE,
        "unit": attrgetter("sample.unit"),
        "value": attrgetter("value"),
        "failed or suspended": lambda row: "F" if row.failed else "S",
        "count": attrgetter("count"),
        "serial": attrgetter("serial"),
        "notes": attrgetter("note"),
        "excluded": attrgetter("excluded"),
        "exclusion reason": attrgetter("exclusion_reason"),
        "last seen working": lambda row: last_seen_cell(row.value, row.failed, row.last_seen_working),
    },
    _values,
)

REQUIREMENTS = Table(
    "life-requirements",
    "A row for each requirement on a life or repair-time sample, with its status.",
    RequirementFilter,
    {
        key.replace("_", " "): itemgetter(key)
        for key in (
            *(
                "id",
                "program_id",
                "program",
                "product_id",
                "product",
                "name",
                "status",
                "stage_name",
                "required",
            ),
            *("unit", "side", "confidence", "estimate", "lower_limit", "upper_limit", "basis", "sentence"),
            *("next_step", "cautions", "stale", "computed_at"),
        )
    },
    _requirements,
)
