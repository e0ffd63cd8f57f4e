import base64
import secrets

from django.db import models
from django.utils import timezone


def new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(24)).decode()


class Body(models.TextChoices):
    JSON = "json", "Plain JSON"
    SLACK = "slack", "Slack"
    TEAMS = "teams", "Microsoft Teams"


class Subscription(models.Model):
    """What a member follows, and how they hear. It ends with the membership, and so do its unsent alerts."""

    membership = models.OneToOneField("programs.Membership", models.CASCADE, related_name="subscription")
    everything = models.BooleanField("The whole program, new products and systems included", default=False)
    products = models.ManyToManyField("programs.Product", blank=True, related_name="+")
    by_email = models.BooleanField("Also send them by e-mail", default=False)
    webhook_url = models.CharField("Also post them to this webhook", max_length=2000, blank=True)
    webhook_body = models.CharField("The webhook expects", max_length=10, choices=Body, default=Body.JSON)
    webhook_secret = models.CharField(max_length=60, default=new_secret)
    trouble = models.TextField(blank=True)  # Why an alert was last given up.

    def __str__(self) -> str:
        return f"alerts of {self.membership}"


class News(models.Model):
    """One thing that changed. Until it is told, a further change of it only moves `after`."""

    program = models.ForeignKey("programs.Program", models.CASCADE, related_name="+")
    product = models.ForeignKey("programs.Product", models.CASCADE, null=True, related_name="+")
    kind = models.CharField(max_length=20)
    topic = models.TextField()  # Tells it from the product's or program's other news of that kind.
    before = models.TextField()
    after = models.TextField()
    text = models.TextField()
    path = models.CharField(max_length=200)
    told_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class Alert(models.Model):
    """One message to one member."""

    subscription = models.ForeignKey(Subscription, models.CASCADE, related_name="alerts")
    news = models.ManyToManyField(News, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    seen = models.BooleanField(default=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"alert {self.pk}"
