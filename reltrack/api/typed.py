"""Make a serializer, and so the API's schema, from the TypedDict of a result.

A key's `Annotated` may add its help text, the choices that it takes, or `PAGE_ONLY` to keep it from the API.
"""

from collections.abc import Collection
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NotRequired, Union, get_args, get_origin, get_type_hints

from rest_framework import serializers

PAGE_ONLY = object()
_PLAIN = {
    bool: serializers.BooleanField,
    int: serializers.IntegerField,
    float: serializers.FloatField,
    datetime: serializers.DateTimeField,
}


@cache
def serializer_of(shape: type, nullable: Collection[str] = ()) -> type[serializers.Serializer]:
    hints = get_type_hints(shape, include_extras=True)
    fields = {
        name: _field(hint, allow_null=name in nullable)
        for name, hint in hints.items()
        if PAGE_ONLY not in get_args(hint)
    }
    return type(f"{shape.__name__}Serializer", (serializers.Serializer,), fields)


def _field(hint: Any, **options: Any) -> serializers.Field:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is NotRequired:
        return _field(parts[0], required=False, **options)
    if origin is Annotated:
        for note in parts[1:]:
            options |= (
                {"help_text": note} if isinstance(note, str) else {"choices": getattr(note, "choices", note)}
            )
        return _field(parts[0], **options)
    if origin in (Union, UnionType):
        (only,) = set(parts) - {NoneType}
        return _field(only, **options | {"allow_null": True})
    if origin is Literal or "choices" in options:
        return serializers.ChoiceField(options.pop("choices", parts), **options)
    if origin in (list, dict):
        container = serializers.ListField if origin is list else serializers.DictField
        return container(child=_field(parts[-1]), **options)
    if hint is str:
        return serializers.CharField(allow_blank=True, **options)
    return (_PLAIN.get(hint) or serializer_of(hint))(**options)
