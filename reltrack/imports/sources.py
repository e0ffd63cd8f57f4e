"""An upload's source: which it is, and which answers it has given before."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import Count, Max, Q, QuerySet

from reltrack.imports.contents import READER_OPTIONS
from reltrack.imports.models import Import, Status
from reltrack.programs.models import Product
from reltrack.programs.models.source import Mode, Source
from reltrack.readers import Column, stage_key
from reltrack.readers.model import STAGE_ORDERS

FIRST_NAME = "Lab results"
_OF_ONE_UPLOAD = {"stage", "copies", "clock_end"}
_OF_ONE_SHEET = {"sheet", "clock_start", "totals", "encoding"}  # They hold for a sheet that comes again.
_REMEMBERED = {*READER_OPTIONS, "known_units", "renamed_stage"} - _OF_ONE_UPLOAD
_REMARKS = {None, "date", "lab", "record_id", "failure_mode", "note", "excluded", "exclusion_reason"}
_RECENT = 200  # Imports that are looked through.


def source_of(upload: Import) -> Source | None:
    """Unsaved, if it is new."""
    if not (name := upload.options.get("source")):
        return None
    values = {"product_id": upload.product_id, "name_key": stage_key(name)}
    return Source.objects.filter(**values).first() or Source(name=name, **values)


def remembered(source: Source, columns: Iterable[Column] | None = None) -> dict[str, Any]:
    """The answers of the source's last import, or of its last with these columns. So an undo forgets them."""
    last = _last_options(source) or {"columns": last_columns(source.product_id, "outcomes")}
    if columns is not None:  # A mapping names its headers, so it holds in any file.
        last = (_last_options(source, columns) or {}) | {"columns": last.get("columns")}
    names = _REMEMBERED - (set() if source.mode == Mode.REPLACE else _OF_ONE_SHEET)
    if last.get("stage_order") not in STAGE_ORDERS:  # A list of names would lack the next new stage.
        names -= {"stage_order"}
    return {name: answer for name, answer in last.items() if answer and name in names}


def answers_for(upload: Import, columns: Iterable[Column] | None = None) -> dict[str, Any]:
    """The upload's options, over those that its source remembers."""
    source, given = source_of(upload), upload.options
    earlier = remembered(source, None if given.get("as_before") == "yes" else columns) if source else {}
    if "times" in given:  # The older name of `time_is`, which would overrule it.
        earlier.pop("time_is", None)
    answers = earlier | given
    if "columns" in earlier:
        answers["columns"] = merged_columns(earlier["columns"], given.get("columns", {}))
    return answers


def knows_layout(upload: Import, columns: Iterable[Column]) -> bool:
    source = source_of(upload)
    return bool(source and _last_options(source, columns))


def last_columns(product_id: int, content: str) -> dict[str, str]:
    earlier = Import.objects.filter(
        product=product_id, status=Status.STORED, content=content, options__has_key="columns"
    )
    return (earlier.values_list("options", flat=True).first() or {}).get("columns", {})


def merged_columns(earlier: Mapping[str, str], later: Mapping[str, str]) -> dict[str, str]:
    replaced = set(map(stage_key, later))
    return {header: name for header, name in earlier.items() if stage_key(header) not in replaced} | dict(
        later
    )


def likely_name(user: Any, product: Product, file_name: str) -> str:
    """The source that last sent a file of this name, or else the sender's last one, or else a new one."""
    imports = product.imports.filter(status=Status.STORED, source__mode__in=Mode.values)
    recent = list(imports.values_list("name", "sender", "source__name")[:_RECENT])
    by_file = [(sender, source) for name, sender, source in recent if _stem(name) == _stem(file_name)]
    own = [source for sender, source in by_file if sender == user.pk]
    likely = own + [source for _, source in by_file] + [s for _, sender, s in recent if sender == user.pk]
    return likely[0] if likely else f"Results from {user.get_username()}" if recent else FIRST_NAME


def in_use(product: Product) -> QuerySet[Source]:
    """The product's sources, each with the number of its stored imports and the time of the last."""
    stored = Q(imports__status=Status.STORED)
    sources = product.sources.annotate(
        import_count=Count("imports", filter=stored), last_import_at=Max("imports__sent_at", filter=stored)
    )
    return sources.exclude(mode="", import_count=0).order_by("pk")


def _last_options(source: Source, columns: Iterable[Column] | None = None) -> dict[str, Any] | None:
    if not source.mode:
        return None
    recent = source.imports.filter(status=Status.STORED).values_list("options", "report__columns")
    for options, found in recent[: 1 if columns is None else _RECENT]:
        if columns is None or _layout(Column(**column) for column in found) == _layout(columns):
            return options
    return None


def _layout(columns: Iterable[Column]) -> set[str]:
    """The headers that bear on the count."""
    return {stage_key(column.header) for column in columns if column.field not in _REMARKS}


def _stem(file_name: str) -> str:
    """Without the dates and version numbers by which one sheet's files differ."""
    return re.sub(r"[\W\d_]+", "", re.sub(r"(?<![a-z])v(?=\d)", "", file_name.rsplit(".", 1)[0].casefold()))
