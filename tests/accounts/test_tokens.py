import re
from datetime import timedelta

from django.utils import timezone
from rest_framework.test import APIClient

from reltrack.accounts.models import ApiToken


def test_a_token_is_shown_once_works_and_is_revoked(pages):
    page = pages.post("/tokens/", {"name": "<b>Power BI", "read_only": "on", "days": 30})
    secret = re.search(r"rt_[\w-]{43}", page.text)[0]
    assert "no-store" in page["Cache-Control"]
    listing = pages.get("/tokens/").text
    assert secret not in listing
    assert "&lt;b&gt;Power BI" in listing
    token = ApiToken.objects.get()
    assert timedelta(days=29) < token.expires_at - timezone.now() < timedelta(days=30)
    api = APIClient(headers={"Authorization": f"Bearer {secret}"})
    assert api.get("/api/v1/programs/").status_code == 200
    assert api.post("/api/v1/programs/", {"name": "No"}).status_code == 403
    assert api.post("/tokens/", {"name": "Another"}).status_code == 302  # A token cannot make tokens.
    pages.post(f"/tokens/{token.pk}/revoke/")
    assert api.get("/api/v1/programs/").status_code == 401
    assert not ApiToken.objects.exists()


def test_another_users_token_is_out_of_reach(pages, viewer):
    ApiToken.issue(viewer, "Rig 2 of the viewer")
    assert "Rig 2 of the viewer" not in pages.get("/tokens/").text
    assert pages.post(f"/tokens/{ApiToken.objects.get().pk}/revoke/").status_code == 404
