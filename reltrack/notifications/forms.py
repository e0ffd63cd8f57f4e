from typing import Any

from django import forms
from django.conf import settings
from django.db import transaction

from reltrack.notifications import webhook
from reltrack.notifications.models import Subscription


class SubscriptionForm(forms.ModelForm):
    """It offers only the ways of sending that the operator has set up."""

    address = forms.EmailField(
        label="Your e-mail address", required=False, help_text="It serves all your programs."
    )
    field_order = ["everything", "products", "by_email", "address"]

    class Meta:
        model = Subscription
        fields = ["everything", "products", "by_email", "webhook_url", "webhook_body"]
        labels = {"products": "Or only these products"}
        widgets = {"products": forms.CheckboxSelectMultiple}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        products: Any = self.fields["products"]
        products.queryset = self.instance.membership.program.products.order_by("name")
        self.initial["address"] = self.instance.membership.user.email
        self.fields["webhook_url"].help_text = f"On {' or '.join(settings.WEBHOOK_HOSTS)}."
        if not settings.SMTP_URL:
            del self.fields["by_email"], self.fields["address"]
        if not settings.WEBHOOK_HOSTS:
            del self.fields["webhook_url"], self.fields["webhook_body"]

    def clean_address(self) -> str:
        if self.cleaned_data.get("by_email") and not self.cleaned_data["address"]:
            raise forms.ValidationError("Enter the address that alerts should go to.")
        return self.cleaned_data["address"]

    def clean_webhook_url(self) -> str:
        if (url := self.cleaned_data["webhook_url"]) and (reason := webhook.refusal(url)):
            raise forms.ValidationError(reason)
        return url

    @transaction.atomic
    def save(self, commit: bool = True) -> Subscription:
        if "address" in self.changed_data:
            user = self.instance.membership.user
            user.email = self.cleaned_data["address"]
            user.save(update_fields=["email"])
        self.instance.trouble = ""
        return super().save(commit)
