from collections.abc import Callable

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from reltrack.notifications.forms import SubscriptionForm
from reltrack.notifications.models import Alert, Subscription
from reltrack.programs.models import Membership
from reltrack.programs.views.context import program_context


def alerts_of(request: HttpRequest) -> QuerySet[Alert]:
    return Alert.objects.filter(
        subscription__membership__user=request.user.pk, subscription__membership__program__deleted_at=None
    )


def unseen_context(request: HttpRequest) -> dict[str, Callable[[], int]]:
    """Lazy, because error pages are rendered without a database or a user."""
    return {"unseen_alerts": lambda: alerts_of(request).filter(seen=False).count()}


@require_http_methods(["GET", "HEAD", "POST"])
def alerts(request: HttpRequest) -> HttpResponse:
    theirs = alerts_of(request)
    if request.method == "POST":
        newest_shown = request.POST.get("up_to", "")
        if newest_shown.isdecimal() and len(newest_shown) < 19:
            theirs.filter(pk__lte=int(newest_shown)).update(seen=True)
        return redirect("alerts")
    listed = theirs.select_related("subscription__membership__program").prefetch_related("news")
    memberships = Membership.objects.filter(user=request.user.pk, program__deleted_at=None)
    context = {
        "page": Paginator(listed, 25).get_page(request.GET.get("page")),
        "memberships": memberships.select_related("program", "subscription").order_by("program__name"),
    }
    return render(request, "notifications/alerts.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def follow(request: HttpRequest, pk: int) -> HttpResponse:
    context = program_context(request, pk)
    membership = context["program"].memberships.get(user=request.user)
    subscription = getattr(membership, "subscription", None) or Subscription(membership=membership)
    form = SubscriptionForm(request.POST if request.method == "POST" else None, instance=subscription)
    if form.is_valid():
        form.save()
        messages.success(request, "Your alerts for this program are saved.")
        return redirect("program-follow", pk)
    if (product := request.GET.get("product")) and not subscription.everything:
        form.initial["products"] = [*(each.pk for each in form.initial.get("products", [])), product]
    elif not subscription.pk:
        form.initial["everything"] = True
    stored = Subscription.objects.filter(membership=membership).first()
    return render(
        request, "notifications/follow.html", context | {"form": form, "stored": stored, "title": "Follow"}
    )
