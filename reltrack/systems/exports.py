"""The tables of systems and of their parts."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from django_filters import FilterSet

from reltrack.exports.table import Columns, Table
from reltrack.programs.access import Person
from reltrack.systems.current import standing
from reltrack.systems.filters import SystemFilter


def _systems(user: Person, filters: FilterSet) -> Iterator[dict[str, Any]]:
    for system in filters.qs.select_related("program", "assessment").order_by("pk").iterator(20):
        row = standing(system)
        yield {
            **row,
            "program_id": system.program_id,
            "program": system.program.name,
            "system_id": system.pk,
            "system": system.name,
            "warnings": " ".join(row["warnings"]),
        }


def _parts(user: Person, filters: FilterSet) -> Iterator[dict[str, Any]]:
    for system in _systems(user, filters):
        for part in system["parts"]:
            yield system | part | {"product_id": part["product"], "product": part["name"]}


def _columns(headers: str) -> Columns:
    return {header: itemgetter(header.replace(" ", "_")) for header in headers.split(", ")}


SYSTEMS = Table(
    "systems",
    "A row for each system, with its status and approximate limits.",
    SystemFilter,
    _columns(
        "id, program id, program, system, kind, time unit, mission time, confidence, requirement, status, "
        "estimate, lower limit, upper limit, approximate, weakest, least tested, summary, next step, warnings, "
        "stale, error, computed at"
    ),
    _systems,
)

PARTS = Table(
    "system-parts",
    "A row for each part of a system, as last assessed, with its share of the failures.",
    SystemFilter,
    _columns(
        "program id, program, system id, system, product id, product, quantity, stage, finished, failures, "
        "size, time unit, mission time, equivalent size, share, size needed, missing, stale, computed at"
    ),
    _parts,
)
