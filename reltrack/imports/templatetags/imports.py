from typing import Any

from django import template

from reltrack.imports import originals, sources, wording
from reltrack.readers import MAX_UPLOAD_BYTES

register = template.Library()
register.filter(wording.for_page)
register.simple_tag(sources.in_use, name="sources_of")


@register.simple_tag
def upload_limits() -> dict[str, Any]:
    return {
        "bytes": MAX_UPLOAD_BYTES,
        "files": originals.MAX_FILES,
        "too_large": originals.TOO_LARGE,
        "too_many": originals.TOO_MANY,
    }


@register.filter
def field_label(name: str) -> str:
    return name.replace("_", " ")
