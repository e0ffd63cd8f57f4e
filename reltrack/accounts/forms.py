from datetime import datetime, timedelta

from django import forms
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.models import User
from django.utils import timezone

from reltrack.programs.choices import Role


class RoleForm(forms.Form):
    role = forms.TypedChoiceField(choices=Role.choices, coerce=Role)


class InvitationForm(forms.Form):
    name = forms.CharField(
        label="Who is it for?", max_length=100, help_text="Only a label: whoever opens the link can join."
    )
    role = forms.TypedChoiceField(choices=Role.choices, coerce=Role, initial=Role.VIEWER)


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as “Power BI” or “Rig 2”.")
    days = forms.IntegerField(
        label="Expires after (days)",
        required=False,
        min_value=1,
        max_value=3650,
        help_text="Left blank, it works until you revoke it.",
    )
    read_only = forms.BooleanField(
        label="Read-only", required=False, help_text="Enough for reporting tools. It can change nothing."
    )

    def expires_at(self) -> datetime | None:
        days = self.cleaned_data["days"]
        return timezone.now() + timedelta(days=days) if days else None


class RenewalForm(SetPasswordForm):
    def clean_new_password1(self) -> str:
        password: str = self.cleaned_data["new_password1"]
        if self.user.check_password(password):
            raise forms.ValidationError("Choose a password other than the present one.")
        return password


class AccountChoiceForm(forms.Form):
    account = forms.ModelChoiceField(User.objects.none())


_ACTIVE = User.objects.filter(is_active=True).order_by("username")


class AppointmentForm(forms.Form):
    manager = forms.ModelChoiceField(_ACTIVE, label="New manager")


class CreatorsForm(forms.Form):
    limited = forms.BooleanField(label="Only operators and the people below", required=False)
    people = forms.ModelMultipleChoiceField(
        _ACTIVE.filter(is_superuser=False), required=False, widget=forms.CheckboxSelectMultiple
    )
