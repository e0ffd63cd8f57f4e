"""Gather a program's news until it has been quiet for a moment, and then tell each follower once."""

import re
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from reltrack.accounts import sponsorship
from reltrack.jobs.durable import durable_task
from reltrack.notifications import mail, webhook
from reltrack.notifications.messages import Message, Undeliverable, message_of
from reltrack.notifications.models import Alert, News, Subscription

PAUSE = timedelta(seconds=5)
A_DAY = timedelta(days=1)
KEPT_FOR = timedelta(days=90)


def followers(program_id: int) -> QuerySet[Subscription]:
    return Subscription.objects.filter(
        membership__program=program_id, membership__program__deleted_at=None, membership__user__is_active=True
    )


def note(program_id: int, news: list[News]) -> None:
    """Call it after each result, even with no news: what is waiting then waits for the burst to end."""
    untold = News.objects.filter(program=program_id, told_at=None)
    # Lock them by id, as `announce` does. Taken in the order of `news`, the two could deadlock.
    list(untold.filter(topic__in=[each.topic for each in news]).select_for_update())
    for each in news:
        same = untold.filter(product=each.product_id, kind=each.kind, topic=each.topic)
        if not same.update(after=each.after, text=each.text):
            each.save()
    if untold.exists():
        announce.request(program_id)


@durable_task(queue="analyses", name="reltrack.notifications.announce", pause=PAUSE)
@transaction.atomic
def announce(program_id: int) -> None:
    now, all_news = timezone.now(), News.objects.filter(program=program_id)
    untold = list(all_news.filter(told_at=None).select_for_update())
    known = set(map(_gist, all_news.filter(kind="failure", told_at__gt=now - A_DAY)))
    fresh = [each for each in untold if each.after not in ("", each.before) and _gist(each) not in known]
    all_news.filter(pk__in=[each.pk for each in fresh]).update(told_at=now)
    all_news.filter(pk__in=[each.pk for each in untold], told_at=None).delete()
    for subscription in followers(program_id).prefetch_related("products"):
        followed = {product.pk for product in subscription.products.all()}
        if theirs := [each for each in fresh if subscription.everything or each.product_id in followed]:
            alert = subscription.alerts.create()
            alert.news.set(theirs)
            if subscription.by_email and settings.SMTP_URL:
                send_mail.request(alert.pk)
            if subscription.webhook_url:
                send_webhook.request(alert.pk)
    Alert.objects.filter(subscription__membership__program=program_id, created_at__lt=now - KEPT_FOR).delete()
    all_news.filter(told_at__lt=now - KEPT_FOR - A_DAY).delete()


@durable_task(queue="analyses", name="reltrack.notifications.send_mail")
def send_mail(alert_id: int) -> None:
    def send(subscription: Subscription, message: Message) -> None:
        if subscription.by_email and settings.SMTP_URL and (address := subscription.membership.user.email):
            mail.send(address, message)

    _deliver(alert_id, send)


@durable_task(queue="analyses", name="reltrack.notifications.send_webhook")
def send_webhook(alert_id: int) -> None:
    def send(subscription: Subscription, message: Message) -> None:
        if subscription.webhook_url:
            webhook.send(subscription, message)

    _deliver(alert_id, send)


def _gist(news: News) -> tuple[int | None, str, str]:
    """A rig that is refused every minute is one piece of news, though it numbers or dates its files."""
    return news.product_id, news.topic, re.sub(r"\d+", "", news.text)


def _deliver(alert_id: int, send: Callable[[Subscription, Message], None]) -> None:
    """Who may hear is decided at each attempt, since an outage can outlast a membership."""
    alert = Alert.objects.filter(pk=alert_id).select_related("subscription__membership__user").first()
    if alert is None:
        return
    membership = alert.subscription.membership
    row = followers(membership.program_id).filter(pk=alert.subscription_id)
    if not row.exists() or sponsorship.objection(membership.user):
        return
    try:
        send(alert.subscription, message_of(alert))
    except (Undeliverable, ValueError) as error:
        if isinstance(error, ValueError) and timezone.now() < alert.created_at + A_DAY:
            raise
        row.update(
            trouble=f"The alert of {timezone.localtime(alert.created_at):%Y-%m-%d} was not sent. {error}"
        )
