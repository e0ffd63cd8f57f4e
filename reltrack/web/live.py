"""Pages that refresh themselves: see `live.js`."""

import hashlib
from collections.abc import Callable
from typing import TypedDict

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe


class LiveState(TypedDict):
    token: str
    busy: bool


def state_token(*parts: object) -> str:
    """A short text that changes whenever any of the parts does."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def polled(state: Callable[[HttpRequest, int], LiveState]) -> Callable[..., HttpResponse]:
    """Make the view that a live page asks."""
    return never_cache(require_safe(lambda request, pk: JsonResponse(state(request, pk))))
