"""Posts to hosts that the operator has listed, signed as the Standard Webhooks specification says."""

import base64
import hmac
import html
import json
import re
import time
from fnmatch import fnmatchcase
from typing import Any

import requests
from django.conf import settings

from reltrack.notifications.messages import Message, Undeliverable
from reltrack.notifications.models import Body, Subscription

_PATIENCE_SECONDS = 10
# So narrow that no two parsers can find different hosts in it.
_ADDRESS = re.compile(r"https?://([a-z0-9.-]+(?::\d{1,5})?)(?:/[!-\[\]-~]*)?", re.ASCII | re.IGNORECASE)


def refusal(url: str) -> str | None:
    if not (match := _ADDRESS.fullmatch(url)):
        return "Enter an address such as https://hooks.example.com/path, with no user name or spaces."
    host = match[1].lower()
    if not any(fnmatchcase(host, listed.strip().lower()) for listed in settings.WEBHOOK_HOSTS):
        return f"The server's operator has not listed {host} for webhooks."
    return None


def send(subscription: Subscription, message: Message) -> None:
    """No error names the address: its path is often a secret."""
    if reason := refusal(subscription.webhook_url):
        raise Undeliverable(reason)
    body, now = json.dumps(_BODIES[subscription.webhook_body](message)), str(int(time.time()))
    key = base64.b64decode(subscription.webhook_secret.removeprefix("whsec_"))
    signature = base64.b64encode(hmac.digest(key, f"{message.id}.{now}.{body}".encode(), "sha256")).decode()
    headers = {
        "Content-Type": "application/json",
        "webhook-id": message.id,
        "webhook-timestamp": now,
        "webhook-signature": f"v1,{signature}",
    }
    try:
        with requests.post(
            subscription.webhook_url,
            body,
            headers=headers,
            timeout=_PATIENCE_SECONDS,
            allow_redirects=False,
            stream=True,
        ) as answer:
            status = answer.status_code
    except requests.RequestException as error:
        raise ValueError(f"A webhook could not be reached ({type(error).__name__}).") from None
    if status >= 500 or status in (408, 429):
        raise ValueError(f"A webhook answered {status}.")
    if status >= 300:
        raise Undeliverable(
            f"The webhook answered {status}{', and redirects are not followed' * (status < 400)}."
        )


def _plain(message: Message) -> dict[str, Any]:
    data = {"program": message.program, "title": message.title, "changes": message.lines}
    return {"type": "reltrack.alert", "timestamp": message.at.isoformat(), "data": data}


def _slack(message: Message) -> dict[str, Any]:
    lines = [message.title] * (len(message.lines) > 1) + [
        f"{line['text']} {line['url']}" for line in message.lines
    ]
    return {"text": html.escape("\n".join(map(str.strip, lines)), quote=False), "mrkdwn": False}


def _teams(message: Message) -> dict[str, Any]:
    def paragraph(text: str, url: str = "", **style: str) -> dict[str, Any]:
        """A text run, unlike a text block, is not read as Markdown."""
        link = {"selectAction": {"type": "Action.OpenUrl", "url": url}} if url else {}
        return {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": text, **link, **style}]}

    body = [
        paragraph(message.title, weight="Bolder"),
        *(paragraph(x["text"], x["url"]) for x in message.lines),
    ]
    card = {"type": "AdaptiveCard", "version": "1.2", "body": body}
    return {
        "type": "message",
        "attachments": [{"contentType": "application/vnd.microsoft.card.adaptive", "content": card}],
    }


_BODIES = {Body.JSON.value: _plain, Body.SLACK.value: _slack, Body.TEAMS.value: _teams}
