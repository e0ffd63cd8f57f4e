"""Whether a stored result is up to date, as pages, the API and reports say it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, TypedDict

from reltrack.web.live import LiveState, state_token


class Freshness(TypedDict):
    stale: Annotated[bool, "The data has changed since this was computed."]
    error: Annotated[str | None, "Why the latest recomputation failed."]
    revision: Annotated[int | None, "The product's, when this was computed."]
    computed_at: datetime | None


def is_pending(*results: Freshness) -> bool:
    return any(result["stale"] and not result["error"] for result in results)


def live_state(results: Sequence[Freshness], *more: object) -> LiveState:
    """`more` is whatever else the page must follow."""
    states = [(each["stale"], each["error"], each["revision"], each["computed_at"]) for each in results]
    return {"token": state_token(states, *more), "busy": is_pending(*results)}
