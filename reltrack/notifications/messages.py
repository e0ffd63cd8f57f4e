"""An alert as it leaves the application."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypedDict

from django.conf import settings
from django.utils.crypto import salted_hmac
from django.utils.text import Truncator

from reltrack.formatting import counted
from reltrack.notifications.models import Alert

_MOST_LINES = 20  # Chat services refuse long messages.


class Line(TypedDict):
    kind: str
    product: int | None
    text: str
    url: str  # Empty unless the operator has set the server's address.


class Undeliverable(Exception):
    """Trying again would not help. The message is for the follower."""


@dataclass(frozen=True)
class Message:
    id: str  # The same at each attempt, so that a receiver can drop a repeat.
    at: datetime
    program: int
    title: str
    lines: list[Line]


def message_of(alert: Alert) -> Message:
    program, news = alert.subscription.membership.program, list(alert.news.all())
    lines = [
        Line(
            kind=each.kind,
            product=each.product_id,
            text=Truncator(each.text).chars(600),
            url=settings.PUBLIC_URL and settings.PUBLIC_URL + each.path,
        )
        for each in news[:_MOST_LINES]
    ]
    if left := len(news) - len(lines):
        lines.append(
            Line(kind="more", product=None, text=f"{left:,} more are under Alerts in reltrack.", url="")
        )
    what = Truncator(news[0].text).chars(100) if len(news) == 1 else counted(len(news), "change")
    key = salted_hmac(__name__, f"{alert.pk} {alert.created_at}").hexdigest()[:24]
    return Message(
        f"alert_{key}", alert.created_at, program.pk, " ".join(f"{program}: {what}".split()), lines
    )
