"""An upload's source: which it is, and which answers it has given before."""

import re
from collections.abc import Mapping
from typing import Any

from django.db.models import Count, Max, Q, QuerySet

from reltrack.imports.contents import READER_OPTIONS
from reltrack.imports.models import Import, Status
from reltrack.programs.models import Product
from reltrack.programs.models.source import Mode, Source
from reltrack.readers import stage_key
from reltrack.readers.model import STAGE_ORDERS

FIRST_NAME = "Lab results"
_OF_ONE_UPLOAD = {"stage", "copies"}
_OF_ONE_SHEET = {"sheet", "clock_start", "totals", "encoding"}  # They hold for a sheet that comes again.
_REMEMBERED = {*READER_OPTIONS, "known_units", "renamed_stage"} - _OF_ONE_UPLOAD


def source_of(upload: Import) -> Source | None:
    """Unsaved, if it is new."""
    if not (name := upload.options.get("source")):
        return None
    values = {"product_id": upload.product_id, "name_key": stage_key(name)}
    return Source.objects.filter(**values).first() or Source(name=name, **values)


def remembered(source: Source) -> dict[str, Any]:
    """The answers of the source's last import. So undoing an import also forgets what it answered."""
    last = _stored(source).values_list("options", flat=True).first() if source.mode else None
    if last is None:
        columns = last_columns(source.product_id, "outcomes")
        return {"columns": columns} if columns else {}
    names = _REMEMBERED - (set() if source.mode == Mode.REPLACE else _OF_ONE_SHEET)
    if last.get("stage_order") not in STAGE_ORDERS:  # A list of names would lack the next new stage.
        names -= {"stage_order"}
    return {name: answer for name, answer in last.items() if name in names}


def answers_for(upload: Import) -> dict[str, Any]:
    """The upload's options, over those that its source remembers."""
    earlier = remembered(source) if (source := source_of(upload)) else {}
    answers = earlier | upload.options
    if "columns" in earlier:
        answers["columns"] = merged_columns(earlier["columns"], upload.options.get("columns", {}))
    return answers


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
    recent = list(imports.values_list("name", "sender", "source__name")[:200])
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


def _stored(source: Source) -> QuerySet[Import]:
    return source.imports.filter(status=Status.STORED)


def _stem(file_name: str) -> str:
    """Without the dates and version numbers by which one sheet's files differ."""
    return re.sub(r"[\W\d_]+", "", re.sub(r"(?<![a-z])v(?=\d)", "", file_name.rsplit(".", 1)[0].casefold()))
