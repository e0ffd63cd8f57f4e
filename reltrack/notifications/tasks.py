"""What, of all that is stored and all that fails, is news."""

from collections.abc import Iterator
from typing import Any

from django.contrib.auth.models import User
from django.urls import reverse

from reltrack.accounts.credentials import ON_SHUTTING_OUT
from reltrack.assessments.models import Assessment
from reltrack.assessments.stored import upgraded
from reltrack.assessments.wording import STATUSES
from reltrack.imports.lifecycle import IMPORTING
from reltrack.notifications.models import News, Subscription
from reltrack.notifications.telling import followers, note
from reltrack.problems.models import Review
from reltrack.programs.models import Product, Tracked
from reltrack.results.events import LISTENERS, Failed, Stored
from reltrack.results.recomputation import RECOMPUTATIONS
from reltrack.samples.models import Judgement
from reltrack.systems.models import SystemAssessment

Fact = tuple[
    str, str, str, str
]  # Its kind, its topic, its value, and the sentence that announces that value.
_USUAL = {"status": "no_data"}  # Before anything is known. For any other kind it is "".


def hear(event: Stored | Failed) -> None:
    if isinstance(event, Stored) and event.by_upgrade:
        return
    subject = event.subject if isinstance(event, Stored) else _subject_of(event)
    if subject and followers(subject.owning_program.pk).exists():
        news = list(_changes(event)) if isinstance(event, Stored) else [_failure(event, subject)]
        note(subject.owning_program.pk, news)


def _changes(event: Stored) -> Iterator[News]:
    subject = event.subject
    then = {(kind, topic): value for kind, topic, value, _ in _facts(subject, event.previous)}
    now = {(kind, topic): (value, text) for kind, topic, value, text in _facts(subject, event.current)}
    for kind, topic in sorted(then.keys() | now.keys()):
        before, (after, text) = (
            then.get((kind, topic), _USUAL.get(kind, "")),
            now.get((kind, topic), ("", "")),
        )
        if before != after:
            yield _news(subject, kind, topic, before, after, text)


def _facts(subject: Tracked, row: Any) -> Iterator[Fact]:
    def status(name: object, result: Any, sentence: str) -> Fact:
        topic = f"{subject._meta.model_name} {subject.pk}"
        return "status", topic, result["status"], f"{name}: {STATUSES[result['status']]}. {sentence}"

    if isinstance(row, Assessment):
        result = upgraded(row.result)
        yield status(subject, result, result["summary"])
        if result["headline"]["stage_alone"]:
            text = f"{subject}: “{result['latest_stage']}” is significantly worse than what came before it."
            yield "decline", str(result["latest_stage_id"]), "found", text
    elif isinstance(row, SystemAssessment):
        yield status(subject, row.result, row.result["summary"])
    elif isinstance(row, Judgement):
        yield status(f"{subject.owning_product}, {row.result['name']}", row.result, row.result["sentence"])
    elif isinstance(row, Review):
        for mode in row.summary["returned"]:
            text = f"{subject}: “{mode['failure_mode']}” has failed again after its fix."
            yield "returned", str(mode["id"]), "found", text


def _subject_of(event: Failed) -> Tracked | None:
    several = next((each for each in RECOMPUTATIONS if each.name == event.task and each.reads_several), None)
    return (several.model if several else Product).objects.filter(pk=event.target).first()


def _failure(event: Failed, subject: Tracked) -> News:
    if event.task != IMPORTING:
        text = f"{subject}: a recomputation failed, so a result is out of date. {event.error}"
        return _news(subject, "failure", f"{subject._meta.model_name} {subject.pk}", "", "failed", text)
    news = _news(subject, "failure", IMPORTING, "", "failed", f"{subject}: an import failed. {event.error}")
    news.path = reverse("product-imports", args=[subject.pk])
    return news


def _news(subject: Any, kind: str, topic: str, before: str, after: str, text: str) -> News:
    where = {
        "program": subject.owning_program,
        "product": subject.owning_product,
        "path": subject.get_absolute_url(),
    }
    return News(kind=kind, topic=topic, before=before, after=after, text=text, **where)


def _stop_sending(user: User) -> None:
    why = "A new password removed your e-mail address and webhooks. Enter them again to get alerts there."
    sending = Subscription.objects.filter(membership__user=user).exclude(by_email=False, webhook_url="")
    sending.update(webhook_url="", trouble=why)


LISTENERS.append(hear)
ON_SHUTTING_OUT.append(_stop_sending)
