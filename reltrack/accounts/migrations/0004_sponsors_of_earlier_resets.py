"""Resets made before sponsors were recorded are in the history. Nobody loses a program that they have now."""

from typing import Any

from django.db import migrations


def record_sponsors(apps: Any, schema_editor: Any) -> None:
    changes = apps.get_model("programs", "Change").objects.filter(subject_type="accounts.passwordresetlink")
    memberships = apps.get_model("programs", "Membership").objects
    issuers, sponsors = {}, {}
    for change in changes.select_related("actor").order_by("pk"):
        if change.action == "created":
            issuers[change.subject_id] = change.actor
        elif change.actor:
            sponsors[change.actor] = issuers.get(change.subject_id)
    for user, person in sponsors.items():
        if person and person.is_active and (person.is_superuser or not user.is_superuser):
            managed = memberships.filter(user=person, role="manager").values("program")
            own = memberships.filter(user=user).exclude(program__in=managed).values_list("program", flat=True)
            apps.get_model("accounts", "Sponsor").objects.create(
                user=user, person=person, own_programs=list(own)
            )


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_sponsors_and_identities"), ("programs", "0001_initial")]
    operations = [migrations.RunPython(record_sponsors, migrations.RunPython.noop)]
